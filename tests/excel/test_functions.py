"""The worksheet functions, called as the add-in calls them: through xlwings' own `call_udf`, on a model of Excel."""

import importlib
import re
import sys
from unittest import mock

import openpyxl
import pytest
import xlwings
from openpyxl.workbook.defined_name import DefinedName

from tests.excel.excel_model import Model
from tests.excel.test_vba import VBA
from tests.excel.windows_engine import Dispatch, engine

LEFT_OUT = -2147352572
SHEETS = {
    "Tasks": [
        ["Task", "Time", "Predecessors", "Defect rate", "In-line repair cost", "External failure cost", "Try"],
        ["007", 0.1, None, 0.1, 10, 100, 1],
        [2, 0.2, "007", "20%", "€ 20", 200, 1],
        [3, 0.3, 2, "500 ppm", 30, 1000, 2],
    ],
    "Tests": [["Test", "Time", "Test cost", "Fixed repair cost", "Try"], ["T1", 0.1, 2, 5, 2]],
    "OT": [["Task \\ Test", "T1"], ["007", 1], [2, "x"], [3, None]],
    "Costs": [["Name", "Value"], ["Cycle time", 0.6], ["Station cost", 50], ["Final test cost", 7]],
    "Notes": [[7 / 86_400], [83 / 86_400], [90 / 86_400], ["#N/A"]],
}


@pytest.fixture
def excel(tmp_path):
    workbook = openpyxl.Workbook()
    for name, rows in SHEETS.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook["Tasks"]["H1"] = "Final repair cost"
    for row in (1, 2, 3):
        workbook["Notes"].cell(row, 1).number_format = "mm:ss"
        workbook["Tasks"].cell(row + 1, 8, 40)
    workbook.defined_names["lbq_format"] = DefinedName("lbq_format", attr_text="2")
    workbook.save(tmp_path / "book.xlsx")
    return Model(tmp_path / "book.xlsx")


@pytest.fixture
def formula(excel, monkeypatch):
    """Takes a function's name and arguments, of which text with a `!` is a range."""
    windows = engine()
    udfs = xlwings.udfs
    with mock.patch.multiple(xlwings, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret):
        importlib.reload(importlib.import_module("lbq_xl.excel.functions"))
    monkeypatch.setattr(windows, "is_range_instance", lambda value: isinstance(value, Dispatch))
    monkeypatch.setattr(windows, "BOOK_CALLER", None)
    monkeypatch.setattr("lbq_xl.excel.callers_line._last", {})
    monkeypatch.setattr(xlwings.engines, "engines_by_name", {"excel": xlwings.Engine(impl=windows.engine)})
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines["excel"])
    monkeypatch.setitem(sys.modules, "xlwings.com_server", mock.Mock())
    module, entry = re.search(r'CallUDF\("([\w.]+)", "(\w+)"', VBA).groups()

    def as_com(argument):
        sheet, _, address = str(argument).partition("!")
        return excel.book.sheets[sheet].range(address).api._inner if address else argument

    def call(*arguments):
        [[value]] = udfs.call_udf(module, entry, list(map(as_com, arguments)), excel.book.api, None)
        return value

    return call


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["defect_rate", "Tasks!D2:D4"], 1 - 0.9 * 0.8 * 0.9995),
        (["defect_rate", (1e-9, 2e-9)], 3e-9 - 2e-18),
        (["defect_rate", 0.25], 0.25),
        (["pass_rate", "Tasks!D2:D4", LEFT_OUT], 0.9 * 0.8 * 0.9995),
        (["pass_rate", "Tasks!D2:D4", "OT!B2:B4"], 0.9 * 0.8),
        (["pass_rate", "Tasks!D2:D4", ((False, True, False),)], 0.8),
        (["pass_rate", "Tasks!D2:D4", ((0.5, "80%", 0.0),)], 0.95 * 0.84),  # tests that miss
        (["repair_cost", "Tests!D2", "Tasks!E2:E4", "Tasks!D2:D4", "OT!B2:B4"], 5 + 10 * 0.1 + 20 * 0.2),
        (["min_stations", "Tasks!B2:B4", "Costs!B2"], 1),  # as floats, 0.1 + 0.2 + 0.3 is above 0.6
        (["min_stations", "Tasks!B2:B4", 0.25], 3),
        (["min_stations", "Notes!A1:A2", "Notes!A3"], 1),  # 0:07 and 1:23 fill 1:30 exactly
        # Two stations, T1 and its repairs on 28% of units, and task 3's defects at the customer.
        (["plan_cost", "Tasks!A2:G4", "Tests!A2:E2", LEFT_OUT], 2 * 50 + 2 + 10 * 0.28 + 0.0005 * 1000),
        (["plan_cost", ((7.0, 1.0), (2.0, 1.0), ("3", 1.0)), LEFT_OUT, True], 50 + 7 + 40 * 0.3005),
    ],
)
def test_a_function_gives_the_papers_figure(formula, arguments, expected):
    assert formula(*arguments) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["defect_rate", "Tasks!E2"], "Tasks!E2 is 10, but a rate is at most 1"),
        (["defect_rate", "Tasks!D1:D4"], 'Tasks!D1 is "Defect rate", which is not a number'),
        (["defect_rate", "Notes!A4"], "Notes!A4 shows the error #N/A"),
        (["defect_rate", -2146826281], "An argument shows the error #DIV/0!"),
        (["defect_rate", -0.1], "negative"),
        (["pass_rate", 0.1, 80.0], "Write 80%"),
        (["pass_rate", "Tasks!D2:D4", "OT!B2:B3"], "3 and 2 cells"),
        (["min_stations", "Tasks!B2:B4", "Notes!B1"], "cycle time must be above 0"),
        (["min_stations", "Tasks!B2:B4", "Costs!B2:B3"], "one value"),
        (["min_stations", "Notes!A1:A2", 90.0], "lock times are mixed with plain numbers"),
        (["plan_cost", "Tasks!G2:G4", LEFT_OUT, LEFT_OUT], "IDs in its first column"),
        (["plan_cost", "Tasks!A1:G4", LEFT_OUT, LEFT_OUT], 'Tasks!A1 is "Task", which is not a task'),
        (["plan_cost", ((2.0, 1.0), (2.0, 2.0)), LEFT_OUT, LEFT_OUT], "lists task 2 again"),
        (["plan_cost", ((2.0, 1e9),), LEFT_OUT, LEFT_OUT], "stations count from 1"),
        (["plan_cost", "Tasks!A2:G3", LEFT_OUT, LEFT_OUT], "would cost 100.50, but task 3 has no station"),
        (["of_a_later_version"], "Install a newer lbq-xl"),
    ],
)
def test_what_is_wrong_is_told_in_the_cell(formula, arguments, told):
    assert told in formula(*arguments)


def test_the_cost_of_a_plan_follows_the_inputs(formula, excel):
    arguments = "plan_cost", "Tasks!A2:G4", LEFT_OUT, LEFT_OUT
    assert formula(*arguments) == pytest.approx(2 * 50 + 10 + 40 + 0.5)
    excel.book.sheets["Costs"].range("B3").value = 60
    assert formula(*arguments) == pytest.approx(2 * 60 + 10 + 40 + 0.5)
    excel.book.sheets["Tasks"].range("B2").value = "soon"
    assert formula(*arguments).startswith("Tasks!B2: ")


def test_the_cost_of_a_plan_counts_what_format_2_adds(formula, excel):
    arguments = "plan_cost", "Tasks!A2:G4", "Tests!A2:E2", LEFT_OUT
    before = formula(*arguments)
    excel.book.sheets["Tasks"].range("I1:I2").raw_value = [["Equipment"], ["Press"]]
    excel.book.sheets["Notes"].name = "Equipment"
    excel.book.sheets["Equipment"].range("A1:B4").clear()
    excel.book.sheets["Equipment"].range("A1:B2").raw_value = [["Equipment", "Cost"], ["Press", 3]]
    assert formula(*arguments) == pytest.approx(before + 3)


def test_a_recalculation_with_unchanged_inputs_reads_only_its_arguments(formula, excel):
    def cost_and_calls(*sent):
        excel.calls.clear()
        return formula("plan_cost", "Tasks!A2:G4", LEFT_OUT, LEFT_OUT, *sent), excel.calls.total()

    sent = (("Costs", "$A$1:$B$4", (("Station cost", 50.0),)),)
    (cost, first), (again, second) = cost_and_calls(sent), cost_and_calls(sent)
    assert cost == again == pytest.approx(150.5)
    assert second <= 20 < first

    excel.book.sheets["Costs"].range("B3").value = 60
    assert cost_and_calls((("Costs", "$A$1:$B$4", (("Station cost", 60.0),)),))[0] == pytest.approx(170.5)

    cost_and_calls()  # the VBA of the first release sends nothing along
    assert cost_and_calls()[1] <= 60


def test_each_function_in_the_vba_is_answered(formula):
    calls = re.findall(r'AskPython\(Array\("(\w+)"((?:, [\w()]+)*)\)\)', VBA)
    assert len(calls) == 5
    for name, parameters in calls:
        value = str(formula(name, *[1.0] * parameters.count(",")))
        assert "unexpected" not in value
        assert "newer" not in value
