"""Lends sheets to excelize, and takes back only what we asked it to write.

It rewrites every part that it reads, and drops what it does not know, such as check boxes in cells.
"""

import re
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from lbq_xl.books.xlsx.cells import written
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
from lbq_xl.sheets.page import Block, Page

_STYLES, _TEXTS = "xl/styles.xml", "xl/sharedStrings.xml"  # excelize looks nowhere else
_STYLE_LISTS = {"numFmts": "numFmt", "fonts": "font", "fills": "fill", "borders": "border", "cellXfs": "xf"}
_STYLE_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_LEAST_STYLES = (
    f'{XML}<styleSheet xmlns="{MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="1"><xf/></cellXfs></styleSheet>'
)
_SHARED_TYPE = re.compile(r"""(<c(?=\s)[^>]*?\st=)["']s["']""")
_KEPT_TYPE = re.compile(r'(<c [^>]*?\bt=)"kept"')
_NEW_TEXT = re.compile(r'(<c [^>]*?\bt=)"s"([^>]*)><v>(\d+)</v>')
_EMPTY_VALUE = re.compile(r'(<c [^>]*?\bt=)"str"([^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>))(?:<v/>|<v></v>)')
_EMPTIED = re.compile(r'(<c [^>]*?\bt=)"empty"(.*?)</c>', re.DOTALL)


def write_cells(package: Package, pages: Mapping[str, Page], blocks: Mapping[str, Sequence[Block]]) -> None:
    """Set up these pages' sheets, and write these blocks on theirs."""
    workbook, sheets, styles = package.workbook, package.sheets(), _styles_part(package)
    lent = package.only([TYPES, relations_part(""), workbook, relations_part(workbook)])
    lent.put(_STYLES, package.plain(styles))
    for name in blocks:
        lent.put(sheets[name], _disguised(package.plain(sheets[name])))
    back = Package(written(lent, pages.values(), blocks))

    texts = re.findall(r"<si>(.*?)</si>", back.text(_TEXTS), re.DOTALL) if _TEXTS in back.parts else []
    for name in blocks:
        part = sheets[name]
        sheet = _undisguised(back.text(part), texts)
        package.put(part, sheet if name in pages else _with_cells_of(package.plain(part), sheet))
    package.put(styles, _with_new_styles(lent.text(_STYLES), back.text(_STYLES)))


def _styles_part(package: Package) -> str:
    for part in package.related(package.workbook, "styles").values():
        return part
    kind = f"{OFFICE_TYPE}spreadsheetml.styles+xml"
    return package.add(package.workbook, "styles", "xl/styles{}.xml", kind, _LEAST_STYLES.encode())[0]


def _disguised(sheet: str) -> str:
    """Cells of a type that excelize does not know come back as they went, unless it wrote over them.

    So the workbook's texts need not be lent, and a formula that shows nothing keeps its empty value.
    """
    return _EMPTY_VALUE.sub(r'\1"empty"\2', _SHARED_TYPE.sub(r'\1"kept"', sheet))


def _undisguised(sheet: str, texts: Sequence[str]) -> str:
    """New text goes into its cell, as the workbook's table of texts would grow with every solve."""
    sheet = _NEW_TEXT.sub(lambda cell: f'{cell[1]}"inlineStr"{cell[2]}><is>{texts[int(cell[3])]}</is>', sheet)
    return _EMPTIED.sub(r'\1"str"\2<v></v></c>', _KEPT_TYPE.sub(r'\1"s"', sheet))


def _with_cells_of(sheet: str, edited: str) -> str:
    for tag in ("sheetData", "mergeCells", "hyperlinks"):
        if found := element(tag).search(edited):
            child = found[0].replace("<hyperlinks>", f'<hyperlinks xmlns:r="{RELATION}">', 1)
            sheet = with_child(sheet, tag, child, SHEET_ORDER)
    size = element("dimension").search(edited)
    return element("dimension").sub(size[0] if size else "", sheet, count=1)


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
