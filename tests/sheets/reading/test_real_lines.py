"""The inputs of format 2: how they may be typed, what is wrong with them, and that format 1 leaves them alone."""

from dataclasses import replace

import pytest

from lbq_xl.line.model import Inspection, Line, Task
from lbq_xl.sheets.reading import read_line, read_scenarios
from tests.sheets.reading.typed_sheets import LINE, Shown, grids, sheets

REAL = Line(
    [
        Task("1", 40, [], "", 0.02, 0, 0, 500, None, 2, ["Press", "Glue gun"], {"Space": 3}, {"Pro": 50}),
        Task("2", 30, ["1"], model_times={"Base": 0}, choice="Lid", option="Screws", task_cost=0.5),
        Task("3", 9, ["1"], "", 0, 0, 0, 80, model_defect_rates={"Pro": 0.001}, choice="Lid", option="Clip"),
    ],
    60,
    [Inspection("T", 10, ["1"], test_cost=1, repair_cost=5, detection={"1": 0.8}, model_time_sds={"Pro": 1.5})],
    station_cost=3,
    models={"Base": 300, "Pro": 100},
    equipment_costs={"Press": 0.4, "Glue gun": 0},
    limits={"Space": 5},
    max_operators_per_station=2,
    service_level=0.9,
    repeat_checks=True,
)

SHEETS = {
    "Tasks": [
        ["Task", "Time", "Predecessors", "Defect rate", "External failure cost", "Time SD", "Equipment", "Choice"],
        [1, 40, None, 0.02, 500, 2, "Press, Glue gun", None, None, None, 3, None, 50],
        [2, 30, 1, None, None, None, None, "Lid", "Screws", 0.5, None, 0],
        [3, 9, 1, None, 80, None, None, "Lid", "Clip", None, None, None, None, 0.001],
    ],
    "Tests": [["Test", "Time", "Test cost", "Repair cost", "Time SD: Pro"], ["T", 10, 1, 5, 1.5]],
    "OT": [["Task \\ Test", "T"], [1, 0.8]],
    "Costs": [["Name", "Value"], ["Cycle time", 60], ["Station cost", 3]],
    "Settings": [["Name", "Value"], ["Max operators per station", 2], ["Service level", 0.9], ["Repeat checks", "Yes"]],
    "Models": [["Model", "Share"], ["Base", 300], ["Pro", 100]],
    "Equipment": [["Equipment", "Cost"], ["Press", 0.4], ["Glue gun", 0]],
    "Limits": [["Limit", "Max per station"], ["Space", 5]],
}
SHEETS["Tasks"][0] += ["Option", "Task cost", "Space", "Time: Base", "Time: Pro", "Defect rate: Pro"]
IN_SECONDS = {"Tasks!B1": "Time (s)", "Tests!B1": "Time (s)", "Costs!C2": "s"}


def read(cells=None, **replaced):
    book = sheets(cells, **({"H": None, "PR": None, "CP": None} | SHEETS | replaced))
    return read_line({name: replace(grid, format_version=2) for name, grid in grids(book).items()})


def percent(share):
    return Shown(share, "0%")


@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"Tasks!M1": " time :  PRO ", "Tasks!L1": "Time:Base", "Tasks!K1": "space (m²)", "Models!A1": "MODELS"},
        {**IN_SECONDS, "Tasks!M1": "Time (ms): Pro", "Tasks!M2": 50_000},
        {**IN_SECONDS, "Tasks!M1": "Time: Pro (ms)", "Tasks!M2": 50_000, "Tests!E2": "1,5 s"},
        {"Tasks!D1": "Defect rate (ppm)", "Tasks!D2": 20_000, "Tasks!N4": 1000},
        {"Tasks!N4": "0,1 %", "Tasks!J3": "0,50 €", "Tasks!K2": "3 m²", "Limits!B2": "5 m²"},
        {"Tasks!L3": "–"},
        {"Tasks!L3": "n/a", "Tasks!F3": "-", "Tasks!G3": "none", "Tasks!H2": "-", "Tasks!I2": "none"},
        {"Tasks!G2": "ｐｒｅｓｓ;GLUE\xa0GUN;", "Tasks!H4": "lid "},
        {"Tasks!G2": "Press\nGlue gun", "Tasks!G3": 0, "Tasks!G4": "No"},
        {"Tasks!F2": "±2", "Tests!E2": "+/- 1,5"},
        {"OT!B2": "80%", "Settings!B3": "90 %", "Settings!B4": True},
        {"OT!B2": "0,8", "OT!A3": 2, "OT!B3": "0%"},
        {"Models!A4": "Total", "Models!B4": 400, "Equipment!B4": 0.4, "Models!B2": "300 units"},
    ],
)
def test_spellings_give_the_same_line(cells):
    reading = read(cells)
    assert (reading.line, list(reading.problems)) == (REAL, [])


@pytest.mark.parametrize("names", [("S", "SD"), ("A", "A+"), ("NA", "EU: 230 V"), ("Pro", "Pro (EU)"), (100, 200)])
def test_models_may_have_any_names(names):
    one, other = names
    cells = {"Models!A2": one, "Models!A3": other, "Tasks!L1": f"Time: {one}", "Tasks!M1": f"Time: {other}"}
    line = read(cells | {"Tasks!N1": f"Defect rate: {other}", "Tests!E1": f"Time SD: {other}"}).valid_line
    assert [(task.time, task.model_times) for task in line.tasks[:2]] == [(40, {str(other): 50}), (30, {str(one): 0})]


def test_an_option_may_be_called_none():
    assert read({"Tasks!I4": "None"}).valid_line.tasks[2].option == "None"


def test_a_task_needs_no_plain_time_once_every_model_has_its_own():
    assert read({"Tasks!B3": None, "Tasks!M3": 31}).valid_line.tasks[1].model_times == {"Base": 0, "Pro": 31}
    assert "Tasks!B3: task 2 has no time" in str(read({"Tasks!B3": None}).problems[0])


def test_the_lists_may_have_a_row_of_units():
    units = {"Models": [None, "%"], "Equipment": ["-", "(€)"], "Limits": [None, "[m²]"]}
    reading = read(**{name: [SHEETS[name][0], row, *SHEETS[name][1:]] for name, row in units.items()})
    assert (reading.line, list(reading.problems)) == (replace(REAL, models={"Base": 3, "Pro": 1}), [])


def test_shares_may_be_percentages():
    assert read({"Models!B2": percent(0.75), "Models!B3": "25%"}).valid_line.models == {"Base": 0.75, "Pro": 0.25}
    assert read({"Models!B2": percent(1), "Models!B3": 0}).valid_line.models == {"Base": 1, "Pro": 0}


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        ({"Tasks!M1": "Time: Por"}, "Tasks!M1", "Did you mean Pro?"),
        ({"Tests!E1": "Time SD: Deluxe"}, "Tests!E1", "List it on the Models sheet"),
        ({"Tasks!M1": "Time (Pro)"}, "Tasks!M1", "Head it Time: Pro"),
        ({"Tasks!M1": "Tme: Pro"}, "Tasks!M1", "Did you mean Time: Pro?"),
        ({"Tasks!O1": "time: pro"}, "Tasks!M1", "Rename all but one"),
        ({"Tasks!M2": "soon"}, "Tasks!M2", "the time of task 1 for model Pro"),
        ({"Tasks!M2": -1}, "Tasks!M2", "negative"),
        ({"Tasks!N4": 2}, "Tasks!N4", "above 1"),
        ({"Tasks!E4": None}, "Tasks!E4", "shipping a defect would be free"),
        ({"Tasks!F2": percent(0.1)}, "Tasks!F2", "Enter it as a time"),
        ({"Models!B2": 0, "Models!B3": 0}, "Models!B2", "share"),
        ({"Models!B3": "25%"}, "Models!B3", "mix units and percentages"),
        ({"Models!B3": None}, "Models!B3", "no share"),
        ({"Models!B3": -5}, "Models!B3", "negative"),
        ({"Models!A4": "PRO", "Models!B4": 7}, "Models!A4", "listed twice"),
        ({"Models!B4": 7}, "Models!A4", "no name"),
        ({"Tasks!G2": "Pres"}, "Tasks!G2", "Did you mean Press?"),
        ({"Equipment!B2": "cheap"}, "Equipment!B2", "not a number"),
        ({"Limits!A3": "Strain", "Limits!B3": 9}, "Limits!A3", "has no column"),
        ({"Tasks!K2": "3 ft²", "Limits!B2": "5 m²"}, "Limits!B2", "one unit"),
        ({"Tasks!K2": -3}, "Tasks!K2", "negative"),
        ({"OT!B2": 80}, "OT!B2", "Write 80%"),
        ({"OT!B2": "120%"}, "OT!B2", "from 0 to 1"),
        ({"OT!A3": 9, "OT!B3": 0.5}, "OT!A3", "not a task"),
        ({"Tasks!I2": "Clip"}, "Tasks!H2", "Choice"),
        ({"Tasks!I4": "screws"}, "Tasks!", "only the option Screws"),
        ({"Tasks!O1": "Current station", "Tasks!O2": 1, "Tasks!O3": 1, "Tasks!O4": 2}, "Tasks!O", "option"),
        ({"Settings!B3": 95}, "Settings!B3", "95%"),
        ({"Settings!B2": 1.5}, "Settings!B2", "whole number"),
        ({"Settings!A5": "Extra operators", "Settings!B5": "Yes"}, "Settings!B5", "Where needed, Anywhere"),
        ({"Settings!A5": "Good enough", "Settings!B5": 2}, "Settings!B5", "% sign"),
        ({"Costs!A4": "Final test detection", "Costs!B4": 1.2}, "Costs!B4", "final test detection"),
    ],
)
def test_bad_input_is_told_once_with_its_cell_and_remedy(cells, place, words):
    (error,) = [problem for problem in read(cells).problems if not problem.is_warning]
    assert any(where.startswith(place) for where in error.places), error
    assert words.casefold() in error.message.casefold()


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        ({"Tasks!O1": "Task cost: Pro", "Tasks!O2": 3}, "Tasks!O1", "only Time, Time SD and Defect rate"),
        ({"Tests!F1": "Defect rate: pro", "Tests!F2": 0.1}, "Tests!F1", "only Time and Time SD"),
        ({"Tests!F1": "Detection (%)", "Tests!F2": 80}, "Tests!F1", "on OT"),
        ({"Tasks!K2": "30%", "Limits!B2": 100}, "Limits!B2", "both percentages and plain numbers"),
        ({"Settings!A5": "Good enough", "Settings!B5": 0.5}, "Settings!B5", "Write 0.5%"),
        ({"Settings!A5": "Overload allowance", "Settings!B5": "115%"}, "Settings!B5", "write 15%"),
    ],
)
def test_what_would_silently_miss_its_purpose_gets_a_warning(cells, place, words):
    (warning,) = read(cells).problems
    assert (warning.is_warning, warning.places[0]) == (True, place)
    assert words in warning.message


def test_a_limit_without_a_column_is_one_problem():
    assert len(read({"Limits!A3": "Strain", "Limits!B3": 9}).problems) == 1


def test_equipment_or_task_costs_need_a_station_cost():
    for cells in ({"Tasks!J3": None}, {"Equipment!B2": 0}):
        (error,) = read({"Costs!B3": None, **cells}, Tests=None, OT=None).problems
        assert (error.places, error.is_warning) == (("Costs!B3",), False)


def test_a_blank_cost_or_maximum_is_none_with_a_warning():
    reading = read({"Equipment!B2": None, "Limits!B2": None})
    assert (reading.line.equipment_costs["Press"], reading.line.limits, reading.line.tasks[0].uses) == (0, {}, {})
    assert [problem.places for problem in reading.problems] == [("Equipment!B2",), ("Limits!B2",)]


def test_format_1_reads_as_before_and_warns_of_what_it_leaves_alone():
    own = {
        "Tasks!H1": "Equipment",
        "Tasks!H2": "Press",
        "Tasks!I1": "Time: Pro",
        "Tasks!I2": 999,
        "Tests!F1": "Time SD",
    }
    own |= {"Settings!A1": "Service level", "Settings!B1": 7, "Settings!A2": "Good enough", "Settings!B2": "2%"}
    reading = read_line(grids(sheets(own, Models=SHEETS["Models"])))
    (warning,) = reading.problems
    assert (reading.line, reading.good_enough) == (LINE, 0.02)
    assert warning.places == ("Models!A1", "Tasks!H1", "Tasks!I1", "Tests!F1", "Settings!A1")
    assert "lbq upgrade" in warning.message


def test_format_1_says_how_to_get_detection():
    (error,) = read_line(grids(sheets({"OT!B2": 0.8}))).problems
    assert (error.places, "upgrade" in error.message) == (("OT!B2",), True)


def scenario(**changes):
    (only,) = read_scenarios(read(Scenarios=[["Scenario", *changes], ["What if", *changes.values()]]))
    return only.reading


def test_a_scenario_varies_shares_and_the_new_settings():
    reading = scenario(**{"share: pro": 900, "Extra operators": "Anywhere", "Overload allowance": "15%"})
    changed = replace(REAL, models={"Base": 300, "Pro": 900}, extra_operators="anywhere", overload_allowance=0.15)
    assert (reading.line, list(reading.problems)) == (changed, [])
    assert scenario(**{"Share: Base": "none"}).line.models == {"Base": 0, "Pro": 100}
    assert scenario(**{"Share: Base": "40%", "Share: Pro": "60%"}).line.models == {"Base": 0.4, "Pro": 0.6}
    assert scenario(**{"Defect rate factor": 3}).line.tasks[2].model_defect_rates == {"Pro": 0.003}


@pytest.mark.parametrize(("header", "value", "place"), [("Share: Max", 5, "B1"), ("Share: Pro", "50%", "B2")])
def test_a_bad_share_fails_its_scenario(header, value, place):
    reading = scenario(**{header: value})
    assert (reading.line, reading.problems[0].places) == (None, (f"Scenarios!{place}",))
