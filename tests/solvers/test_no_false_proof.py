"""What the solvers have not been told, and a bound that is wrong, may cost a proof but never give a false one."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from unittest.mock import patch

import pytest
from pytest import approx

from lbq_xl import LbqError, NoPlanError, NoPlanInTimeError, Task, solvers
from lbq_xl.line import checker
from lbq_xl.line.problems import Problem
from lbq_xl.solvers.goals import cheapest
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Portfolio
from lbq_xl.solvers.runtime.state import SolveState
from tests.solvers import exhaustive
from tests.solvers.in_process import in_process, in_turns
from tests.solvers.random_lines import mixed_line, plain_line, tiny_line

SOLVERS = ("auto", "highs", "paper")
SECRET_RULES = {
    "the first and last tasks are apart": lambda plan: plan.tasks[min(plan.tasks)] != plan.tasks[max(plan.tasks)],
    "the first and last tasks are together": lambda plan: plan.tasks[min(plan.tasks)] == plan.tasks[max(plan.tasks)],
    "no station has three tasks": lambda plan: max(Counter(plan.tasks.values()).values()) < 3,
    "no test shares a station with a task": lambda plan: set(plan.tests.values()).isdisjoint(plan.tasks.values()),
    "no test is used": lambda plan: not plan.tests,
    "something is tested": lambda plan: bool(plan.tests or plan.final_test),
}


def only_the_checker_knowing(is_kept):
    usual = checker._limits

    def with_the_rule(line, plan):
        yield from usual(line, plan)
        if not is_kept(plan):
            yield Problem("the new rule is broken.")

    return patch.object(checker, "_limits", with_the_rule)


def line_of(seed):
    """Lines without tests take paths of their own, and so do lines with the features of real ones."""
    return (plain_line(seed, 4), tiny_line(seed, 3, 2), mixed_line(seed, tasks=3, tests=2))[seed % 3]


def claim(line, solver, is_kept, steps=30):
    """Checks all that the solver says. Returns whether it claimed a proof, and whether the rule changed the answer."""
    costs = (exhaustive.cost(line, plan) for plan in exhaustive.valid_plans(line) if is_kept(plan))
    optimum = min(costs, default=math.inf)
    matters = optimum != approx(exhaustive.optimum(line))
    try:
        with only_the_checker_knowing(is_kept), in_process(steps):
            result = solvers.solve(line, solver=solver, cores=2, time_limit=20)
    except NoPlanInTimeError:
        return False, matters
    except NoPlanError:
        assert optimum == math.inf
        return True, matters
    except LbqError as error:  # its steps ran out before it found a plan
        if "gave up" not in str(error):
            raise
        return False, matters
    assert is_kept(result.plan)
    assert exhaustive.is_valid(line, result.plan)
    assert result.lower_bound <= optimum * (1 + 1e-6)
    assert result.status != "optimal" or result.total_cost == approx(optimum, rel=1e-6)
    assert not [problem for problem in result.problems if "failed" in problem.message or "fault" in problem.message]
    return result.status == "optimal", matters


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rule", SECRET_RULES)
def test_a_rule_that_only_the_checker_knows(rule, solver):
    first = 40 * list(SECRET_RULES).index(rule)
    claims = [claim(line_of(seed), solver, SECRET_RULES[rule]) for seed in range(first, first + 40)]
    assert any(is_proved for is_proved, _ in claims)
    assert any(matters for _, matters in claims)


def planting(value):
    def method(state):
        for final_test in state.bounds:
            state.prove(final_test, value, "a planted bound")
        yield

    return method


def offering(plan):
    def method(state):
        state.offer(plan, "exhaustive search")
        yield

    return method


@pytest.mark.parametrize("excess", [1.00001, 3, math.inf])
@pytest.mark.parametrize("bound_comes_first", [False, True])
def test_a_bound_above_a_checked_plan_is_no_proof_and_is_reported(monkeypatch, excess, bound_comes_first):
    line = tiny_line(1)
    optimum, *_, dearest = exhaustive.best_plans(line)
    methods = [offering(dearest.plan), planting(excess * dearest.cost)]

    def both(state):
        for method in reversed(methods) if bound_comes_first else methods:
            next(method(state))
        yield

    monkeypatch.setattr(cheapest, "portfolio_for", lambda *_: Portfolio(both))
    result = solvers.solve(line)
    assert result.status == "feasible"
    assert result.lower_bound <= optimum.cost
    assert ["a planted bound" in problem.message and problem.is_warning for problem in result.problems] == [True]


@dataclass(frozen=True)
class DiscountedTask(Task):
    discount: float = 0.0


def with_an_unknown_field(line, discount):
    return replace(line, tasks=[DiscountedTask(**vars(task), discount=discount) for task in line.tasks])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("line", [plain_line(1, 5), tiny_line(1)], ids=["plain", "with tests"])
def test_a_field_that_nobody_has_heard_of_gets_no_bound(line, solver):
    line = with_an_unknown_field(line, 0.5)
    with pytest.raises(LbqError, match="discount"):
        solvers.solve(line, solver=solver)
    state, portfolio = SolveState(line, 20), portfolio_for(line, solver, cores=2)
    for _ in in_turns([portfolio.first, portfolio.meanwhile, *portfolio.workers], 30)(state):
        pass
    assert not any(bound.value for bound in state.bounds.values())


def test_such_a_field_does_no_harm_while_it_is_left_blank():
    result = solvers.solve(with_an_unknown_field(tiny_line(1), 0))
    assert (result.status, result.total_cost) == ("optimal", approx(exhaustive.optimum(tiny_line(1))))
