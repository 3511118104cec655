"""The paper-size lines, whose optima and baseline costs were each proved by two other solvers."""

import csv
from pathlib import Path

import pytest
from pytest import approx

import lbq_xl
from lbq_xl import solvers
from tests.solvers import exhaustive

CASES = Path(__file__).parents[1] / "cases" / "paper-size"
with (CASES / "expected.csv").open(encoding="utf-8") as table:
    KNOWN = {row["file"]: row for row in csv.DictReader(table)}


def assert_proved(result, line, cost):
    assert result.status == "optimal"
    assert exhaustive.is_valid(line, result.plan)
    assert exhaustive.cost(line, result.plan) == approx(float(cost), abs=1e-4)
    assert result.total_cost == approx(float(cost), abs=1e-4)


@pytest.mark.parametrize("name", KNOWN)
def test_the_optimum_and_both_baselines_are_proved(name):
    line, known = lbq_xl.read(CASES / name), KNOWN[name]
    comparison = solvers.compare(line, time_limit=600)
    assert_proved(comparison.lbq, line, known["optimal_cost"])
    assert_proved(comparison.conf_p, line, known["conf_p_cost"])
    assert_proved(comparison.conf_kl, line, known["conf_kl_cost"])


@pytest.mark.parametrize("name", KNOWN)
def test_the_optimum_is_proved_with_no_plan_to_start_from(name):
    line = lbq_xl.read(CASES / name)
    assert_proved(lbq_xl.solve(line, time_limit=600), line, KNOWN[name]["optimal_cost"])


@pytest.mark.parametrize(
    ("name", "solver"),
    [("A-cimid-cplow.xlsx", "highs"), ("C-cihigh-cphigh.xlsx", "highs"), ("C-cimid-cplow.xlsx", "paper")],
)
def test_the_pyomo_models_prove_it_in_a_worker_and_end_with_the_same_plan(name, solver):
    line = lbq_xl.read(CASES / name)
    result = lbq_xl.solve(line, solver=solver, time_limit=600)
    assert_proved(result, line, KNOWN[name]["optimal_cost"])
    assert result.plan == lbq_xl.solve(line).plan


def test_a_small_line_starts_no_process_and_gets_the_same_plan_every_time(monkeypatch):
    monkeypatch.setattr("lbq_xl.processes.launch", None)
    first, *others = (lbq_xl.solve(lbq_xl.read(CASES / "B-cilow-cplow.xlsx")).plan for _ in range(3))
    assert others == [first, first]
