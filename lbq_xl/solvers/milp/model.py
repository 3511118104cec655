"""The model of record: LBQ in Pyomo, tightened, for one choice of final test and a range of station counts.

It has the same optimum as the printed model. Equation numbers are the paper's.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product
from operator import and_
from typing import Any

import pyomo.core as pyo

from lbq_xl.solvers.bounds.counting import least_position_cost, packing_weight
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.bits import mask, members, summer
from lbq_xl.solvers.problem.instance import Instance, Layout

Expression = Any


class Tightened:
    """`windows` are the stations open to each operation; there is a variable for those alone.

    A variable says whether the operation is done *by* a station. Branching on that splits the plans more evenly
    than branching on the paper's Z and T, which are differences of two.
    """

    def __init__(self, selection: Selection, stations: range, windows: Sequence[range]) -> None:
        self.selection, self.stations, self.windows = selection, stations, windows
        self.instance: Instance = replace(selection.instance, max_stations=stations[-1])
        self.model = model = pyo.ConcreteModel()
        model.by = pyo.Var([(n, s) for n, window in enumerate(windows) for s in window], domain=pyo.Binary)
        model.is_open = pyo.Var(stations[1:], domain=pyo.Binary)
        model.extra = pyo.VarList(bounds=(0, 1))
        model.rows = pyo.ConstraintList()
        self.costs: list[Expression] = [self.instance.base_cost]
        for family in _FAMILIES:
            for row in family(self):
                self._require(row)
        self.cost = pyo.quicksum(self.costs)

    def _require(self, row: Expression) -> None:
        """Narrow windows can leave a row with no variable, which Pyomo would refuse."""
        if row is not True:
            self.model.rows.add(self.model.extra.add() >= 2 if row is False else row)

    def by(self, number: int, station: int) -> Expression:
        """1 if the operation is at this station or an earlier one."""
        window = self.windows[number]
        if not window or station < window[0]:
            return 0
        if station >= window[-1] and number < len(self.instance.jobs):
            return 1
        return self.model.by[number, min(station, window[-1])]

    def at(self, number: int, station: int) -> Expression:
        """Z or T: 1 if it is at this station."""
        return self.by(number, station) - self.by(number, station - 1) if station in self.windows[number] else 0

    def past(self, number: int, station: int) -> Expression:
        """1 if it is at a later station."""
        return self.placed(number) - self.by(number, station)

    def placed(self, number: int) -> Expression:
        """Q: 1 if it is anywhere."""
        return self.by(number, self.stations[-1])

    def is_open(self, station: int) -> Expression:
        """W: 1 if the station is paid for."""
        return self.model.is_open[station] if station > self.stations[0] else 1

    def layout(self, value: Callable[[Any], float]) -> Layout:
        jobs = len(self.instance.jobs)
        return tuple(
            next((s for s in window if value(self.model.by[number, s]) > 0.5), window[-1] if number < jobs else 0)
            for number, window in enumerate(self.windows)
        )

    def start_from(self, layout: Layout) -> None:
        for (number, station), variable in self.model.by.items():
            variable.value = int(0 < layout[number] <= station)
        for station, variable in self.model.is_open.items():
            variable.value = int(station <= max(layout))

    def rule_out(self, layout: Layout) -> None:
        """Cuts off a layout that the solver's tolerance let through: an overfull station, or too few tests."""
        instance = self.instance
        loads = [[n for n, at in enumerate(layout) if at == station] for station in set(layout) - {0}]
        overfull = [load for load in loads if sum(instance.operations[n].time for n in load) > instance.cycle]
        for load in overfull:
            for station in set.intersection(*(set(self.windows[n]) for n in load)):
                self._require(sum(self.at(n, station) for n in load) <= len(load) - 1)
        if not overfull:
            self._require(sum(self.placed(n) for n, _ in instance.numbered_options if not layout[n]) >= 1)


def _assignment(m: Tightened) -> Iterator[Expression]:
    """(8) and (14), and what each option gains: (3) to (6) less the cost with no test."""
    for number, window in enumerate(m.windows):
        yield from (m.by(number, station - 1) <= m.by(number, station) for station in window[1:])
    for number, option in m.instance.numbered_options:
        m.costs.append(-option.gain * m.placed(number))


def _stations(m: Tightened) -> Iterator[Expression]:
    """(2), (12) and (13), with times as shares of the cycle, and again rounded to halves and thirds of it."""
    instance, cycle = m.instance, m.instance.cycle
    visitors = defaultdict(list)
    for number, window in enumerate(m.windows):
        for station in window:
            visitors[station].append((instance.operations[number].time, m.at(number, station)))
    for station, here in visitors.items():
        # Divided last: a row of fixed jobs is decided in Python, where 0.33 + 0.56 + 0.11 is above 1.
        yield sum(time * at for time, at in here) / cycle <= m.is_open(station)
        for k in (1, 2):
            weights = [(packing_weight(time, cycle, k), at) for time, at in here]
            if sum(weight for weight, _ in weights) > k * cycle:
                yield sum(weight * at for weight, at in weights if weight) / cycle <= k * m.is_open(station)
        if station > m.stations[0]:
            yield from (at <= m.is_open(station) for time, at in here if time < cycle / 1000)
    for station in m.stations[1:]:
        yield m.is_open(station) <= m.is_open(station - 1)
    m.costs.append(instance.station_cost * (m.stations[0] + sum(map(m.is_open, m.stations[1:]))))


def _precedence(m: Tightened) -> Iterator[Expression]:
    """(9) and (10), cumulative: for direct links, and for jobs with too much between to share the station."""
    instance, ancestors = m.instance, m.instance.ancestors
    time_of = summer([job.time for job in instance.jobs])
    behind: list[int] = []  # for each operation, the jobs known to be at an earlier station
    for number, op in enumerate(instance.operations):
        known = indirect = strict = 0
        for before in members(op.after):
            known |= behind[before]
            indirect |= ancestors[before]
        near = list(members(ancestors[number] & ~known))
        for job in reversed(near):
            between = mask(other for other in near if ancestors[other] >> job & 1)
            if not known >> job & 1 and time_of(between | 1 << job) + op.time > instance.cycle:
                strict |= 1 << job
                known |= ancestors[job] | 1 << job
        behind.append(known)
        for lag, jobs in ((1, strict), (0, op.after & ~indirect & ~known)):
            for before, station in product(members(jobs), m.windows[number]):
                if station - lag < m.windows[before][-1]:
                    yield m.by(number, station) <= m.by(before, station - lag)


def _hiding(m: Tightened) -> Iterator[Expression]:
    """(11), with one row for each task that hides the test."""
    for number, option in m.instance.numbered_options:
        for hider in members(option.hiders):
            for station in m.windows[number]:
                if station >= m.windows[hider][0]:
                    yield m.past(number, station - 1) + m.by(hider, station) <= 1


def _no_task_checked_twice(m: Tightened) -> Iterator[Expression]:
    """(17). Since only one of such tests is chosen, they also wait as one for the jobs that they all need."""
    instance, first = m.instance, len(m.instance.jobs)
    for columns in dict.fromkeys(map(tuple, (*m.selection.overlaps.values(), *m.selection.deadlocked_pairs))):
        if len(columns) > 1:
            yield sum(m.placed(first + column) for column in columns) <= 1
            for job in members(reduce(and_, (instance.options[column].after for column in columns))):
                for station in m.windows[job][:-1]:
                    yield sum(m.by(first + column, station) for column in columns) <= m.by(job, station)


def _position_costs(m: Tightened) -> Iterator[Expression]:
    """(7) and (20), station by station in place of a big M."""
    for number, op in enumerate(m.instance.operations):
        terms = []
        for job, cost in op.position.items() if m.windows[number] else ():
            is_earlier = m.model.extra.add()
            terms.append((cost, is_earlier))
            if m.instance.ancestors[number] >> job & 1:
                shared = {s: m.model.extra.add() for s in m.windows[number] if s in m.windows[job]}
                yield is_earlier >= m.placed(number) - sum(shared.values())
                for station, both in shared.items():
                    yield both <= m.at(number, station)
                    yield both <= m.at(job, station)
            else:
                for station in m.windows[number]:
                    if station > m.windows[job][0]:
                        yield is_earlier >= m.past(number, station - 1) + m.by(job, station - 1) - 1
        m.costs += [cost * is_earlier for cost, is_earlier in terms]
        if terms and (least := least_position_cost(m.instance, number)):
            yield sum(cost / least * is_earlier for cost, is_earlier in terms) >= (1 - 1e-9) * m.placed(number)


def _together_and_apart(m: Tightened) -> Iterator[Expression]:
    """Jobs that must be together are one job by now, and the Stations rule is in the windows."""
    for number, op in enumerate(m.instance.operations):
        for station in m.windows[number]:
            for other in members(op.apart & (1 << number) - 1):
                yield m.at(number, station) + m.at(other, station) <= 1
            for other in members(op.together):
                yield m.at(number, station) + m.placed(other) - m.at(other, station) <= 1


def _moves(m: Tightened) -> Iterator[Expression]:
    """Move cost and Max moves."""
    jobs = m.instance.jobs
    moves = sum(job.moves(s) * m.at(n, s) for n, job in enumerate(jobs) if job.current_stations for s in m.windows[n])
    m.costs.append(m.instance.move_cost * moves)
    if m.instance.max_moves is not None:
        yield moves <= m.instance.max_moves


def _defect_limit(m: Tightened) -> Iterator[Expression]:
    """Max defective ppm, in logarithms, where it is linear."""
    if m.instance.risk_to_cover:
        covered = sum(option.risk * m.placed(number) for number, option in m.instance.numbered_options)
        yield covered >= m.instance.risk_to_cover


_FAMILIES = (
    _assignment,
    _stations,
    _precedence,
    _hiding,
    _no_task_checked_twice,
    _position_costs,
    _together_and_apart,
    _moves,
    _defect_limit,
)
