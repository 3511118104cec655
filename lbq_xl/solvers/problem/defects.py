"""`line.inspection` restated as a gain and a risk for each operation, which add up.

The sums are exact where each defect meets one test. Where tests overlap, or check a task that may vanish, a test is
given the most that it can save, and the instance's overlaps say how much of that must be lost.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.costs import expected_task_cost, expected_test_cost
from lbq_xl.line.inspection import chance_of_any, cost_per_escape, defect_rates, final_detection, repair_cost, risk
from lbq_xl.line.model import Inspection, Task
from lbq_xl.solvers.problem.bits import mask
from lbq_xl.solvers.problem.instance import Instance, Overlap

_ROUNDING = 1e-14  # of the sum of all costs
_MOST_RISK = 1e3  # of a contested task, as a share of what is allowed; a solver's tolerances grow with its numbers


@dataclass(frozen=True)
class Find:
    """One test's check of one task on one model.

    `margin` is what a defect found there saves, if the test pays for repairs as if it were first and pays the position
    cost of all that it must follow. A defect that it misses or never meets then costs at least so much.
    """

    test: str
    detection: float
    margin: float


class Defects:
    """What the tests of one instance can do about its defects. A *contested* task can vanish, or meet two tests."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.line = instance, instance.line
        line, self.rates = self.line, defect_rates(instance.line)
        self.missed = 1 - final_detection(line, instance.final_test)
        self.escapes = {task.id: cost_per_escape(line, task, instance.final_test) for task in line.tasks}
        self.certain = {task.id for task in line.tasks if task.choice is None}
        self.checkers: dict[str, list[str]] = defaultdict(list)
        for test in instance.number_of_test:
            for task in line.test_by_id[test].checks:
                self.checkers[task].append(test)
        self.contested = {task for task in self.checkers if self._is_contested(task)}
        self.weights = self._risk_weights()
        self.finds: dict[tuple[str, str], list[Find]] = defaultdict(list)  # of the contested, by task and model
        self.gains, self.positions = {}, {}
        for test in instance.number_of_test:
            self.gains[test], self.positions[test] = self._alone(line.test_by_id[test])

    def cost_of(self, task: Task) -> float:
        """What doing it costs, if no test checks it."""
        rate = math.fsum(share * self.rates[model][task.id] for model, share in self.line.mix)
        return rate * self.escapes[task.id] + expected_task_cost(self.line, task)

    def risk_of(self, task: str, test: Inspection | None = None) -> float:
        """What it adds to the risk after this test alone, as a share of what Max defective ppm allows."""
        total = 0.0
        for model, weight in self.weights.items():
            left = self.rates[model][task] * self.missed * (1 - (test.detection_of(task, model) if test else 0))
            if task in self.contested:  # convex, so that two tests never take off more than each alone
                total += self._slope(task, model) * (risk(left) if left < 0.9 else risk(0.9) + 10 * (left - 0.9))
            elif left and weight:
                total += min(2.0, weight * risk(left))  # past 1, the size is moot
        return total

    def overstated(self) -> Iterator[tuple[str, float]]:
        """By how much a test's gain passes what it saves alone, as it would rather not meet some defects."""
        for (task, model), finds in self.finds.items():
            rate = float(self.line.shares[model]) * self.rates[model][task]
            yield from ((find.test, -find.margin * rate * find.detection) for find in finds if find.margin < 0)

    def rivals_of(self, task: str) -> list[int]:
        """The first operation of each option that makes the task vanish."""
        own = self.line.task_by_id[task]
        options = self.line.choices.get(own.choice or "", {})
        return [self.instance.number_of_task[tasks[0].id] for name, tasks in options.items() if name != own.option]

    def overlaps(self) -> Iterator[Overlap]:
        """One for each set of tests that may not, or need not, all be chosen."""
        number_of, job_count = self.instance.number_of_test, len(self.instance.jobs)
        barred = {tuple(tests) for task, tests in self.checkers.items() if task not in self.contested}
        for tests in () if self.line.repeat_checks else sorted(barred):
            yield Overlap({number_of[test]: 1.0 for test in tests if number_of[test] >= job_count}, 1.0, math.inf)
        alike: dict[tuple[object, ...], Overlap] = {}
        for (task, model), finds in self.finds.items():
            # With q the best detection, the shares that the tests find alone pass the share that they find
            # together by at least q * (their sum - q).
            best, rivals = max(find.detection for find in finds), self.rivals_of(task)
            weights = dict.fromkeys(rivals, 1.0) | {number_of[find.test]: find.detection / best for find in finds}
            room = math.prod(1 - weight for number, weight in weights.items() if number < job_count)
            weights = {number: weight for number, weight in weights.items() if number >= job_count}
            lost = best**2 * self.rates[model][task]
            cost = lost * float(self.line.shares[model]) * max(0.0, min(find.margin for find in finds))
            lost_risk = lost * self.missed * self._slope(task, model) if model in self.weights else 0.0
            new = Overlap(weights, 1.0 if rivals else room, 0.0, 0.0, mask(rivals))
            old = alike.get(key := (*weights.items(), new.room, new.rivals), new)
            alike[key] = replace(old, cost=old.cost + cost, risk=old.risk + lost_risk)
        yield from (overlap for overlap in alike.values() if overlap.cost or overlap.risk)

    def _is_contested(self, task: str) -> bool:
        has_defects, is_shared = any(rates[task] for rates in self.rates.values()), len(self.checkers[task]) > 1
        if task in self.certain:
            return is_shared and has_defects and self.line.repeat_checks
        return has_defects or (is_shared and not self.line.repeat_checks)

    def _alone(self, test: Inspection) -> tuple[float, dict[str, float]]:
        """The test's gain, and its position cost for each task."""
        line, instance = self.line, self.instance
        repair, ancestors = repair_cost(line, test, self.certain), instance.ancestors[instance.number_of_test[test.id]]
        forced = sum(
            cost for task, cost in test.position_costs.items() if ancestors >> instance.number_of_task[task] & 1
        )
        terms, position = [-expected_test_cost(line, test)], dict.fromkeys(test.position_costs, 0.0)
        for model, share in line.mix:
            found = {task: self.rates[model][task] * test.detection_of(task, model) for task in test.checks}
            chance, total = chance_of_any(found.values()), sum(found.values())
            terms += [-share * chance * repair, *(share * part * self.escapes[task] for task, part in found.items())]
            for task in (task for task, part in found.items() if part and task in self.contested):
                # One repair mends all the defects found, and the fewer there are, the more each costs.
                margin = self.escapes[task] - chance / total * (repair + forced)
                terms.append(share * found[task] * max(0.0, -margin))
                self.finds[task, model].append(Find(test.id, test.detection_of(task, model), margin))
            for task, cost in test.position_costs.items():
                position[task] += 0.0 if line.task_by_id[task].is_skipped_by(model) else share * chance * cost
        return math.fsum(terms), position

    def _risk_weights(self) -> Mapping[str, float]:
        """Under these, the models' risks add up to at most 1 in any valid plan. They are chords, exact for one."""
        cap = self.line.max_defective_ppm
        if cap is None or not self.missed:
            return {}
        allowed = max(cap / 1e6 * (1 + PPM_TOLERANCE / 2), 1e-200)
        worst = {model: self._worst_chance(model) for model in self.rates}
        if math.fsum(share * worst[model] for model, share in self.line.mix) <= allowed or allowed >= 1:
            return {}
        ends = [(model, share, min(worst[model], allowed / share)) for model, share in self.line.mix]
        return {model: share * end / risk(end) / allowed if 0 < end < 1 else 0.0 for model, share, end in ends}

    def _worst_chance(self, model: str) -> float:
        """Of shipping a defect, with every option's tasks done and no test but those required."""
        left = dict(self.rates[model])
        for test in (self.line.test_by_id[test] for job in self.instance.jobs for test in job.tests):
            for task in test.checks:
                left[task] *= 1 - test.detection_of(task, model)
        return chance_of_any(rate * self.missed for rate in left.values())

    def _slope(self, task: str, model: str) -> float:
        return min(self.weights[model], _MOST_RISK / (self.rates[model][task] * self.missed or 1.0))


def priced(instance: Instance) -> Instance | None:
    """The instance with its costs and risks, or None if no choice of tests meets Max defective ppm."""
    line, defects = instance.line, Defects(instance)
    place = {task.id: number for number, task in enumerate(line.tasks)}
    figures = [_figures(defects, place, number) for number in range(len(instance.operations))]
    of_jobs, of_optionals = figures[: len(instance.jobs)], figures[len(instance.jobs) :]
    jobs = [
        replace(job, position=f["position"]) if job.tests else job
        for job, f in zip(instance.jobs, of_jobs, strict=True)
    ]
    optionals = [replace(op, **each) for op, each in zip(instance.optionals, of_optionals, strict=True)]
    risk_to_cover = -math.fsum([1.0, *(each["risk"] for each in of_jobs)]) if defects.weights else 0.0
    if risk_to_cover > math.fsum(max(0.0, op.risk) for op in optionals) + 1e-12 * risk_to_cover:
        return None
    task_costs = list(map(defects.cost_of, line.tasks))
    final_test_cost = (line.final_test_cost or 0.0) if instance.final_test else 0.0
    return replace(
        instance,
        jobs=tuple(jobs),
        optionals=tuple(optionals),
        base_cost=final_test_cost - math.fsum(each["gain"] for each in of_jobs),
        rounding=_ROUNDING * math.fsum([*task_costs, *(max(0.0, op.gain) for op in optionals)]),
        dearest=max([*task_costs, *line.equipment_costs.values()]),
        is_capped=bool(defects.weights),
        risk_to_cover=risk_to_cover,
        interacting=frozenset(test for task in defects.contested for test in defects.checkers[task]),
        overlaps=tuple(each for each in defects.overlaps() if sum(each.weights.values()) > each.room),
    )


def _figures(defects: Defects, place: Mapping[str, int], number: int) -> dict[str, Any]:
    """For the fields of an operation."""
    line, instance = defects.line, defects.instance
    op = instance.operations[number]
    tests: Sequence[Inspection] = [line.test_by_id[test] for test in op.tests]
    gains = [*(defects.gains[test] for test in op.tests), *(-defects.cost_of(line.task_by_id[t]) for t in op.tasks)]
    risks = [defects.risk_of(task) - defects.risk_of(task, test) for test in tests for task in test.checks]
    position: dict[int, float] = defaultdict(float)
    for task, cost in (item for test in op.tests for item in defects.positions[test].items()):
        if cost and instance.number_of_task[task] != number:
            position[instance.number_of_task[task]] += cost
    checked = [task for test in tests for task in test.checks if task in defects.certain]
    return {
        "position": dict(position),
        "gain": math.fsum(gains),
        "risk": math.fsum([*risks, *(-defects.risk_of(task) for task in op.tasks)]),
        "checks": mask(place[task] for task in checked if not line.repeat_checks or len(defects.checkers[task]) == 1),
    }
