"""How a file holds a cell's content. A formula comes with its value, which previews and the next solve read."""

import math
import re
from collections.abc import Mapping
from html import escape, unescape

from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import Content, Formula, Link, cell_text, split_reference

Cells = Mapping[Position, Content]

_FORMULA_CELL = re.compile(r"<c (?P<attributes>[^>]*)>(?P<f><f(?: [^>]*)?(?<!/)>(?P<text>[^<]*)</f>).*?</c>", re.DOTALL)
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_ONE_CELL = re.compile(r"\+?(?P<reference>(?:'[^']+'|\w+)!\$?[A-Z]+\$?\d+)")


def typed_xml(content: Content) -> str:
    """A cell's XML from its type up to its closing tag.

    Text goes into the cell itself, as the workbook's table of texts would grow with every solve.
    """
    if content is None or content == "":
        return ">"
    if isinstance(content, Formula):
        return _with_formula(f"<f>{escape(content.text, quote=False)}</f>", content)
    kind, value = _stored(content)
    if kind == "str":
        return f' t="inlineStr"><is><t xml:space="preserve">{value}</t></is>'
    return f' t="{kind}"><v>{value}</v>'


def with_quoted_values(sheet: str, pages: Mapping[str, Cells]) -> str:
    """The sheet's XML with the new value of each formula that only quotes a cell of `pages`.

    The planner's other formulas keep their old value until the file is opened, when all are recalculated.
    """

    def with_value(cell: re.Match[str]) -> str:
        only = _ONE_CELL.fullmatch(unescape(cell["text"]))
        page, position = split_reference(only["reference"] if only else "")
        if page not in pages or not position:
            return cell[0]
        attributes = re.sub(r'\s*\bt="\w+"', "", cell["attributes"])
        quoted = pages[page].get(position)
        return f"<c {attributes}{_with_formula(cell['f'], 0.0 if quoted is None else quoted)}</c>"

    return _FORMULA_CELL.sub(with_value, sheet)


def _with_formula(formula: str, content: str | float | Formula | Link) -> str:
    kind, value = _stored(content)
    return f' t="{kind}">{formula}<v>{value}</v>'


def _stored(content: str | float | Formula | Link) -> tuple[str, str]:
    """The type and the text under which a value is saved."""
    match content:
        case Formula():
            return _stored(content.value)
        case Link():
            return _stored(content.text)
        case str():  # in a file, `_x0041_` would stand for an A
            return "str", escape(_LIKE_AN_ESCAPE.sub("_x005F_", cell_text(content)), quote=False)
        case bool():
            return "b", str(int(content))
        case _:
            return ("n", repr(float(content)).removesuffix(".0")) if math.isfinite(content) else _stored(str(content))
