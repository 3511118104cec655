"""A plan in one greedy pass, to give the solver a cost to beat. The checker decides whether it keeps the rules."""

from lbq_xl.line.capacity import is_allowed
from lbq_xl.line.model import Inspection, Line, Plan
from lbq_xl.solvers.milp.order import as_task, as_test, operations, order_of


def first_fit(line: Line, chosen: Plan) -> Plan:
    """Places the tasks and tests of that plan, each at the first station with room. A test that has none is dropped."""
    order, wanted = order_of(line), set(operations(chosen.tasks, chosen.tests))
    tests = [work for op, work in order.operations.items() if op in wanted and isinstance(work, Inspection)]
    places: dict[str, int] = {}
    stations: list[list[str]] = []
    earliest = dict.fromkeys(wanted, 1)

    def place(op: str) -> None:
        station = max([earliest[op], *(places.get(task, 1) for task in order.listed_before(op))])
        while station <= len(stations) and not is_allowed(
            line, [order.operations[i] for i in (*stations[station - 1], op)]
        ):
            station += 1
        stations.extend([] for _ in range(station - len(stations)))
        stations[station - 1].append(op)
        places[op] = station

    for task in (op for op, work in order.operations.items() if op in wanted and not isinstance(work, Inspection)):
        place(task)
        for test in [test for test in tests if all(i in places or i not in wanted for i in operations(test.needs))]:
            tests.remove(test)
            if places.keys().isdisjoint(hiders := wanted.intersection(operations(test.hidden_by))):
                place(as_test(test.id))
                earliest |= {hider: max(earliest[hider], places[as_test(test.id)] + 1) for hider in hiders}
    tasks = {task: places[as_task(task)] for task in chosen.tasks}
    return Plan(tasks, {k: places[as_test(k)] for k in chosen.tests if as_test(k) in places}, chosen.final_test)
