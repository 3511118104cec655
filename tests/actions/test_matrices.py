"""Update matrices on whole workbooks."""

import openpyxl
import pytest

from lbq_xl.actions.creating import new_workbook, template_path
from lbq_xl.actions.matrices import update_matrices
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import input_grids
from lbq_xl.examples.appliance import EXAMPLE
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading import read_line


@pytest.fixture
def example():
    with FileBook(template_path()) as book:
        yield book


def rows_of(book, sheet, rows):
    cells = book.read(sheet).cells
    return [[cells.get((row, column)) for column in range(1, 10)] for row in rows]


def test_the_example_matches_already(example):
    assert update_matrices(example) == "The matrices already match 18 tasks and 14 tests."


def test_sorting_the_lists_moves_the_marks_and_outdates_nothing(example):
    for sheet, last in (("Tasks", 22), ("Tests", 18)):
        example.edit(sheet, [Block((5, 1), rows_of(example, sheet, range(last, 4, -1)))])
    assert update_matrices(example) == "The matrices now match 18 tasks and 14 tests."
    cells = example.read("CP").cells
    assert (cells[5, 1], cells[4, 3], cells[3, 3]) == ("18", "T14", "High-voltage insulation test")
    line = read_line(input_grids(example)).line
    for test in EXAMPLE.line.tests:
        read = line.test_by_id[test.id]
        assert (set(read.checks), set(read.hidden_by)) == (set(test.checks), set(test.hidden_by))
        assert read.position_costs == test.position_costs
    assert (3, 1) not in example.read("Summary").cells


def test_it_says_what_it_added_and_flagged_even_while_other_inputs_are_wrong(example):
    example.edit("Tasks", [Block((23, 1), [["19", "Pack", "soon"]])])
    example.edit("Tests", [Block((5, 1), [["T15"]])])
    message = update_matrices(example)
    assert "Added task 19, and test T15." in message
    assert '"Not on ...": test T1.' in message
    cells = example.read("OT").cells
    assert (cells[23, 1], cells[23, 2], cells[4, 3], cells[4, 17]) == ("19", "Pack", "T15", "T1")
    assert {cells[row, 1] for row, column in cells if column == 17 and row > 4} == {"2", "3", "5"}
    assert cells[3, 17] == "Not on Tests: Boiler test at pump pressure"


def test_an_empty_workbook_asks_for_tasks(tmp_path):
    new_workbook(tmp_path / "a.xlsm", blank=True)
    with FileBook(tmp_path / "a.xlsm") as book, pytest.raises(InputError, match="no tasks yet"):
        update_matrices(book)


def test_a_blank_workbook_gets_its_ids_first_without_tests_and_then_with(tmp_path):
    new_workbook(tmp_path / "a.xlsm", blank=True)
    with FileBook(tmp_path / "a.xlsm") as book:
        book.edit("Tasks", [Block((5, 1), [["1", "Frame", 3.0, None, 0.1, None, None, 9.0], ["2", None, 4.0]])])
        book.edit("Costs", [Block((5, 2), [[5.0], [1.0]])])
        assert update_matrices(book) == "The matrices now match 2 tasks and 0 tests. Added tasks 1 and 2."
        assert not read_line(input_grids(book)).problems
        book.edit("Tests", [Block((5, 1), [["2", "Leak", 1.0, None, 1.0, None, 2.0]])])
        assert update_matrices(book).endswith("Added test 2.")
        book.edit("OT", [Block((5, 3), [["x"]])])
        assert read_line(input_grids(book)).line.test_by_id["2"].checks == ("1",)


def test_missing_matrices_are_made_and_an_unclear_one_is_named(tmp_path):
    workbook = openpyxl.Workbook()
    sheets = {
        "Tasks": [["Task", "Time"], [1, 5], [2, 6]],
        "Tests": [["Test", "Time"], [1, 5], [2, 6]],
        "OT": [[None, 1, 2], [1, 1], [2]],
        "h ": [],
    }
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(tmp_path / "a.xlsx")
    with FileBook(tmp_path / "a.xlsx") as book:
        before = book.read("OT").cells
        message = update_matrices(book)
        assert "Set up H, PR and CP." in message
        assert "Left OT alone" in message
        assert book.read("OT").cells == before
        assert rows_of(book, "h ", [4])[0][:4] == ["Task \\ Test", "Description", "1", "2"]
        assert "H" not in book.sheet_names()
