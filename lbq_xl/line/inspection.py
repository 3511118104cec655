"""What the chosen tests find and let through: equations (25) to (27)."""

import math
from collections.abc import Iterable

from lbq_xl.line.model import Inspection, Line, Plan, Task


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


def find_chance(line: Line, test: Inspection) -> float:
    """The chance that the test finds a defect in a unit: 1 - G_k."""
    return chance_of_any(line.task_by_id[task].defect_rate for task in test.checks)


def repair_cost(line: Line, test: Inspection) -> float:
    """Clin_k, the cost of one repair after this test: as typed, or else by (25)."""
    if test.repair_cost is not None:
        return test.repair_cost
    checked = (line.task_by_id[task] for task in test.checks)
    return derived_repair_cost(test.fixed_repair_cost, ((t.inline_repair_cost, t.defect_rate) for t in checked))


def escape_cost(task: Task, final_test: bool) -> float:
    """What the task's defects cost per unit when no test in the line checks it."""
    return task.defect_rate * (task.final_repair_cost if final_test else task.external_failure_cost)


def chosen_tests(line: Line, plan: Plan) -> list[Inspection]:
    return [test for test in line.tests if test.id in plan.tests]


def unchecked_tasks(line: Line, plan: Plan) -> list[Task]:
    checked = {task for test in chosen_tests(line, plan) for task in test.checks}
    return [task for task in line.tasks if task.id not in checked]


def defective_ppm(line: Line, plan: Plan) -> float:
    """Defective units shipped per million."""
    if plan.final_test:
        return 0.0
    return 1e6 * chance_of_any(task.defect_rate for task in unchecked_tasks(line, plan))
