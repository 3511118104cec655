"""Finds what is the planner's own in a workbook of an older format, but an input in today's."""

from collections.abc import Iterable, Mapping

from lbq_xl.line.problems import Problem, listed
from lbq_xl.sheets.grid import Grid, place
from lbq_xl.sheets.layout import FORMAT_VERSION, Table, later_sheets
from lbq_xl.sheets.reading.cells import Cell, quoted
from lbq_xl.sheets.reading.named_columns import model_column
from lbq_xl.sheets.reading.tables import named_inputs
from lbq_xl.sheets.reading.words import Names

HOW_TO_UPGRADE = "press Import in a new workbook and choose this file, or run lbq upgrade"

LookAlikes = Mapping[str, str]
"""What each is, such as `the column "Option"`, by its place."""


def look_alike_sheets(grids: Mapping[str, Grid], version: int) -> LookAlikes:
    sheets = (grids[name].name for name in later_sheets(version) if name in grids)
    return {place(sheet, (1, 1)): f"the sheet {quoted(sheet)}" for sheet in sheets}


def look_alike_labels(labels: Iterable[Cell], table: Table, noun: str = "column") -> LookAlikes:
    """Of the planner's own headers, or names of rows."""
    found = {}
    for label in (label for label in labels if label.grid.format_version < FORMAT_VERSION):
        later = [entry for entry in table.inputs if entry.since > label.grid.format_version]
        if named_inputs([label], later) or model_column(label, table, Names()):
            found[label.place] = f"the {noun} {quoted(label.text)}"
    return found


def look_alike_warning(found: LookAlikes, version: int) -> Problem:
    what = list(dict.fromkeys(found.values()))
    verdict = "are your own and change" if len(what) > 1 else "is your own and changes"
    message = (
        f"this workbook is in format {version}, so {listed(what, most=30)} {verdict} no result. "
        f"Such inputs are read from format {FORMAT_VERSION} on. To upgrade, {HOW_TO_UPGRADE} with --adopt."
    )
    return Problem(message, places=tuple(found)[:12], is_warning=True)
