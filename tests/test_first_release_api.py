"""A program written against the first release's docs/python.md keeps working. It passes on that release too."""

from dataclasses import asdict, fields, replace

import pytest
from pytest import approx

import lbq_xl
from lbq_xl import Inspection, Line, Plan, Rule, Task, solve

FIELDS = {
    Task: "id time predecessors description defect_rate inline_repair_cost final_repair_cost external_failure_cost "
    "current_station",
    Inspection: "id time checks predecessors hidden_by position_costs description test_cost fixed_repair_cost "
    "repair_cost current_station",
    Rule: "kind tasks tests from_station to_station",
    Plan: "tasks tests final_test",
    Line: "tasks cycle_time tests station_cost final_test_cost rules final_test max_stations max_defective_ppm "
    "move_cost max_moves current_final_test demand goal",
}
COLUMNS = {
    "assignments": "station order type id description time start finish",
    "station_loads": "station task_time test_time load idle_time utilisation",
    "inspections": "test description chosen station checks find_chance test_cost repair_cost position_cost "
    "avoided_cost saving reason",
    "coverage": "task description defect_rate checked_by escape_cost",
    "cost_breakdown": "name symbol cost",
    "moves": "type id description from_station to_station",
}
# The cover fills a station with the leak test, which saves 5 - 1 - 1. The motor must join the frame, so it moves.
# The final test costs 2 and repairs the frame for 0.1 * 30, which is less than its failures at 0.1 * 150.
LINE = Line(
    [
        Task(1, 6, (), "Frame", 0.1, 0, 30, 150, 1),
        Task(2, 4, 1, "Motor", 0, 0, 0, 0, 2),
        Task(3, 7, [2], "Cover", 0.05, 0, 100, 100, 2),
    ],
    10,
    [Inspection("leak", 3, [3], (), (), {1: 4}, "Leak", 1, 0, 16)],
    20,
    2,
    [Rule("stations", [1], (), 1, 1)],
    "optional",
    2,
    None,
    0.5,
)


@pytest.mark.parametrize("record", FIELDS)
def test_positional_arguments_keep_their_places(record):
    names = FIELDS[record].split()
    assert [field.name for field in fields(record)][: len(names)] == names


def test_a_result_has_its_figures_and_its_tables_their_first_columns():
    result = solve(LINE, time_limit=10, solver="auto", on_progress=lambda now: now.gap, should_stop=lambda: False)

    assert (result.status, result.stopped, result.line) == ("optimal", False, LINE)
    assert result.plan == Plan({"1": 1, "2": 1, "3": 2}, {"leak": 2}, True)
    assert (result.total_cost, result.lower_bound, result.gap) == approx((47.5, 47.5, 0), abs=1e-4)
    assert (result.plan.stations, result.efficiency, result.smoothness_index, result.defective_ppm) == (2, 1, 0, 0)
    assert result.seconds > 0
    costs = {"SIC": 40, "InC": 3, "EFC": 0, "LRC": 0.8, "FRC": 3, "TPAC": 0.2, "MC": 0.5}
    assert result.cost_breakdown.set_index("symbol").cost.to_dict() == approx(costs)
    for table, names in COLUMNS.items():
        assert list(getattr(result, table))[: len(names.split())] == names.split()
    moves = result.moves
    assert (moves[moves.type == "Task"].id.tolist(), moves[moves.type == "Test"].id.tolist()) == (["2"], ["leak"])


def test_lines_are_plain_frozen_data_and_numbers_become_text():
    assert [Task(**task) for task in asdict(LINE)["tasks"]] == list(LINE.tasks)
    assert len({*LINE.tasks, *LINE.tasks, *LINE.rules}) == 4
    rows = Line([Task(1.0, 6), Task(2.0, 6, [1.0])], 10)  # as DataFrame.iterrows gives them
    assert solve(rows).plan.tasks == {"1.0": 1, "2.0": 2}


def test_the_shortest_cycle_is_that_of_the_results_line():
    line = Line([Task("a", 6), Task("b", 4), Task("c", 7)], goal="shortest cycle", max_stations=2)
    assert solve(line).line.cycle_time == 10


def test_errors_keep_their_kinds_and_problems():
    with pytest.raises(lbq_xl.NoPlanError) as raised:
        solve(replace(LINE, max_stations=1))
    assert "Max stations" in raised.value.problems[0].message
    kinds = (lbq_xl.InputError, lbq_xl.NoPlanError, lbq_xl.NoPlanInTimeError)
    assert all(issubclass(kind, lbq_xl.LbqError) for kind in kinds)
