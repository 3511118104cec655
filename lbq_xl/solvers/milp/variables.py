"""The decisions that a model's constraints speak of, in the line's own IDs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import pyomo.core as pyo

from lbq_xl.line.model import Inspection, Line, Plan, Task
from lbq_xl.line.precedence import task_order

Expression = Any
Rows = Iterator[Expression]
Values = Callable[[Expression], float]
"""The value of each variable in one solution."""


def operations(tasks: Iterable[str] = (), tests: Iterable[str] = ()) -> list[str]:
    """The names of these in a model. A task and a test may have the same ID."""
    return [*map(as_task, tasks), *map(as_test, tests)]


def as_task(name: str) -> str:
    return f"task {name}"


def as_test(name: str) -> str:
    return f"test {name}"


def station_limit(line: Line) -> int:
    """(24), and room for the stations that a rule or today's line makes it pay to leave empty."""
    named = [task.current_station or 0 for task in line.tasks] + [rule.from_station or 0 for rule in line.rules]
    enough = len(line.tasks) + len(line.tests) + max(named)
    return min(enough, line.max_stations or enough)


@dataclass(frozen=True)
class Tightening:
    """What is known to hold for some cheapest plan. An operation with no window may be at any station."""

    windows: Mapping[str, range] = field(default_factory=dict)
    least_position_costs: Mapping[str, float] = field(default_factory=dict)
    deadlocked_tests: Collection[tuple[str, ...]] = ()


class Model(ABC):
    """The plans with a number of stations in `counts`, and one of these choices of final test."""

    def __init__(self, line: Line, counts: range, final_tests: Collection[bool]) -> None:
        self.line, self.counts, self.final_tests = line, counts, final_tests
        self.stations = range(1, counts[-1] + 1)
        self.operations: dict[str, Task | Inspection] = dict(
            zip(operations(line.task_by_id, line.test_by_id), (*line.tasks, *line.tests), strict=True)
        )
        self.pyomo = pyo.ConcreteModel("LBQ")
        self.costs: list[tuple[float, Expression]] = []
        self.final_test = self.binary("final_test") if len(final_tests) > 1 else int(True in final_tests)

    @abstractmethod
    def at(self, op: str, station: int) -> Expression:
        """Z or T: 1 if the operation is at this station."""

    @abstractmethod
    def placed(self, op: str) -> Expression:
        """Q: 1 if it is anywhere."""

    def is_open(self, station: int) -> Expression:
        """W: 1 if the station is paid for."""
        return self.binary("open", station)

    def binary(self, name: str, *index: object) -> Expression:
        return self.fraction(name, *index, domain=pyo.Binary)

    def fraction(self, name: str, *index: object, domain: object = pyo.UnitInterval) -> Expression:
        """The variable of this name and index, from 0 to 1. It is made when first asked for."""
        if self.pyomo.component(name) is None:
            self.pyomo.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
        return self.pyomo.component(name)[index]

    def pay(self, cost: float, share: Expression) -> None:
        """Adds a term to (1). No term is ever negative, so a huge one cannot cancel out and swallow the others."""
        if cost:
            self.costs.append((cost, share))

    def require(self, *families: Callable[[Self], Rows]) -> None:
        """Adds each family's rows to the constraint of its name. Pyomo would refuse a row with no variable."""
        for family in families:
            if self.pyomo.component(family.__name__) is None:
                self.pyomo.add_component(family.__name__, pyo.ConstraintList())
            for row in family(self):
                if row is not True:
                    self.pyomo.component(family.__name__).add(self.binary("never") >= 2 if row is False else row)

    def start_from(self, plan: Plan) -> bool:
        """Gives the variables this plan's values, if the model has a use for them."""
        return False

    def plan(self, value: Values) -> Plan:
        for variable in self.pyomo.component_data_objects(pyo.Var):
            variable.set_value(value(variable), skip_validation=True)
        places = {op: s for op in self.operations for s in self.stations if pyo.value(self.at(op, s)) > 0.5}
        tasks = {task.id: places[op] for task in self.line.tasks if (op := as_task(task.id)) in places}
        tests = {test.id: places[op] for test in self.line.tests if (op := as_test(test.id)) in places}
        return Plan(tasks, tests, pyo.value(self.final_test) > 0.5)


def stations_in(plan: Plan) -> dict[str, int]:
    return dict(zip(operations(plan.tasks, plan.tests), (*plan.tasks.values(), *plan.tests.values()), strict=True))


class Cumulative(Model):
    """A variable says whether an operation is done *by* a station.

    Branching on that splits the plans more evenly than branching on the paper's Z and T, which are differences of two.
    """

    def __init__(self, line: Line, counts: range, final_tests: Collection[bool], tightening: Tightening) -> None:
        super().__init__(line, counts, final_tests)
        self.tightening = tightening
        self.windows = {op: tightening.windows.get(op, self.stations) for op in self.operations}
        self._by = {(op, s): self._decision(op, s) for op, window in self.windows.items() for s in window}

    def _decision(self, op: str, station: int) -> Expression:
        is_sure = station == self.windows[op][-1] and isinstance(self.operations[op], Task)
        return 1 if is_sure else self.binary("by", op, station)

    def by(self, op: str, station: int) -> Expression:
        """1 if the operation is at this station or an earlier one."""
        return self._by.get((op, min(station, self.windows[op].stop - 1)), 0)

    def at(self, op: str, station: int) -> Expression:
        return self.by(op, station) - self.by(op, station - 1) if station in self.windows[op] else 0

    def past(self, op: str, station: int) -> Expression:
        """1 if it is at a later station."""
        return self.placed(op) - self.by(op, station)

    def placed(self, op: str) -> Expression:
        return self.by(op, self.stations[-1])

    @cached_property
    def needs(self) -> dict[str, list[str]]:
        """The tasks that each operation directly follows, each after those that it lists."""
        tasks = {as_task(task): operations(self.line.task_by_id[task].predecessors) for task in task_order(self.line)}
        return tasks | {as_test(test.id): operations(test.needs) for test in self.line.tests}

    @cached_property
    def ancestors(self) -> dict[str, set[str]]:
        """For each operation, every task that cannot be at a later station."""
        found: dict[str, set[str]] = {}
        for op, needs in self.needs.items():
            found[op] = set(needs).union(*(found[before] for before in needs))
        return found

    def start_from(self, plan: Plan) -> bool:
        if plan.final_test not in self.final_tests or plan.stations not in self.counts:
            return False
        stations = stations_in(plan)
        for variable in self.pyomo.component_data_objects(pyo.Var):
            variable.value = None
        for (op, station), variable in self._by.items():
            if not isinstance(variable, int):
                variable.value = int(0 < stations.get(op, 0) <= station)
        for station in self.stations:
            self.is_open(station).value = int(station <= plan.stations)
        return True
