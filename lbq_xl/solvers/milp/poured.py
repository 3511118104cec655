"""A relaxation of the model of record, in which work can be poured between stations. It chooses but does not place."""

from collections.abc import Collection

import pyomo.core as pyo

from lbq_xl.line.model import Line
from lbq_xl.solvers.milp import inspection, placement, rules
from lbq_xl.solvers.milp.capacity import shares_of_limit
from lbq_xl.solvers.milp.order import as_test
from lbq_xl.solvers.milp.tightening import barred_tests, least_earlier
from lbq_xl.solvers.milp.variables import Expression, Model, Rows


class Poured(Model):
    """Its `plan` has all that it chooses at one station, and `count` is its number of stations."""

    def __init__(self, line: Line, counts: range, final_tests: Collection[bool]) -> None:
        super().__init__(line, counts, final_tests)
        self.stations = range(1, 2)
        self.count = self.fraction("station_count", domain=pyo.PositiveIntegers)
        self.require(
            total_work,
            placement.one_option_each,
            inspection.eq03_chosen_tests,
            inspection.eq17_no_task_checked_twice,
            inspection.eq18_19_escapes,
            inspection.one_order_of_tests,
            inspection.eq05_07_repairs,
            rules.require,
            rules.max_defective_ppm,
        )
        for test in line.tests:
            op = as_test(test.id)
            self.pay(least_earlier(line, op, inspection.least_position_costs(line, test)), self.placed(op))

    def at(self, op: str, station: int) -> Expression:
        return self.placed(op)

    def placed(self, op: str) -> Expression:
        return 1 if op in self.order.always_done else 0 if op in barred_tests(self.line) else self.binary("Q", op)

    def keep_to(self, counts: range) -> None:
        self.count.bounds = counts[0], counts[-1]


def total_work(m: Poured) -> Rows:
    """The line as a whole has operators and room enough, and one set of each kind of equipment that it needs."""
    line, pace, most = m.line, m.order.pace, m.order.most_operators
    operators = m.fraction("operator_count", domain=pyo.PositiveIntegers)
    m.pay(line.station_cost, operators)
    yield from (m.count <= operators, operators <= most * m.count, operators <= (line.max_operators or most * m.count))

    def total(amounts: dict[str, float]) -> Expression:
        return sum(min(amount, 2 * most) * m.placed(op) for op, amount in amounts.items() if amount)

    cycle = max(1, *(pace.most_weighted_ticks(r) / r for r in range(1, most + 1)))
    yield total({op: ticks / cycle for op, ticks in m.order.ticks.items()}) <= operators
    for number in range(len(line.shares)) if len(line.shares) > 1 else ():
        yield total({op: float(load.ticks[number] / pace.ceiling) for op, load in m.order.loads.items()}) <= operators
    yield from (total(shares_of_limit(m, name)) <= m.count for name in line.limits)
    for op, work in m.operations.items():
        yield from (m.placed(op) <= m.fraction("equipped", kind) for kind in work.equipment)
    for kind, cost in line.equipment_costs.items():
        m.pay(cost, m.fraction("equipped", kind))
