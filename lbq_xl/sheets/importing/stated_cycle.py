"""Finds the cycle time that a planner has noted with their task list."""

from collections.abc import Container, Iterator, Sequence

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.headers import Header, below
from lbq_xl.sheets.layout import COSTS
from lbq_xl.sheets.reading.cells import Cell, CellFaultError
from lbq_xl.sheets.reading.named_values import cell_beside, with_unit
from lbq_xl.sheets.reading.synonyms import field_named
from lbq_xl.sheets.reading.values import Values
from lbq_xl.sheets.reading.words import name_and_unit

_LONGEST_LABEL = 30


def stated_cycle_time(
    grids: Sequence[Grid], header: Header, column: Cell | None, values: Values, unit: float | None
) -> tuple[float, Cell] | None:
    """Its value in the tasks' unit and its cell, if all that state it agree. The tasks' own sheet comes first."""
    labels = {cell.place for cell in header.cells} if header.grid.is_turned else ()
    own = [cell for grid in grids if grid.name == header.grid.name for cell in _labelled(grid, labels)]
    own += below(column)[:1] if column else ()
    others = (cell for grid in grids if grid.name != header.grid.name for cell in _labelled(grid, ()))
    for cells in (own, others):
        found = {}
        for cell in cells:
            try:
                time = values.read(cell, COSTS["cycle_time"])
            except CellFaultError:
                continue
            # With no unit on the tasks' times, one on the cycle time could be any multiple of theirs.
            if 0 < time.amount < 1e15 and (unit or time.unit in (None, 1)):
                found[time.in_unit(unit)] = cell
        if found:
            return next(iter(found.items())) if len(found) == 1 else None
    return None


def _labelled(grid: Grid, headers: Container[str]) -> Iterator[Cell]:
    for position, text in grid.cells.items():
        if isinstance(text, str) and len(text) < _LONGEST_LABEL and field_named(text) == "cycle_time":
            label = Cell(grid, position, name_and_unit(text)[1])
            if label.place not in headers and not (cell := cell_beside(label)).is_blank:
                yield with_unit(label, cell)
