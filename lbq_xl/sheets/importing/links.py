"""Gathers the precedence of a task list, from its own columns and from pairs."""

from lbq_xl.line.validation import did_you_mean
from lbq_xl.sheets.importing.pairs import Pairs
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.survey import Listed
from lbq_xl.sheets.reading.words import is_summary

_MOST_SUGGESTIONS = 50


class Links:
    """`before` has each task's predecessors, with the cell that says so."""

    def __init__(self, tasks: Listed, notes: Notes) -> None:
        self.before: dict[str, dict[str, Cell]] = {name: {} for name in tasks.names}
        self._tasks, self._notes = tasks, notes

    def add_column(self, field: str, header: Cell) -> None:
        for name, row in zip(self._tasks.names, self._tasks.rows, strict=True):
            cell = Cell(header.grid, (row["id"].position[0], header.position[1]))
            for other in self._listed(cell, f"the {field} cell of task {name}"):
                first, second = (other, name) if field == "predecessors" else (name, other)
                self.before[second].setdefault(first, cell)

    def add_pairs(self, pairs: Pairs) -> None:
        for one, other in pairs.rows():
            if is_summary(one.text) and not self._tasks.ids.find(one):
                continue
            firsts, seconds = (self._listed(cell, "this pair") for cell in (one, other))
            if one.value is None and seconds and one.position < other.position:
                self._notes.error("this pair has no first task. Fill it in, or enter - if there is none.", one)
            for second in seconds:
                self.before[second] |= dict.fromkeys(firsts, one)

    def _listed(self, cell: Cell, subject: str) -> list[str]:
        ids, names = self._tasks.ids, []
        with self._notes.about(subject, cell):
            names = ids.list_in(cell) if cell.value is not None else []
        for name in (name for name in names if name not in ids.known):
            hint = did_you_mean(name, ids.known) if len(self._notes.problems) < _MOST_SUGGESTIONS else ""
            self._notes.error(f"{subject} lists {name}, which is not a task.{hint or ' Correct it, or add it.'}", cell)
        return [name for name in names if name in ids.known]
