"""Keep this plan. The small line's optimum has a and b at station 1, and c with test V at station 2."""

import pytest

from lbq_xl.actions import solving
from lbq_xl.actions.keeping import keep
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import read_inputs
from lbq_xl.line.model import Plan
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.page import Block
from tests.actions.workbooks import SMALL_LINE, rows_of, tasks_at, write

BEST = Plan({"a": 1, "b": 1, "c": 2}, {"V": 2})


def today(book):
    return read_inputs(book).valid_line.current_plan


def test_the_plan_becomes_todays_line_in_columns_that_were_not_there(tmp_path):
    header, a, b, c = SMALL_LINE["Tasks"]
    with FileBook(write(tmp_path / "a.xlsx", Tasks=[header, a, [], b, c, ["Total", 17]])) as book:
        solving.solve(book)
        keep(book)
        assert (today(book), "Previous stations" in book.sheet_names()) == (BEST, False)
        assert "up to date" in solving.check(book).message
        assert "already" in keep(book)


def test_each_keep_adds_what_it_replaced_to_the_previous_stations(tmp_path):
    header, t, *others = SMALL_LINE["Tests"]
    tests = [[*header, "Current station"], [*t, 1], *others]
    costs = [*SMALL_LINE["Costs"], ["Final test cost", 900], ["Current final test", "Yes"]]
    tasks = [[*row, "Final repair cost" if row[0] == "Task" else 1] for row in tasks_at(1, 2, 3)]
    path = write(tmp_path / "a.xlsx", Tasks=tasks, Tests=tests, Costs=costs)
    with FileBook(path) as book:
        solving.solve(book)
        keep(book)
        assert today(book) == BEST
        book.edit("Costs", [Block((2, 2), [[40.0]])])  # now all fits one station
        solving.solve(book)
        keep(book)
        book.save()
    assert rows_of(path, "Previous stations")[4:] == [
        ["Tasks", "a", 1, 1],
        ["Tasks", "b", 1, 2],
        ["Tasks", "c", 2, 3],
        ["Tests", "T", 1],
        ["Tests", "U"],
        ["Tests", "V", 2],
        ["Settings", "Current final test", "No", "Yes"],
    ]


def test_results_that_are_missing_or_out_of_date_are_refused(tmp_path):
    with FileBook(write(tmp_path / "a.xlsx", Tasks=tasks_at(1, 2, 3))) as book:
        with pytest.raises(InputError, match="no results yet"):
            keep(book)
        solving.solve(book)
        book.edit("Tasks", [Block((2, 2), [[5.0]])])
        with pytest.raises(InputError, match="out of date"):
            keep(book)
        assert today(book).tasks == {"a": 1, "b": 2, "c": 3}
