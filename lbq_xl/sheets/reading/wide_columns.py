"""Finds where one input is spread over several columns, of which only the first has its header."""

from collections.abc import Iterator, Sequence

from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.ids import Ids


def further_columns(header: Cell, rows: Sequence[int], ids: Ids | None = None) -> Iterator[Cell]:
    """The blank headers to its right over values in these rows: merged with it or, given IDs, going on with a list."""
    grid, (top, column) = header.grid, header.position
    last = next((last[1] for first, last in grid.merged if first == header.position), column)
    while (beside := Cell(grid, (top, column := column + 1))).value is None:
        cells = [
            cell for row in rows if (row, column) in grid.cells and not (cell := Cell(grid, (row, column))).is_blank
        ]
        goes_on = ids and all(
            ids.are_listed_in(cell) and not Cell(grid, (cell.position[0], column - 1)).is_blank for cell in cells
        )
        if cells and (column <= last or goes_on):
            yield beside
        elif column >= last:
            return
