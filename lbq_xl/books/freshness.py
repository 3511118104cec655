"""Records which inputs a workbook's results were made from, and says when they have changed.

The notice on Start and Summary is a formula, so it needs no macro. What lbq-xl itself goes by is the fingerprint.
"""

from lbq_xl.books.book import Book
from lbq_xl.books.publishing import our_sheets, publish
from lbq_xl.line.model import Line
from lbq_xl.sheets.freshness import NOTICE, NOTICE_NAME, NOTICE_STYLE, SUMMARY_CELL, fingerprint
from lbq_xl.sheets.page import Block, Content, Formula, Page, reference, split_reference
from lbq_xl.sheets.reading import Reading
from lbq_xl.sheets.watch_page import VERDICT_CELL, WATCH, watch_page

FINGERPRINT_NAME = "lbq_fingerprint"
_NO_RESULTS = '"none"'


def record(book: Book, reading: Reading) -> None:
    """Note that the results just published are of this reading, which was taken before solving."""
    book.define(FINGERPRINT_NAME, f'"{fingerprint(reading.valid_line)}"')
    publish(book, [watch_page(reading.survey)], hidden=True)
    _show(book, _verdict(book, ""))


def forget(book: Book) -> None:
    """Note that the workbook has no results any more."""
    book.define(FINGERPRINT_NAME, _NO_RESULTS)
    publish(book, [Page(WATCH, [], optional=True)], hidden=True)
    _show(book, None)


def is_current(book: Book, line: Line | None) -> bool:
    """Whether the workbook has results, and they are of this line. None is a line with errors."""
    return line is not None and book.names().get(FINGERPRINT_NAME) == f'"{fingerprint(line)}"'


def refresh(book: Book, reading: Reading) -> bool:
    """Bring the notice into line with the inputs, and say whether there are results that are out of date."""
    if book.names().get(FINGERPRINT_NAME, _NO_RESULTS) == _NO_RESULTS:
        return False
    if is_current(book, reading.line):
        record(book, reading)  # the same line, though its rows may have been sorted since
        return False
    sheet = our_sheets(book).get(WATCH)
    # Formulas that have noticed are left to it, so that undoing the change still clears the notice.
    if not sheet or book.read(sheet).cells.get(VERDICT_CELL) != NOTICE:
        publish(book, [Page(WATCH, [Block(VERDICT_CELL, [[NOTICE]])])], hidden=True)
        _show(book, _verdict(book, NOTICE))
    return True


def _verdict(book: Book, shown: str) -> Formula:
    return Formula(reference(our_sheets(book)[WATCH], VERDICT_CELL), shown)


def _show(book: Book, notice: Content) -> None:
    start, cell = split_reference(book.names().get(NOTICE_NAME, ""))
    if cell and start in book.sheet_names():
        book.edit(start, [Block(cell, [[notice]])])
    if summary := our_sheets(book).get("Summary"):
        book.edit(summary, [Block(SUMMARY_CELL, [[notice]], [NOTICE_STYLE])])
