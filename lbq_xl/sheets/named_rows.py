"""Works out where to add rows to Costs or Settings, however the planner has laid them out."""

from collections.abc import Sequence

from lbq_xl.sheets.grid import Grid, Position
from lbq_xl.sheets.input_pages import MEANING, named_row_styles
from lbq_xl.sheets.layout import NAME, VALUE, Input
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.tables import named_inputs, top_rows


def added_rows(grid: Grid, inputs: Sequence[Input]) -> tuple[list[Block], dict[str, Position]]:
    """A row for each of these inputs below all that the sheet has, and its empty value cell by field."""
    names, values, has_meanings = _columns(grid)
    taken = (*grid.cells, *grid.formulas(), *(last for _, last in grid.merged))
    blocks, cells = [], {}
    for row, entry in enumerate(inputs, 1 + max((row for row, _ in taken), default=0)):
        name, value, meaning = named_row_styles(entry)
        cells[entry.field] = row, values
        blocks += [Block((row, names), [[entry.header]], [name]), Block((row, values), [[None]], [value])]
        if has_meanings:
            blocks.append(Block((row, values + 1), [[entry.hint]], [meaning], height=20))
    return blocks, cells


def _columns(grid: Grid) -> tuple[int, int, bool]:
    """Those of the names and the values, and whether the next explains them, as in the template."""
    for cells in top_rows(grid):
        headers = named_inputs(cells, (NAME, VALUE))
        if VALUE.field in headers:
            top, values = headers[VALUE.field][0].position
            names = headers[NAME.field][0].position[1] if NAME.field in headers else max(values - 1, 1)
            return names, values, Cell(grid, (top, values + 1)).text == MEANING
    first = min((column for _, column in grid.cells), default=1)
    return first, first + 1, False
