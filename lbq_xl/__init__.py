"""Balance an assembly line and choose its quality tests, for the least cost per unit."""

import os
from collections.abc import Callable

from lbq_xl.line.model import Inspection, Line, Plan, Rule, Task
from lbq_xl.line.problems import InputError, LbqError, NoPlanError, NoPlanInTimeError
from lbq_xl.line.results import DEFAULT_TIME_LIMIT, Progress, Result, SolverName
from lbq_xl.version import VERSION

__version__ = VERSION
__all__ = [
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
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The cheapest plan for the line or, at the time limit in seconds, the best so far with its bound.

    Both callbacks are called a few times a second. Ctrl-C, or True from `should_stop`, ends the search early.
    """
    from lbq_xl import solvers

    return solvers.solve(line, time_limit=time_limit, solver=solver, on_progress=on_progress, should_stop=should_stop)
