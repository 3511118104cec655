"""Which methods work on a line, for each solver, size of line and number of cores."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from lbq_xl.line.model import Line
from lbq_xl.line.results import SolverName
from lbq_xl.solvers.balancing import balance, efforts
from lbq_xl.solvers.board import Board
from lbq_xl.solvers.run import Team
from lbq_xl.solvers.search import search
from lbq_xl.solvers.starts import rough_plan, selection_start

_SMALL = 60


def team_for(line: Line, solver: SolverName, cores: int) -> Team:
    is_small = len(line.tasks) + len(line.tests) <= _SMALL
    return Team(_at_once if is_small else None, [_search], rough_plan)


def _at_once(board: Board) -> Iterator[None]:
    yield from selection_start(board)
    yield from balance(board, islice(efforts(), 5))
    yield from search(board, [4**power for power in range(1, 7)])


def _search(board: Board) -> Iterator[None]:
    yield from selection_start(board)
    yield from balance(board, efforts())
    yield from search(board, [2**power for power in range(18)])
