"""Applies everything that was written to a book, in one pass through excelize."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape, unescape

from lbq_xl.books.xlsx.drawings import redraw
from lbq_xl.books.xlsx.package import RELATION, XML, Package, appended, element
from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import Block, Content, Formula, Link, Page, cell_text, split_reference

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LAYOUT = element("cols|mergeCells|hyperlinks|autoFilter|sortState|rowBreaks|colBreaks|ignoredErrors|pane|selection")
_FORMULA_CELL = re.compile(r"<c (?P<attributes>[^>]*)>(?P<f><f(?: [^>]*)?(?<!/)>(?P<text>[^<]*)</f>).*?</c>", re.DOTALL)
_SHARED_CELL = re.compile(r' t="s"([^>]*)><v>(\d+)</v>')

Cells = Mapping[Position, Content]


@dataclass
class Changes:
    """What is still to be written, by sheet. A sheet's edits come after its page."""

    pages: dict[str, Page] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)
    edits: dict[str, list[Block]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)


def changed(data: bytes, changes: Changes, suffix: str) -> bytes:
    """The workbook with these changes, as a file whose name ends in `suffix`."""
    from lbq_xl.books.xlsx.cells import written  # here, so that a command that only reads does not load excelize

    before = Package(data)
    for name in changes.pages:
        _make_room(before, name, hidden=name in changes.hidden)
    # It would list formulas that are gone, which Excel takes for damage. Excel builds a new one.
    for relation in before.related(before.workbook, "calcChain"):
        before.remove(before.workbook, relation)

    pages = list(changes.pages.values())
    after = Package(written(before, suffix, changes.pages, changes.edits, changes.names))
    sheets = after.sheets()
    on_pages = {page.name: _cells(page.blocks) for page in pages}
    touched = {
        name: on_pages.get(name, {}) | _cells(changes.edits.get(name, [])) for name in {*on_pages, *changes.edits}
    }
    _keep_new_text_in_cells(before, after, [sheets[name] for name in touched])
    for name, part in sheets.items():
        if b"</f>" in after.parts.get(part, b""):
            _store_values(after, part, touched.get(name, {}), on_pages)
    for page in pages:
        redraw(after, sheets[page.name], page, on_pages)
    return after.zipped()


def _cells(blocks: Sequence[Block]) -> dict[Position, Content]:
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


def _keep_new_text_in_cells(before: Package, after: Package, sheets: list[str]) -> None:
    """Move the text that excelize added to the shared table into its cells, or the table would grow for ever."""
    for table in after.related(after.workbook, "sharedStrings").values():
        if table not in after.parts:
            continue
        original = before.parts.get(table, f'{XML}<sst xmlns="{_MAIN}"/>'.encode())
        known = len(re.findall(rb"<(?:\w+:)?si[ />]", original))
        texts = re.findall(r"<si>(.*?)</si>", after.text(table), re.DOTALL)

        def inline(cell: re.Match[str], known: int = known, texts: list[str] = texts) -> str:
            return cell[0] if int(cell[2]) < known else f' t="inlineStr"{cell[1]}><is>{texts[int(cell[2])]}</is>'

        for sheet in sheets:
            after.put(sheet, _SHARED_CELL.sub(inline, after.text(sheet)))
        after.parts[table] = original


def _store_values(package: Package, sheet: str, cells: Cells, on_pages: Mapping[str, Cells]) -> None:
    """Save a value with our formulas, and the new one with each of the planner's that is just a result cell.

    Their other formulas keep the old value until the file is opened, when everything is recalculated.
    """
    ours = {cell_name(position): content for position, content in cells.items() if isinstance(content, Formula)}

    def with_value(cell: re.Match[str]) -> str:
        address = re.search(r'\br="(\w+)"', cell["attributes"])
        value: Content = ours.get(address[1]) if address else None
        if value is None and re.fullmatch(r"\+?(?:'[^']+'|\w+)![$A-Z]+[$\d]+", text := unescape(cell["text"])):
            page, position = split_reference(text.lstrip("+"))
            value = on_pages[page].get(position, 0.0) or 0.0 if page in on_pages and position else None
        if value is None:
            return cell[0]
        kind, stored = _stored(value)
        attributes = re.sub(r'\s*\bt="\w+"', "", cell["attributes"])
        return f'<c {attributes} t="{kind}">{cell["f"]}<v>{stored}</v></c>'

    package.put(sheet, _FORMULA_CELL.sub(with_value, package.text(sheet)))


def _stored(value: str | float | Formula | Link) -> tuple[str, str]:
    """The type and the text under which a formula's value is saved."""
    match value:
        case Formula():
            return _stored(value.value)
        case Link():
            return _stored(value.text)
        case str():
            return "str", escape(cell_text(value), quote=False)
        case _:
            return ("b", str(int(value))) if isinstance(value, bool) else ("n", repr(float(value)))
