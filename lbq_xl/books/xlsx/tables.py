"""Keeps an Excel table that a planner made of a result sheet's rows in step with them.

Excel takes a table whose header cells differ from its column names for damage.
"""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from lbq_xl.books.xlsx.package import Package, element
from lbq_xl.books.xlsx.stored_values import Cells
from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import Block, split_reference

_OLD_ORDER = element("sortState|filterColumn")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def refit_tables(package: Package, sheet: str, cells: Cells) -> Iterator[Block]:
    """Lay each table over the new rows under its header. Gives the header cells that the page does not have."""
    for part in package.related(sheet, "table").values():
        table = ElementTree.fromstring(package.parts[part])
        names = [column.attrib["name"] for column in table.iterfind("{*}tableColumns/{*}tableColumn")]
        names = [_ESCAPE.sub(lambda code: chr(int(code[1], 16)), name) for name in names]
        _, corner = split_reference(f"!{table.attrib['ref']}")
        if corner is None or table.get("headerRowCount") == "0":
            continue
        top, left = _header_place(cells, corner, names[0])
        bottom = top + 1
        while cells.get((bottom + 1, left)) is not None:
            bottom += 1
        area = f"{cell_name((top, left))}:{cell_name((bottom, left + len(names) - 1))}"
        xml = re.sub(r'\stotalsRowCount="\d+"', "", _OLD_ORDER.sub("", package.text(part)))
        package.put(part, re.sub(r'\sref="[^"]*"', f' ref="{area}"', xml))
        for column, name in enumerate(names, left):
            if cells.get((top, column)) != name:
                yield Block((top, column), [[name]])


def _header_place(cells: Cells, corner: Position, first_name: str) -> Position:
    """A header moves when the rows above it grow or shrink."""
    if cells.get(corner) == first_name:
        return corner
    return next((at for at, content in cells.items() if at[1] == corner[1] and content == first_name), corner)
