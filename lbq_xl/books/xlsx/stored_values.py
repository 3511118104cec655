"""Saves a value with formulas, which excelize does not, so that previews and the next solve can read them."""

import re
from collections.abc import Mapping
from html import escape, unescape

from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import Content, Formula, Link, cell_text, split_reference

Cells = Mapping[Position, Content]

_FORMULA_CELL = re.compile(r"<c (?P<attributes>[^>]*)>(?P<f><f(?: [^>]*)?(?<!/)>(?P<text>[^<]*)</f>).*?</c>", re.DOTALL)
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_ONE_CELL = re.compile(r"\+?(?P<reference>(?:'[^']+'|\w+)!\$?[A-Z]+\$?\d+)")


def stored_text(text: str) -> str:
    """Text as a file holds it, where `_x0041_` would stand for an A."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", cell_text(text))


def with_values(sheet: str, written: Cells, pages: Mapping[str, Cells]) -> str:
    """The sheet's XML with the value of each formula just `written`, and of each that only quotes a cell of `pages`.

    The planner's other formulas keep their old value until the file is opened, when all are recalculated.
    """
    ours = {cell_name(position): content for position, content in written.items() if isinstance(content, Formula)}

    def with_value(cell: re.Match[str]) -> str:
        address = re.search(r'\br="(\w+)"', cell["attributes"])
        value = ours[address[1]] if address and address[1] in ours else _quoted_cell(unescape(cell["text"]), pages)
        if value is None:
            return cell[0]
        kind, stored = _stored(value)
        attributes = re.sub(r'\s*\bt="\w+"', "", cell["attributes"])
        return f'<c {attributes} t="{kind}">{cell["f"]}<v>{stored}</v></c>'

    return _FORMULA_CELL.sub(with_value, sheet)


def _quoted_cell(formula: str, pages: Mapping[str, Cells]) -> Content:
    only = _ONE_CELL.fullmatch(formula)
    page, position = split_reference(only["reference"] if only else "")
    if page not in pages or not position:
        return None
    return pages[page].get(position) or 0.0  # what a reference to an empty cell shows


def _stored(value: str | float | Formula | Link) -> tuple[str, str]:
    """The type and the text under which a value is saved."""
    match value:
        case Formula():
            return _stored(value.value)
        case Link():
            return _stored(value.text)
        case str():
            return "str", escape(stored_text(value), quote=False)
        case _:
            return ("b", str(int(value))) if isinstance(value, bool) else ("n", repr(float(value)))
