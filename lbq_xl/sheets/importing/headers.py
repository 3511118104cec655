"""Reads a row as if it were the header of a table: what each of its cells says of its column."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lbq_xl.line.problems import listed
from lbq_xl.sheets.grid import Grid, column_letters
from lbq_xl.sheets.importing.options import Chosen
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.reading.cells import Cell, quoted
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.synonyms import field_hinted, field_named
from lbq_xl.sheets.reading.tables import header_candidates
from lbq_xl.sheets.reading.words import key, means_none, name_and_unit

NAMING = ("id", "name", "number", "description")
"""The kinds of column that may hold the IDs, likeliest first."""

LINKS = ("predecessors", "successors")
MOST_COLUMNS = 500
_WORD = re.compile(r"[^\W\d]|[#№]")


@dataclass(frozen=True)
class Header:
    """One row of a sheet. `named` has the cells that the planner chose, and `usual` the others by what they say.

    A list with no header has the blank row above it for one.
    """

    cells: Sequence[Cell]
    named: Mapping[str, Sequence[Cell]]
    usual: Mapping[str, Sequence[Cell]]

    @property
    def grid(self) -> Grid:
        return self.cells[0].grid

    @cached_property
    def row(self) -> int:
        return max(cell.position[0] for cell in self.cells)

    def cells_for(self, *fields: str) -> list[Cell]:
        return [cell for field in fields for cell in self.named.get(field) or self.usual.get(field, ())]

    @property
    def times(self) -> list[Cell]:
        return self.cells_for("time", "cycle_time", *(field for field in self.named if field.startswith("time:")))

    @property
    def lists_tasks(self) -> bool:
        return bool(self.cells_for(*NAMING) and self.times)

    @cached_property
    def known(self) -> int:
        """How many different things its words name. Among numbers or letters, a letter or two is an ID."""
        texts = [cell.text for cell in self.cells]
        words = list(filter(field_in, texts))
        if words and (sum(len(t) == 1 for t in texts) > 3 or any(rough_number(c) is not None for c in self.cells)):
            words = [word for word in words if len(word) > 2 or not word.isascii()]
        return len({*map(field_in, words)} - {None, "from", "to"})

    def option_for(self, cell: Cell) -> str:
        """What picks this column: its header or, where that is no help, its letter."""
        is_plain = cell.text and not re.search(r'["$`\\!]', cell.text)
        return cell.text if is_plain and [each.text for each in self.cells].count(cell.text) == 1 else letter(cell)

    def ask(self, cause: str, remedy: str, about: Sequence[str], *cells: Cell) -> AmbiguousError:
        words = listed([quoted(cell.text) for cell in self.cells if cell.text], most=30)
        headers = f"The headers are {words}" if words else "The list has no headers"
        return AmbiguousError(f"{cause}. {headers}.", remedy, about, list(map(place_of, cells or self.cells[:1])))


def field_in(text: str) -> str | None:
    """The field that a header names or hints at. Most of the cells that are tried are figures."""
    return field_named(text) or field_hinted(text) if _WORD.search(text) else None


def letter(cell: Cell) -> str:
    """Its column's letter or, where tasks run across the sheet, its row's number."""
    return str(cell.position[1]) if cell.grid.is_turned else column_letters(cell.position[1])


def column_name(header: Cell) -> str:
    """For example `column B, "Op No"`."""
    return f"{'row' if header.grid.is_turned else 'column'} {letter(header)}" + (
        f", {quoted(header.text)}" if header.text else ""
    )


def short_name(header: Cell) -> str:
    return quoted(header.text) if header.text else column_name(header)


def place_of(header: Cell) -> str:
    """A header's cell or, for a list that starts at the sheet's edge, the first under it."""
    return Cell(header.grid, (max(header.position[0], 1), header.position[1])).place


def below(header: Cell) -> list[Cell]:
    """The cells under a header that are not blank."""
    top, column = header.position
    cells = (Cell(header.grid, (row, column), header.unit) for row in header.grid.columns.get(column, ()) if row > top)
    return [cell for cell in cells if not cell.is_blank]


def header_rows(grid: Grid, chosen: Chosen) -> list[Header]:
    """Every row near the top that has two cells or more, as if it were the header."""
    return [header_of(cells, chosen) for cells in header_candidates(grid) if len(cells) > 1]


def best_header(rows: Sequence[Header], chosen: Chosen) -> Header | None:
    """The row whose words are most like the header of a task list, if any are. Of equal rows, the first."""

    def likeness(header: Header) -> tuple[bool, bool, int, int]:
        by_words = sum(any(_says(cell, name) for cell in header.cells) for name in chosen.values())
        is_words = all(rough_number(cell) is None for cell in header.named.get("time", ()))
        known = by_words + header.known
        return header.lists_tasks and is_words and known > 0, known > 1, by_words, known

    best = max(rows, key=likeness, default=None)
    if best is None or not any(likeness(best)):
        return None
    shared = {cell.position for cell in best.cells}  # the lower row of a header two rows high says more
    return next(row for row in reversed(rows) if any(cell.position in shared for cell in row.cells))


def header_of(row: Sequence[Cell], chosen: Chosen) -> Header:
    cells = [_with_unit(cell) for cell in row[:MOST_COLUMNS]]
    named = {field: _columns_called(name, cells) for field, name in chosen.items()}
    taken = {cell.position[1] for field, alike in named.items() if field not in ("from", "to") for cell in alike}
    usual = defaultdict(list)
    for cell in cells:
        if isinstance(cell.value, str) and cell.position[1] not in taken:
            field = field_in(cell.text)
            if field and (field not in chosen or field in NAMING):
                usual[field].append(cell)
    return Header(cells, named, dict(usual))


def _with_unit(cell: Cell) -> Cell:
    if not _WORD.search(cell.text):
        return cell
    name, unit = name_and_unit(cell.text)
    return Cell(cell.grid, cell.position, unit or name)  # a header may be a unit alone, as in Seconds


def _says(cell: Cell, name: str) -> bool:
    """A letter or a number picks a column by its place, unless a header is just that."""
    is_place = re.fullmatch(r"[A-Z]|\d+", name)
    return bool(key(name)) and not is_place and key(name) in (key(cell.text), key(name_and_unit(cell.text)[0]))


def _columns_called(name: str, cells: Sequence[Cell]) -> list[Cell]:
    words = [cell for cell in cells if rough_number(cell) is None]
    exact = [cell for cell in words if cell.text.casefold() == " ".join(name.casefold().split())]
    if (found := exact or [cell for cell in words if _says(cell, name)]) or means_none(name):
        return found
    grid, row = cells[0].grid, max(cell.position[0] for cell in cells)
    places = (Cell(grid, (row, column)) for column in range(1, 703) if re.fullmatch(r"[A-Z]{1,2}|\d+", name))
    at = next((cell for cell in places if letter(cell) == name), None)
    return [next((cell for cell in cells if cell.position[1] == at.position[1]), at)] if at else []
