"""All that the model of record takes from a compiled instance: which station counts to try, and windows for each."""

import math
from dataclasses import dataclass, replace

from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.bounds.counting import least_position_cost, station_windows
from lbq_xl.solvers.bounds.load_bound import BY_LOADS, load_bound
from lbq_xl.solvers.bounds.selection import BY_SELECTION, Selection
from lbq_xl.solvers.milp.variables import Tightening, operations
from lbq_xl.solvers.runtime.state import SolveState

_MOST_SINGLE_COUNTS = 6


@dataclass
class Part:
    """The plans with one choice of final test and a range of station counts, and a bound on their cost."""

    state: SolveState
    case: Selection
    counts: range
    bound: float
    siblings: list["Part"]  # with itself, they hold a cheapest plan for this choice

    @property
    def final_test(self) -> bool:
        return self.case.instance.final_test

    def is_worth_solving(self) -> bool:
        return self.state.is_open(self.final_test) and self.bound < self.state.value * (1 - 0.6 * OPTIMAL_GAP)

    def prove(self, bound: float, by: str) -> None:
        self.bound = max(self.bound, bound)
        self.state.prove(self.final_test, min(part.bound for part in self.siblings), by)

    def tightening(self, every_operation: list[str]) -> Tightening | None:
        """None if some task has no station. What the instance dropped gets an empty window."""
        instance = replace(self.case.instance, max_stations=self.counts[-1])
        if (windows := station_windows(instance)) is None:
            return None
        names = [operations(op.tasks, op.tests) for op in instance.operations]
        tests = names[len(instance.jobs) :]
        return Tightening(
            dict.fromkeys(every_operation, range(0)) | {op: windows[n] for n, ops in enumerate(names) for op in ops},
            {ops[0]: least_position_cost(instance, n) for n, ops in enumerate(names) if len(ops) == 1},
            [(*tests[a], *tests[b]) for a, b in self.case.deadlocked_pairs],
        )


def parts_of(state: SolveState) -> list[Part]:
    """The most hopeful first. There are none if the line has what an instance cannot carry."""
    splits = [_split(state, case) for case in state.open_cases()]
    for parts in splits:
        parts[0].prove(0.0, BY_SELECTION)
        _sharpen(state, parts)
    return sorted((part for parts in splits for part in parts), key=lambda part: part.bound)


def _split(state: SolveState, case: Selection) -> list[Part]:
    """Every station count: the first few singly, then those under the station limit, then the rest."""
    instance = case.instance
    left = range(case.fewest_stations, instance.station_limit + 1)
    parts: list[Part] = []
    while True:
        rest = Part(state, case, left, case.best(state.seconds_left / 20, left).bound, parts)
        if not left or not rest.is_worth_solving():
            parts.append(rest)
            return parts
        if len(parts) == _MOST_SINGLE_COUNTS or not state.incumbent or not instance.station_cost:
            break
        bound = max(rest.bound, case.best(state.seconds_left / 20, left[:1]).bound)
        parts.append(replace(rest, counts=left[:1], bound=bound))
        left = left[1:]
    # The station limit: with more, a plan cannot beat the best one even if its tests take no time.
    least = case.relaxed() - instance.station_cost * case.fewest_stations
    count = sum(least + instance.station_cost * stations < state.value for stations in left)
    under, over = left[:count], left[count:]
    parts += [replace(rest, counts=under)] if under else []
    parts.append(replace(rest, counts=over, bound=least + instance.station_cost * over[0] if over else math.inf))
    return parts


def _sharpen(state: SolveState, parts: list[Part]) -> None:
    """Gives the load bound a tenth of the time left to rule out single counts."""
    until = 0.9 * state.seconds_left
    singles = [part for part in parts if len(part.counts) == 1 and part.is_worth_solving()]
    if singles and (bound := load_bound(singles[0].case)):
        for part in singles:
            for _ in bound.raise_at(part.counts[0], state.value):
                if state.seconds_left <= until:
                    break
            part.prove(float(bound.by_stations[part.counts[0]]), BY_LOADS)
