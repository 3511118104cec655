"""Writes cells, styles and print set-up through excelize."""

import math
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import excelize

from lbq_xl.books.xlsx.package import Package
from lbq_xl.books.xlsx.stored_values import stored_text
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Position, cell_name, column_letters
from lbq_xl.sheets.measure import text_height
from lbq_xl.sheets.page import Block, Content, Formula, Link, Page, Style, cell_text, quoted, split_reference

_A4 = 9
_TALLEST_ROW = 409
_USUAL_ROW = 15
_WIDEST_PRINT = 260  # characters; more on one page would print at under half size
_WHOLE_SHEET = "A1:XFD1048576"
_FILLED_CELL = re.compile(r'<c(?=\s)[^>]*?\sr="(\w+)"[^>]*(?<!/)>')


def new_workbook(first_sheet: str, title: str) -> bytes:
    """A workbook of one empty sheet, whose properties name no person or machine."""
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    with _closing(excelize.new_file()) as file:
        file.set_sheet_name("Sheet1", first_sheet)
        file.set_doc_props(excelize.DocProperties(title=title, creator="lbq-xl", created=now, modified=now))
        return _saved(file)


def written(package: Package, pages: Iterable[Page], blocks: Mapping[str, Sequence[Block]]) -> bytes:
    """The workbook with these pages' sheets set up, and these blocks on their sheets."""
    before = {name: package.text(part) for name, part in package.sheets().items() if name in blocks}
    with _closing(excelize.open_reader(package.zipped(zipfile.ZIP_STORED))) as file:
        styles: dict[Style, int] = {}
        for page in pages:
            _lay_out(file, page)
            _set_up_printing(file, page, is_new="<pageSetup" not in before[page.name])
        for sheet in blocks:
            filled = set(_FILLED_CELL.findall(before[sheet]))
            for block in blocks[sheet]:
                _write(file, sheet, block, styles, filled)
            _state_size(file, sheet, blocks[sheet])
        return _saved(file)


@contextmanager
def _closing(file: excelize.File) -> Iterator[excelize.File]:
    try:
        yield file
    finally:
        file.close()


def _saved(file: excelize.File) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsx")
        file.save_as(str(path))
        return path.read_bytes()


def _lay_out(file: excelize.File, page: Page) -> None:
    sheet = page.name
    for column, width in enumerate(page.widths, 1):
        file.set_col_width(sheet, column_letters(column), column_letters(column), width)
    file.set_sheet_view(sheet, 0, excelize.ViewOptions(show_grid_lines=False))
    # IDs such as 007 are text on purpose, and need no green triangle.
    file.add_ignored_errors(sheet, _WHOLE_SHEET, excelize.IgnoredErrorsType.IgnoredErrorsNumberStoredAsText)
    for number, height in _wrapped_heights(page).items():
        file.set_row_height(sheet, number, min(height, _TALLEST_ROW))
    if row := page.header_row:
        below = cell_name((row + 1, 1))
        file.set_panes(sheet, excelize.Panes(freeze=True, y_split=row, top_left_cell=below, active_pane="bottomLeft"))


def _set_up_printing(file: excelize.File, page: Page, *, is_new: bool) -> None:
    """Paper, margins and footer are set only once, so that a planner's own choice stays."""
    file.set_sheet_props(page.name, excelize.SheetPropsOptions(fit_to_page=True))
    layout = excelize.PageLayoutOptions(
        size=_A4 if is_new else None,
        orientation="landscape" if page.landscape else "portrait",
        fit_to_width=math.ceil(sum(page.widths) / _WIDEST_PRINT) or 1,
        fit_to_height=int(page.one_page),
    )
    file.set_page_layout(page.name, layout)
    if is_new:
        margins = excelize.PageLayoutMarginsOptions(left=0.5, right=0.5, top=0.5, bottom=0.65, header=0.3, footer=0.3)
        file.set_page_margins(page.name, margins)
        file.set_header_footer(page.name, excelize.HeaderFooterOptions(odd_footer="&L&8&A&R&8Page &P of &N"))


def _state_size(file: excelize.File, sheet: str, blocks: Sequence[Block]) -> None:
    """Some programs read no further than a sheet says that it goes."""
    _, before = split_reference("!" + file.get_sheet_dimension(sheet).rpartition(":")[2])
    ends = [before or (1, 1)]
    for block in blocks:
        top, left = block.corner
        ends += [(top + len(block.rows) - 1, left + max(block.span, *map(len, block.rows)) - 1)] if block.rows else []
    file.set_sheet_dimension(sheet, f"A1:{cell_name((max(row for row, _ in ends), max(col for _, col in ends)))}")


def _wrapped_heights(page: Page) -> dict[int, float]:
    """For the rows whose text takes several lines. Not every program fits rows when it opens a file."""
    heights: dict[int, float] = {}
    for block in (block for block in page.blocks if block.height is None and block.span == 1):
        for place, (style, width) in enumerate(zip(block.styles, page.widths[block.corner[1] - 1 :], strict=False)):
            for row, contents in enumerate(block.rows if style.wrap else (), block.corner[0]):
                content = contents[place] if place < len(contents) else None
                text = content.text if isinstance(content, Link) else content
                if isinstance(text, str):
                    height = text_height(cell_text(text), width - style.indent, style.size)
                    heights[row] = max(heights.get(row, 0), height)
    return {row: height for row, height in heights.items() if height > _USUAL_ROW}


def _write(file: excelize.File, sheet: str, block: Block, styles: dict[Style, int], filled: set[str]) -> None:
    if not block.rows:
        return
    top, left = block.corner
    bottom = top + len(block.rows) - 1
    for position, content in block.cells():
        cell = cell_name(position)
        if content is not None or cell in filled:  # a matrix is mostly empty, and so it stays small
            _put(file, sheet, cell, content)
            filled.add(cell)
    for first, last, style in _styled_areas(block):
        if style not in styles:
            styles[style] = file.new_style(described(style))
        file.set_cell_style(sheet, cell_name(first), cell_name(last), styles[style])
    if block.span > 1:
        file.merge_cell(sheet, cell_name(block.corner), cell_name((top, left + block.span - 1)))
    if block.height is not None:
        for row in range(top, bottom + 1):
            file.set_row_height(sheet, row, min(block.height, _TALLEST_ROW))


def _styled_areas(block: Block) -> Iterator[tuple[Position, Position, Style]]:
    """The first and last cell of each rectangle that has one style."""
    shaded = {shade: [replace(style, fill=shade) for style in block.styles] for shade in set(block.shades.values())}
    top, left = block.corner
    for shade, rows in groupby(range(len(block.rows)), key=block.shades.get):
        places = list(rows)
        for column, style in enumerate(shaded[shade] if shade else block.styles, left):
            yield (top + places[0], column), (top + places[-1], column + block.span - 1), style


def _put(file: excelize.File, sheet: str, cell: str, content: Content) -> None:
    """One typed call a cell: excelize's calls for a whole row or column cost more per cell."""
    match content:
        case None | "":
            file.set_cell_default(sheet, cell, "")
        case str():
            file.set_cell_str(sheet, cell, stored_text(content))
        case bool():
            file.set_cell_bool(sheet, cell, content)
        case Formula():
            file.set_cell_default(sheet, cell, "")
            file.set_cell_formula(sheet, cell, content.text)
        case Link():
            _put(file, sheet, cell, content.text)
            file.set_cell_hyperlink(sheet, cell, f"{quoted(content.sheet)}!{content.cell}", "Location")
        case _ if math.isfinite(content):
            file.set_cell_float(sheet, cell, float(content), -1, 64)
        case _:
            _put(file, sheet, cell, str(content))


def described(style: Style) -> excelize.Style:
    return excelize.Style(
        font=excelize.Font(
            family=theme.FONT, size=style.size, bold=style.bold, italic=style.italic, color=style.colour
        ),
        fill=excelize.Fill(type="pattern", pattern=1, color=[style.fill]) if style.fill else excelize.Fill(),
        border=[excelize.Border(type="bottom", color=style.rule, style=1)] if style.rule else None,
        alignment=excelize.Alignment(
            horizontal=style.align, vertical="center", wrap_text=style.wrap, indent=style.indent
        ),
        custom_num_fmt=None if style.number_format in ("General", "@") else style.number_format,
        num_fmt=49 if style.number_format == "@" else 0,
    )
