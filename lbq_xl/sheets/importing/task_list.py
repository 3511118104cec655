"""Reads a planner's own task list into a Line, and says what it took."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import InputError, Problem, listed
from lbq_xl.line.validation import problems_of
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.delimited import Delimited
from lbq_xl.sheets.importing.guess import OPTIONAL, Guess
from lbq_xl.sheets.importing.headers import column_name, place_of, short_name
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.link_tables import given_table, tables_to_take
from lbq_xl.sheets.importing.links import Links, LinkTable
from lbq_xl.sheets.importing.models import stated_shares
from lbq_xl.sheets.importing.options import Options
from lbq_xl.sheets.importing.readings import takt_column
from lbq_xl.sheets.importing.stated_cycle import stated_cycle_time
from lbq_xl.sheets.importing.summaries import total_among
from lbq_xl.sheets.importing.task_rows import TaskRows, task_rows, without_unusable
from lbq_xl.sheets.layout import TASKS
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.line import in_order
from lbq_xl.sheets.reading.records import nested, read_listed, settle_times
from lbq_xl.sheets.reading.survey import Listed
from lbq_xl.sheets.reading.values import Values
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import UNIT_NAMES

_LinkColumns = Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class TaskList:
    """`taken` says where each thing came from, and `blanks` has the task's index and the field of each empty cell.

    `unit` is that of the times in seconds, if it is known. `settings` are rows of Costs and Settings, by field.
    """

    line: Line
    taken: Sequence[tuple[str, str]] = ()
    warnings: Sequence[Problem] = ()
    blanks: Collection[tuple[int, str]] = ()
    unit: float | None = None
    settings: Mapping[str, object] = field(default_factory=dict)

    def warned(self, *warnings: str | Problem) -> "TaskList":
        added = (Problem(each, is_warning=True) if isinstance(each, str) else each for each in warnings)
        return replace(self, warnings=[*self.warnings, *added])


def read_task_list(guess: Guess, sheets: Sequence[Grid], options: Options, text: Delimited | None = None) -> TaskList:
    """The tasks as guessed. An InputError has the first question, or else every problem with its cell."""
    if guess.questions:
        raise guess.questions[0]
    assert guess.best
    notes = Notes()
    rows = task_rows(guess, options.columns, notes)
    if text and not guess.listing.grid.is_turned and any(cell.text for cell in guess.listing.header.cells):
        text.ensure_rows_in_place(guess.listing.header.row, rows.tasks.row_numbers)
    numbers = (row[entry.field] for entry in rows.tasks.columns if entry.is_number for row in rows.tasks.rows)
    values = Values(numbers, text.decimal_mark if text else None)
    tasks = without_unusable(rows.tasks, options.columns, values, notes)
    records = read_listed(tasks, tasks.ids, values, notes)
    unit = settle_times(records, notes)

    columns = _link_columns(guess, rows)
    tables = tables_to_take(guess.best.tables, rows.ids, bool(columns or options.links), notes)
    tables += given_table(guess.best.given, options, bool(tables))
    links = _links(rows, columns, tables, notes)
    cells = {name: row["id"] for name, row in zip(tasks.names, tasks.rows, strict=True)}
    if not rows.outline and (total := total_among({r["id"]: r["time"] for r in records}, cells, links.linked, notes)):
        index = tasks.names.index(total)
        del records[index], cells[total]
        tasks = replace(tasks, names=list(cells), rows=[*tasks.rows[:index], *tasks.rows[index + 1 :]])
    if options.in_order:
        links.add_order(cells)

    shares, source = _shares(guess, sheets, notes)
    line = Line([Task(**nested(r), predecessors=list(links.before[r["id"]])) for r in records], 1.0, models=shares)
    notes.problems += _located([each for each in problems_of(line) if not each.is_warning], tasks, links, notes.spoiled)
    if not all(problem.is_warning for problem in notes.problems):
        raise InputError(in_order(notes.problems))

    taken = [*_taken(guess, tasks, columns, tables, unit), *source, *_left_out(guess, rows, tasks, columns, tables)]
    cycle_time, takt = options.cycle_time, takt_column(guess.columns)
    column = takt.header if takt and takt is not guess.best.time else None
    if cycle_time is None and (stated := stated_cycle_time(sheets, guess.listing.header, column, values, unit)):
        cycle_time, cell = stated
        taken.append(("Cycle time", f"{cycle_time:g}, from {cell.place}"))
    _note_judged(guess, tables, notes)
    blanks = {(index, name) for index, record in enumerate(records) for name in OPTIONAL if name not in record}
    return TaskList(replace(line, cycle_time=cycle_time or math.inf), taken, in_order(notes.problems), blanks, unit)


def relinked(tasks: TaskList, tables: Sequence[LinkTable], ids: LinkIds, options: Options) -> TaskList:
    """A line that came with its own precedence, with the links that the options add."""
    notes = Notes()
    links = Links(ids, {}, notes)
    tables = given_table(tables, options, has_others=False)
    for table in tables:
        links.add_table(table)
    links.note_lags()
    earlier = [()] + [(task.id,) if options.in_order else () for task in tasks.line.tasks]
    linked = [
        replace(task, predecessors=(*task.predecessors, *links.before[task.id], *before))
        for task, before in zip(tasks.line.tasks, earlier, strict=False)
    ]
    line = replace(tasks.line, tasks=linked)
    notes.problems += [each for each in problems_of(replace(line, cycle_time=1.0)) if not each.is_warning]
    if not all(problem.is_warning for problem in notes.problems):
        raise InputError(in_order(notes.problems))
    taken = [*tasks.taken, *(("Precedence", table.how) for table in tables)]
    return replace(tasks, line=line, taken=taken, warnings=[*tasks.warnings, *notes.problems])


def _link_columns(guess: Guess, rows: TaskRows) -> _LinkColumns:
    """With the columns that go on with a list of predecessors or successors under no header of their own."""
    assert guess.best
    found = {
        cell.position: (name, cell)
        for name, column in guess.best.links
        for cell in (column.header, *further_columns(column.header, list(rows.names), rows.ids))
        if name and all(cell.position[1] != each.number for each in guess.fields.values())
    }
    return list(found.values())


def _links(rows: TaskRows, columns: _LinkColumns, tables: Sequence[LinkTable], notes: Notes) -> Links:
    links = Links(rows.ids, rows.groups, notes)
    for name, header in columns:
        links.add_column(name, header, rows.names)
    for table in tables:
        links.add_table(table)
    links.note_lags()
    return links


def _shares(guess: Guess, sheets: Sequence[Grid], notes: Notes) -> tuple[dict[str, float], list[tuple[str, str]]]:
    """Each model's share, and for the report where they are from."""
    if not guess.models:
        return {}, []
    if stated := stated_shares(guess.models, [guess.listing.sheet, *sheets]):
        shares = listed([f"{name} {share:g}" for name, share in stated[0].items()])
        return stated[0], [("Shares", f"{shares}, from {stated[1].place}")]
    message = f"the models {listed(list(guess.models))} are given equal shares. Enter their own on the Models sheet."
    notes.warn(message, *(place_of(column.header) for column in guess.models.values()))
    return dict.fromkeys(guess.models, 1.0), []


def _note_judged(guess: Guess, tables: Sequence[LinkTable], notes: Notes) -> None:
    assert guess.best
    for table in (table for table in tables if not table.is_sure):
        message = "these pairs are taken for the precedence, as they name tasks. Check that they are."
        notes.warn(message, place_of(table.headers[0]))
    judged = [("times", guess.best.time)] * (not guess.models) + list(guess.best.links)
    for what, column in judged:
        if not column.says:
            message = f"{short_name(column.header)} is taken for the {what}, by what it holds. Check that it is."
            notes.warn(message, place_of(column.header))


def _located(problems: Sequence[Problem], tasks: Listed, links: Links, spoiled: set[str]) -> Iterator[Problem]:
    for problem in problems:
        refs = [ref for ref in problem.refs if ref.owner == "task"]
        on_cycle = {tasks.names[ref.index] for ref in refs}
        cells: list[Cell] = []
        for ref in refs:
            row = tasks.rows[ref.index]
            if ref.field == "predecessors":
                cells += [cell for name, cell in links.before[tasks.names[ref.index]].items() if name in on_cycle]
            else:
                cells.append(row.get(ref.field, row["id"]))
        places = tuple(dict.fromkeys(cell.place for cell in cells))
        if not spoiled.intersection(places):
            yield replace(problem, places=places)


def _taken(
    guess: Guess, tasks: Listed, columns: _LinkColumns, tables: Sequence[LinkTable], unit: float | None
) -> Iterator[tuple[str, str]]:
    assert guess.best
    is_a_models = guess.best.time in guess.models.values()
    for entry in TASKS.widened(guess.models).inputs:
        if entry.field == "predecessors":
            yield from ((name.capitalize(), column_name(cell)) for name, cell in columns)
        elif entry.field in tasks.headers and not (entry.field == "time" and is_a_models):
            in_unit = f", in {UNIT_NAMES[unit]}" if entry.kind == "time" and unit else ""
            yield entry.header, column_name(tasks.headers[entry.field]) + in_unit
    yield from (("Precedence", table.how) for table in tables)


def _left_out(
    guess: Guess, rows: TaskRows, tasks: Listed, columns: _LinkColumns, tables: Sequence[LinkTable]
) -> Iterator[tuple[str, str]]:
    used = [*tasks.headers.values(), *(cell for _, cell in columns), *(c for table in tables for c in table.headers)]
    used += [column.header for column in (takt_column(guess.columns), rows.outline) if column]
    places = {cell.place for cell in used}
    others = [each for each in guess.columns if each.header.place not in places and (each.title or each.cells)]
    names = [(quoted(c.title) if c.title else column_name(c.header)) + " (a pace rating)" * c.is_pace for c in others]
    if names:
        yield "Left out", listed(names, most=20)
