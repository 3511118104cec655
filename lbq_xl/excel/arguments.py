"""A worksheet function's arguments, read by the same rules as the input sheets."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from lbq_xl.books.live.native import Windows, com_value, flat
from lbq_xl.books.live.ranges import Box, box_of
from lbq_xl.books.live.reading import read_cells
from lbq_xl.excel.library import load_xlwings
from lbq_xl.line.problems import InputError
from lbq_xl.line.ranges import MOST_STATIONS
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import FORMAT_VERSION, TASKS, Input
from lbq_xl.sheets.reading.cells import Cell, CellFaultError, quoted
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.marks import share_found
from lbq_xl.sheets.reading.values import Values


class AsGiven:
    """An xlwings converter that leaves a range a range, since its formats and addresses are wanted too."""

    @staticmethod
    def reader(_options: object) -> Callable[[Any], None]:
        def keep(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return keep


@dataclass(frozen=True)
class Argument:
    """A range, or values typed in the formula, which are on a grid without a name. One left out has no size."""

    grid: Grid
    box: Box

    @property
    def size(self) -> int:
        return self.box.size

    def amounts(self, entry: Input) -> dict[int, Any]:
        """The value of each filled cell, read as this input, by its place in the range."""
        return {place: self._amount(cell, entry) for place, cell in self._filled.items()}

    def single(self, entry: Input) -> Any:
        """None for a blank."""
        if self.size > 1:
            raise InputError(f"{entry.header} is one value, not a range of {self.size} cells.")
        return self.amounts(entry).get(0)

    def marks(self) -> Iterator[tuple[int, float]]:
        """The place of each mark, as on OT, and the share of defects that it finds."""
        for place, cell in self._filled.items():
            with _about(cell):
                if share := share_found(cell, self._values):
                    yield place, share

    def stations(self, noun: str, known: Iterable[str]) -> dict[str, int]:
        """From rows that start with an ID and end with a station. A row without a station is left out."""
        if len(self.box.columns) == 1:
            raise InputError(f"give a range with the {noun} IDs in its first column and their stations in its last.")
        ids, found = Ids(known), dict[str, int]()
        for cell in (cell for cell in self._filled.values() if cell.position[1] == self.box.right):
            label = Cell(self.grid, (cell.position[0], self.box.left))
            with _about(label):
                if (name := ids.find(label)) is None:
                    raise CellFaultError(f"is {quoted(label.text)}, which is not a {noun}. Leave headers out.")
                if name in found:
                    raise CellFaultError(f"lists {noun} {name} again. Give each {noun} one station.")
            found[name] = self._amount(cell, TASKS["current_station"])
        return found

    @cached_property
    def _filled(self) -> dict[int, Cell]:
        grid = replace(self.grid, format_version=FORMAT_VERSION)
        box, cells = self.box, (Cell(grid, position) for position in sorted(grid.cells))
        return {
            (cell.position[0] - box.top) * len(box.columns) + cell.position[1] - box.left: cell
            for cell in cells
            if not cell.is_blank
        }

    @cached_property
    def _values(self) -> Values:
        return Values(self._filled.values())

    def _amount(self, cell: Cell, entry: Input) -> Any:
        with _about(cell):
            value = self._values.read(cell, entry)
            amount = getattr(value, "amount", value)
            if amount < 0:
                raise CellFaultError(f"is {cell.text}, which is negative. Enter 0 or more.")
            if entry.kind == "rate" and amount > 1:
                raise CellFaultError(f"is {cell.text}, but a rate is at most 1. For per cent, type the % sign.")
            if entry.kind == "whole" and not 1 <= amount <= MOST_STATIONS:
                raise CellFaultError(f"is {cell.text}, but stations count from 1 to {MOST_STATIONS:,}.")
        return value


def given(argument: Any) -> Argument:
    """From what COM hands over: a range, rows of values, one value, or None for an argument left out."""
    xlwings = load_xlwings()
    if isinstance(argument, xlwings.Range):
        # Not `argument.sheet`, which first measures the range with six more calls.
        sheet, box = xlwings.Sheet(impl=xlwings._xlwindows.Sheet(argument.api.Worksheet)), box_of(argument)
        return Argument(read_cells(sheet, sheet.name, box, Windows()), box)
    if argument is None:
        return Argument(Grid("", {}), Box(1, 1, 0, 0))
    values = flat(argument)
    height = len(argument) if isinstance(argument, tuple) and isinstance(argument[0], tuple) else 1
    box = Box(1, 1, height, len(values) // height)
    cells: dict[Any, Any] = dict(zip(box.positions(), map(com_value, values), strict=True))
    return Argument(Grid("", {position: value for position, value in cells.items() if value is not None}), box)


@contextmanager
def _about(cell: Cell) -> Iterator[None]:
    try:
        yield
    except CellFaultError as fault:
        raise InputError(f"{cell.place if cell.grid.name else 'an argument'} {fault}") from fault
