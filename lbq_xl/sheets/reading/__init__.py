"""Turns the cells of the input sheets into a Line, with sheet, cell and remedy for every problem."""

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.reading.line import Reading, read_line
from lbq_xl.sheets.reading.scenarios import Scenario, read_scenarios
from lbq_xl.sheets.reading.survey import Survey

__all__ = ["Reading", "Scenario", "read_ids", "read_line", "read_scenarios"]


def read_ids(found: Survey) -> tuple[dict[str, str], dict[str, str]]:
    """The description of each task, and of each test, by ID. Only a fault in the IDs raises InputError."""
    pairs = [list(zip(listed.names, listed.rows, strict=True)) for listed in (found.tasks, found.tests)]
    places = {row["id"].place for rows in pairs for _, row in rows}
    if errors := [fault for fault in found.problems if not fault.is_warning and places.intersection(fault.places)]:
        raise InputError(errors)
    tasks, tests = (
        {name: row["description"].text if "description" in row else "" for name, row in rows} for rows in pairs
    )
    return tasks, tests
