"""Gives an older workbook the template's Start sheet, and loses nothing that the planner put on the old one."""

import hashlib
import re

from lbq_xl.books.book import Readable
from lbq_xl.books.inputs import format_version
from lbq_xl.books.publishing import STATUS_NAME, free_name
from lbq_xl.books.xlsx import workbook
from lbq_xl.books.xlsx.copying import Copier
from lbq_xl.books.xlsx.package import Package, element
from lbq_xl.sheets.page import reference, split_reference

_FORMAT_1_WORDS = "3b3addadef443103"
"""The digest of what format 1's Start says, without the cells that we write on."""
_FORMAT_1_MESSAGES = ((4, 2), (14, 2), (16, 2))
_FORMAT_1_BUTTONS = 8
_MACRO = re.compile(r"<x:FmlaMacro>(?:[^<]*!)?(\w+)")


def renew_start(old: Readable, target: Package, blank: Readable, source: Package, copier: Copier) -> str:
    """Gives the name of the sheet that has today's buttons. An old Start that holds more than ours is kept too."""
    start, theirs = (split_reference(book.names().get(STATUS_NAME, ""))[0] for book in (blank, old))
    is_there = theirs in old.sheet_names()
    if (
        is_there
        and format_version(old) == format_version(blank)
        and set(_macros(target, theirs)) >= set(_macros(source, start))
    ):
        return theirs
    is_replaced = is_there and _has_only_our_words(old, theirs) and _has_only_our_buttons(target, theirs)
    name = theirs if is_replaced else free_name(start, old.sheet_names())
    copier.copy_sheet(start, name)
    if not is_replaced:
        workbook.move_sheet(target, name, 0)
    for defined, refers_to in blank.names().items():
        sheet, cell = split_reference(refers_to)
        if sheet == start and cell:
            workbook.define(target, defined, reference(name, cell))
    return name


def _has_only_our_words(book: Readable, sheet: str) -> bool:
    cells = book.read(sheet).cells
    words = sorted((at, value) for at, value in cells.items() if at not in _FORMAT_1_MESSAGES)
    is_ours = str(cells.get(_FORMAT_1_MESSAGES[-1], "The example")).startswith("The example")
    return is_ours and hashlib.sha256(ascii(words).encode()).hexdigest().startswith(_FORMAT_1_WORDS)


def _has_only_our_buttons(package: Package, sheet: str) -> bool:
    """Excel saves each button a second time, as a hidden shape with a `compatExt`."""
    part = package.sheets()[sheet]
    buttons, drawings, *others = (
        package.related(part, kind).values() for kind in ("vmlDrawing", "drawing", "ctrlProp", "printerSettings")
    )
    shapes = [found[0] for each in drawings for found in element(r"\w+Anchor").finditer(package.text(each))]
    return (
        len(package.related(part)) == sum(map(len, (buttons, drawings, *others)))
        and sum(package.parts[each].count(b"<v:shape ") for each in buttons) == _FORMAT_1_BUTTONS
        and all(macro.startswith("Lbq") for macro in _macros(package, sheet))
        and all("compatExt" in shape for shape in shapes)
    )


def _macros(package: Package, sheet: str) -> list[str]:
    drawings = package.related(package.sheets()[sheet], "vmlDrawing").values()
    return [macro for part in drawings for macro in _MACRO.findall(package.parts[part].decode("latin-1"))]
