"""Makes the report to send: a new workbook with the results and the inputs behind them, and nothing else."""

import tempfile
from pathlib import Path

from lbq_xl.actions.results import current_pages
from lbq_xl.books.book import Book
from lbq_xl.books.file import FileBook, ensure_writable
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import input_grids, input_sheets
from lbq_xl.books.publishing import claim, publish, set_status
from lbq_xl.line.problems import FileError, InputError, LbqError
from lbq_xl.sheets.input_pages import input_pages
from lbq_xl.sheets.reading import read_line

_REPORT_NAME = "lbq_report"


def share(book: Book, target: Path | str) -> str:
    """Write the report, and give the sentence that is left in the status line. It never solves.

    The report is built from the kept plan and the line as read, so nothing private can come along.
    """
    target = Path(target)
    try:
        _ensure_fit_for_report(book, target)
        _write(book, target)
    except LbqError as error:
        set_status(book, f"Nothing was shared. {error}")
        raise
    message = f"Saved the report as {target.name}."
    set_status(book, message)
    return message


def _write(book: Book, target: Path) -> None:
    from lbq_xl.books.xlsx.cells import new_workbook  # here, as it loads excelize

    pages = current_pages(book)
    reading = read_line(input_grids(book))
    assert reading.line is not None  # or the results would not be current
    with tempfile.TemporaryDirectory() as folder:
        blank = Path(folder, "report.xlsx")
        blank.write_bytes(new_workbook(pages[0].name, "Line plan"))
        with FileBook(blank) as report:
            claim(report, pages[0].name, pages[0].name)
            publish(report, pages)
            for page in input_pages(reading.line, reading.money_format, reading.time_format):
                report.refill(page)
            report.define(_REPORT_NAME, '"yes"')
            report.save(target)


def _ensure_fit_for_report(book: Book, target: Path) -> None:
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"The report has no macros, so its name must end in .xlsx, as in {target.stem}.xlsx.")
    is_the_book = isinstance(book, FileBook) and target.exists() and target.samefile(book.path)
    if is_the_book or _holds_a_line(target):
        raise FileError(f"{target.name} is a workbook with a line of its own. Give the report another name.")
    ensure_writable(target)


def _holds_a_line(path: Path) -> bool:
    """An earlier report may be replaced, but not a workbook that someone plans in."""
    try:
        with FileReader(path) as reader:
            return _REPORT_NAME not in reader.names() and bool(input_sheets(reader))
    except InputError:
        return False
