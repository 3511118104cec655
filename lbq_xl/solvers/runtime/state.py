"""What the methods of one solve share: the best checked plan, the best bounds, and the deadline."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from lbq_xl.line.checker import broken_rules
from lbq_xl.line.costs import price
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import Problem
from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.compiling import compile_line, final_test_choices
from lbq_xl.solvers.problem.cycles import cycle_of, least_work
from lbq_xl.solvers.problem.features import COMPILED
from lbq_xl.solvers.problem.relaxations import with_costs_up_to

Aim = Literal["cost", "cycle", "any plan"]

_WIDEST_SPREAD = 50  # no cost need be more than so many times that of a whole plan


@dataclass(frozen=True)
class Solution:
    """A valid plan, its cost or (if that is the aim) its cycle time, and the method that found it."""

    plan: Plan
    value: float
    by: str


@dataclass(frozen=True)
class Bound:
    """No plan with this choice of final test is below the value. An infinite one means that there is no plan."""

    final_test: bool
    value: float
    by: str


class SolveState:
    """Each process has its own. `announce` is told of every improvement, to pass on to the others."""

    def __init__(self, line: Line, seconds: float, aim: Aim = "cost") -> None:
        self.line, self.aim = line, aim
        self.deadline = time.monotonic() + seconds
        self.is_in_overtime = False  # which ends with the first plan
        self.good_enough: float | None = None  # a gap that ends the search, and proves nothing
        self.incumbent: Solution | None = None
        self.problems: list[Problem] = []
        self._cases: dict[bool, Selection | None] = {}
        self._lock = threading.Lock()  # in a worker, a thread takes in the others' news
        self._discredited: set[str] = set()
        self._highest: dict[tuple[bool, str], Bound] = {}  # of each method, to fall back on if another's is false
        self.bounds = {choice: Bound(choice, 0.0, "counting") for choice in final_test_choices(line)}
        for choice in self.bounds if aim == "cost" and line.features <= COMPILED else ():
            self.learn(Bound(choice, _least_station_cost(line), "counting"))
        self.announce: Callable[[Solution | Bound], None] = lambda news: None

    def offer(self, plan: Plan, by: str) -> bool:
        """Keeps the plan if it is the best yet. Returns whether it is valid."""
        if broken_rules(self.line, plan):
            return False
        value = cycle_of(self.line, plan) if self.aim == "cycle" else price(self.line, plan).total
        if self.learn(found := Solution(plan, value, by)):
            self.announce(found)
        return True

    def prove(self, final_test: bool, value: float, by: str) -> None:
        if self.learn(bound := Bound(final_test, value, by)):
            self.announce(bound)

    def learn(self, news: Solution | Bound) -> bool:
        """Takes in what another has checked or proved. Returns whether it was news."""
        with self._lock:
            return self._learn(news)

    def _learn(self, news: Solution | Bound) -> bool:
        if isinstance(news, Solution):
            if is_news := news.value < self.cutoff:
                self.incumbent = news
            return self._discredit_bounds_above(news) or is_news
        known = self._highest.get((news.final_test, news.by))
        if news.by in self._discredited or (known and known.value >= news.value):
            return False
        self._highest[news.final_test, news.by] = news
        if is_news := news.value > self.bounds[news.final_test].value:
            self.bounds[news.final_test] = news
        if self.incumbent:
            self._discredit_bounds_above(self.incumbent)
        return is_news

    def _discredit_bounds_above(self, solution: Solution) -> bool:
        """A bound above a checked plan is a fault of ours, so nothing that its method has said or will say counts."""
        most = solution.value * (1 if self.aim == "cycle" else 1 + OPTIMAL_GAP)
        at_fault = {
            by for (choice, by), b in self._highest.items() if choice == solution.plan.final_test and b.value > most
        }
        if self.aim == "any plan" or not at_fault:
            return False
        self._discredited |= at_fault
        self._highest = {key: bound for key, bound in self._highest.items() if bound.by not in at_fault}
        for choice in self.bounds:
            left = [bound for bound in self._highest.values() if bound.final_test == choice]
            self.bounds[choice] = max(left, key=lambda bound: bound.value, default=Bound(choice, 0.0, "counting"))
        self.problems += [false_bound(by) for by in sorted(at_fault)]
        return True

    @property
    def known(self) -> list[Solution | Bound]:
        return [*self.bounds.values(), *([self.incumbent] if self.incumbent else [])]

    @property
    def value(self) -> float:
        return self.incumbent.value if self.incumbent else math.inf

    @property
    def cutoff(self) -> float:
        """What a plan must be below to be worth looking for."""
        return self.value * (1 - 1e-11)

    @property
    def bound(self) -> Bound:
        """The weakest bound, which holds for every plan."""
        return min(self.bounds.values(), key=lambda bound: bound.value)

    def is_open(self, final_test: bool) -> bool:
        """Whether a better plan with this choice may yet be found."""
        if self.incumbent and self.aim == "any plan":
            return False
        slack = 0.0 if self.aim == "cycle" else 0.9 * OPTIMAL_GAP
        return self.bounds[final_test].value < self.value * (1 - slack)

    @property
    def is_settled(self) -> bool:
        return not any(map(self.is_open, self.bounds))

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def is_good_enough(self) -> bool:
        return bool(self.good_enough and self.incumbent and self.bound.value >= self.value * (1 - self.good_enough))

    def is_over(self) -> bool:
        has_enough = self.is_good_enough or bool(self.is_in_overtime and self.incumbent)
        return self.is_settled or not self.seconds_left or has_enough

    def open_cases(self) -> Iterator[Selection]:
        """The choices of final test that are still open when their turn comes, the most hopeful first."""
        for choice in sorted(self.bounds, key=lambda choice: self.bounds[choice].value):
            if self.is_open(choice) and self.seconds_left and (case := self.case(choice)):
                yield case

    def weakest_first(self, method: Callable[[Selection], Iterator[None]]) -> Iterator[None]:
        """Gives each step to the open case with the lowest bound, of those on which the method has not ended."""
        working: dict[Selection, Iterator[None] | None] = {}
        while case := next((case for case in self.open_cases() if working.get(case, True)), None):
            working[case] = steps = working.get(case) or method(case)
            if next(steps, True):
                working[case] = None
            yield

    def case(self, final_test: bool) -> Selection | None:
        """Compiled once, and again with lower costs if a plan shows that some are huge. None if it has no plan."""
        if not self.line.features <= COMPILED:
            return None
        if final_test not in self._cases:
            self._compile(self.line, final_test)
        case = self._cases[final_test]
        if case and self.aim == "cost" and case.instance.dearest > 10 * _WIDEST_SPREAD * self.value > 0:
            self._compile(with_costs_up_to(self.line, _WIDEST_SPREAD * self.value), final_test)
        return self._cases[final_test]

    def _compile(self, line: Line, final_test: bool) -> None:
        instance = compile_line(line, final_test)
        self._cases[final_test] = case = Selection(instance) if instance else None
        if not case or not case.operator_counts:
            self._cases[final_test] = None
            self.prove(final_test, math.inf, "counting")


def false_bound(by: str) -> Problem:
    return Problem(
        f"a bound from {by} was above the cost of a checked plan, so it was discarded. The plan is valid. "
        "This is a fault in lbq-xl: please report it, with this workbook.",
        is_warning=True,
    )


def _least_station_cost(line: Line) -> float:
    """A bound to show until there is a better one, from (23)."""
    return line.station_cost * max(1, math.ceil(least_work(line) / line.cycle_time * (1 - 1e-9)))


Method = Callable[[SolveState], Iterator[None]]
"""Works on a state and pauses often, so that its caller can pass news on or end it."""
