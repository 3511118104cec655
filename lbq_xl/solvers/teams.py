"""Which methods work on a line, for each solver, size of line and number of cores."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from lbq_xl.line.checker import broken_rules
from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.balancing import BOTH_WAYS, balance, efforts
from lbq_xl.solvers.board import Board, Found, Method
from lbq_xl.solvers.improving import improve
from lbq_xl.solvers.load_bound import prove_by_loads
from lbq_xl.solvers.run import Team
from lbq_xl.solvers.search import search
from lbq_xl.solvers.starts import (
    MOVE_COST_THAT_LEADS,
    bare,
    first_plan,
    quick_bounds,
    rough_plan,
    selection_start,
    tight_start,
)

_SMALL = 40  # tasks and tests: such a line is often proved before a process could start
_MOST_FOR_HIGHS = 70  # past this, a core does more good on windows
_MOST_WORKERS = 4
_FIRST_WIDTHS = (8, 64, 256, 1024, 4096)
_MOST_STATES_AT_ONCE = 25_000  # after such a pass, the next would take longer than starting the workers
_WIDTHS_NEAR_TODAY = (4, 16, 64)
_SHARE_FOR_PACKING = 0.25  # of the time left, at most
_WIDEST = 2**18


def team_for(line: Line, solver: SolverName, cores: int) -> Team:
    if solver == "paper":
        return Team(workers=[_printed_model])
    if solver == "highs":
        return Team(workers=[_tightened_model], meanwhile=rough_plan)
    workers: list[Method] = [_alone] if cores == 1 else [_searcher, _prover]
    if _size(line) > _SMALL:
        workers += [partial(_helper, seed=seed) for seed in range(2, min(cores, _MOST_WORKERS))]
    return Team(_at_once if _size(line) <= _SMALL else None, workers, rough_plan)


def _size(line: Line) -> int:
    return len(line.tasks) + len(line.tests)


def _at_once(board: Board) -> Iterator[None]:
    """Counted in steps, not seconds, so that a small line gets the same plan on every run."""
    if all(case.instance.is_plain for case in board.open_cases()):
        yield from selection_start(board)
        yield from balance(board, islice(efforts(), 5))
    else:
        quick_bounds(board)
    yield from search(board, _FIRST_WIDTHS, _MOST_STATES_AT_ONCE)


def _share_for_packing(board: Board) -> float:
    return _SHARE_FOR_PACKING if board.aim == "cost" and _size(board.line) > _SMALL else 0.0


def _alone(board: Board) -> Iterator[None]:
    yield from selection_start(board, _share_for_packing(board))
    yield from first_plan(board)
    if board.aim == "cost" and _size(board.line) <= _SMALL:
        yield from _by_tightened_model(board, 0.6)
    yield from _in_turns([(prove_by_loads(board, 0.3), 1), (_searching(board, BOTH_WAYS), 3)])


def _searcher(board: Board) -> Iterator[None]:
    if board.aim == "any plan":
        yield from selection_start(board)
    yield from _searching(board, [False])


def _prover(board: Board) -> Iterator[None]:
    yield from selection_start(board, _share_for_packing(board))
    yield from first_plan(board)
    yield from balance(board, islice(efforts(), 4), [True])
    yield from prove_by_loads(board, 0.2)
    yield from balance(board, islice(efforts(), 4, None), [True])
    if not board.best or _size(board.line) <= _MOST_FOR_HIGHS:
        yield from _by_tightened_model(board, 1.0 if _size(board.line) <= _SMALL else 0.4)
    yield from improve(board, seed=1)


def _helper(board: Board, seed: int) -> Iterator[None]:
    yield from balance(board, efforts(seed), BOTH_WAYS)
    yield from improve(board, seed)


def _searching(board: Board, backwards: Sequence[bool]) -> Iterator[None]:
    """The longer the line, the more of the time goes to windows, and the less to the line as a whole."""
    size = _size(board.line)
    yield from _near_today(board)
    packing = balance(board, efforts(), backwards)
    if all(case.instance.is_plain for case in board.open_cases()):
        yield from packing
    if share := _share_for_packing(board):
        yield from tight_start(board, share)
    yield from _any_plan(board)
    first = _FIRST_WIDTHS[-1] if size <= _SMALL and board.aim == "cost" else 16
    whole = search(board, [first * 2**power for power in range(round(math.log2(_WIDEST / first)) + 1)])
    windows = improve(board, seed=0) if size > _SMALL and board.aim == "cost" else iter(())
    yield from _in_turns([(windows, 1), (packing, 1), (whole, min(3, (90 / size) ** 3))])


def _near_today(board: Board) -> Iterator[None]:
    """Where moves count and today's line breaks a rule, a valid plan with few moves is the place to start."""
    line, today = board.line, board.line.current_plan
    if board.aim == "cost" and today and (line.move_cost or line.max_moves is not None) and broken_rules(line, today):
        simple = Board(replace(bare(line), move_cost=MOVE_COST_THAT_LEADS), board.seconds_left / 4)
        for _ in search(simple, _WIDTHS_NEAR_TODAY):
            if simple.best:
                _offer_either_way(board, simple.best)
            yield


def _offer_either_way(board: Board, found: Found) -> None:
    """A search without costs has no reason for its choice of final test."""
    for final_test in board.bounds:
        board.offer(replace(found.plan, final_test=final_test), found.by)


def _any_plan(board: Board) -> Iterator[None]:
    """Under tight rules, costs can lead a search away from the few plans there are, so this one ignores them."""
    if board.aim == "any plan" or board.best:
        return
    simple = Board(bare(board.line), board.seconds_left, "any plan")
    for _ in _alone(simple):
        yield
        if board.best or simple.is_over():
            break
    if simple.best:
        _offer_either_way(board, simple.best)
    for bound in simple.bounds.values():
        if math.isinf(bound.value):
            board.prove(bound.final_test, bound.value, bound.by)


def _in_turns(shares: Sequence[tuple[Iterator[None], float]]) -> Iterator[None]:
    """Runs several methods on one core, each for its share of the time."""
    weights, spent = dict(shares), {method: 0.0 for method, _ in shares}
    while spent:
        method, began = min(spent, key=spent.__getitem__), time.monotonic()
        try:
            yield next(method)
            spent[method] += (time.monotonic() - began) / weights[method]
        except StopIteration:
            del spent[method]


def _tightened_model(board: Board) -> Iterator[None]:
    yield from selection_start(board, _share_for_packing(board))
    yield from first_plan(board)
    yield from balance(board, islice(efforts(), 1))
    yield from _by_tightened_model(board, 1.0)


def _by_tightened_model(board: Board, share: float) -> Iterator[None]:
    from lbq_xl.solvers.proving import by_tightened_model  # here, so that only a worker waits for Pyomo to load

    return by_tightened_model(board, share)


def _printed_model(board: Board) -> Iterator[None]:
    from lbq_xl.solvers.proving import by_printed_model

    return by_printed_model(board)
