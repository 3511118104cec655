"""The figures are worked out by hand in plans.real_line."""

from dataclasses import replace

from pytest import approx

from lbq_xl.line.model import Plan
from lbq_xl.line.results import Comparison, Evaluation, evaluate_today
from lbq_xl.sheets import theme
from lbq_xl.sheets.report.comparison import comparison_page
from lbq_xl.sheets.report.scenarios import scenario_row, scenarios_page
from lbq_xl.sheets.report.station_sheets import station_sheets_page
from tests.sheets.report.plans import CONTEXT, REAL_PLAN, cells_of, pages_of, real_line, row, series, solved

WITH_SCREWS = Plan({"long": 1, "trim": 1, "screws": 2, "pack": 2})
COLUMNS = "ABCDEFGHIJKLMNOPQRST"


def sheet(name, outcome=None):
    return cells_of(pages_of(outcome or solved(real_line(), REAL_PLAN))[name])


def record(cells, number, header=4):
    return {cells[f"{c}{header}"]: cells.get(f"{c}{number}") for c in COLUMNS if f"{c}{header}" in cells}


def from_screws(**changes):
    tasks = [replace(task, current_station=WITH_SCREWS.tasks.get(task.id)) for task in real_line().tasks]
    line = real_line(tasks=tasks, **changes)
    return solved(line, REAL_PLAN, today=evaluate_today(line))


def test_a_station_shows_its_operators_each_models_load_its_limits_and_what_bounds_it():
    cells = sheet("Stations")
    assert record(cells, 5) == {
        "Station": 1,
        "Task time": 85,
        "Test time": 0,
        "Time available": 120,
        "Load": 85,
        "Idle time": 35,
        "Utilisation": approx(85 / 120),
        "Operators": 2,
        "Load: A": 100,
        "Load: B": 70,
        "Ceiling": 120,
        "In time: A": approx(0.9999683),  # four standard deviations
        "In time: B": approx(1),
        "Space\n(max 4)": 2,
        "Cost per unit": 7,
        "Equipment": "Press",
        "Bounded by": "Time and spread of A",
        "Tasks per operator": 42.5,
        "Tests per operator": 0,
        "Cycle time": 60,
    }
    assert record(cells, 6)["Bounded by"] == "Space"


def test_summary_draws_shared_stations_per_operator_under_one_cycle_time():
    pages = pages_of(solved(real_line(), REAL_PLAN))
    assert series(pages["Stations"], pages["Summary"].charts[0]) == {
        "Tasks per operator": {1: 42.5, 2: 25},
        "Tests per operator": {1: 0, 2: 10},
        "Cycle time": {1: 60, 2: 60},
    }


def test_a_station_that_only_one_model_overloads_is_red():
    page = pages_of(Evaluation(real_line(cycle_time=50), REAL_PLAN))["Stations"]  # 85 on average, but 108 for A
    assert page.blocks[-1].shades == {0: theme.PALE_RED}


def test_other_takes_the_row_of_moves_and_is_itemised_further_down():
    cells = sheet("Summary", from_screws(move_cost=2))  # the screws vanish, which is one move
    assert [row(cells, number, "AB") for number in (24, 43, 44, 45)] == [
        ["Other", 3.25],
        ["Moves", 2],
        ["Equipment", 1],
        ["Task costs", 0.25],
    ]
    assert cells["B25"] == approx(9 + 5.2 + 0.1 + 3.25)  # operators, escapes, W's repairs, other
    breakdown = sheet("Cost breakdown")
    assert [row(breakdown, number, "AB") for number in (11, 15, 16)] == [
        ["Other", 1.25],
        ["Equipment", 1],
        ["Task costs", 0.25],
    ]


def test_summary_has_the_operators_the_yield_and_the_option_taken():
    cells = sheet("Summary")
    assert (cells["B8"], cells["B39"], cells["B40"]) == approx((2, 0.91, 3))
    assert cells["A14"] == "Option taken: Clip for “Fix the lid”."
    assert cells["A2"].startswith("4 tasks")


def test_the_tasks_of_a_rival_option_appear_nowhere():
    result = solved(real_line(), REAL_PLAN)
    for page in [*pages_of(result).values(), station_sheets_page(result, CONTEXT)]:
        assert "screws" not in str(cells_of(page)).casefold()


def test_a_change_of_option_is_among_the_moves_and_leaves_today_whole():
    result = from_screws()
    assert [row(sheet("Moves", result), number, "BF") for number in (5, 6)] == [
        ["screws", "Stop (Fix the lid: Screws)"],
        ["clip", "Add (Fix the lid: Clip)"],
    ]
    assert "no station for" not in sheet("Summary", result)["A12"]


def test_assignments_has_each_models_time_and_tests_in_the_order_that_is_priced():
    cells = sheet("Assignments")
    assert [record(cells, 6)[name] for name in ("ID", "Time", "Time: A", "Time: B")] == ["trim", 15, 30, "\N{EN DASH}"]
    assert [cells["D7"], cells["D8"]] == ["V", "W"]  # the cheaper repair first


def test_each_defect_is_followed_with_the_costliest_escapes_first():
    page = pages_of(solved(real_line(), REAL_PLAN))["Inspections"]
    cells = cells_of(page)
    assert row(cells, 10, "AEL") == ["long", "V, W", "V: 8.0%, W: 1.0%"]
    assert row(cells, 10, "FGHIJK") == approx([0.1, 5, 5, 0.09, 0, 0.01])
    assert series(page, *page.charts) == {
        "Cost of escapes": approx({"Press the shaft": 5, "Pack": 0.2}),
        "Running total": approx({"Press the shaft": 5, "Pack": 5.2}),
    }
    assert page.repeated_row == 9


def test_a_station_sheet_has_its_operators_its_equipment_and_each_models_times():
    cells = cells_of(station_sheets_page(solved(real_line(), REAL_PLAN), CONTEXT))
    facts = "2 operators take units in turn. Each has 120 for a unit.\nEquipment for each: Press"
    assert [row(cells, number) for number in (5, 6)] == [
        ["Station 1", facts, 100, 70],
        [1, "long", "Press the shaft (with Press)", 70, 70],
    ]


def test_another_option_or_operator_is_a_change_of_decision():
    plans = {"Slow": solved(real_line(cycle_time=120), WITH_SCREWS), "Fast": solved(real_line(), REAL_PLAN)}
    page = scenarios_page([scenario_row(*each) for each in plans.items()], CONTEXT)
    assert row(cells_of(page), 6, "IJK") == [3, "Clip", "1 operator more; adds W and V; takes Clip for “Fix the lid”"]
    assert series(page, page.charts[0])["Cost, new decision"] == approx({"Fast": 15.55})


def test_the_comparisons_chart_adds_up_to_the_total_with_equipment_and_task_costs():
    result = solved(real_line(), REAL_PLAN)
    page = comparison_page(Comparison(result, result, result), CONTEXT)
    assert sum(term["LBQ"] for term in series(page, *page.charts).values()) == approx(15.55)
