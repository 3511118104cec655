"""The figures of a plan agree, within sampling error, with what happens to simulated units."""

import math
from dataclasses import replace
from functools import cache

import numpy
import pytest

from lbq_xl import Inspection, Line, Plan, Task
from lbq_xl.line.results import Evaluation
from tests.line.simulation import Simulation
from tests.solvers import exhaustive
from tests.solvers.random_lines import FEATURES, tiny_line, with_demands

COSTS = {"inline_repair_cost": 30, "final_repair_cost": 40, "external_failure_cost": 90}
LID = {"choice": "Lid", "task_cost": 3, **COSTS}
LINE = Line(
    [
        Task("frame", 70, time_sd=12, defect_rate=0.4, model_defect_rates={"Pro": 0.7}, equipment="Press", **COSTS),
        Task("extra", 25, time_sd=9, defect_rate=0.3, model_times={"Base": 0}, task_cost=5, **COSTS),
        Task("screws", 30, time_sd=4, model_time_sds={"Pro": 14}, defect_rate=0.5, option="Screws", **LID),
        Task("clip", 10, defect_rate=0.9, option="Clip", **LID),
    ],
    cycle_time=55,
    tests=[
        Inspection("look", 10, ["frame", "extra"], detection={"frame": 0.5}, test_cost=1, repair_cost=8),
        Inspection(
            "leak",
            12,
            ["frame", "screws", "clip"],
            position_costs={"frame": 20, "extra": 50, "screws": 70},
            detection={"frame": 0.6, "screws": 0.7},
            time_sd=3,
        ),
        Inspection("gauge", 8, "screws", detection={"screws": 0.6}, model_times={"Pro": 0}, test_cost=4, repair_cost=5),
    ],
    station_cost=3,
    final_test_cost=2,
    final_test_detection=0.6,
    repeat_checks=True,
    models={"Base": 300, "Pro": 200, "Old": 0},
    equipment_costs={"Press": 0.5},
    max_operators_per_station=2,
    overload_allowance=0.05,
    service_level=0.7,
)
PLAN = Plan({"frame": 1, "extra": 1, "screws": 2}, {"look": 1, "leak": 2, "gauge": 2}, final_test=True)
TERMS = {
    "SIC": "stations",
    "EQC": "equipment",
    "TKC": "task_costs",
    "InC": "inspection",
    "LRC": "inline_repair",
    "TPAC": "test_position",
    "FRC": "final_repair",
    "EFC": "external_failure",
}
STANDARD_ERRORS = 4


def simulated(line, plan, count):
    simulation = Simulation(line, plan, exhaustive.operators(line, plan), seed=1)
    return [simulation.unit() for _ in range(count)]


@cache
def units_of_the_line():
    return simulated(LINE, PLAN, 15_000)


def disagreements(units, evaluation):
    """The names of the figures that the units do not bear out."""
    costs = {symbol: getattr(evaluation.costs, name) for symbol, name in TERMS.items()}
    chances = {"defective": evaluation.defective_ppm / 1e6, "first pass": evaluation.first_pass_yield}
    chances |= {("found", row.task, row.test): row.found for row in evaluation.finds.itertuples()}
    chances |= {("shipped", row.task): row.shipped for row in evaluation.coverage.itertuples()}
    for row in evaluation.model_loads.itertuples():
        chances["in time", row.station, row.model] = row.share * row.in_time
    wrong = set()
    for name, expected in (costs | chances).items():
        values = numpy.array([unit.get(name, 0) for unit in units], float)
        spread = values.std() if name in costs else math.sqrt(abs(expected * (1 - expected)))
        if abs(values.mean() - expected) > STANDARD_ERRORS * spread / math.sqrt(len(units)) + 1e-9:
            wrong.add(name)
    return wrong


def test_a_line_with_every_feature():
    evaluation = Evaluation(LINE, PLAN)
    assert not evaluation.broken_rules
    assert all(getattr(evaluation.costs, name) > 0 for name in TERMS.values())
    assert not disagreements(units_of_the_line(), evaluation)


@pytest.mark.parametrize(
    ("change", "noticed"),
    [
        ({"final_test_detection": 0.7}, {"FRC", "EFC", "defective", "first pass"}),
        ({"overload_allowance": 0.1}, {("in time", 1, "Pro")}),
        ({"models": {"Base": 1, "Pro": 1}}, {"TKC", "InC", "LRC", "TPAC"}),
    ],
)
def test_there_are_units_enough_to_notice_a_small_error(change, noticed):
    assert disagreements(units_of_the_line(), Evaluation(replace(LINE, **change), PLAN)) >= noticed


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7])  # every third seed has defects too rare to sample
def test_seeded_lines_with_as_many_tests_as_fit(seed):
    line = with_demands(tiny_line(seed, tasks=5), set(FEATURES) - {"max operators", "limits", "zeros"}, seed)
    plan = max((best.plan for best in exhaustive.best_plans(line)), key=lambda plan: len(plan.tests))
    assert not disagreements(simulated(line, plan, 4_000), Evaluation(line, plan))
