"""Solves a state with Pyomo and HiGHS: by the model of record, or by the printed one."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import LbqError
from lbq_xl.solvers.milp.cases import TooManyCasesError
from lbq_xl.solvers.milp.cuts import cut_near_misses, rule_out
from lbq_xl.solvers.milp.first_plan import BY_FIRST_FIT, first_fit, plainest_choice
from lbq_xl.solvers.milp.highs import BY_HIGHS, WIDEST_SCALE, Listener, minimise, size_of
from lbq_xl.solvers.milp.model import SUPPORTED, model_of_record
from lbq_xl.solvers.milp.parts import Part, parts_of
from lbq_xl.solvers.milp.printed import Printed
from lbq_xl.solvers.milp.tightening import station_limit, station_windows
from lbq_xl.solvers.milp.variables import Cumulative, Model
from lbq_xl.solvers.problem.features import PAPER, RULES, covering
from lbq_xl.solvers.runtime.state import SolveState

_MOST_VARIABLES = 60_000  # past this, HiGHS needs gigabytes and gets nowhere
_MOST_OPERATIONS = 2_500  # past this, so does working out what follows what
_FEW_VARIABLES = 400


@covering(PAPER | RULES)
def by_printed_model(state: SolveState) -> Iterator[None]:
    if (len(state.line.tasks) + len(state.line.tests)) ** 2 > _MOST_VARIABLES:
        raise LbqError(f"the printed model takes at most {math.isqrt(_MOST_VARIABLES)} tasks and tests together")
    yield from _solve_whole(state, Printed, station_limit(state.line), 0.0)


@covering(SUPPORTED)
def by_model_of_record(state: SolveState, share: float = 1.0) -> Iterator[None]:
    """Works for this share of the time left, on one part after another.

    If that settles nothing, as under a rule that only the checker knows, the whole model has the last word.
    """
    line, keep = state.line, (1 - share) * state.seconds_left
    for final_test in () if state.incumbent else state.bounds:
        state.offer(first_fit(line, plainest_choice(line, final_test)), BY_FIRST_FIT)
    if len(line.operations) > _MOST_OPERATIONS:
        return
    with suppress(TooManyCasesError):  # as with too many variables, the plan and bounds so far stand
        for part in parts_of(state):
            yield
            if state.seconds_left <= keep:
                return
            _solve_part(state, part, keep)
        yield
        most = math.ceil(min(station_limit(line), state.value / line.station_cost if line.station_cost else math.inf))
        if not state.is_over() and state.seconds_left > keep and most * len(line.operations) <= _MOST_VARIABLES:
            yield from _solve_whole(state, model_of_record, most, keep)


def _solve_part(state: SolveState, part: Part, keep: float) -> None:
    windows = station_windows(state.line, part.counts[-1])
    if part.is_worth_solving() and sum(map(len, windows.values())) <= _MOST_VARIABLES:
        model = model_of_record(state.line, part.counts, [part.final_test], windows)
        _solve(state, model, keep, part.prove, part.is_worth_solving)


def _solve_whole(
    state: SolveState, build: Callable[[Line, range, list[bool]], Model], most: int, keep: float
) -> Iterator[None]:
    """Solves for up to `most` stations, ruling out one by one the plans that the checker sees otherwise."""
    line, choices = state.line, list(filter(state.is_open, state.bounds))
    model, highest, ceiling, is_surprised = build(line, range(1, most + 1), choices), 0.0, math.inf, False

    def prove(bound: float) -> None:
        nonlocal highest
        highest = max(highest, bound)
        for choice in choices:
            state.prove(choice, min(bound, ceiling), BY_HIGHS)

    while plan := _solve(state, model, keep, prove, lambda: not state.is_over() and highest < state.cutoff):
        if not is_surprised and most != line.max_stations:
            # An unknown rule may need more stations. Under the known ones, such a plan has one to spare.
            ceiling = line.station_cost + max(highest, line.station_cost * most)
        is_surprised = True
        rule_out(model, plan)
        yield


def _solve(
    state: SolveState, model: Model, keep: float, prove: Callable[[float], None], is_open: Callable[[], bool]
) -> Plan | None:
    """Solves until nothing is left open. Returns the model's best plan if the checker sees it otherwise."""

    def is_in_scale() -> bool:
        return size <= state.value * WIDEST_SCALE

    def has_had_enough() -> bool:
        return not (is_open() and is_in_scale())

    listener = Listener(lambda values: state.offer(model.plan(values), BY_HIGHS), prove, has_had_enough)
    is_small = isinstance(model, Cumulative) and sum(map(len, model.windows.values())) <= _FEW_VARIABLES
    while is_open() and state.seconds_left > keep:
        size = size_of(model, state.value)
        is_warm = bool(state.incumbent and model.start_from(state.incumbent.plan))
        values = minimise(model, state.seconds_left - keep, state.value, listener, is_warm=is_warm, is_small=is_small)
        if values is None:
            return None
        state.offer(plan := model.plan(values), BY_HIGHS)
        if not cut_near_misses(model, plan) and not has_had_enough() and state.seconds_left > keep:
            return plan
    return None
