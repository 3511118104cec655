"""Works out the columns that Tasks or Tests lack, and where to add them."""

from collections.abc import Sequence

from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.input_pages import new_columns
from lbq_xl.sheets.layout import Input
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.named_columns import meant_for_model
from lbq_xl.sheets.reading.survey import Listed
from lbq_xl.sheets.reading.tables import near_input


def missing_columns(listed: Listed) -> list[Input]:
    """Those of models and limits. An empty column must not hide one that is only headed a little wrongly."""
    absent = [entry for entry in listed.table.inputs if entry.owner and entry.field not in listed.headers]
    meant = [meant_for_model(header, absent) or near_input(header, absent) for header in listed.others]
    return [entry for entry in absent if listed.headers and entry not in meant]


def free_corner(listed: Listed) -> Position:
    """The first header cell that has nothing of the planner's in its column or further right."""
    grid, top = listed.headers["id"].grid, max(cell.position[0] for cell in listed.headers.values())
    taken = (*grid.cells, *grid.formulas(), *(last for _, last in grid.merged))
    return top, 1 + max(column for _, column in taken)


def has_hints(listed: Listed) -> bool:
    """Whether the sheet explains its columns above their headers, as the template does."""
    header = listed.headers["id"]
    return Cell(header.grid, (header.position[0] - 1, header.position[1])).text == listed.table["id"].hint


def added_columns(listed: Listed, inputs: Sequence[Input]) -> list[Block]:
    top, left = free_corner(listed)
    return new_columns(inputs, (top, left), max(listed.row_numbers, default=top) - top, has_hints=has_hints(listed))
