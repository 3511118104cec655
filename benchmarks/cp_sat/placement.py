"""Which tasks are done and which tests chosen, and the station of each."""

import graphlib
import itertools
import math
import time

from ortools.sat.python import cp_model

from lbq_xl import Plan
from tests.solvers import definitions


class OutOfTimeError(Exception):
    """The time limit passed while the model was being built."""


class Placement:
    """`used`, `at` and `there` are by operation: whether it is in the plan, its station, and a Boolean by station."""

    def __init__(self, line, limit, deadline):
        self.line, self.limit, self.deadline = line, limit, deadline
        self.model, (self.stations, self.way) = cp_model.CpModel(), definitions.parts_of(line)
        model, self.tasks = self.model, self.stations.tasks
        self.options = definitions.options(line)
        self.taken = {(choice, name): self.flag() for choice, names in self.options.items() for name in names}
        for choice, names in self.options.items():
            model.add_exactly_one(self.taken[choice, name] for name in names)
        self.always = {name for name, task in self.tasks.items() if task.given.choice is None}
        self.work = {name: float(self.stations.load([task])) for name, task in self.tasks.items()}
        self.last, self.final_test = model.new_int_var(self.span(self.always), limit, ""), self.flag()
        self.costs = [(line.final_test_cost or 0, self.final_test)]
        if line.final_test != "optional" or line.final_test_cost is None:
            model.add(self.final_test == (line.final_test == "always"))
        self.used, self.at, self.there, self.tests = {}, {}, {}, []
        self._add_tests(self._add_tasks())

    def flag(self):
        if time.perf_counter() > self.deadline:
            raise OutOfTimeError
        return self.model.new_bool_var("")

    def share_getting(self, operation):
        return float(sum(itertools.compress(self.stations.shares, operation.gets)))

    def ways(self, tasks):
        """Each way to settle the choices that these tasks belong to: its options, and the line with them."""
        choices = sorted({self.tasks[name].given.choice for name in tasks} - {None})
        for names in itertools.product(*map(self.options.get, choices)):
            taken = dict(zip(choices, names, strict=True))
            yield set(taken.items()), self.way(definitions.tasks_done(self.line, taken))

    def span(self, tasks, more=0):
        """The fewest stations that have time for these tasks."""
        room = self.line.cycle_time * self.line.max_operators_per_station
        return max(1, math.ceil((sum(map(self.work.get, tasks)) + more) / room - 1e-9))

    def _place(self, operation, window, is_used):
        station = self.at[operation] = self.model.new_int_var(window[0], window[-1], "")
        self.used[operation], self.there[operation] = is_used, {number: self.flag() for number in window}
        self.model.add(sum(self.there[operation].values()) == is_used)
        for number, is_there in self.there[operation].items():
            self.model.add(station == number).only_enforce_if(is_there)
            if is_used is True:
                self.model.add(station != number).only_enforce_if(~is_there)
        if is_used is not True:
            self.model.add(station == window[0]).only_enforce_if(~is_used)
        return station

    def _add_tasks(self):
        """Returns, for each task that is always done, those that must be done up to it."""
        order = graphlib.TopologicalSorter({task.id: task.predecessors for task in self.line.tasks}).static_order()
        up_to, from_on = {}, {name: {name} for name in self.tasks}
        for name in order:
            sure = (up_to[before] for before in self.tasks[name].given.predecessors if before in self.always)
            up_to[name] = {name}.union(*sure)
            for earlier in up_to[name] if name in self.always else ():
                from_on[earlier].add(name)
        for name in up_to:
            task, tail = self.tasks[name], self.span(from_on[name])
            is_done = name in self.always or self.taken[task.given.choice, task.given.option]
            first = min(self.span(up_to[name]), self.limit + 1 - tail)
            at = self._place(task, range(first, self.limit + 2 - tail), is_done)
            self.model.add(at + tail - 1 <= self.last).only_enforce_if(is_done)
            for before in map(self.tasks.get, task.given.predecessors):
                self.model.add(self.at[before] <= at).only_enforce_if(is_done, self.used[before])
            self.costs.append((task.given.task_cost * self.share_getting(task), is_done))
        return up_to

    def _add_tests(self, up_to):
        for test in self.stations.tests.values():
            needs = (*test.given.checks, *test.given.predecessors)
            before = set().union(*(up_to[name] for name in needs if name in self.always))
            window = range(self.span(before, float(self.stations.load([test]))), self.limit + 1)
            if not window or before.intersection(test.given.hidden_by) or not self.stations.fits(frozenset([test])):
                continue
            chosen = self.flag()
            at = self._place(test, window, chosen)
            self.model.add(at <= self.last).only_enforce_if(chosen)
            for task in map(self.tasks.get, needs):
                self.model.add(self.at[task] <= at).only_enforce_if(chosen, self.used[task])
            for task in map(self.tasks.get, test.given.hidden_by):
                self.model.add(at < self.at[task]).only_enforce_if(chosen, self.used[task])
            self.costs.append((test.given.test_cost * self.share_getting(test), chosen))
            self.tests.append(test)

    def hint(self, plan):
        for name, station in plan.tasks.items():
            self.model.add_hint(self.at[self.tasks[name]], station)
        for test in self.tests:
            self.model.add_hint(self.used[test], False)
        for (choice, option), is_taken in self.taken.items():
            self.model.add_hint(is_taken, definitions.choices(self.line, plan).get(choice) == option)
        self.model.add_hint(self.final_test, plan.final_test)

    def plan(self, solver):
        def placed(operations):
            return {each.given.id: solver.value(self.at[each]) for each in operations if solver.value(self.used[each])}

        return Plan(placed(self.tasks.values()), placed(self.tests), bool(solver.value(self.final_test)))
