"""New workbooks: the example, an empty one, and one with a given line."""

import zipfile
from dataclasses import replace

import openpyxl
import pytest

from lbq_xl.actions import solving
from lbq_xl.actions.creating import new_workbook, template_path, write_workbook
from lbq_xl.actions.results import current_pages
from lbq_xl.actions.sharing import share
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import input_grids, read_inputs
from lbq_xl.examples import mixed, paper
from lbq_xl.line.model import Inspection, Line, Rule, Task
from lbq_xl.line.problems import FileError, InputError
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading import read_line, read_scenarios

EVERYTHING = Line(
    tasks=[
        Task("007", 0.1, (), "=1+1", 5e-6, 2, 3, 4, current_station=1),
        Task("1-2", 0.2, ["007"], "[b]Öl 溶接", 0.02, 0, 0, 0, current_station=2),
        Task("OP 10", 0.3, ["007", "1-2"]),
        Task("1,5", 0.3, ["OP 10"]),
        Task("5", 0.3, ["1,5", "007"]),
    ],
    tests=[
        Inspection("1", 0.1, ["007"], ["1-2"], ["5"], {"OP 10": 0.0, "1,5": 2.5}, "Leak", 1, 2, None, 2),
        Inspection("2", 0.1, ["1-2"], repair_cost=0.0),
    ],
    rules=[Rule("apart", ["007", "OP 10"], ["2"]), Rule("stations", ["5"], (), 2, 4), Rule("forbid", (), ["1"])],
    cycle_time=0.6,
    station_cost=9,
    final_test_cost=0.0,
    final_test="never",
    max_stations=5,
    max_defective_ppm=30_000,
    move_cost=0.5,
    max_moves=0,
    current_final_test=True,
    demand=400,
)
PLAIN = Line([Task("1", 3), Task("2", 4, ["1"])], cycle_time=5)


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("new") / "blank.xlsm"
    new_workbook(path, blank=True)
    return path


def test_a_new_workbook_is_the_template(tmp_path):
    new_workbook(tmp_path / "a.xlsm")
    assert (tmp_path / "a.xlsm").read_bytes() == template_path().read_bytes()


def test_the_papers_example_is_solved_and_marked_and_has_its_tests_and_cost_levels(tmp_path):
    new_workbook(tmp_path / "a.xlsm", example="paper")
    with FileBook(tmp_path / "a.xlsm") as book:
        reading, start = read_inputs(book), " ".join(map(str, book.read("Start").cells.values()))
    assert (reading.line, list(reading.problems)) == (paper.LINE, [])
    assert "illustrative data. Solved: " in start
    # Table 4
    assert [test.time for test in reading.line.tests] == [72, 56, 47, 34, 71, 79, 38, 65, 66, 53, 30, 49, 65, 45]
    assert " ".join(",".join(test.checks) for test in reading.line.tests) == (
        "2,3,5 7,9,11 2,3 8,16 13,14,15,17 2,3,4,5 4,6 10,11,12,15 6,12,13 6,7,8 15,17 10,11 5,7,9 15,16,17"
    )
    # Table 3, on a station cost of 523 and the position cost of 300 that task 7 has for T1
    lines = [scenario.reading.line for scenario in read_scenarios(reading)]
    levels = [(line.station_cost, round(line.tests[0].position_costs["7"], 6)) for line in lines]
    assert levels == [(station, position) for station in (156.9, 523, 2092) for position in (30, 300, 1200)]


def test_a_blank_workbook_has_the_macros_and_no_trace_of_the_example(blank):
    with zipfile.ZipFile(blank) as made, zipfile.ZipFile(template_path()) as template:
        assert made.read("xl/vbaProject.bin") == template.read("xl/vbaProject.bin")
        assert not [name for name in made.namelist() if name.endswith(".png")]
        text = b"".join(made.read(name) for name in made.namelist() if name.endswith(".xml")).decode().lower()
    assert [word for word in ("boiler", "espresso", "peak season", "out of date") if word in text] == []


def test_the_empty_charts_of_a_blank_workbook_have_names_for_their_series(blank):
    with FileBook(template_path()) as example_book, FileBook(blank) as book:
        for source in (
            chart.source for page in current_pages(example_book, read_inputs(example_book)) for chart in page.charts
        ):
            (top, left), (bottom, right) = source.first, source.last
            cells = book.read(source.page).cells
            assert all(cells.get((top, column)) for column in range(left + 1, right + 1)), source
            assert not [row for row, _ in cells if top < row <= bottom], source


def test_a_blank_workbook_has_no_results_until_it_is_filled_in_and_solved(blank, tmp_path):
    with FileBook(blank) as book:
        book.edit("Tasks", [Block((5, 1), [["a", None, 3.0], ["b", None, 4.0, "a"]])])
        book.edit("Costs", [Block((5, 2), [[5.0]])])
        assert solving.check(book).message == "No errors in 2 tasks and 0 tests."
        with pytest.raises(InputError, match="no results yet"):
            share(book, tmp_path / "report.xlsx")
        sheets = book.sheet_names()
        assert solving.solve(book).outcome.plan.tasks == {"a": 1, "b": 2}  # 3 + 4 is more than 5
        assert book.sheet_names() == sheets


@pytest.mark.parametrize(
    "line",
    [EVERYTHING, PLAIN, mixed.EXAMPLE.line, Line(PLAIN.tasks, goal="shortest cycle", max_stations=2)],
    ids=["everything", "plain", "example", "no cycle time"],
)
def test_a_line_reads_back_as_it_was_written(line, tmp_path):
    write_workbook(tmp_path / "a.xlsm", line)
    with FileBook(tmp_path / "a.xlsm") as book:
        reading = read_line(input_grids(book))
    assert reading.line == line, reading.problems


def test_a_line_that_still_lacks_something_is_written_for_the_planner_to_complete(tmp_path):
    write_workbook(tmp_path / "a.xlsm", replace(PLAIN, cycle_time=float("inf")))
    with FileBook(tmp_path / "a.xlsm") as book:
        (problem,) = read_line(input_grids(book)).problems
    assert problem.places == ("Costs!B5",)


@pytest.mark.parametrize("is_blank", [False, True])
def test_a_file_is_never_overwritten(tmp_path, is_blank):
    (tmp_path / "a.xlsm").write_bytes(b"a month of work")
    with pytest.raises(FileError, match="exists already"):
        new_workbook(tmp_path / "a.xlsm", blank=is_blank)
    assert (tmp_path / "a.xlsm").read_bytes() == b"a month of work"


def test_a_name_under_which_excel_would_refuse_the_macros_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"Try line\.xlsm"):
        new_workbook(tmp_path / "line.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_row_is_as_tall_as_its_wrapped_text(tmp_path):
    words = "Fit the four rubber feet. " * 4  # 104 characters in a column of 36: three lines of 13 points at least
    write_workbook(tmp_path / "line.xlsm", Line([Task("a", 1, description=words), Task("b", 1, description="Fit")], 2))
    rows = openpyxl.load_workbook(tmp_path / "line.xlsm")["Tasks"].row_dimensions
    assert rows[5].height >= 3 * 13
    assert rows[6].height is None
