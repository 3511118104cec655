"""How cells look and print, as excelize writes it: styles, widths, merges, links, panes and page set-up."""

import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import excelize

from lbq_xl.books.xlsx.package import Package
from lbq_xl.books.xlsx.rows import styles_of
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import cell_name, column_letters
from lbq_xl.sheets.page import Block, Link, Page, Style, quoted, reference

_A4 = 9
_WHOLE_SHEET = "A1:XFD1048576"


def new_workbook(first_sheet: str, title: str) -> bytes:
    """A workbook of one empty sheet, whose properties name no person or machine."""
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    with _closing(excelize.new_file()) as file:
        file.set_sheet_name("Sheet1", first_sheet)
        file.set_doc_props(excelize.DocProperties(title=title, creator="lbq-xl", created=now, modified=now))
        return _saved(file)


def formatted(
    package: Package, pages: Iterable[Page], blocks: Mapping[str, Sequence[Block]]
) -> tuple[Package, dict[Style, int]]:
    """The workbook with these pages' sheets set up and ready for these blocks, and the number of each style."""
    sheets, styles = package.sheets(), {}
    with _closing(excelize.open_reader(package.zipped(zipfile.ZIP_STORED))) as file:
        for page in pages:
            _lay_out(file, page)
            _set_up_printing(file, page, is_new="<pageSetup" not in package.text(sheets[page.name]))
        for sheet, block in ((name, block) for name in blocks for block in blocks[name] if block.rows):
            _merge_and_link(file, sheet, block)
            for style in (style for row in styles_of(block).values() for style in row):
                if style not in styles:
                    styles[style] = file.new_style(described(style))
        return Package(_saved(file)), styles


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
    sheet, first = page.name, 1
    for width, run in groupby(page.widths):
        last = first + len(list(run)) - 1
        file.set_col_width(sheet, column_letters(first), column_letters(last), width)
        first = last + 1
    file.set_sheet_dimension(sheet, "A1")
    file.set_sheet_view(sheet, 0, excelize.ViewOptions(show_grid_lines=False))
    # IDs such as 007 are text on purpose, and need no green triangle.
    file.add_ignored_errors(sheet, _WHOLE_SHEET, excelize.IgnoredErrorsType.IgnoredErrorsNumberStoredAsText)
    if rows := page.header_row:
        columns = int(page.pages_across > 1)
        corner, pane = cell_name((rows + 1, columns + 1)), "bottomRight" if columns else "bottomLeft"
        panes = excelize.Panes(freeze=True, x_split=columns, y_split=rows, top_left_cell=corner, active_pane=pane)
        file.set_panes(sheet, panes)
    for row in page.page_breaks:
        file.insert_page_break(sheet, cell_name((row, 1)))
    for each in page.drop_downs:
        options = reference(sheet, each.options.first, each.options.last).rpartition("!")[2]
        rule = excelize.DataValidation(sqref=cell_name(each.cell), type="list", formula1=options, allow_blank=True)
        file.add_data_validation(sheet, rule)


def _set_up_printing(file: excelize.File, page: Page, *, is_new: bool) -> None:
    """Paper, margins and footer are set only once, so that a planner's own choice stays."""
    file.set_sheet_props(page.name, excelize.SheetPropsOptions(fit_to_page=True))
    layout = excelize.PageLayoutOptions(
        size=_A4 if is_new else None,
        orientation="landscape" if page.landscape else "portrait",
        fit_to_width=page.pages_across,
        fit_to_height=int(page.one_page),
    )
    file.set_page_layout(page.name, layout)
    if is_new:
        margins = excelize.PageLayoutMarginsOptions(left=0.5, right=0.5, top=0.5, bottom=0.65, header=0.3, footer=0.3)
        file.set_page_margins(page.name, margins)
        file.set_header_footer(page.name, excelize.HeaderFooterOptions(odd_footer="&L&8&A&R&8Page &P of &N"))


def _merge_and_link(file: excelize.File, sheet: str, block: Block) -> None:
    top, left = block.corner
    if block.span > 1:
        file.merge_cell(sheet, cell_name(block.corner), cell_name((top, left + block.span - 1)))
    for position, content in block.cells():
        if isinstance(content, Link):
            file.set_cell_hyperlink(sheet, cell_name(position), f"{quoted(content.sheet)}!{content.cell}", "Location")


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
