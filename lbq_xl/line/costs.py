"""What a plan costs per unit: equations (1) to (7), and the cost of moving tasks."""

from dataclasses import astuple, dataclass
from math import fsum

from lbq_xl.line.inspection import chosen_tests, escape_cost, find_chance, repair_cost, unchecked_tasks
from lbq_xl.line.model import Inspection, Line, Plan, Task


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

    @property
    def total(self) -> float:
        return fsum(astuple(self))


@dataclass(frozen=True)
class Term:
    """One term as users know it: its name, the paper's symbol, and its value."""

    name: str
    symbol: str
    cost: float


def terms(line: Line, costs: Costs) -> list[Term]:
    """The paper's six terms, then Moves if the line puts a price on them."""
    six = [
        Term("Stations", "SIC", costs.stations),
        Term("Inspection", "InC", costs.inspection),
        Term("External failure", "EFC", costs.external_failure),
        Term("In-line repair", "LRC", costs.inline_repair),
        Term("Final repair", "FRC", costs.final_repair),
        Term("Test position", "TPAC", costs.test_position),
    ]
    return [*six, Term("Moves", "MC", costs.moves)] if line.move_cost and line.current_plan else six


def price(line: Line, plan: Plan) -> Costs:
    chosen = chosen_tests(line, plan)
    escapes = fsum(escape_cost(task, plan.final_test) for task in unchecked_tasks(line, plan))
    final_test_cost = (line.final_test_cost or 0.0) if plan.final_test else 0.0
    return Costs(
        stations=float(line.station_cost * plan.stations),
        inspection=fsum(test.test_cost for test in chosen) + final_test_cost,
        external_failure=0.0 if plan.final_test else escapes,
        inline_repair=fsum(expected_repair_cost(line, test) for test in chosen),
        final_repair=escapes if plan.final_test else 0.0,
        test_position=fsum(position_cost(line, plan, test, plan.tests[test.id]) for test in chosen),
        moves=float(line.move_cost * len(moved_tasks(line, plan))),
    )


def expected_repair_cost(line: Line, test: Inspection) -> float:
    """The test's share of (5)."""
    return repair_cost(line, test) * find_chance(line, test)


def position_cost(line: Line, plan: Plan, test: Inspection, station: int) -> float:
    """The test's share of (7) if it stands at this station."""
    earlier = (cost for task, cost in test.position_costs.items() if plan.tasks.get(task, station) < station)
    return fsum(earlier) * find_chance(line, test)


def moved_tasks(line: Line, plan: Plan) -> list[Task]:
    """Tasks that leave their current station. A task that has none is new, and placing it is no move."""
    return [task for task in line.tasks if task.current_station not in (None, plan.tasks.get(task.id))]
