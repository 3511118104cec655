"""Why each test is in the plan or not, in words that are true of that plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import fsum

from lbq_xl.line.capacity import station_ticks
from lbq_xl.line.checker import breach
from lbq_xl.line.costs import expected_repair_cost, position_cost
from lbq_xl.line.inspection import chosen_tests, escape_cost, find_chance
from lbq_xl.line.model import Inspection, Line, Plan
from lbq_xl.line.precedence import tests_that_never_run
from lbq_xl.line.problems import named


@dataclass(frozen=True)
class Verdict:
    """One test. Costs are per unit: what it costs if chosen, and what it would cost if not.

    `avoided_cost` is what its tasks' defects cost when let through; `saving` is that less the test's own
    three costs, before the time that it takes on the line.
    """

    test: str
    description: str
    chosen: bool
    station: int | None
    checks: tuple[str, ...]
    find_chance: float
    test_cost: float
    repair_cost: float
    position_cost: float
    avoided_cost: float
    saving: float
    reason: str


def verdicts(line: Line, plan: Plan, *, is_cheapest: bool) -> list[Verdict]:
    """A verdict on every test. Only for a plan proved cheapest can we say that a test does not pay."""
    barred = {test: f"Can never run: {why}." for test, (why, _) in tests_that_never_run(line).items()}
    barred |= dict.fromkeys(line.tests_under("forbid"), "Forbidden by a rule.")
    required = line.tests_under("require")
    checker = {task: test.id for test in chosen_tests(line, plan) for task in test.checks}
    loads = station_ticks(line, plan)

    rows = []
    for test in line.tests:
        row = _figures(line, plan, test)
        rivals = list(dict.fromkeys(checker[task] for task in test.checks if task in checker))
        if row.chosen:
            reason = _why_chosen(line, row, test.id in required)
        elif test.id in barred:
            reason = barred[test.id]
        elif row.saving <= 0:
            reason = "Costs more than it saves." if row.saving else "Saves no more than it costs."
        elif rivals:
            reason = f"Overlaps chosen {named('test', rivals)}: a task is checked only once."
        else:
            reason = _why_left_out(line, plan, test, row.saving, loads, is_cheapest)
        rows.append(replace(row, reason=reason))
    return rows


def _figures(line: Line, plan: Plan, test: Inspection) -> Verdict:
    station = plan.tests.get(test.id)
    repair = expected_repair_cost(line, test)
    position = position_cost(line, plan, test, station) if station else 0.0
    avoided = fsum(escape_cost(line.task_by_id[task], plan.final_test) for task in test.checks)
    return Verdict(
        test=test.id,
        description=test.description,
        chosen=station is not None,
        station=station,
        checks=tuple(test.checks),
        find_chance=find_chance(line, test),
        test_cost=test.test_cost,
        repair_cost=repair,
        position_cost=position,
        avoided_cost=avoided,
        saving=avoided - test.test_cost - repair - position,
        reason="",
    )


def _why_chosen(line: Line, row: Verdict, is_required: bool) -> str:
    if is_required:
        return "Required by a rule."
    if row.saving > 0:
        return "Saves more than it costs."
    if line.max_defective_ppm is not None:
        return "Saves no more than it costs, but helps to meet Max defective ppm."
    return "In use, though it saves no more than it costs."


def _why_left_out(line: Line, plan: Plan, test: Inspection, saving: float, loads: list[int], is_cheapest: bool) -> str:
    """The reason for a test that would save money and overlaps no other."""
    has_room = False
    for station in _stations_with_room(line, plan, test, loads):
        if position_cost(line, plan, test, station) >= saving:
            has_room = True
        elif not is_cheapest and _rules_allow(line, plan, test, station):
            return f"Not in this plan, though it fits station {station} and would save more than it costs."
    if has_room:
        return "Costs more than it saves at the stations with room for it, once position cost is counted."
    if not is_cheapest:
        return "No station of this plan can take it. Making room for it may or may not pay."
    has_limits = line.rules or line.max_stations or line.max_moves is not None
    if has_limits or any(other.hidden_by for other in chosen_tests(line, plan) if test.hidden_by):
        return "Does not pay for its time on the line: making room would cost more than it saves, or break a rule."
    return "Does not pay for its time on the line: making room would cost more than it saves."


def _rules_allow(line: Line, plan: Plan, test: Inspection, station: int) -> bool:
    rules = (rule for rule in line.rules if test.id in rule.tests)
    return not any(breach(rule, replace(plan, tests={**plan.tests, test.id: station})) for rule in rules)


def _stations_with_room(line: Line, plan: Plan, test: Inspection, loads: list[int]) -> Iterator[int]:
    first = max((plan.tasks.get(task, 1) for task in test.needs), default=1)
    end = min((plan.tasks.get(task, 1) for task in test.hidden_by), default=len(loads) + 1)
    fullest = line.clock.ticks(line.cycle_time) - line.clock.ticks(test.time)
    return (station for station in range(first, end) if loads[station - 1] <= fullest)
