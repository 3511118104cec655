"""How a sheet looks and prints, apart from its cells: widths, panes, merges, links, drop-downs and page set-up."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from openpyxl.worksheet.cell_range import CellRange

from lbq_xl.books.xlsx.columns import with_columns
from lbq_xl.books.xlsx.package import SHEET_ORDER, appended, attributes, element, tag, with_child
from lbq_xl.sheets.grid import cell_name
from lbq_xl.sheets.page import Block, DropDown, Link, Page, quoted, reference

_A4 = 9
_LAST_COLUMN = 16_383  # counted from 0
_LAYOUT = element(
    "dimension|pane|selection|cols|autoFilter|sortState|mergeCells|hyperlinks|rowBreaks|colBreaks|ignoredErrors"
)
_CUSTOM_VIEWS = element("customSheetViews")
_MARGINS = tag("pageMargins", left=0.5, right=0.5, top=0.5, bottom=0.65, header=0.3, footer=0.3)
_FOOTER = tag("headerFooter", tag("oddFooter", escape("&L&8&A&R&8Page &P of &N")))
# IDs such as 007 are text on purpose, and need no green triangle.
_TEXT_IS_MEANT = tag("ignoredErrors", tag("ignoredError", sqref="A1:XFD1048576", numberStoredAsText=1))


def set_up(sheet: str, page: Page) -> str:
    """A sheet's plain XML, emptied and laid out for this page. Its code name, notes, buttons and shapes stay."""
    custom_views = _CUSTOM_VIEWS.search(sheet)  # set aside, as they have panes and page set-ups of their own
    sheet = element("sheetData").sub("<sheetData/>", _CUSTOM_VIEWS.sub("", sheet), count=1)
    sheet = _LAYOUT.sub("", sheet)
    sheet = with_columns(sheet, {n: {"width": f"{w:g}", "customWidth": "1"} for n, w in enumerate(page.widths, 1)})
    children = {"dimension": tag("dimension", ref="A1"), "sheetViews": _views(sheet, page), **_printing(sheet, page)}
    children["ignoredErrors"] = _TEXT_IS_MEANT
    if page.drop_downs:
        children["dataValidations"] = tag("dataValidations", "".join(map(_drop_down, page.drop_downs)))
    if custom_views:
        children["customSheetViews"] = custom_views[0]
    for name, child in children.items():
        sheet = with_child(sheet, name, child, SHEET_ORDER)
    return sheet


def with_merges_and_links(sheet: str, blocks: Sequence[Block]) -> str:
    """A sheet's plain XML, with those of these blocks."""
    merges, links = {}, {}
    for block in blocks:
        top, left = block.corner
        if block.rows and block.span > 1:
            cells = f"{cell_name(block.corner)}:{cell_name((top, left + block.span - 1))}"
            merges[cells] = tag("mergeCell", ref=cells)
        for position, link in block.cells():
            if isinstance(link, Link):
                cell = cell_name(position)
                links[cell] = tag("hyperlink", ref=cell, location=f"{quoted(link.sheet)}!{link.cell}")
    return _with_ranges(_with_ranges(sheet, "mergeCell", merges), "hyperlink", links)


def _with_ranges(sheet: str, kind: str, new: Mapping[str, str]) -> str:
    """With these entries, by their ranges, in place of any that they overlap."""
    if not new:
        return sheet
    ranges = [CellRange(cells) for cells in new]
    old = {entry[0]: CellRange(attributes(entry[0])["ref"]) for entry in element(kind).finditer(sheet)}
    kept = [entry for entry, cells in old.items() if all(map(cells.isdisjoint, ranges))]
    start = re.search(rf"<{kind}s(\sxmlns:[^>]*)>", sheet)  # a link's prefix may be declared here
    listed = f"<{kind}s{start[1] if start else ''}>{''.join([*kept, *new.values()])}</{kind}s>"
    return with_child(sheet, f"{kind}s", listed, SHEET_ORDER)


def _views(sheet: str, page: Page) -> str:
    """The planner's zoom stays, and so does a second window."""
    pane = ""
    if rows := page.header_row:
        columns = int(page.pages_across > 1)
        corner, active = cell_name((rows + 1, columns + 1)), "bottomRight" if columns else "bottomLeft"
        pane = tag("pane", xSplit=columns or None, ySplit=rows, topLeftCell=corner, activePane=active, state="frozen")
    views = [view[0] for view in element("sheetView").finditer(sheet)] or [tag("sheetView", workbookViewId=0)]
    return tag("sheetViews", "".join(_restated(view, pane, showGridLines=0) for view in views))


def _printing(sheet: str, page: Page) -> dict[str, str]:
    """Paper, margins and footer are set only once, so that a planner's own choice stays."""
    own = element("pageSetup").search(sheet)
    children = {} if own else {"pageMargins": _MARGINS, "headerFooter": _FOOTER}
    children["pageSetup"] = _restated(
        own[0] if own else tag("pageSetup", paperSize=_A4),
        orientation="landscape" if page.landscape else "portrait",
        fitToWidth=page.pages_across,
        fitToHeight=int(page.one_page),
    )
    properties = element("sheetPr").search(sheet)
    others = element("pageSetUpPr").sub("", properties[0]) if properties else tag("sheetPr")
    children["sheetPr"] = appended(others, "sheetPr", tag("pageSetUpPr", fitToPage=1))
    if rows := sorted({row - 1 for row in page.page_breaks if row > 1}):
        breaks = "".join(tag("brk", id=row, max=_LAST_COLUMN, man=1) for row in rows)
        children["rowBreaks"] = tag("rowBreaks", breaks, count=len(rows), manualBreakCount=len(rows))
    return children


def _drop_down(each: DropDown) -> str:
    options = tag("formula1", reference("", each.options.first, each.options.last).rpartition("!")[2])
    return tag("dataValidation", options, type="list", allowBlank=1, sqref=cell_name(each.cell))


def _restated(xml: str, content: str = "", **changes: str | int) -> str:
    """An element with this content, and these attributes in place of its own of the same name."""
    name = re.split(r"[\s/>]", xml[1:], maxsplit=1)[0]
    return tag(name, content, **{**attributes(xml), **changes})
