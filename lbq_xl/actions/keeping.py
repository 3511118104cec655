"""Keep this plan: makes the last plan today's line, on any book, so that the next change is a rebalancing."""

from datetime import datetime

from lbq_xl.actions.results import current_outcome, publish_plan
from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.publishing import our_sheets, publish, set_status
from lbq_xl.line.model import Line
from lbq_xl.line.problems import LbqError
from lbq_xl.line.results import evaluate_today
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.keeping import PREVIOUS, plan_as_today, previous_stations_page
from lbq_xl.sheets.reading import Reading


def keep(book: Book) -> str:
    """Give the sentence that is left in the status line. Results that are out of date are refused."""
    try:
        message = _keep(book, read_inputs(book))
    except LbqError as error:
        set_status(book, f"Nothing was kept. {error}")
        raise
    set_status(book, message)
    return message


def _keep(book: Book, reading: Reading) -> str:
    kept, line = current_outcome(book, reading), reading.valid_line
    if kept.plan == line.current_plan:
        return "This plan is today's line already."
    edits = list(plan_as_today(reading.survey, line, kept.plan))
    message = "Kept: this plan is now in Current station, and the next solve is compared with it."
    if _has_stations(line):
        sheet = our_sheets(book).get(PREVIOUS)
        earlier = book.read(sheet) if sheet else Grid(PREVIOUS, {})
        publish(book, [previous_stations_page(reading.survey, line, earlier, f"{datetime.now():%Y-%m-%d %H:%M}")])
        message += f" The stations that it replaced are on the sheet {our_sheets(book)[PREVIOUS]}."
    for sheet, blocks in edits:
        book.edit(sheet, blocks)

    after = read_inputs(book)
    # The results spoke of moves from the old stations. Under Shortest cycle, the workbook lacks the plan's cycle time.
    if after.line and kept.line.cycle_time == line.cycle_time and (today := evaluate_today(after.line)):
        publish_plan(book, after, today)
    else:
        freshness.refresh(book, after)
    return message


def _has_stations(line: Line) -> bool:
    return line.current_plan is not None or line.current_final_test or any(test.current_station for test in line.tests)
