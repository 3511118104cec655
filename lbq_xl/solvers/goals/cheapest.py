"""The stages of a solve: the shortest cycle if that is the goal, then the cheapest plan, then level loads."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import NoPlanError, NoPlanInTimeError
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.solvers.goals.conflicts import explanation
from lbq_xl.solvers.goals.shortest_cycle import cycle_portfolio, rough_cycle
from lbq_xl.solvers.heuristics.levelling import levelled
from lbq_xl.solvers.heuristics.starts import rough_plan
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Portfolio, Run
from lbq_xl.solvers.runtime.state import Method, Solution, SolveState

Start = tuple[Plan, str]
"""A plan to start from if it is valid, and where it comes from."""

_SECONDS_TO_LEVEL = 0.5
_SECONDS_OF_LAST_RESORT = 1.0


def shortest_cycle(run: Run, line: Line, share: float) -> tuple[Line, float, Start]:
    """The line at the shortest cycle found in this share of the time, a bound on that cycle, and a plan for it."""
    state = SolveState(replace(line, cycle_time=math.inf), share * run.seconds_left, "cycle")
    best = _best(run, state, [], cycle_portfolio(line, run.solver, run.cores), rough_cycle)
    run.problems += state.problems
    bound = math.ceil(state.bound.value)
    return replace(line, cycle_time=line.clock.time(int(best.value))), line.clock.time(bound), (best.plan, best.by)


def cheapest(run: Run, line: Line, share: float, starts: Sequence[Start] = (), *, is_last: bool = True) -> Result:
    """The cheapest plan found in this share of the time left. One that will be shown gets level loads."""
    state = SolveState(line, share * run.seconds_left, "cost")
    best = _best(run, state, starts, portfolio_for(line, run.solver, run.cores), rough_plan)
    plan = levelled(line, best.plan, min(_SECONDS_TO_LEVEL, run.seconds_of_grace)) if is_last else best.plan
    state.offer(plan, best.by)  # which discards a bound that this plan refutes, and leaves only rounding
    run.problems += state.problems
    bound = min(state.bound.value, Evaluation(line, plan).total_cost)
    return Result(line, plan, bound, run.seconds, best.by, state.bound.by, run.stopped, problems=run.warnings)


def _best(run: Run, state: SolveState, starts: Sequence[Start], portfolio: Portfolio, last_resort: Method) -> Solution:
    """A stage without a plan leaves nothing for the later ones to do, so it may take their time too."""
    if today := state.line.current_plan:
        state.offer(today, "starting from today's line")
    for plan, by in starts:
        state.offer(plan, by)
    run.race(state, portfolio)
    if not state.incumbent and not state.is_settled:
        state.deadline = time.monotonic() + min(run.seconds_of_grace, _SECONDS_OF_LAST_RESORT)
        for _ in last_resort(state):
            pass
    if not state.incumbent and not state.is_settled and run.seconds_left:
        state.deadline, state.is_in_overtime = time.monotonic() + run.seconds_left, True
        run.race(state, portfolio)
    if state.incumbent:
        return state.incumbent
    if state.is_settled:
        raise NoPlanError(explanation(run, state.line))
    if run.stopped:
        raise NoPlanInTimeError("The search was stopped before it found a plan. One may exist: let it run for longer.")
    raise NoPlanInTimeError(
        f"No plan was found in the {run.time_limit:g} s allowed, though one may exist. "
        "Raise the Time limit, or loosen the rules and limits."
    )
