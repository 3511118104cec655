"""A peer for the benchmarks: the whole model on OR-Tools' CP-SAT, but for rules, moves and Max defective ppm.

It shares no code with the package: its arithmetic is that of the tests' exhaustive search. It has a greedy first plan
as a hint, a station limit that follows from that plan's cost, station windows, and redundant rows for the totals.
"""

import itertools
import time

from ortools.sat.python import cp_model

from benchmarks.cp_sat.inspection import add_escapes, add_repairs
from benchmarks.cp_sat.placement import OutOfTimeError, Placement
from benchmarks.cp_sat.stations import add_stations
from lbq_xl import Plan
from tests.solvers import definitions

COST_UNITS = 10**9  # CP-SAT takes whole costs: this many to the first plan's
OPTIMAL_GAP = 5e-7


def solve(line, time_limit):
    """The best plan found on all cores, and a bound. The plan is the greedy one if CP-SAT finds none."""
    if line.rules or line.current_plan or line.max_defective_ppm is not None or line.goal != "least cost":
        raise ValueError("the peer takes no rules, current stations, Max defective ppm or other goal")
    deadline = time.perf_counter() + time_limit
    first = greedy_plan(line)
    scale = COST_UNITS / (definitions.cost(line, first) or 1)
    try:
        placement = Placement(line, _station_limit(line, first), deadline)
        add_stations(placement)
        add_repairs(placement, scale)
        add_escapes(placement)
    except OutOfTimeError:
        return first, 0.0
    placement.model.minimize(sum(round(scale * cost) * variable for cost, variable in placement.costs))
    placement.hint(first)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, deadline - time.perf_counter())
    solver.parameters.relative_gap_limit = OPTIMAL_GAP
    if solver.solve(placement.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return first, 0.0
    return placement.plan(solver), solver.best_objective_bound / scale


def _station_limit(line, first):
    """Tests cannot save more than the first plan loses on defects, so more stations than this cannot pay."""
    limit = min(len(line.tasks) + len(line.tests), line.max_stations or len(line.tasks) + len(line.tests))
    if line.station_cost and definitions.is_valid(line, first):
        return min(limit, int(definitions.cost(line, first) / line.station_cost + 1e-9))
    return limit


def greedy_plan(line):
    """The first options that fit and no tests, with each station filled with the longest ready task that fits."""
    stations, _ = definitions.parts_of(line)
    misfits = [task.given for task in stations.tasks.values() if not stations.allows(frozenset([task]))]
    ruled_out = {(task.choice, task.option) for task in misfits}
    taken = {
        choice: next((option for option in names if (choice, option) not in ruled_out), None)
        for choice, names in definitions.options(line).items()
    }
    done = definitions.tasks_done(line, taken)
    left = sorted((task for task in line.tasks if task.id in done), key=lambda task: -task.time)
    at = {}
    for number in itertools.takewhile(lambda _: left, range(1, len(left) + 1)):
        group = frozenset()
        while True:
            ready = (task for task in left if all(name in at or name not in done for name in task.predecessors))
            task = next((task for task in ready if _has_room(stations, group, stations.tasks[task.id])), None)
            if not task:
                break
            at[task.id], group = number, group | {stations.tasks[task.id]}
            left.remove(task)
    final_tests = [False] * (line.final_test != "always")
    final_tests += [True] * (line.final_test != "never" and line.final_test_cost is not None)
    return min((Plan(at, {}, final_test) for final_test in final_tests), key=lambda plan: definitions.cost(line, plan))


def _has_room(stations, group, task):
    larger = group | {task}
    return stations.allows(larger) and stations.needed(larger) <= max(map(stations.needed, (group, frozenset([task]))))
