"""Reads an open sheet into the same cells that its saved file would give."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Protocol, TypeVar

from lbq_xl.books.live.native import LONGEST_IN_A_RANGE, Native
from lbq_xl.books.live.ranges import Box, box_around, box_of
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import MOST_CELLS, CellError, Grid, Position, Value
from lbq_xl.sheets.number_formats import shows_date

T = TypeVar("T")
CELLS_PER_READ = 100_000


class Caller(Protocol):
    def __call__(self, work: Callable[[], T], /) -> T:
        """Do work that talks to Excel. It may be tried again, so all of ours can be repeated."""


def at_once(work: Callable[[], T]) -> T:
    return work()


def read_cells(sheet: Any, name: str, box: Box, native: Native, call: Caller = at_once) -> Grid:
    """Part of a sheet as a grid. Formats, formulas and merges are fetched through `call` if they are wanted."""
    reader = _Reader(sheet, native, box)
    return Grid(
        name,
        reader.cells,
        cache(lambda position: call(lambda: reader.number_format(position))),
        cache(lambda: call(reader.formulas)),
        _Later(lambda: call(lambda: list(dict.fromkeys(reader.merged(reader.cells))))),
    )


class _Later(Sequence[T]):
    def __init__(self, fetch: Callable[[], list[T]]) -> None:
        self._items = cache(fetch)

    def __getitem__(self, index: Any) -> Any:
        return self._items()[index]

    def __len__(self) -> int:
        return len(self._items())


class _Reader:
    def __init__(self, sheet: Any, native: Native, whole: Box) -> None:
        self._sheet = sheet
        self._native = native
        self._formats: dict[Position, str] = {}
        self._boxes = list(self._filled_boxes(whole))
        self.cells: dict[Position, Value] = {}
        for box in self._boxes:
            self._read(box)
            if len(self.cells) > MOST_CELLS:
                raise InputError(
                    f"The sheet {sheet.name} has more than {MOST_CELLS:,} filled cells. Clear those not needed."
                )

    def number_format(self, position: Position) -> str:
        """Asks for as much of the column at once as shares one format, since its other cells are wanted next."""
        if position not in self._formats:
            row, column = position
            last = max((r for r, c in self.cells if c == column), default=row)
            box = Box(row, column, max(row, last), column)
            while (code := self._native.number_format(box.on(self._sheet))) is None and box.size > 1:
                box = box.halves()[0]
            self._formats |= dict.fromkeys(box.positions(), code or "General")
        return self._formats[position]

    def formulas(self) -> Mapping[Position, str]:
        long = [at for at, value in self.cells.items() if isinstance(value, str) and len(value) > LONGEST_IN_A_RANGE]
        return {
            position: text
            for whole in self._boxes
            for box in whole.without(long)
            for position, text in zip(box.positions(), self._native.formulas(box.on(self._sheet)), strict=True)
            if isinstance(text, str) and text.startswith("=") and text != self.cells.get(position)
        }

    def merged(self, filled: Iterable[Position]) -> Iterator[tuple[Position, Position]]:
        """The merged ranges that start at these cells. Excel only tells whether a range touches any, so we halve."""
        if not (filled := list(filled)):
            return
        box = box_around(filled)
        cells = box.on(self._sheet)
        if cells.merge_cells is False:
            return
        if box.size == 1:
            area = box_of(cells.merge_area)
            yield (area.top, area.left), (area.bottom, area.right)
            return
        for half in box.halves():
            yield from self.merged(filter(half.holds, filled))

    def _filled_boxes(self, box: Box) -> Iterator[Box]:
        """Pieces small enough for one call, without the empty ones: a sheet may be formatted to its last row."""
        if box.size <= CELLS_PER_READ:
            yield box
            return
        for half in box.halves():
            if not self._native.is_empty(half.on(self._sheet)):
                yield from self._filled_boxes(half)

    def _read(self, box: Box) -> None:
        values = zip(box.positions(), self._native.values(box.on(self._sheet)), strict=True)
        filled = {position: value for position, value in values if value is not None and value != ""}
        self.cells |= filled

        converted = {p: value for p, value in filled.items() if not isinstance(value, str | float | bool | CellError)}
        if converted:
            around = box_around(converted)
            numbers = dict(zip(around.positions(), self._native.serial_numbers(around.on(self._sheet)), strict=True))
            for position, value in converted.items():
                self.cells[position] = self._as_stored(position, value, float(numbers[position]))

    def _as_stored(self, position: Position, value: object, number: float) -> Value:
        """Excel rounds money to four decimals, and calls a clock time or a duration such as 40:00:00 a date."""
        if not isinstance(value, datetime.datetime) or number < 1 or not shows_date(self.number_format(position)):
            return number
        return datetime.datetime(*value.timetuple()[:6])  # without the time zone that COM makes up
