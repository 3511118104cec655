"""Rectangles of cells, worked out in Python because every question to Excel is a call to another process."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import split_reference


@dataclass(frozen=True)
class Box:
    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def positions(self) -> Iterator[Position]:
        return product(self.rows, self.columns)

    def holds(self, position: Position) -> bool:
        return self.top <= position[0] <= self.bottom and self.left <= position[1] <= self.right

    def halves(self) -> tuple["Box", "Box"]:
        if len(self.rows) >= len(self.columns):
            middle = (self.top + self.bottom) // 2
            return replace(self, bottom=middle), replace(self, top=middle + 1)
        middle = (self.left + self.right) // 2
        return replace(self, right=middle), replace(self, left=middle + 1)

    def without(self, positions: Sequence[Position]) -> Iterator["Box"]:
        """A few boxes that cover all its other cells."""
        if not any(map(self.holds, positions)):
            yield self
        elif self.size > 1:
            for half in self.halves():
                yield from half.without(positions)

    @property
    def address(self) -> str:
        return f"{cell_name((self.top, self.left))}:{cell_name((self.bottom, self.right))}"

    def on(self, sheet: Any) -> Any:
        """The xlwings range. By address, which costs one call where two corners cost three."""
        return sheet.range(self.address)


def box_around(positions: Iterable[Position]) -> Box:
    rows, columns = zip(*positions, strict=True)
    return Box(min(rows), min(columns), max(rows), max(columns))


def box_of(cells: Any) -> Box:
    """From the address, which is one call, unless it is of whole rows or columns."""
    corners = [split_reference(corner)[1] for corner in str(cells.address).split(":")]
    if len(corners) <= 2 and all(corners):
        return box_around(filter(None, corners))
    (height, width), top, left = cells.shape, cells.row, cells.column
    return Box(top, left, top + height - 1, left + width - 1)
