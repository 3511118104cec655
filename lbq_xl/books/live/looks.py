"""How an open sheet looks and prints, as a list of changes: made all at once by a macro, or else call by call."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import groupby
from operator import attrgetter
from typing import Any

from lbq_xl.books.live.macros import Macros
from lbq_xl.books.live.native import Native, Printing
from lbq_xl.books.live.ranges import Box
from lbq_xl.books.live.refusals import nicety
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Block, Page, Style

_PLAIN = Style()
_MOST_CALLS_FOR_BANDS = 40
_COLOURS = ("colour", "fill", "rule", "band")
_ALIGNMENTS = {"general": 1, "left": -4131, "center": -4108, "right": -4152}


@dataclass(frozen=True)
class Change:
    """One aspect of some cells: a field of Style, or one of the others that `_make` knows."""

    box: Box
    aspect: str
    value: Any = True

    def __str__(self) -> str:
        """As the macro LbqFormat reads it. Saved workbooks hold that macro, so no spelling here may change."""
        value = self.value
        if self.aspect in _COLOURS:
            value = int.from_bytes(bytes.fromhex(value), "little") if value else -1
        elif self.aspect in ("align", "vertical"):
            value = _ALIGNMENTS[value]
        elif isinstance(value, Printing):
            value = f"{value.orientation} {value.pages_across} {int(value.one_page)} {value.title_rows}"
        aspect = "fill" if self.aspect == "band" else self.aspect
        return f"{self.box.address} {aspect} {int(value) if isinstance(value, bool) else value}"


def of_page(page: Page, whole: Box, rows_before: int) -> Iterator[Change]:
    """For a sheet that has just been cleared, and whose cells are now those of `whole`."""
    first = 1
    for width, run in groupby(page.widths):
        count = len(list(run))
        yield Change(Box(1, first, 1, first + count - 1), "width", width)
        first += count
    plain = {"font": theme.FONT, "size": _PLAIN.size, "colour": _PLAIN.colour, "vertical": "center"}
    yield from (Change(whole, aspect, value) for aspect, value in plain.items())
    for block in page.blocks:
        yield from (change for change in styles(block) if change.value != getattr(_PLAIN, change.aspect))
        yield from _bands(block)
    yield Change(Box(1, 1, max(rows_before, whole.bottom), 1), "autofit")
    for block in page.blocks:
        yield from sizes(block)


def in_print(page: Page) -> Iterator[Change]:
    yield Change(Box(1, 1, 1, 1), "printing", Printing.of(page))
    yield from (Change(Box(row, 1, row, 1), "page_break") for row in page.page_breaks)


def styles(block: Block) -> Iterator[Change]:
    """Each aspect once for neighbouring columns that agree on it."""
    if not block.rows or not block.styles:
        return
    box = _box(block)
    of_columns = [block.styles[0]] * block.span if block.span > 1 else block.styles
    for aspect in fields(Style):
        left = box.left
        for value, run in groupby(of_columns, key=attrgetter(aspect.name)):
            right = left + len(list(run)) - 1
            yield Change(replace(box, left=left, right=right), aspect.name, value)
            left = right + 1


def sizes(block: Block) -> Iterator[Change]:
    if block.rows and block.span > 1:
        yield Change(_box(block), "merge")
    if block.rows and block.height:
        yield Change(_box(block), "height", block.height)


def apply(changes: Iterable[Change], sheet: Any, name: str, native: Native, macros: Macros) -> None:
    """Make the changes to the sheet of this name, in order."""
    changes = list(changes)
    made = macros.format(name, [str(change) for change in changes])
    left = [change for change, is_made in zip(changes, made, strict=True) if not is_made]
    if sum(change.aspect == "band" for change in left) > _MOST_CALLS_FOR_BANDS:  # they only guide the eye
        left = [change for change in left if change.aspect != "band"]
    ranges: dict[Box, Any] = {}
    for change in left:
        if change.box not in ranges:
            ranges[change.box] = change.box.on(sheet)
        _make(change, sheet, ranges[change.box], native)


def _box(block: Block) -> Box:
    top, left = block.corner
    width = max([block.span, *map(len, block.rows)])
    return Box(top, left, top + len(block.rows) - 1, left + width - 1)


def _bands(block: Block) -> Iterator[Change]:
    box = _box(block)
    for fill, run in groupby(box.rows, key=lambda row: block.shades.get(row - box.top)):
        if fill and (rows := list(run)):
            yield Change(replace(box, top=rows[0], bottom=rows[-1]), "band", fill)


def _make(change: Change, sheet: Any, cells: Any, native: Native) -> None:
    aspect, value = change.aspect, change.value
    if aspect in _COLOURS and value:
        value = f"#{value}"
    # Excel refuses a border between the rows of a single row.
    sides = ["edge_bottom", "inside_horizontal"] if len(change.box.rows) > 1 else ["edge_bottom"]
    ways: dict[str, Callable[[], object]] = {
        "number_format": lambda: native.set_number_format(cells, value),
        "font": lambda: setattr(cells.font, "name", value),
        "bold": lambda: setattr(cells.font, "bold", value),
        "italic": lambda: setattr(cells.font, "italic", value),
        "size": lambda: setattr(cells.font, "size", value),
        "colour": lambda: setattr(cells.font, "color", value),
        "fill": lambda: setattr(cells, "color", value),
        "band": lambda: setattr(cells, "color", value),
        "align": lambda: setattr(cells, "horizontal_alignment", value),
        "vertical": lambda: setattr(cells, "vertical_alignment", value),
        "indent": lambda: native.set_indent(cells, value),
        "wrap": lambda: setattr(cells, "wrap_text", value),
        "rule": lambda: (
            cells.borders.set(sides, line_style="continuous", color=value) if value else cells.borders.clear(sides)
        ),
        "width": lambda: setattr(cells, "column_width", value),
        "height": lambda: setattr(cells, "row_height", value),
        "autofit": lambda: cells.rows.autofit(),
        "merge": lambda: cells.merge(),
        "printing": lambda: native.set_up_printing(sheet, value),
        "page_break": lambda: native.break_page(sheet, change.box.top),
    }
    if aspect in ("printing", "page_break"):
        with nicety("the page set-up"):
            ways[aspect]()
    else:
        ways[aspect]()
