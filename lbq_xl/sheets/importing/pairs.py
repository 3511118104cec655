"""Finds precedence that is kept as a table of its own: one From/To pair a row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lbq_xl.sheets.importing.columns import below
from lbq_xl.sheets.importing.headers import Header
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.tables import unbroken
from lbq_xl.sheets.reading.words import key

# Beside a task, Before lists what it comes before. Beside After, it is the one that comes first.
_BEFORE, _AFTER = {"before", "avant", "vorher", "ante", "prima"}, {"after", "apre", "nachher", "despue", "dopo"}


@dataclass(frozen=True)
class Pairs:
    """The headers of the column of tasks that come first, and of those that follow them."""

    first: Cell
    second: Cell

    def rows(self) -> list[tuple[Cell, Cell]]:
        numbers = sorted({cell.position[0] for header in (self.first, self.second) for cell in below(header)})
        grid, first, second = self.first.grid, self.first.position[1], self.second.position[1]
        return [(Cell(grid, (row, first)), Cell(grid, (row, second))) for row in numbers]


def find_pairs(sheets: Iterable[Sequence[Header]], tasks: Header) -> Iterator[Pairs]:
    """The first table of pairs on each sheet. On the tasks' own sheet, it stands to one side of them."""
    for rows in sheets:
        if pairs := next(filter(None, (_pairs_in(header, tasks) for header in rows)), None):
            yield pairs


def _pairs_in(header: Header, tasks: Header) -> Pairs | None:
    own = range(0)
    if header.grid is tasks.grid:
        anchor = next(cell for field in ("time", "cycle_time") for cell in tasks.cells_for(field))
        own = unbroken(anchor, tasks.cells)
    elif header.lists_tasks:
        return None

    def first(*fields: str) -> Cell | None:
        return next((cell for field in fields for cell in header.cells_for(field) if cell.position[1] not in own), None)

    words = [(key(cell.text), cell) for cell in header.cells if cell.position[1] not in own]
    before, after = (next((cell for word, cell in words if word in side), None) for side in (_BEFORE, _AFTER))
    task = first("id", "name") if header.grid is not tasks.grid else None
    ways = [
        (first("from"), first("to") or next((cell for word, cell in words if word == "a"), None)),
        (before, after),
        (first("predecessors"), task or first("successors")),
        (task, first("successors")),
    ]
    return next((Pairs(one, other) for one, other in ways if one and other), None)
