"""Reads each row of the Scenarios sheet as a line of its own."""

from dataclasses import dataclass, replace

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.layout import CP, PR, SCENARIOS, SHARE
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.later_inputs import look_alike_labels, look_alike_warning
from lbq_xl.sheets.reading.line import Reading, in_order, read_survey
from lbq_xl.sheets.reading.named_columns import meant_for_model, note_unknown_model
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
    found = find_table(cells.grids[SCENARIOS.name], SCENARIOS, notes, models=cells.models)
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
        reading = read_survey(cells, {field: _in_usual_unit(field, cell, cells) for field, cell in changes.items()})
        line = None if notes.spoiled else reading.line
        problems = in_order([*notes.problems, *reading.problems])
        scenarios[name] = Scenario(name, replace(reading, line=line, problems=problems))
    return list(scenarios.values())


def _in_usual_unit(field: str, cell: Cell, cells: Survey) -> Cell:
    """A share is a percentage if the Models sheet heads them so."""
    is_share = field.startswith(SHARE.field) and field in cells.named
    return replace(cell, unit=cell.unit or cells.named[field].unit) if is_share else cell


def _keeps(cell: Cell) -> bool:
    return cell.value is None or (isinstance(cell.value, str) and is_dash(cell.value))


def _note_unused(found: Found, changes: Row, number: int, cells: Survey, notes: Notes) -> None:
    """Note what this row gives that changes nothing."""
    known = SCENARIOS.in_format(cells.format_version).widened(cells.models).inputs
    for field in changes.keys() - {entry.field for entry in known}:
        note_unknown_model(field, found.headers[field], cells.models, notes)
    absent = [entry for entry in known if entry.field not in found.headers]
    for header in found.others:
        cell = Cell(header.grid, (number, header.position[1]))
        if cell.is_blank:
            continue
        if look_alikes := look_alike_labels([header], SCENARIOS):
            notes.problems.append(look_alike_warning(look_alikes, cells.format_version))
        elif meant := meant_for_model(header, absent):
            notes.error(f"the column {quoted(header.text)} would be ignored. Head it {meant.header}.", header)
        elif not note_near_name(header, absent, notes) and rough_number(cell) is not None:
            notes.warn(
                f"the column {quoted(header.text)} has no effect. Head it with a name from Costs or Settings.", header
            )
    marked = [pair for pair, cell in cells.marks.get(PR.name, {}).items() if yes_or_no(cell.text)]
    if "position_cost" in changes and marked and all(pair in cells.marks.get(CP.name, {}) for pair in marked):
        message = "Position cost has no effect, as CP prices every PR mark. Use Position cost factor."
        notes.warn(message, changes["position_cost"])
