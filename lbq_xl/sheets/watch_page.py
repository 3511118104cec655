"""The hidden page whose formulas notice a change to any cell that the line was read from."""

from collections.abc import Iterator, Mapping

from lbq_xl.sheets import layout
from lbq_xl.sheets.freshness import NOTICE
from lbq_xl.sheets.grid import CellError, Grid, Position, Value
from lbq_xl.sheets.layout import Table
from lbq_xl.sheets.page import Block, Formula, Page
from lbq_xl.sheets.reading.matrices import Labels
from lbq_xl.sheets.reading.survey import Survey
from lbq_xl.sheets.reading.tables import Row
from lbq_xl.sheets.watching import LAST_COLUMN, LAST_ROW, Range, formulas, sheet_exists

WATCH = "lbq watch"
VERDICT_CELL = (1, 1)
"""Shows the notice once an input has changed, and nothing until then."""

_NO_MARK = (0, "0", "-", " ")  # and FALSE, which equals 0
_ROOM_TO_GROW = (500, 100)


def watch_page(found: Survey) -> Page:
    grids, later = found.grids, layout.later_sheets(found.format_version)
    names = [name for name in layout.LINE_SHEETS if name not in later]
    # In a cell of their own, as Excel works these out again at every edit.
    sheets = [sheet_exists(grids[n].name if n in grids else n, expected=n in grids) for n in names]
    checks = [*formulas(sheets), *formulas(_conditions(found))]
    verdict = Formula(f'IF(COUNTIF(A2:A{len(checks) + 1},0)=0,"","{NOTICE}")', "")
    return Page(WATCH, [Block(VERDICT_CELL, [[formula] for formula in (verdict, *checks)])])


def _conditions(found: Survey) -> Iterator[str]:
    free = [cell for field, cell in found.named.items() if field in layout.SEARCH_SETTINGS]
    tables = [(each.table, each.headers) for each in (found.tasks, found.tests)] + [(layout.RULES, found.rules.headers)]
    tables += [(each.table, each.headers) for each in found.lists.values()]
    for table, headers in tables:
        if table.name in found.grids and table.name not in layout.later_sheets(found.format_version):
            yield from _table(found.grids[table.name], table, headers)
    for name, labels in found.labels.items():
        yield from _matrix(found.grids[name], labels)
    for grid in filter(None, map(found.grids.get, (layout.COSTS.name, layout.SETTINGS.name))):
        yield from _unchanged(grid, _onwards(grid, (1, 1)), [cell.position for cell in free if cell.grid is grid])


def _table(grid: Grid, table: Table, found: Row) -> Iterator[str]:
    """Column by column, so that the planner's own columns are free to change."""
    headers = [cell.position for cell in found.values()]
    if not headers:
        yield from _unchanged(grid, _onwards(grid, (1, 1)))
    elif len(headers) < len(table.inputs):  # one that is missing may be added
        yield from _unchanged(grid, _row(grid, headers[0][0]))
    for top, column in headers:
        whole = _column(grid, column)
        cells = whole.pick(grid.cells)
        yield whole.has_at_most(len(cells))
        yield from whole.has({at: value for at, value in cells.items() if at[0] >= top})


def _matrix(grid: Grid, labels: Labels | None) -> Iterator[str]:
    """The marks, and the labels that give them their meaning."""
    if labels is None:
        yield from _unchanged(grid, _onwards(grid, (1, 1)))
        return
    top, left = labels.corner
    body = _onwards(grid, (top + 1, min(labels.columns, default=left + 1)))
    marks = body.pick(grid.cells)
    yield body.has_at_most(len(marks))
    # A matrix may be filled up with zeros. While the marks stay in place, it is enough to count them.
    fillers = [value for value in marks.values() if isinstance(value, str | float | bool) and value in _NO_MARK]
    if len(set(map(repr, fillers))) == 1 and not any(isinstance(value, CellError) for value in marks.values()):
        yield Range(grid.name, body.first, _extent(marks)).has_at_least(len(fillers), fillers[0])
        marks = {at: value for at, value in marks.items() if value not in _NO_MARK}
    yield from body.has(marks)
    rows, columns = {top, *(row for row, _ in marks)}, {column for _, column in marks}
    for side in (_column(grid, left), _row(grid, top)):
        cells = side.pick(grid.cells)
        yield side.has_at_most(len(cells))
        yield from side.has({at: v for at, v in cells.items() if at[0] in rows and (at[1] == left or at[1] in columns)})


def _unchanged(grid: Grid, area: Range, apart_from: list[Position] | None = None) -> Iterator[str]:
    cells = {at: value for at, value in area.pick(grid.cells).items() if at not in (apart_from or ())}
    yield area.has_at_most(len(cells), apart_from or ())
    yield from area.has(cells)


def _extent(cells: Mapping[Position, Value]) -> Position:
    return max((row for row, _ in cells), default=1), max((column for _, column in cells), default=1)


def _onwards(grid: Grid, first: Position) -> Range:
    """From this cell to well past the last filled one."""
    (bottom, right), (rows, columns) = _extent(grid.cells), _ROOM_TO_GROW
    return Range(grid.name, first, (min(bottom + rows, LAST_ROW), min(right + columns, LAST_COLUMN)))


def _column(grid: Grid, column: int) -> Range:
    return Range(grid.name, (1, column), (LAST_ROW, column))


def _row(grid: Grid, row: int) -> Range:
    return Range(grid.name, (row, 1), (row, LAST_COLUMN))
