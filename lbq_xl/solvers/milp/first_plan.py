"""A plan in one greedy pass, to give the solver a cost to beat. The checker decides whether it keeps the rules."""

from collections import defaultdict
from itertools import count

from lbq_xl.line.capacity import is_allowed
from lbq_xl.line.model import Line, Plan
from lbq_xl.solvers.milp.order import as_task, as_test, operations, order_of

BY_FIRST_FIT = "first fit"

_STATIONS_TO_LOOK_BACK = 6


def plainest_choice(line: Line, final_test: bool) -> Plan:
    """The required tests and the first option of each choice that fits, all at one station."""
    tasks = [task for task in line.tasks if task.choice is None]
    for options in line.choices.values():
        tasks += max(options.values(), key=lambda option: all(is_allowed(line, [task]) for task in option))
    return Plan({task.id: 1 for task in tasks}, dict.fromkeys(sorted(line.tests_under("require")), 1), final_test)


def first_fit(line: Line, chosen: Plan) -> Plan:
    """Puts that plan's tasks in order, each at the first station with room, and each test as soon as it can run."""
    order, wanted = order_of(line), set(operations(chosen.tasks, chosen.tests))
    waiting = {test: wanted.intersection(order.listed_before(as_test(test))) for test in chosen.tests}
    earliest = dict.fromkeys(wanted, 1)
    places: dict[str, int] = {}
    stations: dict[int, list[str]] = defaultdict(list)

    def has_room(station: int, op: str) -> bool:
        ops = [*stations.get(station, ()), op]
        return len(ops) == 1 or (order.could_share(frozenset(ops)) and is_allowed(line, order.works(ops)))

    def place(op: str) -> None:
        after = (places.get(task, 1) for task in order.listed_before(op))
        first = max(earliest[op], len(stations) - _STATIONS_TO_LOOK_BACK, *after)
        places[op] = next(station for station in count(first) if has_room(station, op))
        stations[places[op]].append(op)

    for task in (op for op in order.operations if op in wanted and op.startswith("task")):
        place(task)
        for test in [test for test, needs in waiting.items() if needs <= places.keys()]:
            del waiting[test]
            if places.keys().isdisjoint(hiders := wanted.intersection(operations(line.test_by_id[test].hidden_by))):
                place(as_test(test))
                earliest |= {hider: max(earliest[hider], places[as_test(test)] + 1) for hider in hiders}
    tasks = {task: places[as_task(task)] for task in chosen.tasks}
    return Plan(tasks, {k: places[as_test(k)] for k in chosen.tests if as_test(k) in places}, chosen.final_test)
