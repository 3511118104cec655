"""Line in, Result out. Ctrl-C, or `should_stop`, ends any of these searches and keeps what it has found."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Unpack

from lbq_xl.line.misfits import work_that_fits_nowhere
from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError, LbqError, NoPlanError, Problem, listed
from lbq_xl.line.results import DEFAULT_POINTS, MOST_POINTS, Comparison, Frontier, Result, evaluate_today
from lbq_xl.line.validation import ensure_valid
from lbq_xl.solvers.goals.baselines import baselines
from lbq_xl.solvers.goals.cheapest import Start, cheapest, finished
from lbq_xl.solvers.goals.frontier import frontier_of
from lbq_xl.solvers.goals.shortest_cycle import shortest_cycle
from lbq_xl.solvers.problem.features import SUPPORTED, beyond_the_paper
from lbq_xl.solvers.runtime.run import Options, Run

_CYCLE_SHARE = 0.6  # of the time, for the shortest cycle; the cheapest plan at that cycle gets the rest
_MOST_TO_LEVEL_LATE = 2_000  # operations: levelling more would pass the deadline by a second
_COSTS_BESIDE_STATIONS = {"tests", "move_cost", "equipment_costs", "choice"}


def solve(line: Line, **options: Unpack[Options]) -> Result:
    """The best plan found within the time limit."""
    with _running(line, options) as run:
        paced, starts = _paced(run, line, _CYCLE_SHARE if line.features & _COSTS_BESIDE_STATIONS else 0.9)
        run.shown = paced
        result = finished(run, cheapest(run, paced, run.seconds_left, starts))
        return replace(result, today=evaluate_today(line))


def compare(line: Line, **options: Unpack[Options]) -> Comparison:
    """LBQ beside CONF-P and CONF-KL, all within the one time limit. LBQ starts from their plans."""
    with _running(line, options) as run, run.keeping_workers():
        paced, starts = _paced(run, line, _CYCLE_SHARE / 2)
        usual = baselines(run, paced, starts)
        starts += [(min(usual, key=lambda baseline: baseline.total_cost).plan, "choosing the tests first")]
        run.shown = paced
        state = cheapest(run, paced, run.seconds_left, starts)
        lbq = finished(run, state, 1.0 if run.seconds_left or len(line.operations) <= _MOST_TO_LEVEL_LATE else 0.0)
        return Comparison(replace(lbq, today=evaluate_today(line)), *usual)


def frontier(line: Line, *, points: int = DEFAULT_POINTS, **options: Unpack[Options]) -> Frontier:
    """The plans that no other beats on both cost and defective ppm: all, or both ends and a spread of `points`."""
    if points not in range(2, MOST_POINTS + 1):
        raise InputError(f"the number of points is {points}. Give a whole number from 2 to {MOST_POINTS}.")
    with _running(line, options) as run, run.keeping_workers():
        paced, starts = _paced(run, line, _CYCLE_SHARE / 2)
        found, today = frontier_of(run, paced, int(points), starts), evaluate_today(line)
        return Frontier(tuple(replace(plan, today=today) for plan in found.plans), found.is_complete, today)


@contextmanager
def _running(line: Line, options: Options) -> Iterator[Run]:
    run = Run(**options)
    ensure_valid(line)
    if misfits := list(work_that_fits_nowhere(line)):
        raise NoPlanError(misfits)
    _ensure_supported(line)
    if run.solver == "paper" and (lacking := beyond_the_paper(line.features)):
        words = (
            f"the printed model has no {listed(lacking, most=len(lacking))}, so the model of record was solved instead."
        )
        run.solver = "highs"
        run.problems.append(Problem(words, is_warning=True))
    with run.heeding_interrupts():
        yield run


def _ensure_supported(line: Line) -> None:
    if not line.features <= SUPPORTED:
        from lbq_xl.solvers.milp import model  # here, as Pyomo is slow to load

        if unknown := sorted(line.features - model.SUPPORTED):
            raise LbqError(f"not supported: no method of this version can plan a line with {listed(unknown)}.")


def _paced(run: Run, line: Line, share: float) -> tuple[Line, list[Start]]:
    """The line with its cycle time settled, in this share of the time, and the plan that settled it."""
    if line.goal == "least cost":
        return line, []
    paced, run.cycle_time_bound, start = shortest_cycle(run, line, share * run.seconds_left)
    return paced, [start]
