"""Lines without tests, against a count of stations that tries every order of the tasks."""

import math
from dataclasses import replace
from functools import cache
from itertools import islice

import pytest

import lbq_xl
from lbq_xl.solvers.bounds.counting import fewest_stations
from lbq_xl.solvers.heuristics.packing import Effort, pack
from lbq_xl.solvers.heuristics.squeezing import squeeze
from lbq_xl.solvers.problem.compiling import compile_line
from lbq_xl.solvers.runtime.state import SolveState
from tests.solvers import exhaustive
from tests.solvers.random_lines import plain_line

every_seed = pytest.mark.parametrize("seed", range(40))


def true_fewest(line):
    @cache
    def packed(done):
        """The least (stations, load of the last) that holds these tasks."""
        best = (math.inf, 0) if done else (1, 0)
        for task in done:
            if not any(task in line.task_by_id[other].predecessors for other in done):
                stations, load = packed(done - {task})
                time = line.task_by_id[task].time
                best = min(best, (stations, load + time) if load + time <= line.cycle_time else (stations + 1, time))
        return best

    return packed(frozenset(line.task_by_id))[0]


@every_seed
def test_the_fewest_stations_are_proved(seed):
    line = plain_line(seed, tasks=11)
    result = lbq_xl.solve(line)
    assert (result.status, result.plan.stations) == ("optimal", true_fewest(line))
    assert exhaustive.is_valid(line, result.plan)


@every_seed
@pytest.mark.parametrize("backwards", [False, True])
def test_a_pass_that_drops_nothing_decides_each_count(seed, backwards):
    line = plain_line(seed, tasks=11)
    instance, fewest, ample = compile_line(line, final_test=False), true_fewest(line), Effort(10**6, 10**6, seed)
    enough, too_few = (pack(instance, n, ample, lambda: False, backwards=backwards) for n in (fewest, fewest - 1))
    assert exhaustive.is_valid(line, instance.plan(enough.layout))
    assert max(enough.layout) == fewest >= fewest_stations(instance)
    assert (too_few.layout, too_few.exhaustive) == (None, True)


@every_seed
def test_a_pass_that_is_cut_short_claims_no_proof(seed):
    line = plain_line(seed, tasks=11)
    for width, steps in ((1, 1), (1, 1000), (1000, 2), (3, 6)):
        attempt = pack(compile_line(line, False), true_fewest(line), Effort(width, steps, seed), lambda: False)
        assert not attempt.exhaustive


@pytest.mark.parametrize("seed", range(12))
def test_the_shortest_cycle_is_one_step_from_needing_another_station(seed):
    line = plain_line(seed, tasks=10)
    result = lbq_xl.solve(replace(line, goal="shortest cycle", max_stations=4))
    cycle = result.line.cycle_time
    assert result.status == "optimal"
    assert true_fewest(replace(line, cycle_time=cycle)) <= 4
    assert cycle == max(task.time for task in line.tasks) or true_fewest(replace(line, cycle_time=cycle - 1)) > 4


@every_seed
@pytest.mark.parametrize("backwards", [False, True])
def test_squeezing_reaches_the_fewest_stations(seed, backwards):
    state = SolveState(line := plain_line(seed, tasks=11), 600)
    list(islice(squeeze(state, [backwards]), 40))
    assert exhaustive.is_valid(line, state.incumbent.plan)
    assert state.incumbent.plan.stations == true_fewest(line)
