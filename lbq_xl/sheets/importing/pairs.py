"""Finds links that are kept in columns of their own: From and To, or a task beside those that it is linked to."""

from collections.abc import Container, Sequence
from dataclasses import replace

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.headers import MOST_COLUMNS, Header, below, header_of, short_name
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.links import MOSTLY, SAMPLE, Course, LinkTable, Pair
from lbq_xl.sheets.importing.options import Chosen, column_option
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import key

_ENOUGH_CELLS = 40

# Beside a task, Before lists what it comes before. Beside After, it is the one that comes first.
_BEFORE = {"before", "avant", "vorher", "ante", "prima", "once", "przed"}
_AFTER = {"after", "apre", "nachher", "despue", "dopo", "depoi", "sonra", "po"}


def headed_pairs(header: Header, ids: LinkIds, own: Container[int] = ()) -> LinkTable | None:
    """The links under this row, if its words say which comes first. `own` are the columns of a task list in it."""
    free = [cell for cell in header.cells if cell.position[1] not in own]

    def columns(*fields: str) -> list[Cell]:
        return [cell for cell in header.cells_for(*fields) if cell.position[1] not in own]

    def lists(field: str) -> list[Cell]:
        cells = columns(field)
        return [each for cell in cells for each in (cell, *further_columns(cell, _rows([cell]), ids))]

    before, after, to = ([cell for cell in free if key(cell.text) in side][:1] for side in (_BEFORE, _AFTER, {"a"}))
    naming = [] if own else columns("id", "name", "number")
    task = sorted(naming, key=lambda cell: -sum(map(ids.are_listed_in, below(cell)[:SAMPLE])))[:1]
    earlier, later = lists("predecessors"), lists("successors")
    if earlier and later and len(below(earlier[0])) == len(below(later[0])) == len(_rows([earlier[0], later[0]])):
        task = []  # in a list by task, the first has no predecessor: so an ID here only numbers the pairs
    ways = [(columns("from")[:1], columns("to")[:1] or to), (before, after), (earlier, task or later), (task, later)]
    firsts, seconds = next((way for way in ways if all(way)), ([], []))
    if not firsts:
        return None
    if ids.find(firsts[0]) and ids.find(seconds[0]):  # what looked like a header is the first pair
        firsts, seconds = ([_above(cell) for cell in side] for side in (firsts, seconds))
    return _table(header_of([*firsts, *seconds], {}), firsts, seconds)


def unheaded_pairs(grid: Grid, ids: LinkIds, chosen: Chosen, *, is_meant: bool) -> LinkTable | None:
    """Columns of these tasks' IDs, whose direction is that of the list. `is_meant` if the planner gave it as links."""
    tops = [top for column in list(grid.columns)[:MOST_COLUMNS] if (top := _first_id(grid, column, ids))]
    if len(tops) > 2 and len({len(below(_above(top))) for top in tops}) == 1 and _counts_rows(tops[0]):
        del tops[0]
    if len(tops) < 2:
        return None
    row = min(top.position[0] for top in tops) - 1
    header = header_of([Cell(grid, (row, top.position[1])) for top in tops], chosen)
    task, *others = header.cells
    table = _table(header, [task], others)
    course = Course.of(table.pairs, ids)
    is_sound = course.is_one_way or (course.down and table.share_known(ids) == 1)
    if not is_meant and (course.level or not is_sound or header.cells_for("current_station")):
        return None
    has_words = any(cell.text for cell in header.cells)
    said = {"predecessors": True, "successors": False} | {end: end == "from" for end in ("from", "to") if end in chosen}
    comes_first = [(cell is task) == is_first for field, is_first in said.items() for cell in header.cells_for(field)]
    if not (comes_first[0] if comes_first else course.down >= course.up):
        table = _table(header, others, [task])
    if comes_first:
        return table
    table = replace(table, is_sure=is_meant)
    # Pairs with no header are written in the order of the work, so a file of them may have a few run up the list.
    if course.is_one_way or (is_meant and not has_words and course.down > course.up):
        return replace(table, how=f"{table.how}, by the order of the list")
    first, second = map(header.option_for, (task, others[0]))
    cause = "these pairs of tasks run both up and down the list, so nothing shows which of a pair comes first"
    remedy = (
        f"If the first column comes first, add {column_option('from', first)} {column_option('to', second)}; "
        "if they are not the precedence, add --column predecessors=none."
    )
    return replace(table, question=header.ask(cause, remedy, ["from"]))


def _table(header: Header, firsts: Sequence[Cell], seconds: Sequence[Cell]) -> LinkTable:
    def cell(row: int, column: Cell) -> Cell:
        return Cell(column.grid, (row, column.position[1]))

    is_wide = len(firsts) > 1
    pairs: list[Pair] = [
        (cell(row, one), cell(row, other))
        for row in _rows([*firsts, *seconds])
        for one in firsts
        for other in seconds
        if not (is_wide and cell(row, one).is_blank)
    ]
    how = f"{short_name(firsts[0])} before {short_name(seconds[0])}"
    return LinkTable(pairs, how, [*firsts, *seconds], ends=[header.option_for(each[0]) for each in (firsts, seconds)])


def _rows(headers: Sequence[Cell]) -> list[int]:
    return sorted({cell.position[0] for header in headers for cell in below(header)})


def _above(cell: Cell) -> Cell:
    return Cell(cell.grid, (cell.position[0] - 1, cell.position[1]))


def _first_id(grid: Grid, column: int, ids: LinkIds) -> Cell | None:
    """Where a column starts to list these IDs, if it mostly does from there on."""
    cells = [Cell(grid, (row, column)) for row in grid.columns[column][:_ENOUGH_CELLS]]
    first = next((index for index, cell in enumerate(cells[:8]) if ids.are_listed_in(cell)), None)
    if first is None:
        return None
    rest = [cell for cell in cells[first:] if not ids.is_edge(cell)]
    return cells[first] if sum(map(ids.are_listed_in, rest)) >= MOSTLY * len(rest) else None


def _counts_rows(top: Cell) -> bool:
    return all(cell.text == str(number) for number, cell in enumerate(below(_above(top)), 1))
