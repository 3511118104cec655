"""Adds to a workbook's parts all that the blank template has and it lacks: sheets, columns, rows and buttons."""

from collections.abc import Mapping
from dataclasses import dataclass

from lbq_xl.books.book import Readable
from lbq_xl.books.xlsx import workbook
from lbq_xl.books.xlsx.columns import columns_of, folding, with_columns
from lbq_xl.books.xlsx.copying import Copier
from lbq_xl.books.xlsx.package import Package
from lbq_xl.books.xlsx.start import renew_start
from lbq_xl.sheets import layout
from lbq_xl.sheets.column_update import added_columns, free_corner, has_hints
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.input_pages import HEADER_ROW, NAMED_ROW_WIDTHS
from lbq_xl.sheets.named_rows import added_rows
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading.survey import Listed, Survey

_XLWINGS_SETTINGS = "xlwings.conf"
_HINT_CELL = (2, 1)
_FORMAT_1_HINT = "Enter 1 where the test checks the task. Update matrices fills in the IDs."
_FORMAT_1_MARKS = "Enter 1 or x for a mark, or leave it blank."


@dataclass(frozen=True)
class Upgraded:
    """The workbook, the sheet that has its buttons, and the cells that are still to be written on its own sheets."""

    data: bytes
    start: str
    edits: Mapping[str, list[Block]]


def upgraded(old: Readable, target: Package, found: Survey, blank: Readable, source: Package) -> Upgraded:
    """`found` are the old workbook's inputs as today's format reads them."""
    copier, edits = Copier(source, target), {}
    for listed in (found.tasks, found.tests):
        if listed.headers:
            sheet = found.grids[listed.table.name].name
            edits[sheet] = _add_columns(listed, sheet, target, copier)
    for table in (layout.COSTS, layout.SETTINGS):
        if grid := found.grids.get(table.name):
            edits[grid.name] = _add_rows(table, grid, found, target, copier)
    if grid := found.grids.get(layout.OT.name):
        edits[grid.name] = _allow_detection(grid, blank, copier)
    _add_sheets(found, target, copier)
    start = renew_start(old, target, blank, source, copier)
    workbook.open_on(target, start)
    workbook.define(target, layout.FORMAT_NAME, str(layout.FORMAT_VERSION))
    return Upgraded(target.zipped(), start, edits)


def _add_sheets(found: Survey, target: Package, copier: Copier) -> None:
    """Each after the input sheet that it follows in the template."""
    before = ""
    for name in layout.INPUT_SHEETS:
        if name not in found.grids:
            copier.copy_sheet(name, name)
            workbook.move_sheet(target, name, list(target.sheets()).index(before) + 1)
        before = found.grids[name].name if name in found.grids else name
    if _XLWINGS_SETTINGS not in map(str.casefold, target.sheets()):
        copier.copy_sheet(_XLWINGS_SETTINGS, _XLWINGS_SETTINGS, hidden=True)


def _add_columns(listed: Listed, sheet: str, target: Package, copier: Copier) -> list[Block]:
    """They are folded, unless a chart, shape or note of the planner's might be folded away with them."""
    table, (top, left) = listed.table, free_corner(listed)
    missing = [e for e in table.inputs if e.since > 1 and not e.owner and e.field not in listed.headers]
    if not missing:
        return []
    numbers = range(left, left + len(missing))
    sources = {number: table.inputs.index(entry) + 1 for number, entry in zip(numbers, missing, strict=True)}
    copier.copy_validations(table.name, sheet, {(HEADER_ROW + 1, old): (top + 1, new) for new, old in sources.items()})
    columns = {number: copier.column(table.name, old, with_style=has_hints(listed)) for number, old in sources.items()}
    part = target.sheets()[sheet]
    xml = with_columns(target.plain(part), columns)
    has_shapes = target.related(part, "drawing") or target.related(part, "vmlDrawing")
    target.put(part, with_columns(xml, folding(numbers, is_folded=not has_shapes)))
    return added_columns(listed, missing)


def _add_rows(table: layout.Table, grid: Grid, found: Survey, target: Package, copier: Copier) -> list[Block]:
    missing = [entry for entry in table.inputs if entry.field not in found.named]
    blocks, cells = added_rows(grid, missing)
    sources = {entry.field: (row, 2) for row, entry in enumerate(table.inputs, HEADER_ROW + 1)}
    copier.copy_validations(table.name, grid.name, {sources[field]: cell for field, cell in cells.items()})
    if blocks:
        part, names = target.sheets()[grid.name], blocks[0].corner[1]
        xml = target.plain(part)
        if float(columns_of(xml).get(names, {}).get("width", 0)) < NAMED_ROW_WIDTHS[0]:
            target.put(part, with_columns(xml, {names: {"width": str(NAMED_ROW_WIDTHS[0]), "customWidth": "1"}}))
    return blocks


def _allow_detection(grid: Grid, blank: Readable, copier: Copier) -> list[Block]:
    """Format 1's OT asks for a 1, and has Excel query any share that is typed."""
    copier.renew_validation(layout.OT.name, grid.name, _FORMAT_1_MARKS)
    hint = str(blank.read(layout.OT.name).cells[_HINT_CELL])
    return [Block(_HINT_CELL, [[hint]])] if grid.cells.get(_HINT_CELL) == _FORMAT_1_HINT else []
