"""The benchmarks' synthetic lines."""

import pytest

from benchmarks.generators import FEATURE_SETS, GRAPHS, disturbed, generated, lengthened
from lbq_xl import Plan
from lbq_xl.line.validation import problems_of
from tests.solvers import exhaustive


@pytest.mark.parametrize("kind", [*GRAPHS, *FEATURE_SETS])
def test_a_seed_gives_one_line_and_nothing_in_it_is_wrong_or_useless(kind):
    line = generated(f"{kind}-40", seed=3)
    assert not problems_of(line)
    assert line == generated(f"{kind}-40", seed=3) != generated(f"{kind}-40", seed=4)


def test_lines_to_rebalance():
    line = generated("band-50")
    plan = Plan({task.id: int(task.id) for task in line.tasks})
    assert exhaustive.moves(disturbed(line, plan, 7), plan) == 7
    slower = lengthened(line, plan, 0.04)
    assert slower.current_plan == plan
    assert sum(now.time > then.time for now, then in zip(slower.tasks, line.tasks, strict=True)) == 2
