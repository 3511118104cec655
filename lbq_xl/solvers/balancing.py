"""Plain line balancing, where only the number of stations counts: packs with ever more effort, from both ends."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from lbq_xl.solvers.board import Board
from lbq_xl.solvers.instance import Instance
from lbq_xl.solvers.packing import BY_PACKING, Effort, pack

BOTH_WAYS = (False, True)


def efforts(seed: int = 0) -> Iterator[Effort]:
    for level in count():
        yield Effort(width=2 ** min(level, 14), steps=round(100 * 1.5 ** min(level, 17)), seed=level + 101 * seed)


def balance(board: Board, ladder: Iterable[Effort], backwards: Sequence[bool] = BOTH_WAYS) -> Iterator[None]:
    for effort in ladder:
        plain = [case.instance for case in board.open_cases() if case.instance.is_plain]
        if not plain:
            return
        for instance in plain:
            for direction in backwards:
                while board.is_open(instance.final_test) and _save_a_station(board, instance, effort, direction):
                    yield
                yield


def _save_a_station(board: Board, instance: Instance, effort: Effort, backwards: bool) -> bool:
    stations = instance.station_limit
    if board.best and instance.station_cost:
        stations = min(stations, math.ceil((board.cutoff - instance.base_cost) / instance.station_cost) - 1)
    attempt = pack(instance, max(stations, 1), effort, board.is_over, backwards=backwards)
    if attempt.exhaustive:
        one_more = instance.base_cost + instance.station_cost * (max(stations, 1) + 1)
        board.prove(instance.final_test, one_more if stations < instance.station_limit else math.inf, BY_PACKING)
    before = board.value
    if attempt.layout:
        board.offer(instance.plan(attempt.layout), BY_PACKING)
    return board.value < before
