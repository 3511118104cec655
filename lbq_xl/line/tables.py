"""The rows that describe a plan: its operations, stations, checked tasks and changes from today."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from lbq_xl.line.inspection import chosen_tests, escape_cost
from lbq_xl.line.model import Inspection, Line, Plan, Task
from lbq_xl.line.precedence import task_order

Kind = Literal["Task", "Test"]


@dataclass(frozen=True)
class Operation:
    """A task or test at its place. Start and finish count from the start of the station's cycle."""

    station: int
    order: int
    type: Kind
    id: str
    description: str
    time: float
    start: float
    finish: float


@dataclass(frozen=True)
class Station:
    station: int
    task_time: float
    test_time: float
    load: float
    idle_time: float
    utilisation: float


@dataclass(frozen=True)
class Coverage:
    """Who checks a task or, if no chosen test does, what its defects cost per unit."""

    task: str
    description: str
    defect_rate: float
    checked_by: str | None
    escape_cost: float


@dataclass(frozen=True)
class Move:
    """A change from today's line. No station means that a test is not in use, or that a task is new."""

    type: Kind
    id: str
    description: str
    from_station: int | None
    to_station: int | None


def operations(line: Line, plan: Plan) -> list[Operation]:
    """Station by station in an order that can be worked, with each test as soon as its tasks are done."""
    turn = {task: place for place, task in enumerate(task_order(line))}
    queues: dict[int, list[tuple[float, Task | Inspection]]] = defaultdict(list)
    for task, station in plan.tasks.items():
        queues[station].append((turn[task], line.task_by_id[task]))
    for test in chosen_tests(line, plan):
        station = plan.tests[test.id]
        last_needed = max((turn[task] for task in test.needs if plan.tasks.get(task) == station), default=-1)
        queues[station].append((last_needed + 0.5, test))

    rows = []
    for station, queue in sorted(queues.items()):
        ticks = 0
        for order, (_, work) in enumerate(sorted(queue, key=lambda entry: entry[0]), 1):
            start, ticks = line.clock.time(ticks), ticks + line.clock.ticks(work.time)
            kind: Kind = "Task" if isinstance(work, Task) else "Test"
            rows.append(
                Operation(station, order, kind, work.id, work.description, work.time, start, line.clock.time(ticks))
            )
    return rows


def stations(line: Line, plan: Plan) -> list[Station]:
    on_tasks, on_tests = [0] * plan.stations, [0] * plan.stations
    for task, station in plan.tasks.items():
        on_tasks[station - 1] += line.clock.ticks(line.task_by_id[task].time)
    for test, station in plan.tests.items():
        on_tests[station - 1] += line.clock.ticks(line.test_by_id[test].time)
    time, cycle = line.clock.time, line.cycle_time
    return [
        Station(number, time(a), time(b), time(a + b), round(cycle - time(a + b), 12), time(a + b) / cycle)
        for number, (a, b) in enumerate(zip(on_tasks, on_tests, strict=True), 1)
    ]


def coverage(line: Line, plan: Plan) -> list[Coverage]:
    checker = {task: test.id for test in chosen_tests(line, plan) for task in test.checks}
    return [
        Coverage(
            task.id,
            task.description,
            task.defect_rate,
            checker.get(task.id),
            0.0 if task.id in checker else escape_cost(task, plan.final_test),
        )
        for task in line.tasks
    ]


def moves(line: Line, plan: Plan) -> list[Move]:
    """What changes from today's line, or nothing if there is none."""
    if line.current_plan is None:
        return []
    rows = [Move("Task", t.id, t.description, t.current_station, plan.tasks.get(t.id)) for t in line.tasks]
    rows += [Move("Test", t.id, t.description, t.current_station, plan.tests.get(t.id)) for t in line.tests]
    return [row for row in rows if row.from_station != row.to_station]
