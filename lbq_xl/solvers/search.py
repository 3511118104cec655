"""The station-by-station search of a whole line, in ever wider passes. A pass that drops nothing is a proof."""

import math
from collections.abc import Iterable, Iterator

from lbq_xl.solvers.board import Board
from lbq_xl.solvers.programme import Programme

BY_SEARCH = "the station-by-station search"


def search(board: Board, widths: Iterable[int], most_states: float = math.inf) -> Iterator[None]:
    """It ends early after a pass that met more states than the most."""
    programmes: dict[bool, Programme] = {}
    for width in widths:
        for case in board.open_cases():
            instance = case.instance
            if instance.final_test not in programmes:
                programmes[instance.final_test] = Programme(case)
            found = programmes[instance.final_test].search(width, board.cutoff, board.seconds_left)
            if found.layout is None or board.offer(instance.plan(found.layout), BY_SEARCH):
                board.prove(instance.final_test, found.bound, BY_SEARCH)
            yield
            if found.states > most_states:
                return
