"""How a file holds a cell's content. A formula comes with its value, which previews and the next solve read."""

import math
import re
from collections.abc import Mapping
from html import escape

from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import Content, Formula, Link, cell_text

Cells = Mapping[Position, Content]

_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def typed_xml(content: Content) -> str:
    """A cell's XML from its type up to its closing tag.

    Text goes into the cell itself, as the workbook's table of texts would grow with every solve.
    """
    if content is None or content == "":
        return ">"
    if isinstance(content, Formula):
        return with_formula(f"<f>{escape(content.text, quote=False)}</f>", content)
    kind, value = _stored(content)
    if kind == "str":
        return f' t="inlineStr"><is><t xml:space="preserve">{value}</t></is>'
    return f' t="{kind}"><v>{value}</v>'


def with_formula(formula: str, content: str | float | Formula | Link) -> str:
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
