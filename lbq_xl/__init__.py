"""Balance an assembly line and choose its quality tests, for the least cost per unit."""

import os
from collections.abc import Callable

from lbq_xl.line.model import Inspection, Line, Plan, Rule, Task
from lbq_xl.line.problems import InputError, LbqError, NoPlanError, NoPlanInTimeError
from lbq_xl.line.results import DEFAULT_POINTS, DEFAULT_TIME_LIMIT, Frontier, Progress, Result, SolverName
from lbq_xl.version import VERSION

__version__ = VERSION
__all__ = [
    "Frontier",
    "InputError",
    "Inspection",
    "LbqError",
    "Line",
    "NoPlanError",
    "NoPlanInTimeError",
    "Plan",
    "Progress",
    "Result",
    "Rule",
    "Task",
    "frontier",
    "read",
    "solve",
]

# Every worker process imports this package, so the functions below load their libraries only when called.


def read(path: str | os.PathLike[str]) -> Line:
    """The line in a workbook. An InputError lists every problem with its cell."""
    from lbq_xl.books.file_reader import FileReader
    from lbq_xl.books.inputs import read_inputs

    with FileReader(path) as book:
        return read_inputs(book).valid_line


def solve(
    line: Line,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: SolverName = "auto",
    good_enough: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The cheapest plan for the line or, at the time limit in seconds, the best so far with its bound.

    A gap of at most `good_enough`, such as 0.005, ends the search without a proof.
    Both callbacks are called a few times a second. Ctrl-C, or True from `should_stop`, ends the search early.
    """
    from lbq_xl import solvers

    return solvers.solve(
        line,
        time_limit=time_limit,
        solver=solver,
        good_enough=good_enough,
        on_progress=on_progress,
        should_stop=should_stop,
    )


def frontier(
    line: Line,
    *,
    points: int = DEFAULT_POINTS,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: SolverName = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Frontier:
    """The plans that no other beats on both cost and defective ppm: all, or both ends and a spread of `points`.

    All of them share the time limit. The other arguments are those of `solve`.
    """
    from lbq_xl import solvers

    return solvers.frontier(
        line, points=points, time_limit=time_limit, solver=solver, on_progress=on_progress, should_stop=should_stop
    )
