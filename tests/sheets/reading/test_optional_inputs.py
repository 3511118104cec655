"""Rules, today's line, demand, settings and scenarios."""

import math
from dataclasses import replace

import pytest

from lbq_xl.line.model import Plan, Rule
from lbq_xl.sheets.reading import read_ids, read_scenarios
from tests.sheets.reading.typed_sheets import LINE, Shown, clock, line_of, plain, read, remarks, sheets

RULES = ["Rule", "Tasks", "Tests", "From station", "To station"]


def with_values(*rows, without=()):
    return sheets(
        Costs=[row for row in sheets()["Costs"] if row[0] not in without], Settings=[["Name", "Value"], *rows]
    )


def scenarios(*rows, book=None):
    return {each.name: each.reading for each in read_scenarios(read((book or sheets()) | {"Scenarios": rows}))}


def test_each_rule_is_read():
    rows = [
        ["together", "1; 2"],
        [" APART", 4, "t1"],
        ["Stations", 3, None, "2", 3],
        ["Require", None, "T1"],
        ["Forbid", "-", "T2"],
    ]
    assert line_of(sheets(Rules=[RULES, *rows])).rules == (
        Rule("together", ["1", "2"]),
        Rule("apart", ["4"], ["T1"]),
        Rule("stations", ["3"], [], 2, 3),
        Rule("require", [], ["T1"]),
        Rule("forbid", [], ["T2"]),
    )


@pytest.mark.parametrize(
    ("row", "place", "cause"),
    [
        (["Near", "1 2"], "Rules!A2", "Use one of: Together"),
        ([None, "1 2"], "Rules!A2", "names no rule"),
        (["Together", 1.2], "Rules!B2", "into a decimal"),
        (["Together", "1 9"], "Rules!B2", "not a task"),
        (["Together", 1], "Rules!B2", "at least two"),
        (["Require", None, "T3"], "Rules!C2", "not a test"),
        (["Stations", 1, None, 1.5], "Rules!D2", "not a whole number"),
        (["Stations", 1, None, 3, 2], "Rules!E2", "Swap them"),
    ],
)
def test_a_faulty_rule_is_named(row, place, cause):
    (error,) = remarks(sheets(Rules=[RULES, row]))
    assert error.startswith(place)
    assert cause in error


def test_a_stations_rule_does_not_lose_a_column_headed_to():
    book = sheets(Rules=[["Rule", "Tasks", "From station", "To"], ["Stations", 1, 1, 2]])
    assert remarks(book)[0].startswith("Rules!D1")


def test_current_stations_make_todays_plan():
    cells = {f"Tasks!H{row}": value for row, value in enumerate(["Current station", 1, "1", "Station 2", 3.0], 1)}
    cells |= {"Tests!F1": "current station", "Tests!F2": 2, "Settings!A1": "Current final test", "Settings!B1": "yes"}
    assert line_of(sheets(cells)).current_plan == Plan({"1": 1, "2": 1, "3": 2, "4": 3}, {"T1": 2}, final_test=True)


def test_settings_are_read():
    book = with_values(
        ["Time limit", "2 min"],
        ["Solver", "highs"],
        ["Final test", "never"],
        ["Max stations", "4"],
        ["Max defective ppm", "1%"],
    )
    reading = read(book)
    assert (reading.time_limit, reading.solver) == (120, "highs")
    assert reading.line == replace(LINE, final_test="never", max_stations=4, max_defective_ppm=10_000)


@pytest.mark.parametrize(
    "row",
    [
        ["Solver", "Gurobi"],
        ["Time limit", 0],
        ["Max stations", 2.5],
        ["Max stations", 0],
        ["Goal", "cheap"],
        ["Demand", 0],
    ],
)
def test_a_faulty_setting_is_named(row):
    (error,) = remarks(with_values(row))
    assert error.startswith("Settings!B2")


def test_shortest_cycle_needs_no_cycle_time():
    line = line_of(with_values(["Goal", "Shortest cycle"], ["Max stations", 3], without=["Cycle time"]))
    assert (line.goal, line.cycle_time) == ("shortest cycle", math.inf)


def test_demand_gives_the_cycle_time():
    line = line_of(with_values(["Demand", 300], ["Available time", 27_000], without=["Cycle time"]))
    assert line == replace(LINE, demand=300)  # 27,000 / 300 = 90


@pytest.mark.parametrize("available", ["7.5 h", "450 min", clock(27_000, "h:mm"), "7:30:00"])
def test_available_time_may_have_its_own_unit(available):
    book = plain([1, 40], header=("Task", "Time (s)")) | {"Costs": [["Demand", 300], ["Available time", available]]}
    assert line_of(book).cycle_time == 90


def test_a_typed_cycle_time_wins_but_a_missed_demand_is_pointed_out():
    book = with_values(["Demand", 400], ["Available time", 27_000])
    assert read(book).line.cycle_time == 90
    assert "makes 300 units" in remarks(book, warnings=True)[0]


def test_a_blank_position_cost_takes_the_one_on_costs():
    assert line_of(sheets({"Costs!A5": "Position cost", "Costs!B5": 40}, CP=None)) == LINE


def test_a_position_cost_of_zero_is_kept():
    line = line_of(sheets({"Costs!A5": "Position cost", "Costs!B5": 40, "CP!B4": 0, "CP!C4": 0}))
    assert [test.position_costs for test in line.tests] == [{"3": 0}, {}]


def test_results_take_the_format_of_the_cost_cells():
    assert read(sheets({"Costs!B3": Shown(52.5, '#,##0 "€"')})).money_format == '#,##0.00 "€"'


def test_a_scenario_changes_only_what_it_fills_in():
    found = scenarios(
        ["Scenario", "Station cost", "Final test"], ["As is"], ["Dear", "105,5", None], ["None", "-", "Never"]
    )
    assert {name: reading.line for name, reading in found.items()} == {
        "As is": LINE,
        "Dear": replace(LINE, station_cost=105.5),
        "None": replace(LINE, final_test="never"),
    }


def test_none_in_a_scenario_takes_a_value_away():
    assert scenarios(["Scenario", "Final test cost"], ["A", "none"])["A"].line == replace(LINE, final_test_cost=None)


def test_factors_multiply():
    header = ["Scenario", "Defect rate factor", "Position cost factor", "External failure cost factor"]
    line = scenarios(header, ["A", "50%", 2, 3])["A"].line
    assert (line.tasks[0].defect_rate, line.tasks[0].external_failure_cost) == (0.0125, 1530)
    assert line.tests[0].position_costs == {"3": 80}


def test_more_demand_shortens_a_typed_cycle_time():
    book = with_values(["Demand", 300], ["Available time", 27_000])
    assert scenarios(["Scenario", "Demand"], ["Peak", 450], book=book)["Peak"].line.cycle_time == 60


def test_a_faulty_scenario_spoils_no_other():
    found = scenarios(["Scenario", "Defect rate factor"], ["Bad", 30], ["Good", 1], ["Good", -1])
    assert [(name, reading.line) for name, reading in found.items()] == [
        ("Bad", None),
        ("Good", LINE),
        ("Good (row 4)", None),
    ]
    assert found["Bad"].problems[0].places == ("Scenarios!B2",)


def test_a_misspelt_scenario_column_is_not_ignored():
    reading = scenarios(["Scenario", "Staton cost"], ["A", 10])["A"]
    assert reading.line is None
    assert "Did you mean Station cost?" in reading.problems[0].message


def test_ids_can_be_read_while_values_are_still_wrong():
    tasks, tests = read_ids(read(sheets({"Tasks!C2": "soon"})).survey)
    assert (tasks, tests) == ({"1": "Frame", "2": "Motor", "3": "Cable", "4": "Cover"}, {"T1": "", "T2": ""})
