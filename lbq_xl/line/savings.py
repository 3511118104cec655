"""What one test changes in a plan's quality costs: their price without the test, less their price with it.

Only the tasks that the test checks, and the chosen tests that check them too, are priced again. So a verdict on every
test takes about as long as a few pricings of the whole plan.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lbq_xl.line import inspection
from lbq_xl.line.choices import done_ids
from lbq_xl.line.costs import expected_test_cost, position_cost_per_repair
from lbq_xl.line.model import Inspection, Line, Plan

_CERTAIN = 40.0  # a risk whose chance is 1 in a float, and which unlike infinity can be taken away again


class Effect(NamedTuple):
    """A test's figures per unit, as a Verdict has them."""

    find_chance: float
    test_cost: float
    repair_cost: float
    position_cost: float
    avoided_cost: float
    stops_escapes: bool

    @property
    def figures(self) -> tuple[float, float, float, float, float]:
        return self[:5]

    @property
    def saving(self) -> float:
        return self.avoided_cost - self.test_cost - self.repair_cost - self.position_cost


class Savings:
    """Without repeat checks, a test is priced in place of those that it overlaps, as it could not stand beside them."""

    def __init__(self, line: Line, plan: Plan) -> None:
        self._line, self._plan = line, plan
        self.done = done_ids(line, plan)
        self._turn = {test.id: inspection.turn_in_station(line, test, self.done) for test in line.tests}
        self._repair = {test.id: inspection.repair_cost(line, test, self.done) for test in line.tests}
        self._checkers: dict[str, list[Inspection]] = defaultdict(list)
        for test in inspection.tests_in_order(line, plan):
            for task in test.checks:
                self._checkers[task].append(test)
        self._risks = {
            (test, model.model): math.fsum(map(_risk, found.values()))
            for model in inspection.findings(line, plan)
            for test, found in model.found.items()
        }
        self._cost_per_repair = {
            (test, model): self._repair[test] + position_cost_per_repair(line, plan, line.test_by_id[test], at, model)
            for test, at in plan.tests.items()
            for model in line.shares
        }

    def overlapping(self, test: Inspection) -> list[Inspection]:
        """The other chosen tests that check one of its tasks."""
        others = {other.id: other for task in test.checks if task in self.done for other in self._checkers[task]}
        return [other for other in others.values() if other.id != test.id]

    def at(self, test: Inspection, station: int) -> Effect:
        return self._effect(test, station, has_position=True)

    def at_best(self, test: Inspection, window: range) -> Effect:
        """Before any position cost, at whichever of these stations it would save most."""
        others = {self._plan.tests[other.id] for other in self.overlapping(test)} if self._line.repeat_checks else ()
        turning_points = {station + step for station in others for step in (0, 1) if station + step in window}
        effects = (self._effect(test, at, has_position=False) for at in sorted({window.start, *turning_points}))
        return max(effects, key=lambda effect: effect.saving)

    def _effect(self, test: Inspection, station: int, *, has_position: bool) -> Effect:
        line, plan = self._line, self._plan
        chance, position, avoided, stops_escapes = 0.0, 0.0, 0.0, False
        around = {task: self._around(test, station, task) for task in test.checks if task in self.done}
        for model, share in line.mix:
            if not test.is_skipped_by(model):
                finds, spared, escapes = self._follow(test, model, around)
                chance += share * finds
                avoided += share * spared
                stops_escapes |= escapes and inspection.final_detection(line, plan.final_test) < 1
                if has_position:
                    position += share * finds * position_cost_per_repair(line, plan, test, station, model)
        repair = chance * self._repair[test.id]
        return Effect(chance, expected_test_cost(line, test), repair, position, avoided, stops_escapes)

    def _around(self, test: Inspection, station: int, task: str) -> tuple[list[Inspection], list[Inspection]]:
        """The other tests of this task that a unit would meet before the test, and those after it."""
        others = [other for other in self._checkers[task] if other.id != test.id and self._line.repeat_checks]
        place = station, self._turn[test.id]
        earlier = sum((self._plan.tests[other.id], self._turn[other.id]) < place for other in others)
        return others[:earlier], others[earlier:]

    def _follow(
        self, test: Inspection, model: str, around: Mapping[str, tuple[Sequence[Inspection], Sequence[Inspection]]]
    ) -> tuple[float, float, bool]:
        """For one model: the test's chance of a find, the costs that it avoids, and whether fewer defects get past."""
        line, rates = self._line, inspection.defect_rates(self._line)[model]
        finds, avoided, stops_escapes = [], [], False
        relief: dict[str, float] = defaultdict(float)  # how much lower each later test's risk is with this one
        for task, (earlier, later) in around.items():
            left = rates[task] * math.prod(1 - other.detection_of(task, model) for other in earlier)
            detection = test.detection_of(task, model)
            finds.append(left * detection)
            for other in later:
                found = left * other.detection_of(task, model)
                relief[other.id] += _risk(found) - _risk(found * (1 - detection))
                left -= found
            escape_cost = inspection.cost_per_escape(line, line.task_by_id[task], self._plan.final_test)
            avoided.append(left * detection * escape_cost)
            stops_escapes |= left > 0
        for name, less in relief.items():
            risk_with = self._risks[name, model] - (0 if test.id in self._plan.tests else less)
            avoided.append(math.exp(-risk_with) * -math.expm1(-less) * self._cost_per_repair[name, model])
        return inspection.chance_of_any(finds), math.fsum(avoided), stops_escapes


def _risk(chance: float) -> float:
    return min(inspection.risk(chance), _CERTAIN)
