"""Plain formulas that hold for as long as cells are what they were.

Each filled cell is compared with its old value, by its place in a range, and each range may hold no more cells than
it did. So the work grows with the filled cells only, and a value that is dragged elsewhere counts as a change.
"""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from lbq_xl.sheets.grid import CellError, Position, Value, column_letters
from lbq_xl.sheets.page import Formula, quoted, reference

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

_LONGEST_FORMULA = 4_000  # Excel allows 8,192, but that must hold in every language
_MOST_ARGUMENTS = 250
_LONGEST_TEXT = 1_200
_PIECE = 120  # a text in a formula may have 255 characters, and an emoji counts as two
_CONTROL = re.compile(r"[\x00-\x1f]")
_UNSPELLABLE = re.compile(r"[\x7f-\x9f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


@dataclass(frozen=True)
class Range:
    """A rectangle of a sheet, with the conditions that can be put on it."""

    sheet: str
    first: Position
    last: Position

    def __str__(self) -> str:
        (top, left), (bottom, right) = self.first, self.last
        if (top, bottom) == (1, LAST_ROW):
            return f"{quoted(self.sheet)}!${column_letters(left)}:${column_letters(right)}"
        if (left, right) == (1, LAST_COLUMN):
            return f"{quoted(self.sheet)}!${top}:${bottom}"
        return reference(self.sheet, self.first, self.last)

    def pick(self, cells: Mapping[Position, Value]) -> dict[Position, Value]:
        (top, left), (bottom, right) = self.first, self.last
        return {at: value for at, value in cells.items() if top <= at[0] <= bottom and left <= at[1] <= right}

    def has(self, cells: Mapping[Position, Value]) -> Iterator[str]:
        """That each of these cells has its value."""
        return (_equals(cell, value) for cell, value in zip(self._cells(cells), cells.values(), strict=True))

    def has_at_most(self, count: int, apart_from: Iterable[Position] = ()) -> str:
        # Not COUNTA, which counts a formula that shows nothing.
        others = "".join(f'-({cell}<>"")' for cell in self._cells(apart_from))
        return f"ROWS({self})*COLUMNS({self})-COUNTBLANK({self}){others}<={count}"

    def has_at_least(self, count: int, value: str | float | bool) -> str:
        """That so many cells have this short value, wherever they are."""
        if isinstance(value, str):
            return f"SUMPRODUCT(--EXACT({self},{_spelt(value)}))>={count}"
        return f'SUMPRODUCT(({self}={str(value).upper()})*({self}<>""))>={count}'

    def _cells(self, positions: Iterable[Position]) -> Iterator[str]:
        area, (top, left) = str(self), self.first
        return (f"INDEX({area},{row - top + 1},{column - left + 1})" for row, column in positions)


def sheet_exists(sheet: str, *, expected: bool) -> str:
    """By its name as text, since a reference follows a sheet that is renamed."""
    exists = f"ISREF(INDIRECT({_spelt(f'{quoted(sheet)}!A1')}))"
    return exists if expected else f"NOT({exists})"


def formulas(conditions: Iterable[str]) -> Iterator[Formula]:
    """The conditions in few cells. Each cell is 1 while all of its own hold, and never an error."""
    batch: list[str] = []
    length = 0
    for condition in conditions:
        if batch and (length + len(condition) > _LONGEST_FORMULA or len(batch) == _MOST_ARGUMENTS):
            yield _all_of(batch)
            batch, length = [], 0
        batch.append(condition)
        length += len(condition) + 1
    if batch:
        yield _all_of(batch)


def _all_of(conditions: list[str]) -> Formula:
    """Saved without its 1, which LibreOffice would believe even after another program has edited the inputs."""
    return Formula(f"IFERROR(IF(AND({','.join(conditions)}),1,0),0)", "")


def _equals(cell: str, value: Value) -> str:
    """A date or an error is no input that a line is made of, so it need only stay one."""
    match value:
        case str():
            return _equals_text(cell, value)
        case bool() | 0:
            return f'AND({cell}={str(value).upper()},{cell}<>"")'  # an empty cell equals 0 and FALSE too
        case float() if value.is_integer() and abs(value) < 1e11:
            return f"{cell}={value:.0f}"
        case float():
            return f"ABS({cell}/{value:.15G}-1)<1E-11"  # a formula's number has 15 digits, and a cell's has 17
        case datetime.datetime():
            return f"ISNUMBER({cell})"
        case CellError():
            return f"ISERROR({cell})"
    return "TRUE"


def _equals_text(cell: str, text: str) -> str:
    if _CONTROL.search(text):
        cell, text = f'CLEAN(SUBSTITUTE({cell},CHAR(10),"|"))', _CONTROL.sub("", text.replace("\n", "|"))
    # Of a text that a formula cannot hold whole, the start will do: Share and Check compare all of it.
    start = _UNSPELLABLE.split(text)[0][:_LONGEST_TEXT]
    if start != text:
        return f"EXACT(LEFT({cell},LEN({_spelt(start)})),{_spelt(start)})"
    return f"EXACT({cell},{_spelt(text)})"


def _spelt(text: str) -> str:
    pieces = (text[start : start + _PIECE].replace('"', '""') for start in range(0, len(text) or 1, _PIECE))
    return "&".join(f'"{piece}"' for piece in pieces)
