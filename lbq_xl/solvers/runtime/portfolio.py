"""Which methods work on a line, for each solver, size of line and number of cores."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.heuristics.balancing import BOTH_WAYS, balance, efforts, rule_out_fewest_stations
from lbq_xl.solvers.heuristics.packing import Effort
from lbq_xl.solvers.heuristics.starts import first_plan, quick_bounds, rough_plan, selection_start
from lbq_xl.solvers.problem.features import COMPILED
from lbq_xl.solvers.problem.relaxations import without_costs
from lbq_xl.solvers.runtime.run import Portfolio
from lbq_xl.solvers.runtime.state import Method, Solution, SolveState
from lbq_xl.solvers.search.passes import search, search_by_loads

_SMALL = 64  # tasks and tests: such a line is often proved before a process could start
_MOST_TO_LIST = 190  # tasks and tests, for listing every load
_MOST_WORKERS = 4
_SECONDS_FOR_PACKING_ALONE = 0.7  # which settles most plain lines, and is about what Numba takes to load
_LOADS_AT_ONCE, _MOST_LOADS = 40_000, 1_000_000
_LOAD_WIDTHS = tuple(32 * 4**power for power in range(7))
_FIRST_WIDTHS = (8, 64, 256, 1024, 4096)
_MOST_STATES_AT_ONCE = 25_000  # after such a pass, the next would take longer than starting the workers
_WIDTHS = tuple(16 * 2**power for power in range(15))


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


def _is_plain(state: SolveState) -> bool:
    return all(case.instance.is_plain for case in state.open_cases())


def _at_once(state: SolveState) -> Iterator[None]:
    """Counted in steps, not seconds, so that a small line gets the same plan on every run."""
    if _is_plain(state):
        yield from selection_start(state)
        yield from balance(state, islice(efforts(), 5))
    else:
        quick_bounds(state)
        yield from search_by_loads(state, _LOAD_WIDTHS[:5], _LOADS_AT_ONCE)
    yield from search(state, _FIRST_WIDTHS, _MOST_STATES_AT_ONCE)


def _alone(state: SolveState) -> Iterator[None]:
    yield from selection_start(state, 0.05)
    yield from first_plan(state)
    yield from _in_turns([(_proving(state), 1), (_searching(state, BOTH_WAYS), 1)])


def _searcher(state: SolveState) -> Iterator[None]:
    if state.aim == "any plan":
        yield from selection_start(state)
    yield from _searching(state, [False])


def _prover(state: SolveState) -> Iterator[None]:
    yield from selection_start(state, 0.05)
    yield from first_plan(state)
    yield from balance(state, islice(efforts(), 4), [True])
    yield from _in_turns([(_balancing(state, islice(efforts(), 4, None), [True]), 3), (_proving(state), 1)])
    yield from _improve(state, seed=1)


def _proving(state: SolveState) -> Iterator[None]:
    size = _size(state.line)
    if size > _SMALL:
        yield from rule_out_fewest_stations(state, 0.05)
        yield from _prove_by_pricing(state)
    if size <= _MOST_TO_LIST:
        yield from search_by_loads(state, _LOAD_WIDTHS, _MOST_LOADS)
    if _SMALL // 4 < size <= _SMALL:
        yield from _prove_by_pricing(state)
    if size <= _SMALL or not state.incumbent:
        yield from _by_model_of_record(state, 1.0 if size <= _SMALL else 0.4)


def _helper(state: SolveState, seed: int) -> Iterator[None]:
    yield from balance(state, efforts(seed), BOTH_WAYS)
    yield from _improve(state, seed)


def _searching(state: SolveState, backwards: Sequence[bool]) -> Iterator[None]:
    """The longer the line, the less of the time goes to the search that could prove it."""
    packing, size = _balancing(state, efforts(), backwards), _size(state.line)
    if _is_plain(state):
        yield from packing
    shares = [(_improve(state, seed=0), 1.0), (_any_plan(state), 0.3), (packing, 1.0)]
    yield from _in_turns(
        [(search(state, _WIDTHS), min(1, (50 / size) ** 3)), *shares] if size <= _MOST_TO_LIST else shares
    )


def _balancing(state: SolveState, ladder: Iterable[Effort], backwards: Sequence[bool]) -> Iterator[None]:
    packing, until = balance(state, ladder, backwards), state.seconds_left - _SECONDS_FOR_PACKING_ALONE
    for _ in packing:
        yield
        if state.seconds_left < until and _size(state.line) > _SMALL:
            yield from _in_turns([(packing, 1), (_squeeze(state, backwards), 3)])  # a pass of packing never pauses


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
    yield from selection_start(state)
    yield from first_plan(state)
    yield from balance(state, islice(efforts(), 1))
    yield from _by_model_of_record(state, 1.0)


def _improve(state: SolveState, seed: int) -> Iterator[None]:
    from lbq_xl.solvers.heuristics.improving import improve  # here, so that only a worker waits for Numba to load

    yield from improve(state, seed)


def _squeeze(state: SolveState, backwards: Sequence[bool]) -> Iterator[None]:
    from lbq_xl.solvers.heuristics.squeezing import squeeze

    yield from squeeze(state, backwards)


def _prove_by_pricing(state: SolveState) -> Iterator[None]:
    from lbq_xl.solvers.bounds.pricing import prove_by_pricing

    yield from prove_by_pricing(state)


def _by_model_of_record(state: SolveState, share: float) -> Iterator[None]:
    from lbq_xl.solvers.milp.solving import by_model_of_record  # here, so that only a worker waits for Pyomo to load

    return by_model_of_record(state, share)


def _printed_model(state: SolveState) -> Iterator[None]:
    from lbq_xl.solvers.milp.solving import by_printed_model

    return by_printed_model(state)
