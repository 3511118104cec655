"""Gives an imported line the rows of Costs and Settings that the planner states, and that its tasks need."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace

from lbq_xl.line.capacity import operators_needed
from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import InputError, Problem, named
from lbq_xl.line.validation import did_you_mean, no_precedence, problems_of
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.options import Options, column_option
from lbq_xl.sheets.importing.questions import advice
from lbq_xl.sheets.importing.task_list import TaskList
from lbq_xl.sheets.layout import NAMED
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.line import read_named
from lbq_xl.sheets.reading.records import Record
from lbq_xl.sheets.reading.times import Time
from lbq_xl.sheets.reading.values import Values
from lbq_xl.sheets.reading.words import key, name_and_unit

MOST_LIKELY_OPERATORS = 4
"""A task that needs more is more likely in another unit than the cycle time."""

_OF_THE_LINE = {entry.name for entry in fields(Line)}
_NO_PRECEDENCE = advice(
    "no precedence was found, so the tasks may be done in any order. Fill in Predecessors on Tasks or, if the order "
    "really is free, set Any order to Yes on Settings. If they are done in the order listed, or links were missed,",
    f"import again with --in-order, or with {column_option('predecessors')} or --links FILE.",
    "set In the order listed, Predecessors or Links file",
)


def settled(tasks: TaskList, options: Options) -> TaskList:
    values = _stated(options.settings, tasks.unit)
    if options.cycle_time and values.setdefault("cycle_time", options.cycle_time) != options.cycle_time:
        raise InputError("--cycle-time and --set give different cycle times. Keep one.")
    line, taken = replace(tasks.line, **{name: values[name] for name in values.keys() & _OF_THE_LINE}), tasks.taken
    if "cycle_time" not in values and values.keys() >= {"available_time", "demand"}:
        line = replace(line, cycle_time=values["available_time"] / values["demand"])
        values["cycle_time"] = None
    if "cycle_time" in values:
        taken = [each for each in taken if each[0] != NAMED["cycle_time"].header]
    _ensure_valid(line, values)
    taken = [*taken, *[("Precedence", "each task after the one listed before it")] * options.in_order]
    taken += [("Set", f"{name} = {value}") for name, value in options.settings.items()]
    tasks = replace(tasks, line=line, taken=taken, settings=values)
    if no_precedence(line):
        tasks = tasks.warned(_NO_PRECEDENCE)
    return tasks if "max_operators_per_station" in values else _with_operators(tasks)


def neediest_task(line: Line) -> tuple[Task, int]:
    """The task that needs the most operators at its station, and how many. Options may go undone."""
    needs = [(task, operators_needed(line, [task])) for task in line.tasks if task.choice is None]
    return max(needs, key=lambda need: (need[1], need[0].time), default=(line.tasks[0], 1))


def _with_operators(tasks: TaskList) -> TaskList:
    line = tasks.line
    _, most = neediest_task(line)
    if line.goal == "shortest cycle" or not line.max_operators_per_station < most <= MOST_LIKELY_OPERATORS:
        return tasks
    long = [task.id for task in line.tasks if operators_needed(line, [task]) > line.max_operators_per_station]
    return replace(tasks, line=replace(line, max_operators_per_station=most)).warned(
        f"one operator cannot do {named('task', long)} within the cycle time of {line.cycle_time:g}, so Max operators "
        f"per station is set to {most} on Settings."
    )


def _stated(settings: Mapping[str, str], unit: float | None) -> Record:
    """The values by field, read as the cells of Costs and Settings are."""
    inputs = {key(entry.header): entry for entry in NAMED.values()}
    cells, notes = {}, Notes()
    for name, value in settings.items():
        plain, own_unit = name_and_unit(name)
        if not (entry := inputs.get(key(name)) or inputs.get(key(plain))):
            headers = [entry.header for entry in inputs.values()]
            remedy = did_you_mean(name, headers) or f" Use one of: {', '.join(headers)}."
            raise InputError(f"--set has no row {quoted(name)} to fill in.{remedy}")
        if entry.field in cells:
            raise InputError(f"--set gives {entry.header} twice. Keep one.")
        cells[entry.field] = Cell(Grid(name, {(1, 1): value}), (1, 1), "" if key(name) in inputs else own_unit)
    values = read_named(cells, Values(cells.values()), notes)
    for field, time in [(field, value) for field, value in values.items() if isinstance(value, Time)]:
        if unit is None and time.unit not in (None, 1):
            message = (
                f"{NAMED[field].header} has a unit, but the tasks' times have none. Give it as a number in theirs."
            )
            notes.error(message)
        values[field] = time.in_unit(unit)
    _refuse(notes.problems)
    return values


def _ensure_valid(line: Line, values: Record) -> None:
    paced = replace(line, cycle_time=1.0) if math.isinf(line.cycle_time) else line
    problems = problems_of(paced) if values else ()
    _refuse(each for each in problems if any(ref.owner == "line" and ref.field in values for ref in each.refs))


def _refuse(problems: Iterable[Problem]) -> None:
    """These values stand in no cell."""
    if errors := [replace(problem, places=()) for problem in problems if not problem.is_warning]:
        raise InputError(errors)
