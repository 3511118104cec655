"""The model as Carcano and Portioli-Staudacher print it, equation by equation and in their symbols.

It is the reference and the speed baseline, so nothing here is tightened. Only (11) is corrected.
"""
# ruff: noqa: N806

from collections.abc import Collection

import pyomo.core as pyo

from lbq_xl.line.capacity import least_stations
from lbq_xl.line.inspection import find_chance, repair_cost
from lbq_xl.line.model import Line
from lbq_xl.solvers.milp import rules
from lbq_xl.solvers.milp.order import as_task, as_test, operations
from lbq_xl.solvers.milp.variables import Expression, Model, Rows


class Printed(Model):
    def __init__(self, line: Line, counts: range, final_tests: Collection[bool]) -> None:
        super().__init__(line, counts, final_tests)
        self.require(eq08_11_placement, eq12_13_stations, eq14_20_definitions, *rules.FAMILIES)

    def at(self, op: str, station: int) -> Expression:
        return self.binary("Z" if op.startswith("task") else "T", op, station) if station in self.stations else 0

    def placed(self, op: str) -> Expression:
        return 1 if op.startswith("task") else self.binary("Q", op)


def eq08_11_placement(m: Printed) -> Rows:
    def done_by(v: str, j: int) -> Expression:
        return sum(m.at(v, h) for h in range(1, j + 1))

    for task in m.line.tasks:
        i = as_task(task.id)
        yield sum(m.at(i, j) for j in m.stations) == 1  # (8)
        yield from (m.at(i, j) <= done_by(v, j) for j in m.stations for v in operations(task.predecessors))  # (9)
    for test in m.line.tests:
        k = as_test(test.id)
        yield from (m.at(k, j) <= done_by(v, j) for j in m.stations for v in operations(test.needs))  # (10)
        yield from (m.at(k, j) <= 1 - done_by(i, j) for j in m.stations for i in operations(test.hidden_by))  # (11)


def eq12_13_stations(m: Printed) -> Rows:
    CT, W = m.line.cycle_time, m.is_open
    n_min = least_stations([i.time for i in m.line.tasks], CT)  # (23)
    for j in m.stations:
        work = [(min(each.time / CT, 2), m.at(op, j)) for op, each in m.operations.items()]
        yield sum(t * X for t, X in work) <= W(j)  # (12)
        yield from (W(j) >= X for t, X in work if t < 1 / 1000)  # too short for (12) to open a station
        if j > 1:
            yield W(j) <= W(j - 1)  # (13)
        if j <= n_min:
            yield W(j) == 1
        m.pay(m.line.station_cost, W(j))  # (2)


def eq14_20_definitions(m: Printed) -> Rows:
    line, M, FT = m.line, len(m.stations), m.final_test
    N = {op: m.fraction("N", op, domain=pyo.NonNegativeIntegers) for op in m.operations}  # NOP and NTEST
    yield from (N[op] == sum(j * m.at(op, j) for j in m.stations) for op in N)  # (15), (16)
    for test in line.tests:
        k, p = as_test(test.id), find_chance(line, test)
        yield m.placed(k) == sum(m.at(k, j) for j in m.stations)  # (14)
        m.pay(test.test_cost + repair_cost(line, test) * p, m.placed(k))  # (3), (5)
        for i, CP in zip(operations(test.position_costs), test.position_costs.values(), strict=True):
            yield M * m.binary("Psi", i, k) >= N[k] - N[i]  # (20)
            m.pay(CP * p, m.binary("Psi", i, k))  # (7)
    for task in line.tasks:
        TE, L = m.binary("TE", task.id), m.binary("L", task.id)
        yield sum(m.placed(as_test(k.id)) for k in line.tests if task.id in k.checks) == TE  # (17)
        yield TE + FT - L <= 1  # (18)
        yield -TE - FT + 2 * L <= 0  # (19)
        m.pay(task.external_failure_cost * task.defect_rate, 1 - TE - FT + L)  # (4)
        m.pay(task.final_repair_cost * task.defect_rate, FT - L)  # (6)
    m.pay(line.final_test_cost or 0.0, FT)  # (3)
