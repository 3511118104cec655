"""Finds the blanks that would silently make something free."""

from collections.abc import Sequence

from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import named
from lbq_xl.sheets.layout import EQUIPMENT, MODELS, Table
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.places import Places
from lbq_xl.sheets.reading.survey import Listed
from lbq_xl.sheets.reading.tables import Row


def note_free_blanks(line: Line, places: Places, notes: Notes) -> None:
    tasks, tests = places.survey.tasks, places.survey.tests
    faulty = [index for index, task in enumerate(line.tasks) if _has_defects(task)]
    _require(tasks, faulty, "external_failure_cost", "shipping a defect would be free", notes)
    if line.final_test_cost is not None and (line.final_test != "never" or line.current_final_test):
        _require(tasks, faulty, "final_repair_cost", "a repair after the final test would be free", notes)
    _require(tests, range(len(line.tests)), "test_cost", "testing would be free", notes)
    _note_repairs(line, tasks, tests, notes)
    costs = {
        "tests": line.tests,
        "moves": line.move_cost,
        "equipment": any(line.equipment_costs.values()),
        "task costs": any(task.task_cost for task in line.tasks),
    }
    against = next((name for name, is_there in costs.items() if is_there), None)
    if against and _is_blank(places.survey.named, "station_cost"):
        notes.error(
            f"Station cost is blank, so stations cannot be weighed against {against}. Enter the cost of one, per unit.",
            places.named("station_cost"),
        )
    _note_rates(line, tasks, notes)
    if line.current_plan and (line.move_cost or line.max_moves is not None):
        today = {(task.choice, task.option) for task in line.tasks if task.current_station} | {(None, None)}
        done = [index for index, task in enumerate(line.tasks) if (task.choice, task.option) in today]
        new = [index for index in done if _is_blank(tasks.rows[index], "current_station")]
        if new:
            notes.warn(
                f"there is no current station for {named('task', [tasks.names[index] for index in new])}, "
                "so going anywhere counts as no move. Fill it in, unless the task is new.",
                *(tasks.rows[index]["current_station"] for index in new),
            )


def note_blank_figure(table: Table, name: str, cell: Cell, notes: Notes) -> None:
    if table is MODELS:
        notes.error(f"model {name} has no share. Enter one, or 0 to leave the model out.", cell)
    elif table is EQUIPMENT:
        notes.warn(f"there is no cost for {name}, so it is free. Enter its cost, or 0 if it really is.", cell)
    else:
        notes.warn(f"the limit {name} has no maximum, so it has no effect. Enter one.", cell)


def _has_defects(task: Task) -> bool:
    return task.defect_rate > 0 or any(rate > 0 for rate in task.model_defect_rates.values())


def _is_blank(row: Row, field: str) -> bool:
    return field not in row or row[field].is_blank


def _require(listed: Listed, indices: Sequence[int], field: str, harm: str, notes: Notes) -> None:
    """One error for each blank, or one for them all where the whole column is blank."""
    blank = [index for index in indices if _is_blank(listed.rows[index], field)]
    together = all(_is_blank(row, field) for row in listed.rows)
    header, noun = listed.table[field].header, listed.table.noun
    remedy = "Enter it" if field in listed.headers else f"Add the column {header} and enter it"
    for group in [blank] if together and blank else [[index] for index in blank]:
        whose = named(noun, [listed.names[index] for index in group])
        cells = [listed.rows[index].get(field, listed.headers["id"]) for index in group]
        notes.error(f"there is no {header.lower()} for {whose}, so {harm}. {remedy}, or 0 if it really is.", *cells)


def _note_repairs(line: Line, tasks: Listed, tests: Listed, notes: Notes) -> None:
    """Without a Repair cost, a test's repairs cost its fixed part plus the in-line cost of each task it checks."""
    rows = dict(zip(tasks.names, tasks.rows, strict=True))
    column_is_used = not all(_is_blank(row, "inline_repair_cost") for row in tasks.rows)
    for test, row in zip(line.tests, tests.rows, strict=True):
        faulty = [task for task in test.checks if _has_defects(line.task_by_id[task])]
        unpriced = [task for task in faulty if _is_blank(rows[task], "inline_repair_cost")]
        if not unpriced or not _is_blank(row, "repair_cost"):
            continue
        cells = [row.get("repair_cost", row["id"])]
        cells += [rows[task]["inline_repair_cost"] for task in unpriced if "inline_repair_cost" in rows[task]]
        cause = f"test {test.id} has no repair cost, and there is no in-line repair cost for {named('task', unpriced)}"
        if _is_blank(row, "fixed_repair_cost"):
            notes.error(f"{cause}, so a repair would be free. Enter either, or 0 if it really is.", *cells)
        elif column_is_used:
            notes.warn(f"{cause}, so only its fixed repair cost counts. Enter either, or 0.", *cells)


def _note_rates(line: Line, tasks: Listed, notes: Notes) -> None:
    blank = [index for index, row in enumerate(tasks.rows) if _is_blank(row, "defect_rate")]
    blank = [index for index in blank if not line.tasks[index].model_defect_rates]
    if priced := [index for index in blank if line.tasks[index].external_failure_cost > 0]:
        whose = named("task", [tasks.names[index] for index in priced])
        notes.warn(
            f"there is a failure cost but no defect rate for {whose}, so no defects are counted. Enter the rate, or 0.",
            *(tasks.rows[index].get("defect_rate", tasks.rows[index]["id"]) for index in priced),
        )
    elif blank and len(blank) == len(tasks.rows) and (line.tests or line.max_defective_ppm is not None):
        notes.warn(
            "no task has a defect rate, so no test can pay for itself. Fill in Defect rate.",
            tasks.headers.get("defect_rate", tasks.headers["id"]),
        )
