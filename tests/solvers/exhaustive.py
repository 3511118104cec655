"""The true optimum of a tiny line, by trying every plan. It shares no code with the solvers or the checker."""

import itertools
import math
from fractions import Fraction

from lbq_xl.line.model import Plan


def exact(number):
    return Fraction(str(number))


def loads(line, plan):
    work = [Fraction(0)] * max([*plan.tasks.values(), *plan.tests.values()])
    for things, stations in ((line.tasks, plan.tasks), (line.tests, plan.tests)):
        for thing in things:
            if thing.id in stations:
                work[stations[thing.id] - 1] += exact(thing.time)
    return work


def moves(line, plan):
    return sum(task.current_station not in (None, plan.tasks[task.id]) for task in line.tasks)


def cost(line, plan):
    tasks = {task.id: task for task in line.tasks}
    total = line.station_cost * max([*plan.tasks.values(), *plan.tests.values()]) + line.move_cost * moves(line, plan)
    unchecked = dict(tasks)
    for test in line.tests:
        if test.id in plan.tests:
            checked = [unchecked.pop(name) for name in test.checks]
            finds = float(1 - math.prod(1 - Fraction(task.defect_rate) for task in checked))
            repair = test.repair_cost
            if repair is None:
                repair = test.fixed_repair_cost + sum(task.inline_repair_cost * task.defect_rate for task in checked)
            repair += sum(
                extra for name, extra in test.position_costs.items() if plan.tasks[name] < plan.tests[test.id]
            )
            total += test.test_cost + finds * repair
    if plan.final_test:
        return total + line.final_test_cost + sum(t.defect_rate * t.final_repair_cost for t in unchecked.values())
    return total + sum(t.defect_rate * t.external_failure_cost for t in unchecked.values())


def _keeps_rule(rule, plan):
    if rule.kind in ("require", "forbid"):
        return all((name in plan.tests) == (rule.kind == "require") for name in rule.tests)
    stations = [plan.tasks[name] for name in rule.tasks] + [plan.tests[k] for k in rule.tests if k in plan.tests]
    if rule.kind == "together":
        return len(set(stations)) <= 1
    if rule.kind == "apart":
        return len(set(stations)) == len(stations)
    return all((rule.from_station or 1) <= station <= (rule.to_station or station) for station in stations)


def is_valid(line, plan):
    chosen = [test for test in line.tests if test.id in plan.tests]
    checked = [name for test in chosen for name in test.checks]
    at = plan.tasks
    final_tests = {"optional": (False, line.final_test_cost is not None), "always": (True,), "never": (False,)}
    if not (
        len(checked) == len(set(checked))
        and plan.final_test in final_tests[line.final_test]
        and all(at[before] <= at[task.id] for task in line.tasks for before in task.predecessors)
        and all(at[name] <= plan.tests[test.id] for test in chosen for name in (*test.checks, *test.predecessors))
        and all(at[name] > plan.tests[test.id] for test in chosen for name in test.hidden_by)
        and all(_keeps_rule(rule, plan) for rule in line.rules)
        and (line.max_moves is None or moves(line, plan) <= line.max_moves)
    ):
        return False
    work = loads(line, plan)
    good = 1 if plan.final_test else math.prod(1 - exact(t.defect_rate) for t in line.tasks if t.id not in checked)
    return (
        (math.isinf(line.cycle_time) or max(work) <= exact(line.cycle_time))
        and len(work) <= (line.max_stations or len(work))
        and (line.max_defective_ppm is None or (1 - good) * 10**6 <= exact(line.max_defective_ppm))
    )


def valid_plans(line):
    """Every valid plan, but for those with a pointless empty station after the last one named anywhere."""
    named = max([0, *(t.current_station or 0 for t in line.tasks), *(r.from_station or 0 for r in line.rules)])
    stations = range(1, min(line.max_stations or 99, named + len(line.tasks) + len(line.tests)) + 1)
    for tasks in _task_stations(line, stations, named, {}):
        last = max(named, *tasks.values()) + len(line.tests)
        places = [
            [None]
            + [
                station
                for station in stations[:last]
                if all(tasks[name] <= station for name in test.checks)
                and all(tasks[name] > station for name in test.hidden_by)
            ]
            for test in line.tests
        ]
        for choice in itertools.product(*places):
            used = {*tasks.values(), *filter(None, choice)}
            if used.issuperset(range(named + 1, max(used))):
                tests = {test.id: station for test, station in zip(line.tests, choice, strict=True) if station}
                yield from (plan for final in (False, True) if is_valid(line, plan := Plan(tasks, tests, final)))


def _task_stations(line, stations, named, placed):
    """The tasks must be listed after their predecessors."""
    gaps = len(set(range(named + 1, max(placed.values(), default=0))) - set(placed.values()))
    if gaps > len(line.tasks) - len(placed) + len(line.tests):
        return
    if len(placed) == len(line.tasks):
        yield placed
        return
    task = line.tasks[len(placed)]
    for station in stations[max((placed[before] for before in task.predecessors), default=1) - 1 :]:
        load = task.time + sum(other.time for other in line.tasks if placed.get(other.id) == station)
        if load <= line.cycle_time + 1e-9:
            yield from _task_stations(line, stations, named, {**placed, task.id: station})
