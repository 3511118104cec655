"""Both stages of a sequential method in one greedy pass each, for when a long line leaves no time for a solve."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lbq_xl.line import capacity, inspection
from lbq_xl.line.checker import broken_rules
from lbq_xl.line.costs import expected_task_cost, expected_test_cost
from lbq_xl.line.misfits import options_ruled_out
from lbq_xl.line.model import Inspection, Line, Plan, Task, Work

BY_GREED = "a greedy choice"

_STATIONS_TRIED = 12  # counted back from the last


@dataclass(frozen=True)
class _Choice:
    cost: float
    tasks: Sequence[Task]
    tests: Sequence[Inspection]
    final_test: bool


def greedy_baseline(line: Line, time_price: float) -> Plan | None:
    """A valid plan, unless it breaks one of the rules that it does not heed: those on where work goes, and the caps."""
    finals = {"never": [False], "always": [True]}.get(line.final_test, [False, True])
    choices = (_chosen(line, final, time_price) for final in finals if not final or line.final_test_cost is not None)
    plans = (_first_fit(line, choice) for choice in sorted(choices, key=lambda choice: choice.cost))
    return next((plan for plan in plans if not broken_rules(line, plan)), None)


def _chosen(line: Line, final_test: bool, time_price: float) -> _Choice:
    """The cheapest options, and then each test that still pays after the better ones. Models count as their mean."""
    rates, ruled_out = inspection.mean_defect_rates(line), options_ruled_out(line)
    escape = {task.id: inspection.cost_per_escape(line, task, final_test) for task in line.tasks}

    def cost_of(tasks: Sequence[Task]) -> float:
        return sum(expected_task_cost(line, task) + rates[task.id] * escape[task.id] for task in tasks)

    tasks = [task for task in line.tasks if task.choice is None]
    for choice, options in line.choices.items():
        tasks += min((tasks for option, tasks in options.items() if (choice, option) not in ruled_out), key=cost_of)
    left, checked = {task.id: rates[task.id] for task in tasks}, set[str]()

    def gain(test: Inspection) -> float:
        found = {task: left[task] * test.detection.get(task, 1.0) for task in test.checks if task in left}
        repairs = inspection.chance_of_any(found.values()) * inspection.repair_cost(line, test, left)
        saved = sum(share * escape[task] for task, share in found.items()) - repairs
        time = sum(share * test.time_for(model) for model, share in line.mix)
        return inspection.share_getting(line, test) * saved - expected_test_cost(line, test) - time_price * time

    required, forbidden = line.tests_under("require"), line.tests_under("forbid")
    merit = {test.id: gain(test) / math.sqrt(len(test.checks) or 1) for test in line.tests if test.id not in forbidden}
    cost, tests = cost_of(tasks) + final_test * (line.final_test_cost or 0.0), []
    for name in sorted(merit, key=lambda name: (name not in required, -merit[name])):
        test = line.test_by_id[name]
        is_free = merit[name] > 0 and (line.repeat_checks or checked.isdisjoint(test.checks))
        if name in required or (is_free and gain(test) > 0 and capacity.is_allowed(line, [test])):
            cost -= gain(test)
            tests.append(test)
            for task in left.keys() & test.checks:
                left[task] *= 1 - test.detection.get(task, 1.0)
                checked.add(task)
    return _Choice(cost, tasks, tests, final_test)


def _first_fit(line: Line, choice: _Choice) -> Plan:
    """Each operation goes to the first station that has room for it without a further operator."""
    work: list[Work] = [*choice.tasks, *choice.tests]
    number = {task.id: place for place, task in enumerate(choice.tasks)}
    later: list[list[tuple[int, int]]] = [[] for _ in work]  # each with how many stations later it must be
    for place, task in enumerate(choice.tasks):
        for before in number.keys() & task.predecessors:
            later[number[before]].append((place, 0))
    for place, test in enumerate(choice.tests, len(number)):
        later[place] += [(number[hider], 1) for hider in test.hidden_by if hider in number]
        for before in number.keys() & test.needs:
            later[number[before]].append((place, 0))
    has_limits = bool(line.limits) or line.max_equipment_per_station is not None
    stations: list[tuple[list[Work], capacity.Load, int]] = []
    earliest, at = [0] * len(work), {}
    for place in _in_order(later, len(number)):
        load = capacity.load_of(line, [work[place]])
        first = max(earliest[place], len(stations) - _STATIONS_TRIED)
        for station, (there, held, operators) in enumerate(stations[first:], first):
            has_room = capacity.operators_for(line, total := held.plus(load)) <= operators
            if has_room and (not has_limits or capacity.is_allowed(line, [*there, work[place]])):
                there.append(work[place])
                stations[station] = there, total, operators
                break
        else:
            station = len(stations)
            stations.append(([work[place]], load, capacity.operators_for(line, load)))
        at[place] = station + 1
        for other, distance in later[place]:
            earliest[other] = max(earliest[other], station + distance)
    tests = {work[place].id: station for place, station in at.items() if place >= len(number)}
    return Plan({name: at[place] for name, place in number.items()}, tests, choice.final_test)


def _in_order(later: Sequence[Sequence[tuple[int, int]]], tasks: int) -> Iterator[int]:
    """Each test as early as it can be. Where tests wait for each other's hiders, those that hold up a task go."""
    earlier: list[set[int]] = [set() for _ in later]
    for place, followers in enumerate(later):
        for other, _ in followers:
            earlier[other].add(place)
    ready = [(place < tasks, place) for place, before in enumerate(earlier) if not before]
    heapq.heapify(ready)
    waiting, first_waiting = set(range(len(later))), 0
    while waiting:
        if ready:
            yield (place := heapq.heappop(ready)[1])
        else:
            while first_waiting not in waiting:
                first_waiting += 1
            place = first_waiting
            while place < tasks:
                place = max(earlier[place])
        waiting.remove(place)
        for other in {other for other, _ in later[place]} & waiting:
            earlier[other].remove(place)
            if not earlier[other]:
                heapq.heappush(ready, (other < tasks, other))
