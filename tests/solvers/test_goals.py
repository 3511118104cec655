"""What is built on the cheapest plan, against exhaustive search on tiny lines with every mix of features.

Most cases put that search in the place of the solvers too, so that a fault here cannot hide behind one of theirs.
"""

import math
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from unittest.mock import patch

import pytest
from pytest import approx

import lbq_xl
from lbq_xl import NoPlanError, Plan, solvers
from lbq_xl.line.misfits import work_that_fits_nowhere
from lbq_xl.solvers.runtime.run import Portfolio
from tests.solvers import exhaustive
from tests.solvers.in_process import in_process
from tests.solvers.random_lines import for_shortest_cycle, mixed_line
from tests.solvers.tiny_workbooks import FOLDER, FRONTIERS

CASES = [
    *((seed, "exhaustive") for seed in range(4, 24)),
    *((seed, ("auto", "highs")[seed % 2]) for seed in range(60, 62)),
]
every_case = pytest.mark.parametrize(("seed", "solver"), CASES)


def by_exhaustive_search(state):
    plans = exhaustive.best_plans(state.line)
    for priced in plans[:1]:
        assert state.offer(priced.plan, "trying all")
    for final_test in state.bounds:
        costs = [priced.cost for priced in plans if priced.plan.final_test == final_test]
        state.prove(final_test, min(costs, default=math.inf), "trying all")
    yield


@contextmanager
def options_for(solver):
    if solver != "exhaustive":
        with in_process():
            yield {"solver": solver, "cores": 2, "time_limit": 600}
        return
    portfolio = Portfolio(by_exhaustive_search)
    with (
        patch("lbq_xl.solvers.goals.cheapest.portfolio_for", return_value=portfolio),
        patch("lbq_xl.solvers.goals.conflicts.portfolio_for", return_value=portfolio),
    ):
        yield {"time_limit": 600}


def answer(goal, line, solver, **arguments):
    """None if no plan exists."""
    with options_for(solver) as options:
        try:
            return goal(line, **options, **arguments)
        except NoPlanError:
            return None


def assert_proved(result, line):
    assert exhaustive.is_valid(line, result.plan)
    assert (result.status, result.problems) == ("optimal", ())


@every_case
def test_the_shortest_cycle_and_its_cheapest_plan(seed, solver):
    line = for_shortest_cycle(mixed_line(seed, tests=2), seed)
    result, cycle = answer(solvers.solve, line, solver), exhaustive.shortest_cycle(line)
    assert (result and result.line.cycle_time) == cycle
    if result:
        assert_proved(result, replace(line, cycle_time=cycle))
        assert result.total_cost == approx(exhaustive.optimum(replace(line, cycle_time=cycle)))


def points_of(frontier):
    return [approx((plan.total_cost, plan.defective_ppm), abs=1e-9, rel=2e-6) for plan in frontier.plans]


@every_case
def test_the_whole_frontier(seed, solver):
    line = mixed_line(seed)
    expected = [priced[:2] for priced in exhaustive.frontier(line)]
    found = answer(solvers.frontier, line, solver, points=max(2, len(expected)))
    assert (points_of(found) if found else []) == expected
    for result in found.plans if found else ():
        assert found.is_complete
        assert_proved(result, line)


def test_a_frontier_of_more_plans_than_were_asked_for_gives_both_ends_and_some_between():
    lines = (mixed_line(seed, ["detection", "repeats", "models"], tests=4) for seed in range(40))
    long_ones = list(islice(((line, whole) for line in lines if len(whole := exhaustive.frontier(line)) > 4), 3))
    assert len(long_ones) == 3
    for line, whole in long_ones:
        found, expected = answer(solvers.frontier, line, "exhaustive", points=4), [priced[:2] for priced in whole]
        places = [expected.index(point) for point in points_of(found)]
        assert (len(set(places)), places[0], places[-1]) == (4, 0, len(whole) - 1)
        assert not found.is_complete
        assert {result.status for result in found.plans} == {"optimal"}


@pytest.mark.parametrize(("name", "solver"), [*((name, "auto") for name in FRONTIERS), ("frontier-2.xlsx", "highs")])
def test_the_frontiers_that_another_search_found(name, solver):
    found = answer(solvers.frontier, lbq_xl.read(FOLDER / name), solver)
    assert points_of(found) == FRONTIERS[name]
    assert found.is_complete


def keeping(line, refs):
    """The line with only these of its rules, limits and caps."""
    fields = {ref.field for ref in refs}
    caps = ("max_stations", "max_operators", "max_equipment_per_station", "max_moves", "max_defective_ppm")
    return replace(
        line,
        rules=[line.rules[ref.index] for ref in refs if ref.owner == "rule"],
        limits={ref.task: line.limits[ref.task] for ref in refs if ref.field == "limits"},
        final_test="never" if "final_test" in fields else "optional",
        **{cap: None for cap in caps if cap not in fields},
    )


def test_what_is_named_as_a_conflict_is_one_and_has_nothing_to_spare():
    named = set()
    for line in map(mixed_line, range(240, 300)):
        if exhaustive.best_plans(line) or any(work_that_fits_nowhere(line)):
            continue
        with options_for("exhaustive") as options, pytest.raises(NoPlanError) as error:
            solvers.solve(line, **options)
        problem = error.value.problems[0]
        demands = [ref for ref in problem.refs if keeping(line, [ref]) != keeping(line, [])]
        assert not exhaustive.best_plans(keeping(line, demands))
        for spared in demands if "are required and each check" not in problem.message else ():
            assert exhaustive.best_plans(keeping(line, [ref for ref in demands if ref != spared]))
        named |= {ref.field for ref in problem.refs}
    assert named >= {"kind", "max_stations", "max_operators"}


def first_stage_cost(line, plan, time_price):
    """With all at one station, a unit meets the tests in order of repair cost."""
    terms = exhaustive.terms(line, Plan(dict.fromkeys(plan.tasks, 1), dict.fromkeys(plan.tests, 1), plan.final_test))
    shares = line.models or {"": 1}
    times = (
        share * line.test_by_id[k].model_times.get(m, line.test_by_id[k].time)
        for m, share in shares.items()
        for k in plan.tests
    )
    charge = time_price * sum(times) / sum(shares.values())
    return charge + sum(terms.get(term, 0) for term in ("InC", "TKC", "LRC", "FRC", "EFC"))


def second_stage_costs(line, plan):
    """Free stations are still counted, as in the paper, unless equipment has a cost."""
    terms = exhaustive.terms(line, plan)
    lean = terms["SIC"] + terms["EQC"] if terms["EQC"] or line.station_cost else sum(exhaustive.operators(line, plan))
    return round(lean, 9), sum(terms.values())


@every_case
def test_each_baseline_is_what_its_two_stages_give(seed, solver):
    line = mixed_line(seed)
    comparison, plans = answer(solvers.compare, line, solver), [priced.plan for priced in exhaustive.best_plans(line)]
    assert (comparison.lbq.total_cost if comparison else math.inf) == approx(exhaustive.optimum(line))
    if not comparison:
        return
    for baseline, time_price in ((comparison.conf_p, 0), (comparison.conf_kl, line.station_cost / line.cycle_time)):
        assert_proved(baseline, line)
        mine = baseline.plan
        least = min(first_stage_cost(line, plan, time_price) for plan in plans)
        assert first_stage_cost(line, mine, time_price) == approx(least, rel=2e-6)
        rivals = (
            plan
            for plan in exhaustive.valid_plans(line)
            if (plan.tasks.keys(), plan.tests.keys(), plan.final_test)
            == (mine.tasks.keys(), mine.tests.keys(), mine.final_test)
        )
        assert second_stage_costs(line, mine) == approx(
            min(second_stage_costs(line, plan) for plan in rivals), rel=2e-6
        )
