"""What only an open workbook needs, on a model of Excel behind the Windows engine of xlwings."""

import openpyxl
import pytest

from lbq_xl.books.live.book import LiveBook
from lbq_xl.books.live.native import com_value
from lbq_xl.line.problems import FileError, InputError
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import CellError
from lbq_xl.sheets.page import Block, Link, Page, Style
from tests.excel.excel_model import Model


@pytest.fixture
def excel(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Mine"
    workbook.save(tmp_path / "book.xlsx")
    return Model(tmp_path / "book.xlsx")


def table(name, rows):
    body = [[f"{row:03}", row / 2, Link("go", "Mine", "A1")] for row in range(rows)]
    styles = [theme.BODY, Style(number_format="0.00", align="right"), theme.NOTE]
    header = Block((1, 1), [["Task", "Time", "Cell"]], [theme.HEADER] * 3)
    return Page(name, [header, Block((2, 1), body, styles)], widths=[8, 8, 20], header_row=1)


def calls_for(excel, work):
    excel.calls.clear()
    work()
    return excel.calls.total()


def test_writing_and_reading_take_no_more_calls_for_more_tasks(excel):
    book = LiveBook(excel.book)
    book.refill(table("Ours", 2))

    def write_and_read(rows):
        book.refill(table("Ours", rows))
        grid = book.read("Ours")
        assert {grid.number_format((row, 2)) for row in range(2, rows + 2)} == {"0.00"}
        assert all(grid.formulas()[row, 3].startswith("=HYPERLINK") for row in range(2, rows + 2))

    write_and_read(2)  # the first time, it also finds the sheet
    assert calls_for(excel, lambda: write_and_read(10)) == calls_for(excel, lambda: write_and_read(300))


def test_a_sheet_formatted_to_its_last_row_is_not_fetched_whole(excel):
    sheet = excel.book.sheets["Mine"]
    sheet.range("A1").value = "Task"
    sheet.range("A1048576").number_format = "0.00"
    assert sheet.used_range.shape == (1_048_576, 1)
    excel.calls.clear()
    assert LiveBook(excel.book).read("Mine").cells == {(1, 1): "Task"}
    assert excel.calls["Value"] == 1


def test_a_sheet_of_too_many_cells_is_refused(excel, monkeypatch):
    monkeypatch.setattr("lbq_xl.books.live.reading.MOST_CELLS", 2)
    excel.book.sheets["Mine"].range("A1:C1").raw_value = [[1, 2, 3]]
    with pytest.raises(InputError, match="Mine has more than 2 filled cells"):
        LiveBook(excel.book).read("Mine")


def test_a_filtered_sheet_gets_each_value_in_its_own_row(excel):
    book = LiveBook(excel.book)
    book.refill(table("Ours", 5))
    sheet = excel.book.sheets["Ours"]
    sheet.range("A1:C6").api.AutoFilter(Field=2, Criteria1=">1")
    assert sheet.api.FilterMode
    book.edit("Ours", [Block((2, 1), [[letter] for letter in "abcde"])])
    assert not sheet.api.FilterMode
    assert sheet.range("A2:A6").value == list("abcde")


def test_a_protected_sheet_is_named_and_left_as_it_is(excel):
    book = LiveBook(excel.book)
    book.refill(table("Ours", 2))
    before = book.read("Ours").cells
    excel.book.sheets["Ours"].api.Protect()
    for write in (
        lambda: book.refill(table("Ours", 3)),
        lambda: book.edit("Ours", [Block((1, 1), [["x"]])]),
        lambda: book.ensure_unprotected(["Mine", "Ours"]),
    ):
        with pytest.raises(FileError, match=r"sheet Ours is protected.*Unprotect Sheet"):
            write()
    assert book.read("Ours").cells == before


def test_a_protected_workbook_is_named_when_a_sheet_must_be_added(excel):
    excel.book.api.Protect(Structure=True)
    with pytest.raises(FileError, match=r"Ours cannot be added.*Protect Workbook"):
        LiveBook(excel.book).refill(table("Ours", 2))


@pytest.mark.parametrize("calculation", ["automatic", "manual"])
def test_screen_updating_and_calculation_are_as_before_even_after_a_failure(excel, calculation):
    excel.app.calculation = calculation
    with pytest.raises(TypeError):
        LiveBook(excel.book).refill(Page("Ours", [Block((1, 1), [[object()]])]))
    assert excel.calls["ScreenUpdating"] >= 2
    assert (excel.app.screen_updating, excel.app.calculation) == (True, calculation)


def test_a_new_sheet_is_set_up_and_the_planner_stays_where_they_were(excel):
    LiveBook(excel.book).refill(table("Ours", 2))
    assert excel.book.sheets.active.name == "Mine"
    assert excel.page_setups["Ours"].PrintTitleRows == "$1:$1"
    excel.book.sheets["Ours"].api.Activate()
    window = excel.book.api.Windows(1)
    assert (window.FreezePanes, window.SplitRow, window.DisplayGridlines) == (True, 1, False)


@pytest.mark.parametrize(("code", "text"), [(-2146826246, "#N/A"), (-2146826243, "#SPILL!"), (-2146826000, "#ERROR!")])
def test_errors_newer_than_xlwings_are_not_taken_for_numbers(code, text):
    assert com_value(code) == CellError(text)
