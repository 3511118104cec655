"""Finds a table on a sheet by its headers, wherever it starts and whatever stands around it."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.sheets.grid import Grid, Position
from lbq_xl.sheets.layout import LISTS, Input, Table
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.named_columns import limit_column, model_column
from lbq_xl.sheets.reading.words import Names, is_dash, key, name_and_unit, seconds_in

Row = Mapping[str, Cell]
"""One row's cell in each column that the table has, by field."""

_MOST_TITLE_ROWS = 200
_MOST_NAMED_ROWS = 3 * MOST_TASKS  # with room for headings and subtotals; more are refused unread
_UNIT_HEADERS = {"unit", "timeunit", "uom", "unite", "einheit", "zeiteinheit", "unidad", "unita"}
_MEASURED = {"time", *(table.inputs[1].field for table in LISTS)}
_MAY_BE_SHARED = ("current_station", "description", "equipment", "choice", "option")
_SURELY_MEANT, _PERHAPS_MEANT = 0.88, 0.75


@dataclass(frozen=True)
class Found:
    """A table as it stands on its sheet. `others` are the headers of the planner's own columns."""

    headers: Row
    rows: Sequence[Row]
    others: Sequence[Cell] = ()


def filled_rows(grid: Grid) -> Iterator[list[Cell]]:
    """The cells of each row that has more than spaces in it."""
    for row, columns in grid.rows.items():
        if cells := [cell for column in columns if (cell := Cell(grid, (row, column))).value is not None]:
            yield cells


def top_rows(grid: Grid) -> Iterator[list[Cell]]:
    """The filled cells of each row that could be a header."""
    return islice(filled_rows(grid), _MOST_TITLE_ROWS)


def header_candidates(grid: Grid) -> Iterator[list[Cell]]:
    """The top rows. Where a header is two rows high, the lower row has the cells that are merged down into it."""
    tall: dict[int, list[Cell]] = defaultdict(list)
    for first, last in grid.merged:
        if last[0] == first[0] + 1 and isinstance((cell := Cell(grid, first)).value, str):
            tall[last[0]].append(cell)
    for cells in top_rows(grid):
        is_words = all(isinstance(cell.value, str) for cell in cells)
        yield sorted([*cells, *tall[cells[0].position[0]]], key=lambda cell: cell.position[1]) if is_words else cells


def named_inputs(cells: Iterable[Cell], inputs: Iterable[Input]) -> dict[str, list[Cell]]:
    """The cells that name each input, by field. A bare name beats one with an addition, such as `Time (old)`."""
    fields = {key(entry.header): entry.field for entry in inputs}
    bare, added = defaultdict(list), defaultdict(list)
    for cell in cells:
        if isinstance(text := cell.value, str):
            name, unit = name_and_unit(text)
            if field := fields.get(key(text[:200])):
                bare[field].append(Cell(cell.grid, cell.position, unit if key(name) in fields else ""))
            elif field := fields.get(key(name)):
                added[field].append(Cell(cell.grid, cell.position, unit))
    return {**added, **bare}


def find_table(
    grid: Grid,
    table: Table,
    notes: Notes,
    *,
    required: Sequence[str] = (),
    models: Iterable[str] = (),
    limits: Iterable[str] = (),
) -> Found | None:
    """The table whose first column is that of `table`. None, with an error, if it or a required column is missing."""
    table = table.in_format(grid.format_version)
    first, names = table.inputs[0], (Names(models), Names(limits))
    candidates = [(_named_columns(cells, table, *names), cells) for cells in header_candidates(grid)]
    named, cells = max(candidates, key=lambda row: (len(row[0]), len(row[1]) > 1), default=({}, []))
    if len(cells) < 2 and (len(candidates) < 2 or not named or first.field not in named):
        if all(len(row) < 2 for _, row in candidates):
            return Found({}, ())  # nothing here, or only a title
        cells = max((row for _, row in candidates), key=len)
    if missing := [table[field].header for field in (first.field, *required) if field not in named]:
        notes.error(
            f"the sheet {grid.name} has no column headed {' or '.join(missing)}. Head its columns "
            f"{', '.join(entry.header for entry in table.inputs[:4])} and so on, or rename it if it is your own.",
            cells[0] if cells else Cell(grid, (1, 1)),
        )
        return None
    taken = {cell.position for alike in named.values() for cell in alike}
    block = unbroken(named[first.field][0], cells)
    headers = {}
    for field, alike in named.items():
        alike = [cell for cell in alike if cell.position[1] in block] or alike
        if len(alike) > 1:
            notes.error(
                f"{len(alike)} columns are headed {_header_of(table, field, alike[0])}. Rename all but one.", *alike
            )
        headers[field] = alike[0]
    return Found(headers, rows_under(headers, first.field, notes), [c for c in cells if c.position not in taken])


def _named_columns(cells: Sequence[Cell], table: Table, models: Names, limits: Names) -> dict[str, list[Cell]]:
    of_models = {cell: column for cell in cells if (column := model_column(cell, table, models))}
    named = named_inputs((cell for cell in cells if cell not in of_models), table.inputs)
    for field, header in (*of_models.values(), *filter(None, (limit_column(cell, limits) for cell in cells))):
        named.setdefault(field, []).append(header)
    return named


def _header_of(table: Table, field: str, cell: Cell) -> str:
    return next((entry.header for entry in table.inputs if entry.field == field), cell.text)


def unbroken(anchor: Cell, cells: Sequence[Cell]) -> range:
    """The columns that join this header without a gap. Past a gap, a header twice over is another table's."""
    columns = {cell.position[1] for cell in cells}
    first = last = anchor.position[1]
    while first - 1 in columns:
        first -= 1
    while last + 1 in columns:
        last += 1
    return range(first, last + 1)


def rows_under(headers: Row, first: str, notes: Notes) -> list[Row]:
    """The rows that have something in these columns, without a row of units or a repeat of the headers."""
    grid, top = headers[first].grid, max(cell.position[0] for cell in headers.values())
    columns = {field: cell.position[1] for field, cell in headers.items()}
    units = {field: cell.unit for field, cell in headers.items()}
    named_rows = [number for number in grid.rows if number > top and (number, columns[first]) in grid.cells]
    if len(named_rows) > _MOST_NAMED_ROWS:
        message = (
            f"this table has {len(named_rows):,} rows, and the limit is {MOST_TASKS:,} tasks and {MOST_TESTS:,} tests."
        )
        raise InputError([Problem(f"{message} Plan the line in parts.", places=(headers[first].place,))])
    merged = _merged_down(headers, first, named_rows, notes)
    unit_column = next((c for c in grid.rows.get(top, ()) if key(Cell(grid, (top, c)).text) in _UNIT_HEADERS), None)
    rows: list[Row] = []
    for number in grid.rows:
        if number <= top:
            continue
        row = {f: Cell(grid, merged.get((number, c), (number, c)), units[f]) for f, c in columns.items()}
        if unit_column and "time" in row and seconds_in(unit := Cell(grid, (number, unit_column)).text.casefold()):
            row["time"] = replace(row["time"], unit=unit)
        filled = {field: cell for field, cell in row.items() if cell.value is not None}
        if number == top + 1 and (stated := _units_in(filled, first)):
            units |= stated
        elif filled and not (len(filled) > 1 and all(key(c.text) == key(headers[f].text) for f, c in filled.items())):
            rows.append(row)
    return rows


def _units_in(filled: Row, first: str) -> dict[str, str]:
    """The units in a row such as `(s) | % | €` straight under the headers."""
    if _MEASURED.isdisjoint(filled) or (first in filled and not _names_no_unit(filled[first])):
        return {}
    if any(not isinstance(cell.value, str) or any(map(str.isdecimal, cell.text)) for cell in filled.values()):
        return {}
    return {field: cell.text.casefold().strip("()[]") for field, cell in filled.items()}


def _names_no_unit(cell: Cell) -> bool:
    return is_dash(cell.text.strip("()[]"))


def _merged_down(headers: Row, first: str, named_rows: Sequence[int], notes: Notes) -> dict[Position, Position]:
    """The cell that stands for each one merged into it. A figure cannot be shared by rows."""
    grid, top = headers[first].grid, max(cell.position[0] for cell in headers.values())
    fields = {cell.position[1]: field for field, cell in headers.items() if field != first}
    shared: dict[Position, Position] = {}
    for (row, column), (last, _) in grid.merged:
        if top < row < last and column in fields and not Cell(grid, (row, column)).is_blank:
            below = [number for number in named_rows if row < number <= last]
            shared |= {(number, column): (row, column) for number in below}
            if below and fields[column] not in _MAY_BE_SHARED:
                notes.error(
                    "this cell is merged over several rows, so it could be for each or for all together. "
                    "Unmerge it and fill in each row.",
                    Cell(grid, (row, column)),
                )
    return shared


def with_shared_units(row: Row, inputs: Iterable[Input]) -> Row:
    """The row, in which a column such as `Time: Pro` has the unit of `Time (min)` unless it states its own."""
    cells = dict(row)
    for entry in inputs:
        if entry.unit_of and entry.field in cells and not cells[entry.field].unit:
            source = cells.get(entry.unit_of) or (cells["time"] if entry.kind == "spread" else cells[entry.field])
            cells[entry.field] = replace(cells[entry.field], unit=source.unit)
    return cells


def near_input(label: Cell, absent: Sequence[Input], likeness: float = _SURELY_MEANT) -> Input | None:
    """The input that this name may be a slip for."""
    name = name_and_unit(label.text)[0]
    inputs = {key(entry.header): entry for entry in absent if ":" in name or ": " not in entry.header}
    near = difflib.get_close_matches(key(name), inputs, n=1, cutoff=likeness)
    return inputs[near[0]] if near else None


def note_near_name(label: Cell, absent: Sequence[Input], notes: Notes) -> bool:
    """Say so if a name that would be ignored looks like a slip for an input that is absent."""
    for likeness, note in ((_SURELY_MEANT, notes.error), (_PERHAPS_MEANT, notes.warn)):
        if near := near_input(label, absent, likeness):
            note(
                f"{quoted(label.text)} is not a name that lbq-xl reads. Did you mean {near.header}? "
                "Correct it or, if it is your own, name it differently.",
                label,
            )
            return True
    return False
