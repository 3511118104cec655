"""Finds the header row of a task list, and what each of its columns could hold."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lbq_xl.line.problems import InputError, listed
from lbq_xl.sheets.grid import Grid, column_letters
from lbq_xl.sheets.layout import TASKS
from lbq_xl.sheets.reading.cells import Cell, quoted
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.synonyms import field_hinted, field_named
from lbq_xl.sheets.reading.tables import header_candidates
from lbq_xl.sheets.reading.words import key, means_none, name_and_unit

FIELDS = {entry.field: re.sub(r"\W", "-", entry.header.lower()) for entry in TASKS.inputs}
FIELDS |= {field: field for field in ("successors", "from", "to")}
"""What `--column` calls each field."""

NAMING = ("id", "name", "number", "description")
"""The kinds of column that may hold the IDs, likeliest first."""

Chosen = Mapping[str, str]
"""The header or column letter that the planner named for a field."""


@dataclass(frozen=True)
class Header:
    """One row of a sheet. `named` has the cells that the planner chose, and `usual` the others by what they say."""

    cells: Sequence[Cell]
    named: Mapping[str, Sequence[Cell]]
    usual: Mapping[str, Sequence[Cell]]

    @property
    def grid(self) -> Grid:
        return self.cells[0].grid

    @property
    def row(self) -> int:
        return max(cell.position[0] for cell in self.cells)

    def cells_for(self, field: str) -> Sequence[Cell]:
        return self.named.get(field) or self.usual.get(field, ())

    def has(self, *fields: str) -> bool:
        return any(map(self.cells_for, fields))

    @property
    def lists_tasks(self) -> bool:
        return self.has(*NAMING) and self.has("time", "cycle_time")

    @property
    def in_words(self) -> str:
        return listed([quoted(cell.text) for cell in self.cells], most=30)


def chosen_columns(options: Mapping[str, str]) -> Chosen:
    fields = {key(name): field for field, option in FIELDS.items() for name in (field, option)}
    for option in options:
        if key(option) not in fields:
            raise InputError(f"--column has no field {quoted(option)}. Use one of: {', '.join(FIELDS.values())}.")
    return {fields[key(option)]: header for option, header in options.items()}


def column_option(field: str, cell: Cell | None = None, among: Sequence[Cell] = ()) -> str:
    """The option that picks this column: by its header or, where that is no help, by its letter."""
    if cell is None:
        return f'--column "{FIELDS[field]}=HEADER"'
    is_plain = cell.text and not re.search(r'["$`\\!]', cell.text) and [c.text for c in among].count(cell.text) < 2
    return f'--column "{FIELDS[field]}={cell.text if is_plain else column_letters(cell.position[1])}"'


def header_rows(grid: Grid, chosen: Chosen) -> list[Header]:
    """Every row near the top that has two cells or more, as if it were the header."""
    rows = [[_with_unit(cell) for cell in cells[:500]] for cells in header_candidates(grid) if len(cells) > 1]
    return [_header(cells, chosen) for cells in rows]


def best_header(rows: Sequence[Header], chosen: Chosen) -> Header | None:
    """The row most like the header of a task list, however little. Of equal rows, the first."""

    def likeness(header: Header) -> tuple[bool, bool, int, int]:
        by_words = sum(any(_says(cell, name) for cell in header.cells) for name in chosen.values())
        is_words = all(rough_number(cell) is None for cell in header.named.get("time", ()))
        known = by_words + len(header.usual)
        return header.lists_tasks and is_words and known > 0, known > 1, by_words, known or len(header.cells)

    best = max(rows, key=likeness, default=None)
    if best:  # the lower row of a header two rows high says more
        shared = {cell.position for cell in best.cells}
        best = next((row for row in reversed(rows) if any(cell.position in shared for cell in row.cells)), best)
    if best and best.lists_tasks and any(rough_number(cell) is not None for cell in best.named.get("time", ())):
        # Columns were named by letter, and the list has no header: the row above it stands in.
        first = next(row for row in rows if any(rough_number(cell) is not None for cell in row.named.get("time", ())))
        above = [Cell(first.grid, (first.row - 1, cell.position[1])) for cell in first.cells]
        return _header(above, chosen)
    return best


def _with_unit(cell: Cell) -> Cell:
    name, unit = name_and_unit(cell.text)
    return Cell(cell.grid, cell.position, unit or name)  # a header may be a unit alone, as in Seconds


def _says(cell: Cell, name: str) -> bool:
    return bool(key(name)) and key(name) in (key(cell.text), key(name_and_unit(cell.text)[0]))


def _header(cells: Sequence[Cell], chosen: Chosen) -> Header:
    named = {field: _columns_called(name, cells) for field, name in chosen.items()}
    taken = {cell.position for field, alike in named.items() if field not in ("from", "to") for cell in alike}
    usual = defaultdict(list)
    for cell in cells:
        if isinstance(cell.value, str) and cell.position not in taken:
            field = field_named(cell.text) or field_hinted(cell.text)
            if field and (field not in chosen or field in NAMING):
                usual[field].append(cell)
    return Header(cells, named, dict(usual))


def _columns_called(name: str, cells: Sequence[Cell]) -> list[Cell]:
    exact = [cell for cell in cells if cell.text.casefold() == " ".join(name.casefold().split())]
    if found := exact or [cell for cell in cells if _says(cell, name)]:
        return found
    if means_none(name) or not re.fullmatch("[A-Z]{1,2}", name):
        return []
    row, column = cells[0].position[0], next(n for n in range(1, 703) if column_letters(n) == name)
    return [_with_unit(Cell(cells[0].grid, (row, column)))]
