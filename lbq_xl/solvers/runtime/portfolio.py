"""Which methods work on a line, for each solver, size of line and number of cores."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from lbq_xl.line.checker import broken_rules
from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.bounds.load_bound import prove_by_loads
from lbq_xl.solvers.heuristics.balancing import BOTH_WAYS, balance, efforts
from lbq_xl.solvers.heuristics.improving import improve
from lbq_xl.solvers.heuristics.starts import (
    first_plan,
    quick_bounds,
    rough_plan,
    selection_start,
    tight_start,
)
from lbq_xl.solvers.problem.features import COMPILED
from lbq_xl.solvers.problem.relaxations import MOVE_COST_THAT_LEADS, without_costs
from lbq_xl.solvers.runtime.run import Portfolio
from lbq_xl.solvers.runtime.state import Method, Solution, SolveState
from lbq_xl.solvers.search.passes import search

_SMALL = 40  # tasks and tests: such a line is often proved before a process could start
_MOST_FOR_HIGHS = 70  # past this, a core does more good on windows
_MOST_WORKERS = 4
_FIRST_WIDTHS = (8, 64, 256, 1024, 4096)
_MOST_STATES_AT_ONCE = 25_000  # after such a pass, the next would take longer than starting the workers
_WIDTHS_NEAR_TODAY = (4, 16, 64)
_SHARE_FOR_PACKING = 0.25  # of the time left, at most
_WIDEST = 2**18


def portfolio_for(line: Line, solver: SolverName, cores: int) -> Portfolio:
    if solver == "paper":
        return Portfolio(workers=[_printed_model])
    if solver == "highs" or not line.features <= COMPILED:
        return Portfolio(workers=[_model_of_record], meanwhile=rough_plan)
    workers: list[Method] = [_alone] if cores == 1 else [_searcher, _prover]
    if _size(line) > _SMALL:
        workers += [partial(_helper, seed=seed) for seed in range(2, min(cores, _MOST_WORKERS))]
    return Portfolio(_at_once if _size(line) <= _SMALL else None, workers, rough_plan)


def _size(line: Line) -> int:
    return len(line.tasks) + len(line.tests)


def _at_once(state: SolveState) -> Iterator[None]:
    """Counted in steps, not seconds, so that a small line gets the same plan on every run."""
    if all(case.instance.is_plain for case in state.open_cases()):
        yield from selection_start(state)
        yield from balance(state, islice(efforts(), 5))
    else:
        quick_bounds(state)
    yield from search(state, _FIRST_WIDTHS, _MOST_STATES_AT_ONCE)


def _share_for_packing(state: SolveState) -> float:
    return _SHARE_FOR_PACKING if state.aim == "cost" and _size(state.line) > _SMALL else 0.0


def _alone(state: SolveState) -> Iterator[None]:
    yield from selection_start(state, _share_for_packing(state))
    yield from first_plan(state)
    if state.aim == "cost" and _size(state.line) <= _SMALL:
        yield from _by_model_of_record(state, 0.6)
    yield from _in_turns([(prove_by_loads(state, 0.3), 1), (_searching(state, BOTH_WAYS), 3)])


def _searcher(state: SolveState) -> Iterator[None]:
    if state.aim == "any plan":
        yield from selection_start(state)
    yield from _searching(state, [False])


def _prover(state: SolveState) -> Iterator[None]:
    yield from selection_start(state, _share_for_packing(state))
    yield from first_plan(state)
    yield from balance(state, islice(efforts(), 4), [True])
    yield from prove_by_loads(state, 0.2)
    yield from balance(state, islice(efforts(), 4, None), [True])
    if not state.incumbent or _size(state.line) <= _MOST_FOR_HIGHS:
        yield from _by_model_of_record(state, 1.0 if _size(state.line) <= _SMALL else 0.4)
    yield from improve(state, seed=1)


def _helper(state: SolveState, seed: int) -> Iterator[None]:
    yield from balance(state, efforts(seed), BOTH_WAYS)
    yield from improve(state, seed)


def _searching(state: SolveState, backwards: Sequence[bool]) -> Iterator[None]:
    """The longer the line, the more of the time goes to windows, and the less to the line as a whole."""
    size = _size(state.line)
    yield from _near_today(state)
    packing = balance(state, efforts(), backwards)
    if all(case.instance.is_plain for case in state.open_cases()):
        yield from packing
    if share := _share_for_packing(state):
        yield from tight_start(state, share)
    yield from _any_plan(state)
    first = _FIRST_WIDTHS[-1] if size <= _SMALL and state.aim == "cost" else 16
    whole = search(state, [first * 2**power for power in range(round(math.log2(_WIDEST / first)) + 1)])
    windows = improve(state, seed=0) if size > _SMALL and state.aim == "cost" else iter(())
    yield from _in_turns([(windows, 1), (packing, 1), (whole, min(3, (90 / size) ** 3))])


def _near_today(state: SolveState) -> Iterator[None]:
    """Where moves count and today's line breaks a rule, a valid plan with few moves is the place to start."""
    line, today = state.line, state.line.current_plan
    if state.aim == "cost" and today and (line.move_cost or line.max_moves is not None) and broken_rules(line, today):
        simple = SolveState(replace(without_costs(line), move_cost=MOVE_COST_THAT_LEADS), state.seconds_left / 4)
        for _ in search(simple, _WIDTHS_NEAR_TODAY):
            if simple.incumbent:
                _offer_either_way(state, simple.incumbent)
            yield


def _offer_either_way(state: SolveState, found: Solution) -> None:
    """A search without costs has no reason for its choice of final test."""
    for final_test in state.bounds:
        state.offer(replace(found.plan, final_test=final_test), found.by)


def _any_plan(state: SolveState) -> Iterator[None]:
    """Under tight rules, costs can lead a search away from the few plans there are, so this one ignores them."""
    if state.aim == "any plan" or state.incumbent:
        return
    simple = SolveState(without_costs(state.line), state.seconds_left, "any plan")
    for _ in _alone(simple):
        yield
        if state.incumbent or simple.is_over():
            break
    if simple.incumbent:
        _offer_either_way(state, simple.incumbent)
    for bound in simple.bounds.values():
        if math.isinf(bound.value):
            state.prove(bound.final_test, bound.value, bound.by)


def _in_turns(shares: Sequence[tuple[Iterator[None], float]]) -> Iterator[None]:
    """Runs several methods on one core, each for its share of the time."""
    weights, spent = dict(shares), {method: 0.0 for method, _ in shares}
    while spent:
        method, began = min(spent, key=spent.__getitem__), time.monotonic()
        try:
            yield next(method)
            spent[method] += (time.monotonic() - began) / weights[method]
        except StopIteration:
            del spent[method]


def _model_of_record(state: SolveState) -> Iterator[None]:
    yield from selection_start(state, _share_for_packing(state))
    yield from first_plan(state)
    yield from balance(state, islice(efforts(), 1))
    yield from _by_model_of_record(state, 1.0)


def _by_model_of_record(state: SolveState, share: float) -> Iterator[None]:
    from lbq_xl.solvers.milp.solving import by_model_of_record  # here, so that only a worker waits for Pyomo to load

    return by_model_of_record(state, share)


def _printed_model(state: SolveState) -> Iterator[None]:
    from lbq_xl.solvers.milp.solving import by_printed_model

    return by_printed_model(state)
