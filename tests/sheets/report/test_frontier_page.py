from pytest import approx

from lbq_xl.line.model import Plan
from lbq_xl.line.results import Evaluation, Frontier
from lbq_xl.sheets.report.frontier import frontier_page
from tests.sheets.report.plans import CONTEXT, PLAN, cells_of, row, series, small_line, solved

BOTH_TESTS = Plan(PLAN.tasks, {"T": 2, "U": 2})  # 23.70 + 9 - 2, and ships nothing defective
TODAY = Plan({"a": 1, "b": 2, "c": 3})  # 30 + 5 + 2, and ships 1 - 0.9 * 0.98


def page_of(*, gap=0.0, is_complete=True, today=None):
    line = small_line()
    plans = solved(line), solved(line, BOTH_TESTS, gap=gap)
    return frontier_page(Frontier(plans, is_complete, today and Evaluation(line, today)), CONTEXT)


def test_each_row_says_what_changes_and_what_a_defective_unit_avoided_costs():
    cells = cells_of(page_of())
    assert row(cells, 5, "ABCDEFGHI") == [1, approx(23.7), approx(20_000), 2, "T", "Yes"]
    assert row(cells, 6, "ABCDEFGHI") == [2, approx(30.7), 0, 2, "T and U", "Adds U", approx(7), approx(350), "Yes"]


def test_only_a_whole_and_proved_frontier_says_that_it_is_whole():
    notes = [cells_of(page)["A2"] for page in (page_of(), page_of(is_complete=False), page_of(gap=0.1))]
    assert ["all there are" in note for note in notes] == [True, False, False]


def test_the_chart_marks_what_is_not_proved_and_todays_line():
    page = page_of(gap=0.1, today=TODAY)
    (chart,) = page.charts
    assert cells_of(page)["I6"] == "Not proved: gap 10.0%"
    drawn = {
        name: [figure for point in points.items() for figure in point] for name, points in series(page, chart).items()
    }
    assert drawn == {
        "Plans": approx([20_000, 23.7, 0, 30.7]),
        "Not proved": approx([0, 30.7]),
        "Today's line": approx([118_000, 37]),
    }
    assert 0 < chart.least < 23.7
