import re

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from lbq_xl.actions.creating import write_workbook
from lbq_xl.actions.reporting import reported_inputs
from lbq_xl.actions.results import publish_frontier, publish_plan
from lbq_xl.actions.scenarios import sweep
from lbq_xl.actions.sharing import share
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import input_grids
from lbq_xl.line.model import Line, Plan, Task
from lbq_xl.line.problems import FileError, InputError, Problem
from lbq_xl.line.results import Comparison, Frontier
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading import read_line
from lbq_xl.version import VERSION
from tests.books.planners_workbook import parts_of, planners_workbook
from tests.sheets.report.plans import long_line, solved

# Not the cheapest, which has one station, so a report that shows it was not solved anew. It costs 2 * 10 + 0.1 * 50.
KEPT_PLAN = Plan({"a": 1, "007": 2})


@pytest.fixture
def unsolved(tmp_path):
    path = tmp_path / "secret-folder" / "line.xlsx"
    path.parent.mkdir()
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"author": "secret author"})
        tasks = book.add_worksheet("Tasks")
        tasks.write_row("A1", ["Task", "Description", "Time", "Defect rate", "External failure cost", "secret column"])
        tasks.write_row("A2", ["a", "Fit", None, 0.1, 50, "secret remark"])
        tasks.write_formula("C2", "=secret!A1", None, 6)
        tasks.write_row("A3", ["007", None, 3])
        tasks.write_string("B3", "=Close")
        tasks.write_comment("A2", "secret comment")
        costs = book.add_worksheet("Costs")
        costs.write_column("A1", ["Name", "Cycle time", "Station cost"])
        costs.write_column("B1", ["Value", 10])
        costs.write("B3", 10, book.add_format({"num_format": '#,##0.00 "kr"'}))
        scenarios = book.add_worksheet("Scenarios")
        scenarios.write_row("A1", ["Scenario", "secret remark", "Cycle time", "Station cost"])
        scenarios.write_row("A2", ["Dear", "secret deal", None, 30])
        book.add_worksheet("secret").write("A1", 6)
    return path


def publish_kept_plan(path, plan=KEPT_PLAN, *, compared=False):
    with FileBook(path) as book, reported_inputs(book) as inputs:
        result = solved(inputs.line, plan, gap=0.4)
        publish_plan(book, inputs, result, Comparison(result, result, result) if compared else None)
        book.save()


@pytest.fixture
def path(unsolved):
    publish_kept_plan(unsolved)
    return unsolved


def shared(path, name="report.xlsx"):
    with FileBook(path) as book:
        share(book, path.with_name(name))
    return path.with_name(name)


def test_long_ids_descriptions_and_lists_among_the_inputs_are_not_cut_off(tmp_path):
    names = [f"Sub-assembly of the left door {number}" for number in range(2)]
    tasks = [Task(names[0], 1), Task(names[1], 1, description="Torque all bolts " * 6), Task("z", 1, names)]
    write_workbook(tmp_path / "line.xlsm", Line(tasks, 10))
    publish_kept_plan(tmp_path / "line.xlsm", Plan({task.id: 1 for task in tasks}))
    sheet = openpyxl.load_workbook(shared(tmp_path / "line.xlsm"))["Tasks"]
    for name in ("A5", "B6", "D7"):
        assert sheet[name].alignment.wrap_text
        assert sheet.row_dimensions[sheet[name].row].height > 25  # two lines or more


def test_the_report_shows_the_kept_plan_its_charts_and_its_inputs_as_values(path):
    report = shared(path)
    book = openpyxl.load_workbook(report)
    assert book.sheetnames[:6] == ["Summary", "Assignments", "Stations", "Inspections", "Cost breakdown", "Line"]
    assert (book["Summary"]["A8"].value, book["Summary"]["B8"].value) == (approx(25), 2)
    assert "kr" in book["Summary"]["A8"].number_format
    assert [[cell.value for cell in book["Tasks"][row][:3]] for row in (5, 6)] == [
        ["a", "Fit", 6],
        ["007", "=Close", 3],
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert sum(name.startswith("xl/charts/chart") for name in parts_of(report)) == 5


def test_the_report_says_when_and_by_which_version_it_was_solved(path):
    note = openpyxl.load_workbook(shared(path))["Summary"]["A2"].value
    assert note == openpyxl.load_workbook(path)["Summary"]["A2"].value
    assert re.search(rf"Solved on \d+ \w+ \d{{4}} at \d\d:\d\d with lbq-xl {VERSION}", note)


def test_nothing_private_comes_along(path):
    report = shared(path)
    assert [name for name, content in parts_of(report).items() if b"secret" in content] == []
    assert {sheet.sheet_state for sheet in openpyxl.load_workbook(report)} == {"visible"}


def test_a_current_comparison_is_in_the_report(unsolved):
    publish_kept_plan(unsolved, compared=True)
    assert "Comparison" in openpyxl.load_workbook(shared(unsolved)).sheetnames


def test_a_large_matrix_is_in_the_report_but_not_in_its_print(tmp_path):
    line, plan = long_line(240)  # with 80 tests
    write_workbook(tmp_path / "long.xlsm", line)
    publish_kept_plan(tmp_path / "long.xlsm", plan)
    report = openpyxl.load_workbook(shared(tmp_path / "long.xlsm"))
    assert sum(cell == 1 for row in report["OT"].values for cell in row) == 2 * 80
    assert (report["OT"].print_area, report["Tasks"].print_area) == ("'OT'!$A$1:$F$3", "")


def test_missing_results_are_refused(unsolved):
    with pytest.raises(InputError, match="no results"):
        shared(unsolved)


def test_results_that_are_out_of_date_are_refused(path):
    with FileBook(path) as book:
        book.edit("Costs", [Block((3, 2), [[11.0]])])
        book.save()
    with pytest.raises(InputError, match="out of date"):
        shared(path)
    assert not path.with_name("report.xlsx").exists()


def test_an_earlier_report_is_replaced_but_no_other_file(path):
    shared(path)
    shared(path)
    path.with_name("other.xlsx").write_bytes(path.read_bytes())
    planners_workbook(path.with_name("budget.xlsx"))
    publish_kept_plan(shared(path, "worked on.xlsx"))
    for name in (path.name, "other.xlsx", "budget.xlsx", "worked on.xlsx"):
        before = path.with_name(name).read_bytes()
        with pytest.raises(FileError, match="another name"):
            shared(path, name)
        assert path.with_name(name).read_bytes() == before


def test_the_inputs_in_the_report_read_as_the_same_line(path):
    with FileBook(path) as book, FileBook(shared(path)) as report:
        assert read_line(input_grids(report)).line == read_line(input_grids(book)).line


def test_scenario_results_come_with_what_each_scenario_changed(path):
    assert "Scenarios" not in openpyxl.load_workbook(shared(path)).sheetnames
    with FileBook(path) as book:
        sweep(book, processes=1)
        book.save()
    report = shared(path)
    rows = openpyxl.load_workbook(report)["Scenarios"].iter_rows(min_row=4, values_only=True)
    assert list(rows) == [("Scenario", "Station cost"), ("Dear", 30)]
    assert [name for name, content in parts_of(report).items() if b"secret" in content] == []


def test_a_report_must_be_an_xlsx_file(path):
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        shared(path, "report.xlsm")


def test_a_failed_scenario_cites_its_cell_in_the_workbook_but_not_in_the_report(path):
    with FileBook(path) as book:
        book.edit("Scenarios", [Block((3, 1), [["Wrong", None, None, "a lot"]])])
        sweep(book, processes=1)
        book.save()
    own, copied = (openpyxl.load_workbook(file)["Scenario results"]["I6"].value for file in (path, shared(path)))
    assert own.casefold() == f"Scenarios!D3: {copied}".casefold()


def publish_kept_frontier(path):
    with FileBook(path) as book, reported_inputs(book) as inputs:
        publish_frontier(book, inputs, Frontier((solved(inputs.line, Plan({"a": 1, "007": 1})),), is_complete=True))
        book.save()


def test_a_frontier_is_in_the_report_and_leaves_a_current_plan_alone(path):
    publish_kept_frontier(path)
    report = openpyxl.load_workbook(shared(path))
    assert (report["Frontier"]["B5"].value, report["Summary"]["A8"].value) == approx((15, 25))


def test_a_frontier_goes_out_of_date_even_if_nothing_was_solved_before(unsolved):
    publish_kept_frontier(unsolved)
    assert "Summary" in openpyxl.load_workbook(unsolved)["Frontier"]["A3"].value  # a formula that follows its notice
    with FileBook(unsolved) as book:
        book.edit("Costs", [Block((3, 2), [[11.0]])])
        book.save()
    publish_kept_plan(unsolved)
    assert openpyxl.load_workbook(unsolved)["Frontier"]["A3"].value.startswith("OUT OF DATE")
    assert "Frontier" not in openpyxl.load_workbook(shared(unsolved)).sheetnames


def test_the_warnings_of_a_solve_are_in_the_report(unsolved):
    with FileBook(unsolved) as book, reported_inputs(book) as inputs:
        problems = (Problem("a worker ran out of memory.", is_warning=True),)
        publish_plan(book, inputs, solved(inputs.line, KEPT_PLAN, problems=problems))
        book.save()
    assert "worker ran out of memory" in openpyxl.load_workbook(shared(unsolved))["Summary"]["A6"].value
