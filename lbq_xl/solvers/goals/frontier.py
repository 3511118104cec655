"""The frontier of cost against defective ppm, by the epsilon-constraint method: cheapest plans under caps on ppm.

A bound under one cap holds under every lower cap, and a plan serves as a start under every cap that it meets.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.model import Line
from lbq_xl.line.results import OPTIMAL_GAP, Evaluation, Frontier, Result
from lbq_xl.solvers.goals.cheapest import Start, attempt, cheapest, finished
from lbq_xl.solvers.goals.greedy_baseline import BY_GREED, greedy_baseline
from lbq_xl.solvers.problem.relaxations import with_escapes_only
from lbq_xl.solvers.runtime.run import Run
from lbq_xl.solvers.runtime.state import Bound, SolveState, false_bound

_TIE = 1e-9  # two costs, or two ppm, that differ by this share are equal
_STEP = 10 * PPM_TOLERANCE  # a cap this far below a plan's ppm shuts that plan out
_STEPS_TO_THE_END = 2  # any more wait until the gaps are filled, as the plans can lie close together there
_LEAST_SECONDS = 1.5  # for one solve: with less, its workers would hardly have started

_E = TypeVar("_E", bound=Evaluation)


@dataclass(frozen=True)
class _Point(Evaluation):
    found_by: str

    @cached_property
    def defective_ppm(self) -> float:
        return super().defective_ppm


@dataclass(frozen=True)
class _Solve:
    """What was learnt under one cap. It `is_over` if more time would have added nothing."""

    cap: float
    bounds: Sequence[Bound]
    is_proved: bool
    is_over: bool


def frontier_of(run: Run, line: Line, most: int, starts: Sequence[Start]) -> Frontier:
    """Finds the two ends, fills the widest gaps until there are enough plans, and then proves those."""
    search = _Search(run, line, most, list(starts))
    search.record(math.inf, cheapest(run, line, search.seconds_for(most / 2 + 1), starts))
    search.reach_the_fewest_defects()
    while run.seconds_left and len(search.points) < most and (cap := search.cap_in_the_widest_gap()) is not None:
        search.solve(cap, most - len(search.points) + 1)
    shown = _spread(search.points, most)
    while run.seconds_left and (caps := search.caps_left_to_prove(shown)):
        search.solve(caps[0], len(caps))
        shown = _spread(search.points, most, shown)
    plans = _unbeaten(search.result(point, 1 / (len(shown) - place)) for place, point in enumerate(shown))
    is_complete = len(plans) == len(search.points) and search.has_no_gap() and all(p.status == "optimal" for p in plans)
    return Frontier(tuple(replace(p, seconds=run.seconds, problems=run.warnings) for p in plans), is_complete)


@dataclass
class _Search:
    """`points` are the plans found that no other beats, cheapest first."""

    run: Run
    line: Line
    most: int
    starts: list[Start]
    points: list[_Point] = field(default_factory=list)
    solves: list[_Solve] = field(default_factory=list)

    def seconds_for(self, solves_left: float) -> float:
        return min(self.run.seconds_left, max(_LEAST_SECONDS, self.run.seconds_left / solves_left))

    def solve(self, cap: float, solves_left: int) -> None:
        best = [point for point in self.points if point.defective_ppm <= cap][:1]
        starts = [*((point.plan, point.found_by) for point in best), *self.starts]
        self.record(cap, attempt(self.run, self._state(cap, self.seconds_for(solves_left)), starts))

    def record(self, cap: float, state: SolveState) -> None:
        is_over = state.is_settled or state.is_good_enough or state.seconds_left > 0
        self.solves.append(_Solve(cap, list(state.bounds.values()), state.is_settled, is_over))
        if state.incumbent:
            self.points = _unbeaten([*self.points, _Point(self.line, state.incumbent.plan, state.incumbent.by)])
        self.run.plans_found = min(len(self.points), self.most)
        self.run.report(state)

    def reach_the_fewest_defects(self) -> None:
        """No cost stands for ppm exactly, but the number of escapes comes so near that few steps remain."""
        first = self.points[0]
        if not first.defective_ppm or not self.run.seconds_left:
            return
        start = replace(first.plan, final_test=True), first.found_by
        self.starts.append(start)
        if (end := Evaluation(self.line, start[0])).defective_ppm or end.broken_rules:
            state = SolveState(with_escapes_only(self.line), self.seconds_for(2 * self.most))
            greedy = [(plan, BY_GREED)] if (plan := greedy_baseline(state.line, 0.0)) else []
            best = attempt(self.run, state, [(first.plan, first.found_by), start, *greedy]).incumbent
            assert best, "it started from a plan"
            self.starts.append((best.plan, best.by))
            end = Evaluation(self.line, best.plan)
        if end.defective_ppm < _below(first):
            self.solve(end.defective_ppm, self.most)
        for _ in range(_STEPS_TO_THE_END):
            if self.run.seconds_left and self.solves[-1].is_proved and self._is_untried(_below(self.points[-1])):
                self.solve(_below(self.points[-1]), self.most)

    def cap_in_the_widest_gap(self) -> float | None:
        """Halves a gap between two plans once. If that finds nothing new, the next cap closes it or finds a plan."""
        gaps = []
        for before, after in pairwise(self.points):
            tried = [solve.cap for solve in self.solves if after.defective_ppm <= solve.cap <= _below(before)]
            if (lowest := max(tried, default=after.defective_ppm)) < _below(before):
                width = _distance(self.points, after.total_cost - before.total_cost, before.defective_ppm - lowest)
                gaps.append((width, _below(before) if len(tried) > 1 else (lowest + _below(before)) / 2))
        return max(gaps)[1] if gaps else None

    def caps_left_to_prove(self, shown: Sequence[_Point]) -> list[float]:
        """A plan belongs if none with its ppm or fewer is cheaper, and none with fewer costs the same."""
        caps = []
        for point in shown:
            cap = self._own_cap(point)
            if self._is_cheapest(point):
                caps += [] if self._has_no_tie(point) else [_below(point)]
            elif not any(solve.is_over and cap <= solve.cap < self._ppm_before(point) for solve in self.solves):
                caps.append(cap)
        if len(self.points) <= self.most:  # then they may be all, which a solve just below each one shows
            caps += [_below(point) for point in shown if self._is_cheapest(point)]
        caps += [_below(shown[-1])] if self._is_cheapest(shown[-1]) else []
        open_caps = [cap for cap in dict.fromkeys(caps) if cap >= 0 and not self._is_over(cap)]
        return sorted(open_caps, key=lambda cap: sum(solve.cap == cap for solve in self.solves))

    def has_no_gap(self) -> bool:
        return all(_below(point) < 0 or self._is_proved(_below(point)) for point in self.points)

    def result(self, point: _Point, share: float) -> Result:
        """Its bound holds for the plans with at most its ppm or, for the cheapest plan, for all."""
        state = self._state(self._own_cap(point), 0.0)
        state.offer(point.plan, point.found_by)
        result = replace(finished(self.run, state, share), line=self.line)
        if result.status == "optimal" and not self._has_no_tie(point):
            return replace(result, lower_bound=result.total_cost * (1 - 2 * OPTIMAL_GAP))  # so not shown as proved
        return result

    def _state(self, cap: float, seconds: float) -> SolveState:
        line = self.line if cap == math.inf else replace(self.line, max_defective_ppm=self._within_the_rules(cap))
        state = self.run.state(line, seconds)
        for bound in self._bounds(cap):
            if bound.final_test in state.bounds:
                state.learn(bound)
        return state

    def _within_the_rules(self, cap: float) -> float:
        return cap if self.line.max_defective_ppm is None else min(cap, self.line.max_defective_ppm)

    def _bounds(self, cap: float) -> list[Bound]:
        bounds = (bound for solve in self.solves if solve.cap >= cap for bound in solve.bounds)
        return [bound for bound in bounds if not self.run.problems or false_bound(bound.by) not in self.run.problems]

    def _least_cost(self, cap: float) -> float:
        bounds, choices = self._bounds(cap), {bound.final_test for bound in self.solves[0].bounds}
        return min(max((b.value for b in bounds if b.final_test == choice), default=0.0) for choice in choices)

    def _own_cap(self, point: _Point) -> float:
        return math.inf if point is self.points[0] else point.defective_ppm

    def _ppm_before(self, point: _Point) -> float:
        return min((p.defective_ppm for p in self.points if p.total_cost < point.total_cost), default=math.inf)

    def _is_cheapest(self, point: _Point) -> bool:
        return self._least_cost(self._own_cap(point)) >= point.total_cost * (1 - OPTIMAL_GAP)

    def _has_no_tie(self, point: _Point) -> bool:
        cap = _below(point)
        return cap < 0 or self._is_proved(cap) or self._least_cost(cap) > point.total_cost * (1 + OPTIMAL_GAP)

    def _is_untried(self, cap: float) -> bool:
        return cap >= 0 and all(solve.cap != cap for solve in self.solves)

    def _is_over(self, cap: float) -> bool:
        return any(solve.cap == cap and solve.is_over for solve in self.solves)

    def _is_proved(self, cap: float) -> bool:
        """Whether the cheapest plan under this cap is known, or that there is none."""
        cost = min((point.total_cost for point in self.points if point.defective_ppm <= cap), default=math.inf)
        return self._least_cost(cap) >= cost * (1 - OPTIMAL_GAP)


def _below(point: Evaluation) -> float:
    """The highest cap that shuts the plan out. It is negative if none can."""
    return point.defective_ppm * (1 - _STEP) or -1.0


def _unbeaten(plans: Iterable[_E]) -> list[_E]:
    kept: list[_E] = []
    for plan in sorted(plans, key=lambda plan: (plan.total_cost, plan.defective_ppm)):
        if not kept or plan.defective_ppm < kept[-1].defective_ppm * (1 - _TIE):
            if kept and plan.total_cost <= kept[-1].total_cost * (1 + _TIE):
                kept.pop()
            kept.append(plan)
    return kept


def _distance(points: Sequence[_Point], cost: float, ppm: float) -> float:
    """As on a chart that the points fill."""
    first, last = points[0], points[-1]
    return math.hypot(cost / (last.total_cost - first.total_cost), ppm / (first.defective_ppm - last.defective_ppm))


def _spread(points: Sequence[_Point], most: int, earlier: Sequence[_Point] = ()) -> list[_Point]:
    """Both ends, those shown earlier that still stand, and then each time the plan furthest from all of these."""
    if len(points) <= most:
        return list(points)

    def remoteness(place: int) -> tuple[bool, float]:
        here = points[place]
        apart = ((here.total_cost - points[k].total_cost, here.defective_ppm - points[k].defective_ppm) for k in kept)
        return any(here is point for point in earlier), min(_distance(points, *each) for each in apart)

    kept = {0, len(points) - 1}
    while len(kept) < most:
        kept.add(max((place for place in range(len(points)) if place not in kept), key=remoteness))
    return [points[place] for place in sorted(kept)]
