"""The shipped workbook's buttons, pressed in LibreOffice. test_trial.py presses every one, beside its command.

The macro that a button is bound to runs as shipped, but for its one call into the xlwings add-in. Python then reaches
the open document through the Windows engine of xlwings. Expected figures are worked out in tests/actions/workbooks.py.
"""

import re
import shutil

import pytest

from lbq_xl.actions import solving
from lbq_xl.actions.creating import template_path
from lbq_xl.books.file import FileBook
from lbq_xl.sheets.layout import LINE_SHEETS
from lbq_xl.sheets.page import Block
from tests.actions.workbooks import SMALL_LINE, hard_line, text_of
from tests.libreoffice.session import ADD_IN_CALL, wait_for

CORNER = "Task \\ Test"
RESULT_SHEETS = ("Assignments", "Stations", "Inspections", "Cost breakdown")


def type_line(document, sheets):
    """Over the example, as a planner would."""
    headers = {"Tasks": "Task", "Tests": "Test", "OT": CORNER, "Costs": "Name", "Scenarios": "Scenario"}
    for name, rows in sheets.items():
        document.paste(name, headers[name], rows)
    for name in ("H", "PR", "CP"):
        document.paste(name, CORNER, [[CORNER]])
    document.paste("Rules", "Rule", [["Rule", "Tasks", "Tests", "From station", "To station"]])
    document.cell("Settings", "Repeat checks", right=1).String = "No"


def below(document, sheet, label):
    where = document.cell(sheet, label).CellAddress
    return document.sheet(sheet).getCellByPosition(where.Column, where.Row + 1).Value


def notices(document):
    return ["OUT OF DATE" in document.text(sheet) for sheet in ("Start", "Summary")]


def test_solve_puts_the_cheapest_plan_into_the_open_workbook_and_share_sends_it(shipped, tmp_path):
    with shipped("Linie für Öfen=工程.xlsm") as document:
        document.connect_add_in()
        assert notices(document) == [False, False]
        type_line(document, SMALL_LINE)
        assert notices(document) == [True, True]

        document.search("Solve")
        assert document.status.startswith("Solved: 65.00 per unit, with 2 stations and 1 test.")
        assert below(document, "Summary", "Cost per unit") == pytest.approx(65)
        placed = [(row[0], row[3]) for row in document.rows("Assignments") if isinstance(row[0], float)]
        assert placed == [(1, "a"), (1, "b"), (2, "c"), (2, "V")]
        for sheet in ("Summary", "Stations"):
            assert [[10, 7], [0, 3], [10, 10]] in document.charts(sheet).values()
        assert len(document.charts("Summary")) == 2
        assert [shape.Name for shape in document.shapes("Line")] == ["LBQ Picture"]
        assert notices(document) == [False, False]

        document.press("Share")
        assert document.status == "Saved the report as Linie für Öfen=工程 report.xlsx. It is beside this workbook."
        assert "65 2 10" in text_of(tmp_path / "Linie für Öfen=工程 report.xlsx", "Summary")

        document.cell("Costs", "Station cost", right=1).Value = 21
        assert notices(document) == [True, True]
        document.press("Share")
        assert document.status.startswith("Nothing was shared. The results are out of date")


def test_the_button_and_the_command_give_the_same_sheets_even_after_some_were_deleted(document, tmp_path):
    cost = document.cell("Costs", "Station cost", right=1)
    cost.Value = 100
    for name in ("Summary", "Stations"):
        document.uno.Sheets.removeByName(name)
    document.search("Solve")

    with FileBook(shutil.copy(template_path(), tmp_path / "file.xlsm")) as file:
        file.edit("Costs", [Block((cost.CellAddress.Row + 1, cost.CellAddress.Column + 1), [[100]])])
        done = solving.solve(file)
        assert document.status == done.message
        for name in RESULT_SHEETS:
            rows = enumerate(document.rows(name), 1)
            live = {(r, c): value for r, row in rows for c, value in enumerate(row, 1) if value != ""}
            assert live == file.read(name).cells
    loads = [list(done.outcome.station_loads[column]) for column in ("task_time", "test_time")]
    for sheet in ("Summary", "Stations"):
        assert loads in [series[:2] for series in document.charts(sheet).values()]


def test_check_lists_a_mistake_and_update_matrices_makes_room_for_a_new_task(document):
    type_line(document, SMALL_LINE | {"Tasks": [*SMALL_LINE["Tasks"], ["007", 1, "z"]]})
    inputs, results = document.rows("Tasks"), document.rows("Assignments")
    document.press("Check")
    assert document.status.startswith("1 problem, listed on the Checks sheet. Tasks!C8")
    assert re.search(r"Error Tasks!C8 Task 007 .*z", document.text("Checks"))
    assert (document.rows("Tasks"), document.rows("Assignments")) == (inputs, results)

    document.press("Update matrices")
    assert document.status.startswith("The matrices now match 4 tasks and 3 tests.")
    rows = {row[0]: row for row in document.rows("OT")}
    assert "007" in rows
    assert [rows[task][rows[CORNER].index(test)] for task, test in ("aT", "bU", "cV", "aU")] == [1, 1, 1, ""]


def start_long_search(document):
    type_line(document, hard_line())
    document.cell("Settings", "Time limit", right=1).Value = 600
    document.press("Solve")
    wait_for(lambda: re.match(r"Solving: best cost .*gap .* of 600 s", document.status), "progress")


def test_a_long_search_leaves_the_workbook_free_runs_once_and_stops_even_after_save_as(document, shipped):
    office = document.office
    start_long_search(document)
    (worker,) = office.workers()
    document.press("Solve")
    wait_for(lambda: office.workers() == [worker], "the second click to come to nothing")
    document.press("Check")
    assert "still running" in (office.folder / "alert.txt").read_text("utf-8")

    document.save_as("renamed.xlsm")
    with shipped("other.xlsm") as other:
        before = other.status, other.rows("Assignments")
        document.press("Stop")
        other.activate()
        office.finish()
        assert (other.status, other.rows("Assignments")) == before
    assert document.status.startswith("Stopped: ")
    assert sum(row[2] == "Task" for row in document.rows("Assignments")) == 120


def test_the_worker_ends_when_its_workbook_is_closed(document):
    start_long_search(document)
    document.close()
    document.office.finish()
    logs = [log.read_text("utf-8") for log in document.office.folder.glob("lbq-xl-*.log")]
    assert any("No results were written. " in log for log in logs)


def test_a_missing_add_in_is_told_from_other_failures(shipped):
    with shipped() as document:
        document.show_messages_as_status()
        document.click("Solve")
        assert document.status.startswith("Excel is not connected to lbq-xl on this computer yet.")
        cell = document.sheet("Start").getCellRangeByName("H1")
        cell.Formula = "=LBQ_DEFECT_RATE(0.1)"
        assert cell.String == "The LBQ worksheet functions need Excel for Windows."

        document.replace_vba('Workbooks("xlwings.xlam")', 'Workbooks("line.xlsm")')  # now it is there
        document.replace_vba(ADD_IN_CALL, 'Err.Raise 53, , "File not found: xlwings64.dll"')
        document.click("Solve")
        assert document.status == "Excel could not run lbq-xl. Error 53: File not found: xlwings64.dll"
        document.replace_vba('53, , "File not found: xlwings64.dll"', '70, , "Permission denied"')
        document.click("Solve")
        assert re.search("Defender.*child processes.*command line still works.*Error 70", document.status)


def test_the_cost_of_a_plan_sends_every_input_sheet_along(document):
    document.replace_vba("Private Function InputCells", "Public Function InputCells", "LbqFunctions")
    document.replace_vba(".Value2", ".Value", "LbqFunctions")  # which older versions of LibreOffice lack
    document.cell("Costs", "Station cost", right=1).Value = 4321
    sent = {name: cells for name, _, cells in document.office.application.Run("'line.xlsm'!InputCells")}
    assert set(sent) == set(LINE_SHEETS)
    assert ("Station cost", 4321) in [row[:2] for row in sent["Costs"]]
