"""Upgrading: the copy has all that is new, all that is the planner's, and the same line."""

import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from pyopenvba import ExcelFile

import lbq_xl
from lbq_xl.actions import solving
from lbq_xl.actions.creating import template_path
from lbq_xl.actions.upgrading import WouldAdoptError, upgrade
from lbq_xl.books.file import FileBook
from lbq_xl.books.xlsx.package import Package
from lbq_xl.line.problems import FileError
from lbq_xl.sheets.page import Block, Page
from tests.actions.workbooks import SMALL_LINE, write
from tests.books.planners_workbook import parts_of, planners_workbook
from tests.books.written_files import assert_sound, type_into

FORMAT_1 = Path(__file__).parents[1] / "cases" / "format-1.xlsm"
"""The template as the first release made it."""
OWN_MACRO = 'Public Sub Mine()\r\n    MsgBox "Grüße"\r\nEnd Sub\r\n'


def macros_of(path):
    with ExcelFile(path) as host:
        assert not host.validate()
        return host.vba_modules()


def buttons_of(path, sheet="Start"):
    package = Package(path.read_bytes())
    (drawing,) = package.related(package.sheets()[sheet], "vmlDrawing").values()
    return re.findall(r"!(Lbq\w+)", package.text(drawing))


def cells_of(sheet):
    return {cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None}


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """The first release's template, with macros and a column of the planner's, before and after."""
    old = shutil.copyfile(FORMAT_1, tmp_path_factory.mktemp("upgrade") / "old.xlsm")
    type_into(old, "Tasks", (4, 10), "Foreman")
    with ExcelFile(old) as host:
        host.vba_project().add_module("Planner", OWN_MACRO)
        host.set_module("LbqButtons", host.get_module("LbqButtons") + OWN_MACRO.replace("Mine", "Added"))
        host.save()
    before = old.read_bytes()
    upgrade(old, old.with_stem("new"))
    assert old.read_bytes() == before
    return old, old.with_stem("new")


def test_the_line_and_its_results_stay(upgraded):
    old, new = upgraded
    assert lbq_xl.read(new) == lbq_xl.read(old)
    assert_sound(parts_of(new))
    for path in upgraded:
        with FileBook(path) as book:
            assert solving.check(book).message.endswith("The results are up to date.")


def test_old_cells_keep_their_addresses_and_new_inputs_follow_them(upgraded):
    old, new = map(openpyxl.load_workbook, upgraded)
    del old["OT"]["A2"]  # our own hint, which is renewed
    for sheet in (sheet for sheet in old if sheet.title not in ("Start", "lbq watch")):
        assert cells_of(sheet).items() <= cells_of(new[sheet.title]).items()
    assert [cell.value for cell in new["Tasks"][4][9:]] == [
        *("Foreman", "Time SD", "Equipment", "Choice", "Option", "Task cost")
    ]
    assert new["Tasks"].column_dimensions["K"].hidden
    assert new.sheetnames[9:14] == ["Rules", "Models", "Equipment", "Limits", "Scenarios"]
    assert (new["Scenarios"].print_title_rows, new["Models"]["B4"].value) == ("$4:$4", "Share")
    assert [cell.value for cell in new["Settings"][15][:2]] == ["Repeat checks", "No"]
    lists = {str(check.sqref): check.formula1 for check in new["Settings"].data_validations.dataValidation}
    assert (lists["B15"], lists["B17"]) == ('"Yes,No"', '"Where needed,Anywhere"')


def test_ot_now_invites_and_accepts_a_detection(upgraded):
    book = openpyxl.load_workbook(upgraded[1])
    (marks,), (hiding,) = (book[name].data_validations.dataValidation for name in ("OT", "H"))
    assert "80%" in book["OT"]["A2"].value
    assert (marks.sqref, "AND(C5>=0,C5<=1)" in marks.formula1) == (hiding.sqref, True)
    assert hiding.formula1.startswith("OR(C5=1,")


def test_it_has_todays_buttons_and_macros_and_the_planners_own(upgraded):
    _, new = upgraded
    macros, todays = macros_of(new), macros_of(template_path())
    assert buttons_of(new) == buttons_of(template_path())
    assert all(macros[name] == code for name, code in todays.items() if name.startswith("Lbq"))
    assert OWN_MACRO in macros["Planner"]
    assert "Sub Added()" in macros["FromLbqButtons"]
    assert "LbqSolve" not in macros["FromLbqButtons"]


def test_a_start_sheet_with_the_planners_note_is_kept_beside_the_new_one(tmp_path):
    old = shutil.copyfile(FORMAT_1, tmp_path / "old.xlsm")
    type_into(old, "Start", (18, 2), "Ask Sam")
    upgrade(old, tmp_path / "new.xlsm")
    new = openpyxl.load_workbook(tmp_path / "new.xlsm")
    assert (new["Start"]["B18"].value, new.active.title) == ("Ask Sam", "Start (LBQ)")
    assert new.defined_names["lbq_status"].attr_text.startswith("'Start (LBQ)'!")
    assert buttons_of(tmp_path / "new.xlsm", "Start (LBQ)") == buttons_of(template_path())


def test_a_workbook_of_the_planners_own_making_loses_no_part(tmp_path):
    old, new = planners_workbook(tmp_path / "old.xlsx"), tmp_path / "new.xlsm"
    with FileBook(old) as book:
        for name, rows in SMALL_LINE.items():
            book.refill(Page(name, [Block((1, 1), rows)]))
        book.save()
    upgrade(old, new)
    before, after = parts_of(old), parts_of(new)
    assert_sound(after)
    theirs = [part for part in before if re.search("drawing|charts/|media|table|comment", part)]
    assert [part for part in theirs if after[part] != before[part]] == []
    assert openpyxl.load_workbook(new)["Mine"].print_area == "'Mine'!$A$1:$H$20"
    shapes = [shape for part, data in after.items() if ".vml" in part for shape in re.findall(rb"_x0000_s\d+", data)]
    assert len(shapes) == len(set(shapes))
    assert lbq_xl.read(new) == lbq_xl.read(old)
    assert "LbqButtons" in macros_of(new)


def test_what_would_become_an_input_is_named_and_taken_only_on_request(tmp_path):
    tasks = [["Task", "Time", "Equipment"], ["a", 6, "Press"], ["b", 4], ["c", 7]]
    own = {"Tasks": tasks, "Equipment": [["Equipment", "Cost"], ["Press", 2]], "Tests": [], "OT": []}
    own |= {"Costs": [*SMALL_LINE["Costs"], ["Repeat checks", "Yes"]], "Scenarios": [["Scenario", "Max operators"]]}
    old, new = write(tmp_path / "old.xlsx", **own), tmp_path / "new.xlsm"
    with pytest.raises(WouldAdoptError) as refusal:
        upgrade(old, new)
    places = [place for problem in refusal.value.problems for place in problem.places]
    assert (places, new.exists()) == (["Equipment!A1", "Tasks!C1", "Costs!A4", "Scenarios!B1"], False)
    assert lbq_xl.read(old).equipment_costs == {}

    upgrade(old, new, adopt=True)
    line = lbq_xl.read(new)
    assert (line.equipment_costs, line.tasks[0].equipment, line.repeat_checks) == ({"Press": 2}, ("Press",), True)
    with pytest.raises(FileError, match="exists already"):
        upgrade(old, new, adopt=True)


def test_a_column_that_the_planners_own_limits_sheet_names_would_become_an_input_too(tmp_path):
    tasks = [["Task", "Time", "Space", "Notes"], ["a", 6, 2], ["b", 4, 1], ["c", 7]]
    limits = [["Limit", "Max per station"], ["Space", 2]]
    old, new = write(tmp_path / "old.xlsx", Tasks=tasks, Limits=limits, Tests=[], OT=[]), tmp_path / "new.xlsm"
    with pytest.raises(WouldAdoptError) as refusal:
        upgrade(old, new)
    assert [place for problem in refusal.value.problems for place in problem.places] == ["Limits!A1", "Tasks!C1"]
    upgrade(old, new, adopt=True)
    assert [task.uses for task in lbq_xl.read(new).tasks] == [{"Space": 2}, {"Space": 1}, {}]
