"""Finds which cell holds each input of a workbook. No value is judged yet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import CP, MATRICES, NAMED, PR, RULES, TASKS, TESTS, Input, Table
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.ids import Ids, id_in
from lbq_xl.sheets.reading.matrices import Labels, Marks, find_labels, read_matrix
from lbq_xl.sheets.reading.named_values import find_named_values
from lbq_xl.sheets.reading.rows import listed_rows
from lbq_xl.sheets.reading.synonyms import field_hinted, field_named
from lbq_xl.sheets.reading.tables import Found, Row, find_table, note_near_name
from lbq_xl.sheets.reading.wide_columns import further_columns


@dataclass(frozen=True)
class Listed:
    """The tasks or the tests: each one's ID and row, in order."""

    table: Table
    headers: Row
    names: Sequence[str]
    rows: Sequence[Row]
    ids: Ids

    @property
    def row_numbers(self) -> list[int]:
        return [row["id"].position[0] for row in self.rows]


@dataclass(frozen=True)
class Survey:
    """The cells of a line. `labels` and `marks` are by matrix, and `named` has the values of Costs and Settings."""

    grids: Mapping[str, Grid]
    tasks: Listed
    tests: Listed
    labels: Mapping[str, Labels | None]
    marks: Mapping[str, Marks]
    rules: Found
    named: Mapping[str, Cell]
    problems: Sequence[Problem]

    def number_cells(self) -> Iterator[tuple[Input, Cell]]:
        yield from ((NAMED[field], cell) for field, cell in self.named.items() if NAMED[field].is_number)
        for listed in (self.tasks, self.tests):
            numbers = (entry for entry in listed.table.inputs if entry.is_number and entry.field in listed.headers)
            yield from ((entry, row[entry.field]) for entry in numbers for row in listed.rows)


def survey(grids: Mapping[str, Grid]) -> Survey:
    """Raises InputError if there is no table of tasks or tests to make sense of the rest by."""
    notes = Notes()
    if TASKS.name not in grids:
        raise InputError(
            "The workbook has no sheet called Tasks. Rename the sheet that lists them, "
            "or make a workbook from your list with lbq import."
        )
    tasks, tests = (find_listed(grids, table, notes) for table in (TASKS, TESTS))
    named = find_named_values(grids, notes)
    rules = _find(grids, RULES, notes)
    if tasks is None or tests is None:
        raise InputError(notes.problems)
    for listed in (tasks, tests):
        _note_wide_columns(listed, tasks.ids, notes)
    matrices = [matrix.name for matrix in MATRICES if matrix.name in grids and tasks.rows]
    labels = {name: find_labels(grids[name], tasks.ids, tests.ids) for name in matrices}
    marks: dict[str, Marks] = {}
    for name in matrices:
        priced = marks.get(PR.name, {}) if name == CP.name else None
        marks[name] = read_matrix(grids[name], labels[name], tasks.ids, tests.ids, notes, priced)
    return Survey(grids, tasks, tests, labels, marks, rules or Found({}, ()), named, notes.problems)


def find_listed(grids: Mapping[str, Grid], table: Table, notes: Notes) -> Listed | None:
    found = _find(grids, table, notes, "time")
    return listed_in(found, table, notes) if found else None


def listed_in(found: Found, table: Table, notes: Notes) -> Listed | None:
    """The tasks or tests of a table, or None, with an error, if there are too many."""
    noun, most = table.noun, MOST_TASKS if table is TASKS else MOST_TESTS
    rows = listed_rows(found.rows, noun, notes)
    if len(rows) > most:
        message = f"there are {len(rows):,} {noun}s, and the limit is {most:,}. Plan the line in parts."
        notes.error(message, rows[most]["id"])
        return None
    names = []
    for row in rows:
        name = f"in row {row['id'].position[0]}"
        with notes.about(f"the {noun}'s ID", row["id"]):
            name = id_in(row["id"])
        names.append(name)
    numbers = [name for name, row in zip(names, rows, strict=True) if isinstance(row["id"].value, float)]
    return Listed(table, found.headers, names, rows, Ids(names, numbers))


def _find(grids: Mapping[str, Grid], table: Table, notes: Notes, *required: str) -> Found | None:
    if table.name not in grids:
        return Found({}, ())
    found = find_table(grids[table.name], table, notes, required=required)
    if found:
        absent = [entry for entry in table.inputs if entry.field not in found.headers]
        for label in found.others:
            if not note_near_name(label, absent, notes):
                _note_synonym(label, found, table, notes)
    return found


def _note_wide_columns(listed: Listed, tasks: Ids, notes: Notes) -> None:
    for field, header in listed.headers.items():
        is_list = field == "predecessors"
        further = list(further_columns(header, listed.row_numbers, tasks if is_list else None))
        if further and field not in ("id", "description"):
            remedy = "List all of a row's predecessors in one cell" if is_list else "Keep one column for it"
            message = f"{quoted(header.text)} goes on in columns with no header, which would be ignored."
            notes.error(f"{message} {remedy}, or give them headers of your own.", header, *further)


def _note_synonym(label: Cell, found: Found, table: Table, notes: Notes) -> None:
    """Losing the precedence gives a line that cannot be built, so that is an error; losing the rest, a warning."""
    field = field_named(label.text)
    if table is RULES:
        meant = {"from": "from_station", "to": "to_station"}.get(field or "")
        if meant and meant not in found.headers:
            notes.error(f"the column {quoted(label.text)} would be ignored. Head it {table[meant].header}.", label)
    elif field in ("predecessors", "successors") and "predecessors" not in found.headers:
        remedy = "Head it Predecessors" if field == "predecessors" else "Let lbq import turn it into Predecessors"
        notes.error(f"the column {quoted(label.text)} would be ignored. {remedy}, or add that column.", label)
    elif field_hinted(label.text) == "predecessors" and re.search(r"\b\d$|^\d", label.text):
        notes.error(f"the column {quoted(label.text)} would be ignored. List all predecessors in one cell.", label)
    elif field == "defect_rate" and table is TASKS and field not in found.headers:
        notes.warn(f"the column {quoted(label.text)} is ignored. Head it {table[field].header} to use it.", label)
