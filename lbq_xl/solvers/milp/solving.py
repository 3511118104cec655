"""Solves a state with Pyomo and HiGHS: by the tightened model, or by the printed one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lbq_xl.line.inspection import escape_cost
from lbq_xl.line.problems import LbqError
from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.bounds.counting import station_windows
from lbq_xl.solvers.bounds.load_bound import BY_LOADS, load_bound
from lbq_xl.solvers.bounds.selection import BY_SELECTION, Selection
from lbq_xl.solvers.milp.highs import NO_FRILLS, Brief, Listener, Values, minimise
from lbq_xl.solvers.milp.model import Tightened
from lbq_xl.solvers.milp.printed import Printed
from lbq_xl.solvers.runtime.state import SolveState

BY_HIGHS = "HiGHS"

_MOST_VARIABLES = 60_000  # past this, HiGHS needs gigabytes and gets nowhere
_FEW_VARIABLES = 400
_MOST_SINGLE_COUNTS = 6
_WIDEST_SCALE = 1000


@dataclass
class _Part:
    """The plans with one choice of final test and a range of station counts, and a bound on their cost."""

    case: Selection
    stations: range
    bound: float


def by_printed_model(state: SolveState) -> Iterator[None]:
    def prove(bound: float) -> None:
        for final_test in state.bounds:
            state.prove(final_test, bound, BY_HIGHS)

    line = state.line
    if (len(line.tasks) + len(line.tests)) ** 2 > _MOST_VARIABLES:
        raise LbqError(f"the printed model takes at most {math.isqrt(_MOST_VARIABLES)} tasks and tests together")
    printed = Printed(line)
    listener = Listener(lambda values: state.offer(printed.plan(values), BY_HIGHS), prove, state.is_over)
    while not state.is_over():
        values = minimise(printed.model, printed.cost, state.seconds_left, Brief(_size(state)), listener)
        if values is None or state.offer(printed.plan(values), BY_HIGHS):
            return
        printed.rule_out(printed.plan(values))
        yield


def by_tightened_model(state: SolveState, share: float = 1.0) -> Iterator[None]:
    """Takes one station count at a time, the most hopeful first: each has narrow windows, and most need no solve."""
    keep = (1 - share) * state.seconds_left
    parts = [part for case in state.open_cases() for part in _parts(state, case)]
    for part in parts:
        _prove(state, parts, part, BY_SELECTION, part.bound)
    for case in state.open_cases():
        _sharpen(state, [part for part in parts if part.case is case])
    for part in sorted(parts, key=lambda part: part.bound):
        yield
        while _is_worth_solving(state, part) and state.seconds_left > keep and not _solve(state, parts, part, keep):
            yield


def _parts(state: SolveState, case: Selection) -> list[_Part]:
    """Every station count: the first few singly, then those under the station limit, then the rest."""
    instance = case.instance
    left = range(case.fewest_stations, instance.station_limit + 1)
    parts: list[_Part] = []
    while True:
        rest = _Part(case, left, case.best(state.seconds_left / 20, left).bound)
        if not left or not _is_worth_solving(state, rest):
            return [*parts, rest]
        if len(parts) == _MOST_SINGLE_COUNTS or not state.incumbent or not instance.station_cost:
            break
        parts.append(_Part(case, left[:1], max(rest.bound, case.best(state.seconds_left / 20, left[:1]).bound)))
        left = left[1:]
    # The station limit: with more, a plan cannot beat the best one even if its tests take no time.
    least = case.relaxed() - instance.station_cost * case.fewest_stations
    count = sum(least + instance.station_cost * stations < state.value for stations in left)
    under, over = left[:count], left[count:]
    parts += [replace(rest, stations=under)] if under else []
    return [*parts, _Part(case, over, least + instance.station_cost * over[0] if over else math.inf)]


def _sharpen(state: SolveState, parts: list[_Part]) -> None:
    """Gives the load bound a tenth of the time left to rule out single counts."""
    until = 0.9 * state.seconds_left
    singles = [part for part in parts if len(part.stations) == 1 and _is_worth_solving(state, part)]
    if singles and (bound := load_bound(singles[0].case)):
        for part in singles:
            for _ in bound.raise_at(part.stations[0], state.value):
                if state.seconds_left <= until:
                    break
            _prove(state, parts, part, BY_LOADS, float(bound.by_stations[part.stations[0]]))


def _prove(state: SolveState, parts: list[_Part], part: _Part, by: str, bound: float) -> None:
    part.bound = max(part.bound, bound)
    state.prove(part.case.instance.final_test, min(each.bound for each in parts if each.case is part.case), by)


def _is_worth_solving(state: SolveState, part: _Part) -> bool:
    return state.is_open(part.case.instance.final_test) and part.bound < state.value * (1 - 0.6 * OPTIMAL_GAP)


def _solve(state: SolveState, parts: list[_Part], part: _Part, keep: float) -> bool:
    """False if it must be done again: a plan turned up so cheap that the costs' scale is too coarse to prove it."""
    instance = part.case.instance.with_costs_up_to(2 * state.value)
    windows = station_windows(replace(instance, max_stations=part.stations[-1]))
    if windows is None:
        _prove(state, parts, part, "counting", math.inf)
    if windows is None or (variables := sum(map(len, windows))) > _MOST_VARIABLES:
        return True
    tightened = Tightened(Selection(instance), part.stations, windows)
    brief = Brief(_size(state), state.value, options=NO_FRILLS if variables <= _FEW_VARIABLES else {})
    if (
        (best := state.incumbent)
        and best.plan.final_test == instance.final_test
        and best.plan.stations in part.stations
    ):
        tightened.start_from(instance.layout(best.plan))
        brief = replace(brief, is_warm=True)

    def offer(values: Values) -> bool:
        return state.offer(instance.plan(tightened.layout(values)), BY_HIGHS)

    def is_in_scale() -> bool:
        return state.value * _WIDEST_SCALE >= largest

    def prove(bound: float) -> None:
        if is_in_scale():
            _prove(state, parts, part, BY_HIGHS, bound)

    largest = max(brief.size, instance.move_cost, *(c for op in instance.operations for c in op.position.values()))
    listener = Listener(offer, prove, lambda: not is_in_scale() or not _is_worth_solving(state, part))
    while state.seconds_left > keep:
        values = minimise(tightened.model, tightened.cost, state.seconds_left - keep, brief, listener)
        if values is None or offer(values):
            break
        tightened.rule_out(tightened.layout(values))
    return is_in_scale()


def _size(state: SolveState) -> float:
    line = state.line
    return state.value if state.incumbent else line.station_cost + sum(escape_cost(task, False) for task in line.tasks)
