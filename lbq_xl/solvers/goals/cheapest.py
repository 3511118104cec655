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
from lbq_xl.solvers.runtime.state import Aim, Method, Solution, SolveState

Start = tuple[Plan, str]
"""A plan to start from if it is valid, and where it comes from."""

_SECONDS_TO_LEVEL = 0.5
_SECONDS_OF_LAST_RESORT = 1.0


def shortest_cycle(run: Run, line: Line, share: float) -> tuple[Line, float, Start]:
    """The line at the shortest cycle found in this share of the time, a bound on that cycle, and a plan for it."""
    state = _state(run, replace(line, cycle_time=math.inf), share, "cycle", [])
    best = _best(run, state, cycle_portfolio(line, run.solver, run.cores), rough_cycle)
    bound = min(math.ceil(state.bound.value), int(best.value))
    return replace(line, cycle_time=line.clock.time(int(best.value))), line.clock.time(bound), (best.plan, best.by)


def cheapest(run: Run, line: Line, share: float, starts: Sequence[Start] = (), *, is_shown: bool = True) -> Result:
    """The cheapest plan found in this share of the time left."""
    state = _state(run, line, share, "cost", starts)
    best = _best(run, state, portfolio_for(line, run.solver, run.cores), rough_plan, is_shown=is_shown)
    return Result(line, best.plan, min(state.bound.value, best.value), run.seconds, best.by, state.bound.by)


def finished(run: Run, result: Result, cycle_time_bound: float | None, today: Evaluation | None) -> Result:
    plan = levelled(result.line, result.plan, min(_SECONDS_TO_LEVEL, run.seconds_of_grace))
    return replace(
        result,
        plan=plan,
        lower_bound=min(result.lower_bound, Evaluation(result.line, plan).total_cost),
        seconds=run.seconds,
        stopped=run.stopped,
        cycle_time_bound=cycle_time_bound,
        today=today,
    )


def _state(run: Run, line: Line, share: float, aim: Aim, starts: Sequence[Start]) -> SolveState:
    state = SolveState(line, share * run.seconds_left, aim)
    if today := line.current_plan:
        state.offer(today, "starting from today's line")
    for plan, by in starts:
        state.offer(plan, by)
    return state


def _best(run: Run, state: SolveState, portfolio: Portfolio, last_resort: Method, *, is_shown: bool = True) -> Solution:
    """A stage without a plan leaves nothing for the later ones to do, so it may take their time too."""
    run.race(state, portfolio, is_shown=is_shown)
    if not state.incumbent and not state.is_settled:
        state.deadline = time.monotonic() + min(run.seconds_of_grace, _SECONDS_OF_LAST_RESORT)
        for _ in last_resort(state):
            pass
    if not state.incumbent and not state.is_settled and run.seconds_left:
        state.deadline, state.is_in_overtime = time.monotonic() + run.seconds_left, True
        run.race(state, portfolio, is_shown=is_shown)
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
