"""Sees to it that no formula of the planner's is saved with a value from earlier results.

Excel recalculates on opening, but LibreOffice and previews trust a saved value. So a formula that only quotes a
result cell gets the new value, and any other that depends on results is saved without one.
"""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import unescape
from xml.etree import ElementTree

from openpyxl.utils.cell import column_index_from_string

from lbq_xl.books.xlsx.package import Package, attributes
from lbq_xl.books.xlsx.stored_values import Cells, with_formula
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import split_reference

_FORMULA_CELL = re.compile(r"(?P<start><c [^>]*)>\s*(?P<f><f\b[^>]*?(?:/>|>(?P<text>[^<]*)</f>)).*?</c>", re.DOTALL)
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_MENTION = re.compile(
    r'"[^"]*"|'
    r"(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?"
    rf"(?:(?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w(])|(?P<name>[\w.]+))"
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(\$?)(\d*)")
_ONE_CELL = re.compile(rf"\+?(?P<reference>(?:'[^']+'|\w+)!{_CELL})")
_LAST = 2**20

Stale = dict[str, dict[int, list[int]]]
"""By sheet and column, the sorted rows of the cells whose value may have changed."""


@dataclass(frozen=True)
class _Formula:
    """`text` is as written for the cell `origin`, which for a filled-down formula is the first."""

    sheet: str
    position: Position
    text: str
    origin: Position


def refresh_dependents(package: Package, pages: Mapping[str, Cells], edited: Mapping[str, Cells]) -> None:
    """`pages` are the sheets just refilled, and `edited` the cells just written on others."""
    names = _names(package, pages)
    unread = {sheet: part for sheet, part in package.sheets().items() if sheet not in pages and part in package.parts}
    stale: Stale = {}
    waiting: list[_Formula] = []
    while True:
        changed = [*pages, *stale]
        words = [*changed, *(name for name, meaning in names.items() if any(sheet in meaning for sheet in changed))]
        for sheet in [sheet for sheet, part in unread.items() if _may_mention(package.parts[part], words)]:
            formulas = _formulas(sheet, package.plain(unread.pop(sheet)))
            waiting += (formula for formula in formulas if formula.position not in edited.get(sheet, ()))
        unaffected = []
        for formula in waiting:
            if any(sheet in pages or _meets(stale.get(sheet, {}), *box) for sheet, box in _areas(formula, names)):
                row, column = formula.position
                insort(stale.setdefault(formula.sheet, {}).setdefault(column, []), row)
            else:
                unaffected.append(formula)
        if len(unaffected) == len(waiting):
            break
        waiting = unaffected[::-1]  # so that a chain that runs upwards takes one more round, not one a link
    for sheet, cells in stale.items():
        part = package.sheets()[sheet]
        package.put(part, _refreshed(package.plain(part), cells, pages))


def _names(package: Package, pages: Mapping[str, Cells]) -> dict[str, str]:
    """What each of the planner's defined names stands for, and each of their tables on our sheets."""
    defined = ElementTree.fromstring(package.parts[package.workbook]).iterfind("{*}definedNames/{*}definedName")
    names = {name.attrib["name"]: name.text or "" for name in defined}
    for page in pages:
        for table in package.related(package.sheets()[page], "table").values():
            names[ElementTree.fromstring(package.parts[table]).attrib["displayName"]] = f"'{page}'!A1"
    return names


def _may_mention(sheet: bytes, words: Sequence[str]) -> bool:
    """Quick, so that a large sheet that has nothing to do with results is never parsed."""
    return b"f>" in sheet and any(re.split("[&<>'\"]", word)[0].encode() in sheet for word in words)


def _formulas(sheet: str, xml: str) -> Iterator[_Formula]:
    groups: dict[str, tuple[str, Position]] = {}
    for cell in _FORMULA_CELL.finditer(xml):
        if position := _position(cell):
            own = unescape(cell["text"] or ""), position
            group = attributes(cell["f"]).get("si")
            yield _Formula(sheet, position, *(groups.setdefault(group, own) if group else own))


def _position(cell: re.Match[str]) -> Position | None:
    return split_reference("!" + attributes(cell[0]).get("r", ""))[1]


def _areas(formula: _Formula, names: Mapping[str, str]) -> Iterator[tuple[str, tuple[Position, Position]]]:
    """Each sheet and rectangle that the formula reads, itself or through a name."""
    down, across = (own - first for own, first in zip(formula.position, formula.origin, strict=True))

    def corner(text: str, open_end: int) -> Position:
        ((fixed_column, letters, fixed_row, digits), *_) = _CORNER.findall(text)
        row = int(digits) + (0 if fixed_row else down) if digits else open_end
        return row, column_index_from_string(letters) + (0 if fixed_column else across) if letters else open_end

    texts, seen = [formula.text], set()
    while texts:
        for mention in _MENTION.finditer(texts.pop()):
            if cells := mention["cells"]:
                sheet = split_reference(f"{mention['sheet']}!")[0] if mention["sheet"] else formula.sheet
                yield sheet, (corner(cells.partition(":")[0], 1), corner(cells.rpartition(":")[2], _LAST))
            elif (name := mention["name"]) in names and name not in seen:
                seen.add(name)
                texts.append(names[name])


def _meets(cells: Mapping[int, list[int]], first: Position, last: Position) -> bool:
    columns = (rows for column, rows in cells.items() if first[1] <= column <= last[1])
    return any(bisect_left(rows, first[0]) < bisect_left(rows, last[0] + 1) for rows in columns)


def _refreshed(xml: str, stale: Mapping[int, list[int]], pages: Mapping[str, Cells]) -> str:
    def refreshed(cell: re.Match[str]) -> str:
        if not (position := _position(cell)) or not _meets(stale, position, position):
            return cell[0]
        start = re.sub(r'\s(?:t|vm)="\w+"', "", cell["start"])
        only = _ONE_CELL.fullmatch(unescape(cell["text"] or ""))
        page, quoted = split_reference(only["reference"] if only else "")
        if page not in pages or not quoted:
            return f"{start}>{cell['f']}</c>"
        content = pages[page].get(quoted)
        return f"{start}{with_formula(cell['f'], 0.0 if content is None else content)}</c>"

    return _FORMULA_CELL.sub(refreshed, xml)
