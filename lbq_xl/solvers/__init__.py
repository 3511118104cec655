"""Line in, Result out."""

from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Unpack

from lbq_xl.line.model import Line
from lbq_xl.line.problems import LbqError, listed
from lbq_xl.line.results import Comparison, Result, evaluate_today
from lbq_xl.line.validation import ensure_valid
from lbq_xl.solvers.goals.baselines import sequential
from lbq_xl.solvers.goals.cheapest import Start, cheapest, shortest_cycle
from lbq_xl.solvers.problem.features import SUPPORTED
from lbq_xl.solvers.runtime.run import Options, Run

_CYCLE_SHARE = 0.6  # of the time, for the shortest cycle; the cheapest plan at that cycle gets the rest


def solve(line: Line, **options: Unpack[Options]) -> Result:
    """The best plan found within the time limit. Ctrl-C, or `should_stop`, ends the search and keeps it."""
    with _running(line, options) as run:
        paced, cycle_time_bound, starts = _paced(run, line, _CYCLE_SHARE if line.tests or line.move_cost else 0.9)
        return replace(cheapest(run, paced, 1.0, starts), cycle_time_bound=cycle_time_bound, today=evaluate_today(line))


def compare(line: Line, **options: Unpack[Options]) -> Comparison:
    """LBQ beside CONF-P and CONF-KL, all within the one time limit. LBQ starts from their plans."""
    with _running(line, options) as run:
        paced, cycle_time_bound, starts = _paced(run, line, _CYCLE_SHARE / 2)
        baselines = []  # each gets a quarter of the time, and LBQ half
        for name, time_price, share in (
            ("CONF-P", 0.0, 1 / 4),
            ("CONF-KL", line.station_cost / paced.cycle_time, 1 / 3),
        ):
            began = run.seconds
            baseline = sequential(run, paced, name, time_price, share, starts)
            baselines.append(replace(baseline, seconds=run.seconds - began, cycle_time_bound=cycle_time_bound))
            starts = [*starts, (baseline.plan, "choosing the tests first")]
        lbq = replace(cheapest(run, paced, 1.0, starts), cycle_time_bound=cycle_time_bound, today=evaluate_today(line))
        return Comparison(lbq, *baselines)


def _running(line: Line, options: Options) -> AbstractContextManager[Run]:
    run = Run(**options)
    ensure_valid(line)
    if unknown := sorted(line.features - SUPPORTED):
        raise LbqError(f"not supported: no method of this version can plan a line with {listed(unknown)}.")
    return run.heeding_interrupts()


def _paced(run: Run, line: Line, share: float) -> tuple[Line, float | None, list[Start]]:
    """The line with its cycle time settled, the bound on that if it was sought, and the plan that it gave."""
    if line.goal == "least cost":
        run.shown = line
        return line, None, []
    paced, bound, start = shortest_cycle(run, line, share)
    run.shown = paced
    return paced, bound, [start]
