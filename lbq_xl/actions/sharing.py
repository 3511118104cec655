"""Makes the report to send: a new workbook with the results and the inputs behind them, and nothing else."""

import tempfile
from dataclasses import replace
from pathlib import Path

from lbq_xl.actions.results import current_pages
from lbq_xl.books.book import Book
from lbq_xl.books.file import FileBook
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.freshness import FINGERPRINT_NAME
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.publishing import claim, publish, set_status
from lbq_xl.books.saving import ensure_writable
from lbq_xl.books.xlsx.workbook import new_workbook
from lbq_xl.line.problems import FileError, InputError, LbqError
from lbq_xl.sheets import theme
from lbq_xl.sheets.input_pages import input_pages
from lbq_xl.sheets.layout import FORMAT_NAME, SCENARIOS
from lbq_xl.sheets.page import Block, Page
from lbq_xl.sheets.report.scenario_inputs import scenario_inputs_page
from lbq_xl.sheets.report.scenarios import SCENARIO_RESULTS

_REPORT_NAME = "lbq_report"
_MOST_PAGES_ACROSS = 2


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
    reading = read_inputs(book)
    pages = current_pages(book, reading)
    inputs = input_pages(reading.valid_line, reading.money_format, reading.time_format)
    if any(page.name == SCENARIO_RESULTS for page in pages):
        inputs.append(scenario_inputs_page(reading.survey.grids[SCENARIOS.name]))
    with tempfile.TemporaryDirectory() as folder:
        blank = Path(folder, "report.xlsx")
        blank.write_bytes(new_workbook(pages[0].name, "Line plan"))
        with FileBook(blank) as report:
            claim(report, pages[0].name, pages[0].name)
            publish(report, pages)
            for page in inputs:
                report.refill(_printable(page))
            report.define(FORMAT_NAME, str(reading.survey.format_version))
            report.define(_REPORT_NAME, '"yes"')
            report.save(target)


def _printable(page: Page) -> Page:
    """The matrices of a large line would add hundreds of almost empty pages to the printed report."""
    if page.pages_across <= _MOST_PAGES_ACROSS:
        return page
    note = Block((3, 1), [["This table is too large to print. Read it in the workbook."]], [theme.NOTE])
    return replace(page, blocks=[*page.blocks, note], print_to=(3, 6))


def _ensure_fit_for_report(book: Book, target: Path) -> None:
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"The report has no macros, so its name must end in .xlsx, as in {target.stem}.xlsx.")
    is_the_book = isinstance(book, FileBook) and target.exists() and target.samefile(book.path)
    if is_the_book or (target.is_file() and target.stat().st_size and not _is_a_report(target)):
        raise FileError(f"{target.name} exists already, and is not an earlier report. Give the report another name.")
    ensure_writable(target)


def _is_a_report(path: Path) -> bool:
    """Once someone has solved a report, it holds work of theirs."""
    try:
        with FileReader(path) as reader:
            return _REPORT_NAME in reader.names() and FINGERPRINT_NAME not in reader.names()
    except InputError:
        return False
