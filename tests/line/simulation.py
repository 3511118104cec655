"""Sends units down a plan one by one, and writes down what happens to each. It works out no probability."""

import random
from collections import Counter


class Simulation:
    def __init__(self, line, plan, operators, seed):
        self.line, self.plan, self.operators, self.chance = line, plan, operators, random.Random(seed)
        self.models = line.models or {"": 1}
        self.tasks = {task.id: task for task in line.tasks if task.id in plan.tasks}
        self.repair = {test.id: self._cost_of_a_repair(test) for test in line.tests}
        tests = sorted(line.tests, key=lambda test: (round(self.repair[test.id], 9), test.id))
        self.stations = [
            (
                [task for task in line.tasks if plan.tasks.get(task.id) == station],
                [test for test in tests if plan.tests.get(test.id) == station],
            )
            for station in range(1, len(operators) + 1)
        ]

    def _cost_of_a_repair(self, test):
        if test.repair_cost is not None:
            return test.repair_cost
        return test.fixed_repair_cost + sum(
            task.inline_repair_cost * task.model_defect_rates.get(model, task.defect_rate) * share
            for task in map(self.tasks.get, test.checks)
            for model, share in self.models.items()
            if task and _gets(model, task)
        ) / sum(self.models.values())

    def unit(self):
        """One unit's record: what it cost by term, where its defects were found, and which stations were in time."""
        line, chance = self.line, self.chance
        (model,) = chance.choices(list(self.models), list(self.models.values()))
        record, built, defects = Counter({("model", model): 1, "first pass": 1}), set(), []
        for station, ((tasks, tests), operators) in enumerate(zip(self.stations, self.operators, strict=True), 1):
            kinds = {kind for each in tasks + tests for kind in each.equipment}
            record["SIC"] += operators * line.station_cost
            record["EQC"] += operators * sum(line.equipment_costs.get(kind, 0) for kind in kinds)
            tasks, tests = ([each for each in part if _gets(model, each)] for part in (tasks, tests))
            for task in tasks:
                record["TKC"] += task.task_cost
                if chance.random() < task.model_defect_rates.get(model, task.defect_rate):
                    defects.append(task.id)
            for test in tests:
                self._inspect(test, defects, built, record)
            built.update(task.id for task in tasks)
            time = sum(
                chance.gauss(each.model_times.get(model, each.time), each.model_time_sds.get(model, each.time_sd))
                for each in tasks + tests
            )
            record["in time", station, model] = (
                time <= operators * line.cycle_time * (1 + line.overload_allowance) + 1e-9
            )
        self._ship(defects, record)
        return record

    def _inspect(self, test, defects, built_at_earlier_stations, record):
        record["InC"] += test.test_cost
        found = [task for task in defects if task in test.checks and self.chance.random() < test.detection.get(task, 1)]
        if found:
            record["first pass"] = 0
            record["LRC"] += self.repair[test.id]
            record["TPAC"] += sum(
                cost for task, cost in test.position_costs.items() if task in built_at_earlier_stations
            )
        for task in found:
            record["found", task, test.id] = 1
            defects.remove(task)

    def _ship(self, defects, record):
        if self.plan.final_test:
            record["InC"] += self.line.final_test_cost
        for task in defects:
            if self.plan.final_test and self.chance.random() < self.line.final_test_detection:
                record["first pass"] = 0
                record["FRC"] += self.tasks[task].final_repair_cost
            else:
                record["defective"] = record["shipped", task] = 1
                record["EFC"] += self.tasks[task].external_failure_cost


def _gets(model, operation):
    return operation.model_times.get(model) != 0
