"""Finds the named rows of Costs and Settings."""

from collections.abc import Iterator, Mapping, Sequence

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import COSTS, NAME, NAMED, SETTINGS, VALUE, Input
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.tables import filled_rows, named_inputs, note_near_name, top_rows
from lbq_xl.sheets.reading.words import SECONDS


def find_named_values(grids: Mapping[str, Grid], version: int, notes: Notes) -> tuple[dict[str, Cell], list[Cell]]:
    """The value cell of each name that is there, by field, and the other names. A name counts on either sheet."""
    inputs = [entry for entry in NAMED.values() if entry.since <= version]
    sheets = [grids[table.name] for table in (COSTS, SETTINGS) if table.name in grids]
    pairs = {label: value for grid in sheets for label, value in _pairs(grid, inputs)}
    value_at = {label.place: value for label, value in pairs.items()}
    found = {}
    for field, labels in named_inputs(pairs, inputs).items():
        cells = [with_unit(label, value_at.pop(label.place)) for label in labels]
        filled = [cell for cell in cells if not cell.is_blank]
        if len({(cell.value, cell.unit) for cell in filled}) > 1:
            notes.error(f"{NAMED[field].header} is given {len(filled)} times, differently. Keep one.", *filled)
        found[field] = (filled or cells)[0]
    absent = [entry for entry in inputs if entry.field not in found or found[entry.field].is_blank]
    others = [label for label in pairs if label.place in value_at]
    for label in others:
        is_ignored = not pairs[label].is_blank and not named_inputs([label], NAMED.values())
        if is_ignored and not note_near_name(label, absent, notes) and label.grid is grids.get(SETTINGS.name):
            names = ", ".join(entry.header for entry in SETTINGS.in_format(version).inputs)
            notes.warn(f"{quoted(label.text)} is not a setting, so it has no effect. The settings are: {names}.", label)
    return found, others


def _pairs(grid: Grid, inputs: Sequence[Input]) -> Iterator[tuple[Cell, Cell]]:
    """Each name with its value: under Name and Value or, with no such headers, beside or below the name."""
    for cells in top_rows(grid):
        headers = named_inputs(cells, (NAME, VALUE))
        if VALUE.field in headers:
            top, value_column = headers[VALUE.field][0].position
            for row, left in ((row[0].position[0], row) for row in filled_rows(grid) if row[0].position[0] > top):
                left = [cell for cell in left if cell.position[1] < value_column]
                named = [Cell(grid, (row, header.position[1])) for header in headers.get(NAME.field, [])[:1]]
                known = [labels[0] for labels in named_inputs(left, inputs).values()]
                for label in (known or named or left)[:1]:
                    if isinstance(label.value, str):
                        yield label, Cell(grid, (row, value_column))
            return
    for cells in filled_rows(grid):
        row = cells[0].position[0]
        known = [label for labels in named_inputs(cells, inputs).values() for label in labels]
        if len(known) > 1 and all(isinstance(cell.value, str) for cell in cells):
            yield from ((label, Cell(grid, (row + 1, label.position[1]))) for label in known)
            continue
        for label in known or [cell for cell in cells[:1] if isinstance(cell.value, str) and len(cells) > 1]:
            yield label, cell_beside(label)


def cell_beside(label: Cell) -> Cell:
    """The cell to the right of a label, which may be merged over several columns."""
    row, column = label.position
    last = next((last[1] for first, last in label.grid.merged if first == label.position), column)
    return Cell(label.grid, (row, last + 1), label.unit)


def with_unit(label: Cell, value: Cell) -> Cell:
    """A value in the unit that its label names or, if that is one of time, that stands beside it."""
    row, column = value.position
    beside = [Cell(value.grid, (row, column + step)).text.casefold().strip("()[].") for step in (1, -1)]
    return Cell(value.grid, value.position, label.unit or next((u for u in beside if u.split("/")[0] in SECONDS), ""))
