"""The shortest cycle that Max stations and Max operators allow: bisects, asking at each cycle only for some plan."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lbq_xl.line.model import Line
from lbq_xl.solvers.goals.cheapest import Start, best_solution, portfolio_of
from lbq_xl.solvers.problem.cycles import ample_cycle, cycle_scale, least_cycle
from lbq_xl.solvers.problem.relaxations import without_costs
from lbq_xl.solvers.runtime.run import Portfolio, Run
from lbq_xl.solvers.runtime.state import Method, SolveState

_FIRST_PATIENCE, _OPERATIONS_PER_SECOND = 0.1, 1000  # a long line needs that long to compile and run one beam
_STEPS_WORTH_A_LEAP = 64
_STEPS_WORTH_FINISHING = 64  # on a plain line, the shortest cycle is often among the last few
_SPLITS = 8  # once this many times more steps are undecided than untried, the next bisection has more to gain


def shortest_cycle(run: Run, line: Line, seconds: float) -> tuple[Line, float, Start]:
    """The line at the shortest cycle found in this time, a bound on that cycle, and a plan for it."""
    state = run.state(replace(line, cycle_time=math.inf), seconds, "cycle")
    sample = replace(without_costs(line), cycle_time=least_cycle(line) or 1.0)
    best = best_solution(run, state, [], bisecting(portfolio_of(run, sample)))
    return replace(line, cycle_time=best.value), state.bound.value, (best.plan, best.by)


def bisecting(usual: Portfolio) -> Portfolio:
    """The portfolio with each of its methods put to work on one cycle after another."""
    return Portfolio(
        usual.first and partial(_bisect, method=usual.first, patience=math.inf),
        [partial(_bisect_with_growing_patience, method=method) for method in usual.workers],
        usual.meanwhile and partial(_bisect, method=usual.meanwhile, patience=math.inf),
    )


def _bisect_with_growing_patience(state: SolveState, method: Method) -> Iterator[None]:
    patience = max(_FIRST_PATIENCE, len(state.line.operations) / _OPERATIONS_PER_SECOND)
    while not state.is_over():
        yield from _bisect(state, method, patience)
        patience *= 3


def _bisect(state: SolveState, method: Method, patience: float) -> Iterator[None]:
    """One bisection over the steps of the scale. A cycle not decided within the patience counts as too short."""
    line, scale = without_costs(state.line), cycle_scale(state.line)
    low, ample = scale.step(least_cycle(state.line)), scale.step(ample_cycle(state.line))
    _rule_out_below(state, scale.time(low), "counting")
    was_refuted = False
    while not state.is_over():
        proved = scale.step(state.bound.value)
        low, high = max(low, proved), scale.step(state.value) - 1 if state.incumbent else ample
        if low > high or (state.incumbent and _STEPS_WORTH_FINISHING < high - low < (low - proved) / _SPLITS):
            return
        # Proofs are dear, and on a fine scale one just below the best cycle often spares a dozen.
        if not state.incumbent or (was_refuted and high - low > _STEPS_WORTH_A_LEAP):
            step = high
        else:  # good cycles lie near the bound, so the first tries stay close to it
            step = min((low + high) // 2, scale.step(1.25 * scale.time(low)))
        cycle = scale.time(step)
        trial = SolveState(replace(line, cycle_time=cycle), min(patience, state.seconds_left), "any plan")
        for _ in method(trial):
            yield
            if trial.is_over() or not state.bound.value <= cycle < state.value:
                break
        if trial.incumbent:
            state.offer(trial.incumbent.plan, trial.incumbent.by)
        if was_refuted := trial.is_settled and not trial.incumbent:
            _rule_out_below(state, scale.time(step + 1) if step < ample else math.inf, trial.bound.by)
        if state.value > cycle:
            low = step + 1
        yield


def _rule_out_below(state: SolveState, cycle: float, by: str) -> None:
    for final_test in state.bounds:
        state.prove(final_test, cycle, by)
