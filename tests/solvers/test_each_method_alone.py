"""Each of Auto's methods and bounds by itself, against exhaustive search, on tiny lines with any mix of features.

Plans are judged before the solve state can filter them, and bounds before it can discard them.
"""

import math
import random
from dataclasses import replace
from functools import cache
from statistics import median

import pytest
from pytest import approx

from lbq_xl import read, solvers
from lbq_xl.solvers.bounds.load_bound import LoadBound, rough_prices
from lbq_xl.solvers.bounds.pricing import Pricing
from lbq_xl.solvers.bounds.sets import sets_of_tests
from lbq_xl.solvers.heuristics.annealing import Schedule, annealing
from lbq_xl.solvers.heuristics.balancing import rule_out_fewest_stations
from lbq_xl.solvers.heuristics.beam import Beam, beam_search
from lbq_xl.solvers.heuristics.first_fit import first_fit, shortest_options
from lbq_xl.solvers.heuristics.packing import BY_PACKING
from lbq_xl.solvers.heuristics.tables import tables_of
from lbq_xl.solvers.problem.loads import Relations, loads_of
from lbq_xl.solvers.runtime.state import SolveState
from lbq_xl.solvers.search.passes import search, search_by_loads
from tests.solvers import exhaustive
from tests.solvers.in_process import in_process
from tests.solvers.random_lines import (
    DEMANDS,
    INSPECTION_FEATURES,
    line_with_wild_costs,
    mixed_line,
    tiny_line,
    with_demands,
)
from tests.solvers.tiny_workbooks import FOLDER, OPTIMA

SEEDS = range(180)
CAPS = {"max_stations", "max_operators", "max_moves", "max_defective_ppm", "stations", "together"}


@cache
def line_of(seed):
    if seed % 3 == 0:
        return with_demands(tiny_line(seed), random.Random(seed).choices(DEMANDS, k=seed % 4), seed)
    return mixed_line(seed) if seed % 3 == 1 else mixed_line(seed, (*INSPECTION_FEATURES, "models"))


@cache
def optimum(seed, final_test):
    return exhaustive.optimum(line_of(seed), final_test)


def cases_of(seed):
    """Each choice of final test that compiles, with its optimum. One that does not must have no plan."""
    state = SolveState(line_of(seed), 600)
    for final_test in state.bounds:
        if case := state.case(final_test):
            yield case, optimum(seed, final_test)
        else:
            assert optimum(seed, final_test) == math.inf


def is_at_most(bound, cost):
    return bound <= cost * (1 + 1e-8) + 1e-12


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


class Watched(SolveState):
    def __init__(self, seed):
        self.seed = seed
        super().__init__(line_of(seed), 600)

    def offer(self, plan, by):
        assert exhaustive.is_valid(self.line, plan), by
        return super().offer(plan, by)

    def prove(self, final_test, value, by):
        assert is_at_most(value, optimum(self.seed, final_test)), by
        super().prove(final_test, value, by)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_selection_bound(seed):
    for case, cost in cases_of(seed):
        assert is_at_most(case.relaxed(), cost)
        assert is_at_most(case.best(60).bound, cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_load_bound_listed_and_generated(seed):
    for case, cost in cases_of(seed):
        listed, generated = LoadBound(case, loads_of(Relations(case.instance), 10**5)), Pricing(case)
        for operators in (None, *case.operator_counts[:2]):
            outcome(listed.raise_at(operators, math.inf))
            outcome(generated.make_sure(generated.eased(operators, -0.3), 1))  # far from the best prices, and cut short
            outcome(generated.converge(operators))
            assert outcome(generated.make_sure(generated.eased(operators, 0), 10**6))
        assert is_at_most(listed.by_operators.min(), cost)
        assert is_at_most(generated.by_operators.min(), cost)


def test_the_load_bound_with_every_set_of_tests_listed():
    shares = []
    for case, cost in (pair for seed in SEEDS for pair in cases_of(seed)):
        if (sets := sets_of_tests(case.instance, case.overlaps)) and len(sets.valid):
            bound = LoadBound(case, loads_of(Relations(case.instance), 10**5), sets)
            for operators in (None, *case.operator_counts):
                outcome(bound.raise_at(operators, math.inf))
            assert is_at_most(bound.by_operators.min(), cost)
            shares += [bound.by_operators.min() / cost] if 0 < cost < math.inf else []
        else:
            assert not sets or cost == math.inf
    assert len(shares) > 50
    assert median(shares) > 0.95


def test_ruling_out_the_fewest_stations():
    """Each line's cycle time is cut until its tasks would all but fill two stations."""
    raised = 0
    for seed in range(240):
        times = [task.time for task in tiny_line(seed).tasks]
        line = replace(tiny_line(seed), cycle_time=max(*times, math.ceil(sum(times) / 2)))
        outcome(rule_out_fewest_stations(state := SolveState(line, 600), 0.5))
        for bound in state.bounds.values():
            assert is_at_most(bound.value, exhaustive.optimum(line, bound.final_test))
            raised += bound.by == BY_PACKING
    assert raised > 10


def test_generating_loads_gives_the_bound_of_listing_them():
    for name in ("everything-1.xlsx", "stations-2.xlsx", "operators-equipment-1.xlsx", "detection-repeats-1.xlsx"):
        case = SolveState(read(FOLDER / name), 600).case(False)
        listed, generated = LoadBound(case, loads_of(Relations(case.instance), 10**5)), Pricing(case)
        outcome(listed.raise_at(None, math.inf))
        outcome(generated.converge(None))
        outcome(generated.make_sure(generated.eased(None, 0), 10**6))
        assert generated.by_operators.min() == approx(listed.by_operators.min(), rel=1e-3)
        assert listed.by_operators.min() > 0.7 * OPTIMA[name]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_over_loads(seed):
    outcome(search_by_loads(state := Watched(seed), [1, 3, 10**4], 10**5))
    assert state.is_settled
    assert state.value == approx(exhaustive.optimum(state.line), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_over_operations_where_it_applies(seed):
    outcome(search(state := Watched(seed), [1, 3, 10**4]))
    if all(case.instance.is_simple for case, _ in cases_of(seed)):
        assert state.is_settled
        assert state.value == approx(exhaustive.optimum(state.line), rel=1e-6)


def uncapped_cases():
    """The first fit and the beam heed no cap on the whole line, and no station's number."""
    return [
        pair
        for seed in SEEDS
        if line_of(seed).features.isdisjoint(CAPS)
        for pair in cases_of(seed)
        if pair[1] < math.inf
    ]


def test_the_first_fit_keeps_the_rules():
    cases = [case.instance for case, _ in uncapped_cases() if not case.instance.choices]
    assert len(cases) > 50
    assert all(exhaustive.is_valid(each.line, each.plan(first_fit(each, ()))) for each in cases)


def test_the_beam_keeps_the_rules_and_mostly_finds_the_optimum():
    is_best = []
    for case, cost in uncapped_cases():
        if not (instance := case.instance).choices:
            prices = rough_prices(case) * [bool(op.tasks) for op in instance.operations]
            plan = instance.plan(outcome(beam_search(instance, tables_of(instance), Beam(prices, 0.0, (), 100)))[0])
            assert exhaustive.is_valid(instance.line, plan)
            is_best.append(exhaustive.cost(instance.line, plan) == approx(cost))
    assert sum(is_best) > 0.85 * len(is_best) > 40


def test_annealing_keeps_the_rules_and_prices_them_and_mostly_finds_the_optimum():
    is_best = []
    for case, cost in (pair for seed in SEEDS for pair in cases_of(seed) if pair[1] < math.inf):
        instance, costs = case.instance, [math.inf]

        def offer(layout, estimate, instance=instance, costs=costs):
            is_valid = exhaustive.is_valid(instance.line, plan := instance.plan(layout))
            is_exact = not (instance.interacting or instance.is_capped or instance.last_named_station)
            assert is_valid or not is_exact or "stations" in instance.line.features
            if is_valid:
                costs.append(exhaustive.cost(instance.line, plan))
                assert not is_exact or estimate == approx(costs[-1], rel=1e-6)
            return is_valid

        start = first_fit(instance, shortest_options(instance))
        outcome(annealing(instance, tables_of(instance), start, Schedule(epochs=12, heat=0.3, seed=1), offer))
        is_best.append(min(costs) == approx(cost))
    assert sum(is_best) > 0.8 * len(is_best) > 100


@pytest.mark.parametrize("name", OPTIMA)
def test_auto_proves_the_tiny_workbooks_with_no_worker(name, monkeypatch):
    monkeypatch.delattr("lbq_xl.solvers.runtime.run.Run._work_with")
    result = solvers.solve(read(FOLDER / name))
    assert (result.status, result.total_cost) == ("optimal", approx(OPTIMA[name], abs=1e-6))


@pytest.mark.parametrize("seed", range(300, 360))
def test_auto_with_costs_of_any_size(seed):
    line = line_with_wild_costs(seed)
    if (cost := exhaustive.optimum(line)) < math.inf:
        with in_process():
            result = solvers.solve(line, cores=2)
        assert is_at_most(result.lower_bound, cost)
        assert (result.status, result.total_cost, result.problems) == ("optimal", approx(cost, rel=1e-6, abs=0), ())
