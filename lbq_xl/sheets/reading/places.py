"""Names the cell behind each input of a Line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from lbq_xl.line.problems import Problem, Ref
from lbq_xl.sheets.grid import place
from lbq_xl.sheets.layout import COSTS, DETECTION, MATRICES, OT, SETTINGS, keyed
from lbq_xl.sheets.reading.survey import Survey
from lbq_xl.sheets.reading.tables import Row


@dataclass(frozen=True)
class Places:
    """`rules` has the rows that became the line's rules, and `sources` the cells that a derived input came from."""

    survey: Survey
    rules: Sequence[Row] = ()
    sources: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def locate(self, problem: Problem) -> Problem:
        places = [*problem.places, *(where for ref in problem.refs for where in self._of(ref))]
        return replace(problem, places=tuple(dict.fromkeys(places)))

    def named(self, name: str) -> str:
        """A value's cell on Costs or Settings, or else where to add it."""
        if name in self.survey.named:
            return self.survey.named[name].place
        sheet = SETTINGS.name if any(entry.field == name for entry in SETTINGS.inputs) else COSTS.name
        if not (grid := self.survey.grids.get(sheet)):
            return sheet
        last = max((row for row, _ in grid.cells), default=0)
        return place(grid.name, (last + 1, min((column for _, column in grid.cells), default=1)))

    def _of(self, ref: Ref) -> tuple[str, ...]:
        tasks, tests = self.survey.tasks, self.survey.tests
        if ref.owner == "line":
            if ref.field in ("tasks", "tests"):
                listed = tasks if ref.field == "tasks" else tests
                return (listed.headers["id"].place if listed.headers else listed.table.name,)
            if ref.field == "rules":
                return tuple(row["kind"].place for row in self.rules[:1])
            for each in self.survey.lists.values():
                if each.table.inputs[1].field == ref.field:
                    fields = (keyed(ref.field, name) for name in each.rows if ref.task in (None, name))
                    return tuple(map(self.named, fields))[:12] or (each.table.name,)
            return self.sources.get(ref.field) or (self.named(ref.field),)
        row = {"task": tasks.rows, "test": tests.rows, "rule": self.rules}[ref.owner][ref.index]
        if ref.owner == "test" and ref.task is not None:
            marked = OT.field if ref.field == DETECTION.field else ref.field
            for matrix in (matrix for matrix in reversed(MATRICES) if matrix.field == marked):
                if cell := self.survey.marks.get(matrix.name, {}).get((ref.task, tests.names[ref.index])):
                    return (cell.place,)
        cell = row.get(keyed(ref.field, ref.task or "")) or row.get(ref.field)
        return ((cell or row["kind" if ref.owner == "rule" else "id"]).place,)
