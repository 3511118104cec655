"""Reads the marks of the matrices into the tests' records."""

from collections.abc import Callable, Sequence

from lbq_xl.sheets.layout import CP, DETECTION, OT, PR, H, Matrix
from lbq_xl.sheets.reading.cells import Cell, CellFaultError, Notes, quoted
from lbq_xl.sheets.reading.later_inputs import HOW_TO_UPGRADE
from lbq_xl.sheets.reading.matrices import has_shares, is_marked
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.records import Record
from lbq_xl.sheets.reading.survey import Survey
from lbq_xl.sheets.reading.values import Values
from lbq_xl.sheets.reading.words import yes_or_no


def add_marks(tests: Sequence[Record], cells: Survey, named: Record, values: Values, notes: Notes) -> None:
    by_id = {test["id"]: test for test in reversed(tests)}
    for (task, test), share in _marked(cells, OT, notes, lambda cell: share_found(cell, values)).items():
        by_id[test].setdefault(OT.field, []).append(task)
        if share < 1:
            by_id[test].setdefault(DETECTION.field, {})[task] = share
    for task, test in _marked(cells, H, notes):
        by_id[test].setdefault(H.field, []).append(task)
    for (task, test), cost in _position_costs(cells, named, values, notes).items():
        by_id[test].setdefault(CP.field, {})[task] = cost * named.get("position_cost_factor", 1.0)


def _marked(
    cells: Survey, matrix: Matrix, notes: Notes, read: Callable[[Cell], float] = is_marked
) -> dict[tuple[str, str], float]:
    """The marks of a matrix, in the order of the tasks however the matrix is sorted."""
    order = {name: index for index, name in enumerate(cells.tasks.names)}
    marked = {}
    for (task, test), cell in cells.marks.get(matrix.name, {}).items():
        with notes.about(f"the cell for task {task} and test {test}", cell):
            if mark := read(cell):
                marked[task, test] = mark
    return dict(sorted(marked.items(), key=lambda mark: order[mark[0][0]]))


def share_found(cell: Cell, values: Values) -> float:
    """A cell of OT, where a plain mark finds every defect."""
    number = rough_number(cell)
    if not has_shares(OT, cell.grid):
        if number and (0 < number < 1 or "%" in cell.text):
            raise CellFaultError(
                f"is {quoted(cell.text)}, which is not a mark. Enter 1 or x or, to give the share of defects that "
                f"a test finds, upgrade the workbook: {HOW_TO_UPGRADE}."
            )
        return is_marked(cell)
    cell.sound_value()
    if (mark := yes_or_no(cell.text)) is not None:
        return mark
    if number is None:
        raise CellFaultError(f"is {quoted(cell.text)}, which is not a mark. Enter 1, x or a share such as 80%.")
    share: float = values.read(cell, DETECTION)
    if not 0 <= share <= 1:
        remedy = (
            f"Write {share:g}% if that is what you mean"
            if 1 < share <= 100 and "%" not in cell.text
            else "Enter 1, or a share such as 80%"
        )
        raise CellFaultError(f"is {cell.text}, but a detection is a share from 0 to 1. {remedy}.")
    return share


def _position_costs(cells: Survey, named: Record, values: Values, notes: Notes) -> dict[tuple[str, str], float]:
    dearer, priced = _marked(cells, PR, notes), cells.marks.get(CP.name, {})
    costs = {}
    for (task, test), cell in priced.items():
        with notes.about(f"the position cost of task {task} for test {test}", cell):
            costs[task, test] = values.money(cell)
            if costs[task, test] and (task, test) not in dearer:
                message = f"this cost is ignored, as PR has no mark for task {task} and test {test}. Mark it there."
                notes.warn(message, cell)
    has_default = "position_cost" in cells.named and not cells.named["position_cost"].is_blank
    for task, test in dearer:
        if (task, test) not in priced and not has_default:
            notes.error(
                f"task {task} makes the repair after test {test} dearer, but there is no position cost for it. "
                "Enter one on CP, or Position cost on the Costs sheet.",
                cells.marks[PR.name][task, test],
            )
    usual: float = named.get("position_cost", 0.0)
    return {pair: costs.get(pair, usual) for pair in dearer}
