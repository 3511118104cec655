"""What the chosen tests find and let through: equations (25) to (27), for tests that may miss and overlap.

`done` is always the IDs of the tasks that are done, as `choices.done_ids` gives them.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass

from lbq_xl.line.choices import done_ids
from lbq_xl.line.model import Inspection, Line, Plan, Task, Work, per_line


def chance_of_any(chances: Iterable[float]) -> float:
    """The chance that at least one of these independent things goes wrong: (26), and one minus (27).

    Summed as logarithms, so that rates of a few parts per million keep their digits.
    """
    return abs(math.expm1(-math.fsum(map(risk, chances))))


def risk(chance: float) -> float:
    """Minus the logarithm of the yield: unlike chances, risks add up."""
    return math.inf if chance >= 1 else -math.log1p(-chance)


def derived_repair_cost(fixed_cost: float, costs_and_rates: Iterable[tuple[float, float]]) -> float:
    """Equation (25), from the in-line repair cost and the defect rate of each task checked."""
    return fixed_cost + math.fsum(cost * rate for cost, rate in costs_and_rates)


def share_getting(line: Line, work: Work) -> float:
    """The share of units whose model does not skip this task or test."""
    if 0 not in work.model_times.values():
        return 1.0
    return math.fsum(share for model, share in line.mix if not work.is_skipped_by(model))


@per_line
def defect_rates(line: Line) -> Mapping[str, Mapping[str, float]]:
    """For each model, each task's defect rate."""
    return {model: {task.id: task.defect_rate_for(model) for task in line.tasks} for model in line.shares}


@per_line
def mean_defect_rates(line: Line) -> Mapping[str, float]:
    """Each task's defect rate, weighted by share."""
    rates = defect_rates(line)
    if len(rates) == 1:
        return next(iter(rates.values()))
    return {task: math.fsum(share * rates[model][task] for model, share in line.mix) for task in line.task_by_id}


def find_chance(line: Line, test: Inspection) -> float:
    """The share of units in which the test finds a defect, if all its tasks are done and no test is before it."""
    rates = defect_rates(line)
    return math.fsum(
        share * chance_of_any(rates[model][task] * test.detection_of(task, model) for task in test.checks)
        for model, share in line.mix
    )


def repair_cost(line: Line, test: Inspection, done: Container[str] | None = None) -> float:
    """Clin_k, the cost of one repair after this test: as typed, or else by (25). No `done` means every task."""
    if test.repair_cost is not None:
        return test.repair_cost
    rates, tasks = mean_defect_rates(line), line.task_by_id
    checked = [(tasks[i].inline_repair_cost, rates[i]) for i in test.checks if done is None or i in done]
    return derived_repair_cost(test.fixed_repair_cost, checked)


def turn_in_station(line: Line, test: Inspection, done: Container[str] | None = None) -> tuple[float, str]:
    """Sorts the tests of one station as a unit meets them: the lower repair cost first, and then by ID."""
    return float(f"{repair_cost(line, test, done):.12g}"), test.id  # costs that differ by rounding alone are a tie


def chosen_tests(line: Line, plan: Plan) -> list[Inspection]:
    return [test for test in line.tests if test.id in plan.tests]


def overlapping_tests(line: Line) -> set[str]:
    """The tests on offer that check a task that another checks too."""
    checks = Counter(task for test in line.tests for task in test.checks)
    return {test.id for test in line.tests if any(checks[task] > 1 for task in test.checks)}


def tests_in_order(line: Line, plan: Plan) -> list[Inspection]:
    """The chosen tests as a unit meets them."""
    done = done_ids(line, plan)
    return sorted(chosen_tests(line, plan), key=lambda test: (plan.tests[test.id], turn_in_station(line, test, done)))


def final_detection(line: Line, final_test: bool) -> float:
    """f: the share of the defects left at the end of the line that are found there."""
    return line.final_test_detection if final_test else 0.0


def cost_per_escape(line: Line, task: Task, final_test: bool) -> float:
    """What one of the task's defects costs on average, once it has passed every test in the line."""
    found = final_detection(line, final_test)
    return found * task.final_repair_cost + (1 - found) * task.external_failure_cost


@dataclass(frozen=True)
class Findings:
    """What becomes of the defects of one model. All figures are chances for one unit of that model.

    `found` is by test and then by task, and `left` is what reaches the end of the line, by task that is done.
    """

    model: str
    share: float
    found: Mapping[str, Mapping[str, float]]
    find_chances: Mapping[str, float]
    left: Mapping[str, float]


def findings(line: Line, plan: Plan) -> list[Findings]:
    """Follows a unit of each model down the line."""
    done = done_ids(line, plan)
    tests = tests_in_order(line, plan) if line.repeat_checks else chosen_tests(line, plan)
    all_models = []
    for model, share in line.mix:
        rates = defect_rates(line)[model]
        left = {task: rate for task, rate in rates.items() if task in done} if line.choices else dict(rates)
        # Without repeat checks, only today's line can check a task twice. As in (5), both tests then pay repairs.
        met = left if line.repeat_checks else rates
        found: dict[str, dict[str, float]] = {}
        for test in tests:
            found[test.id] = here = {}
            for task in () if test.is_skipped_by(model) else test.checks:
                if task in left:
                    detection = test.detection.get(task, 1.0)
                    here[task] = met[task] * detection
                    left[task] *= 1 - detection
        chances = {test: chance_of_any(here.values()) for test, here in found.items()}
        all_models.append(Findings(model, share, found, chances, left))
    return all_models


def defective_ppm(line: Line, plan: Plan) -> float:
    """Defective units shipped per million."""
    missed = 1 - final_detection(line, plan.final_test)
    if not missed:
        return 0.0
    models = findings(line, plan)
    return 1e6 * math.fsum(m.share * chance_of_any([left * missed for left in m.left.values() if left]) for m in models)


def first_pass_yield(line: Line, plan: Plan) -> float:
    """The share of units on which no test, the final one included, finds a defect."""
    missed, rates = 1 - final_detection(line, plan.final_test), defect_rates(line)
    return 1 - math.fsum(
        m.share * chance_of_any(rates[m.model][task] - left * missed for task, left in m.left.items())
        for m in findings(line, plan)
    )
