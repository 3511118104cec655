"""Builds a Line from the cells of a workbook, and gathers every problem on the way."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from lbq_xl.line.model import Inspection, Line, Rule, Task
from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.results import DEFAULT_TIME_LIMIT, SolverName
from lbq_xl.line.validation import problems_of
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import (
    CP,
    EQUIPMENT,
    INPUT_SHEETS,
    LIMITS,
    OT,
    RULES,
    SCENARIOS,
    SHARE,
    USES,
    Input,
    keyed,
)
from lbq_xl.sheets.number_formats import MONEY_FORMAT
from lbq_xl.sheets.reading.blanks import note_blank_figure, note_free_blanks
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.marks import add_marks
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.pace import PACE, cycle_time
from lbq_xl.sheets.reading.places import Places
from lbq_xl.sheets.reading.records import Record, nested, read_listed, read_record, settle_times
from lbq_xl.sheets.reading.survey import Survey, survey
from lbq_xl.sheets.reading.tables import Row
from lbq_xl.sheets.reading.times import time_format
from lbq_xl.sheets.reading.values import Values, is_percentage

_OF_THE_LINE = {entry.name for entry in fields(Line)} - {"cycle_time"}
_ABOVE_ZERO = ("time_limit", *PACE)
_FACTORS = {
    "defect_rate_factor": ("defect_rate", "model_defect_rates"),
    "external_failure_cost_factor": ("external_failure_cost",),
}
_WIDEST_USUAL_GAP = 0.1
_NOT_NEGATIVE = ("good_enough", "position_cost", "position_cost_factor", *_FACTORS)


@dataclass(frozen=True)
class Reading:
    """What a workbook says. `line` is None if any of the problems is an error; errors come before warnings.

    `money_format` and `time_format` are Excel number formats in which to show results.
    """

    line: Line | None
    problems: Sequence[Problem]
    time_limit: float = DEFAULT_TIME_LIMIT
    solver: SolverName = "auto"
    money_format: str = MONEY_FORMAT
    time_format: str = "General"
    places: Places | None = field(default=None, repr=False, compare=False)
    good_enough: float | None = None

    @property
    def valid_line(self) -> Line:
        if self.line is None:
            raise InputError(self.problems)
        return self.line

    @property
    def survey(self) -> Survey:
        """Where the inputs were found. Raises InputError if there was no table of tasks or tests to go by."""
        if self.places is None:
            raise InputError(self.problems)
        return self.places.survey

    def locate(self, problem: Problem) -> Problem:
        """The same problem, with the cells of the inputs that it refers to."""
        return self.places.locate(problem) if self.places else problem


def read_line(grids: Mapping[str, Grid]) -> Reading:
    """Read the input sheets, given by the layout's name for each."""
    try:
        return read_survey(survey(grids), {})
    except InputError as error:
        return Reading(None, in_order(error.problems))


def read_survey(base: Survey, changes: Row) -> Reading:
    """Read a workbook's line, with the cells of a scenario in place of its own."""
    notes = Notes()
    inputs = base.named_inputs
    cells = replace(base, named={**base.named, **{name: cell for name, cell in changes.items() if name in inputs}})
    numbers = list(cells.number_cells())
    values = Values(
        [*(cell for _, cell in numbers), *cells.marks.get(CP.name, {}).values()],
        equipment=cells.lists[EQUIPMENT.name].rows,
    )
    tasks = read_listed(cells.tasks, cells.tasks.ids, values, notes)
    tests = read_listed(cells.tests, cells.tasks.ids, values, notes)
    named = read_named({**base.named, **changes}, values, notes) | _read_lists(cells, changes, values, notes)
    before = read_named({name: base.named[name] for name in PACE if name in changes and name in base.named}, values)
    unit = settle_times([*tasks, *tests, named, before], notes)
    _apply_factors(tasks, named, changes, notes)
    add_marks(tests, cells, named, values, notes)
    rules = _read_rules(cells, values, notes)
    _drop_unlimited((*tasks, *tests), named)
    _note_mixed_amounts(numbers, notes)

    places = Places(cells, [row for row, _ in rules])
    cycle, sources = cycle_time(named, {name: before.get(name) for name in changes}, places, notes)
    places = replace(places, sources={"cycle_time": tuple(map(places.named, sources))})
    line = Line(
        **{name: value for name, value in nested(named).items() if name in _OF_THE_LINE},
        tasks=[Task(**nested(task)) for task in tasks],
        tests=[Inspection(**nested(test)) for test in tests],
        rules=[rule for _, rule in rules],
        cycle_time=cycle,
    )
    spoiled = notes.spoiled | {where for fault in base.problems if not fault.is_warning for where in fault.places}
    judged = [problem for problem in map(places.locate, problems_of(line)) if not _follows(problem, spoiled, places)]
    note_free_blanks(line, places, notes)
    money_format = values.money_format(_money_cells(numbers), notes)
    problems = in_order([*base.problems, *notes.problems, *judged])
    operations: list[Task | Inspection] = [*line.tasks, *line.tests]
    times = [cycle, *(time for each in operations for time in (each.time, *each.model_times.values()))]
    return Reading(
        line if all(problem.is_warning for problem in problems) else None,
        problems,
        named.get("time_limit", DEFAULT_TIME_LIMIT),
        named.get("solver", "auto"),
        money_format,
        time_format([time for time in times if math.isfinite(time)], unit),
        places,
        named.get("good_enough"),
    )


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    """Errors before warnings, and each from the top of a sheet to its foot."""
    sheets: dict[str, int] = {name.casefold(): place for place, name in enumerate(INPUT_SHEETS)}

    def order(problem: Problem) -> tuple[bool, int, int, str]:
        sheet, _, cell = (problem.places or ("",))[0].rpartition("!")
        row = "".join(filter(str.isdecimal, cell))
        return problem.is_warning, sheets.setdefault(sheet.strip().casefold(), len(sheets)), int(row or 0), cell

    return sorted(dict.fromkeys(problems), key=order)


def read_named(cells: Row, values: Values, notes: Notes | None = None) -> Record:
    """The values of Costs, Settings and a scenario's factors. A Line checks its own; the others are checked here."""
    notes = notes or Notes()
    named = read_record(cells, SCENARIOS.inputs, "", values, {}, notes)
    for name in (*_ABOVE_ZERO, *_NOT_NEGATIVE):
        amount = getattr(named.get(name), "amount", named.get(name))
        if amount is not None and not (0 < amount < 1e15 or (amount == 0 and name in _NOT_NEGATIVE)):
            wanted = "0 or more" if name in _NOT_NEGATIVE else "a number above 0"
            fault = "too large" if amount > 0 else "negative" if amount else "no use"
            notes.error(f"{SCENARIOS[name].header} is {amount:g}, which is {fault}. Enter {wanted}.", cells[name])
            del named[name]
    if (gap := named.get("good_enough", 0)) >= 1:
        message = f"Good enough is {gap:.0%}, but a gap is below 100%. Type the % sign, as in 2%."
        notes.error(message, cells["good_enough"])
    elif gap > _WIDEST_USUAL_GAP and not is_percentage(cells["good_enough"]):
        message = f"Good enough is {gap:g}, which is a gap of {gap:.0%}. Write {gap:g}% if that is what you mean."
        notes.warn(message, cells["good_enough"])
    return named


def _read_lists(cells: Survey, changes: Row, values: Values, notes: Notes) -> Record:
    """The figure of each model, kind of equipment and limit."""
    record: Record = {}
    for each in cells.lists.values():
        figures = [entry for entry, _ in each.figures()]
        read = read_record(cells.named, figures, "", values, {}, notes)
        for entry, name in zip(figures, each.rows, strict=True):
            cell = cells.named[entry.field]
            if cell.is_blank and entry.field not in changes:
                note_blank_figure(each.table, name, cell, notes)
            if entry.field in read or entry.kind != "amount":
                record[entry.field] = read.get(entry.field, 0.0)
    shares = [cells.named[field] for field, share in record.items() if field.startswith(SHARE.field) and share]
    percentages, units = ([cell for cell in shares if is_percentage(cell) is kind] for kind in (True, False))
    if percentages and units:
        odd, usual = sorted(
            (percentages, units), key=lambda group: (not set(group) & set(changes.values()), len(group))
        )
        message = f"shares mix units and percentages: this one is unlike {usual[0].place}. Give all in the same way."
        notes.error(message, *odd)
    return record


def _drop_unlimited(records: Iterable[Record], named: Record) -> None:
    """A limit without a maximum is no limit, and its column is the planner's own."""
    for record in records:
        for name in list(record):
            mapping, _, limit = name.partition(":")
            if mapping == USES.field and keyed("limits", limit) not in named:
                del record[name]


def _note_mixed_amounts(numbers: Iterable[tuple[Input, Cell]], notes: Notes) -> None:
    """Under one limit, 30% beside a plain 100 is 0.3 beside 100, which is seldom meant."""
    first: dict[str, dict[bool, Cell]] = {}
    for entry, cell in numbers:
        if entry.kind == USES.kind and (is_percentage(cell) or (rough_number(cell) or 0) > 1):
            first.setdefault(entry.owner, {}).setdefault(is_percentage(cell), cell)
    for limit, cells in first.items():
        if len(cells) > 1:
            message = f"{limit} has both percentages and plain numbers, of which 1 is 100%. Give all in the same way."
            notes.warn(message, cells[False], cells[True])


def _apply_factors(tasks: Sequence[Record], named: Record, changes: Row, notes: Notes) -> None:
    for factor in _FACTORS.keys() & named.keys():
        scaled = [(task, name) for task in tasks for name in task if name.partition(":")[0] in _FACTORS[factor]]
        for task, name in scaled:
            if factor == "defect_rate_factor" and task[name] <= 1 < task[name] * named[factor]:
                message = f"this factor takes the defect rate of task {task['id']} above 1. Use a smaller one."
                notes.error(message, changes[factor])
                break
            task[name] *= named[factor]


def _read_rules(cells: Survey, values: Values, notes: Notes) -> list[tuple[Row, Rule]]:
    rules = []
    for row in cells.rules.rows:
        record = read_record(row, RULES.inputs, "", values, {"tasks": cells.tasks.ids, "tests": cells.tests.ids}, notes)
        if "kind" in record:
            rules.append((row, Rule(**record)))
        elif row["kind"].place not in notes.spoiled and any(record.values()):
            notes.error(f"this row names no rule. Use one of: {', '.join(RULES['kind'].choices)}.", row["kind"])
    return rules


def _follows(problem: Problem, spoiled: set[str], places: Places) -> bool:
    """Whether a problem of the Line only follows from a cell that could not be read."""
    if not problem.refs:
        return False
    ref = problem.refs[0]
    if ref.field == SHARE.field:
        return not spoiled.isdisjoint(problem.places)
    if problem.is_warning and ref.field == "limits":
        return places.survey.lists[LIMITS.name].rows[str(ref.task)]["id"].place in spoiled
    if ref.owner == "rule":
        return any(cell.place in spoiled for cell in places.rules[ref.index].values())
    if ref.field == "cycle_time":
        return any(places.named(name) in spoiled for name in ("cycle_time", "goal", *PACE))
    if problem.is_warning and (ref.owner, ref.field) == ("test", "id") and (grid := places.survey.grids.get(OT.name)):
        return any(where.startswith(f"{grid.name}!") for where in spoiled)
    if problem.is_warning and ref.field == "time":
        return any(places.named(name) in spoiled for name in ("cycle_time", *PACE)) or problem.places[0] in spoiled
    return problem.places[0] in spoiled


def _money_cells(numbers: Iterable[tuple[Input, Cell]]) -> Iterable[Cell]:
    """The first filled cell of each cost."""
    first: dict[Input, Cell] = {}
    for entry, cell in numbers:
        if entry.kind == "money" and isinstance(cell.value, float):
            first.setdefault(entry, cell)
    return first.values()
