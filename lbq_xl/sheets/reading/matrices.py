"""Reads a matrix of tasks by tests by its labels, whichever way it is turned."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from lbq_xl.line.validation import did_you_mean
from lbq_xl.sheets.grid import CellError, Grid, Position, Uncalculated
from lbq_xl.sheets.layout import CORNER, DETECTION, OT, Matrix
from lbq_xl.sheets.reading.cells import Cell, CellFaultError, Notes, quoted
from lbq_xl.sheets.reading.ids import Ids, id_in
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.rows import adds_up_others
from lbq_xl.sheets.reading.tables import top_rows
from lbq_xl.sheets.reading.words import is_summary, key, yes_or_no

Marks = dict[tuple[str, str], Cell]
"""The filled cells of a matrix, by task and test."""

_CORNER = re.compile(r"(task|test)s? ?[\\/|＼] ?(?!\1)(?:task|test)s?", re.IGNORECASE)
_MOST_SUGGESTIONS = 20
_MOST_TRIED = 12
_MOST_TITLE_ROWS = 40


@dataclass(frozen=True)
class Labels:
    """Where a matrix has its IDs: `rows` down from its corner and `columns` across, each by its number.

    A label that is none of the known IDs is given as it was typed. Descriptions and totals are left out.
    """

    corner: Position
    tasks_down: bool
    rows: Mapping[int, str]
    columns: Mapping[int, str]


def is_marked(cell: Cell) -> bool:
    cell.sound_value()
    mark = False if cell.is_blank else yes_or_no(cell.text)
    if mark is None:
        raise CellFaultError(f"is {quoted(cell.text)}, which is not a mark. Enter 1 or x, or leave it blank.")
    return mark


def find_labels(grid: Grid, tasks: Ids, tests: Ids) -> Labels | None:
    """The labels of a matrix, or None if nothing shows where they are or which way it is turned."""
    ways = _ways_to_read(grid, tasks, tests)
    return _labels(grid, *ways[0], tasks, tests) if len(ways) == 1 else None


def has_shares(matrix: Matrix, grid: Grid) -> bool:
    """Whether a mark may be the share of defects that a test finds."""
    return matrix is OT and grid.format_version >= DETECTION.since


def read_matrix(
    matrix: Matrix, grid: Grid, labels: Labels | None, tasks: Ids, tests: Ids, notes: Notes, priced: Marks | None
) -> Marks:
    """The cells that are not blank or 0 and have a known task and test. Marks under any other label are errors.

    For a matrix of costs, `priced` has the marks that they belong to: only there does a 0 say something.
    """
    counts = _is_mark_or_share if has_shares(matrix, grid) else _is_mark if priced is None else _is_cost
    if labels is None:
        _note_unreadable(grid, next((corner for corner, _ in _ways_to_read(grid, tasks, tests)), None), counts, notes)
        return {}
    top, left = labels.corner
    corner = Cell(grid, labels.corner)
    if (stated := _CORNER.fullmatch(corner.text)) and (stated[1].casefold() == "task") != labels.tasks_down:
        notes.warn(f"the IDs show that this matrix is turned the other way from {corner.text}. Correct it.", corner)
    body = [Cell(grid, at) for at, value in grid.cells.items() if value != 0 and at[0] > top and at[1] > left]
    body += _zeros_at(grid, labels, priced or ())
    body = [cell for cell in body if not cell.is_blank]
    down, across = (("task", tasks), ("test", tests))[:: 1 if labels.tasks_down else -1]
    sides = [_Side(grid, labels, axis, *side) for axis, side in enumerate((down, across))]
    for side, other in (sides, sides[::-1]):
        side.note_strays([cell for cell in body if not other.is_aside(cell)], counts, notes)
    marks: Marks = {}
    for cell in body:
        row, column = labels.rows.get(cell.position[0]), labels.columns.get(cell.position[1])
        if row in down[1].known and column in across[1].known and row is not None and column is not None:
            pair = (row, column) if labels.tasks_down else (column, row)
            if pair not in marks or counts(cell):
                marks[pair] = cell
    return marks


def _zeros_at(grid: Grid, labels: Labels, pairs: Iterable[tuple[str, str]]) -> Iterator[Cell]:
    rows, columns = ({name: number for number, name in side.items()} for side in (labels.rows, labels.columns))
    for down, across in (pair if labels.tasks_down else pair[::-1] for pair in pairs):
        if grid.cells.get(at := (rows.get(down, 0), columns.get(across, 0))) == 0:
            yield Cell(grid, at)


def _is_mark(cell: Cell) -> bool:
    return bool(yes_or_no(cell.text))


def _is_cost(cell: Cell) -> bool:
    return bool(rough_number(cell))


def _is_mark_or_share(cell: Cell) -> bool:
    return _is_mark(cell) or _is_cost(cell)


def _ways_to_read(grid: Grid, tasks: Ids, tests: Ids) -> list[tuple[Position, bool]]:
    """Each corner and orientation that fits best. There are two if the IDs fit either way."""
    rows = list(islice(top_rows(grid), _MOST_TITLE_ROWS))
    for cell in (cell for cells in rows for cell in cells[:_MOST_TRIED]):
        if stated := _CORNER.fullmatch(cell.text):
            tasks_down = stated[1].casefold() == "task"
            down, across = (tasks, tests) if tasks_down else (tests, tasks)
            is_turned = not any(_fit(grid, cell.position, down, across)) and all(
                _fit(grid, cell.position, across, down)
            )
            return [(cell.position, tasks_down != is_turned)]
    lefts = sorted({column for _, column in grid.cells})[:_MOST_TRIED]
    best = {}
    for tasks_down, down, across in ((True, tasks, tests), (False, tests, tasks)):
        tops = islice((cells[0].position[0] for cells in rows if any(map(across.find, cells))), _MOST_TRIED)
        fits = {(top, left): _fit(grid, (top, left), down, across) for top in tops for left in lefts}
        if scores := {corner: sum(fit) for corner, fit in fits.items() if all(fit)}:
            corner = max(scores, key=scores.__getitem__)
            best[corner, tasks_down] = scores[corner]
    return [way for way, score in best.items() if score == max(best.values())]


def _label_cells(grid: Grid, corner: Position) -> tuple[list[Cell], list[Cell]]:
    top, left = corner
    down = [(row, left) for row in grid.rows if row > top and (row, left) in grid.cells]
    across = [(top, column) for column in grid.rows.get(top, ()) if column > left]
    return [Cell(grid, at) for at in down], [Cell(grid, at) for at in across]


def _fit(grid: Grid, corner: Position, down: Ids, across: Ids) -> tuple[int, int]:
    """How many different IDs stand down and across from this corner."""
    rows, columns = _label_cells(grid, corner)
    return len(set(map(down.find, rows)) - {None}), len(set(map(across.find, columns)) - {None})


def _labels(grid: Grid, corner: Position, tasks_down: bool, tasks: Ids, tests: Ids) -> Labels:
    def names(cells: list[Cell], ids: Ids, axis: int) -> Iterator[tuple[int, str]]:
        for cell in cells:
            if name := ids.find(cell) or (not _is_aside(cell.text) and cell.text):
                yield cell.position[axis], name

    rows, columns = _label_cells(grid, corner)
    down, across = (tasks, tests) if tasks_down else (tests, tasks)
    return Labels(corner, tasks_down, dict(names(rows, down, 0)), dict(names(columns, across, 1)))


def _is_aside(label: str) -> bool:
    """Whether this heads descriptions or totals, or repeats the header."""
    is_words = key(label) in ("description", "name", "note", "comment", "remark")
    return is_words or is_summary(label) or bool(_CORNER.fullmatch(label))


def _note_unreadable(grid: Grid, corner: Position | None, counts: Callable[[Cell], bool], notes: Notes) -> None:
    """A matrix that cannot be read is no loss if it has no marks."""
    top, left = corner or (min(grid.rows, default=1), min((columns[0] for columns in grid.rows.values()), default=1))
    if any(counts(Cell(grid, (row, column))) for row, column in grid.cells if row > top and column > left):
        cause = (
            "the IDs fit both ways, so nothing shows whether tasks or tests go down the side"
            if corner
            else "no row and column of task and test IDs were found around these marks"
        )
        remedy = f"Type {CORNER} in the corner if tasks go down the side, or Test \\ Task if tests do."
        notes.error(f"{cause}. {remedy}", Cell(grid, (top, left)))


class _Side:
    """The labels down the side of a matrix (axis 0) or across its top (axis 1)."""

    def __init__(self, grid: Grid, labels: Labels, axis: int, noun: str, ids: Ids) -> None:
        self._grid, self._corner, self._axis, self._noun, self._ids = grid, labels.corner, axis, noun, ids
        self._names = (labels.rows, labels.columns)[axis]
        self._line = ("row", "column")[axis]

    def _label(self, number: int) -> Cell:
        return Cell(self._grid, (self._corner[0], number) if self._axis else (number, self._corner[1]))

    def is_aside(self, cell: Cell) -> bool:
        number = cell.position[self._axis]
        return number not in self._names and bool(self._label(number).text)

    def note_strays(self, body: list[Cell], counts: Callable[[Cell], bool], notes: Notes) -> None:
        """Note the labels that are unknown, missing or there twice."""
        held: dict[int, list[Cell]] = {number: [] for number in self._names}
        for cell in body:
            if not self.is_aside(cell):
                held.setdefault(cell.position[self._axis], []).append(cell)
        first: dict[str, int] = {}
        strays = 0
        for number, cells in sorted(held.items()):
            name, label = self._names.get(number), self._label(number)
            if name is None or name not in self._ids.known:
                strays += 1
                self._note_unknown(label, cells, counts, strays <= _MOST_SUGGESTIONS, notes)
            elif first.setdefault(name, number) != number:
                note = notes.error if any(map(counts, [*cells, *held[first[name]]])) else notes.warn
                message = f"{self._noun} {name} has two {self._line}s. Correct one label, or join them."
                note(message, label, self._label(first[name]))

    def _note_unknown(
        self, label: Cell, cells: list[Cell], counts: Callable[[Cell], bool], suggest: bool, notes: Notes
    ) -> None:
        marked = [cell for cell in cells if counts(cell) or isinstance(cell.value, CellError | Uncalculated)]
        if marked and all(map(adds_up_others, marked)):
            return
        if label.value is None:
            if marked:
                notes.error(f"this {self._line} has marks but no label. Type its {self._noun}'s ID here.", label)
            return
        hint = did_you_mean(label.text, self._ids.known) if suggest else ""
        if marked:
            with notes.about(f"the label of this {self._line}", label):
                remedy = hint or f" Correct it, add that {self._noun}, or clear the {self._line}."
                notes.error(f"{id_in(label)} is not a {self._noun}, but its {self._line} has marks.{remedy}", label)
        elif label.text and all(cell.value == 0 or yes_or_no(cell.text) is False for cell in cells):
            remedy = hint or f" Correct it, or delete the {self._line}."
            notes.warn(f"{quoted(label.text)} is not a {self._noun}, so its {self._line} is ignored.{remedy}", label)
