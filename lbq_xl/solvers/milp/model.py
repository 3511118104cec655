"""The model of record: LBQ in Pyomo. `FAMILIES`, at the end, lists its constraints under the paper's numbers.

Each family yields its rows, and pays for its terms of the objective (1).
"""

from collections.abc import Collection, Iterator
from itertools import pairwise

from lbq_xl.line.costs import expected_repair_cost
from lbq_xl.line.inspection import escape_cost, find_chance
from lbq_xl.line.model import Line
from lbq_xl.solvers.bounds.counting import packing_weight
from lbq_xl.solvers.milp.rules import RULE_FAMILIES, unchecked
from lbq_xl.solvers.milp.variables import Cumulative, Rows, Tightening, as_task, as_test, operations
from lbq_xl.solvers.problem.features import PAPER, RULES


def model_of_record(
    line: Line, counts: range, final_tests: Collection[bool], tightening: Tightening | None = None
) -> Cumulative:
    model = Cumulative(line, counts, final_tests, tightening or Tightening())
    model.require(*FAMILIES)
    return model


def eq08_14_one_station_each(m: Cumulative) -> Rows:
    """What is done by one station is done by the next. A chosen test costs (3) and (5)."""
    for op, window in m.windows.items():
        yield from (m.by(op, s) <= m.by(op, following) for s, following in pairwise(window))
    for test in m.line.tests:
        m.pay(test.test_cost + expected_repair_cost(m.line, test), m.placed(as_test(test.id)))
    m.pay(m.line.final_test_cost or 0.0, m.final_test)


def eq09_10_precedence(m: Cumulative) -> Rows:
    for op, before, lag in _links(m):
        yield from (m.by(op, s) <= m.by(before, s - lag) for s in m.windows[op] if s - lag + 1 < m.windows[before].stop)


def _links(m: Cumulative) -> Iterator[tuple[str, str, int]]:
    """The links that no others imply, with a lag of 1 where there is too much between the two to share a station."""
    clock, order = m.line.clock, {op: place for place, op in enumerate(m.needs)}
    behind: dict[str, set[str]] = {}  # the tasks known to be at an earlier station
    for op, needs in m.needs.items():
        known = behind[op] = set().union(*(behind[before] for before in needs))
        near = sorted(m.ancestors[op] - known, key=order.__getitem__, reverse=True)
        for task in (task for task in near if task not in known):
            path = [task, op, *(other for other in near if task in m.ancestors[other])]
            if sum(clock.ticks(m.operations[each].time) for each in path) > clock.ticks(m.line.cycle_time):
                known |= m.ancestors[task] | {task}
                yield op, task, 1
        implied = known.union(*(m.ancestors[before] for before in needs))
        yield from ((op, before, 0) for before in needs if before not in implied)


def eq11_hiding(m: Cumulative) -> Rows:
    """With one row for each task that hides the test, where the paper sums over them."""
    for test in m.line.tests:
        op = as_test(test.id)
        for hider in operations(test.hidden_by):
            yield from (m.past(op, s - 1) + m.by(hider, s) <= 1 for s in m.windows[op] if s >= m.windows[hider].start)


def eq12_cycle_time(m: Cumulative) -> Rows:
    """With times as shares of the cycle, and again rounded to halves and thirds of it."""
    cycle = max(1, m.line.clock.ticks(m.line.cycle_time))
    times = {op: min(m.line.clock.ticks(each.time), 2 * cycle) for op, each in m.operations.items()}
    for s in m.stations:
        here = [(time, m.at(op, s)) for op, time in times.items() if s in m.windows[op]]
        yield sum(time / cycle * at for time, at in here) <= m.is_open(s)
        for k in (1, 2):
            weights = [(packing_weight(time, cycle, k), at) for time, at in here]
            if sum(weight for weight, _ in weights) > k * cycle:
                yield sum(weight / cycle * at for weight, at in weights if weight) <= k * m.is_open(s)
        yield from (at <= m.is_open(s) for time, at in here if time < cycle / 1000)  # too short to open a station


def eq13_stations_in_order(m: Cumulative) -> Rows:
    """Each costs (2)."""
    for s in m.stations:
        yield m.is_open(s) == 1 if s <= m.counts[0] else m.is_open(s) <= m.is_open(s - 1)
        m.pay(m.line.station_cost, m.is_open(s))


def eq17_no_task_checked_twice(m: Cumulative) -> Rows:
    """Since only one of such tests is chosen, they also wait as one for the tasks that they all need."""
    open_tests = [test for test in m.line.tests if m.windows[as_test(test.id)]]
    checkers = (tuple(as_test(test.id) for test in open_tests if task.id in test.checks) for task in m.line.tasks)
    for rivals in dict.fromkeys((*checkers, *m.tightening.deadlocked_tests)):
        if len(rivals) > 1:
            yield sum(map(m.placed, rivals)) <= 1
            for task in (task for task in m.needs[rivals[0]] if all(task in m.needs[test] for test in rivals)):
                yield from (sum(m.by(test, s) for test in rivals) <= m.by(task, s) for s in m.windows[task][:-1])


def eq18_19_unchecked_tasks(m: Cumulative) -> Rows:
    """Their defects cost (6) with the final test, and (4) without."""
    for task in m.line.tasks:
        if len(m.final_tests) == 1:
            m.pay(escape_cost(task, bool(m.final_test)), unchecked(m, task.id))
            continue
        shipped, repaired = m.fraction("shipped", as_task(task.id)), m.fraction("repaired_last", as_task(task.id))
        yield from (shipped + repaired == unchecked(m, task.id), repaired <= m.final_test, shipped <= 1 - m.final_test)
        m.pay(escape_cost(task, final_test=False), shipped)
        m.pay(escape_cost(task, final_test=True), repaired)


def eq20_test_position(m: Cumulative) -> Rows:
    """Station by station, in place of a big M. A task at an earlier station costs (7)."""
    for test in (test for test in m.line.tests if m.windows[as_test(test.id)]):
        op, chance = as_test(test.id), find_chance(m.line, test)
        costs = {as_task(task): cost * chance for task, cost in test.position_costs.items() if cost * chance}
        for task, cost in costs.items():
            m.pay(cost, m.fraction("earlier", task, op))
            yield from _is_earlier(m, task, op)
        if least := m.tightening.least_position_costs.get(op):
            paid = sum(
                min(1, max(1e-6, cost / least)) * m.fraction("earlier", task, op) for task, cost in costs.items()
            )
            yield paid >= (1 - 1e-9) * m.placed(op)


def _is_earlier(m: Cumulative, task: str, test: str) -> Rows:
    earlier = m.fraction("earlier", task, test)
    if task in m.ancestors[test]:
        shared = {s: m.fraction("beside", task, test, s) for s in m.windows[test] if s in m.windows[task]}
        yield earlier >= m.placed(test) - sum(shared.values())
        yield from (both <= m.at(op, s) for s, both in shared.items() for op in (test, task))
    else:
        later = [s for s in m.windows[test] if s > m.windows[task].start]
        yield from (earlier >= m.past(test, s - 1) + m.by(task, s - 1) - 1 for s in later)


FAMILIES = (
    eq08_14_one_station_each,
    eq09_10_precedence,
    eq11_hiding,
    eq12_cycle_time,
    eq13_stations_in_order,
    eq17_no_task_checked_twice,
    eq18_19_unchecked_tasks,
    eq20_test_position,
    *RULE_FAMILIES,
)
SUPPORTED = PAPER | RULES | {family.__name__ for family in FAMILIES}
"""A family that is named after a field of the line, or a kind of rule, declares it."""
