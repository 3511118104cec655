"""The planner's Scenarios sheet as plain values, for a report that shows what came of them."""

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import SCENARIOS
from lbq_xl.sheets.page import Content, Page
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.tables import find_table
from lbq_xl.sheets.report.table import Column, table_page

_NOTE = "The inputs behind Scenario results. A blank keeps the value of the other sheets."


def scenario_inputs_page(grid: Grid) -> Page:
    """Only the columns that scenarios use, so the planner's own stay private."""
    found = find_table(grid, SCENARIOS, Notes())
    assert found  # these scenarios were solved
    columns, contents = [], []
    for field, header in found.headers.items():
        cells = [row[field] for row in found.rows]
        if any(cell.value is not None for cell in cells):
            formats = (cell.number_format for cell in cells if isinstance(cell.value, float))
            columns.append(Column(header.text, None if field == "name" else next(formats, None)))
            contents.append([_content(cell) for cell in cells])
    return table_page(SCENARIOS.name, _NOTE, columns, list(zip(*contents, strict=True)))


def _content(cell: Cell) -> Content:
    return cell.value if isinstance(cell.value, float) else cell.text or None
