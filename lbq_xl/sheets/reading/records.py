"""Reads rows of cells into values by field, and notes each cell that cannot be read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lbq_xl.sheets.layout import MODEL_TIME, Input
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.survey import Listed
from lbq_xl.sheets.reading.tables import Row
from lbq_xl.sheets.reading.times import Time, common_unit
from lbq_xl.sheets.reading.values import Values, share_unit
from lbq_xl.sheets.reading.words import is_dash

Record = dict[str, Any]
"""The values of one row, by field. A blank cell has no entry, nor has one that could not be read."""


def read_record(
    row: Row, inputs: Iterable[Input], whose: str, values: Values, ids: Mapping[str, Ids], notes: Notes
) -> Record:
    """`whose` follows an input's name in messages, and `ids` has the known "tasks" and "tests"."""
    record: Record = {}
    for entry in inputs:
        cell = row.get(entry.field)
        if cell is None or cell.value is None or entry.kind == "id":
            continue
        with notes.about(subject(entry, whose), cell):
            if entry.kind == "text":
                record[entry.field] = cell.text
            elif entry.kind in ids:
                record[entry.field] = ids[entry.kind].list_in(cell)
            elif not cell.is_blank or _is_a_word(cell, entry, record):
                record[entry.field] = values.read(cell, entry)
            elif entry.field.startswith(MODEL_TIME.field):  # a dash says that the model skips it
                record[entry.field] = Time(cell, 0.0)
    return record


def _is_a_word(cell: Cell, entry: Input, record: Record) -> bool:
    """Whether a word such as None is meant as it stands. It is a fair name for an option."""
    if entry.field == "option":
        return "choice" in record and not is_dash(cell.text)
    return entry.kind == "choice" and cell.text.isalpha()


def nested(record: Record) -> Record:
    """The record with the entries of each mapping gathered under its field."""
    fields: Record = {}
    for field, value in record.items():
        mapping, is_keyed, name = field.partition(":")
        if is_keyed:
            fields.setdefault(mapping, {})[name] = value
        else:
            fields[field] = value
    return fields


def subject(entry: Input, whose: str) -> str:
    """For example "the time of task 4", "the time of task 4 for model Pro" or "Cycle time"."""
    if not whose:
        return entry.header
    name, _, model = entry.header.partition(": ")
    name = name[0].lower() + name[1:] + (" cell" if entry.kind in ("tasks", "tests") else "")
    return f"the {name} of {whose}" + (f" for model {model}" if model else "")


def read_listed(listed: Listed, tasks: Ids, values: Values, notes: Notes) -> list[Record]:
    """A record for each task or test, with its ID and some time, whatever its cells hold."""
    noun = listed.table.noun
    records = []
    for name, row in zip(listed.names, listed.rows, strict=True):
        record = read_record(row, listed.columns, f"{noun} {name}", values, {"tasks": tasks}, notes)
        if row["time"].is_blank:
            notes.error(f"{noun} {name} has no time. Enter one, or 0 if it takes none.", row["time"])
        records.append({"id": name, "time": Time(row["time"], 0.0), **record})
    for entry in (entry for entry in listed.columns if entry.kind == "rate"):
        _note_doubtful_rates([row[entry.field] for row in listed.rows], notes)
    return records


def _note_doubtful_rates(cells: Sequence[Cell], notes: Notes) -> None:
    bare = [cell for cell in cells if isinstance(cell.value, float) and cell.value]
    if bare and share_unit(bare[0].unit) == "%":
        if all(abs(float(cell.text)) < 1 for cell in bare) and "%" not in bare[0].number_format:
            message = f"the header says %, so {bare[0].text} is read as {bare[0].text}%, and likewise below."
            notes.warn(f"{message} If these are shares of 1, take the % out of the header.", bare[0])
    elif certain := [cell for cell in bare if cell.value == 1 and not share_unit(cell.unit)]:
        notes.warn("a defect rate of 1 means that every unit is defective. Write 1% if you mean that.", *certain)


def settle_times(records: Sequence[Record], notes: Notes) -> float | None:
    """Replace each Time in these records by a number, all in one unit, and return that unit in seconds."""
    times = [(record, name) for record in records for name, value in record.items() if isinstance(value, Time)]
    unit = common_unit([record[name] for record, name in times], notes)
    for record, name in times:
        record[name] = record[name].in_unit(unit)
    return unit
