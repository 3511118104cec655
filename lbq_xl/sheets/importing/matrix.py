"""Finds links that are marked in a matrix of tasks by tasks."""

import re
from itertools import islice

from lbq_xl.line.problems import Problem
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.headers import field_in
from lbq_xl.sheets.importing.link_ids import LinkIds, saying
from lbq_xl.sheets.importing.links import MOSTLY, SAMPLE, Course, LinkTable
from lbq_xl.sheets.importing.options import Chosen
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.matrices import is_marked
from lbq_xl.sheets.reading.synonyms import field_named
from lbq_xl.sheets.reading.tables import top_rows
from lbq_xl.sheets.reading.words import is_summary, key, yes_or_no

SIDES = ("rows", "columns")
_MOST_TITLE_ROWS = 40
_COMES_FIRST = {"from": True, "predecessors": True, "to": False, "successors": False}
_WORDS_FIRST = {"before": True, "first": True, "earlier": True, "after": False, "then": False, "later": False}
_SENTENCE = re.compile(r"\b(row|column)\b.*?\b(?:(preced|before)|follow|after|depend|need|requir).*\b(?:row|column)")
_CORNER_MARKS = (r"[\\/|＼]", r"->|(?<=\w) ?[→↓] ?(?=\w)", "[-–]", " ")

_Labels = dict[int, str]


def matrix_links(grid: Grid, ids: LinkIds, chosen: Chosen) -> LinkTable | None:
    """The corner says which way round it is, or else the order of the list does."""
    if not (found := _labelled(grid, ids) or _unlabelled(grid, ids)):
        return None
    corner, rows, columns = found
    body = [Cell(grid, (row, column)) for row in rows for column in grid.rows.get(row, ()) if column in columns]
    body = [cell for cell in body if not cell.is_blank and rows[cell.position[0]] != columns[cell.position[1]]]
    marks = {(rows[cell.position[0]], columns[cell.position[1]]) for cell in body if cell.text == "1"}
    # Some mark each link a second time, with -1 across the diagonal.
    body = [c for c in body if c.text != "-1" or (columns[c.position[1]], rows[c.position[0]]) not in marks]
    if not body or sum(yes_or_no(cell.text) is not None for cell in body[:SAMPLE]) < MOSTLY * len(body[:SAMPLE]):
        return None
    notes, pairs = Notes(), []
    for cell in (cell for cell in body if cell.value != 0):
        with notes.about("this cell of the precedence matrix", cell):
            if is_marked(cell):
                pairs.append((saying(cell, rows[cell.position[0]]), saying(cell, columns[cell.position[1]])))
    course, question = Course.of(pairs, ids), None
    place = Cell(grid, (max(corner.position[0], 1), max(corner.position[1], 1))).place
    if (rows_first := _chosen_way(chosen)) is not None:
        why = "as you chose"
    elif (rows_first := _stated_way(corner.text)) is not None:
        why = f"as its corner {quoted(corner.text)} says"
    else:
        rows_first, why = course.down >= course.up, "by the order of the list"
        remedy = "Type From \\ To in its corner if a row's task comes before a column's, or To \\ From if after."
        if max(course.down, course.up) < MOSTLY * (course.down + course.up):
            cause = "the marks of this matrix run both up and down the list, so nothing shows which way round it is"
            question = AmbiguousError(
                f"{cause}.", f"{remedy} Or add --column from=rows, or columns.", ["from"], [place]
            )
        elif not course.is_one_way and pairs:
            message = f"this matrix is read the way that most of its marks run down the list. {remedy}"
            notes.problems.append(Problem(message, places=(place,), is_warning=True))
    ends = SIDES if rows_first else SIDES[::-1]
    headers = [Cell(grid, (corner.position[0], column)) for column in columns]
    pairs = pairs if rows_first else [(b, a) for a, b in pairs]
    return LinkTable(pairs, f"a matrix, {ends[0]} before {ends[1]}, {why}", headers, notes.problems, question, ends)


def _labelled(grid: Grid, ids: LinkIds) -> tuple[Cell, _Labels, _Labels] | None:
    """Its corner, and the labels of its rows and columns. One that is no task is kept, to be reported if marked."""
    for cells in islice(top_rows(grid), _MOST_TITLE_ROWS):
        across = [cell for cell in cells if ids.find(cell)]
        if len(across) < max(2, len(ids.known) / 2) or len({cell.text for cell in across}) < len(across):
            continue
        top, first = across[0].position
        sides = [
            [Cell(grid, (row, column)) for row in rows if row > top]
            for column, rows in grid.columns.items()
            if column < first
        ]
        down = max(sides, key=lambda side: len(set(map(ids.find, side)) - {None}), default=[])
        if len(known := [cell for cell in down if ids.find(cell)]) >= max(2, len(ids.known) / 2):
            on_both = {cell.text for cell in down if not is_summary(cell.text)} & {cell.text for cell in cells}
            rows, columns = (
                {
                    cell.position[axis]: ids.find(cell) or cell.text
                    for cell in line
                    if cell.text and (ends[0].position <= cell.position <= ends[-1].position or cell.text in on_both)
                }
                for axis, line, ends in ((0, down, known), (1, cells, across))
            )
            return Cell(grid, (top, down[0].position[1])), rows, columns
    return None


def _unlabelled(grid: Grid, ids: LinkIds) -> tuple[Cell, _Labels, _Labels] | None:
    """A full square with a row and a column for each task."""
    if not 2 < len(ids.known) == len(grid.rows) == len(grid.columns) or len(grid.cells) != len(ids.known) ** 2:
        return None
    rows, columns = (dict(zip(side, ids.known, strict=True)) for side in (grid.rows, grid.columns))
    return Cell(grid, (min(rows) - 1, min(columns) - 1)), rows, columns


def _chosen_way(chosen: Chosen) -> bool | None:
    sides = {key(side): side == SIDES[0] for side in SIDES}
    ways = (sides[word] == (end == "from") for end in ("from", "to") if (word := key(chosen.get(end, ""))) in sides)
    return next(ways, None)


def _stated_way(corner: str) -> bool | None:
    """Whether the rows come first, by a label such as `From \\ To`, `Task \\ Predecessor` or `Row precedes column`."""
    if sentence := _SENTENCE.search(corner.casefold()):
        return (sentence[1] == "row") == bool(sentence[2])
    if (field := field_named(corner)) and not re.search(_CORNER_MARKS[0], corner):
        return {"from": True, "to": False}.get(field)
    parts = next((parts for mark in _CORNER_MARKS if len(parts := re.split(mark, corner)) == 2), None)
    if not parts:
        return None
    is_turned = "↓" in parts[1] and "↓" not in parts[0] and "→" in corner
    parts = [part.strip(" ↓→") for part in (parts[::-1] if is_turned else parts)]
    ways = set()
    for part, is_rows in zip(parts, (True, False), strict=True):
        field = field_in(part) or ""
        if (is_first := _WORDS_FIRST.get(key(part), _COMES_FIRST.get(field))) is not None:
            ways.add(is_first == is_rows)
    return ways.pop() if len(ways) == 1 else None
