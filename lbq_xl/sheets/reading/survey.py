"""Finds which cell holds each input of a workbook. No value is judged yet."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.line.validation import did_you_mean
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import (
    CP,
    LIMITS,
    LISTS,
    MATRICES,
    MODEL_TIME,
    MODELS,
    NAMED,
    PR,
    RULES,
    SCENARIOS,
    TASKS,
    TESTS,
    USES,
    Input,
    Table,
    keyed,
)
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.ids import Ids, id_in
from lbq_xl.sheets.reading.later_inputs import LookAlikes, look_alike_labels, look_alike_sheets, look_alike_warning
from lbq_xl.sheets.reading.lists import NamedList, find_list
from lbq_xl.sheets.reading.matrices import Labels, Marks, find_labels, read_matrix
from lbq_xl.sheets.reading.named_columns import meant_for_model, note_misplaced, note_unknown_model
from lbq_xl.sheets.reading.named_values import find_named_values
from lbq_xl.sheets.reading.rows import listed_rows
from lbq_xl.sheets.reading.synonyms import field_hinted, field_named
from lbq_xl.sheets.reading.tables import Found, Row, find_table, note_near_name, with_shared_units
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import Names


@dataclass(frozen=True)
class Listed:
    """The tasks or the tests: each one's ID and row, in order. `table` has the columns of every model and limit."""

    table: Table
    headers: Row
    names: Sequence[str]
    rows: Sequence[Row]
    ids: Ids
    others: Sequence[Cell] = ()

    @cached_property
    def columns(self) -> list[Input]:
        """The inputs that the sheet has."""
        return [entry for entry in self.table.inputs if entry.field in self.headers]

    @property
    def row_numbers(self) -> list[int]:
        return [row["id"].position[0] for row in self.rows]


@dataclass(frozen=True)
class Survey:
    """The cells of a line. `labels` and `marks` are by matrix, and `lists` by sheet.

    `named` has the values of Costs and Settings, and the figures of the lists, by field.
    """

    grids: Mapping[str, Grid]
    tasks: Listed
    tests: Listed
    labels: Mapping[str, Labels | None]
    marks: Mapping[str, Marks]
    rules: Found
    lists: Mapping[str, NamedList]
    named: Mapping[str, Cell]
    look_alikes: LookAlikes
    problems: Sequence[Problem]

    @property
    def format_version(self) -> int:
        return self.grids[TASKS.name].format_version

    @property
    def models(self) -> Collection[str]:
        return self.lists[MODELS.name].rows.keys()

    @property
    def named_inputs(self) -> dict[str, Input]:
        """All that `named` may have, by field."""
        return NAMED | {entry.field: entry for each in self.lists.values() for entry, _ in each.figures()}

    def number_cells(self) -> Iterator[tuple[Input, Cell]]:
        inputs = self.named_inputs
        yield from ((inputs[field], cell) for field, cell in self.named.items() if inputs[field].is_number)
        for listed in (self.tasks, self.tests):
            yield from ((entry, row[entry.field]) for entry in listed.columns if entry.is_number for row in listed.rows)


def survey(grids: Mapping[str, Grid]) -> Survey:
    """Raises InputError if there is no table of tasks or tests to make sense of the rest by."""
    notes = Notes()
    if TASKS.name not in grids:
        raise InputError(
            "The workbook has no sheet called Tasks. Rename the sheet that lists them, "
            "or make a workbook from your list with Import or lbq import."
        )
    version = grids[TASKS.name].format_version
    lists = {table.name: find_list(grids, table, notes) for table in LISTS}
    models, limits = lists[MODELS.name].rows, lists[LIMITS.name].rows
    tasks, tests = (find_listed(grids, table, notes, models, limits) for table in (TASKS, TESTS))
    named, other_names = find_named_values(grids, version, notes)
    named |= {entry.field: cell for each in lists.values() for entry, cell in each.figures()}
    rules = find_columns(grids, RULES, notes) or Found({}, ())
    if tasks is None or tests is None:
        raise InputError(notes.problems)
    for listed in (tasks, tests):
        _note_wide_columns(listed, tasks.ids, notes)
    _note_limits_without_column(limits, tasks, tests, notes)

    matrices = [matrix for matrix in MATRICES if matrix.name in grids and tasks.rows]
    labels = {matrix.name: find_labels(grids[matrix.name], tasks.ids, tests.ids) for matrix in matrices}
    marks: dict[str, Marks] = {}
    for matrix in matrices:
        name, priced = matrix.name, marks.get(PR.name, {}) if matrix is CP else None
        marks[name] = read_matrix(matrix, grids[name], labels[name], tasks.ids, tests.ids, notes, priced)

    look_alikes = {
        **look_alike_sheets(grids, version),
        **look_alike_labels(tasks.others, TASKS),
        **look_alike_labels(tests.others, TESTS),
        **look_alike_labels(other_names, replace(SCENARIOS, per_model=()), "row"),
    }
    if look_alikes:
        notes.problems.append(look_alike_warning(look_alikes, version))
    return Survey(grids, tasks, tests, labels, marks, rules, lists, named, look_alikes, notes.problems)


def find_listed(
    grids: Mapping[str, Grid], table: Table, notes: Notes, models: Collection[str] = (), limits: Collection[str] = ()
) -> Listed | None:
    if (found := find_columns(grids, table, notes, ["time"], models, limits)) is None:
        return None
    if table.name in grids:
        table = table.in_format(grids[table.name].format_version).widened(models, limits)
    columns = [entry for entry in table.inputs if entry.field in found.headers]
    rows = [_with_some_time(with_shared_units(row, columns), models) for row in found.rows]
    return listed_in(replace(found, rows=rows), table, notes)


def _with_some_time(row: Row, models: Collection[str]) -> Row:
    """A row that gives every model its own time needs no plain one, and the first that is not 0 stands in."""
    if not row["time"].is_blank:
        return row
    own = [cell for model in models if (cell := row.get(keyed(MODEL_TIME.field, model))) and cell.value is not None]
    times = sorted((cell for cell in own if not cell.is_blank), key=lambda cell: cell.value == 0)
    return {**row, "time": times[0]} if times and len(own) == len(models) else row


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
    return Listed(table, found.headers, names, rows, Ids(names, numbers), found.others)


def find_columns(
    grids: Mapping[str, Grid],
    table: Table,
    notes: Notes,
    required: Sequence[str] = (),
    models: Collection[str] = (),
    limits: Collection[str] = (),
) -> Found | None:
    """The table, with a note on each column that would be ignored and was surely not meant to be."""
    if table.name not in grids:
        return Found({}, ())
    found = find_table(grids[table.name], table, notes, required=required, models=models, limits=limits)
    if found is None:
        return None
    known = table.in_format(grids[table.name].format_version).widened(models, limits)
    for field in found.headers.keys() - {entry.field for entry in known.inputs}:
        note_unknown_model(field, found.headers[field], models, notes)
    absent = [entry for entry in known.inputs if entry.field not in found.headers]
    for label in found.others:
        if meant := meant_for_model(label, absent):
            notes.error(f"the column {quoted(label.text)} would be ignored. Head it {meant.header}.", label)
        elif known.per_model and note_misplaced(label, table, Names(models), notes):
            continue
        elif not look_alike_labels([label], table) and not note_near_name(label, absent, notes):
            _note_synonym(label, found, table, notes)
    return found


def _note_limits_without_column(limits: Mapping[str, Row], tasks: Listed, tests: Listed, notes: Notes) -> None:
    for name, row in limits.items():
        if not any(keyed(USES.field, name) in listed.headers for listed in (tasks, tests)):
            hint = did_you_mean(name, [cell.text for cell in (*tasks.others, *tests.others)])
            remedy = hint or " Press Update matrices to add it, and fill it in."
            notes.error(f"the limit {name} has no column on {TASKS.name} or {TESTS.name}.{remedy}", row["id"])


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
        remedy = "Head it Predecessors" if field == "predecessors" else "Let Import turn it into Predecessors"
        notes.error(f"the column {quoted(label.text)} would be ignored. {remedy}, or add that column.", label)
    elif field_hinted(label.text) == "predecessors" and re.search(r"\b\d$|^\d", label.text):
        notes.error(f"the column {quoted(label.text)} would be ignored. List all predecessors in one cell.", label)
    elif field == "defect_rate" and table is TASKS and field not in found.headers:
        notes.warn(f"the column {quoted(label.text)} is ignored. Head it {table[field].header} to use it.", label)
