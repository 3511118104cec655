"""Applies everything that was written to a book, in one pass."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from lbq_xl.books.xlsx import workbook
from lbq_xl.books.xlsx.columns import Column, with_columns
from lbq_xl.books.xlsx.dependents import refresh_dependents
from lbq_xl.books.xlsx.drawings import redraw
from lbq_xl.books.xlsx.formatting import set_up, with_merges_and_links
from lbq_xl.books.xlsx.package import Package
from lbq_xl.books.xlsx.rows import styles_of, with_blocks
from lbq_xl.books.xlsx.stored_values import Cells
from lbq_xl.books.xlsx.styles import add_styles
from lbq_xl.books.xlsx.tables import refit_tables
from lbq_xl.sheets.measure import wrapped_heights
from lbq_xl.sheets.page import Block, Page, quoted, reference

_FORMULA = re.compile(rb"</(?:\w+:)?f>")


@dataclass
class Changes:
    """What is still to be written, by sheet. A sheet's edits come after its page."""

    pages: dict[str, Page] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)
    edits: dict[str, list[Block]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[int, Column]] = field(default_factory=dict)

    def blocks(self) -> dict[str, list[Block]]:
        """All that goes on each sheet that changes, in order."""
        on_pages = {name: page.blocks for name, page in self.pages.items()}
        return {name: [*on_pages.get(name, ()), *self.edits.get(name, ())] for name in on_pages | self.edits}


def changed(data: bytes, changes: Changes, suffix: str) -> bytes:
    """The workbook with these changes, as a file whose name ends in `suffix`."""
    package, blocks = Package(data), changes.blocks()
    cells = {name: _cells(blocks[name]) for name in changes.pages}
    for name, page in changes.pages.items():
        _make_room(package, page, hidden=name in changes.hidden)
        blocks[name] += refit_tables(package, package.sheets()[name], cells[name])
    looks = (row for of_sheet in blocks.values() for block in of_sheet for row in styles_of(block).values())
    sheets, styles = package.sheets(), add_styles(package, (style for row in looks for style in row))
    for name in blocks:
        heights = wrapped_heights(changes.pages[name]) if name in changes.pages else {}
        sheet = with_merges_and_links(package.plain(sheets[name]), blocks[name])
        package.put(sheets[name], with_blocks(sheet, blocks[name], styles, heights))
    for name, columns in changes.columns.items():
        package.put(sheets[name], with_columns(package.plain(sheets[name]), columns))
    for name, page in changes.pages.items():
        redraw(package, sheets[name], page, cells)
    refresh_dependents(package, cells, {name: _cells(edits) for name, edits in changes.edits.items()})

    for name, refers_to in changes.names.items():
        workbook.define(package, name, refers_to)
    workbook.drop_calculation_chain(package)
    if any(_FORMULA.search(package.parts.get(part, b"")) for part in sheets.values()):
        workbook.recalculate_on_opening(package)
    if suffix == ".xlsm":
        workbook.allow_macros(package)
    return package.zipped()


def _cells(blocks: Sequence[Block]) -> Cells:
    return {position: content for block in blocks for position, content in block.cells()}


def _make_room(package: Package, page: Page, *, hidden: bool) -> None:
    """Empty the page's sheet, or add one, and lay it out."""
    if page.name not in package.sheets():
        workbook.add_sheet(package, page.name, hidden=hidden)
    part = package.sheets()[page.name]
    package.put(part, set_up(package.plain(part), page))
    if page.print_to:
        workbook.define(package, "_xlnm.Print_Area", reference(page.name, (1, 1), page.print_to), page.name)
    elif row := page.repeated_row:
        titles = [*(["$A:$A"] if page.pages_across > 1 else []), f"${row}:${row}"]
        workbook.define(package, "_xlnm.Print_Titles", ",".join(f"{quoted(page.name)}!{t}" for t in titles), page.name)
