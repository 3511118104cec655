"""What every Book must do: a file, and an open workbook in a model of Excel and in LibreOffice.

The model converts written text as Excel does, and LibreOffice calculates and draws. Both are reached through xlwings.
"""

import datetime
from contextlib import ExitStack

import openpyxl
import pytest

from lbq_xl.books.file import FileBook
from lbq_xl.books.live.book import LiveBook
from lbq_xl.sheets.grid import CellError
from lbq_xl.sheets.page import Block, Formula, Link, Page, Style, split_reference
from tests.excel.excel_model import Model
from tests.libreoffice.session import running_office

TEXTS = ["007", "1-2", "1/2", "3,4", "1.50", "1e3", "5%", "12:30", "TRUE", "=1+1", "+1", "-x", "@a", "'quoted", "#N/A"]
TEXTS += [" spaced ", "Prüfung 工程 🙂", "two\nlines", "long " * 2_000]


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with running_office(tmp_path_factory.mktemp("office")) as office:
        yield office


@pytest.fixture
def path(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title = "Mine"
    sheet["B2"] = "Title"
    sheet.merge_cells("B2:D2")
    for row, (value, number_format) in enumerate(
        [
            (7, "General"),
            ("007", "@"),
            (True, "General"),
            (1.23456789, '"$"#,##0.00'),
            (90 / 86_400, "mm:ss"),
            (1.75, "[h]:mm:ss"),
            (datetime.datetime(2024, 2, 1), "yyyy-mm-dd"),
            ("#N/A", "General"),
        ],
        start=4,
    ):
        sheet.cell(row, 3, value).number_format = number_format
    workbook.create_sheet("Hidden").sheet_state = "hidden"
    workbook.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@pytest.fixture(params=["file", "model of Excel", "LibreOffice"])
def book(request, path):
    with ExitStack() as stack:
        if request.param == "file":
            yield stack.enter_context(FileBook(path))
        elif request.param == "model of Excel":
            yield LiveBook(Model(path).book)
        else:
            yield LiveBook(stack.enter_context(request.getfixturevalue("office").opened(path)).book)


def test_cells_are_read_where_they_are_and_as_they_are_stored(book):
    grid = book.read("Mine")
    assert grid.cells == {
        (2, 2): "Title",
        (4, 3): 7.0,
        (5, 3): "007",
        (6, 3): True,
        (7, 3): 1.23456789,  # Excel hands money over with four decimals
        (8, 3): pytest.approx(90 / 86_400, rel=1e-12),
        (9, 3): 1.75,
        (10, 3): datetime.datetime(2024, 2, 1),
        (11, 3): CellError("#N/A"),
    }
    assert (type(grid.cells[4, 3]), type(grid.cells[6, 3])) == (float, bool)
    assert [grid.number_format((row, 3)).lower() for row in (4, 5, 8)] == ["general", "@", "mm:ss"]
    assert list(grid.merged) == [((2, 2), (2, 4))]
    assert book.read("Hidden").cells == {}
    assert book.sheet_names() == ["Mine", "Hidden"]


@pytest.mark.parametrize("styles", [(), [Style()], [Style(number_format="@")]], ids=["unstyled", "general", "text"])
def test_text_stays_text(book, styles):
    block = Block((1, 1), [[text] for text in TEXTS], styles)
    book.refill(Page("Ours", [block]))
    book.edit("Hidden", [block])
    for sheet in ("Ours", "Hidden"):
        grid = book.read(sheet)
        assert [grid.cells.get((row, 1)) for row in range(1, len(TEXTS) + 1)] == TEXTS
        assert not grid.formulas()


def test_the_model_of_excel_does_convert_text_that_is_written_plainly(path):
    """Or the test above would prove nothing."""
    sheet = Model(path).book.sheets["Hidden"]
    sheet.range("A1:D1").raw_value = [["007", "5%", "=1+1", "1/2"]]
    *numbers, date = sheet.range("A1:D1").value
    assert numbers == [7, 0.05, 2]
    assert isinstance(date, datetime.datetime)


def test_numbers_formulas_and_links_are_written_as_such(book):
    row = [0.1 + 0.2, 3, False, None, Formula("Mine!C4*2", 14.0), Link('Mine!C4 "x"', "Mine", "C4")]
    book.refill(Page("Ours", [Block((2, 2), [row], [Style(number_format="0.00", indent=1, rule="000000")] * 2)]))
    grid = book.read("Ours")
    assert grid.cells == {(2, 2): 0.1 + 0.2, (2, 3): 3, (2, 4): False, (2, 6): 14, (2, 7): 'Mine!C4 "x"'}
    assert grid.formulas()[2, 6] == "=Mine!C4*2"
    assert grid.number_format((2, 3)) == "0.00"


def test_a_smaller_page_leaves_nothing_of_a_larger_one_and_formulas_that_point_at_it_survive(book):
    wide = Block((1, 1), [["Heading"]], [Style()], span=3)
    book.refill(Page("Ours", [wide, Block((2, 1), [[row, "old"] for row in range(30)], shades={3: "EEEEEE"})]))
    book.edit("Mine", [Block((1, 1), [[Formula("Ours!A2", 0.0)]])])
    book.refill(Page("Ours", [Block((1, 1), [["a", "b"], [5, None]])]))
    assert book.read("Ours").cells == {(1, 1): "a", (1, 2): "b", (2, 1): 5}
    assert not book.read("Ours").merged
    assert book.read("Mine").formulas()[1, 1] == "=Ours!A2"
    assert sorted(book.sheet_names()) == ["Hidden", "Mine", "Ours"]


def test_an_edit_touches_its_own_cells_only(book):
    before = book.read("Mine").cells
    book.edit("Mine", [Block((4, 2), [["a", None], ["b"]]), Block((2, 2), [["New title"]])])
    expected = {**before, (4, 2): "a", (5, 2): "b", (2, 2): "New title"}
    del expected[4, 3]
    assert book.read("Mine").cells == expected
    assert book.read("Mine").number_format((5, 3)) == "@"


def test_names_are_added_and_replaced(book):
    book.refill(Page("It's ours", []), hidden=True)
    book.define("lbq_note", '"old"')
    book.define("lbq_note", '"new"')
    book.define("lbq_place", "'It''s ours'!$B$3")
    assert book.names()["lbq_note"] == '"new"'
    assert split_reference(book.names()["lbq_place"]) == ("It's ours", (3, 2))
