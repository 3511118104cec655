"""The out-of-date notice, as LibreOffice works it out after an edit, and as a saved file shows it."""

import datetime
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from lbq_xl.actions.creating import template_path
from lbq_xl.books import freshness
from lbq_xl.books.file import FileBook
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.publishing import publish
from lbq_xl.examples.paper import LINE
from lbq_xl.sheets.freshness import NOTICE, fingerprint
from lbq_xl.sheets.page import Block, Page
from lbq_xl.sheets.watch_page import watch_page
from tests.libreoffice.office import recalculated, soffice
from tests.sheets.reading import test_real_lines

LONG = 'A "long" 🔧 text. ' * 100
SHEETS = {
    "Tasks": [
        ["Task", "Description", "Time", "Predecessors", "Defect rate", "External failure cost", "Mine"],
        [1, "Frame", 10, None, 1e-7 / 3, 500, "x"],
        [2, LONG, 20, 1, 0, 600],
        [12, datetime.datetime(2030, 1, 2), 30, None, 0.02, 700],
        [4, "Lid", 5, "1\n2", 0.01, 800],
    ],
    "Tests": [["Test", "Time", "Test cost", "Repair cost"], ["A", 5, 1, 9], ["B", 5, 1, 9]],
    "OT": [["Task \\ Test", "A", "B"], [1, 1, 0], [2, 0, 1], [12, 0, 0], [4, 0, 0]],
    "H": [["Task \\ Test", "Description", "A", "B"], [1, "Frame"], [12, "Pump"], [4, "Lid", "x"]],
    "Costs": [["Name", "Value"], ["Cycle time", 40], ["Station cost", 7], ["Final test cost", None]],
    "Settings": [["Name", "Value"], ["Time limit", 5], ["Solver", None], ["Max stations", None]],
}
OUTDATING = {
    "a number": {"Tasks!C2": 11},
    "the tenth digit of a tiny rate": {"Tasks!E2": 1e-7 / 3 * (1 + 1e-9)},
    "two numbers swapped": {"Tasks!C2": 20, "Tasks!C3": 10},
    "the case of a text": {"Tasks!B2": "frame"},
    "a long text": {"Tasks!B3": LONG.replace("long", "lung", 1)},
    "a line break": {"Tasks!D5": "12"},
    "a zero cleared": {"Tasks!E3": None},
    "a blank filled": {"Tasks!D4": 2},
    "a value moved": {"Tasks!D3": None, "Tasks!D4": 1},
    "an error": {"Tasks!C2": "=1/0"},
    "a task added far down": {"Tasks!A9000": 5, "Tasks!C9000": 1},
    "a column added": {"Tasks!H1": "Current station", "Tasks!H2": 1},
    "a column renamed to count": {"Tasks!G1": "Current station"},
    "a test": {"Tests!C3": 2},
    "a zero made a mark": {"OT!B4": 1},
    "a mark swapped with a zero": {"OT!B2": 0, "OT!B4": 1},
    "row labels swapped": {"OT!A2": 12, "OT!A4": 1},
    "column labels swapped": {"H!C1": "B", "H!D1": "A"},
    "a mark added and a description cleared": {"H!D3": 1, "H!B2": None},
    "a row added to a matrix": {"H!A5": 2, "H!C5": 1},
    "a cost filled in": {"Costs!B4": 3},
    "a cost added": {"Costs!A5": "Demand", "Costs!B5": 3},
    "a setting filled in and the time limit cleared": {"Settings!B4": 3, "Settings!B2": None},
    "a sheet added": {"Rules!A1": "Rule"},
}
OUTDATING_A_REAL_LINE = {
    "a share": {"Models!B3": 101},
    "a model added": {"Models!A4": "Max", "Models!B4": 1},
    "a model's time": {"Tasks!M2": 51},
    "a model's column added": {"Tests!F1": "Time: Pro", "Tests!F2": 3},
    "the equipment needed": {"Tasks!G3": "Press"},
    "an equipment's cost": {"Equipment!B2": 0.5},
    "a limit": {"Limits!B2": 6},
    "the use of a limit": {"Tasks!K3": 1},
    "an option": {"Tasks!I4": "Glue"},
    "a detection": {"OT!B2": 0.7},
}
HARMLESS = {
    "nothing": {},
    "what is no part of the line": {
        "Tasks!G3": "mine",
        "H!B2": "Chassis",
        "Settings!B2": 60,
        "Settings!B3": "HiGHS",
        "Scenarios!A1": "Scenario",
        "Equipment!A1": "the planner's own in format 1",
        "Tasks!C2": "=5+5",
    },
}


def edited(source, target, edits):
    workbook = openpyxl.load_workbook(source)
    for place, value in edits.items():
        sheet, cell = place.split("!")
        (workbook[sheet] if sheet in workbook else workbook.create_sheet(sheet))[cell] = value
    workbook.save(target)
    return target


def notices(path):
    """What Summary shows and, if there is one, Start."""
    with FileReader(path) as book:
        places = [("Summary", (3, 1)), ("Start", (4, 2))]
        return {book.read(sheet).cells.get(cell) for sheet, cell in places if sheet in book.sheet_names()}


def refreshed(path):
    with FileBook(path) as book:
        is_outdated = freshness.refresh(book, read_inputs(book))
        book.save()
    return is_outdated


def with_results(path, sheets, version):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.defined_names.add(DefinedName("lbq_format", attr_text=str(version)))
    workbook.save(path)
    with FileBook(path) as book:
        publish(book, [Page("Summary", [Block((1, 1), [["Results"]])])])
        freshness.record(book, read_inputs(book))
        book.save()
    return path


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return with_results(tmp_path_factory.mktemp("freshness") / "solved.xlsx", SHEETS, 1)


@pytest.fixture(scope="module")
def calculated(solved):
    """Each edited workbook as LibreOffice saves it."""
    cases = {name: (solved, edits) for name, edits in (OUTDATING | HARMLESS).items()}
    cases |= {"template": (template_path(), {}), "template with a rule": (template_path(), {"Rules!A6": "Apart"})}
    real = with_results(solved.with_stem("real"), test_real_lines.SHEETS, 2)
    cases |= {name: (real, edits) for name, edits in OUTDATING_A_REAL_LINE.items()}
    cases["a note on a model"] = real, {"Models!C2": "mine", "Equipment!D2": "hired"}
    paths = [edited(source, solved.with_stem(name), edits) for name, (source, edits) in cases.items()]
    return dict(zip(cases, recalculated(paths, solved.parent), strict=True))


@pytest.mark.parametrize("edit", [*OUTDATING, *OUTDATING_A_REAL_LINE, "template with a rule"])
def test_an_edit_to_the_inputs_shows_the_notice_without_any_macro(calculated, edit):
    assert notices(calculated[edit]) == {NOTICE}


@pytest.mark.parametrize("edit", [*HARMLESS, "a note on a model", "template"])
def test_other_edits_do_not(calculated, edit):
    assert notices(calculated[edit]) == {None}


def test_formulas_that_have_noticed_stay_so_that_undoing_clears_the_notice(calculated):
    assert refreshed(calculated["a number"])
    assert openpyxl.load_workbook(calculated["a number"])["lbq watch"]["A1"].data_type == "f"


def test_a_change_made_by_a_program_that_does_not_calculate_shows_once_we_have_seen_it(tmp_path):
    path = tmp_path / "a.xlsm"
    for time, notice in ((39.0, NOTICE), (38.0, None)):  # 38 is what was solved
        with FileBook(path if path.exists() else template_path()) as book:
            book.edit("Tasks", [Block((5, 3), [[time]])])
            book.save(path)
        assert refreshed(path) == bool(notice)
        assert notices(path) == {notice}


def test_libreoffice_notices_such_a_change_on_opening_though_it_trusts_saved_values(solved, tmp_path):
    with FileBook(solved) as book:
        book.edit("Tasks", [Block((2, 3), [[11.0]])])
        book.save(tmp_path / "a.xlsx")
    command = [*soffice(tmp_path / "profile"), "--convert-to", "xlsx", "--outdir", tmp_path / "opened"]
    subprocess.run([*command, tmp_path / "a.xlsx"], check=True, capture_output=True, timeout=180)
    assert notices(tmp_path / "opened" / "a.xlsx") == {NOTICE}


def test_the_fingerprint_ignores_order_and_nothing_else():
    assert fingerprint(replace(LINE, tasks=LINE.tasks[::-1], tests=LINE.tests[::-1])) == fingerprint(LINE)
    first, second, *rest = LINE.tasks
    others = [
        replace(LINE, tasks=[replace(first, time=second.time), replace(second, time=first.time), *rest]),
        replace(LINE, tasks=[replace(first, description="Other"), second, *rest]),
        replace(LINE, tests=LINE.tests[1:]),
        replace(LINE, final_test_cost=None),
        replace(LINE, final_test_cost=0.0),
        replace(LINE, max_moves=0),
    ]
    assert len({fingerprint(line) for line in (LINE, *others)}) == 7


def test_formulas_keep_to_excels_limits(solved):
    with FileReader(solved) as book:
        (block,) = watch_page(read_inputs(book).survey).blocks
    for _, formula in block.cells():
        texts = formula.text.replace('""', "'").split('"')[1::2]
        assert len(formula.text) <= 8192
        assert all(len(text.encode("utf-16-le")) <= 2 * 255 for text in texts)
