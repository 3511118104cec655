"""Recognises the columns that a planner's own names head: `Time: NAME` for a model, and that of a limit."""

import re
from collections.abc import Collection, Iterable

from lbq_xl.line.problems import listed
from lbq_xl.line.validation import did_you_mean
from lbq_xl.sheets.layout import DETECTION, MODELS, OT, TASKS, TESTS, USES, Input, Table, keyed
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.words import SECONDS, Names, key, name_and_unit

_AT_COLON = re.compile(r"((?:[^:：(\[]|[(\[][^)\]]*[)\]])+)[:：] ?(.+)")  # but not the one in (mm:ss)


def model_column(header: Cell, table: Table, models: Names) -> tuple[str, Cell] | None:
    """The field and the header with its unit, if this is an input of one model, listed or not."""
    if not isinstance(header.value, str) or not (parts := _AT_COLON.fullmatch(header.text[:400])):
        return None
    name, unit = name_and_unit(parts[1])
    entry = next((entry for entry in table.per_model if key(entry.header) == key(name)), None)
    model, late_unit = models.with_unit(parts[2])
    if entry is None or (model is None and parts[2].casefold() in (*SECONDS, "%", "ppm")):
        return None
    return keyed(entry.field, model or parts[2]), Cell(header.grid, header.position, unit or late_unit)


def limit_column(header: Cell, limits: Names) -> tuple[str, Cell] | None:
    limit, _ = limits.with_unit(header.text)
    return (keyed(USES.field, limit), header) if limit else None


def note_unknown_model(field: str, header: Cell, models: Collection[str], notes: Notes) -> None:
    name = field.partition(":")[2]
    remedy = did_you_mean(name, models) or f" List it on the {MODELS.name} sheet, or head the column differently."
    notes.error(f"the column {quoted(header.text)} is for {name}, which is not a model.{remedy}", header)


def note_misplaced(header: Cell, table: Table, models: Names, notes: Notes) -> bool:
    """Say so if a column of the planner's own is surely meant as an input, which has no such column."""
    name, colon, model = header.text.partition(":")
    is_an_input = key(name_and_unit(name)[0]) in {key(entry.header) for entry in (*TASKS.inputs, *TESTS.inputs)}
    if colon and is_an_input and models.with_unit(model.strip())[0]:
        remedy = f"On {table.name}, only {listed([entry.header for entry in table.per_model])} may differ by model"
    elif table is TESTS and key(name_and_unit(header.text)[0]) in (key(DETECTION.header), key("Detection rate")):
        remedy = f"Enter a test's detection on {OT.name}, in place of each of its marks"
    else:
        return False
    notes.warn(f"the column {quoted(header.text)} is ignored. {remedy}.", header)
    return True


def meant_for_model(header: Cell, absent: Iterable[Input]) -> Input | None:
    """The model's column that one such as `Time (Pro)` or `Pro time` was surely meant to be."""
    spellings = {key(header.text), key(name_and_unit(header.text)[0])}
    for entry in absent:
        name, _, model = entry.header.partition(": ")
        if key(model) and spellings & {key(name + model), key(model + name), key(f"{name} for {model}")}:
            return entry
    return None
