"""Records which inputs a workbook's results were made from, and says when they have changed."""

from collections.abc import Mapping

from lbq_xl.books.book import Book
from lbq_xl.line.model import Line
from lbq_xl.sheets.freshness import fingerprint
from lbq_xl.sheets.grid import Grid

FINGERPRINT_NAME = "lbq_fingerprint"


def record(book: Book, grids: Mapping[str, Grid], line: Line) -> None:
    """Note that the results just published are of this line, as read from these grids before solving."""
    book.define(FINGERPRINT_NAME, f'"{fingerprint(line)}"')


def is_current(book: Book, line: Line | None) -> bool:
    """Whether the workbook has results, and they are of this line. None is a line with errors."""
    return line is not None and book.names().get(FINGERPRINT_NAME) == f'"{fingerprint(line)}"'


def refresh(book: Book, grids: Mapping[str, Grid], line: Line | None) -> bool:
    """Bring the notice into line with the inputs, and say whether there are results that are out of date."""
    return FINGERPRINT_NAME in book.names() and not is_current(book, line)
