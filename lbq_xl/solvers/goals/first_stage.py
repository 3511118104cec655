"""The first stage of the sequential methods: the best tests and options, by quality and task costs, that fit."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from lbq_xl.line.capacity import load_of, mean_time
from lbq_xl.line.choices import chosen_options
from lbq_xl.line.costs import price
from lbq_xl.line.inspection import overlapping_tests, share_getting
from lbq_xl.line.model import Inspection, Line, Plan, Rule
from lbq_xl.line.precedence import tests_that_never_run
from lbq_xl.line.results import OPTIMAL_GAP, relative_gap
from lbq_xl.solvers.goals.cheapest import Start, attempt, cheapest
from lbq_xl.solvers.heuristics.starts import selection_start
from lbq_xl.solvers.problem.relaxations import without_costs, without_placement, without_station_costs, without_work
from lbq_xl.solvers.runtime.run import Portfolio, Run
from lbq_xl.solvers.runtime.state import SolveState

_SECONDS_IN_HASTE = 2.0
_GAP_OF_NO_CHOICE = 0.01


@dataclass(frozen=True)
class Stage:
    """The plan that a stage ended with, and whether it is proved to be the best by that stage's own measure."""

    plan: Plan
    found_by: str
    bounded_by: str
    is_proved: bool

    @property
    def start(self) -> Start:
        return self.plan, self.found_by


def stage_of(state: SolveState) -> Stage:
    assert state.incumbent
    return Stage(state.incumbent.plan, state.incumbent.by, state.bound.by, state.is_settled)


def chosen_first(
    run: Run, line: Line, time_price: float, seconds: float, starts: Sequence[Start], greedy: Start | None
) -> Stage:
    """Some valid plan with the best tests and options, where a test is also charged this price for its time."""

    def charged(test: Inspection) -> Inspection:
        charge = time_price * mean_time(line, load_of(line, [test]))
        return replace(test, test_cost=test.test_cost + charge / share_getting(line, test)) if charge else test

    free = without_station_costs(replace(line, tests=list(map(charged, line.tests))))
    end, does_order_count = run.seconds + seconds, line.repeat_checks and bool(overlapping_tests(line))
    state = cheapest(run, free, seconds / 3 if does_order_count else seconds, [*starts, greedy] if greedy else starts)
    if not greedy and relative_gap(state.value, state.bound.value) > _GAP_OF_NO_CHOICE and not state.is_good_enough:
        # Time ran out before any choice was made, and a baseline without tests would flatter the saving.
        state.deadline += min(_SECONDS_IN_HASTE, run.seconds_of_grace / 2)
        run.race(state, Portfolio(selection_start))
    return _in_order_of_repair_cost(run, free, stage_of(state), end) if does_order_count else stage_of(state)


def with_choices_of(plan: Plan, line: Line) -> Line:
    """The line on which all that is left to decide is where the plan's tasks and tests go."""
    fixed = _fixed(plan, line)
    assert fixed, "the plan is valid"
    return fixed


def _fixed(plan: Plan, line: Line) -> Line | None:
    required = _requiring(replace(line, final_test="always" if plan.final_test else "never"), list(plan.tests))
    return without_work(required, line.task_by_id.keys() - plan.tasks, line.test_by_id.keys() - plan.tests)


def _requiring(line: Line, tests: Sequence[str]) -> Line:
    return replace(line, rules=[*line.rules, Rule("require", tests=tests)]) if tests else line


def _in_order_of_repair_cost(run: Run, line: Line, best: Stage, end: float) -> Stage:
    """Overlapping tests are priced in order of repair cost here, which is not always an order that a plan can have.

    So choices are made without placing them, and taken from the best downward until one can be placed (Lawler).
    """
    unplaced = without_placement(line)
    known = Plan(dict.fromkeys(best.plan.tasks, 1), dict.fromkeys(best.plan.tests, 1), best.plan.final_test)
    to_beat = price(unplaced, known).total * (1 - OPTIMAL_GAP)
    queue: list[tuple[float, int, Line, Plan]] = []
    parts, turn, is_proved = [without_work(line, (), tests_that_never_run(line))], count(), True
    while True:
        for part in filter(None, parts):
            if run.seconds >= end or run.stopped:
                return replace(best, is_proved=False)
            state = attempt(run, run.state(without_placement(part), (end - run.seconds) / 2), _if_in(part, known))
            is_proved &= state.is_settled
            if state.incumbent and state.value < to_beat:
                heapq.heappush(queue, (state.value, next(turn), part, state.incumbent.plan))
        if not queue:
            return replace(best, is_proved=is_proved)
        *_, whole, choices = heapq.heappop(queue)
        if fixed := _fixed(choices, line):
            state = attempt(run, run.state(without_costs(fixed), end - run.seconds, "any plan"))
            if state.incumbent:
                return replace(stage_of(state), is_proved=is_proved)
            is_proved &= state.is_settled
        parts = list(_all_but(choices, whole))


def _if_in(line: Line, plan: Plan) -> list[Start]:
    is_known = plan.tasks.keys() <= line.task_by_id.keys() and plan.tests.keys() <= line.test_by_id.keys()
    return [(plan, "choosing the tests first")] if is_known else []


def _all_but(plan: Plan, line: Line) -> Iterator[Line | None]:
    """Lines that between them allow every choice but the plan's: each agrees with it up to one point, and not there."""
    rest: Line | None = line
    for choice, option in chosen_options(line, plan).items():
        if rest:
            taken = {task.id for task in line.choices[choice][option]}
            yield without_work(rest, taken, ())
            rest = without_work(rest, {task.id for task in line.tasks if task.choice == choice} - taken, ())
    settled = line.tests_under("require") | line.tests_under("forbid")
    for test in (test for test in line.test_by_id if test not in settled):
        if rest:
            ways = [_requiring(rest, [test]), without_work(rest, (), [test])]
            rest, other = ways if test in plan.tests else reversed(ways)
            yield other
    if rest and line.final_test == "optional" and line.final_test_cost is not None:
        yield replace(rest, final_test="never" if plan.final_test else "always")
