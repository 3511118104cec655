"""Finds the models, the equipment and the limits: sheets that list a name and a figure."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import Input, Table, later_sheets
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.ids import id_in
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.rows import adds_up_others
from lbq_xl.sheets.reading.tables import Found, Row, find_table
from lbq_xl.sheets.reading.words import Names, is_dash, is_summary


@dataclass(frozen=True)
class NamedList:
    """One of those sheets. `rows` are by name."""

    table: Table
    headers: Row
    rows: Mapping[str, Row]

    @property
    def names(self) -> Names:
        return Names(self.rows)

    def figures(self) -> Iterator[tuple[Input, Cell]]:
        entry = self.table.inputs[1]
        return ((entry.of(name), row[entry.field]) for name, row in self.rows.items())


def find_list(grids: Mapping[str, Grid], table: Table, notes: Notes) -> NamedList:
    field = table.inputs[1].field
    grid = grids.get(table.name)
    is_input = grid and table.name not in later_sheets(grid.format_version)
    found = (grid and is_input and find_table(grid, table, notes, required=[field])) or Found({}, ())
    rows: dict[str, Row] = {}
    names, total = Names(), 0.0
    for row in found.rows:
        label, figure = row["id"], row[field]
        is_nameless = label.value is None or (isinstance(label.value, str) and is_dash(label.value))
        if (is_nameless and (figure.is_blank or figure.value == 0)) or _is_total(label, figure, total):
            continue
        total += rough_number(figure) or 0
        if is_nameless:
            notes.error(f"this row has a figure but no name. Name the {table.noun}, or clear the row.", label)
            continue
        with notes.about(f"the name of this {table.noun}", label):
            name = names.spelt(id_in(label))
            if rows.setdefault(name, row) is not row:
                notes.error(f"{table.noun} {name} is listed twice. Keep one row for it.", label, rows[name]["id"])
    return NamedList(table, found.headers, rows)


def _is_total(label: Cell, figure: Cell, total: float) -> bool:
    if label.value is None:
        return adds_up_others(figure) or (total > 0 and math.isclose(rough_number(figure) or 0, total))
    return total > 0 and is_summary(label.text) and not figure.is_blank
