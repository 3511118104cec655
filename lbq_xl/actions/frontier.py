"""Frontier: what each step toward fewer defects costs."""

from typing import Unpack

from lbq_xl import solvers
from lbq_xl.actions.reporting import Done, reported_inputs
from lbq_xl.actions.results import publish_frontier
from lbq_xl.actions.solving import finish_solve, settings
from lbq_xl.books.book import Book
from lbq_xl.line.problems import counted
from lbq_xl.line.results import DEFAULT_POINTS, Frontier
from lbq_xl.sheets.report.frontier import FRONTIER
from lbq_xl.solvers.runtime.run import Callbacks


def frontier(
    book: Book, *, points: int = DEFAULT_POINTS, time_limit: float | None = None, **callbacks: Unpack[Callbacks]
) -> Done[Frontier]:
    """Publish the plans that no other beats on both cost and defective ppm."""
    with reported_inputs(book) as reading:
        found = solvers.frontier(reading.valid_line, points=points, **settings(reading, time_limit) | callbacks)
    publish_frontier(book, reading, found)
    return finish_solve(book, reading, found, _in_words(found), found.plans[0].problems)


def _in_words(found: Frontier) -> str:
    plans, unproved = counted(len(found.plans), "plan"), sum(plan.status != "optimal" for plan in found.plans)
    if found.is_complete:
        return f"The whole frontier of cost against defects has {plans}: see the sheet {FRONTIER}."
    began = "Stopped after finding" if found.plans[0].stopped else "Found"
    proof = f"{unproved} of them not proved" if unproved else "and there may be others"
    proof = "without proof" if unproved == len(found.plans) else proof
    return f"{began} {plans} on the frontier of cost against defects, {proof}: see the sheet {FRONTIER}."
