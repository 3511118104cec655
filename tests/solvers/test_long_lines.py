"""Long lines under rules that are known to be satisfiable. Each search is stopped once it has what is asked."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import lbq_xl
from lbq_xl.line.costs import moved_tasks
from lbq_xl.line.results import Evaluation
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.heuristics.packing import Effort, pack
from lbq_xl.solvers.problem.compiling import compile_line
from tests.solvers import exhaustive
from tests.solvers.random_lines import rules_kept_by

CASES = Path(__file__).parents[1] / "cases" / "large"
BEST_KNOWN = 76115.55  # of band-300


def solved_until(line, is_enough, solver="auto"):
    seen = []
    result = lbq_xl.solve(
        line,
        solver=solver,
        time_limit=240,
        on_progress=lambda progress: seen.append(progress.cost),
        should_stop=lambda: seen[-1] is not None and is_enough(seen[-1]),
    )
    assert exhaustive.is_valid(line, result.plan)
    assert is_enough(result.total_cost)
    return result


@pytest.fixture(scope="module")
def good():
    """A tight plan with tests, the same on every run, so that rules which it keeps leave little room."""
    line = lbq_xl.read(CASES / "band-300.xlsx")
    case = Selection(compile_line(line, final_test=False))
    tests = [case.instance.operations[number].tests[0] for number in case.best(240).numbers]
    instance = compile_line(line, final_test=False, only=tests)
    layout = pack(instance, instance.station_limit, Effort(width=16, steps=500, seed=4), lambda: False).layout
    good = Evaluation(line, instance.plan(layout))
    assert good.total_cost < 1.01 * BEST_KNOWN
    return good


@pytest.mark.parametrize(("seed", "solver"), [(1, "auto"), (2, "auto"), (3, "highs")])
def test_dozens_of_rules_get_a_plan(good, seed, solver):
    line = replace(good.line, rules=rules_kept_by(good.plan, 48, seed))
    assert exhaustive.is_valid(line, good.plan)
    solved_until(line, lambda cost: cost < 1.5 * BEST_KNOWN, solver)


def test_a_broken_line_is_mended_within_max_moves(good):
    misplaced = random.Random(1).sample(sorted(good.plan.tasks), 6)
    tasks = [replace(t, current_station=good.plan.tasks[t.id] + (t.id in misplaced)) for t in good.line.tasks]
    line = replace(good.line, tasks=tasks, max_moves=8)
    assert not exhaustive.is_valid(line, line.current_plan)
    assert 0 < len(moved_tasks(line, solved_until(line, lambda cost: True).plan)) <= 8
