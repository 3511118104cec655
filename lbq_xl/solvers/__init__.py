"""Line in, Result out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError
from lbq_xl.line.results import DEFAULT_TIME_LIMIT, Comparison, Progress, Result, SolverName, evaluate_today
from lbq_xl.line.validation import ensure_valid
from lbq_xl.solvers.goals.baselines import sequential
from lbq_xl.solvers.goals.cheapest import Start, cheapest, finished, shortest_cycle
from lbq_xl.solvers.runtime.cores import usable_cores
from lbq_xl.solvers.runtime.run import Run

_CYCLE_SHARE = 0.6  # of the time, for the shortest cycle; the cheapest plan at that cycle gets the rest


def solve(
    line: Line,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: SolverName = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    cores: int | None = None,
) -> Result:
    """The best plan found within the time limit. Ctrl-C, or `should_stop`, ends the search and keeps it."""
    run = _begin(line, Run(time_limit, solver, cores or usable_cores(), on_progress, should_stop))
    with run.heeding_interrupts():
        paced, cycle_time_bound, starts = _paced(run, line, _CYCLE_SHARE if line.tests or line.move_cost else 0.9)
        return finished(run, cheapest(run, paced, 1.0, starts), cycle_time_bound, evaluate_today(line))


def compare(
    line: Line,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: SolverName = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    cores: int | None = None,
) -> Comparison:
    """LBQ beside CONF-P and CONF-KL, all within the one time limit. LBQ starts from their plans."""
    run = _begin(line, Run(time_limit, solver, cores or usable_cores(), on_progress, should_stop))
    with run.heeding_interrupts():
        paced, cycle_time_bound, starts = _paced(run, line, _CYCLE_SHARE / 2)
        baselines = []  # each gets a quarter of the time, and LBQ half
        for name, time_price, share in (
            ("CONF-P", 0.0, 1 / 4),
            ("CONF-KL", line.station_cost / paced.cycle_time, 1 / 3),
        ):
            began = run.seconds
            baseline = finished(run, sequential(run, paced, name, time_price, share, starts), cycle_time_bound, None)
            baselines.append(replace(baseline, seconds=run.seconds - began))
            starts = [*starts, (baseline.plan, "choosing the tests first")]
        lbq = finished(run, cheapest(run, paced, 1.0, starts), cycle_time_bound, evaluate_today(line))
        return Comparison(lbq, *baselines)


def _begin(line: Line, run: Run) -> Run:
    if run.solver not in get_args(SolverName):
        raise InputError(f"{run.solver} is not a solver. Use one of: {', '.join(get_args(SolverName))}.")
    if not 0 < run.time_limit < math.inf:
        raise InputError(f"the time limit is {run.time_limit}. Give a number of seconds above 0.")
    ensure_valid(line)
    return run


def _paced(run: Run, line: Line, share: float) -> tuple[Line, float | None, list[Start]]:
    """The line with its cycle time settled, the bound on that if it was sought, and the plan that it gave."""
    if line.goal == "least cost":
        return line, None, []
    paced, bound, start = shortest_cycle(run, line, share)
    return paced, bound, [start]
