"""What every action does around its own work: read the inputs, then leave status line and Checks right."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from lbq_xl.actions import wording
from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.books.inputs import input_grids
from lbq_xl.books.publishing import our_sheets, publish, set_status
from lbq_xl.line.problems import LbqError, Problem, counted, named
from lbq_xl.line.validation import no_precedence
from lbq_xl.sheets.reading import Reading, read_line
from lbq_xl.sheets.reading.cells import quoted
from lbq_xl.sheets.report.checks import checks_page

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Done(Generic[Outcome]):
    """What an action came to, the sentence that it left in the status line, and what it listed on Checks."""

    outcome: Outcome
    message: str
    problems: Sequence[Problem]
    money_format: str


@contextmanager
def reported_inputs(book: Book) -> Iterator[Reading]:
    """The book's inputs as they are now: in Excel, the planner may type on during the block.

    A problem with them, here or in the block, is put in the book and raised with its cells.
    """
    try:
        grids = input_grids(book)
    except LbqError as error:
        set_status(book, str(error))
        raise
    reading = read_line(grids)
    try:
        yield reading
    except LbqError as error:
        located = (problem if problem.places else reading.locate(problem) for problem in error.problems)
        warnings = (problem for problem in reading.problems if problem.is_warning)
        error.problems = tuple(dict.fromkeys((*located, *warnings)))
        if grids:  # without a single input sheet it is someone else's workbook, and no place for ours
            _report(book, wording.failed(error), error.problems)
            freshness.refresh(book, reading)
        else:
            set_status(book, str(error))
        raise


def finish(book: Book, reading: Reading, outcome: Outcome, message: str, more: Sequence[Problem] = ()) -> Done[Outcome]:
    """Report an action that ran to its end, with the reader's warnings and `more`."""
    if reading.line and (unordered := no_precedence(reading.line)):
        more = [*more, reading.locate(unordered)]
    problems = sorted((*more, *reading.problems), key=lambda problem: problem.is_warning)
    if warnings := sum(problem.is_warning for problem in problems):
        message += f" The Checks sheet lists {counted(warnings, 'warning')}."
    _report(book, message, problems)
    return Done(outcome, message, problems, reading.money_format)


def scenario_warnings(reading: Reading, problems: Mapping[str, Iterable[Problem]]) -> list[Problem]:
    """The problems of each scenario, by its name, as warnings: they stop no other. Each is told only once."""
    told = set(reading.problems)
    scenarios: dict[Problem, list[str]] = {}
    for name, found in problems.items():
        for problem in dict.fromkeys(found):
            scenarios.setdefault(problem, []).append(name)
    return [
        replace(problem, message=f"in {_which(names, len(problems))}, {problem.message}", is_warning=True)
        for problem, names in scenarios.items()
        if problem not in told
    ]


def has_checks(book: Book) -> bool:
    return checks_page([]).name in our_sheets(book)


def _which(names: Sequence[str], scenarios: int) -> str:
    """Names are quoted, as they often have commas of their own."""
    return "every scenario" if len(names) == scenarios > 1 else named("scenario", [quoted(name) for name in names])


def _report(book: Book, status: str, problems: Sequence[Problem]) -> None:
    publish(book, [checks_page(problems)])
    set_status(book, status)
