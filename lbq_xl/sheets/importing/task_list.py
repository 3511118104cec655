"""Reads a planner's own task list into a Line, and says what it took."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import InputError, Problem, listed
from lbq_xl.line.validation import problems_of
from lbq_xl.sheets.grid import Grid, column_letters
from lbq_xl.sheets.importing.columns import OPTIONAL, Columns, ask, below, choose_columns, ensure_named
from lbq_xl.sheets.importing.delimited import Delimited
from lbq_xl.sheets.importing.headers import NAMING, Chosen, Header, best_header, column_option, header_rows
from lbq_xl.sheets.importing.links import Links
from lbq_xl.sheets.importing.pairs import Pairs, ensure_no_unnamed_pairs, find_pairs, pairs_to_take, share_known
from lbq_xl.sheets.importing.stated_cycle import stated_cycle_time
from lbq_xl.sheets.layout import TASKS
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.line import in_order
from lbq_xl.sheets.reading.records import Record, read_listed, settle_times
from lbq_xl.sheets.reading.survey import Listed, listed_in
from lbq_xl.sheets.reading.tables import Found, rows_under
from lbq_xl.sheets.reading.values import Values
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import UNIT_NAMES, key, means_none


@dataclass(frozen=True)
class TaskList:
    """`taken` says where each thing came from, and `blanks` has the task's index and the field of each empty cell."""

    line: Line
    sheet: str = ""
    taken: Sequence[tuple[str, str]] = ()
    warnings: Sequence[Problem] = ()
    blanks: Collection[tuple[int, str]] = ()


def read_task_list(
    grids: Sequence[Grid],
    chosen: Chosen,
    *,
    sheet: str | None = None,
    cycle_time: float | None = None,
    text: Delimited | None = None,
) -> TaskList:
    """The tasks on `sheet`, or on the one sheet that lists any. An InputError has every problem, with its cell."""
    notes = Notes()
    sheets = {grid.name: header_rows(grid, chosen) for grid in grids}
    header = _task_header([rows for name, rows in sheets.items() if sheet in (None, name)], chosen)
    pairs = [] if means_none(chosen.get("predecessors", "")) else list(find_pairs(sheets.values(), header))
    columns = _columns(header, chosen, pairs)
    tasks = _listed(columns, notes)
    columns = _widened(columns, tasks)
    if text:
        text.ensure_rows_in_place(header.row, tasks.row_numbers)
    if not columns.links and not pairs and "predecessors" not in chosen:
        ensure_no_unnamed_pairs((rows for name, rows in sheets.items() if name != header.grid.name), tasks.ids)
    pairs = pairs_to_take(pairs, tasks.ids, bool(columns.links), chosen, notes)

    numbers = (cell for row in tasks.rows for field, cell in row.items() if field in ("time", *OPTIONAL))
    values = Values(numbers, text.decimal_mark if text else None)
    tasks = _without_unusable(tasks, chosen, values, notes)
    records = read_listed(tasks, tasks.ids, values, notes)
    unit = settle_times(records, notes)
    links = _links(tasks, columns, pairs, notes)
    line = Line([Task(**record, predecessors=list(links.before[record["id"]])) for record in records], 1.0)
    notes.problems += _located(problems_of(line), tasks, links, notes.spoiled)
    _raise_errors(notes)

    taken = list(_taken(header, tasks, columns, pairs, unit))
    if cycle_time is None and (stated := stated_cycle_time(grids, header, columns.cycle_time, values, unit)):
        cycle_time, cell = stated
        taken.append(("Cycle time", f"{cycle_time:g}, from {cell.place}"))
    line = replace(line, cycle_time=cycle_time or math.inf)
    return TaskList(line, header.grid.name, taken, in_order(notes.problems), _blanks(records))


def _task_header(sheets: Sequence[Sequence[Header]], chosen: Chosen) -> Header:
    headers = [header for rows in sheets if (header := best_header(rows, chosen))]
    if not headers:
        raise InputError("It has no table of tasks. List one task a row, under headers such as Task and Time.")
    lists = [header for header in headers if header.lists_tasks]
    lists = [header for header in lists if key(header.grid.name) == key(TASKS.name)] or lists
    if len(lists) > 1:
        names = [quoted(header.grid.name) for header in lists]
        raise InputError(f"The sheets {listed(names, most=30)} each list tasks. Add --sheet {names[0]}, or another.")
    header = max(lists or headers, key=lambda header: len(header.usual) + sum(map(bool, header.named.values())))
    ensure_named(header, chosen)
    if lists:
        return header
    lacking = {"id": not header.has(*NAMING), "time": not header.has("time", "cycle_time")}
    fields = [field for field, lacks in lacking.items() if lacks]
    what = " or ".join("tasks' IDs" if field == "id" else "times" for field in fields)
    remedy = f"Add {' '.join(map(column_option, fields))}, with a header or a column's letter."
    remedy += " If the tasks are on another sheet, add --sheet NAME." if len(headers) > 1 else ""
    raise ask(header, f"no column is known to hold the {what}", remedy)


def _columns(header: Header, chosen: Chosen, pairs: Sequence[Pairs]) -> Columns:
    """Pairs that are about these tasks show which column has the IDs."""
    names = Ids(each.text for kind in NAMING for cell in header.cells_for(kind) for each in below(cell))
    pairs = [table for table in pairs if share_known(table, names)]
    paired = [cell for table in pairs for row in table.rows() for cell in row if not cell.is_blank]
    beside = [cell for table in pairs for cell in (table.first, table.second) if cell.grid is header.grid]
    return choose_columns(header, chosen, paired, beside)


def _listed(columns: Columns, notes: Notes) -> Listed:
    """Precedence helps to tell tasks from totals, and is read apart from the other fields."""
    headers = dict(columns.links) | columns.fields
    tasks = listed_in(Found(headers, rows_under(headers, "id", notes)), TASKS, notes)
    if tasks is None:
        raise InputError(notes.problems)
    if not tasks.rows:
        notes.error("there are no tasks under this header. List at least one, with its time.", headers["id"])
        raise InputError(notes.problems)
    return _only_fields(tasks, columns.fields)


def _widened(columns: Columns, tasks: Listed) -> Columns:
    """With the columns that go on with a list of predecessors or successors under no header of their own."""
    rows = tasks.row_numbers
    links = [(field, each) for field, cell in columns.links for each in (cell, *further_columns(cell, rows, tasks.ids))]
    return replace(columns, links=links)


def _only_fields(tasks: Listed, fields: Collection[str]) -> Listed:
    headers, *rows = ({field: row[field] for field in fields} for row in (tasks.headers, *tasks.rows))
    return replace(tasks, headers=headers, rows=rows)


def _without_unusable(tasks: Listed, chosen: Chosen, values: Values, notes: Notes) -> Listed:
    """A column that nobody asked for must not stand between the planner and a workbook that solves."""
    kept = dict(tasks.headers)
    for field in (field for field in OPTIONAL if field in kept and field not in chosen):
        cells, why = [row[field] for row in tasks.rows if not row[field].is_blank], ""
        if field == "current_station":
            trial = Notes()
            for cell in cells:
                with trial.about(cell.place, cell):
                    if values.read(cell, TASKS[field]) < 1:
                        trial.error("", cell)
            why = "its stations are not numbered from 1" if trial.problems else ""
        elif field == "defect_rate" and "external_failure_cost" not in kept:
            why = f"it needs an external failure cost. Add {column_option(field, kept[field])} to take it anyway"
        if why:
            notes.warn(f"the column {quoted(kept[field].text)} is left out, as {why}.", kept.pop(field))
    return _only_fields(tasks, kept)


def _links(tasks: Listed, columns: Columns, pairs: Sequence[Pairs], notes: Notes) -> Links:
    links = Links(tasks, notes)
    for field, header in columns.links:
        links.add_column(field, header)
    for table in pairs:
        links.add_pairs(table)
    if not any(links.before.values()) and not notes.spoiled and not columns.links:
        notes.warn(
            "no precedence was found, so the tasks may be done in any order. Fill in Predecessors on Tasks, "
            f"or import again with {column_option('predecessors')}."
        )
    return links


def _located(problems: Sequence[Problem], tasks: Listed, links: Links, spoiled: set[str]) -> Iterator[Problem]:
    for problem in problems:
        on_cycle = {tasks.names[ref.index] for ref in problem.refs}
        cells: list[Cell] = []
        for ref in problem.refs:
            if ref.field == "predecessors":
                cells += [cell for name, cell in links.before[tasks.names[ref.index]].items() if name in on_cycle]
            else:
                cells.append(tasks.rows[ref.index][ref.field])
        places = tuple(dict.fromkeys(cell.place for cell in cells))
        if not spoiled.intersection(places):
            yield replace(problem, places=places)


def _raise_errors(notes: Notes) -> None:
    if not all(problem.is_warning for problem in notes.problems):
        raise InputError(in_order(notes.problems))


def _blanks(records: Sequence[Record]) -> set[tuple[int, str]]:
    return {(index, field) for index, record in enumerate(records) for field in OPTIONAL if field not in record}


def _taken(
    header: Header, tasks: Listed, columns: Columns, pairs: Sequence[Pairs], unit: float | None
) -> Iterator[tuple[str, str]]:
    def column(cell: Cell) -> str:
        return f"column {column_letters(cell.position[1])}" + (f", {quoted(cell.text)}" if cell.text else "")

    for entry in TASKS.inputs:
        if entry.field in tasks.headers:
            in_unit = f", in {UNIT_NAMES[unit]}" if entry.field == "time" and unit else ""
            yield entry.header, column(tasks.headers[entry.field]) + in_unit
        elif entry.field == "predecessors":
            yield from ((field.capitalize(), column(cell)) for field, cell in columns.links)
    for table in pairs:
        first, second = table.first, table.second
        yield "Precedence", f"sheet {quoted(first.grid.name)}, {quoted(first.text)} before {quoted(second.text)}"
    used = [*tasks.headers.values(), *(cell for _, cell in columns.links), columns.cycle_time]
    used += [cell for table in pairs for cell in (table.first, table.second)]
    places = {cell.place for cell in used if cell}
    if others := [quoted(cell.text) for cell in header.cells if cell.text and cell.place not in places]:
        yield "Left out", listed(others, most=20)
