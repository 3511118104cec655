"""Puts our pages into a workbook, and never onto a sheet of the planner's.

A sheet is ours when one of our defined names points at it and it still has the name we gave it. So a planner's
own "Summary" is left alone, and so is a Summary of ours that they renamed to keep it.
"""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from lbq_xl.books.book import Book
from lbq_xl.sheets.page import Block, Page, reference, split_reference

STATUS_NAME = "lbq_status"
_PAGE_MARK = "lbq_page_"
_GIVEN_NAME = re.compile(r"(?P<page>.*?)(?: \(LBQ(?: \d+)?\))?")


def publish(book: Book, pages: Iterable[Page], *, hidden: bool = False) -> None:
    """Refill each page's sheet. Where the planner has one of that name, ours is "Summary (LBQ)"."""
    sheets = our_sheets(book)
    pages = [page for page in pages if page.name in sheets or not page.optional]
    taken = book.sheet_names()
    sheets |= {page.name: free_name(page.name, taken) for page in pages if page.name not in sheets}
    for page in pages:
        book.refill(_placed(page, sheets), hidden=hidden)
        # Every time, since deleting a sheet's first row breaks the name's reference.
        claim(book, page.name, sheets[page.name])


def claim(book: Book, page: str, sheet: str) -> None:
    """Mark the sheet as ours, and as the place of that page."""
    book.define(_mark(page), reference(sheet, (1, 1)))


def our_sheets(book: Book) -> dict[str, str]:
    """The sheet that holds each of our pages that the workbook has, by the page's name."""
    present = set(book.sheet_names())
    found = {}
    for name, refers_to in book.names().items():
        sheet, _ = split_reference(refers_to)
        given = _GIVEN_NAME.fullmatch(sheet)
        if given and sheet in present and name.casefold() == _mark(given["page"]):
            found[given["page"]] = sheet
    return found


def set_status(book: Book, text: str) -> None:
    """Show the text in the status line, if the workbook has one."""
    sheet, position = split_reference(book.names().get(STATUS_NAME, ""))
    if position and sheet in book.sheet_names():
        book.edit(sheet, [Block(position, [[text]])])


def _mark(page: str) -> str:
    return _PAGE_MARK + re.sub(r"\W", "_", page.casefold())


def free_name(page: str, sheets: Iterable[str]) -> str:
    """The page's own name or, where one of these sheets has that, one such as "Summary (LBQ)"."""
    taken = {sheet.strip().casefold() for sheet in sheets}
    names = itertools.chain([page, f"{page} (LBQ)"], (f"{page} (LBQ {number})" for number in itertools.count(2)))
    return next(name for name in names if name.casefold() not in taken)


def _placed(page: Page, sheets: Mapping[str, str]) -> Page:
    """The page under its sheet's name, with charts that draw on the right sheets."""
    charts = [replace(c, source=replace(c.source, page=sheets.get(c.source.page, c.source.page))) for c in page.charts]
    return replace(page, name=sheets[page.name], charts=charts)
