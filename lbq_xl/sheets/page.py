"""What to put on a sheet, described once for both kinds of book."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lbq_xl.sheets.grid import Position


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


@dataclass(frozen=True)
class Block:
    """A rectangle of cells from `corner`, with one style per column, or none to keep the sheet's own.

    A live workbook pays per block and column, so a table is one block however many rows it has.
    `span` merges that many columns in a block of one cell. `height` is each row's, in points.
    """

    corner: Position
    rows: Sequence[Sequence[Content]]
    styles: Sequence[Style] = ()
    span: int = 1
    height: float | None = None


@dataclass(frozen=True)
class Area:
    """A rectangle on one of our pages."""

    page: str
    first: Position
    last: Position


@dataclass(frozen=True)
class Chart:
    """A native chart over the cells from `first` to `last`.

    `source` has categories in its first column, a series in each other one, and their names in its first
    row. Series are stacked, except the last `lines`, which are drawn as lines.
    """

    title: str
    kind: Literal["column", "bar"]
    source: Area
    colours: Sequence[str]
    first: Position
    last: Position
    lines: int = 0
    number_format: str = "General"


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
    """The whole content of a sheet that we own. It prints one page wide.

    `widths` are in characters. Rows down to `header_row` stay in view, and that row repeats in print.
    """

    name: str
    blocks: Sequence[Block]
    widths: Sequence[float] = ()
    charts: Sequence[Chart] = ()
    picture: Picture | None = None
    header_row: int | None = None
    landscape: bool = False
    one_page: bool = False
