"""Why each test is in the plan or not, in words that are true of that plan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from lbq_xl.line import capacity
from lbq_xl.line.checker import breach
from lbq_xl.line.inspection import chosen_tests
from lbq_xl.line.model import Inspection, Line, Plan, Work
from lbq_xl.line.precedence import tests_that_never_run
from lbq_xl.line.problems import named
from lbq_xl.line.savings import Effect, Savings


@dataclass(frozen=True)
class Verdict:
    """One test. Costs are per unit: what it costs if chosen or, if not, what it would at its best station.

    `avoided_cost` is what its finds would otherwise cost, as escapes or as repairs after later tests. `saving` is
    that less the test's own three costs: the plan's price without it less that with it, stations aside.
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
    savings, room = Savings(line, plan), _Room(line, plan)

    rows = []
    for test in line.tests:
        station = plan.tests.get(test.id)
        effect = savings.at(test, station) if station else savings.at_best(test, room.window(test))
        checks = tuple(task for task in test.checks if task in savings.done)
        overlapping = [other.id for other in savings.overlapping(test)]
        if station:
            reason = _why_chosen(line, effect, test.id in required)
        elif test.id in barred:
            reason = barred[test.id]
        elif test.checks and not checks:
            reason = "Checks only the tasks of options that are not taken."
        elif effect.saving <= 0:
            reason = "Costs more than it saves" if effect.saving else "Saves no more than it costs"
            reason += f" beside chosen {named('test', overlapping)}." if overlapping and line.repeat_checks else "."
        elif overlapping and not line.repeat_checks:
            reason = f"Overlaps chosen {named('test', overlapping)}: a task is checked only once."
        else:
            reason = _why_left_out(room, savings, test, effect.saving, is_cheapest)
        rows.append(
            Verdict(test.id, test.description, bool(station), station, checks, *effect.figures, effect.saving, reason)
        )
    return rows


@dataclass(frozen=True)
class _Room:
    """Where a test could be added to the plan without moving anything."""

    line: Line
    plan: Plan

    @cached_property
    def operations(self) -> list[list[Work]]:
        return capacity.station_operations(self.line, self.plan)

    @cached_property
    def operators(self) -> list[int]:
        return capacity.station_operators(self.line, self.plan)

    @cached_property
    def loads(self) -> list[capacity.Load]:
        return capacity.station_loads(self.line, self.plan)

    def window(self, test: Inspection) -> range:
        tasks = self.plan.tasks
        first = max((tasks.get(task, 1) for task in test.needs), default=1)
        return range(first, min((tasks[task] for task in test.hidden_by if task in tasks), default=len(self.loads) + 1))

    @cached_property
    def _idle_times(self) -> list[float]:
        """With a margin for rounding, so that they rule out no station that has time."""
        line, staffed = self.line, zip(self.loads, self.operators, strict=True)
        return [count * line.cycle_time * (1 + 1e-9) - capacity.mean_time(line, load) for load, count in staffed]

    @cached_property
    def _equipment(self) -> list[frozenset[str]]:
        return [frozenset(capacity.equipment_of(there)) for there in self.operations]

    def idle_stations(self, test: Inspection) -> Iterator[tuple[int, float]]:
        """Each station that is idle for as long as the test takes, with the cost of the equipment that it adds."""
        time, prices = capacity.mean_time(self.line, capacity.load_of(self.line, [test])), self.line.equipment_costs
        idle_times = self._idle_times
        for station in self.window(test):
            if idle_times[station - 1] >= time:
                lacking = set(test.equipment) - self._equipment[station - 1]
                yield station, self.operators[station - 1] * math.fsum([prices.get(kind, 0.0) for kind in lacking])

    def can_take(self, test: Inspection, station: int) -> bool:
        """With the operators that the station has."""
        load = self.loads[station - 1].plus(capacity.load_of(self.line, [test]))
        has_time = capacity.operators_for(self.line, load) <= self.operators[station - 1]
        return has_time and capacity.is_allowed(self.line, [*self.operations[station - 1], test])

    def rules_allow(self, test: Inspection, station: int) -> bool:
        rules = (rule for rule in self.line.rules if test.id in rule.tests)
        return not any(breach(rule, replace(self.plan, tests={**self.plan.tests, test.id: station})) for rule in rules)


def _why_chosen(line: Line, effect: Effect, is_required: bool) -> str:
    if is_required:
        return "Required by a rule."
    if effect.saving > 0:
        return "Saves more than it costs."
    if line.max_defective_ppm is not None and effect.stops_escapes:
        return "Saves no more than it costs, but helps to meet Max defective ppm."
    return "In use, though it saves no more than it costs."


def _why_left_out(room: _Room, savings: Savings, test: Inspection, most: float, is_cheapest: bool) -> str:
    """The reason for a test that would save up to `most` somewhere, and that no chosen test rules out."""
    line, outweighed_by = room.line, set[str]()
    for station, equipment_cost in room.idle_stations(test):
        is_known = equipment_cost >= most and "its equipment" in outweighed_by  # a long line has many such stations
        if is_known or not room.can_take(test, station):
            continue
        effect = savings.at(test, station)
        if effect.saving > equipment_cost:
            outweighed_by.add("")
            if is_cheapest:
                break
            if room.rules_allow(test, station):
                return f"Not in this plan, though it fits station {station} and would save more than it costs."
        elif effect.saving > 0:
            outweighed_by.add("its equipment")
        else:
            outweighed_by.add("position cost" if effect.saving + effect.position_cost > 0 else "the tests around it")
    if outweighed_by and "" not in outweighed_by:
        counting = " and ".join(sorted(outweighed_by))
        verb = "are" if len(outweighed_by) > 1 or "the tests around it" in outweighed_by else "is"
        return f"Costs more than it saves at the stations with room for it, once {counting} {verb} counted."
    if not is_cheapest:
        return "No station of this plan can take it. Making room for it may or may not pay."
    has_limits = line.rules or line.max_stations or line.max_operators or line.max_moves is not None
    if has_limits or any(other.hidden_by for other in chosen_tests(line, room.plan) if test.hidden_by):
        return "Does not pay for its time on the line: making room would cost more than it saves, or break a rule."
    return "Does not pay for its time on the line: making room would cost more than it saves."
