"""The buttons and worksheet functions in Microsoft Excel. Run `lbq setup`, then `pytest -m excel`.

These have not been run yet. On macOS, allow the macros and the access to the workbook when Excel asks.
"""

import sys

import pytest

import lbq_xl
from lbq_xl.actions.creating import write_workbook
from lbq_xl.books.live.book import LiveBook
from lbq_xl.excel import setup
from lbq_xl.excel.job import Job
from lbq_xl.sheets.page import Block, Page, Style
from tests.actions import workbooks
from tests.books.test_contract import TEXTS
from tests.libreoffice.session import wait_for

pytestmark = [
    pytest.mark.excel,
    pytest.mark.skipif(sys.platform not in ("win32", "darwin"), reason="there is no Excel for this system"),
]


@pytest.fixture(scope="module")
def excel():
    import xlwings

    report = setup.check()
    assert report.ok, "\n".join(report.lines)
    with xlwings.App(visible=True) as app:
        app.books.open(setup.Computer().add_in)  # an Excel that a program starts loads no add-ins by itself
        yield app


@pytest.fixture
def open_line(excel, tmp_path):
    books = []

    def open_line(sheets):
        write_workbook(tmp_path / "Linie für Öfen.xlsm", lbq_xl.read(workbooks.write(tmp_path / "bare.xlsx", sheets)))
        books.append(excel.books.open(tmp_path / "Linie für Öfen.xlsm"))
        return books[-1]

    yield open_line
    for book in books:
        book.close()


def press(book, macro, status):
    """Run the macro, and wait for a status line that starts so."""
    book.macro(macro)()
    wait_for(lambda: str(book.names["lbq_status"].refers_to_range.value).startswith(status), f"{macro}: {status}")
    job = Job(book.app.pid, book.name)

    def is_free():
        with job.turn() as is_ours:
            return is_ours

    if not status.startswith("Solving"):
        wait_for(is_free, f"{macro} to end")


def test_every_button(open_line, tmp_path):
    book = open_line(workbooks.SMALL_LINE | {"Tasks": workbooks.tasks_at(1, 2, 3)})
    book.sheets["Scenarios"].range("A5:B5").value = ["Dear stations", 100]
    press(book, "LbqCheck", "No errors in 3 tasks")
    press(book, "LbqUpdateMatrices", "The matrices")
    press(book, "LbqEvaluate", "Today's line costs 88.00")
    press(book, "LbqSolve", "Solved: 65.00")
    assert len(book.sheets["Summary"].charts) == 2
    press(book, "LbqCompare", "Against the usual way")
    press(book, "LbqScenarios", "Solved 1 of 1")
    press(book, "LbqShare", "Saved the report")
    assert (tmp_path / "Linie für Öfen report.xlsx").exists()
    assert (book.app.screen_updating, book.app.calculation) == (True, "automatic")


def test_stop_keeps_the_best_plan(open_line):
    book = open_line(workbooks.hard_line())
    press(book, "LbqSolve", "Solving: best cost")
    press(book, "LbqStop", "Stopped: ")


def test_text_stays_text(open_line):
    book = LiveBook(open_line(workbooks.SMALL_LINE))
    book.refill(Page("Texts", [Block((1, 1), [[text, text] for text in TEXTS], [Style(), Style(number_format="@")])]))
    assert list(book.read("Texts").cells.values()) == [text for text in TEXTS for _ in range(2)]


def test_worksheet_functions(open_line):
    book = open_line(workbooks.SMALL_LINE | {"Tasks": workbooks.tasks_at(1, 2, 3)})
    cells = book.sheets["Start"].range("H1:J1")
    cells.formula = [
        ["=LBQ_PASS_RATE(Tasks!E5:E7)", "=LBQ_MIN_STATIONS(Tasks!C5:C7,10)", "=LBQ_PLAN_COST(Tasks!A5:I7)"]
    ]
    if sys.platform == "win32":
        assert cells.value == pytest.approx([0.9 * 0.9 * 0.95, 2, 88])
    else:
        assert cells.value == ["The LBQ worksheet functions need Excel for Windows."] * 3
