"""Cuts the text of a CSV file into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from lbq_xl.line.problems import InputError
from lbq_xl.line.ranges import MOST_TASKS
from lbq_xl.sheets.grid import MOST_CELLS, MOST_ROWS, CellError, Grid, Position, Value
from lbq_xl.sheets.importing.spaces import spaced_rows
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.synonyms import field_named

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SPACE = " "
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_ERROR = re.compile(r"#(N/A|NV|[A-ZÄ¡¿/0]{3,10}[!?])")
_ID_AND_TIME = re.compile(r" *\S+ .*\d +\S")
_ID_AND_DECIMAL = re.compile(r" *[^\s,;]+ +\d+,\d+ +\S")
_AS_TEXT = re.compile(r'="([^"]*)"')
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 2**16


@dataclass(frozen=True)
class Delimited:
    """A text as a sheet. `widths` has how many cells each row was cut into, empty ones too."""

    grid: Grid
    delimiter: str
    widths: dict[int, int]

    @property
    def separators(self) -> str:
        return "spaces" if self.delimiter == _SPACE else _DELIMITERS.get(self.delimiter, self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        """Where commas do nothing but part the cells, a point marks decimals."""
        has_commas = any("," in text for text in self.grid.cells.values() if isinstance(text, str) and _is_amount(text))
        return "." if self.delimiter == "," and not has_commas else None

    def ensure_rows_in_place(self, header_row: int, rows: Sequence[int]) -> None:
        """A separator in a list or a number that has no quotes moves the rest of its row to the right."""
        last = max((column for row, column in self.grid.cells if row == header_row), default=0)
        if not last:
            return
        notes, width = Notes(), self.widths[header_row]
        usual = max(width, min((self.widths[row] for row in rows), default=0))
        for row in rows:
            beyond = [Cell(self.grid, (row, column)) for column in range(width + 1, self.widths[row] + 1)]
            ends_in_number = self.widths[row] > usual and rough_number(Cell(self.grid, (row, last))) is not None
            if any(cell.text for cell in beyond) or ends_in_number:
                notes.error(
                    f"this row has {self.widths[row]} cells and the header has {width}. "
                    f'Put quotes around a list or number with {self.separators} in it, as in "2{self.delimiter}3".',
                    beyond[0],
                )
        if notes.problems:
            raise InputError(notes.problems)


def delimited(text: str, name: str) -> Delimited:
    text = text.rstrip("\x1a\x00")
    if text[:_SAMPLE_CHARACTERS].count("\x00") > 2 or text.lstrip().startswith(("<", "{", "%PDF")):
        raise InputError("It is not a workbook, a CSV file, or an .alb or .IN2 file. Save it as .xlsx or as CSV.")
    stated = _STATED.match(text)
    delimiter = stated[1] if stated and stated[1] != '"' else _likeliest(text)
    text = text[stated.end() :] if stated else text
    cells: dict[Position, Value] = {}
    widths = {}
    for number, row in enumerate(spaced_rows(text) if delimiter == _SPACE else _rows(text, delimiter), 1):
        if any(row):
            widths[number] = len(row)
            cells |= {(number, column): _value(typed) for column, typed in enumerate(row, 1) if typed}
        if len(widths) > MOST_ROWS or len(cells) > MOST_CELLS:
            raise InputError(
                f"It has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells, and the limit for a line is "
                f"{MOST_TASKS:,} tasks. Plan the line in parts."
            )
    return Delimited(Grid(name, cells), delimiter, widths)


def other_cuts(text: str, name: str) -> list[Grid]:
    """A text of links as one column, as for `1 -> 2`, and with a cell for each word, as for `1: 2, 3`."""
    lines = {row: line for row, line in enumerate(text.splitlines(), 1) if line.strip()}
    words = {(row, at): word for row in lines for at, word in enumerate(re.findall(r"[^\s,;:]+", lines[row]), 1)}
    whole = {(row, 1): line for row, line in lines.items()}
    return [Grid(name, cells) for cells in (whole, words) if len(cells) <= MOST_CELLS]


def _likeliest(text: str) -> str:
    """Spaces part the cells only if no other mark does. In `5 35 2,3`, the comma parts a list."""
    best = max(_DELIMITERS, key=lambda mark: _fit(text, mark))
    lines = [line for line in text[:_SAMPLE_CHARACTERS].splitlines()[:_SAMPLE_ROWS] if line.strip()]
    is_cut = sum(best in line for line in lines) > 0.7 * len(lines)
    starts = (_ID_AND_TIME.match(line.partition(best)[0]) or _ID_AND_DECIMAL.match(line) for line in lines)
    holds_row = sum(map(bool, starts)) > 0.6 * len(lines)
    has_spaces = sum(_SPACE in line.strip() for line in lines) > 0.7 * len(lines)
    has_spaces &= sum(any(map(str.isdigit, line)) for line in lines) > 0.5 * len(lines)
    return _SPACE if has_spaces and not _fit(text, best)[0] and (holds_row or not is_cut) else best


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many usual headers this delimiter brings out, and how many rows it cuts alike."""
    rows = [row for row in islice(_reader(text[:_SAMPLE_CHARACTERS], delimiter), _SAMPLE_ROWS) if len(row) > 1]
    headers = max((sum(bool(field_named(cell)) for cell in row[:100] if not cell.isdigit()) for row in rows), default=0)
    return headers if headers > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """A quote that is never closed swallows the rows after it, which then show as one cell full of rows."""
    number = 1
    with suppress(csv.Error):
        for row in _reader(text, delimiter):
            if any(_holds_rows(cell, delimiter, len(row)) for cell in filter(None, row) if not cell.isprintable()):
                break
            yield row
            number += 1
        else:
            return
    raise InputError(f'Row {number} has a quote (") that is never closed. Close it, or remove it.')


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    later = [line.split(delimiter) for line in cell.splitlines()[1:]]
    return any(len(parts) >= max(width, 3) and any(map(_is_amount, parts)) and all(parts[:2]) for parts in later)


def _is_amount(text: str) -> bool:
    return bool(re.fullmatch(r"\W?\s*\d+([.,]\d+)?\s*\w{0,3}", text.strip()))


def _value(typed: str) -> Value:
    """Exports write ="007" to keep an ID's zeros."""
    if kept := _AS_TEXT.fullmatch(typed):
        return kept[1]
    return CellError(typed) if _ERROR.fullmatch(typed) else typed
