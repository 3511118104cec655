"""The checker and the prices, against arithmetic and against an independent statement of the model."""

import random
from dataclasses import astuple, replace

import pytest
from pytest import approx

from lbq_xl import Inspection, Line, Plan, Rule, Task
from lbq_xl.line.checker import broken_rules
from lbq_xl.line.costs import price
from lbq_xl.line.inspection import defective_ppm
from tests.solvers import exhaustive
from tests.solvers.random_lines import LIMITS, RULES, tiny_line, with_demands

COSTS = {"inline_repair_cost": 10, "final_repair_cost": 50, "external_failure_cost": 200}
LINE = Line(
    [
        Task("a", 6, defect_rate=0.1, current_station=1, **COSTS),
        Task("b", 4, "a", defect_rate=0.2, current_station=2, **COSTS),
        Task("c", 3, "b", defect_rate=0.05, **COSTS),
    ],
    cycle_time=10,
    tests=[
        Inspection("T", 2, ["a", "b"], hidden_by="c", position_costs={"a": 25}, test_cost=3, fixed_repair_cost=7),
        Inspection("U", 1, "a"),
    ],
    station_cost=20,
    final_test_cost=9,
    move_cost=4,
)
PLAN = Plan({"a": 1, "b": 1, "c": 3}, {"T": 2})


def test_each_term_of_the_cost():
    # T finds a defect in 1 - 0.9 * 0.8 = 28% of units. By (25), a repair costs 7 + 10 * 0.1 + 10 * 0.2 = 10.
    assert astuple(price(LINE, PLAN)) == approx((3 * 20, 3, 0.05 * 200, 0.28 * 10, 0, 0.28 * 25, 4, 0, 0))
    assert defective_ppm(LINE, PLAN) == approx(50_000)


def test_the_final_test_turns_escapes_into_repairs():
    plan = replace(PLAN, final_test=True)
    assert astuple(price(LINE, plan)) == approx((3 * 20, 3 + 9, 0, 0.28 * 10, 0.05 * 50, 0.28 * 25, 4, 0, 0))
    assert defective_ppm(LINE, plan) == 0


@pytest.mark.parametrize(
    ("line_change", "plan_change", "words"),
    [
        ({}, {"tasks": {"a": 1, "b": 1}}, "task c has no station"),
        ({}, {"tests": {"T": 1}}, "station 1 has 12 of work, more than the cycle time of 10"),
        ({}, {"tasks": {"a": 2, "b": 1, "c": 3}}, "task b is at station 1, before its predecessor a at station 2"),
        ({}, {"tasks": {"a": 1, "b": 3, "c": 3}}, "test T is at station 2, before task b that it needs"),
        ({}, {"tests": {"T": 3}}, "hidden by task c"),
        ({}, {"tests": {"T": 2, "U": 2}}, "tests T and U each check task a"),
        ({"final_test": "always"}, {}, "Final test is Always"),
        ({"rules": [Rule("apart", ["a", "b", "c"])]}, {}, "task a is at station 1 and task b is at station 1"),
        ({"max_stations": 2}, {}, "3 stations, and Max stations is 2"),
        ({"max_moves": 0}, {}, "moves 1 task, and Max moves is 0"),
        ({"max_defective_ppm": 49_999}, {}, "ships 50,000 defective units per million"),
    ],
)
def test_a_broken_rule_is_named(line_change, plan_change, words):
    (problem,) = broken_rules(replace(LINE, **line_change), replace(PLAN, **plan_change))
    assert words in problem.message


def test_a_limit_that_is_met_exactly_holds():
    assert not broken_rules(replace(LINE, max_stations=3, max_moves=1, max_defective_ppm=50_000), PLAN)


@pytest.mark.parametrize("kind", [*RULES, *LIMITS])
def test_random_plans_are_judged_and_priced_as_the_model_says(kind):
    verdicts = set()
    for seed in range(25):
        line, chance = with_demands(tiny_line(seed), [kind], seed), random.Random(seed)
        for _ in range(20):
            stations = sorted(chance.randint(1, 4) for _ in line.tasks)
            tasks = dict(zip(line.task_by_id, stations if chance.random() < 0.8 else stations[::-1], strict=True))
            tests = {test.id: chance.randint(1, 4) for test in line.tests if chance.random() < 0.3}
            plan = Plan(tasks, tests, chance.random() < 0.3)
            verdicts.add(is_valid := exhaustive.is_valid(line, plan))
            assert is_valid == (not broken_rules(line, plan))
            assert not is_valid or price(line, plan).total == approx(exhaustive.cost(line, plan), rel=1e-9)
    assert verdicts == {True, False}
