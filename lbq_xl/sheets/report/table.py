"""Titles and tables as all result sheets show them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from lbq_xl.sheets import theme
from lbq_xl.sheets.measure import text_height, text_width
from lbq_xl.sheets.page import Block, Content, Link, Page, Style
from lbq_xl.sheets.report.formats import shown

HEADER_ROW = 4
"""Under a title, a note and an empty row."""

Rows = Sequence[Sequence[Content]]
Shades = Mapping[int, str] | None

_WIDEST_TEXT, _WIDEST_NOTE = 50, 145
_LONGEST_ONE_LINE_HEADER = 11


@dataclass(frozen=True)
class Column:
    """A column of text, or of figures if it has a number format. Text wraps once it is `widest` wide."""

    header: str
    number_format: str | None = None
    widest: float = _WIDEST_TEXT
    centred: bool = False
    indented: bool = False

    @property
    def style(self) -> Style:
        if self.number_format is None:
            return replace(theme.BODY, align="center" if self.centred else "left", wrap=True, indent=int(self.indented))
        return replace(theme.BODY, align="center" if self.centred else "right", number_format=self.number_format)

    @property
    def header_style(self) -> Style:
        return replace(theme.HEADER, align=self.style.align, indent=self.style.indent)


Filled = tuple[Column, Sequence[Content]]
"""A column with its contents, for a table whose columns depend on the line."""


def unzipped(filled: Sequence[Filled]) -> tuple[list[Column], list[list[Content]]]:
    """The columns, and the rows."""
    return [column for column, _ in filled], [list(row) for row in zip(*(cells for _, cells in filled), strict=True)]


def insert(columns: list[Column], rows: Sequence[list[Content]], place: int, filled: Iterable[Filled]) -> None:
    """Put more columns into a table, before the one at `place`."""
    for column, contents in reversed(list(filled)):
        columns.insert(place, column)
        for row, content in zip(rows, contents, strict=True):
            row.insert(place, content)


def table_page(name: str, note: str, columns: Sequence[Column], rows: Rows, shades: Shades = None) -> Page:
    """A page of one table under its title and a note."""
    fitting = widths(columns, rows)
    blocks = [*heading(name, note, fitting), *table(columns, rows, shades=shades)]
    return Page(name, blocks, fitting, header_row=HEADER_ROW)


def heading(title: str, note: str, widths: Sequence[float]) -> list[Block]:
    """A sheet's title, and under it a note that wraps over as many columns of these widths as a window shows."""
    seen = widths[: max(1, sum(edge <= _WIDEST_NOTE for edge in accumulate(widths)))]
    return [Block((1, 1), [[title]], [theme.TITLE], height=28), paragraph(2, note, theme.NOTE, seen)]


def paragraph(row: int, text: str, style: Style, widths: Sequence[float]) -> Block:
    """Text across columns of these widths, in a row as tall as it needs."""
    height = text_height(text, sum(widths) - style.indent, style.size) + 4 if text else 2
    return Block((row, 1), [[text or None]], [replace(style, wrap=True)], span=len(widths), height=height)


def table(columns: Sequence[Column], rows: Rows, top: int = HEADER_ROW, shades: Shades = None) -> list[Block]:
    """A header at row `top` and the rows under it: two blocks, however many rows."""
    headers = [column.header_style for column in columns]
    header = Block((top, 1), [[column.header for column in columns]], headers, height=32)
    body = Block((top + 1, 1), rows, [column.style for column in columns], shades=shades or {})
    return [header, body] if rows else [header]


def widths(columns: Sequence[Column], rows: Rows) -> list[float]:
    """Room for every figure, for text up to each column's widest, and for a header on two lines."""
    return [_width(column, [row[place] for row in rows]) for place, column in enumerate(columns)]


def _width(column: Column, contents: Sequence[Content]) -> float:
    words = column.header.split()
    halves = ((" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(len(words) + 1))
    needs = [min(max(map(text_width, pair)) for pair in halves) + 1, 6]
    needs += [text_width(column.header)] if len(column.header) <= _LONGEST_ONE_LINE_HEADER else []
    texts = {content.text if isinstance(content, Link) else content for content in contents}
    needs += [min(text_width(text), column.widest) for text in texts if isinstance(text, str)]
    if figures := [content for content in contents if isinstance(content, int | float)]:
        needs += [text_width(shown(figure, column.number_format or "0")) for figure in (min(figures), max(figures))]
    return round(max(needs) + 3 + column.indented)
