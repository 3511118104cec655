"""What each task's and test's card says, and how tall that makes it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from lbq_xl.line.choices import done_ids
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.precedence import task_order
from lbq_xl.line.tables import Operation
from lbq_xl.sheets.report.picture import lettering

LINE_HEIGHT = 1.15
PADDING = 0.4
"""Both in ems."""

_WIDEST_ID = 8.0
_LONGEST_DESCRIPTION = 200


@dataclass(frozen=True)
class Card:
    """A task or test in the picture. `label` is its ID, or a stand-in for one that cannot be drawn."""

    operation: Operation
    label: str
    description: Sequence[str]
    notes: Sequence[str]

    @property
    def is_test(self) -> bool:
        return self.operation.type == "Test"

    @property
    def ems_high(self) -> float:
        return LINE_HEIGHT * (1 + len(self.description) + len(self.notes)) + PADDING


@dataclass(frozen=True)
class Graph:
    """What the cards are made from. `labels` are by type and ID."""

    line: Line
    operations: Sequence[Operation]
    labels: Mapping[tuple[str, str], str]
    predecessors: Mapping[str, Sequence[str]]

    def card(self, operation: Operation, ems: float, is_full: bool, within_reach: Collection[str]) -> Card:
        """The card for this width: in full, or the ID alone. Both name each predecessor that no arrow can come from."""
        if operation.type == "Test":
            word, tasks = (
                "checks",
                [task for task in self.line.test_by_id[operation.id].checks if is_full and task in self.predecessors],
            )
        else:
            word, tasks = "after", [task for task in self.predecessors[operation.id] if task not in within_reach]
        note = f"{word} {', '.join(self.labels.get(('Task', task), '?') for task in tasks)}" if tasks else ""
        description = " ".join(operation.description[:_LONGEST_DESCRIPTION].split()) if is_full else ""
        return Card(
            operation,
            self.labels[operation.type, operation.id],
            lettering.wrapped(description, ems, 3) if lettering.can_draw(description) else [],
            lettering.wrapped(note, ems, 4),
        )


def graph_of(line: Line, plan: Plan, operations: Sequence[Operation]) -> Graph:
    labels: dict[tuple[str, str], str] = {}
    stand_ins = 0
    taken = {operation.id for operation in operations}
    for operation in operations:
        label = operation.id
        if not (label.isprintable() and lettering.can_draw(label) and lettering.width(label, True) <= _WIDEST_ID):
            while label in taken:
                stand_ins += 1
                label = f"#{stand_ins}"
        labels[operation.type, operation.id] = label
    return Graph(line, operations, labels, _immediate_predecessors(line, done_ids(line, plan)))


def _immediate_predecessors(line: Line, done: Collection[str]) -> dict[str, list[str]]:
    """Each done task's predecessors, without those that another of them already comes after."""
    ancestors: dict[str, set[str]] = {}
    immediate = {}
    for task in (task for task in task_order(line) if task in done):
        listed = [before for before in line.task_by_id[task].predecessors if before in done]
        implied = set[str]().union(*(ancestors[before] for before in listed))
        immediate[task] = [before for before in listed if before not in implied]
        ancestors[task] = implied.union(listed)
    return immediate
