"""The Pyomo models alone: with no tightening, under a rule that they lack, at any costs, and as a file."""

import math
import random
from dataclasses import replace
from pathlib import Path

import highspy
import pytest
from pytest import approx

import lbq_xl
from lbq_xl import InputError, Inspection, Line, Plan, Rule, Task
from lbq_xl.line.costs import price
from lbq_xl.solvers.milp import highs, solving
from lbq_xl.solvers.milp.lp_file import lp_text
from lbq_xl.solvers.runtime import state as states
from tests.solvers import exhaustive
from tests.solvers.random_lines import LIMITS, RULES, mixed_line, tiny_line, with_demands

both_models = pytest.mark.parametrize("method", [solving.by_model_of_record, solving.by_printed_model])


def solved(line, method=solving.by_model_of_record, steps=1000):
    state = states.SolveState(line, 600)
    list(zip(range(steps), method(state), strict=False))
    assert not state.problems
    return state


def ruled_line(seed):
    return with_demands(tiny_line(seed, tests=2), random.Random(seed).choices((*RULES, *LIMITS), k=seed % 4), seed)


@pytest.fixture
def untightened(monkeypatch):
    """The whole model, with no windows, no bound from the relaxation and no plan to start from."""
    monkeypatch.setattr(solving, "parts_of", lambda state: [])
    monkeypatch.setattr(solving, "first_fit", lambda line, chosen: Plan({}))


@pytest.mark.parametrize("seed", range(10))
def test_the_model_is_complete_without_tightening(seed, untightened):
    state = solved(line := ruled_line(seed))
    assert state.is_settled
    assert state.value == approx(exhaustive.optimum(line), rel=1e-6)
    assert not state.incumbent or state.incumbent.by == highs.BY_HIGHS


@both_models
@pytest.mark.parametrize("seed", range(15))
def test_costs_of_any_size_swallow_no_other(seed, method):
    chance, line = random.Random(seed), ruled_line(seed)

    def wild(thing, *fields):
        return replace(thing, **{field: 10 ** chance.uniform(-9, 15) for field in fields if chance.random() < 0.4})

    tasks = [wild(task, "final_repair_cost", "external_failure_cost") for task in line.tasks]
    line = replace(line, tasks=tasks, tests=[wild(test, "test_cost", "repair_cost") for test in line.tests])
    state = solved(line := wild(line, "station_cost", "final_test_cost", "move_cost"), method)
    assert state.is_settled
    assert state.value == approx(exhaustive.optimum(line), rel=1e-6, abs=0)


@both_models
def test_a_huge_cost_that_means_never(method, untightened):
    state = solved(lbq_xl.read(Path(__file__).parents[1] / "cases" / "huge-cost.xlsx"), method)
    assert (state.is_settled, state.value) == (True, approx(47.82, abs=0.005))


# The test costs 2 and saves 1, so no cheapest plan has it. One station costs 10.
SMALL = Line([Task("a", 4, defect_rate=0.1, external_failure_cost=10), Task("b", 4)], 10, station_cost=10)
SMALL = replace(SMALL, tests=[Inspection("T", 1, "a", test_cost=2)])


@both_models
@pytest.mark.parametrize(
    ("is_allowed", "cost", "is_proved"),
    [
        (lambda plan: "T" in plan.tests, 12, True),
        (lambda plan: plan.tasks["a"] > plan.tasks["b"], 21, True),
        (lambda plan: plan.tasks["a"] == 4, math.inf, False),  # past the station limit
    ],
)
def test_a_rule_that_only_the_checker_knows(monkeypatch, method, is_allowed, cost, is_proved):
    known = states.broken_rules
    monkeypatch.setattr(states, "broken_rules", lambda line, plan: known(line, plan) or not is_allowed(plan))
    state = solved(SMALL, method)
    assert (state.value, state.is_settled) == (approx(cost), is_proved)


@both_models
def test_a_cost_that_only_the_checker_knows(monkeypatch, method):
    monkeypatch.setattr(states, "price", lambda line, plan: replace(price(line, plan), moves=0 if plan.tests else 5))
    state = solved(SMALL, method)
    assert (state.value, state.is_settled) == (approx(12), True)


@both_models
def test_a_load_within_the_solvers_tolerance_is_still_too_much(method, untightened):
    assert solved(Line([Task("a", 0.5), Task("b", 0.50000001)], 1), method).value == 2


def test_it_works_on_if_pyomo_hides_the_callbacks(monkeypatch, untightened):
    listen = highs._listen
    assert not highs._is_safe_to_presolve(object())
    monkeypatch.setattr(highs, "_listen", lambda solver, listener: listen(object(), listener))
    state = solved(SMALL)
    assert (state.value, state.is_settled) == (approx(11), True)


def optimum_of_file(line, folder):
    (path := folder / "model.lp").write_text(lp_text(line), encoding="ascii")
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.run()
    return solver.getObjectiveValue() if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.inf


@pytest.mark.parametrize("seed", range(300, 325))
def test_the_file_alone_gives_the_optimum(seed, tmp_path):
    assert optimum_of_file(line := mixed_line(seed), tmp_path) == approx(exhaustive.optimum(line), rel=1e-5)


def test_the_file_keeps_awkward_ids_apart(tmp_path):
    names = ["a b", "a_b", "a-b", "螺丝", "螺母", "x\nend", "1e5 <= \\", "y" * 300, "y" * 301]
    line = Line([Task(name, 6) for name in names], 10, [Inspection("a b", 1, "a b")], rules=[Rule("apart", names)])
    assert optimum_of_file(line, tmp_path) == approx(len(names))
    assert all(name in lp_text(line) for name in ("by(task_a_b,1)", "eq12_cycle_time(1)", ascii("task 螺丝")))


def test_a_model_too_large_to_write_names_the_remedy():
    with pytest.raises(InputError, match="Max stations"):
        lp_text(Line([Task(number, 1) for number in range(600)], 10))
