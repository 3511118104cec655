"""The rows that describe a plan: its operations, stations, defects, choices and changes from today.

Where there are several models, a figure that names none is weighted by share.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from lbq_xl.line import capacity, inspection
from lbq_xl.line.choices import chosen_options, done_ids
from lbq_xl.line.costs import expected_task_cost
from lbq_xl.line.misfits import options_ruled_out
from lbq_xl.line.model import Line, Plan, Task, Work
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
    """A station has `available` time for a unit, its operators times the cycle time, and `ceiling` for any one model.

    `in_time` is the chance of finishing a unit within the ceiling, for the model that is worst off. `bounded_by` names
    whichever of its times, limits and kinds of equipment is nearest to the most allowed.
    """

    station: int
    task_time: float
    test_time: float
    load: float
    idle_time: float
    utilisation: float
    operators: int
    equipment: tuple[str, ...]
    cost: float
    available: float
    ceiling: float
    in_time: float
    bounded_by: str
    is_overloaded: bool


@dataclass(frozen=True)
class ModelLoad:
    """One model at one station. `peak` is the load plus the margin that the service level asks for its spread."""

    station: int
    model: str
    share: float
    load: float
    time_sd: float
    peak: float
    ceiling: float
    in_time: float


@dataclass(frozen=True)
class LimitUse:
    station: int
    limit: str
    used: float
    maximum: float


@dataclass(frozen=True)
class Coverage:
    """What becomes of a task's defects. The last three are shares of all units, and add up to `defect_rate`.

    `checked_by` lists its tests as a unit meets them, and `escape_cost` is what the defects that pass them cost a unit.
    """

    task: str
    description: str
    defect_rate: float
    checked_by: str | None
    escape_cost: float
    found_in_line: float
    found_at_final: float
    shipped: float


@dataclass(frozen=True)
class Find:
    """The share of all units in which one chosen test finds one task's defect."""

    task: str
    test: str
    station: int
    detection: float
    found: float


@dataclass(frozen=True)
class Option:
    """One way to do a piece of work, with the time and the task costs of all its tasks."""

    choice: str
    option: str
    chosen: bool
    tasks: tuple[str, ...]
    time: float
    task_cost: float
    in_use_today: bool
    ruled_out: bool


@dataclass(frozen=True)
class Move:
    """A change from today's line. No station means that a test is not in use, or that a task is new or vanishes.

    The final test has no ID, and stands after the last station.
    """

    type: Kind | Literal["Final test"]
    id: str
    description: str
    from_station: int | None
    to_station: int | None


def operations(line: Line, plan: Plan) -> list[Operation]:
    """Station by station in an order that can be worked, with each test as soon as its tasks are done.

    With repeat checks, a test also waits for those that the costs take to be before it.
    """
    turn = {task: place for place, task in enumerate(task_order(line))}
    queues: dict[int, list[tuple[float, Work]]] = defaultdict(list)
    for task, station in plan.tasks.items():
        queues[station].append((turn[task], line.task_by_id[task]))
    last_test: dict[int, int] = {}
    for test in (inspection.tests_in_order if line.repeat_checks else inspection.chosen_tests)(line, plan):
        station = plan.tests[test.id]
        last_needed = max((turn[task] for task in test.needs if plan.tasks.get(task) == station), default=-1)
        if line.repeat_checks:
            last_test[station] = last_needed = max(last_needed, last_test.get(station, -1))
        queues[station].append((last_needed + 0.5, test))

    weights = dict(zip(line.shares, capacity.share_weights(line), strict=True))
    as_time = partial(line.clock.time, parts=sum(weights.values()))
    rows = []
    for station, queue in sorted(queues.items()):
        ticks = 0
        for order, (_, work) in enumerate(sorted(queue, key=lambda entry: entry[0]), 1):
            length = sum(weight * line.clock.ticks(work.time_for(name)) for name, weight in weights.items())
            time = work.time_for(*weights) if len(weights) == 1 else as_time(length)
            start, ticks = as_time(ticks), ticks + length
            kind: Kind = "Task" if isinstance(work, Task) else "Test"
            rows.append(Operation(station, order, kind, work.id, work.description, time, start, as_time(ticks)))
    return rows


def stations(line: Line, plan: Plan) -> list[Station]:
    return [_station(line, number, there) for number, there in enumerate(capacity.station_operations(line, plan), 1)]


def _station(line: Line, number: int, there: Sequence[Work]) -> Station:
    on_tasks = capacity.load_of(line, [work for work in there if isinstance(work, Task)])
    on_tests = capacity.load_of(line, [work for work in there if not isinstance(work, Task)])
    load, operators = on_tasks.plus(on_tests), capacity.operators_paid(line, there)
    mean, available = capacity.mean_time(line, load), operators * line.cycle_time
    return Station(
        station=number,
        task_time=capacity.mean_time(line, on_tasks),
        test_time=capacity.mean_time(line, on_tests),
        load=mean,
        idle_time=round(available - mean, 12),
        utilisation=mean / available,
        operators=operators,
        equipment=capacity.equipment_of(there),
        cost=capacity.station_cost(line, there),
        available=available,
        ceiling=capacity.ceiling_time(line, operators),
        in_time=min(capacity.chances_in_time(line, load, operators)),
        bounded_by=_bound(line, there, load, operators),
        is_overloaded=capacity.operators_for(line, load) > operators,
    )


def _bound(line: Line, there: Sequence[Work], load: capacity.Load, operators: int) -> str:
    is_mixed = len(line.shares) > 1
    fullness = [("Mean time" if is_mixed else "Time", capacity.mean_time(line, load) / (operators * line.cycle_time))]
    for model, peak, variance in zip(line.shares, capacity.peak_times(line, load), load.variances, strict=True):
        words = ("Time and spread" if variance else "Time") + (f" of {model}" if is_mixed else "")
        fullness.append((words, peak / capacity.ceiling_time(line, operators)))
    fullness += [(name, capacity.use_of(line, name, there) / most) for name, most in line.limits.items() if most]
    if line.max_equipment_per_station:
        fullness.append(("Kinds of equipment", len(capacity.equipment_of(there)) / line.max_equipment_per_station))
    return max(fullness, key=lambda entry: round(entry[1], 12))[0] if there else ""


def model_loads(line: Line, plan: Plan) -> list[ModelLoad]:
    rows = []
    staffed = zip(capacity.station_loads(line, plan), capacity.station_operators(line, plan), strict=True)
    for station, (load, operators) in enumerate(staffed, 1):
        ceiling, chances = capacity.ceiling_time(line, operators), capacity.chances_in_time(line, load, operators)
        by_model = zip(line.mix, load.ticks, load.variances, capacity.peak_times(line, load), chances, strict=True)
        rows += [
            ModelLoad(station, model, share, line.clock.time(ticks), math.sqrt(variance), peak, ceiling, chance)
            for (model, share), ticks, variance, peak, chance in by_model
        ]
    return rows


def limit_use(line: Line, plan: Plan) -> list[LimitUse]:
    return [
        LimitUse(station, name, capacity.use_of(line, name, there), most)
        for station, there in enumerate(capacity.station_operations(line, plan), 1)
        for name, most in line.limits.items()
    ]


def finds(line: Line, plan: Plan) -> list[Find]:
    """Test by test, as a unit meets them."""
    done, rates = done_ids(line, plan), inspection.defect_rates(line)
    left = {model: dict(rates[model]) for model in line.shares}
    rows = []
    for test in inspection.tests_in_order(line, plan):
        for task in (task for task in test.checks if task in done):
            found = 0.0
            for model, share in line.mix:
                found += share * left[model][task] * test.detection_of(task, model)
                left[model][task] *= 1 - test.detection_of(task, model)
            rows.append(Find(task, test.id, plan.tests[test.id], test.detection.get(task, 1.0), found))
    return rows


def coverage(line: Line, plan: Plan) -> list[Coverage]:
    """A row for each task that is done."""
    by_task = defaultdict(list)
    for find in finds(line, plan):
        by_task[find.task].append(find)
    models, at_final = inspection.findings(line, plan), inspection.final_detection(line, plan.final_test)
    rows = []
    for task in (task for task in line.tasks if task.id in models[0].left):
        left = math.fsum(model.share * model.left[task.id] for model in models)
        rows.append(
            Coverage(
                task=task.id,
                description=task.description,
                defect_rate=inspection.mean_defect_rates(line)[task.id],
                checked_by=", ".join(find.test for find in by_task[task.id]) or None,
                escape_cost=left * inspection.cost_per_escape(line, task, plan.final_test),
                found_in_line=math.fsum(find.found for find in by_task[task.id]),
                found_at_final=left * at_final,
                shipped=left * (1 - at_final),
            )
        )
    return rows


def options(line: Line, plan: Plan) -> list[Option]:
    chosen, ruled_out = chosen_options(line, plan), options_ruled_out(line)
    return [
        Option(
            choice=choice,
            option=option,
            chosen=chosen.get(choice) == option,
            tasks=tuple(task.id for task in tasks),
            time=capacity.mean_time(line, capacity.load_of(line, tasks)),
            task_cost=math.fsum(expected_task_cost(line, task) for task in tasks),
            in_use_today=any(task.current_station for task in tasks),
            ruled_out=(choice, option) in ruled_out,
        )
        for choice, ways in line.choices.items()
        for option, tasks in ways.items()
    ]


def moves(line: Line, plan: Plan) -> list[Move]:
    """What changes from today's line, or nothing if there is none."""
    if (today := line.current_plan) is None:
        return []
    rows = [Move("Task", t.id, t.description, t.current_station, plan.tasks.get(t.id)) for t in line.tasks]
    rows += [Move("Test", t.id, t.description, t.current_station, plan.tests.get(t.id)) for t in line.tests]
    if today.final_test != plan.final_test:
        before, after = (each.stations + 1 if each.final_test else None for each in (today, plan))
        rows.append(Move("Final test", "", "", before, after))
    return [row for row in rows if row.from_station != row.to_station]
