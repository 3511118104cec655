"""Applies everything that was written to a book, in one pass through excelize."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape

from lbq_xl.books.xlsx.drawings import redraw
from lbq_xl.books.xlsx.package import RELATION, TYPES, XML, Package, appended, element, relations_part
from lbq_xl.books.xlsx.stored_values import Cells, with_values
from lbq_xl.sheets.page import Block, Page

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LAYOUT = element("cols|mergeCells|hyperlinks|autoFilter|sortState|rowBreaks|colBreaks|ignoredErrors|pane|selection")
_SHARED_CELL = re.compile(r' t="s"([^>]*)><v>(\d+)</v>')


@dataclass
class Changes:
    """What is still to be written, by sheet. A sheet's edits come after its page."""

    pages: dict[str, Page] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)
    edits: dict[str, list[Block]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)

    def blocks(self) -> dict[str, list[Block]]:
        """All that goes on each sheet that changes, in order."""
        on_pages = {name: page.blocks for name, page in self.pages.items()}
        return {name: [*on_pages.get(name, ()), *self.edits.get(name, ())] for name in on_pages | self.edits}


def changed(data: bytes, changes: Changes, suffix: str) -> bytes:
    """The workbook with these changes, as a file whose name ends in `suffix`."""
    package = Package(data)
    for name in changes.pages:
        _make_room(package, name, hidden=name in changes.hidden)
    # It would list formulas that are gone, which Excel takes for damage. Excel builds a new one.
    for relation in package.related(package.workbook, "calcChain"):
        package.remove(package.workbook, relation)
    _write_cells(package, changes, suffix)

    sheets = package.sheets()
    cells = {name: _cells(blocks) for name, blocks in changes.blocks().items()}
    on_pages = {name: cells[name] for name in changes.pages}
    for name, part in sheets.items():
        xml = package.parts.get(part, b"")
        if b"</f>" in xml and (name in cells or any(page.encode() in xml for page in on_pages)):
            package.put(part, with_values(package.text(part), cells.get(name, {}), on_pages))
    for name, page in changes.pages.items():
        redraw(package, sheets[name], page, on_pages)
    return package.zipped()


def _cells(blocks: Sequence[Block]) -> Cells:
    return {position: content for block in blocks for position, content in block.cells()}


def _make_room(package: Package, name: str, *, hidden: bool) -> None:
    """Empty the sheet of that name, or add one. Its code name, notes, buttons and shapes stay."""
    if part := package.sheets().get(name):
        xml = element("sheetData").sub(r"<\g<tag>/>", package.text(part), count=1)
        package.put(part, _LAYOUT.sub("", xml))
        return
    empty = f'{XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0"/></sheetViews><sheetData/>'
    content = f"{empty}</worksheet>".encode()
    _, relation = package.add(package.workbook, "worksheet", "xl/worksheets/sheet{}.xml", _WORKSHEET, content)
    workbook = package.text(package.workbook)
    number = max(map(int, re.findall(r'\ssheetId="(\d+)"', workbook))) + 1
    state = "hidden" if hidden else "visible"
    entry = f'<sheet xmlns:r="{RELATION}" name="{escape(name)}" sheetId="{number}" state="{state}" r:id="{relation}"/>'
    package.put(package.workbook, appended(workbook, "sheets", entry))


def _write_cells(package: Package, changes: Changes, suffix: str) -> None:
    """excelize rewrites whatever it reads, so it is lent only the parts that must change."""
    from lbq_xl.books.xlsx.cells import written  # here, so that a command that only reads does not load excelize

    workbook, blocks = package.workbook, changes.blocks()
    sheets = [package.sheets()[name] for name in blocks]
    tables = [part for kind in ("styles", "sharedStrings") for part in package.related(workbook, kind).values()]
    lent = package.only([TYPES, relations_part(""), workbook, relations_part(workbook), *tables, *sheets])
    back = Package(written(lent, suffix, changes.pages.values(), blocks, changes.names))
    del back.parts[relations_part("")]
    for table in back.related(workbook, "sharedStrings").values():
        if table in back.parts:
            _keep_new_text_in_cells(back, table, package.parts.get(table), sheets)
    package.parts |= back.parts


def _keep_new_text_in_cells(package: Package, table: str, original: bytes | None, sheets: Sequence[str]) -> None:
    """Move the text that excelize added to the shared table into its cells, or the table would grow for ever."""
    known = len(re.findall(rb"<(?:\w+:)?si[\s/>]", original or b""))
    texts = re.findall(r"<si>(.*?)</si>", package.text(table), re.DOTALL)

    def inline(cell: re.Match[str]) -> str:
        return cell[0] if int(cell[2]) < known else f' t="inlineStr"{cell[1]}><is>{texts[int(cell[2])]}</is>'

    for sheet in sheets:
        package.put(sheet, _SHARED_CELL.sub(inline, package.text(sheet)))
    package.parts[table] = original or f'{XML}<sst xmlns="{_MAIN}"/>'.encode()
