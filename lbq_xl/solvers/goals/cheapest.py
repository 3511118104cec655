"""The cheapest plan for a line: the one solve on which every other goal is built."""

import time
from collections.abc import Sequence

from lbq_xl.line.costs import price
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import LbqError, NoPlanError, NoPlanInTimeError
from lbq_xl.line.results import Result
from lbq_xl.solvers.goals.conflicts import explanation
from lbq_xl.solvers.heuristics.levelling import levelled
from lbq_xl.solvers.heuristics.starts import rough_plan
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Portfolio, Run
from lbq_xl.solvers.runtime.state import Solution, SolveState

Start = tuple[Plan, str]
"""A plan to start from if it is valid, and where it comes from."""

_SECONDS_TO_LEVEL = 0.5
_SECONDS_OF_LAST_RESORT = 1.0


def cheapest(run: Run, line: Line, seconds: float, starts: Sequence[Start] = ()) -> SolveState:
    """A search for the cheapest plan that has ended with one. If it cannot, the error says why."""
    state = run.state(line, seconds)
    best_solution(run, state, starts, portfolio_of(run, line))
    return state


def attempt(run: Run, state: SolveState, starts: Sequence[Start] = ()) -> SolveState:
    """The state after a search that may end without a plan."""
    _offer(state, starts)
    run.race(state, portfolio_of(run, state.line))
    return state


def finished(run: Run, state: SolveState, share: float = 1.0) -> Result:
    """The state's plan with level loads, for which this share of the time left may be used."""
    assert state.incumbent
    line, best = state.line, state.incumbent
    plan = levelled(line, best.plan, min(_SECONDS_TO_LEVEL, share * run.seconds_of_grace))
    cost = best.value
    if plan != best.plan:
        state.offer(plan, best.by)  # which discards a bound that this plan refutes, and leaves only rounding
        cost = price(line, plan).total
    run.problems += state.problems
    bound = min(state.bound.value, cost)
    return Result(
        line,
        plan,
        bound,
        run.seconds,
        best.by,
        state.bound.by,
        run.stopped,
        run.cycle_time_bound,
        problems=run.warnings,
    )


def portfolio_of(run: Run, line: Line) -> Portfolio:
    return portfolio_for(line, run.solver, run.cores)


def best_solution(run: Run, state: SolveState, starts: Sequence[Start], portfolio: Portfolio) -> Solution:
    """A stage without a plan leaves nothing for the later ones to do, so it may take their time too."""
    _offer(state, starts)
    run.race(state, portfolio)
    if portfolio.workers and not (state.incumbent or state.is_over() or run.stopped):
        how = f"failed before it found a plan ({run.failures[0]})" if run.failures else "gave up without a plan"
        raise LbqError(f"The solver {how}. Try {'again' if run.solver == 'auto' else 'the solver Auto'}.")
    if not state.incumbent and not state.is_settled:
        state.deadline = time.monotonic() + min(run.seconds_of_grace, _SECONDS_OF_LAST_RESORT)
        run.race(state, Portfolio(portfolio.meanwhile or rough_plan))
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


def _offer(state: SolveState, starts: Sequence[Start]) -> None:
    if today := state.line.current_plan:
        state.offer(today, "starting from today's line")
    for plan, by in starts:
        state.offer(plan, by)
