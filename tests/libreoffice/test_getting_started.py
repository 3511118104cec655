"""Import and the workbooks of the first release, from the macro to the result."""

from pathlib import Path

import openpyxl

from tests.actions import workbooks

CASES = Path(__file__).parents[1] / "cases"
# Nothing shows which column has the times. By "New", 6 + 4 and 7 + 3 fill two stations.
TASK_LIST = "Task,Description,Old,New\nw,Öl,6,6\nx,Frame,5,4\ny,Door,8,7\nz,Pack,6,3\n"


def test_a_planner_gets_from_a_csv_to_station_sheets_with_buttons_alone(document, office, tmp_path):
    source = tmp_path / "Öfen's 100% 工程.csv"
    source.write_text(TASK_LIST, "utf-8")
    document.answer_dialogs(source)
    document.press("Import")
    assert document.status.startswith("Nothing was imported yet. See the sheet Import")
    assert document.uno.CurrentController.ActiveSheet.Name == "Import"
    assert "w Öl 6 6" in document.text("Import")
    assert "--" not in document.text("Import")

    time = document.cell("Import", "Time", right=1)
    offered = document.sheet("Import").getCellRangeByName(time.Validation.getFormula1()).DataArray
    (time.String,) = [choice for (choice,) in offered if "New" in choice]
    document.cell("Import", "Cycle time", right=1).String = "10"
    document.cell("Import", "In the order listed", right=1).String = "Yes"
    source.with_name("Öfen's 100% 工程.xlsm").write_text("the planner's own", "utf-8")
    document.press("Import")
    assert document.status.startswith("Made Öfen's 100% 工程 2.xlsm from")

    with office.closing(office.find(tmp_path / "Öfen's 100% 工程 2.xlsm")) as made:
        assert made.status.startswith("Took 4 tasks and 3 precedence links")
        assert made.cell("Import", "In the order listed", right=1).String == "Yes"
        made.connect_add_in()
        made.search("Solve")
        assert "with 2 stations" in made.status
        sheets = made.text("Station sheets")
        assert sheets.index("Öl") < sheets.index("Frame") < sheets.index("Station 2") < sheets.index("Door")


def test_import_upgrades_a_workbook_of_the_first_release_and_asks_before_it_adopts(document, office, tmp_path):
    old = openpyxl.load_workbook(CASES / "format-1-small.xlsm", keep_vba=True)
    old.create_sheet("Equipment").append(["Equipment", "Cost"])
    old.save(tmp_path / "old.xlsm")
    document.answer_dialogs(tmp_path / "old.xlsm")
    document.press("Import")
    assert "would become an input" in document.text("Import")
    assert "--" not in document.text("Import")
    document.cell("Import", "Take them as inputs", right=1).String = "Yes"
    document.press("Import")

    with office.closing(office.find(tmp_path / "old upgraded.xlsm")) as made:
        assert made.status.startswith("Upgraded to format 2.")
        made.connect_add_in()
        made.press("New workbook")
        with office.closing(office.find(tmp_path / "My line.xlsm")) as blank:
            assert blank.status == "Fill in Tasks and Costs, then press Solve."


def test_a_workbook_of_the_first_release_works_with_its_old_macros(shipped, tmp_path):
    """Those do not spare other Excels themselves, so here `press` shows that Python does."""
    with shipped(source=CASES / "format-1-small.xlsm") as document:
        assert not document.uno.BasicLibraries.getByName("VBAProject").hasByName("LbqBulk")
        document.connect_add_in()
        assert document.status.startswith("Today's line costs 88.00")
        document.search("Solve")
        assert document.status.startswith("Solved: 65.00")
        assert "Excel would not" not in document.status
        assert [[10, 7], [0, 3], [10, 10]] in document.charts("Summary").values()
        document.press("Share")
        assert "65 2 10" in workbooks.text_of(tmp_path / "line report.xlsx", "Summary")
