"""Finds the cells of each task under the guessed columns, without the rows and columns that are of no use."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.importing.columns import Column, lower_header
from lbq_xl.sheets.importing.guess import OPTIONAL, Guess
from lbq_xl.sheets.importing.headers import LINKS, place_of, short_name
from lbq_xl.sheets.importing.link_ids import LinkIds, saying
from lbq_xl.sheets.importing.models import is_share_label, unit_in
from lbq_xl.sheets.importing.options import Chosen, column_option
from lbq_xl.sheets.importing.questions import LABELS, advice
from lbq_xl.sheets.importing.summaries import find_outline, nameless_total, note_summaries
from lbq_xl.sheets.layout import MODEL_TIME, TASKS, keyed
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.survey import Listed, listed_in
from lbq_xl.sheets.reading.tables import Found, Row, rows_under, with_shared_units
from lbq_xl.sheets.reading.values import Values, is_percentage
from lbq_xl.sheets.reading.words import means_none

_PER_MODEL = {"time": MODEL_TIME.field, "time_sd": "model_time_sds"}
_DURATION = re.compile(
    r"(?P<whole>(?P<amount>[\d.,]+) ?((?P<days>d|days?|jours?|tage?|d[ií]as?|giorn[oi])|[^\W\d]+\.?))\??", re.IGNORECASE
)


@dataclass(frozen=True)
class TaskRows:
    """`names` has the ID in each row and `ids` knows them all, those of summary rows too.

    `groups` has the tasks under each summary row, as the column `outline` shows them.
    """

    tasks: Listed
    names: Mapping[int, str]
    ids: LinkIds
    groups: Mapping[str, Sequence[str]]
    outline: Column | None


def task_rows(guess: Guess, chosen: Chosen, notes: Notes) -> TaskRows:
    assert guess.best
    headers = dict(_header(name, column, guess) for name, column in guess.fields.items())
    links = {name: column.header for name, column in reversed(guess.best.links) if name}
    rows = _rows(guess, links | headers, notes)  # the links help to tell tasks from totals
    if guess.listing.end:
        notes.warn("another table starts here, so the list of tasks ends above it.", guess.listing.end)

    outlines = [c for c in guess.columns if c.says == "outline"] if "outline" in chosen else guess.columns
    outline = None if means_none(chosen.get("outline", "")) else find_outline(outlines, rows, notes)
    members = outline.groups if outline else {}
    summaries = [row for row in rows if _number(row) in members]
    if outline:
        note_summaries(outline, summaries, notes)
    elif total := nameless_total(rows, links):
        notes.warn("this row has no ID and its time is the sum of the others, so it is left out.", total["time"])
        rows.remove(total)

    table = TASKS.widened(guess.models)
    tasks = listed_in(Found(links | headers, [row for row in rows if _number(row) not in members]), table, notes)
    if tasks and not tasks.rows:
        notes.error("there are no tasks under this header. List at least one, with its time.", place_of(headers["id"]))
    if tasks is None or not tasks.rows:
        raise InputError(notes.problems)
    names = dict(zip(tasks.row_numbers, tasks.names, strict=True))
    named = {_number(row): row["id"].text for row in summaries if row["id"].text not in ("", *tasks.ids.known)}
    groups = {name: [names[each] for each in members[row] if each in names] for row, name in named.items()}
    names = dict(sorted((names | named).items()))
    numbers = [names[_number(row)] for row in rows if _number(row) in names and isinstance(row["id"].value, float)]
    ids = LinkIds(names.values(), numbers)
    return TaskRows(_only_fields(tasks, headers), names, ids, groups, outline.column if outline else None)


def without_unusable(tasks: Listed, chosen: Chosen, values: Values, notes: Notes) -> Listed:
    """A column that nobody asked for must not stand between the planner and a workbook that solves."""
    kept = dict(tasks.headers)
    for field in (field for field in OPTIONAL if field in kept and field not in chosen):
        cells = [row[field] for row in tasks.rows if not row[field].is_blank]
        if why := _why_unusable(field, cells, kept, values):
            header = kept.pop(field)
            cause = f"the column {short_name(header)} is left out, as {why}."
            if field in ("current_station", "time_sd"):
                notes.warn(cause, header)
            else:
                option, step = f"add {column_option(field, header.text)}.", f"set {LABELS[field]}"
                notes.problems.append(advice(f"{cause} To take it anyway,", option, step, [header.place]))
    return _only_fields(tasks, kept)


def _why_unusable(field: str, cells: Sequence[Cell], headers: Row, values: Values) -> str:
    def all_read(least: float) -> bool:
        trial = Notes()
        for cell in cells:
            with trial.about(cell.place, cell):
                if getattr(value := values.read(cell, TASKS[field]), "amount", value) < least:
                    return False
        return not trial.problems

    match field:
        case "current_station" if not all_read(1):
            return "its stations are not numbered from 1"
        case "time_sd" if not all_read(0) or any(map(is_percentage, cells)):
            return "it does not hold times"
        case "defect_rate" if "external_failure_cost" not in headers:
            return "it needs an external failure cost"
        case "equipment" if all(rough_number(cell) is not None for cell in cells) and not _number_machines(cells):
            return "its numbers could be times or counts as well as names"
    return ""


def _number_machines(cells: Sequence[Cell]) -> bool:
    """Whether they are 1, 2, 3 and so on, with none missing and some shared."""
    names = {cell.text for cell in cells}
    return 1 < len(names) < len(cells) and names == {str(number + 1) for number in range(len(names))}


def _header(name: str, column: Column, guess: Guess) -> tuple[str, Cell]:
    """The field as a workbook has it, and the header with no unit but a stated one: model H is not in hours."""
    field, _, model = name.partition(":")
    if model or field == "time_sd" or column in guess.models.values():
        return keyed(_PER_MODEL[field], model) if model else field, replace(column.header, unit=unit_in(column.title))
    return name, column.header


def _rows(guess: Guess, headers: Row, notes: Notes) -> list[Row]:
    lower, table = lower_header(guess.listing.header), TASKS.widened(guess.models)
    rows = [with_shared_units(row, table.inputs) for row in rows_under(headers, "id", notes) if _number(row) != lower]
    if not guess.models:
        return _without_project_marks(rows)
    rows = [row for row in rows if not _gives_shares(row)]
    if guess.fields["time"] not in guess.models.values():
        return rows
    fields = [keyed(MODEL_TIME.field, name) for name in guess.models]
    blanks = [row[field] for row in rows for field in fields if row[field].value is None and _has_time(row, fields)]
    if blanks:
        notes.warn("a model with no time for a task is taken to skip it.", *blanks)
    return [_by_models_alone(row, fields) if _has_time(row, fields) else row for row in rows]


def _without_project_marks(rows: Sequence[Row]) -> list[Row]:
    """A project's export marks an estimate with ?. Days have no length of their own, so they do only if all are."""
    found = [_DURATION.fullmatch(row["time"].text) for row in rows]
    in_days = all(each and each["days"] for each, row in zip(found, rows, strict=True) if not row["time"].is_blank)
    return [
        {**row, "time": replace(saying(row["time"], each["amount" if in_days else "whole"]), unit=row["time"].unit)}
        if each
        else row
        for each, row in zip(found, rows, strict=True)
    ]


def _gives_shares(row: Row) -> bool:
    has_links = any(not row[field].is_blank for field in LINKS if field in row)
    return not has_links and is_share_label(row["id"].text or row.get("description", row["id"]).text)


def _has_time(row: Row, fields: Sequence[str]) -> bool:
    return any(not row[field].is_blank for field in fields)


def _by_models_alone(row: Row, fields: Sequence[str]) -> Row:
    """With no column for all models, Time is that of the first model that has the task, and a blank is a skip."""
    time = min((row[field] for field in fields), key=lambda cell: (cell.is_blank, not rough_number(cell)))
    return {**row, "time": time, **{field: saying(row[field], "-") for field in fields if row[field].value is None}}


def _number(row: Row) -> int:
    return row["id"].position[0]


def _only_fields(tasks: Listed, fields: Collection[str]) -> Listed:
    headers, *rows = ({field: row[field] for field in fields} for row in (tasks.headers, *tasks.rows))
    return replace(tasks, headers=headers, rows=rows)
