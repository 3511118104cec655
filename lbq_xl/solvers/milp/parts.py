"""Splits a line's plans by final test and number of stations. One count has narrow windows, and most need no solve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pyomo.core as pyo

from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.milp.first_plan import BY_FIRST_FIT, first_fit
from lbq_xl.solvers.milp.highs import BY_HIGHS, Listener, minimise
from lbq_xl.solvers.milp.poured import Poured
from lbq_xl.solvers.milp.tightening import fewest_stations, station_limit
from lbq_xl.solvers.runtime.state import SolveState

_MOST_SINGLE_COUNTS = 6
_SHARE_FOR_A_BOUND = 0.1  # of the time left


@dataclass(eq=False)
class Part:
    """The plans with one choice of final test and a range of station counts, and a bound on their cost."""

    state: SolveState
    final_test: bool
    counts: range
    siblings: list["Part"]  # with itself, they hold a cheapest plan for this choice
    bound: float = 0.0
    likeliest: int | None = None  # the relaxation's count, once that is solved

    def is_worth_solving(self) -> bool:
        return self.state.is_open(self.final_test) and self.bound < self.state.value * (1 - 0.6 * OPTIMAL_GAP)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.state.prove(self.final_test, min(part.bound for part in self.siblings), BY_HIGHS)

    def split(self, *ranges: range) -> list["Part"]:
        least = self.state.line.station_cost
        parts = [
            Part(self.state, self.final_test, r, self.siblings, max(self.bound, least * r[0])) for r in ranges if r
        ]
        self.siblings.remove(self)
        self.siblings += parts
        return parts


def parts_of(state: SolveState) -> Iterator[Part]:
    """The most hopeful first. Each is split off only when its turn comes, as every plan found rules out more."""
    line, waiting, singles = state.line, [], 0
    counts = range(fewest_stations(line), station_limit(line) + 1)
    relaxations = {}
    for final_test in filter(state.is_open, state.bounds):
        waiting.append(part := Part(state, final_test, counts, []))
        part.siblings.append(part)
        part.prove(line.station_cost * counts[0] if counts else math.inf)
    while (waiting := [part for part in waiting if part.is_worth_solving()]) and not state.is_over():
        waiting.remove(part := min(waiting, key=lambda part: (part.bound, part.counts[0])))
        first, stop = part.counts.start, part.counts.stop
        if part.likeliest is None:
            if part.final_test not in relaxations:
                relaxations[part.final_test] = Poured(line, counts, [part.final_test])
            _relax(part, relaxations[part.final_test])
            waiting.append(part)
        elif len(part.counts) > 1 and line.station_cost and singles < _MOST_SINGLE_COUNTS:
            count, singles = part.likeliest, singles + 1
            single, *others = part.split(range(count, count + 1), range(first, count), range(count + 1, stop))
            single.likeliest = count
            waiting += [single, *others]
        elif len(part.counts) > 1 and (most := _most_worth_trying(part)) < stop - 1:
            under, over = part.split(range(first, most + 1), range(most + 1, stop))
            under.likeliest = first
            waiting += [under, over]
        else:
            yield part


def _relax(part: Part, relaxation: Poured) -> None:
    """Raises the part's bound, and offers a plan with the tests and options that the relaxation chose."""
    state = part.state
    relaxation.keep_to(part.counts)
    part.likeliest = part.counts[0]
    listener = Listener(lambda values: None, part.prove, lambda: not part.is_worth_solving())
    if values := minimise(relaxation, _SHARE_FOR_A_BOUND * state.seconds_left, state.value, listener, is_small=True):
        state.offer(first_fit(state.line, relaxation.plan(values)), BY_FIRST_FIT)
        part.likeliest = min(max(round(pyo.value(relaxation.count)), part.counts[0]), part.counts[-1])


def _most_worth_trying(part: Part) -> int:
    """A guess at the last count that could beat the best plan. Those past it get a bound of their own."""
    cost, gap = part.state.line.station_cost, part.state.value - part.bound
    return part.counts[0] + math.floor(min(len(part.counts), gap / cost + 1 if cost else math.inf))
