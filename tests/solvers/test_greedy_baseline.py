"""The pass that stands in for a baseline's solves when there is no time for them."""

from dataclasses import replace

import pytest

from benchmarks.generators import generated
from lbq_xl import Inspection, Line, Rule, Task, solvers
from lbq_xl.line.misfits import work_that_fits_nowhere
from lbq_xl.solvers.goals.greedy_baseline import greedy_baseline
from tests.solvers import exhaustive
from tests.solvers.random_features import FEATURES
from tests.solvers.random_lines import mixed_line

UNHEEDED = dict.fromkeys(["max_stations", "max_operators", "max_moves", "max_defective_ppm"])


def test_it_has_a_valid_plan_for_every_line_without_rules_or_caps():
    lines = (replace(mixed_line(seed, FEATURES), rules=[], **UNHEEDED) for seed in range(150))
    plans = [(line, greedy_baseline(line, 0.0)) for line in lines if not any(work_that_fits_nowhere(line))]
    assert all(plan and exhaustive.is_valid(line, plan) for line, plan in plans)
    assert sum(bool(plan.tests) for _, plan in plans) > 50


@pytest.mark.parametrize(
    ("time_price", "rules", "tests"),
    [(0, [], {"T"}), (2, [], {"U"}), (9, [], set()), (0, [Rule("forbid", tests="T")], {"U"})],
)
def test_it_takes_the_best_of_the_tests_that_pay(time_price, rules, tests):
    # Either test saves 10. T costs 1 and takes 4, and U costs 3 and takes 1.
    offered = [Inspection("T", 4, "a", test_cost=1), Inspection("U", 1, "a", test_cost=3)]
    line = Line([Task("a", 5, defect_rate=0.1, external_failure_cost=100)], 10, offered, rules=rules)
    assert set(greedy_baseline(line, time_price).tests) == tests


def test_with_no_time_at_all_the_baselines_of_a_long_line_still_have_tests():
    comparison = solvers.compare(line := generated("stations-200"), time_limit=0.001)
    for baseline in (comparison.conf_p, comparison.conf_kl):
        assert exhaustive.is_valid(line, baseline.plan)
        assert baseline.plan.tests
        assert (baseline.status, comparison.saving(baseline) >= 0) == ("feasible", True)
