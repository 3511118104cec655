"""What to put on a sheet, described once for both kinds of book."""

import math
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lbq_xl.sheets.grid import Position, column_letters

SHAPE_PREFIX = "LBQ "
"""Starts the name of each chart and picture of ours, which tells them from the planner's."""
PICTURE_NAME = f"{SHAPE_PREFIX}Picture"

_LONGEST_SHAPE_NAME = 31
_WIDEST_PRINT = 260  # characters; more on one page would print at under half size
_LONGEST_TEXT = 32_767
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Formula:
    """One of our own formulas, without its `=`, and the value to show until Excel recalculates."""

    text: str
    value: str | float


@dataclass(frozen=True)
class Link:
    """Text that leads to a cell of the same workbook."""

    text: str
    sheet: str
    cell: str


Content = str | float | bool | Formula | Link | None
"""A string is always written as text, even `007` or `=x`. None leaves the cell empty."""


@dataclass(frozen=True)
class Style:
    """How cells look. Colours are RRGGBB; `rule` is the colour of a thin line under each row."""

    number_format: str = "General"
    bold: bool = False
    italic: bool = False
    size: float = 10
    colour: str = "1F2933"
    fill: str | None = None
    align: Literal["general", "left", "center", "right"] = "general"
    wrap: bool = False
    rule: str | None = None
    indent: int = 0


@dataclass(frozen=True)
class Block:
    """A rectangle of cells from `corner`, with one style per column, or none to keep the sheet's own.

    A live workbook pays per block and column, so a table is one block however many rows it has.
    `span` merges that many columns in a block of one cell. `height` is each row's, in points.
    `shades` fill single rows, by their place in the block. They only guide the eye, so a book may leave them out.
    """

    corner: Position
    rows: Sequence[Sequence[Content]]
    styles: Sequence[Style] = ()
    span: int = 1
    height: float | None = None
    shades: Mapping[int, str] = field(default_factory=dict)

    def cells(self) -> Iterator[tuple[Position, Content]]:
        for row, contents in enumerate(self.rows, self.corner[0]):
            for column, content in enumerate(contents, self.corner[1]):
                yield (row, column), content


@dataclass(frozen=True)
class Area:
    """A rectangle on one of our pages."""

    page: str
    first: Position
    last: Position


@dataclass(frozen=True)
class DropDown:
    """A cell that offers the cells of `options`, on the same page. Other text may be typed in it too."""

    cell: Position
    options: Area


@dataclass(frozen=True)
class Chart:
    """A native chart over the cells from `first` to `last`.

    `source` has categories in its first column, a series in each other one, and their names in its first
    row. Series are stacked, except the last `lines`, which are drawn as lines. `categories` is the column
    to take the categories from instead, for series that do not stand next to them.

    A scatter chart has its x values in the first column of `source`. Its first series is joined by a line, the others
    are points alone, and a book may number its points. Its scale starts at `least`.
    """

    title: str
    kind: Literal["column", "bar", "scatter"]
    source: Area
    colours: Sequence[str]
    first: Position
    last: Position
    lines: int = 0
    number_format: str = "General"
    categories: int | None = None
    least: float = 0
    axis_titles: tuple[str, str] | None = None

    @property
    def name(self) -> str:
        return shape_name(SHAPE_PREFIX + self.title)


@dataclass(frozen=True)
class Picture:
    """A PNG image from the cell `corner`, with its size in points."""

    png: bytes
    corner: Position
    width: float
    height: float
    description: str


@dataclass(frozen=True)
class Page:
    """The whole content of a sheet that we own. It prints one page wide, unless it would be too small to read.

    `widths` are in characters. Rows down to `header_row` stay in view, and that row repeats in print.
    An `optional` page has nothing to tell: it clears an earlier one, and is not worth a new sheet.
    `page_breaks` are rows that start a printed page. `print_to` is the last cell to print; a book may ignore it.
    `second_header_row` is that of a table further down. It repeats in print too, but does not stay in view.
    """

    name: str
    blocks: Sequence[Block]
    widths: Sequence[float] = ()
    charts: Sequence[Chart] = ()
    picture: Picture | None = None
    header_row: int | None = None
    landscape: bool = False
    one_page: bool = False
    optional: bool = False
    page_breaks: Sequence[int] = ()
    print_to: Position | None = None
    drop_downs: Sequence[DropDown] = ()
    second_header_row: int | None = None

    @property
    def repeated_row(self) -> int | None:
        """The row that heads each printed page after its own. A sheet can have only one."""
        return self.second_header_row or self.header_row

    @property
    def pages_across(self) -> int:
        """With more than one, the first column stays in view and repeats in print, as the header row does."""
        return 1 if self.one_page or self.charts else math.ceil(sum(self.widths) / _WIDEST_PRINT) or 1


def shape_name(name: str) -> str:
    """Cut to the length that every Excel takes for a chart's name, and still unlike the others."""
    if len(name) <= _LONGEST_SHAPE_NAME:
        return name
    return f"{name[: _LONGEST_SHAPE_NAME - 5]} {zlib.crc32(name.encode()) % 10_000:04}"


def cell_text(text: str) -> str:
    """Text as a cell can hold it: a space for each control character, and cut at Excel's limit."""
    text = _UNSTORABLE.sub(" ", text.replace("\r\n", "\n"))
    units = text.encode("utf-16-le")  # Excel counts an emoji as two
    if len(units) <= 2 * _LONGEST_TEXT:
        return text
    return units[: 2 * _LONGEST_TEXT - 2].decode("utf-16-le", "ignore") + "…"


def quoted(sheet: str) -> str:
    """A sheet's name as a formula spells it."""
    return "'" + sheet.replace("'", "''") + "'"


def reference(sheet: str, *corners: Position) -> str:
    """A cell or a range as a formula spells it, for example `'Cost breakdown'!$A$5:$A$10`."""
    return quoted(sheet) + "!" + ":".join(f"${column_letters(column)}${row}" for row, column in corners)


def split_reference(text: str) -> tuple[str, Position | None]:
    """The sheet and the first cell that a reference names, as far as it names any."""
    sheet, _, cells = text.lstrip("=").replace("#REF!", "").rpartition("!")
    if sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    cell = re.match(r"\$?([A-Z]{1,3})\$?(\d+)", cells)
    if not cell:
        return sheet, None
    return sheet, (int(cell[2]), sum((ord(letter) - 64) * 26**place for place, letter in enumerate(cell[1][::-1])))
