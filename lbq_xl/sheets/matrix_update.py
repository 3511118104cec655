"""Works out the cells that bring one matrix into line with the lists of tasks and tests.

Whole rows and columns move with their IDs, as in a sort. Those of the planner's own, such as totals, stay in place.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lbq_xl.sheets import layout
from lbq_xl.sheets.grid import Grid, Position, Value
from lbq_xl.sheets.page import Block, Content
from lbq_xl.sheets.reading.cells import Cell, shown
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.matrices import Labels, find_labels
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.words import key, yes_or_no

GONE = "Not on"
"""How the flag of an ID that is no longer listed starts."""

_FLAG = re.compile(rf"{GONE} (?:Tasks|Tests)(?:: |$)")
_FLAG_IN_LABEL = re.compile(rf" \({GONE} (?:Tasks|Tests)\)$")
_MOST_WORDS_IN_AN_ID = 2

Cells = dict[Position, Value]
Strip = dict[int, Value]
"""The filled cells of one row by column, or of one column by row."""


@dataclass(frozen=True)
class Update:
    """What to write, and the IDs that are new and that are flagged, under "Tasks" and "Tests"."""

    blocks: Sequence[Block]
    added: Mapping[str, Sequence[str]]
    gone: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class _Side:
    """The rows of a matrix. Its columns are dealt with as the rows of the matrix turned over.

    `wanted` has the description of each ID on the sheet `source`, and `labels` the present ID of each row.
    """

    source: str
    wanted: Mapping[str, str]
    labels: Mapping[int, str]
    first_row: int
    label_column: int
    description_column: int | None


def matrix_update(grid: Grid, tasks: Mapping[str, str], tests: Mapping[str, str]) -> Update | None:
    """`tasks` and `tests` are descriptions by ID. None if nothing shows how the matrix is laid out."""
    plain = {at: _FLAG_IN_LABEL.sub("", v) if isinstance(v, str) else v for at, v in grid.cells.items()}
    labels = find_labels(Grid(grid.name, plain), Ids(tasks), Ids(tests))
    if labels is None:
        return None
    rows, columns = _sides(grid, labels, tasks, tests)
    top = _top(grid, labels, columns)
    fixed = {at for at in _fixed_cells(grid) if at[0] >= top}
    before = {at: value for at, value in grid.cells.items() if at[0] >= top}

    cells, added, gone = before, {}, {}
    for side, its_fixed in ((rows, fixed), (columns, {(column, row) for row, column in fixed})):
        cells, added[side.source], gone[side.source] = _brought_into_line(cells, side, its_fixed)
        cells = {(column, row): value for (row, column), value in cells.items()}

    changed = [at for at in before.keys() | cells.keys() if before.get(at) != cells.get(at) and at not in fixed]
    parts = defaultdict(list)
    for row, column in changed:  # labels apart from marks, or one new task and test would rewrite everything
        parts[row < rows.first_row, column < columns.first_row].append((row, column))
    return Update([block for _, part in sorted(parts.items()) for block in _blocks(part, cells, fixed)], added, gone)


def _sides(grid: Grid, labels: Labels, tasks: Mapping[str, str], tests: Mapping[str, str]) -> tuple[_Side, _Side]:
    top, left = labels.corner
    is_described = key(Cell(grid, (top, left + 1)).text) == "description" and left + 1 not in labels.columns
    first_column = left + 1 + is_described
    has_room_above = is_described and top > 1 and not any(r == top - 1 and c < first_column for r, c in grid.cells)
    down, across = ((layout.TASKS.name, tasks), (layout.TESTS.name, tests))[:: 1 if labels.tasks_down else -1]
    return (
        _Side(*down, labels.rows, top + 1, left, left + 1 if is_described else None),
        _Side(*across, labels.columns, first_column, top, top - 1 if has_room_above else None),
    )


def _top(grid: Grid, labels: Labels, columns: _Side) -> int:
    """The first row whose cells belong to their columns, unlike a title."""
    top = columns.description_column or labels.corner[0]
    while sum((top - 1, column) in grid.cells for column in labels.columns) > 1:
        top -= 1
    return top


def _fixed_cells(grid: Grid) -> set[Position]:
    """The cells that could not be written back as they are."""
    fixed = {at for at, value in grid.cells.items() if not isinstance(value, str | float | bool)}
    return fixed.union(grid.formulas(), *grid.merged)


def _brought_into_line(cells: Cells, side: _Side, fixed: set[Position]) -> tuple[Cells, list[str], list[str]]:
    """The cells with a row for each wanted ID, then the IDs that were added, and those that are flagged."""
    rows: dict[int, Strip] = defaultdict(dict)
    for (row, column), value in cells.items():
        rows[row][column] = value
    movable = {row: name for row, name in side.labels.items() if name in side.wanted or _is_an_id(rows[row], side)}
    present = set(movable.values())
    added = [name for name in side.wanted if name not in present]
    new = [(name, _relabelled({side.label_column: name}, name, side)) for name in added]
    old = {row: (name, _relabelled(rows[row], name, side)) for row, name in movable.items()}

    if fixed:  # nothing may move, as formulas would be left pointing at other cells
        end = max(side.first_row - 1, *rows, *(row for row, _ in fixed))
        placed = old | dict(enumerate(new, end + 1))
    else:
        kept = [entry for row, entry in old.items() if not _is_spent(rows[row], entry[0], side)]
        order = {name: index for index, name in enumerate(side.wanted)}
        free = (row for row in itertools.count(side.first_row) if row in movable or row not in rows)
        in_order = sorted([*kept, *new], key=lambda entry: order.get(entry[0], len(order)))
        placed = dict(zip(free, in_order, strict=False))

    after = {row: strip for row, strip in rows.items() if row not in movable}
    after |= {row: strip for row, (_, strip) in placed.items()}
    gone = [name for name, _ in placed.values() if name not in side.wanted]
    return {(row, column): value for row, strip in after.items() for column, value in strip.items()}, added, gone


def _contents(strip: Strip, side: _Side) -> list[Cell]:
    """What a row holds beside its label and description."""
    grid = Grid("", {(1, at): v for at, v in strip.items() if at not in (side.label_column, side.description_column)})
    return [cell for cell in (Cell(grid, at) for at in grid.cells) if not cell.is_blank]


def _is_an_id(strip: Strip, side: _Side) -> bool:
    """Whether a row with an unknown label is that of a former ID, and not a footnote or a column of remarks."""
    if contents := _contents(strip, side):
        return any(yes_or_no(cell.text) is not None or rough_number(cell) is not None for cell in contents)
    label = _FLAG_IN_LABEL.sub("", shown(strip[side.label_column]))
    return side.description_column in strip or len(label.split()) <= _MOST_WORDS_IN_AN_ID


def _is_spent(strip: Strip, name: str, side: _Side) -> bool:
    """Whether an earlier update flagged this row, and it holds nothing."""
    is_flagged = name not in side.wanted and _relabelled(strip, name, side) == strip
    return is_flagged and all(yes_or_no(cell.text) is False for cell in _contents(strip, side))


def _relabelled(strip: Strip, name: str, side: _Side) -> Strip:
    """The row with its description or its flag. Where there is no place for those, the flag goes in the label."""
    strip, flag = dict(strip), f"{GONE} {side.source}"
    if isinstance(label := strip[side.label_column], str):
        strip[side.label_column] = _FLAG_IN_LABEL.sub("", label)
    if side.description_column is None:
        return strip if name in side.wanted else strip | {side.label_column: f"{name} ({flag})"}
    old = shown(strip.pop(side.description_column, None))
    old = old[found.end() :] if (found := _FLAG.match(old)) else old
    description = side.wanted[name] or old if name in side.wanted else f"{flag}: {old}" if old else flag
    return strip | {side.description_column: description} if description else strip


def _blocks(changed: Sequence[Position], cells: Cells, fixed: set[Position]) -> Iterator[Block]:
    """Few rectangles that cover the changed cells and no fixed one, since a live workbook pays for each."""
    rows, columns = (range(min(numbers), max(numbers) + 1) for numbers in zip(*changed, strict=True))
    if any(row in rows and column in columns for row, column in fixed):
        ordered = sorted(changed, key=lambda at: at if len(rows) > len(columns) else at[::-1])
        yield from _blocks(ordered[: len(ordered) // 2], cells, fixed)
        yield from _blocks(ordered[len(ordered) // 2 :], cells, fixed)
    else:
        yield Block((rows[0], columns[0]), [[_content(cells.get((r, c))) for c in columns] for r in rows])


def _content(value: Value | None) -> Content:
    return value if isinstance(value, str | float | bool) else None
