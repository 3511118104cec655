"""The Checks sheet: every error and warning, with links to its cells."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lbq_xl.line.problems import Problem, counted, listed
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Content, Link, Page
from lbq_xl.sheets.report.table import Column, table_page

_COLUMNS = (
    Column("Kind"),
    Column("Cell", widest=30),
    Column("What is wrong, and what to do", widest=90),
    Column("See also", widest=30),
)
_PLACE = re.compile(r"(?P<sheet>.+)!(?P<cell>[A-Z]+\d+(?::[A-Z]+\d+)?)")
_MOST_ROWS = 1_000


def checks_page(problems: Sequence[Problem]) -> Page:
    """Errors come first. Without any problem the page only clears an earlier one."""
    ordered = sorted(problems, key=lambda problem: problem.is_warning)[:_MOST_ROWS]
    errors = {place: theme.PALE_RED for place, problem in enumerate(ordered) if not problem.is_warning}
    page = table_page("Checks", _note(problems), _COLUMNS, [_row(problem) for problem in ordered], errors)
    if not problems:
        return replace(page, landscape=True, optional=True)
    *above, body = page.blocks
    kind, cell, message, others = body.styles
    styles = [replace(kind, bold=True), replace(cell, colour=theme.LINK), message, replace(others, colour=theme.LINK)]
    return replace(page, blocks=[*above, replace(body, styles=styles)], landscape=True)


def _note(problems: Sequence[Problem]) -> str:
    if not problems:
        return "No errors and no warnings."
    warnings = sum(problem.is_warning for problem in problems)
    counts = ((len(problems) - warnings, "error"), (warnings, "warning"))
    cut = f" The first {_MOST_ROWS:,} are listed." if len(problems) > _MOST_ROWS else ""
    return f"{listed([counted(*count) for count in counts if count[0]])}.{cut} Click a cell's name to go to it."


def _row(problem: Problem) -> list[Content]:
    message = problem.message[:1].upper() + problem.message[1:]
    return ["Warning" if problem.is_warning else "Error", _link(problem.places[:1]), message, _link(problem.places[1:])]


def _link(places: Sequence[str]) -> Content:
    """The places as text that leads to the first of them."""
    if not places:
        return None
    first = _PLACE.fullmatch(places[0])
    return Link(listed(places), first["sheet"], first["cell"]) if first else listed(places)
