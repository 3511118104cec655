"""Has excelize format copies of sheets without their cells, and keeps only what we asked it to write.

It rewrites every part that it reads, and drops what it does not know, such as check boxes in cells.
"""

import re
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from lbq_xl.books.xlsx.cells import formatted
from lbq_xl.books.xlsx.package import (
    RELATION,
    SHEET_ORDER,
    TYPES,
    Package,
    element,
    relations_part,
    with_child,
)
from lbq_xl.books.xlsx.styles import LISTS, entries, extended, styles_part
from lbq_xl.sheets.page import Block, Page, Style

_CELLS = element("sheetData")
_STYLES = "xl/styles.xml"  # excelize looks nowhere else
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz", "color", "name"),
    *("family", "charset", "scheme"),
)
_FONT, _FONT_TRAIT = re.compile("<font>(.*?)</font>", re.DOTALL), element("|".join(_FONT_ORDER))


def add_formats(package: Package, pages: Mapping[str, Page], blocks: Mapping[str, Sequence[Block]]) -> dict[Style, int]:
    """Set up these pages' empty sheets, and give the workbook all that these blocks need but their cells."""
    workbook, sheets, styles = package.workbook, package.sheets(), styles_part(package)
    copy = package.only([TYPES, relations_part(""), workbook, relations_part(workbook)])
    copy.put(_STYLES, package.plain(styles))
    for name in blocks:
        copy.put(sheets[name], _without_cells(package.plain(sheets[name])))
    back, numbers = formatted(copy, pages.values(), blocks)

    for name in blocks:
        part = sheets[name]
        sheet = _without_cells(back.text(part))
        package.put(part, sheet if name in pages else _with_merges_and_links(package.plain(part), sheet))
    package.put(styles, _FONT.sub(_in_order, _with_new_styles(copy.text(_STYLES), back.text(_STYLES))))
    return numbers


def _without_cells(sheet: str) -> str:
    return _CELLS.sub("<sheetData/>", sheet, count=1)


def _with_merges_and_links(sheet: str, copy: str) -> str:
    for tag in ("mergeCells", "hyperlinks"):
        if found := element(tag).search(copy):
            child = found[0].replace("<hyperlinks>", f'<hyperlinks xmlns:r="{RELATION}">', 1)
            sheet = with_child(sheet, tag, child, SHEET_ORDER)
    return sheet


def _with_new_styles(styles: str, longer: str) -> str:
    """excelize only ever adds to the end of each list."""
    known = ElementTree.fromstring(styles)
    for name, kind in LISTS.items():
        if added := entries(longer, name)[len(known.findall(f"{{*}}{name}/{{*}}{kind}")) :]:
            styles = extended(styles, name, added)
    return styles


def _in_order(font: re.Match[str]) -> str:
    """A font's traits in the order in which Excel saves them, and Microsoft's validator wants them."""
    traits = sorted(_FONT_TRAIT.finditer(font[1]), key=lambda trait: _FONT_ORDER.index(trait["tag"].split(":")[-1]))
    return f"<font>{''.join(trait[0] for trait in traits)}{_FONT_TRAIT.sub('', font[1])}</font>"
