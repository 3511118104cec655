"""Writes blocks of cells to an open sheet. Each call covers a whole range, however many rows it has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from itertools import groupby
from operator import attrgetter
from typing import Any

from lbq_xl.books.live.native import LONGEST_IN_A_RANGE, Native
from lbq_xl.books.live.ranges import Box, box_around
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import Block, Content, Formula, Link, Page, Style, cell_text, quoted

_PLAIN = Style()
_LONGEST_LINK = 127  # a text in a formula may have 255 characters, and an emoji counts as two
_MOST_BANDS = 40


def fill(sheet: Any, native: Native, page: Page, before: Box) -> None:
    """Replace every cell of the sheet, which were those of `before`, with the page's."""
    sheet.clear()
    first = 1
    for width, run in groupby(page.widths):
        count = len(list(run))
        Box(1, first, 1, first + count - 1).on(sheet).column_width = width
        first += count

    contents = {position: content for block in page.blocks for position, content in block.cells()}
    whole = box_around([(1, 1), *contents])
    # All values in one write, so that Excel recalculates once; and before the formats, since a formula
    # written into a cell that is formatted as text would stay text.
    _put(sheet, native, whole, contents)
    cells = whole.on(sheet)
    cells.font.name, cells.font.size, cells.font.color = theme.FONT, _PLAIN.size, _rgb(_PLAIN.colour)
    cells.vertical_alignment = "center"
    for block in page.blocks:
        _style(sheet, native, block, is_plain=True)
        _shade(sheet, block)

    Box(1, 1, max(before.bottom, whole.bottom), 1).on(sheet).rows.autofit()
    for block in page.blocks:
        _size(sheet, block)


def edit(sheet: Any, native: Native, blocks: Sequence[Block]) -> None:
    for block in blocks:
        _style(sheet, native, block, is_plain=False)
        # Rows of equal length together, so that nothing beyond a short row's end is touched.
        top, left = block.corner
        for width, run in groupby(block.rows, key=len):
            rows = list(run)
            if width:
                box = Box(top, left, top + len(rows) - 1, left + width - 1)
                _put(sheet, native, box, dict(Block((top, left), rows).cells()))
            top += len(rows)
        _size(sheet, block)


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


def _box(block: Block) -> Box:
    top, left = block.corner
    width = max([block.span, *map(len, block.rows)])
    return Box(top, left, top + len(block.rows) - 1, left + width - 1)


def _size(sheet: Any, block: Block) -> None:
    if block.rows and block.span > 1:
        _box(block).on(sheet).merge()
    if block.rows and block.height:
        _box(block).on(sheet).row_height = block.height


def _shade(sheet: Any, block: Block) -> None:
    """Each band costs a call, so a long table goes without."""
    box = _box(block)
    runs = [(fill, list(rows)) for fill, rows in groupby(box.rows, key=lambda row: block.shades.get(row - box.top))]
    bands = [(fill, replace(box, top=rows[0], bottom=rows[-1])) for fill, rows in runs if fill]
    if len(bands) <= _MOST_BANDS:
        for fill, band in bands:
            band.on(sheet).color = _rgb(fill)


def _style(sheet: Any, native: Native, block: Block, *, is_plain: bool) -> None:
    """Set each aspect once for neighbouring columns that agree on it, and not at all if the cells have it."""
    if not block.rows or not block.styles:
        return
    box = _box(block)
    styles = [block.styles[0]] * block.span if block.span > 1 else block.styles
    for aspect in fields(Style):
        left = box.left
        for value, run in groupby(styles, key=attrgetter(aspect.name)):
            columns = replace(box, left=left, right=left + len(list(run)) - 1)
            if not is_plain or value != getattr(_PLAIN, aspect.name):
                _setter(native, aspect.name, len(box.rows))(columns.on(sheet), value)
            left = columns.right + 1


def _setter(native: Native, aspect: str, rows: int) -> Callable[[Any, Any], None]:
    # Excel refuses a border between the rows of a single row.
    sides = ["edge_bottom", "inside_horizontal"] if rows > 1 else ["edge_bottom"]
    setters: dict[str, Callable[[Any, Any], None]] = {
        "number_format": native.set_number_format,
        "bold": lambda cells, bold: setattr(cells.font, "bold", bold),
        "italic": lambda cells, italic: setattr(cells.font, "italic", italic),
        "size": lambda cells, size: setattr(cells.font, "size", size),
        "colour": lambda cells, colour: setattr(cells.font, "color", _rgb(colour)),
        "fill": lambda cells, fill: setattr(cells, "color", fill and _rgb(fill)),
        "align": lambda cells, align: setattr(cells, "horizontal_alignment", align),
        "indent": native.set_indent,
        "wrap": lambda cells, wrap: setattr(cells, "wrap_text", wrap),
        "rule": lambda cells, rule: (
            cells.borders.set(sides, line_style="continuous", color=_rgb(rule)) if rule else cells.borders.clear(sides)
        ),
    }
    return setters[aspect]


def _rgb(colour: str) -> str:
    return f"#{colour}"
