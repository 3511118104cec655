"""Changes whole columns of a sheet: their width, style and folding."""

import itertools
import re
from collections.abc import Mapping

from lbq_xl.books.xlsx.package import attributes, element

Column = Mapping[str, str]
"""The attributes of one column, as the file spells them."""

_COLUMNS, _COLUMN = element("cols"), element("col")


def columns_of(sheet: str) -> dict[int, Column]:
    """The columns that are not as usual, by number."""
    columns: dict[int, Column] = {}
    for found in _COLUMN.finditer(sheet, 0, sheet.index("sheetData")):
        stated = attributes(found[0])
        columns |= dict.fromkeys(range(int(stated.pop("min")), int(stated.pop("max")) + 1), stated)
    return columns


def with_columns(sheet: str, changes: Mapping[int, Column]) -> str:
    """The sheet's plain XML, with these attributes set."""
    columns = columns_of(sheet)
    columns |= {number: {"width": "9.14", **columns.get(number, {}), **change} for number, change in changes.items()}
    runs = []
    for (_, stated), run in itertools.groupby(enumerate(sorted(columns)), lambda at: (at[1] - at[0], columns[at[1]])):
        numbers = [number for _, number in run]
        spelt = "".join(f' {name}="{value}"' for name, value in stated.items())
        runs.append(f'<col min="{numbers[0]}" max="{numbers[-1]}"{spelt}/>')
    head, start, rest = sheet.partition("<sheetData")
    if any("outlineLevel" in column for column in changes.values()):
        head = _with_outline(head)
    return f"{_COLUMNS.sub('', head)}<cols>{''.join(runs)}</cols>{start}{rest}" if runs else sheet


def _with_outline(head: str) -> str:
    """Excel makes room for the + only if the sheet says that it has groups."""
    if "<sheetFormatPr" not in head:
        return f'{head}<sheetFormatPr defaultRowHeight="15" outlineLevelCol="1"/>'
    if re.search(r'outlineLevelCol="[1-9]', head):
        return head
    return head.replace(' outlineLevelCol="0"', "").replace("<sheetFormatPr", '<sheetFormatPr outlineLevelCol="1"')


def folding(columns: range, *, is_folded: bool) -> dict[int, Column]:
    """One group, whose + or - stands above the column after it."""
    state = "1" if is_folded else "0"
    return {
        **{number: {"outlineLevel": "1", "hidden": state} for number in columns},
        columns.stop: {"collapsed": state},
    }
