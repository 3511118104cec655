"""The exhaustive search itself, against worked examples and against plain enumeration."""

import itertools
import math

import pytest
from pytest import approx

from lbq_xl import Inspection, Line, Plan, Task, read
from tests.solvers import exhaustive
from tests.solvers.random_lines import mixed_line
from tests.solvers.tiny_workbooks import FOLDER, FRONTIERS, OPTIMA


def test_a_double_station_with_two_models():
    # Model A needs 100 + 1.645 * 5 = 108.2 of two cycles of 60, so the station costs 2 * (3 + 0.5).
    tasks = [Task("long", 70, time_sd=4, equipment="Press"), Task("extra", 30, time_sd=3, model_times={"B": 0})]
    fields = {"models": {"A": 1, "B": 1}, "equipment_costs": {"Press": 0.5}, "max_operators_per_station": 2}
    line = Line(tasks, 60, station_cost=3, **fields)
    (best,) = exhaustive.best_plans(line)
    assert (best.cost, exhaustive.operators(line, best.plan), exhaustive.loads(line, best.plan)) == (7, [2], [85])
    shortest = Line(tasks, goal="shortest cycle", max_operators=2, **fields)
    assert exhaustive.shortest_cycle(shortest) == 54.113  # 108.2243 / 2, rounded up


def test_two_tests_that_miss():
    # V finds a defect in 0.1 * 0.8 of units and W in 0.02 * 0.5, which leaves 0.01.
    tests = [
        Inspection("V", 1, "a", detection={"a": 0.8}, repair_cost=10),
        Inspection("W", 1, "a", detection={"a": 0.5}, repair_cost=20),
    ]
    line = Line([Task("a", 1, defect_rate=0.1, external_failure_cost=500)], 5, tests, repeat_checks=True)
    assert exhaustive.frontier(line) == [(approx(1 + 0.8 + 0.2 + 5), approx(10_000), Plan({"a": 1}, {"V": 1, "W": 1}))]


def every_assignment(line, last):
    stations = range(1, last + 1)
    places = [[None, *stations] if task.choice else stations for task in line.tasks]
    for at in itertools.product(*places, *[[None, *stations]] * len(line.tests)):
        tasks = {task.id: station for task, station in zip(line.tasks, at, strict=False) if station}
        tests = {test.id: station for test, station in zip(line.tests, at[len(places) :], strict=True) if station}
        yield from (Plan(tasks, tests, final_test) for final_test in (False, True))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_misses_no_plan(seed):
    line = mixed_line(seed, tasks=3, tests=2)
    found = list(exhaustive.valid_plans(line))
    assert all(exhaustive.is_valid(line, plan) for plan in found)
    for plan in every_assignment(line, 3):
        if {*plan.tasks.values(), *plan.tests.values()} == set(range(1, plan.stations + 1)):
            assert exhaustive.is_valid(line, plan) == (plan in found)
    assert exhaustive.optimum(line) == approx(min((exhaustive.cost(line, plan) for plan in found), default=math.inf))


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optima_of_the_tiny_workbooks(name):
    assert exhaustive.optimum(read(FOLDER / name)) == approx(OPTIMA[name], abs=1e-6)


@pytest.mark.parametrize("name", FRONTIERS)
def test_the_frontiers_of_the_tiny_workbooks(name):
    assert [point[:2] for point in exhaustive.frontier(read(FOLDER / name))] == list(map(approx, FRONTIERS[name]))
