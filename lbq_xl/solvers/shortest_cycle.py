"""The shortest cycle that Max stations allows: halves the range of cycles, asking at each only for some plan."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.board import Board, Method
from lbq_xl.solvers.run import Team
from lbq_xl.solvers.starts import bare, rough_plan
from lbq_xl.solvers.teams import team_for

_FIRST_PATIENCE = 0.1


def cycle_team(line: Line, solver: SolverName, cores: int) -> Team:
    """The usual team, with each of its methods put to work on one cycle after another."""
    usual = team_for(bare(line), solver, cores)
    return Team(
        usual.first and partial(_halve, method=usual.first, patience=math.inf),
        [partial(_halve_with_growing_patience, method=method) for method in usual.workers],
        rough_cycle,
    )


def rough_cycle(board: Board) -> Iterator[None]:
    return _halve(board, rough_plan, patience=math.inf)


def _halve_with_growing_patience(board: Board, method: Method) -> Iterator[None]:
    patience = _FIRST_PATIENCE
    while not board.is_over():
        yield from _halve(board, method, patience)
        patience *= 3


def _halve(board: Board, method: Method, patience: float) -> Iterator[None]:
    """One bisection. A cycle that is not decided within the patience counts as too short, for this time."""
    line = bare(board.line)
    times = [line.clock.ticks(task.time) for task in line.tasks]
    ample = max(1, sum(times) + sum(line.clock.ticks(test.time) for test in line.tests))
    _rule_out_below(board, max(1, *times, -(-sum(times) // (line.max_stations or len(times)))), "counting")
    low = 0
    while not board.is_over():
        low, high = max(low, int(board.bound.value)), int(min(board.value - 1, ample))
        if low > high:
            return
        # Good cycles lie near the bound, so the first tries stay close to it.
        cycle = min((low + high) // 2, low + low // 4) if board.best else high
        trial = Board(replace(line, cycle_time=line.clock.time(cycle)), min(patience, board.seconds_left), "any plan")
        for _ in method(trial):
            yield
            if trial.is_over() or not board.bound.value <= cycle < board.value:
                break
        if trial.best:
            board.offer(trial.best.plan, trial.best.by)
        elif trial.is_settled:
            _rule_out_below(board, cycle + 1 if cycle < ample else math.inf, trial.bound.by)
        if board.value > cycle:
            low = cycle + 1
        yield


def _rule_out_below(board: Board, cycle: float, by: str) -> None:
    for final_test in board.bounds:
        board.prove(final_test, cycle, by)
