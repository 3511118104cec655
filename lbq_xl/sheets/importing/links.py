"""Gathers the precedence of a task list, from its own columns and from tables of links."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from lbq_xl.line.problems import Problem
from lbq_xl.line.validation import did_you_mean
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.words import is_summary

SAMPLE = 300
"""How many cells are enough to judge a column by."""
MOSTLY = 0.8
"""The share of a column that must fit for the rest to be taken for mistakes."""
_MOST_SUGGESTIONS = 50

Pair = tuple[Cell, Cell]
"""The cell that lists what comes first, and the one that lists what follows."""


@dataclass(frozen=True)
class LinkTable:
    """Links that are kept apart from the tasks' own rows, in whatever form.

    `how` says for the report how they are read, `headers` head the columns that they fill, and `problems` are to be
    told if they are taken. `ends` has what `from` and `to` may be set to, the likeliest first. Unless it
    `is_sure`, only the look of its cells says that they are links.
    """

    pairs: Sequence[Pair]
    how: str
    headers: Sequence[Cell]
    problems: Sequence[Problem] = ()
    question: AmbiguousError | None = None
    ends: Sequence[str] = ()
    is_sure: bool = True

    @property
    def is_faulty(self) -> bool:
        return not all(problem.is_warning for problem in self.problems)

    def share_known(self, ids: LinkIds) -> float:
        """How much of it is about these tasks: From and To may as well head shifts or routes."""
        cells = [cell for pair in self.pairs[:SAMPLE] for cell in pair if not ids.is_edge(cell)]
        return sum(map(ids.are_listed_in, cells)) / len(cells) if cells else 0.0


@dataclass(frozen=True)
class Course:
    """How many pairs run down the list, how many up it, and how many from a task to itself."""

    down: int
    up: int
    level: int

    @classmethod
    def of(cls, pairs: Iterable[Pair], ids: Ids) -> "Course":
        order = {name: index for index, name in enumerate(ids.known)}
        known = (pair for pair in pairs if all(map(ids.are_listed_in, pair)))
        steps = [order[b] - order[a] for pair in known for a, b in product(*map(ids.list_in, pair))]
        return cls(sum(step > 0 for step in steps), sum(step < 0 for step in steps), steps.count(0))

    @property
    def is_one_way(self) -> bool:
        return bool(self.down) != bool(self.up)


def are_like_a_line(pairs: Sequence[Pair], ids: Ids) -> bool:
    """Whether pairs that nothing calls links are more than chance: they differ, join up, and reach most tasks."""
    known = (pair for pair in pairs if all(map(ids.are_listed_in, pair)))
    links = [link for pair in known for link in product(*map(ids.list_in, pair))]
    tasks = {name for link in links for name in link}
    return len(set(links)) >= MOSTLY * len(links) and len(ids.known) < 2 * len(tasks) < 4 * len(set(links))


class Links:
    """`before` has each task's predecessors, with the cell that says so.

    `groups` has the tasks under each summary row, whose links are theirs.
    """

    def __init__(self, ids: LinkIds, groups: Mapping[str, Sequence[str]], notes: Notes) -> None:
        self.before: dict[str, dict[str, Cell]] = {name: {} for name in ids.known if name not in groups}
        self._ids, self._groups, self._notes = ids, groups, notes

    @property
    def linked(self) -> set[str]:
        return {name for second, firsts in self.before.items() if firsts for name in (second, *firsts)}

    def add_column(self, field: str, header: Cell, names: Mapping[int, str]) -> None:
        """`names` has the ID in each row."""
        for row, name in names.items():
            cell = Cell(header.grid, (row, header.position[1]))
            for other in self._listed(cell, f"the {field} cell of task {name}"):
                self._add(*((other, name) if field == "predecessors" else (name, other)), cell)

    def add_table(self, table: LinkTable) -> None:
        self._notes.problems += table.problems
        for one, other in table.pairs:
            if is_summary(one.text) and not self._ids.find(one):
                continue
            firsts, seconds = (self._listed(cell, "this pair") for cell in (one, other))
            if one.value is None and seconds and one.position < other.position:
                self._notes.error("this pair has no first task. Fill it in, or enter - if there is none.", one)
            for first, second in product(firsts, seconds):
                self._add(first, second, one)

    def add_order(self, cells: Mapping[str, Cell]) -> None:
        """Each of these tasks follows the one before it."""
        for first, second in pairwise(cells):
            self._add(first, second, cells[second])

    def note_lags(self) -> None:
        if self._ids.lagged:
            message = "a lag is left out, as a station has no time to wait in. Its link is kept."
            self._notes.warn(message, *self._ids.lagged.values())

    def _add(self, first: str, second: str, cell: Cell) -> None:
        firsts, seconds = (self._groups.get(name, [name]) for name in (first, second))
        if first != second and not set(firsts).isdisjoint(seconds):
            return  # a task is part of its own summary row, and neither before nor after it
        for earlier, later in product(firsts, seconds):
            self.before[later].setdefault(earlier, cell)

    def _listed(self, cell: Cell, subject: str) -> list[str]:
        ids, names = self._ids, []
        with self._notes.about(subject, cell):
            names = ids.list_in(cell)
        for name in (name for name in names if name not in ids.known):
            hint = did_you_mean(name, ids.known) if len(self._notes.problems) < _MOST_SUGGESTIONS else ""
            self._notes.error(f"{subject} lists {name}, which is not a task.{hint or ' Correct it, or add it.'}", cell)
        return [name for name in names if name in ids.known]
