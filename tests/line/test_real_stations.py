from dataclasses import replace

import pytest
from pytest import approx

from lbq_xl import Inspection, Line, Plan, Task
from lbq_xl.line import capacity, tables
from lbq_xl.line.results import Evaluation, evaluate_today

LONG = Task("long", 70, time_sd=4, equipment="press")
SHORT = Task("short", 30, time_sd=3, model_times={"B": 0}, uses={"Space": 2}, task_cost=6)
LINE = Line(
    [LONG, SHORT],
    cycle_time=60,
    station_cost=3,
    models={"A": 10, "B": 10, "not made": 0},
    equipment_costs={"press": 0.5},
    limits={"Space": 8},
    max_operators_per_station=2,
)
TOGETHER = Plan({"long": 1, "short": 1})


def faults(line, plan):
    return [problem.message for problem in Evaluation(line, plan).broken_rules]


def test_a_double_station_with_a_press():
    outcome = Evaluation(LINE, TOGETHER)
    assert (outcome.status, outcome.operators) == ("feasible", [2])
    # Each of two operators costs 3 and has a press at 0.5. Only half of the units get the short task.
    assert (outcome.costs.stations, outcome.costs.equipment, outcome.costs.task_costs) == (6, 1, 3)
    assert list(outcome.cost_breakdown.symbol)[6:] == ["EQC", "TKC"]
    assert outcome.efficiency == approx(85 / 120)
    a, b = tables.model_loads(LINE, TOGETHER)
    assert (a.load, a.time_sd, a.peak, a.ceiling) == approx((100, 5, 100 + 1.644854 * 5, 120))
    assert (b.load, b.time_sd, b.peak) == approx((70, 4, 70 + 1.644854 * 4))
    assert a.in_time == approx(0.9999683288)  # four standard deviations, from a table
    (station,) = tables.stations(LINE, TOGETHER)
    assert (station.load, station.idle_time, station.cost, station.in_time) == (85, 35, 7, a.in_time)
    assert (station.equipment, station.bounded_by) == (("press",), "Time and spread of A")
    assert tables.stations(replace(LINE, limits={"Space": 2}), TOGETHER)[0].bounded_by == "Space"
    assert tables.limit_use(LINE, TOGETHER) == [tables.LimitUse(1, "Space", 2, 8)]


def test_operations_have_the_mean_time():
    assert [(row.time, row.finish) for row in tables.operations(LINE, TOGETHER)] == [(70, 70), (15, 85)]


def test_only_a_long_task_earns_a_second_operator_unless_they_may_go_anywhere():
    line = Line([Task("a", 70), Task("b", 40), Task("c", 40)], 60, max_operators_per_station=3)
    a, b, c = line.tasks
    assert capacity.is_allowed(line, [a, b])
    assert not capacity.is_allowed(line, [b, c])
    assert not capacity.is_allowed(line, [a, b, c])
    for freer in (replace(line, extra_operators="anywhere"), replace(line, goal="shortest cycle")):
        assert capacity.is_allowed(freer, [a, b, c])
        assert capacity.station_cost(freer, [a, b, c]) == 3


def test_an_overloaded_station_is_priced_with_the_most_operators_that_it_may_have():
    line = Line([Task("a", 70), Task("b", 60)], 60, max_operators_per_station=3)
    outcome = Evaluation(line, Plan({"a": 2, "b": 2}))
    assert (outcome.operators, outcome.total_cost) == ([1, 2], 3)
    assert "has 130 of work, more than the 120 that 2 operators have" in outcome.broken_rules[0].message


@pytest.mark.parametrize(
    ("times", "shares", "allowance", "cycle", "operators"),
    [
        ((69, 51), (1, 1), 0.15, 60, 1),  # 60 * 1.15 is 68.99999999999999 in floats
        ((69.001, 50), (1, 1), 0.15, 60, 2),
        ((69, 51.001), (1, 1), 0.15, 60, 2),
        ((0.5, 0.2), (1 / 3, 2 / 3), 1, 0.3, 1),
        ((0.7, 0.2), (0.2, 0.8), 2, 0.3, 1),
        ((5, 5), (1, 1), 0, 2.5, 2),  # the cycle time is no whole number of ticks
        ((10, 10), (1, 1), 0, 10 / 3, 3),
        ((0, 0), (1, 1), 0, 1, 1),
    ],
)
def test_times_without_spread_are_compared_exactly(times, shares, allowance, cycle, operators):
    task = Task("a", 1, model_times=dict(zip("AB", times, strict=True)))
    line = Line([task], cycle, models=dict(zip("AB", shares, strict=True)), overload_allowance=allowance)
    assert capacity.operators_needed(line, [task]) == operators


@pytest.mark.parametrize(("cycle", "operators"), [(53.2897072539, 1), (53.289707, 2)])
def test_a_spread_has_a_tolerance_of_one_part_in_a_billion(cycle, operators):
    task = Task("a", 50, time_sd=2)  # 50 + 2 * 1.64485362695147 = 53.28970725390294
    assert capacity.operators_needed(Line([task], cycle), [task]) == operators


def test_limits_add_up_as_typed_and_do_not_grow_with_operators():
    tasks = [Task("a", 70, uses={"Space": 0.1}), Task("b", 1, uses={"Space": 0.2})]
    line = Line(tasks, 60, [Inspection("t", 1, uses={"Space": 0.01})], limits={"Space": 0.3})
    line = replace(line, max_operators_per_station=2)
    assert faults(line, Plan({"a": 1, "b": 1})) == []
    assert "uses 0.31 of Space, and the limit is 0.3" in faults(line, Plan({"a": 1, "b": 1}, {"t": 1}))[0]


def test_the_caps_on_equipment_and_operators():
    line = replace(LINE, tasks=[LONG, replace(SHORT, equipment=["press", "oven"])])
    assert faults(replace(line, max_equipment_per_station=2, max_operators=2), TOGETHER) == []
    assert "needs press and oven" in faults(replace(line, max_equipment_per_station=1), TOGETHER)[0]
    assert "has 3 operators" in faults(replace(line, max_operators=2), Plan({"long": 1, "short": 2}))[0]


def test_without_a_cycle_time_todays_operators_go_where_they_are_needed_most():
    tasks = [Task("a", 90, current_station=1), Task("b", 40, current_station=2)]
    line = Line(tasks, goal="shortest cycle", max_operators_per_station=3, max_operators=4)
    today = evaluate_today(line)
    assert (today.line.cycle_time, today.operators, today.status) == (40, [3, 1], "feasible")
