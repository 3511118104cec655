"""The shortest cycle that Max stations allows: halves the range of cycles, asking at each only for some plan."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.heuristics.starts import rough_plan, without_costs
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Portfolio
from lbq_xl.solvers.runtime.state import Method, SolveState

_FIRST_PATIENCE = 0.1


def cycle_portfolio(line: Line, solver: SolverName, cores: int) -> Portfolio:
    """The usual portfolio, with each of its methods put to work on one cycle after another."""
    usual = portfolio_for(without_costs(line), solver, cores)
    return Portfolio(
        usual.first and partial(_halve, method=usual.first, patience=math.inf),
        [partial(_halve_with_growing_patience, method=method) for method in usual.workers],
        rough_cycle,
    )


def rough_cycle(state: SolveState) -> Iterator[None]:
    return _halve(state, rough_plan, patience=math.inf)


def _halve_with_growing_patience(state: SolveState, method: Method) -> Iterator[None]:
    patience = _FIRST_PATIENCE
    while not state.is_over():
        yield from _halve(state, method, patience)
        patience *= 3


def _halve(state: SolveState, method: Method, patience: float) -> Iterator[None]:
    """One bisection. A cycle that is not decided within the patience counts as too short, for this time."""
    line = without_costs(state.line)
    times = [line.clock.ticks(task.time) for task in line.tasks]
    ample = max(1, sum(times) + sum(line.clock.ticks(test.time) for test in line.tests))
    _rule_out_below(state, max(1, *times, -(-sum(times) // (line.max_stations or len(times)))), "counting")
    low = 0
    while not state.is_over():
        low, high = max(low, int(state.bound.value)), int(min(state.value - 1, ample))
        if low > high:
            return
        # Good cycles lie near the bound, so the first tries stay close to it.
        cycle = min((low + high) // 2, low + low // 4) if state.incumbent else high
        trial = SolveState(
            replace(line, cycle_time=line.clock.time(cycle)), min(patience, state.seconds_left), "any plan"
        )
        for _ in method(trial):
            yield
            if trial.is_over() or not state.bound.value <= cycle < state.value:
                break
        if trial.incumbent:
            state.offer(trial.incumbent.plan, trial.incumbent.by)
        elif trial.is_settled:
            _rule_out_below(state, cycle + 1 if cycle < ample else math.inf, trial.bound.by)
        if state.value > cycle:
            low = cycle + 1
        yield


def _rule_out_below(state: SolveState, cycle: float, by: str) -> None:
    for final_test in state.bounds:
        state.prove(final_test, cycle, by)
