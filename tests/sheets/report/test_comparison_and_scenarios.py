from pytest import approx

from lbq_xl.line.model import Plan
from lbq_xl.line.problems import NoPlanError, NoPlanInTimeError
from lbq_xl.line.results import Comparison
from lbq_xl.sheets.report.comparison import comparison_page
from lbq_xl.sheets.report.scenarios import ScenarioRow, scenario_row, scenarios_page
from tests.sheets.report.plans import CONTEXT, PLAN, cells_of, series, small_line, solved

NO_TESTS = Plan({"a": 1, "b": 1, "c": 2})  # 20 + 5 + 2
THREE_STATIONS = Plan({"a": 1, "b": 2, "c": 3}, {"U": 3})  # 30 + 9 + 5


def compared(gap=0.0):
    line = small_line()
    plans = solved(line, gap=gap), solved(line, NO_TESTS), solved(line, THREE_STATIONS, gap=gap)
    return comparison_page(Comparison(*plans), CONTEXT)


def test_the_comparison_gives_each_saving_and_charts_the_six_terms():
    page = compared()
    cells = cells_of(page)
    assert "saves $3.30 per unit (12.2%)" in cells["A4"]  # 27 - 23.70
    assert [cells[name] for name in ("C8", "D8", "C9", "D9")] == approx([3.3, 3.3 / 27, 20.3, 20.3 / 44])
    drawn = series(page, *page.charts)
    assert len(drawn) == 6
    totals = {method: sum(term[method] for term in drawn.values()) for method in ("LBQ", "CONF-P", "CONF-KL")}
    assert totals == approx({"LBQ": 23.7, "CONF-P": 27, "CONF-KL": 44})


def test_a_figure_that_is_not_proved_says_so():
    cells = cells_of(compared(gap=0.05))
    assert [cells[f"I{row}"] for row in (7, 8, 9)] == ["Not proved: gap 5.0%", "Yes", "Not proved"]
    assert "not proved" in cells["A4"]
    assert "not proved" not in str(cells_of(compared())).lower()


def test_scenarios_show_where_the_decision_changes_across_rows_without_a_plan():
    endings = {
        "First": solved(small_line()),
        "Dearer": solved(small_line(station_cost=20), PLAN, gap=0.1),
        "Impossible": NoPlanError("too few stations."),
        "Hard": NoPlanInTimeError("none yet."),
        "Other": solved(small_line(), THREE_STATIONS),
        "Left": None,
    }
    page = scenarios_page([scenario_row(*each) for each in endings.items()], CONTEXT)
    cells = cells_of(page)

    statuses = ["Optimal", "Not proved: gap 10.0%", "No plan exists", "No plan found in time", "Optimal", "Not solved"]
    assert [cells[f"G{row}"] for row in range(5, 11)] == statuses
    changes = [cells.get(f"I{row}") for row in (5, 6, 7, 9)]
    assert changes == [None, None, "Too few stations.", "1 station more; adds U; drops T"]
    drawn = {name: values for chart in page.charts for name, values in series(page, chart).items()}
    assert drawn == {
        "Cost, same decision": approx({"First": 23.7, "Dearer": 43.7}),
        "Cost, new decision": approx({"Other": 44}),
        "Defective ppm": approx({"First": 20_000, "Dearer": 20_000, "Other": 100_000}),
        "Stations": {"First": 2, "Dearer": 2, "Other": 3},
        "Tests": {"First": 1, "Dearer": 1, "Other": 1},
    }


def test_for_a_copy_a_reason_loses_the_cells_within_its_words_too():
    failed = ScenarioRow("More A", "Bad input", reason="Scenarios!C5, Models!B6: this share is unlike Models!B5.")
    assert failed.without_cells().reason == "This share is unlike one on Models."
