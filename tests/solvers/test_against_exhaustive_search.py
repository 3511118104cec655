"""Each solver, and each worker by itself, against the true optimum of seeded tiny lines."""

import math
import random
from dataclasses import replace
from functools import cache

import pytest

from lbq_xl import solvers
from lbq_xl.line.problems import NoPlanError
from lbq_xl.solvers.goals.shortest_cycle import bisecting
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.state import Bound, SolveState
from tests.solvers import exhaustive
from tests.solvers.random_lines import LIMITS, RULES, tiny_line, with_demands

DEMANDS = (*RULES, *LIMITS)
CASES = [
    *((seed, ()) for seed in range(48)),
    *((100 * place + seed, (kind,)) for place, kind in enumerate(DEMANDS, 1) for seed in range(6)),
    *((seed, tuple(random.Random(seed).choices(DEMANDS, k=2 + seed % 3))) for seed in range(2000, 2060)),
]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, [case[0], *case[1]])))


def line_of(case):
    seed, kinds = case
    return with_demands(tiny_line(seed), kinds, seed)


@cache
def priced_plans(case):
    line = line_of(case)
    return sorted(((exhaustive.cost(line, plan), plan) for plan in exhaustive.valid_plans(line)), key=lambda p: p[0])


def optimum(case, final_test=None):
    return next((cost for cost, plan in priced_plans(case) if final_test in (None, plan.final_test)), math.inf)


def worked_on(case, method, steps=10**6):
    """The state after the method has had its say, with each bound checked as it is announced."""

    def check(news):
        if isinstance(news, Bound):
            assert news.value <= optimum(case, news.final_test) * (1 + 1e-7) + 1e-9, news
        else:
            assert exhaustive.is_valid(state.line, news.plan)

    state = SolveState(line_of(case), 60)
    state.announce = check
    for _ in zip(range(steps), method(state), strict=False):
        if state.is_over():
            break
    return state


@every_case
def test_auto_proves_the_optimum_or_that_there_is_none(case):
    line = line_of(case)
    if not priced_plans(case):
        with pytest.raises(NoPlanError, match="no plan exists"):
            solvers.solve(line)
        return
    result = solvers.solve(line)
    assert result.status == "optimal"
    assert exhaustive.is_valid(line, result.plan)
    assert exhaustive.cost(line, result.plan) == pytest.approx(optimum(case), rel=1e-6)
    assert result.total_cost == pytest.approx(optimum(case), rel=1e-6)


@every_case
@pytest.mark.parametrize("solver", ["auto", "highs", "paper"])
def test_the_last_worker_of_each_solver_gets_there_alone(case, solver):
    state = worked_on(case, portfolio_for(line_of(case), solver, cores=2).workers[-1])
    assert state.is_settled
    assert state.value == pytest.approx(optimum(case), rel=1e-6)


@pytest.mark.parametrize("case", CASES[::4], ids=str)
def test_the_one_worker_of_a_single_core_gets_there(case):
    state = worked_on(case, portfolio_for(line_of(case), "auto", cores=1).workers[0])
    assert state.is_settled
    assert state.value == pytest.approx(optimum(case), rel=1e-6)


@every_case
def test_no_plan_of_the_same_cost_and_tests_is_more_level(case):
    if priced_plans(case):
        line, plan = line_of(case), solvers.solve(line_of(case)).plan
        rivals = [
            rival
            for cost, rival in priced_plans(case)
            if cost <= exhaustive.cost(line, plan) * (1 + 1e-14)
            and (set(rival.tests), rival.final_test, rival.stations)
            == (set(plan.tests), plan.final_test, plan.stations)
        ]
        squares = [sum(load**2 for load in exhaustive.loads(line, each)) for each in [plan, *rivals]]
        assert squares[0] == min(squares[1:])


@pytest.mark.parametrize("case", CASES[::3], ids=str)
def test_shortest_cycle_then_cheapest_plan(case):
    line = replace(line_of(case), goal="shortest cycle", cycle_time=math.inf, max_stations=2 + case[0] % 2)
    plans = [(max(exhaustive.loads(line, p)), exhaustive.cost(line, p)) for p in exhaustive.valid_plans(line)]
    state = SolveState(line, 60, "cycle")
    for _ in bisecting(portfolio_for(line, "highs", cores=1)).workers[0](state):
        pass
    assert state.is_settled
    if not plans:
        assert state.incumbent is None
        with pytest.raises(NoPlanError, match="no plan exists"):
            solvers.solve(line)
        return
    result = solvers.solve(line)
    assert result.status == "optimal"
    assert result.line.cycle_time == state.value == float(min(plans)[0])
    assert result.total_cost == pytest.approx(min(plans)[1], rel=1e-6)


def test_the_seeded_lines_hold_what_makes_the_problem_hard():
    seen = set()
    for case in CASES[:48]:
        line, plan = line_of(case), priced_plans(case)[0][1]
        chosen = [test for test in line.tests if test.id in plan.tests]
        others = [test for test in line.tests if test.id not in plan.tests]
        features = {
            "two tasks hide a chosen test": any(len(test.hidden_by) == 2 for test in chosen),
            "overlapping tests": any(set(a.checks) & set(b.checks) for a in chosen for b in others),
            "a winning final test": plan.final_test,
            "a station of tests alone": set(plan.tests.values()) - set(plan.tasks.values()),
            "tenths that fill a station": line.cycle_time < 1
            and exhaustive.exact(line.cycle_time) in exhaustive.loads(line, plan),
            "parts per million": chosen and max(task.defect_rate for task in line.tasks) < 1e-5,
        }
        seen |= {name for name, is_there in features.items() if is_there}
    assert seen == set(features)
