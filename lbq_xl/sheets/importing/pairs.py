"""Finds precedence that is kept as a table of its own: one From/To pair a row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lbq_xl.line.problems import InputError, listed
from lbq_xl.sheets.importing.columns import ask, below
from lbq_xl.sheets.importing.headers import Chosen, Header, column_option
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.ids import Ids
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


def share_known(pairs: Pairs, ids: Ids) -> float:
    """How much of a table of pairs is about these tasks: From and To may as well head shifts or routes."""
    cells = [cell for row in pairs.rows()[:300] for cell in row if not cell.is_blank]
    return sum(map(ids.are_listed_in, cells)) / len(cells) if cells else 0.0


def pairs_to_take(pairs: Sequence[Pairs], ids: Ids, has_own: bool, chosen: Chosen, notes: Notes) -> list[Pairs]:
    """At most one table. One with unknown IDs is taken, to report them, only if nothing else gives the precedence."""
    if chosen.keys() & {"from", "to"} and not pairs:
        wanted = listed([quoted(chosen[field]) for field in ("from", "to") if field in chosen])
        raise InputError(f"No sheet has pairs under {wanted}. Check both --column from=HEADER and --column to=HEADER.")
    shares = {table: share_known(table, ids) for table in pairs}
    taken = [table for table in pairs if shares[table] == 1]
    if not taken and not has_own:
        taken = [table for table in pairs if shares[table]]
    if len(taken) > 1:
        message = "each of these tables could be the precedence. Hide the sheets that are not, or join them."
        notes.error(message, *(table.first for table in taken))
    for table in pairs:
        if table not in taken and (shares[table] or not (taken or has_own)):
            notes.warn("these pairs are left out, as they name IDs that no task has.", table.first)
    return taken[:1]


def ensure_no_unnamed_pairs(sheets: Iterable[Sequence[Header]], ids: Ids) -> None:
    """Two columns of these tasks' IDs are the precedence, but unusual headers do not show which comes first."""
    for header in (header for rows in sheets for header in rows[:1] if len(header.cells) == 2):
        if share_known(Pairs(*header.cells), ids) == 1 and all(map(below, header.cells)):
            options = " ".join(map(column_option, ("from", "to"), header.cells))
            remedy = f"If the first column comes first, add {options}"
            if all(map(ids.find, header.cells)):
                remedy = "Put a row with the headers From and To above them"
            remedy += "; if they are not the precedence, add --column predecessors=none."
            raise ask(header, "this sheet seems to list pairs of tasks", remedy)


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
    earlier, later = first("predecessors"), first("successors")
    if earlier and later and len(below(earlier)) == len(below(later)) == len(Pairs(earlier, later).rows()):
        task = None  # in a list by task, the first has no predecessor: so an ID here only numbers the pairs
    ways = [
        (first("from"), first("to") or next((cell for word, cell in words if word == "a"), None)),
        (before, after),
        (earlier, task or later),
        (task, later),
    ]
    return next((Pairs(one, other) for one, other in ways if one and other), None)
