"""The model as Carcano and Portioli-Staudacher print it, equation by equation and in their symbols.

It is the reference and the speed baseline, so nothing here is tightened. Only (11) is corrected.
"""
# ruff: noqa: N806

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.core as pyo

from lbq_xl.line.capacity import least_stations, station_ticks
from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.inspection import find_chance, repair_cost, risk
from lbq_xl.line.model import Line, Plan

Expression = Any


class Printed:
    def __init__(self, line: Line) -> None:
        self.line = line
        named = [task.current_station or 0 for task in line.tasks] + [rule.from_station or 0 for rule in line.rules]
        MaxW = len(line.tasks) + len(line.tests) + max(named)  # (24), and room for stations that rules leave empty
        self.model = m = pyo.ConcreteModel()
        tasks, tests = list(line.task_by_id), list(line.test_by_id)
        m.stations = pyo.RangeSet(MaxW)
        m.W = pyo.Var(m.stations, domain=pyo.Binary)
        m.Z = pyo.Var(tasks, m.stations, domain=pyo.Binary)
        m.T = pyo.Var(tests, m.stations, domain=pyo.Binary)
        m.Q = pyo.Var(tests, domain=pyo.Binary)
        m.TE = pyo.Var(tasks, domain=pyo.Binary)
        m.L = pyo.Var(tasks, domain=pyo.Binary)
        m.FT = pyo.Var(domain=pyo.Binary)
        m.Psi = pyo.Var([(i, k.id) for k in line.tests for i in k.position_costs], domain=pyo.Binary)
        m.NOP = pyo.Var(tasks, domain=pyo.NonNegativeIntegers)
        m.NTEST = pyo.Var(tests, domain=pyo.NonNegativeIntegers)
        m.rows = pyo.ConstraintList()
        for family in (_placement, _stations, _definitions, _shop_floor_rules, _limits):
            for row in family(m, line):
                if row is not True:
                    m.rows.add(row)
        self.cost = _cost(m, line) + line.move_cost * _moves(m, line)

    def plan(self, value: Callable[[Any], float]) -> Plan:
        m = self.model
        tasks, tests = ({name: j for (name, j), var in X.items() if value(var) > 0.5} for X in (m.Z, m.T))
        return Plan(tasks, tests, value(m.FT) > 0.5)

    def rule_out(self, plan: Plan) -> None:
        """Cuts off a plan that the solver's tolerance let through: an overfull station, or too few tests."""
        m, line = self.model, self.line
        overfull = [
            j for j, load in enumerate(station_ticks(line, plan), 1) if load > line.clock.ticks(line.cycle_time)
        ]
        for full, j in itertools.product(overfull, m.stations):
            load = [X[name, j] for X, at in ((m.Z, plan.tasks), (m.T, plan.tests)) for name in at if at[name] == full]
            m.rows.add(sum(load) <= len(load) - 1)
        if not overfull:
            m.rows.add(m.FT + sum(m.Q[k] for k in m.Q if k not in plan.tests) >= 1)


def _cost(m: Any, line: Line) -> Expression:
    """(1) to (7)."""
    TE, FT, L = m.TE, m.FT, m.L
    SIC = line.station_cost * sum(m.W.values())
    InC = sum(k.test_cost * m.Q[k.id] for k in line.tests) + (line.final_test_cost or 0) * FT
    EFC = sum(i.external_failure_cost * i.defect_rate * (1 - TE[i.id] - FT + L[i.id]) for i in line.tasks)
    LRC = sum(repair_cost(line, k) * m.Q[k.id] * find_chance(line, k) for k in line.tests)
    FRC = sum(i.final_repair_cost * i.defect_rate * (FT - L[i.id]) for i in line.tasks)
    TPAC = sum(CP * m.Psi[i, k.id] * find_chance(line, k) for k in line.tests for i, CP in k.position_costs.items())
    return SIC + InC + EFC + LRC + FRC + TPAC


def _placement(m: Any, line: Line) -> Iterator[Expression]:
    def done_by(v: str, j: int) -> Expression:
        return sum(m.Z[v, h] for h in range(1, j + 1))

    for i in line.tasks:
        yield sum(m.Z[i.id, j] for j in m.stations) == 1  # (8)
        yield from (m.Z[i.id, j] <= done_by(v, j) for j in m.stations for v in i.predecessors)  # (9)
    for k in line.tests:
        yield from (m.T[k.id, j] <= done_by(v, j) for j in m.stations for v in k.needs)  # (10)
        yield from (m.T[k.id, j] <= 1 - done_by(i, j) for j in m.stations for i in k.hidden_by)  # (11), per task


def _stations(m: Any, line: Line) -> Iterator[Expression]:
    n_min = least_stations([i.time for i in line.tasks], line.cycle_time)  # (23)
    for j in m.stations:
        work = [(i.time, m.Z[i.id, j]) for i in line.tasks] + [(k.time, m.T[k.id, j]) for k in line.tests]
        yield sum(t / line.cycle_time * X for t, X in work) <= m.W[j]  # (12)
        yield from (m.W[j] >= X for t, X in work if t < line.cycle_time / 1000)  # too short for (12) to open a station
        if j > 1:
            yield m.W[j] <= m.W[j - 1]  # (13)
        if j <= n_min:
            yield m.W[j] == 1


def _definitions(m: Any, line: Line) -> Iterator[Expression]:
    M = len(m.stations)
    for k in line.tests:
        yield m.Q[k.id] == sum(m.T[k.id, j] for j in m.stations)  # (14)
        yield m.NTEST[k.id] == sum(j * m.T[k.id, j] for j in m.stations)  # (15)
        yield from (M * m.Psi[i, k.id] >= m.NTEST[k.id] - m.NOP[i] for i in k.position_costs)  # (20)
    for i in line.task_by_id:
        yield m.NOP[i] == sum(j * m.Z[i, j] for j in m.stations)  # (16)
        yield m.TE[i] == sum(m.Q[k.id] for k in line.tests if i in k.checks)  # (17)
        yield m.TE[i] + m.FT - m.L[i] <= 1  # (18)
        yield -m.TE[i] - m.FT + 2 * m.L[i] <= 0  # (19)


def _shop_floor_rules(m: Any, line: Line) -> Iterator[Expression]:
    """Not in the paper, like the limits below. A line without them gets no row from here."""
    for rule in line.rules:
        if rule.kind in ("require", "forbid"):
            yield from (m.Q[k] == int(rule.kind == "require") for k in rule.tests)
            continue
        for j in m.stations:
            listed = [(m.Z[i, j], 1) for i in rule.tasks] + [(m.T[k, j], m.Q[k]) for k in rule.tests]
            if rule.kind == "together":
                yield from (a + chosen - b <= 1 for (a, _), (b, chosen) in itertools.permutations(listed, 2))
            elif rule.kind == "apart":
                yield sum(here for here, _ in listed) <= 1
            elif not (rule.from_station or 1) <= j <= (rule.to_station or j):
                yield sum(here for here, _ in listed) == 0


def _limits(m: Any, line: Line) -> Iterator[Expression]:
    if line.final_test != "optional" or line.final_test_cost is None:
        yield m.FT == int(line.final_test == "always")  # noqa: SIM300
    if line.max_stations is not None:
        yield sum(m.W.values()) <= line.max_stations
    if line.max_moves is not None:
        yield _moves(m, line) <= line.max_moves
    if line.max_defective_ppm is not None and line.max_defective_ppm < 1e6:
        allowed = risk(line.max_defective_ppm / 1e6 * (1 + PPM_TOLERANCE / 2))
        shares = {i.id: min(2, risk(i.defect_rate) / (allowed or 1e-300)) for i in line.tasks}
        yield sum(share * (1 - m.TE[i] - m.FT + m.L[i]) for i, share in shares.items()) <= 1


def _moves(m: Any, line: Line) -> Expression:
    return sum(1 - m.Z[i.id, i.current_station] for i in line.tasks if i.current_station)
