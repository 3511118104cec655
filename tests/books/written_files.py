"""Writes pages into workbook files, and looks at the outcome through other libraries."""

import posixpath
import re
from xml.etree import ElementTree

import openpyxl

from lbq_xl.books.file import FileBook
from lbq_xl.books.publishing import publish
from lbq_xl.sheets.page import Block, Page, Picture
from tests.books.planners_workbook import parts_of, png
from tests.sheets.report.plans import CONTEXT, pages_of, small_line, solved

SMALL = solved(small_line())
# The children of a worksheet in ECMA-376, part 1, 18.3.1.99, as far as these tests make them.
SHEET_ORDER = """
    sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection autoFilter mergeCells
    conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks
    colBreaks ignoredErrors drawing legacyDrawing AlternateContent tableParts extLst
"""


def write(path, *pages, **options):
    with FileBook(path) as book:
        publish(book, pages, **options)
        book.save()
    assert_sound(parts_of(path))


def solve(path, outcome=SMALL, context=CONTEXT):
    picture = Page("Line", [], picture=Picture(png("blue"), (1, 1), 50, 50, "the line"))
    write(path, *pages_of(outcome, context=context).values(), picture)


def type_into(path, sheet, cell, content):
    with FileBook(path) as book:
        book.edit(sheet, [Block(cell, [[content]])])
        book.save()


def values(path):
    return openpyxl.load_workbook(path, data_only=True)


def assert_sound(parts):
    """Excel offers to repair a file whose XML is broken, or whose parts and relations disagree."""
    trees = {name: ElementTree.fromstring(xml) for name, xml in parts.items() if name.endswith((".xml", ".rels"))}
    targets = set()
    for name in (name for name in trees if name.endswith(".rels")):
        folder, owner = posixpath.dirname(posixpath.dirname(name)), name.replace("_rels/", "").removesuffix(".rels")
        inner = [relation for relation in trees[name] if relation.get("TargetMode") != "External"]
        targets |= {posixpath.normpath(posixpath.join("/", folder, r.get("Target"))).lstrip("/") for r in inner}
        used = set(re.findall(r'\b(?:r|relationships):(?:id|embed)="(\w+)"', parts.get(owner, b"").decode("latin-1")))
        assert used <= {relation.get("Id") for relation in trees[name]}
    assert targets == {name for name in parts if not name.endswith(".rels")} - {"[Content_Types].xml"}
    declared = [entry.get("PartName")[1:] for entry in trees["[Content_Types].xml"] if entry.get("PartName")]
    assert len(declared) == len(set(declared))
    assert {name for name in declared if "comments" not in name} <= set(parts)  # excelize declares one per button
    for tree in (tree for tree in trees.values() if tree.tag.endswith("}worksheet")):
        children = [child.tag.partition("}")[2] for child in tree]
        assert children == sorted(children, key=SHEET_ORDER.split().index)
        styles = next(tree for name, tree in trees.items() if "styles" in name).find("{*}cellXfs")
        assert max((int(cell.get("s", 0)) for cell in tree.iterfind(".//{*}c")), default=0) < len(styles)
        assert styles.get("count") == str(len(styles))
