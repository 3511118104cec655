"""The checker and the prices agree with an independent statement of the model, on any mix of features."""

import math

import pytest
from pytest import approx

from lbq_xl.line.results import Evaluation
from lbq_xl.line.validation import problems_of
from tests.solvers import exhaustive
from tests.solvers.random_lines import any_plan, mixed_line

SYMBOLS = ("SIC", "InC", "EFC", "LRC", "FRC", "TPAC", "moves", "EQC", "TKC")


def check(line, plan):
    """Returns whether the plan is valid."""
    found, is_valid = Evaluation(line, plan), exhaustive.is_valid(line, plan)
    assert is_valid == (not found.broken_rules)
    assert found.operators == exhaustive.operators(line, plan)
    assert found.choices == exhaustive.choices(line, plan)
    assert found.defective_ppm == approx(exhaustive.defective_ppm(line, plan), rel=1e-9)
    work = float(sum(exhaustive.loads(line, plan)))
    assert math.isclose(found.efficiency * sum(found.operators) * line.cycle_time, work)
    if is_valid or line.repeat_checks:  # the paper's (5) has tests that wrongly overlap each pay in full
        costs = dict(zip(SYMBOLS, vars(found.costs).values(), strict=True))
        assert costs == approx(exhaustive.terms(line, plan), rel=1e-9)
    return is_valid


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_plans_of_seeded_lines_valid_or_not(first_seed):
    verdicts = set()
    for seed in range(first_seed, first_seed + 50):
        line = mixed_line(seed)
        assert all(problem.is_warning for problem in problems_of(line))
        plans = [*(best.plan for best in exhaustive.best_plans(line)[::4]), *(any_plan(line, n) for n in range(6))]
        verdicts |= {check(line, plan) for plan in plans}
    assert verdicts == {True, False}
