"""Solves a board with Pyomo and HiGHS: by the tightened model, or by the printed one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lbq_xl.line.problems import LbqError
from lbq_xl.line.quality import escape_cost
from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.board import Board
from lbq_xl.solvers.bounds import station_windows
from lbq_xl.solvers.highs import NO_FRILLS, Brief, Listener, Values, minimise
from lbq_xl.solvers.load_bound import BY_LOADS, load_bound
from lbq_xl.solvers.printed import Printed
from lbq_xl.solvers.selection import BY_SELECTION, Selection
from lbq_xl.solvers.tightened import Tightened

BY_HIGHS = "HiGHS"

_MOST_VARIABLES = 60_000  # past this, HiGHS needs gigabytes and gets nowhere
_FEW_VARIABLES = 400
_MOST_SINGLE_COUNTS = 6
_WIDEST_SCALE = 1000


@dataclass
class _Part:
    """The plans with one choice of final test and a range of station counts, and a bound on their cost."""

    case: Selection
    stations: range
    bound: float


def by_printed_model(board: Board) -> Iterator[None]:
    def prove(bound: float) -> None:
        for final_test in board.bounds:
            board.prove(final_test, bound, BY_HIGHS)

    line = board.line
    if (len(line.tasks) + len(line.tests)) ** 2 > _MOST_VARIABLES:
        raise LbqError(f"the printed model takes at most {math.isqrt(_MOST_VARIABLES)} tasks and tests together")
    printed = Printed(line)
    listener = Listener(lambda values: board.offer(printed.plan(values), BY_HIGHS), prove, board.is_over)
    while not board.is_over():
        values = minimise(printed.model, printed.cost, board.seconds_left, Brief(_size(board)), listener)
        if values is None or board.offer(printed.plan(values), BY_HIGHS):
            return
        printed.rule_out(printed.plan(values))
        yield


def by_tightened_model(board: Board, share: float = 1.0) -> Iterator[None]:
    """Takes one station count at a time, the most hopeful first: each has narrow windows, and most need no solve."""
    keep = (1 - share) * board.seconds_left
    parts = [part for case in board.open_cases() for part in _parts(board, case)]
    for part in parts:
        _prove(board, parts, part, BY_SELECTION, part.bound)
    for case in board.open_cases():
        _sharpen(board, [part for part in parts if part.case is case])
    for part in sorted(parts, key=lambda part: part.bound):
        yield
        while _is_worth_solving(board, part) and board.seconds_left > keep and not _solve(board, parts, part, keep):
            yield


def _parts(board: Board, case: Selection) -> list[_Part]:
    """Every station count: the first few singly, then those under the station limit, then the rest."""
    instance = case.instance
    left = range(case.fewest_stations, instance.station_limit + 1)
    parts: list[_Part] = []
    while True:
        rest = _Part(case, left, case.best(board.seconds_left / 20, left).bound)
        if not left or not _is_worth_solving(board, rest):
            return [*parts, rest]
        if len(parts) == _MOST_SINGLE_COUNTS or not board.best or not instance.station_cost:
            break
        parts.append(_Part(case, left[:1], max(rest.bound, case.best(board.seconds_left / 20, left[:1]).bound)))
        left = left[1:]
    # The station limit: with more, a plan cannot beat the best one even if its tests take no time.
    least = case.relaxed() - instance.station_cost * case.fewest_stations
    count = sum(least + instance.station_cost * stations < board.value for stations in left)
    under, over = left[:count], left[count:]
    parts += [replace(rest, stations=under)] if under else []
    return [*parts, _Part(case, over, least + instance.station_cost * over[0] if over else math.inf)]


def _sharpen(board: Board, parts: list[_Part]) -> None:
    """Gives the load bound a tenth of the time left to rule out single counts."""
    until = 0.9 * board.seconds_left
    singles = [part for part in parts if len(part.stations) == 1 and _is_worth_solving(board, part)]
    if singles and (bound := load_bound(singles[0].case)):
        for part in singles:
            for _ in bound.raise_at(part.stations[0], board.value):
                if board.seconds_left <= until:
                    break
            _prove(board, parts, part, BY_LOADS, float(bound.by_stations[part.stations[0]]))


def _prove(board: Board, parts: list[_Part], part: _Part, by: str, bound: float) -> None:
    part.bound = max(part.bound, bound)
    board.prove(part.case.instance.final_test, min(each.bound for each in parts if each.case is part.case), by)


def _is_worth_solving(board: Board, part: _Part) -> bool:
    return board.is_open(part.case.instance.final_test) and part.bound < board.value * (1 - 0.6 * OPTIMAL_GAP)


def _solve(board: Board, parts: list[_Part], part: _Part, keep: float) -> bool:
    """False if it must be done again: a plan turned up so cheap that the costs' scale is too coarse to prove it."""
    instance = part.case.instance.with_costs_up_to(2 * board.value)
    windows = station_windows(replace(instance, max_stations=part.stations[-1]))
    if windows is None:
        _prove(board, parts, part, "counting", math.inf)
    if windows is None or (variables := sum(map(len, windows))) > _MOST_VARIABLES:
        return True
    tightened = Tightened(Selection(instance), part.stations, windows)
    brief = Brief(_size(board), board.value, options=NO_FRILLS if variables <= _FEW_VARIABLES else {})
    if (best := board.best) and best.plan.final_test == instance.final_test and best.plan.stations in part.stations:
        tightened.start_from(instance.layout(best.plan))
        brief = replace(brief, is_warm=True)

    def offer(values: Values) -> bool:
        return board.offer(instance.plan(tightened.layout(values)), BY_HIGHS)

    def is_in_scale() -> bool:
        return board.value * _WIDEST_SCALE >= largest

    def prove(bound: float) -> None:
        if is_in_scale():
            _prove(board, parts, part, BY_HIGHS, bound)

    largest = max(brief.size, instance.move_cost, *(c for op in instance.operations for c in op.position.values()))
    listener = Listener(offer, prove, lambda: not is_in_scale() or not _is_worth_solving(board, part))
    while board.seconds_left > keep:
        values = minimise(tightened.model, tightened.cost, board.seconds_left - keep, brief, listener)
        if values is None or offer(values):
            break
        tightened.rule_out(tightened.layout(values))
    return is_in_scale()


def _size(board: Board) -> float:
    line = board.line
    return board.value if board.best else line.station_cost + sum(escape_cost(task, False) for task in line.tasks)
