"""Turns the cells of the input sheets into a Line, with sheet, cell and remedy for every problem."""

from collections.abc import Mapping

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import TASKS, TESTS
from lbq_xl.sheets.reading.cells import Notes
from lbq_xl.sheets.reading.line import Reading, read_line
from lbq_xl.sheets.reading.scenarios import Scenario, read_scenarios
from lbq_xl.sheets.reading.survey import find_listed

__all__ = ["Reading", "Scenario", "read_ids", "read_line", "read_scenarios"]


def read_ids(grids: Mapping[str, Grid]) -> tuple[dict[str, str], dict[str, str]]:
    """The description of each task, and of each test, by ID. Only a fault in the IDs raises InputError."""
    notes = Notes()
    tables = [find_listed(grids, table, notes) for table in (TASKS, TESTS)]
    if None in tables:
        raise InputError(problem for problem in notes.problems if not problem.is_warning)
    pairs = [list(zip(listed.names, listed.rows, strict=True)) for listed in tables if listed]
    if unread := {row["id"].place for rows in pairs for _, row in rows} & notes.spoiled:
        raise InputError(problem for problem in notes.problems if unread.intersection(problem.places))
    tasks, tests = (
        {name: row["description"].text if "description" in row else "" for name, row in rows} for rows in pairs
    )
    return tasks, tests
