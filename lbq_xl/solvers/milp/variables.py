"""The decisions that a model's constraints speak of, in the line's own IDs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple, Self

import pyomo.core as pyo

from lbq_xl.line.capacity import station_operators
from lbq_xl.line.choices import chosen_options
from lbq_xl.line.model import Line, Plan
from lbq_xl.solvers.milp.order import as_task, as_test, operations, order_of

Expression = Any
Rows = Iterator[Expression]
Values = Callable[[Expression], float]
"""The value of each variable in one solution."""


class Term(NamedTuple):
    cost: float
    share: Expression
    is_graded: bool


class Model(ABC):
    """The plans with a number of stations in `counts`, and one of these choices of final test."""

    leeway = 3e-5
    """Loosens the rows with products, as HiGHS's presolve can lose a plan that meets one exactly. Cuts take it back."""

    def __init__(self, line: Line, counts: range, final_tests: Collection[bool]) -> None:
        self.line, self.counts, self.final_tests = line, counts, final_tests
        self.order = order_of(line)
        self.operations = self.order.operations
        self.stations = range(1, counts[-1] + 1)
        self.pyomo = pyo.ConcreteModel("LBQ")
        self.costs: list[Term] = []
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

    def staffed(self, station: int, operators: int) -> Expression:
        """1 if the station has at least so many operators."""
        if operators > self.order.most_operators:
            return 0
        return self.is_open(station) if operators == 1 else self.binary("staffed", station, operators)

    def taken(self, choice: str, option: str) -> Expression:
        return self.binary("taken", choice, option)

    def binary(self, name: str, *index: object) -> Expression:
        return self.fraction(name, *index, domain=pyo.Binary)

    def fraction(self, name: str, *index: object, domain: object = pyo.UnitInterval) -> Expression:
        """The variable of this name and index, from 0 to 1. It is made when first asked for."""
        if self.pyomo.component(name) is None:
            self.pyomo.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
        return self.pyomo.component(name)[index]

    def pay(self, cost: float, share: Expression, *, is_graded: bool = False) -> None:
        """Adds a term to (1). No term is ever negative, so a huge one cannot cancel out and swallow the others.

        In a plan, a share is either 0 or at least a half, unless it `is_graded`.
        """
        if cost and not (isinstance(share, int) and share == 0):
            self.costs.append(Term(cost, share, is_graded))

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
        """The variables keep these values."""
        for variable in self.pyomo.component_data_objects(pyo.Var):
            variable.set_value(value(variable), skip_validation=True)
        places = {op: s for op in self.operations for s in self.stations if is_set(self.at(op, s))}
        tasks = {task.id: places[op] for task in self.line.tasks if (op := as_task(task.id)) in places}
        tests = {test.id: places[op] for test in self.line.tests if (op := as_test(test.id)) in places}
        return Plan(tasks, tests, is_set(self.final_test))


def is_set(decision: Expression) -> bool:
    return bool(pyo.value(decision) > 0.5)


def stations_in(plan: Plan) -> dict[str, int]:
    return dict(zip(operations(plan.tasks, plan.tests), (*plan.tasks.values(), *plan.tests.values()), strict=True))


class Cumulative(Model):
    """A variable says whether an operation is done *by* a station, for the stations of its window.

    Branching on that splits the plans more evenly than branching on the paper's Z and T, which are differences of two.
    """

    def __init__(self, line: Line, counts: range, final_tests: Collection[bool], windows: Mapping[str, range]) -> None:
        super().__init__(line, counts, final_tests)
        self.windows = {op: windows.get(op, self.stations) for op in self.operations}
        self._by = {(op, s): self._decision(op, s) for op, window in self.windows.items() for s in window}

    def _decision(self, op: str, station: int) -> Expression:
        is_sure = station == self.windows[op][-1] and op in self.order.always_done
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

    def candidates(self, station: int) -> dict[str, Expression]:
        """`at`, for each operation that may be at the station."""
        return {op: self.at(op, station) for op, window in self.windows.items() if station in window}

    def start_from(self, plan: Plan) -> bool:
        if plan.final_test not in self.final_tests or plan.stations not in self.counts:
            return False
        stations, operators = stations_in(plan), dict(enumerate(station_operators(self.line, plan), 1))
        for variable in self.pyomo.component_data_objects(pyo.Var):
            variable.value = None
        values = [(by, 0 < stations.get(op, 0) <= s) for (op, s), by in self._by.items()]
        values.append((self.final_test, plan.final_test))
        for s in self.stations:
            values += [(self.staffed(s, r), r <= operators.get(s, 0)) for r in range(1, self.order.most_operators + 1)]
        for choice, chosen in chosen_options(self.line, plan).items():
            values += [(self.taken(choice, option), option == chosen) for option in self.line.choices[choice]]
        for variable, value in values:
            if not isinstance(variable, int):
                variable.value = int(value)
        return True
