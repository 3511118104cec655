"""A peer for the benchmarks: LBQ on OR-Tools' CP-SAT, for lines without shop-floor rules.

It shares no code with the solvers. It has a greedy first plan as a hint, a station limit that follows from that
plan's cost, station windows, and a redundant row for the total time.
"""

import math
import time

from ortools.sat.python import cp_model

from lbq_xl.line.costs import expected_repair_cost, price
from lbq_xl.line.inspection import escape_cost, find_chance
from lbq_xl.line.model import Plan
from lbq_xl.line.precedence import task_order, tests_that_never_run
from lbq_xl.line.results import OPTIMAL_GAP, Result

COST_UNITS = 10**9  # CP-SAT takes whole costs: this many to the first plan's


def solve(line, time_limit):
    """The best plan found on all cores, which is the greedy one if CP-SAT finds none."""
    began = time.perf_counter()
    first = greedy_plan(line)
    peer = Peer(line, first)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, time_limit - (time.perf_counter() - began))
    solver.parameters.relative_gap_limit = OPTIMAL_GAP / 2
    is_found = solver.solve(peer.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    plan = peer.plan(solver) if is_found else first
    bound = solver.best_objective_bound / peer.scale if is_found else 0.0
    return Result(line, plan, bound, time.perf_counter() - began, "CP-SAT", "CP-SAT")


def greedy_plan(line):
    """No tests, and each station filled with the longest ready task that fits."""
    stations, left, station, idle = {}, list(line.tasks), 0, -1
    while left:
        ready = [t for t in left if line.clock.ticks(t.time) <= idle and all(p in stations for p in t.predecessors)]
        if ready:
            task = max(ready, key=lambda task: task.time)
            stations[task.id], idle = station, idle - line.clock.ticks(task.time)
            left.remove(task)
        else:
            station, idle = station + 1, line.clock.ticks(line.cycle_time)
    choices = [False, True] if line.final_test_cost is not None else [False]
    return min((Plan(stations, {}, final_test) for final_test in choices), key=lambda plan: price(line, plan).total)


class Peer:
    def __init__(self, line, first):
        self.line, self.model = line, cp_model.CpModel()
        self.cycle = line.clock.ticks(line.cycle_time)
        self.ticks = {task.id: line.clock.ticks(task.time) for task in line.tasks}
        self.scale = COST_UNITS / price(line, first).total
        # Tests cannot save more than the first plan loses on defects, so more stations than this cannot pay.
        self.limit = min(len(line.tasks) + len(line.tests), int(price(line, first).total / line.station_cost))
        self.stations = self.model.new_int_var(math.ceil(sum(self.ticks.values()) / self.cycle), self.limit, "")
        self.final_test = self.model.new_bool_var("")
        self.loads = {station: [] for station in range(1, self.limit + 1)}
        self.costs = [(line.station_cost, self.stations), (line.final_test_cost or 0, self.final_test)]
        self.task_at, self.test_at, self.chosen = {}, {}, {}
        self.add_tasks()
        self.add_tests()
        self.add_loads()
        self.add_escapes()
        self.model.minimize(sum(round(self.scale * cost) * variable for cost, variable in self.costs))
        self.add_hint(first)

    def place(self, ticks, window, is_chosen):
        """A station number, tied to one Boolean for each station of the window."""
        station = self.model.new_int_var(window[0], window[-1], "")
        there = {number: self.model.new_bool_var("") for number in window}
        self.model.add(sum(there.values()) == is_chosen)
        for number, is_there in there.items():
            self.model.add(station == number).only_enforce_if(is_there)
            if is_chosen is True:
                self.model.add(station != number).only_enforce_if(~is_there)
            self.loads[number].append(ticks * is_there)
        return station

    def span(self, tasks, ticks=0):
        return max(1, math.ceil((sum(self.ticks[task] for task in tasks) + ticks) / self.cycle))

    def add_tasks(self):
        order = task_order(self.line)
        self.up_to, from_on = {task: {task} for task in order}, {task: {task} for task in order}
        for task in order:
            self.up_to[task].update(*(self.up_to[before] for before in self.line.task_by_id[task].predecessors))
            for earlier in self.up_to[task]:
                from_on[earlier].add(task)
        for task in order:
            tail = self.span(from_on[task])
            at = self.place(self.ticks[task], range(self.span(self.up_to[task]), self.limit + 2 - tail), True)
            self.model.add(at + tail - 1 <= self.stations)
            for before in self.line.task_by_id[task].predecessors:
                self.model.add(self.task_at[before] <= at)
            self.task_at[task] = at

    def add_tests(self):
        line, model, never_run = self.line, self.model, tests_that_never_run(self.line)
        for test in line.tests:
            ticks = line.clock.ticks(test.time)
            window = range(self.span(set().union(*(self.up_to[task] for task in test.needs)), ticks), self.limit + 1)
            if test.id in never_run or not window:
                continue
            chosen = self.chosen[test.id] = model.new_bool_var("")
            at = self.test_at[test.id] = self.place(ticks, window, chosen)
            self.costs.append((test.test_cost + expected_repair_cost(line, test), chosen))
            model.add(at == window[0]).only_enforce_if(~chosen)
            model.add(at <= self.stations).only_enforce_if(chosen)
            for task in test.needs:
                model.add(self.task_at[task] <= at).only_enforce_if(chosen)
            for task in test.hidden_by:
                model.add(at < self.task_at[task]).only_enforce_if(chosen)
            for task, cost in test.position_costs.items():
                pays = model.new_bool_var("")
                model.add(at <= self.task_at[task]).only_enforce_if(chosen, ~pays)
                self.costs.append((cost * find_chance(line, test), pays))

    def add_loads(self):
        for load in self.loads.values():
            self.model.add(sum(load) <= self.cycle)
        testing = sum(self.line.clock.ticks(self.line.test_by_id[test].time) * q for test, q in self.chosen.items())
        self.model.add(sum(self.ticks.values()) + testing <= self.cycle * self.stations)

    def add_escapes(self):
        """Each task is checked by one test, or left to the final test, or shipped unchecked."""
        model = self.model
        if self.line.final_test_cost is None:
            model.add(self.final_test == 0)
        for task in self.line.tasks:
            late, shipped = model.new_bool_var(""), model.new_bool_var("")
            checkers = [chosen for test, chosen in self.chosen.items() if task.id in self.line.test_by_id[test].checks]
            model.add_exactly_one(late, shipped, *checkers)
            model.add_implication(late, self.final_test)
            model.add_implication(shipped, ~self.final_test)
            self.costs += [(escape_cost(task, True), late), (escape_cost(task, False), shipped)]

    def add_hint(self, plan):
        for task, station in plan.tasks.items():
            self.model.add_hint(self.task_at[task], station)
        for chosen in self.chosen.values():
            self.model.add_hint(chosen, False)
        self.model.add_hint(self.final_test, plan.final_test)

    def plan(self, solver):
        return Plan(
            {task: solver.value(at) for task, at in self.task_at.items()},
            {test: solver.value(at) for test, at in self.test_at.items() if solver.value(self.chosen[test])},
            bool(solver.value(self.final_test)),
        )
