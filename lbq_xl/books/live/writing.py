"""Writes blocks of cells to an open sheet. Each call covers a whole range, however many rows it has."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from lbq_xl.books.live.native import LONGEST_IN_A_RANGE, Native
from lbq_xl.books.live.ranges import Box, box_around
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import Block, Content, Formula, Link, Page, cell_text, quoted

_LONGEST_LINK = 127  # a text in a formula may have 255 characters, and an emoji counts as two


def fill(sheet: Any, native: Native, page: Page) -> Box:
    """Replace every cell of the sheet with the page's, in one write so that Excel recalculates once."""
    sheet.clear()
    contents = {position: content for block in page.blocks for position, content in block.cells()}
    whole = box_around([(1, 1), *contents])
    _put(sheet, native, whole, contents)
    return whole


def edit(sheet: Any, native: Native, blocks: Sequence[Block]) -> None:
    for block in blocks:
        # Rows of equal length together, so that nothing beyond a short row's end is touched.
        top, left = block.corner
        for width, run in groupby(block.rows, key=len):
            rows = list(run)
            if width:
                box = Box(top, left, top + len(rows) - 1, left + width - 1)
                _put(sheet, native, box, dict(Block((top, left), rows).cells()))
            top += len(rows)


def _put(sheet: Any, native: Native, box: Box, contents: Mapping[Position, Content]) -> None:
    long = {at: text for at, text in contents.items() if isinstance(text, str) and len(text) > LONGEST_IN_A_RANGE}
    short = {**contents, **dict.fromkeys(long)}
    rows = [[_typed(short.get((row, column))) for column in box.columns] for row in box.rows]
    typed = rows if box.size > 1 else rows[0][0]
    if any(isinstance(content, Formula | Link) for content in contents.values()):
        native.set_formulas(box.on(sheet), typed)
    else:
        box.on(sheet).raw_value = typed  # raw, since `value` first measures the range with a dozen more calls
    for position, text in long.items():
        box_around([position]).on(sheet).raw_value = _typed(text)


def _typed(content: Content) -> str | float | bool:
    """What to type into a cell to get this content. Without the apostrophe, Excel makes 7 of 007."""
    if isinstance(content, Formula):
        return f"={content.text}"
    if isinstance(content, Link):
        # A formula, because real links would cost a call each.
        return f"=HYPERLINK({_literal(f'#{quoted(content.sheet)}!{content.cell}')},{_literal(content.text)})"
    if isinstance(content, str):
        return f"'{cell_text(content)}" if content else ""
    if content is None:
        return ""
    return content if isinstance(content, bool) else float(content)


def _literal(text: str) -> str:
    return '"' + cell_text(text)[:_LONGEST_LINK].replace('"', '""') + '"'
