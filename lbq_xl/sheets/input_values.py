"""Turns a Line back into the values of its inputs, by sheet and field."""

import math
from collections.abc import Mapping, Sequence

from lbq_xl.line.model import Inspection, Line
from lbq_xl.line.records import Record
from lbq_xl.sheets import layout
from lbq_xl.sheets.layout import Input, Matrix, Table
from lbq_xl.sheets.page import Content

Values = Mapping[str, object]
"""One row of a table, or all of Costs and Settings, by the field of each input."""


def table_values(line: Line) -> dict[Table, list[dict[str, object]]]:
    """A column of nothing but zeros is left blank, unless the reader would ask for it."""
    has_defects = any(task.defect_rate or any(task.model_defect_rates.values()) for task in line.tasks)
    derives_repair = any(test.repair_cost is None for test in line.tests)
    is_asked_for = {
        "defect_rate": False,
        "external_failure_cost": has_defects,
        "final_repair_cost": has_defects and line.final_test_cost is not None,
        "inline_repair_cost": derives_repair,
        "fixed_repair_cost": derives_repair,
    }

    def rows(table: Table, things: Sequence[Record]) -> list[dict[str, object]]:
        blank = {
            field: None
            for field, is_asked in is_asked_for.items()
            if not is_asked and not any(getattr(thing, field, 0) for thing in things)
        }
        return [_values(thing, table.inputs) | blank for thing in things]

    tables = {
        table.widened(line.models, line.limits): rows(table, things)
        for table, things in ((layout.TASKS, line.tasks), (layout.TESTS, line.tests))
    }
    tables[layout.RULES] = rows(layout.RULES, line.rules)
    for table in layout.LISTS:
        field = table.inputs[1].field
        tables[table] = [{"id": name, field: figure} for name, figure in getattr(line, field).items()]
    return tables


def named_values(line: Line) -> dict[str, object]:
    """The rows of Costs and Settings."""
    return _values(line, tuple(layout.NAMED.values())) | {
        "cycle_time": line.cycle_time if math.isfinite(line.cycle_time) else None,
        "move_cost": line.move_cost or None,
        "current_final_test": line.current_final_test or None,
        "any_order": line.any_order or None,
    }


def _values(thing: Record, inputs: Sequence[Input]) -> dict[str, object]:
    """An input that format 1 lacks is blank unless it is used. Each entry of a mapping has a field of its own."""
    unused = {entry.field for entry in inputs if entry.since > 1}.difference(thing.given())
    values = {field: value for field, value in vars(thing).items() if field not in unused}
    mappings = {field: getattr(thing, field) for field in thing.given() if isinstance(values[field], Mapping)}
    return values | {layout.keyed(field, name): value for field in mappings for name, value in mappings[field].items()}


def marks_of(test: Inspection, matrix: Matrix, position_cost: float | None) -> Mapping[str, float]:
    """A test's column of the matrix, by task. CP leaves out the costs that equal `position_cost`."""
    if matrix is layout.CP:
        return {task: cost for task, cost in test.position_costs.items() if cost != position_cost}
    shares = test.detection if matrix is layout.OT else {}
    return {task: shares.get(task, 1.0) for task in getattr(test, matrix.field)}


def cell_content(entry: Input, value: object) -> Content:
    if value is None:
        return None
    if entry.kind == "choice":
        return next(label for label, meaning in entry.choices.items() if meaning == value)
    if isinstance(value, tuple):
        return ("; " if any("," in name for name in value) else ", ").join(value) or None
    return float(value) if isinstance(value, int | float) else str(value) or None
