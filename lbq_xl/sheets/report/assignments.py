"""Who does what where: the Assignments and Moves sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbq_xl.line import tables
from lbq_xl.line.model import Line, Work
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.table import Column, Filled, Rows, table_page, unzipped

SKIPPED = "\N{EN DASH}"


def assignments_page(outcome: Evaluation, context: Context) -> Page:
    line, time = outcome.line, context.time(outcome)
    steps = outcome.operation_rows
    usual: list[Filled] = [
        (Column("Station", "0", centred=True), [step.station for step in steps]),
        (Column("Order", "0", centred=True), [step.order for step in steps]),
        (Column("Type"), [step.type for step in steps]),
        (Column("ID", widest=24), [step.id for step in steps]),
        (Column("Description"), [step.description for step in steps]),
        (Column("Time", time), [step.time for step in steps]),
        (Column("Start", time), [step.start for step in steps]),
        (Column("Finish", time), [step.finish for step in steps]),
    ]
    more = list(_particulars(line, steps, time))
    shades = {place: theme.PANEL for place, step in enumerate(steps) if step.station % 2 == 0}
    shades |= {place: theme.PALE_AMBER for place, step in enumerate(steps) if step.type == "Test"}
    note = "Each station's work, in an order that can be followed. Start and Finish count from the start of its cycle."
    if len(line.shares) > 1:
        note += " Like Time, they are weighted by each model's share. A dash means that the model skips the step."
    return replace(table_page("Assignments", note, *unzipped([*usual, *more]), shades), landscape=len(more) > 1)


def work_of(line: Line, step: tables.Operation) -> Work:
    return line.task_by_id[step.id] if step.type == "Task" else line.test_by_id[step.id]


def model_time(work: Work, model: str) -> Content:
    return SKIPPED if work.is_skipped_by(model) else work.time_for(model)


def _particulars(line: Line, steps: Sequence[tables.Operation], time: str) -> Iterator[Filled]:
    work = [work_of(line, step) for step in steps]
    for model in line.shares if len(line.shares) > 1 else ():
        yield Column(f"Time: {model}", time), [model_time(each, model) for each in work]
    if any(each.equipment for each in work):
        yield Column("Equipment", widest=26, indented=True), [", ".join(each.equipment) for each in work]
    if line.choices:
        yield Column("Option taken", widest=32, indented=True), [_option(line, step) for step in steps]


def _option(line: Line, step: tables.Operation | tables.Move) -> str | None:
    task = line.task_by_id[step.id] if step.type == "Task" else None
    return f"{task.choice}: {task.option}" if task and task.choice else None


def moves_page(outcome: Evaluation) -> Page:
    has_today = isinstance(outcome, Result) and outcome.today is not None
    moves = tables.moves(outcome.line, outcome.plan) if has_today else []
    columns = [
        Column("Type"),
        Column("ID", widest=24),
        Column("Description"),
        Column("From station", "0", centred=True),
        Column("To station", "0", centred=True),
        Column("Change"),
    ]
    rows: Rows = [
        ["Test", None, "Final test", None, None, _change(outcome.line, move)]
        if move.type == "Final test"
        else [move.type, move.id, move.description, move.from_station, move.to_station, _change(outcome.line, move)]
        for move in moves
    ]
    if not has_today:
        note = "Fill in Current station on Tasks and press Solve to see what would change from today's line."
    else:
        note = "What changes from today's line." if rows else "Every task and test stays where it is today."
    return replace(table_page("Moves", note, columns, rows), optional=not has_today)


def _change(line: Line, move: tables.Move) -> str:
    if move.from_station and move.to_station:
        return "Move"
    verb, option = "Add" if move.to_station else "Stop", _option(line, move)
    return f"{verb} ({option})" if option else verb
