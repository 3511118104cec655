"""Has excelize format copies of sheets without their cells, and keeps only what we asked it to write.

It rewrites every part that it reads, and drops what it does not know, such as check boxes in cells.
"""

import re
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from lbq_xl.books.xlsx.cells import formatted
from lbq_xl.books.xlsx.package import (
    MAIN,
    OFFICE_TYPE,
    RELATION,
    SHEET_ORDER,
    TYPES,
    XML,
    Package,
    appended,
    element,
    relations_part,
    with_child,
)
from lbq_xl.sheets.page import Block, Page, Style

_CELLS = element("sheetData")
_STYLES = "xl/styles.xml"  # excelize looks nowhere else
_STYLE_LISTS = {"numFmts": "numFmt", "fonts": "font", "fills": "fill", "borders": "border", "cellXfs": "xf"}
_STYLE_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz", "color", "name"),
    *("family", "charset", "scheme"),
)
_FONT, _FONT_TRAIT = re.compile("<font>(.*?)</font>", re.DOTALL), element("|".join(_FONT_ORDER))
_LEAST_STYLES = (
    f'{XML}<styleSheet xmlns="{MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="1"><xf/></cellXfs></styleSheet>'
)


def add_formats(package: Package, pages: Mapping[str, Page], blocks: Mapping[str, Sequence[Block]]) -> dict[Style, int]:
    """Set up these pages' empty sheets, and give the workbook all that these blocks need but their cells."""
    workbook, sheets, styles = package.workbook, package.sheets(), _styles_part(package)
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


def _styles_part(package: Package) -> str:
    for part in package.related(package.workbook, "styles").values():
        return part
    kind = f"{OFFICE_TYPE}spreadsheetml.styles+xml"
    return package.add(package.workbook, "styles", "xl/styles{}.xml", kind, _LEAST_STYLES.encode())[0]


def _with_merges_and_links(sheet: str, copy: str) -> str:
    for tag in ("mergeCells", "hyperlinks"):
        if found := element(tag).search(copy):
            child = found[0].replace("<hyperlinks>", f'<hyperlinks xmlns:r="{RELATION}">', 1)
            sheet = with_child(sheet, tag, child, SHEET_ORDER)
    return sheet


def _with_new_styles(styles: str, extended: str) -> str:
    """excelize only ever adds to the end of each list."""
    known = ElementTree.fromstring(styles)
    for name, kind in _STYLE_LISTS.items():
        listed = element(name).search(extended)
        entries = [entry[0] for entry in element(kind).finditer(listed[0])] if listed else []
        if added := entries[len(known.findall(f"{{*}}{name}/{{*}}{kind}")) :]:
            old = element(name).search(styles)
            longer = appended(old[0] if old else f'<{name} count="0"/>', name, "".join(added))
            longer = re.sub(r'\scount="\d+"', f' count="{len(entries)}"', longer, count=1)
            styles = with_child(styles, name, longer, _STYLE_ORDER)
    return styles


def _in_order(font: re.Match[str]) -> str:
    """A font's traits in the order in which Excel saves them, and Microsoft's validator wants them."""
    traits = sorted(_FONT_TRAIT.finditer(font[1]), key=lambda trait: _FONT_ORDER.index(trait["tag"].split(":")[-1]))
    return f"<font>{''.join(trait[0] for trait in traits)}{_FONT_TRAIT.sub('', font[1])}</font>"
