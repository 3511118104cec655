"""What a plan costs per unit: equations (1) to (7), and the cost of moves, equipment and tasks."""

from collections.abc import Callable
from dataclasses import dataclass
from math import fsum
from operator import attrgetter

from lbq_xl.line.capacity import equipment_cost, station_operations, station_operators
from lbq_xl.line.choices import done_ids
from lbq_xl.line.inspection import chosen_tests, final_detection, findings, repair_cost, share_getting
from lbq_xl.line.model import Inspection, Line, Plan, Task, per_line


@dataclass(frozen=True)
class Costs:
    """The terms of the cost per unit."""

    stations: float
    inspection: float
    external_failure: float
    inline_repair: float
    final_repair: float
    test_position: float
    moves: float
    equipment: float = 0.0
    task_costs: float = 0.0

    @property
    def total(self) -> float:
        return fsum(vars(self).values())


@dataclass(frozen=True)
class Term:
    """One term as users know it: its name, the paper's symbol, and its value."""

    name: str
    symbol: str
    cost: float


def terms(line: Line, costs: Costs) -> list[Term]:
    """The paper's six terms, then each of ours on which the line puts a price."""
    six = [
        Term("Stations", "SIC", costs.stations),
        Term("Inspection", "InC", costs.inspection),
        Term("External failure", "EFC", costs.external_failure),
        Term("In-line repair", "LRC", costs.inline_repair),
        Term("Final repair", "FRC", costs.final_repair),
        Term("Test position", "TPAC", costs.test_position),
    ]
    ours = [
        (Term("Moves", "MC", costs.moves), line.move_cost and line.current_plan),
        (Term("Equipment", "EQC", costs.equipment), any(line.equipment_costs.values())),
        (Term("Task costs", "TKC", costs.task_costs), _task_costs(line)),
    ]
    return [*six, *(term for term, applies in ours if applies)]


def price(line: Line, plan: Plan) -> Costs:
    done, chosen, models = done_ids(line, plan), chosen_tests(line, plan), findings(line, plan)
    operators = station_operators(line, plan)
    staffed = zip(operators, station_operations(line, plan), strict=True) if line.equipment_costs else ()
    repairs = [(test, m.model, m.share * m.find_chances[test.id]) for m in models for test in chosen]
    found, tasks = final_detection(line, plan.final_test), line.task_by_id
    final_test_cost = (line.final_test_cost or 0.0) if plan.final_test else 0.0

    def escapes(part: float, cost: Callable[[Task], float]) -> float:
        """(4) or (6), for this part of the defects that reach the end of the line."""
        return part and part * fsum([m.share * n * cost(tasks[i]) for m in models for i, n in m.left.items() if n])

    return Costs(
        stations=float(line.station_cost * sum(operators)),
        inspection=fsum([expected_test_cost(line, test) for test in chosen]) + final_test_cost,
        external_failure=escapes(1 - found, attrgetter("external_failure_cost")),
        inline_repair=fsum([n * repair_cost(line, test, done) for test, _, n in repairs]),
        final_repair=escapes(found, attrgetter("final_repair_cost")),
        test_position=fsum(
            [n * position_cost_per_repair(line, plan, test, plan.tests[test.id], model) for test, model, n in repairs]
        ),
        moves=float(line.move_cost and line.move_cost * len(moved_tasks(line, plan))),
        equipment=fsum([r * equipment_cost(line, operations) for r, operations in staffed]),
        task_costs=fsum([cost for task, cost in _task_costs(line).items() if task in done]),
    )


def expected_test_cost(line: Line, test: Inspection) -> float:
    """The test's share of (3)."""
    return test.test_cost * share_getting(line, test)


def expected_task_cost(line: Line, task: Task) -> float:
    return task.task_cost * share_getting(line, task)


@per_line
def _task_costs(line: Line) -> dict[str, float]:
    return {task.id: expected_task_cost(line, task) for task in line.tasks if task.task_cost}


def position_cost_per_repair(line: Line, plan: Plan, test: Inspection, station: int, model: str) -> float:
    """What the work done before this station adds to one of the test's repairs, in (7)."""
    earlier = [task for task in test.position_costs if plan.tasks.get(task, station) < station]
    return fsum([test.position_costs[task] for task in earlier if not line.task_by_id[task].is_skipped_by(model)])


def moved_tasks(line: Line, plan: Plan) -> list[Task]:
    """Tasks that leave their current station, or vanish. A task that has none is new, and placing it is no move."""
    return [task for task in line.tasks if task.current_station not in (None, plan.tasks.get(task.id))]
