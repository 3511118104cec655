"""Finds where on a sheet a list of tasks may stand: under which row, which way it runs, and where it ends."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.cell_pairs import pairs_in
from lbq_xl.sheets.importing.headers import LINKS, NAMING, Header, best_header, field_in, header_of, header_rows
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.options import Chosen
from lbq_xl.sheets.layout import NAMED
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.tables import filled_rows, unbroken
from lbq_xl.sheets.reading.words import is_summary, key

_MOST_TABLES = 5
_MOST_TURNED_ROWS = 500
_MOST_FIELDS = _MOST_FIGURES = 30
_NAMED_ROWS = {key(entry.header) for entry in NAMED.values()}
_NOT_YET = re.compile(r"t\.?b\.?[acd]\.?|to ?do|pending|unknown|\?+", re.IGNORECASE)
_SEPARATOR = re.compile("[,;，；、]")

_Row = Sequence[Cell]


@dataclass(frozen=True)
class Listing:
    """A header over the part of `sheet` that holds its list.

    `is_headed` if the header's words name both the tasks and their times. `end` starts another table under it.
    """

    header: Header
    sheet: Grid
    is_headed: bool
    end: Cell | None = None

    @property
    def grid(self) -> Grid:
        return self.header.grid

    @property
    def own(self) -> range:
        """The columns of the list. Past a gap, there may be another table."""
        return unbroken(self.header.times[0], self.header.cells) if self.header.times else _span(self.header)

    def parts_around(self) -> list[Grid]:
        """What stands above the list and under it."""
        top, end = min(cell.position[0] for cell in self.header.cells), self.end
        parts = [self.sheet.part(lambda row, _: row < top)]
        parts += [self.sheet.part(lambda row, _: row >= end.position[0])] if end else []
        return [part.turned() if part.is_turned else part for part in parts if part.cells]


def listings(sheet: Grid, chosen: Chosen) -> list[Listing]:
    """The lists that a sheet may hold, down it or across. One whose header is known leaves no doubt."""
    down = header_rows(sheet, chosen)
    top = best_header(down, chosen)
    is_wide = len(sheet.columns) > len(sheet.rows)
    if top and top.lists_tasks and not is_wide:
        return [_listing(top, sheet, chosen, is_headed=True)]
    turned = sheet.turned() if len(sheet.rows) <= _MOST_TURNED_ROWS else Grid(sheet.name, {})
    across = header_rows(turned, chosen)
    side = best_header(across, chosen)
    found = [_listing(each, each.grid, chosen, is_headed=True) for each in (top, side) if each and each.lists_tasks]
    if top and top.lists_tasks:
        return found
    if len(sheet.columns) <= max(_MOST_FIELDS, 3 * len(sheet.rows)):
        found += [_listing(header, sheet, chosen) for header in _tops(down, chosen)]
    known_down, known_across = (each.known if each else 0 for each in (top, side))
    if not (side and side.lists_tasks) and (known_across > max(known_down, 1) or (known_down < 2 and is_wide)):
        found += [_listing(header, turned, chosen) for header in _tops(across, chosen)]
    return found


def _listing(header: Header, sheet: Grid, chosen: Chosen, *, is_headed: bool = False) -> Listing:
    end = _end(header)
    top = 0 if any(cell.text for cell in header.cells) else header.row + 1
    last = end.position[0] if end else max(sheet.rows) + 1
    grid = sheet.part(lambda row, _: top <= row < last) if end or top > 1 else sheet
    return Listing(header_of([Cell(grid, cell.position) for cell in header.cells], chosen), sheet, is_headed, end)


def _tops(rows: Sequence[Header], chosen: Chosen) -> Iterator[Header]:
    """The header of each run of rows that have numbers: the row of words above it, or else a blank one."""
    runs = [(has_numbers, list(run)) for has_numbers, run in groupby(rows, key=_has_numbers)]
    for index, (_, body) in [(index, run) for index, run in enumerate(runs) if run[0]][:_MOST_TABLES]:
        later = [row.cells for row in rows if row.row >= body[0].row]
        words = runs[index - 1][1][-2:] if index else []
        data = [row for row in words if _belongs(row.cells, later)]
        if above := [row for row in words if row not in data and _could_head(row, body[0])]:
            yield max(reversed(above), key=lambda row: (row.known, len(row.cells)))
        elif index < 2:
            yield _blank_header((data or body)[0], later, chosen)


def _blank_header(first: Header, rows: Sequence[_Row], chosen: Chosen) -> Header:
    """For a list that starts with this row. A title above it is no header, and an ID alone is no title."""
    top, (_, column) = first.row, first.cells[0].position
    names = {row[0].text for row in rows}
    while (lone := Cell(first.grid, (top - 1, column))).text not in ("", *names) and _belongs([lone], rows):
        top -= 1
    grid = first.grid.part(lambda row, _: row >= top)
    return header_of([Cell(grid, (top - 1, column)) for column in grid.columns], chosen)


def _has_numbers(row: Header) -> bool:
    return any(_is_number(cell) for cell in row.cells) and row.known < 2


def _could_head(row: Header, first: Header) -> bool:
    numbers = {cell.position[1] for cell in first.cells if _is_number(cell)}
    return row.known > 1 or any(cell.position[1] in numbers for cell in row.cells)


def _is_number(cell: Cell) -> bool:
    return rough_number(cell) is not None


def _shape(text: str) -> str | None:
    """What codes such as S1 and S12, or A and B, have in common. Words have no shape."""
    if len(text) == 1 and text.isascii() and text.isupper():
        return "A"
    return re.sub(r"\d+", "9", text) if re.search(r"\d", text) else None


def _belongs(row: _Row, others: Sequence[_Row]) -> bool:
    """Whether a row is one of these: it has a code like theirs, they name it, or it names one of them."""
    shapes, columns = defaultdict(set), defaultdict(set)
    for cell in (cell for cells in others for cell in cells if not cell.is_blank):
        shapes[cell.position[1]].add(_shape(cell.text))
        for name in _SEPARATOR.split(cell.text):
            columns[name.strip()].add(cell.position[1])
    cells = [cell for cell in row if not cell.is_blank]
    is_coded = bool(cells) and _shape(cells[0].text) in shapes[cells[0].position[1]] - {None}
    return is_coded or any(columns[name.strip()] - {c.position[1]} for c in cells for name in _SEPARATOR.split(c.text))


def _span(header: Header) -> range:
    cells = header.cells_for(*NAMING) + header.times if header.lists_tasks else header.cells
    runs = [unbroken(cell, header.cells) for cell in cells]
    return range(min(run.start for run in runs), max(run.stop for run in runs))


def _end(header: Header) -> Cell | None:
    """The first cell of another table under the list, or of its title."""
    span, rows = _span(header), []
    for cells in filled_rows(header.grid):
        if cells[0].position[0] > header.row and (own := [cell for cell in cells if cell.position[1] in span]):
            rows.append(own)
    times = {cell.position[1] for cell in header.times}
    timed = [any(_is_number(c) for c in row if not times or c.position[1] in times) for row in rows]
    first = timed.index(True) if any(timed) else len(rows)
    tried = 0
    for index in range(first + 1, len(rows)):
        is_apart = rows[index][0].position[0] > rows[index - 1][0].position[0] + 1
        if is_apart and (
            _are_figures(rows[index:], rows[first:index]) or _heads_links(rows[index:], rows[first:index])
        ):
            return rows[index][0]
        if timed[index] and not (is_apart and _is_shifted(rows[index], rows[index - 1])):
            continue
        title = index
        while (
            title > first + 1 and len(rows[title - 1]) == 1 and not _belongs(rows[title - 1], rows[first : first + 9])
        ):
            title -= 1
        is_apart = any(rows[at][0].position[0] > rows[at - 1][0].position[0] + 1 for at in range(title, index + 1))
        if _starts_table(rows[index], header, rows[first:title], rows[index + 1 :], is_apart):
            return rows[title][0]
        if (tried := tried + 1) > 10 * _MOST_TABLES:
            break
    return None


def _are_figures(rows: Sequence[_Row], above: Sequence[_Row]) -> bool:
    """Whether all the rest are figures by name, such as Demand, under a list of coded tasks that names none of them."""
    named = [row for row in rows[: _MOST_FIGURES + 1] if len(row) > 1 and not is_summary(row[0].text)]
    if len(rows) > _MOST_FIGURES or not named or (len(named) == 1 and key(named[0][0].text) not in _NAMED_ROWS):
        return False
    tasks = [row for row in above if len(row) > 1 and not is_summary(row[0].text)]
    is_apart = all(row[0].position[1] == above[0][0].position[1] and not _belongs(row[:1], tasks) for row in named)
    has_links = any(
        _belongs(row, [*tasks, *(other for other in named if other is not row)]) for row in named if len(row) > 2
    )
    return is_apart and not has_links and all(_shape(row[0].text) for row in tasks)


def _heads_links(rows: Sequence[_Row], above: Sequence[_Row]) -> bool:
    """Whether the first is a title such as Precedence, over rows that name the tasks again."""
    if len(rows[0]) > 1 or len(rows) < 2 or field_in(rows[0][0].text) not in LINKS:
        return False
    return rows[1][0].text in {row[0].text for row in above}


def _is_shifted(row: _Row, above: _Row) -> bool:
    """The top of a matrix has numbers, but none in its corner."""
    return row[0].position[1] > above[0].position[1] or not _shape(row[0].text)


def _starts_table(row: _Row, header: Header, above: Sequence[_Row], under: Sequence[_Row], is_apart: bool) -> bool:
    naming = {cell.position[1] for cell in header.cells_for(*NAMING)} or {above[0][0].position[1]}
    names = LinkIds.of(cell for cells in above for cell in cells if cell.position[1] in naming)
    whole = [Cell(row[0].grid, (row[0].position[0], column)) for column in row[0].grid.rows[row[0].position[0]]]
    if len(whole) == 1:
        return is_apart and bool(pairs_in(row[0], names))
    if not under or is_summary(row[0].text):
        return False
    if any(_is_number(cell) for cell in row) or all(map(names.find, whole[1:])):
        return is_apart and len({names.find(cell) for cell in whole} - {None}) == len(above) > 2
    if len(row) == 1 and row[0].position[1] <= min(naming):
        return False
    words = {cell.position[1]: key(cell.text) for cell in header.cells}
    if all(words.get(cell.position[1]) == key(cell.text) for cell in row):  # a new page, unless the IDs start again
        return all(names.find(cell) for cell in under[0] if cell.position[1] == min(naming))
    if _belongs(row, [*above, *under]) or any(_NOT_YET.fullmatch(cell.text) for cell in row):
        return False
    if row[0].position[1] > min(naming):
        return is_apart and under[0][0].position[1] > min(naming)
    times = {cell.position[1] for cell in header.times}
    if times and not any(cell.position[1] in times and not cell.is_blank for cell in row):
        return is_apart and not any(_is_number(c) for cells in under for c in cells if c.position[1] in times)
    coded = [c for c in row if any(each.position[1] == c.position[1] and _shape(each.text) for each in above[0])]
    return is_apart or len(coded) > 1
