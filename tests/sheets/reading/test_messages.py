"""What is ambiguous or wrong gets one message, with its cell and its cause."""

import datetime

import pytest

from lbq_xl.line.problems import Problem, Ref
from lbq_xl.sheets.grid import CellError, Uncalculated
from lbq_xl.sheets.reading import read_line
from tests.sheets.reading.typed_sheets import Shown, clock, grid, grids, plain, read, remarks, sheets

APRIL = datetime.datetime(2026, 4, 5)


@pytest.mark.parametrize(
    ("place", "typed", "cause"),
    [
        ("Tasks!D5", 2.3, "turns a list such as 2,3 into a decimal"),
        ("Tasks!D5", APRIL, "into a date"),
        ("Tasks!D5", "1-3", "a range or a list"),
        ("Tasks!D5", "2, 31", "Did you mean 3?"),
        ("Tasks!D5", CellError("#REF!"), "#REF!"),
        ("Tasks!G3", "1,234", "decimals (1.234) or thousands (1234)"),
        ("Tasks!G3", "1.234 €", "ambiguous"),
        ("Tasks!G3", "12%", "not an amount of money"),
        ("Tasks!G3", "5k", "not an amount of money"),
        ("Tasks!G3", "(510)", "negative"),
        ("Tasks!E3", 5, "above 1"),
        ("Tasks!E3", "120%", "above 1"),
        ("Tasks!E3", "<1%", "not a number"),
        ("Tasks!C3", CellError("#N/A"), "#N/A"),
        ("Tasks!C3", Uncalculated(), "saved without its value"),
        ("Tasks!C3", clock(35), "clock times are mixed with plain numbers"),
        ("Tasks!C3", "0:35", "clock times are mixed with plain numbers"),
        ("Tasks!C3", "2 min", "has no unit"),
        ("Tasks!C3", APRIL, "into dates"),
        ("Tasks!C3", -5, "negative"),
        ("Tasks!C3", "30-40", "not a number"),
        ("Tasks!C3", "3½", "not a number"),
        ("Tasks!C3", True, "not a number"),
        ("Tasks!C3", None, "has no time"),
        ("Tasks!G3", None, "shipping a defect would be free"),
        ("Tasks!F3", "-", "a repair after the final test would be free"),
        ("Tasks!D1", "Predecesors", "Did you mean Predecessors?"),
        ("Tasks!D1", "Preceded by", "Head it Predecessors"),
        ("Tests!D2", None, "testing would be free"),
        ("Tests!E2", None, "a repair would be free"),
        ("Tests!C3", "T1", "not a task"),
        ("OT!B2", "maybe", "not a mark"),
        ("OT!B2", 2, "not a mark"),
        ("OT!B2", CellError("#N/A"), "#N/A"),
        ("H!B1", "T11", "Did you mean T1?"),
        ("H!A5", 44, "is not a task"),
        ("H!A5", None, "marks but no label"),
        ("CP!B4", -40, "negative"),
        ("Costs!B2", None, "no cycle time"),
        ("Costs!B2", 0, "above 0"),
        ("Costs!B3", None, "Station cost is blank"),
        ("Costs!A4", "Final tst cost", "Did you mean Final test cost?"),
    ],
)
def test_one_mistake_gets_one_error_at_its_cell(place, typed, cause):
    book = sheets({place: typed})
    (error,) = remarks(book)
    assert error.startswith(place)
    assert cause in error
    assert read(book).line is None


@pytest.mark.parametrize(
    ("book", "start", "cause"),
    [
        (sheets({"CP!B4": None}), "PR!B4", "no position cost"),
        (plain([1, 5], [2, 5], [1, 5]), "Tasks!A4, Tasks!A2", "listed twice"),
        (plain([1, 5, 3], [2, 5, 1], [3, 5, 2]), "Tasks!C2, Tasks!C3, Tasks!C4", "1 -> 2 -> 3 -> 1"),
        (plain([1, 5, 1]), "Tasks!C2", "1 -> 1"),
        (plain([1, 5], [None, 7], [3, 5]), "Tasks!A3", "no ID"),
        (plain([1, 5], [2, 5], [None, 7]), "Tasks!A4", "no ID"),
        (plain([APRIL, 5]), "Tasks!A2", "into a date"),
        (plain([1, 5], [100, 5], [3, 5, Shown(1100, "#,##0")]), "Tasks!C4", "thousands separators"),
        (plain([1, 5], [10, 5], [3, 5, 1.1]), "Tasks!C4", "1,10"),
        (plain([1, clock(5400)], cycle_time=clock(90)), "Tasks!B2", "hides the hours"),
        (plain([1, clock(5400, "h:mm")], cycle_time=clock(100)), "Tasks!B2", "type 0:01:30"),
        (plain([1, 5, 6], header=("Task", "Time", "Time")), "Tasks!B1, Tasks!C1", "2 columns are headed Time"),
        (plain([1, 5], header=("Task", "Length")), "Tasks!A1", "no column headed Time"),
        (plain([1, 5], [2, 5], [3, 5, 1, 2]), "Tasks!C1, Tasks!D1", "in one cell"),
        (plain([1, 5], header=("Task", "Time", "Predecessors", "Predecessor 2")), "Tasks!D1", "in one cell"),
        (plain(), "Tasks!A1", "no tasks"),
        ({"Tasks": [["Task", "Time"], [1, 5]]}, "Costs", "no cycle time"),
        (sheets(Tasks=None), "The workbook has no sheet called Tasks", "lbq import"),
        (sheets({"Costs!A5": "Cycle time", "Costs!B5": 80}), "Costs!B2, Costs!B5", "given 2 times"),
        (plain(*([task, 1] for task in range(5001))), "Tasks!A5002", "the limit is 5,000"),
        (sheets(Tests=[["Test", "Time"], *([test, 1] for test in range(5001))]), "Tests!A5002", "the limit is 5,000"),
    ],
)
def test_a_mistake_among_cells_names_them_all(book, start, cause):
    (error,) = remarks(book)
    assert error.startswith(start)
    assert cause in error


def test_a_matrix_that_fits_both_ways_asks_for_its_corner():
    book = plain([1, 5], [2, 5]) | {"Tests": [["Test", "Time", "Test cost"], [1, 5, 0], [2, 5, 0]]}
    book["Costs"].append(["Station cost", 1])
    (error,) = remarks(book | {"OT": [[None, 1, 2], [1, None, 1], [2]]})
    assert error.startswith("OT!A1")
    assert "Task \\ Test" in error


def test_a_time_merged_over_rows_is_ambiguous():
    book = plain([1, 40], [2, None])
    reading = read_line(grids(book) | {"Tasks": grid("Tasks", book["Tasks"], merged=[((2, 2), (3, 2))])})
    assert [problem.places for problem in reading.problems] == [("Tasks!B2",)]


def test_all_problems_come_at_once_in_the_order_of_the_sheets():
    mistakes = {"Tasks!D3": 9, "Tasks!C4": "soon", "Tasks!E5": 4, "Tests!B2": -1, "OT!B2": "?", "Costs!B3": "cheap"}
    assert [error.split(":")[0] for error in remarks(sheets(mistakes))] == list(mistakes)


@pytest.mark.parametrize(
    ("cells", "start", "cause"),
    [
        ({"OT!C5": None}, "Tests!A3", "checks no task"),
        ({"H!B2": 1}, "H!B2", "can never run"),
        ({"Tests!B2": 91}, "Tests!B2", "can never run"),
        ({"CP!C2": 12}, "CP!C2", "PR has no mark"),
        ({"OT!A6": 9}, "OT!A6", "is not a task"),
        ({"Tasks!E2": 1}, "Tasks!E2", "every unit is defective"),
        ({"Tasks!E2": None}, "Tasks!E2", "no defects are counted"),
        ({"Tasks!G2": "510 €", "Tasks!G4": "$570"}, "Tasks!G2, Tasks!G4", "one currency"),
        ({"Settings!A1": "Colour", "Settings!B1": "red"}, "Settings!A1", "not a setting"),
    ],
)
def test_what_is_legal_but_suspect_gets_a_warning(cells, start, cause):
    (warning,) = remarks(sheets(cells), warnings=True)
    assert warning.startswith(start)
    assert cause in warning
    assert read(sheets(cells)).line is not None


@pytest.mark.parametrize(
    ("ref", "place"),
    [
        (Ref("task", "time", 2), "Tasks!C4"),
        (Ref("test", "hidden_by", 0, "4"), "H!B5"),
        (Ref("line", "cycle_time"), "Costs!B2"),
        (Ref("rule", "tasks", 0), "Rules!B3"),
    ],
)
def test_a_solvers_problem_is_traced_to_its_cell(ref, place):
    reading = read(sheets(Rules=[["Rule", "Tasks"], [], ["Apart", "1 2"]]))
    assert reading.locate(Problem("no plan.", (ref,))).places == (place,)
