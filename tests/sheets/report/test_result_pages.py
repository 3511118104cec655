"""The figures are worked out by hand in plans.small_line."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from lbq_xl.line.model import Line, Plan, Task
from lbq_xl.line.problems import Problem
from lbq_xl.line.results import Comparison, evaluate_today
from lbq_xl.sheets import theme
from lbq_xl.sheets.freshness import SUMMARY_CELL
from lbq_xl.sheets.page import Link
from lbq_xl.sheets.report.checks import checks_page
from tests.sheets.report.plans import CONTEXT, PLAN, cells_of, long_line, pages_of, row, small_line, solved


def summary(outcome, comparison=None):
    return cells_of(pages_of(outcome, comparison)["Summary"])


def with_today(stations=(1, 2, 3), **changes):
    """At stations 1, 2 and 3 with no test, today costs 30 + 0.1 * 50 + 0.02 * 100 = 37."""
    tasks = [replace(task, current_station=at) for task, at in zip(small_line().tasks, stations, strict=True)]
    return small_line(tasks=tasks, **changes)


def rebalanced(**changes):
    line = with_today(**changes)
    return solved(line, today=evaluate_today(line))


def test_summary_leads_with_the_key_figures():
    cells = summary(solved(small_line()))
    # Efficiency is (6 + 3 + 4 + 2) / (2 * 10); only task c, with its 2%, is unchecked.
    assert row(cells, 8) == approx([23.7, 2, 10, 1, 0.75, 20_000])
    assert cells["A13"] == "Tests in the line: Frame gauge (station 2). There is no final test."
    assert cells["A2"].endswith("Solved on 4 March 2030 at 09:05 with lbq-xl 9.9.")


def test_a_proved_plan_says_what_found_it_and_what_proved_it():
    cells = summary(solved(small_line()))
    assert "proved optimal" in cells["A4"]
    assert cells["A5"].startswith("Found by the search and proved by HiGHS in 0.")
    assert summary(replace(solved(small_line()), found_by="HiGHS"))["A5"].startswith("Found and proved by HiGHS")
    assert "B36" not in cells


def test_an_unproved_plan_gives_its_bound_and_gap():
    cells = summary(solved(small_line(), gap=0.1, stopped=True))
    assert "not proved" in cells["A4"]
    assert "less than $21.33 per unit, so the gap is 10.0%" in cells["A5"]
    assert "stopped" in cells["A5"]
    assert [cells["B36"], cells["B37"]] == approx([21.33, 0.1])


@pytest.mark.parametrize(
    ("bound", "headline", "status"),
    [(10, "shortest cycle possible", "no cycle time is shorter than 10."), (8, "not proved", "none is below 8.")],
)
def test_shortest_cycle_says_how_short_is_proved(bound, headline, status):
    cells = summary(solved(small_line(goal="shortest cycle", max_stations=2), cycle_time_bound=bound))
    assert headline in cells["A4"]
    assert status in cells["A5"]


def test_the_gap_is_given_in_money_per_period_or_else_per_unit():
    cells = summary(solved(small_line(demand=1000), gap=0.1))
    assert row(cells, 38, "AB") == ["Gap per period", approx(2370)]
    assert "no more than $2,370.00 per period could still be saved" in cells["A5"]
    assert "no more than $2.37 per unit could" in summary(solved(small_line(), gap=0.1))["A5"]


@pytest.mark.parametrize(("good_enough", "words"), [(0.2, "within Good enough"), (0.05, "a longer one may")])
def test_a_search_that_ended_as_good_enough_does_not_ask_for_more_time(good_enough, words):
    pages = pages_of(solved(small_line(), gap=0.1), context=replace(CONTEXT, good_enough=good_enough))
    assert words in cells_of(pages["Summary"])["A5"]


def test_a_line_with_no_precedence_says_so_until_any_order_is_set():
    line, plan = Line([Task("a", 1), Task("b", 1)], 5), Plan({"a": 1, "b": 1})
    assert "no task has a predecessor" in summary(solved(line, plan))["A6"]
    assert "A6" not in summary(solved(replace(line, any_order=True), plan))


def test_the_smoothness_index_comes_with_its_formula():
    label, value, formula = row(summary(solved(small_line())), 34)
    assert (label, value) == ("Smoothness index", approx(17**0.5))  # idle times of 1 and 4
    assert "Square root of the sum" in formula


def test_cost_per_period_is_shown_only_with_a_demand():
    assert row(summary(solved(small_line(demand=1000))), 33, "AB") == ["Cost per period", approx(23_700)]
    assert row(summary(solved(small_line())), 33) == []


def test_the_cost_of_quality_is_grouped_as_managers_know_it():
    cells = summary(solved(small_line()))
    assert {cells[f"A{r}"]: cells[f"B{r}"] for r in range(28, 32)} == approx(
        {"Appraisal": 1, "Internal failure": 0.7, "External failure": 2, "Cost of quality": 3.7}
    )


def test_the_final_test_counts_as_appraisal_and_its_repairs_as_internal_failure():
    tasks = [Task("a", 1, defect_rate=0.1, final_repair_cost=30, external_failure_cost=999)]
    pages = pages_of(solved(Line(tasks, 5, final_test_cost=2), Plan({"a": 1}, final_test=True)))
    cells = cells_of(pages["Summary"])
    assert [cells["B28"], cells["B29"], cells["B30"], cells["F8"]] == approx([2, 3, 0, 0])
    assert "Final test" in cells_of(pages["Inspections"]).values()


def test_today_stands_beside_the_proposal_term_by_term():
    cells = summary(rebalanced())
    assert row(cells, 18) == ["Stations", 20, approx(20 / 23.7), 30, -10, approx(-1 / 3)]
    assert row(cells, 25, "ABDE") == ["Total", approx(23.7), 37, approx(-13.3)]
    assert "saves $13.30 per unit (35.9%). It moves 2 tasks" in cells["A12"]


def test_a_plan_dearer_than_an_invalid_today_says_both():
    line = with_today((1, 1, 1))  # 10 + 5 + 2, with 13 of work in a cycle of 10
    sentence = summary(solved(line, today=evaluate_today(line)))["A12"]
    assert "costs $6.70 more per unit" in sentence
    assert "Today's line breaks 1 rule." in sentence


@pytest.mark.parametrize(
    ("other_cycle", "words"),
    [(7.5, "a longer cycle time: 10.0 against 7.5"), (12, "a shorter cycle time: 10 against 12")],
)
def test_a_saving_over_a_line_at_another_pace_gives_both_cycle_times(other_cycle, words):
    other = with_today(cycle_time=other_cycle)
    plan = solved(with_today(), today=evaluate_today(other))
    usual = solved(other, other.current_plan)
    cells = summary(plan, Comparison(plan, usual, usual))
    assert f"saves $13.30 per unit (35.9%), at {words}." in cells["A11"]
    assert f"saves $13.30 per unit (35.9%), at {words}." in cells["A12"]


def test_a_today_that_leaves_tasks_out_is_not_passed_off_as_a_whole_line():
    line = with_today((1, None, None))
    sentence = summary(solved(line, today=evaluate_today(line)))["A12"]
    assert sentence.endswith("It has no station for 2 tasks, so its cost may be too low.")


def test_the_moves_are_listed_only_when_there_is_a_current_line():
    page = pages_of(rebalanced())["Moves"]
    assert [row(cells_of(page), number) for number in (5, 6, 7)] == [
        ["Task", "b", "Fit motor", 2, 1, "Move"],
        ["Task", "c", "Close", 3, 2, "Move"],
        ["Test", "T", "Frame gauge", 2, "Add"],
    ]
    assert not page.optional
    assert pages_of(solved(small_line()))["Moves"].optional


@pytest.mark.parametrize(
    ("today", "planned", "change"),
    [(True, False, "Stop"), (False, True, "Add"), (True, True, None), (False, False, None)],
)
def test_adding_or_stopping_the_final_test_is_a_change_from_today(today, planned, change):
    line = with_today((1, 1, 2), final_test_cost=1, current_final_test=today)
    plan = Plan(PLAN.tasks, final_test=planned)
    cells = cells_of(pages_of(solved(line, plan, today=evaluate_today(line)))["Moves"])
    assert row(cells, 5) == (["Test", "Final test", change] if change else [])
    assert ("stays where it is" in cells["A2"]) == (change is None)


@pytest.mark.parametrize(("sheet", "moves", "total"), [("Summary", 24, "B25"), ("Cost breakdown", 11, "B12")])
def test_move_cost_has_a_line_only_when_used_and_the_total_stays_in_its_cell(sheet, moves, total):
    without, priced = (cells_of(pages_of(rebalanced(move_cost=cost))[sheet]) for cost in (0, 0.5))
    assert (row(without, moves), without[total]) == ([], approx(23.7))
    assert (row(priced, moves, "AB"), priced[total]) == (["Moves", 1], approx(24.7))


def test_an_evaluated_line_lists_the_rules_that_it_breaks():
    cells = summary(evaluate_today(with_today((2, 1, 2))))
    assert (cells["A1"], cells["A4"]) == ("Today's line", "This line breaks 1 rule.")
    assert "Task b is at station 1, before its predecessor a" in cells["A5"]
    assert summary(evaluate_today(with_today()))["A4"] == "This line keeps every rule."


@pytest.mark.parametrize(("gap", "ending"), [(0, "(35.9%)."), (0.1, "(not proved).")])
def test_the_saving_over_the_usual_way_is_one_sentence(gap, ending):
    best, usual = solved(small_line()), solved(small_line(), Plan({"a": 1, "b": 2, "c": 3}), gap=gap)
    sentence = summary(best, Comparison(best, usual, usual))["A11"]
    assert "choosing the tests first and balancing afterwards, this plan saves $13.30 per unit" in sentence
    assert sentence.endswith(ending)


def test_summary_uses_none_of_the_papers_symbols_and_leaves_room_for_the_notice():
    result = rebalanced(move_cost=1, demand=5)
    cells = summary(result, Comparison(result, result, result))
    assert not re.search(r"\b(SIC|InC|EFC|LRC|FRC|TPAC|CONF|LBQ|CT)\b|[Σ√_]", " ".join(map(str, cells.values())))
    assert row(cells, SUMMARY_CELL[0]) == []


def test_money_is_in_the_planners_format():
    blocks = pages_of(solved(small_line()))["Summary"].blocks
    assert next(block for block in blocks if block.corner == (8, 1)).styles[0].number_format == '"$"#,##0.00'


def test_assignments_has_a_row_for_each_task_and_test_in_working_order():
    cells = cells_of(pages_of(solved(small_line()))["Assignments"])
    assert [row(cells, number) for number in range(4, 10)] == [
        ["Station", "Order", "Type", "ID", "Description", "Time", "Start", "Finish"],
        [1, 1, "Task", "a", "Fit frame", 6, 0, 6],
        [1, 2, "Task", "b", "Fit motor", 3, 6, 9],
        [2, 1, "Test", "T", "Frame gauge", 2, 0, 2],
        [2, 2, "Task", "c", "Close", 4, 2, 6],
        [],
    ]


def test_the_load_chart_stacks_tasks_and_tests_under_the_cycle_time():
    page = pages_of(solved(small_line()))["Stations"]
    cells, (chart,) = cells_of(page), page.charts
    assert [row(cells, 5), row(cells, 6)] == [[1, 9, 0, 10, 9, 1, 0.9], [2, 4, 2, 10, 6, 4, 0.6]]
    assert (chart.source.first, chart.source.last, chart.lines) == ((4, 1), (6, 4), 1)
    assert dict(zip(row(cells, 4, "BCD"), chart.colours, strict=True))["Test time"] == theme.TEST_AMBER


def test_inspections_gives_each_tests_saving_and_reason_and_each_tasks_checker():
    cells = cells_of(pages_of(solved(small_line()))["Inspections"])
    assert row(cells, 5, "ACDEL") == ["T", "Yes", 2, "a", "Saves more than it costs."]
    assert row(cells, 5, "FGHIJK") == approx([0.1, 1, 0.5, 0.2, 5, 3.3])
    assert row(cells, 6, "ACKL") == ["U", "No", approx(-7), "Costs more than it saves."]
    assert row(cells, 10, "ACG") == ["c", "No", approx(2)]
    assert row(cells, 11, "AEG") == ["a", "T", 0]


def test_tests_that_fill_more_than_a_page_leave_the_defects_a_sheet_so_that_both_headers_repeat():
    pages = pages_of(solved(*long_line(200)))
    assert [(pages[name].repeated_row, cells_of(pages[name])["A4"]) for name in ("Inspections", "Defects")] == [
        (4, "Test"),
        (4, "Task"),
    ]
    assert not pages["Defects"].optional
    assert pages_of(solved(small_line()))["Defects"].optional


def test_plain_line_balancing_shows_no_empty_tables_about_quality():
    pages = pages_of(solved(Line([Task("a", 1)], 5), Plan({"a": 1})))
    assert "Appraisal" not in cells_of(pages["Summary"]).values()
    assert row(cells_of(pages["Inspections"]), 5, "AC") == ["a", "No"]


def test_stations_are_banded_and_tests_and_overloads_stand_out():
    def shades(outcome, sheet):
        return {place: fill for block in pages_of(outcome)[sheet].blocks for place, fill in block.shades.items()}

    assert shades(solved(small_line()), "Assignments") == {2: theme.PALE_AMBER, 3: theme.PANEL}
    assert shades(solved(small_line()), "Inspections") == {0: theme.PALE_AMBER}
    assert shades(evaluate_today(with_today((2, 2, 2))), "Stations") == {1: theme.PALE_RED}


def test_a_plan_that_costs_nothing_has_shares_of_zero():
    cells = summary(solved(Line([Task("a", 1)], 5, station_cost=0), Plan({"a": 1})))
    assert row(cells, 25) == ["Total", 0, 0]


def test_a_long_line_takes_no_more_blocks_and_keeps_its_charts_in_place():
    small, large = pages_of(solved(small_line(), PLAN)), pages_of(solved(*long_line(200)))
    for name in large.keys() - {"Inspections", "Defects"}:
        page = large[name]
        assert len(page.blocks) == len(small[name].blocks)
        assert [(c.title, c.first, c.last) for c in page.charts] == [
            (c.title, c.first, c.last) for c in small[name].charts
        ]


@pytest.mark.parametrize("outcome", [solved(*long_line(100)), rebalanced(move_cost=1, demand=9)])
def test_no_chart_lies_over_a_filled_cell(outcome):
    for page in pages_of(outcome).values():
        filled = [position for block in page.blocks for position, content in block.cells() if content is not None]
        for chart in page.charts:
            (top, left), (bottom, right) = chart.first, chart.last
            assert not [(r, c) for r, c in filled if top <= r <= bottom and left <= c <= right]


def test_checks_lists_errors_first_with_links_to_their_cells():
    problems = [
        Problem("test 4 checks nothing.", is_warning=True),
        Problem("task 7 is listed twice.", places=("My! tasks!A7", "My! tasks!A9")),
        Problem("there is no cycle time.", places=("Costs",)),
    ]
    cells = cells_of(checks_page(problems))
    assert cells["A2"].startswith("2 errors and 1 warning.")
    assert [row(cells, number) for number in (5, 6, 7)] == [
        [
            "Error",
            Link("My! tasks!A7", "My! tasks", "A7"),
            "Task 7 is listed twice.",
            Link("My! tasks!A9", "My! tasks", "A9"),
        ],
        ["Error", "Costs", "There is no cycle time."],
        ["Warning", "Test 4 checks nothing."],
    ]
