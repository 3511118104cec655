"""A sheet as plain cells, the same whether it came from a file or from a live workbook."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

MOST_ROWS = 20_000
MOST_CELLS = 1_000_000
"""How many filled rows and cells one sheet may have."""

Position = tuple[int, int]
"""Row and column, both counted from 1."""


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error, such as #N/A."""

    text: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula that was saved without its value."""


Value = str | float | bool | datetime.datetime | CellError | Uncalculated


@dataclass(frozen=True)
class Grid:
    """The filled cells of one sheet.

    Every number is a float, and that includes a clock time, which is a share of a day: only its number
    format tells. Formats and formulas are functions because a live workbook is slow to give them.
    `merged` has the first and last cell of each merged range, where the book can tell. `is_turned` if its rows
    are the sheet's columns. `format_version` is the workbook's, and says which of the sheet's names are inputs.
    """

    name: str
    cells: Mapping[Position, Value]
    number_format: Callable[[Position], str] = lambda _: "General"
    formulas: Callable[[], Mapping[Position, str]] = dict
    merged: Sequence[tuple[Position, Position]] = ()
    is_turned: bool = False
    format_version: int = 1

    @cached_property
    def rows(self) -> Mapping[int, Sequence[int]]:
        """The filled columns of each row that has any, both in order."""
        rows: dict[int, list[int]] = {}
        for row, column in sorted(self.cells):
            rows.setdefault(row, []).append(column)
        return rows

    @cached_property
    def columns(self) -> Mapping[int, Sequence[int]]:
        """The filled rows of each column that has any, both in order."""
        columns: dict[int, list[int]] = {}
        for row, filled in self.rows.items():
            for column in filled:
                columns.setdefault(column, []).append(row)
        return dict(sorted(columns.items()))

    def part(self, keeps: Callable[[int, int], bool]) -> "Grid":
        """Only the cells at the rows and columns that `keeps` accepts."""
        return replace(self, cells={at: value for at, value in self.cells.items() if keeps(*at)})

    def turned(self) -> "Grid":
        """The same cells with rows for columns."""
        formulas = cache(lambda: {at[::-1]: formula for at, formula in self.formulas().items()})
        cells = {at[::-1]: value for at, value in self.cells.items()}
        merged = [(first[::-1], last[::-1]) for first, last in self.merged]
        return Grid(self.name, cells, lambda at: self.number_format(at[::-1]), formulas, merged, not self.is_turned)


def column_letters(column: int) -> str:
    rest, letter = divmod(column - 1, 26)
    return column_letters(rest) + chr(ord("A") + letter) if column > 0 else ""


def cell_name(position: Position) -> str:
    """For example `D7`."""
    return f"{column_letters(position[1])}{position[0]}"


def place(sheet: str, position: Position) -> str:
    """A cell as messages name it, for example `Tasks!D7`."""
    return f"{sheet}!{cell_name(position)}"
