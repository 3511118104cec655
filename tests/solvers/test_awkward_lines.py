"""Legal lines at the edges: sums that floats get wrong, far stations, huge costs, and times beyond the cycle."""

from dataclasses import replace
from itertools import islice

import pytest
from pytest import approx

import lbq_xl
from lbq_xl import Inspection, Line, NoPlanError, Rule, Task, solvers
from lbq_xl.solvers.heuristics.balancing import efforts
from lbq_xl.solvers.heuristics.packing import Effort, pack
from lbq_xl.solvers.milp.solving import by_model_of_record
from lbq_xl.solvers.problem.compiling import compile_line
from lbq_xl.solvers.runtime.state import SolveState
from tests.solvers import exhaustive
from tests.solvers.random_lines import tiny_line, with_demands


def by_highs(line):
    state = SolveState(line, 60)
    list(by_model_of_record(state))
    assert state.is_settled
    return state.value


@pytest.mark.parametrize("times", [(33, 56, 11), (9, 18, 1), (6, 23, 1), (12, 46, 2)])
def test_a_full_station_of_fixed_tasks_fits(times):
    cycle = sum(times)
    assert times[0] / cycle + times[1] / cycle + times[2] / cycle > 1
    tasks = [*(Task(name, time) for name, time in zip("abc", times, strict=True)), Task("d", 1)]
    assert by_highs(Line(tasks, cycle, rules=[Rule("stations", ["a", "b", "c"], to_station=1)])) == 2


@pytest.mark.parametrize("seed", range(12))
def test_a_huge_move_cost_hides_no_small_saving(seed):
    line = with_demands(tiny_line(seed), ["move cost"], seed)
    today = [replace(task, current_station=number) for number, task in enumerate(line.tasks, 1)]
    line = replace(line, tasks=today, move_cost=1e12)
    optimum = min(exhaustive.cost(line, plan) for plan in exhaustive.valid_plans(line))
    assert by_highs(line) == approx(optimum, rel=1e-6)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_a_cycle_shorter_than_every_task_is_explained(solver):
    with pytest.raises(NoPlanError, match="task a takes 10, more than the cycle time of 8"):
        lbq_xl.solve(Line([Task("a", 10)], 8), solver=solver)


def test_a_cycle_shorter_than_every_test_leaves_the_tests_out():
    line = Line([Task("a", 0, defect_rate=0.5, external_failure_cost=100)], 8, [Inspection("T", 10, "a")])
    result = lbq_xl.solve(line)
    assert (result.status, result.total_cost) == ("optimal", 1 + 0.5 * 100)


def test_a_far_station_is_paid_for_all_the_way():
    line = Line([Task("a", 3), Task("b", 3)], 10, rules=[Rule("stations", "a", from_station=1200)])
    assert lbq_xl.solve(line).total_cost == 1200


def test_packing_gives_up_on_a_station_with_countless_loads_and_none_full_enough():
    # Five stations have 15 to spare, but the first can hold 80 at most, and there are 2**40 ways to hold less.
    short = [Task(f"s{number}", 1) for number in range(40)]
    long = [Task(f"b{number}", 81, ["m", "n"]) for number in range(5)]
    instance = compile_line(Line([Task("m", 20), Task("n", 20), *short, *long], 100), final_test=False)
    attempt = pack(instance, 5, Effort(), lambda: False)
    assert attempt.layout is None


def test_efforts_level_off():
    assert max(effort.steps for effort in islice(efforts(), 5000)) < 10**6


def test_a_stage_with_no_plan_takes_the_time_of_the_later_ones(monkeypatch):
    line = Line(  # only a plan with the test is valid, and the last resort adds none
        [Task("a", 5, defect_rate=0.1, external_failure_cost=1)],
        10,
        [Inspection("T", 1, "a", test_cost=2)],
        max_defective_ppm=10,
    )
    monkeypatch.setattr("lbq_xl.solvers.runtime.run.SolveState", lambda line, seconds, aim: SolveState(line, 0, aim))
    assert list(solvers.compare(line, time_limit=600).lbq.plan.tests) == ["T"]
