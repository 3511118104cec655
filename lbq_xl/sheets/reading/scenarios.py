"""Reads each row of the Scenarios sheet as a line of its own."""

from dataclasses import dataclass, replace

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.layout import CP, PR, SCENARIOS
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.line import Reading, in_order, read_survey
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.survey import Survey
from lbq_xl.sheets.reading.tables import Found, Row, find_table, note_near_name
from lbq_xl.sheets.reading.words import is_dash, yes_or_no


@dataclass(frozen=True)
class Scenario:
    """One what-if. No two have the same name."""

    name: str
    reading: Reading


def read_scenarios(base: Reading) -> list[Scenario]:
    """Every scenario, good or bad. Raises InputError only if there is no table of scenarios or tasks to go by."""
    cells = base.survey
    if SCENARIOS.name not in cells.grids:
        return []
    notes = Notes()
    found = find_table(cells.grids[SCENARIOS.name], SCENARIOS, notes)
    if found is None or notes.problems:
        raise InputError(notes.problems)
    scenarios: dict[str, Scenario] = {}
    for row in found.rows:
        notes = Notes()
        name, number = row["name"].text, row["name"].position[0]
        while not name or name in scenarios:
            name = f"{name} (row {number})" if name else f"Row {number}"
        # A dash keeps the workbook's value, as a blank does, while "none" takes it away.
        changes = {field: cell for field, cell in row.items() if field != "name" and not _keeps(cell)}
        _note_unused(found, changes, number, cells, notes)
        reading = read_survey(cells, changes)
        line = None if notes.spoiled else reading.line
        problems = in_order([*notes.problems, *reading.problems])
        scenarios[name] = Scenario(name, replace(reading, line=line, problems=problems))
    return list(scenarios.values())


def _keeps(cell: Cell) -> bool:
    return cell.value is None or (isinstance(cell.value, str) and is_dash(cell.value))


def _note_unused(found: Found, changes: Row, number: int, cells: Survey, notes: Notes) -> None:
    """Note what this row gives that changes nothing."""
    absent = [entry for entry in SCENARIOS.inputs if entry.field not in found.headers]
    for header in found.others:
        cell = Cell(header.grid, (number, header.position[1]))
        if not cell.is_blank and not note_near_name(header, absent, notes) and rough_number(cell) is not None:
            notes.warn(
                f"the column {quoted(header.text)} has no effect. Head it with a name from Costs or Settings.", header
            )
    marked = [pair for pair, cell in cells.marks.get(PR.name, {}).items() if yes_or_no(cell.text)]
    if "position_cost" in changes and marked and all(pair in cells.marks.get(CP.name, {}) for pair in marked):
        message = "Position cost has no effect, as CP prices every PR mark. Use Position cost factor."
        notes.warn(message, changes["position_cost"])
