"""Who does what where: the Assignments, Stations and Moves sheets."""

from dataclasses import replace

from lbq_xl.line import tables
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Chart, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import PERCENT
from lbq_xl.sheets.report.table import HEADER_ROW, Column, Rows, table_page

_CHART_WIDTH = 84
_CHART_ROWS = 22


def assignments_page(outcome: Evaluation, context: Context) -> Page:
    time = context.time(outcome)
    columns = [
        Column("Station", "0", centred=True),
        Column("Order", "0", centred=True),
        Column("Type"),
        Column("ID", widest=24),
        Column("Description"),
        *(Column(header, time) for header in ("Time", "Start", "Finish")),
    ]
    work = tables.operations(outcome.line, outcome.plan)
    rows: Rows = [[w.station, w.order, w.type, w.id, w.description, w.time, w.start, w.finish] for w in work]
    shades = {place: theme.PANEL for place, row in enumerate(work) if row.station % 2 == 0}
    shades |= {place: theme.PALE_AMBER for place, row in enumerate(work) if row.type == "Test"}
    note = "Each station's work, in an order that can be followed. Start and Finish count from the start of its cycle."
    return table_page("Assignments", note, columns, rows, shades)


def stations_page(outcome: Evaluation, context: Context) -> Page:
    time, cycle_time = context.time(outcome), outcome.line.cycle_time
    columns = [
        Column("Station", "0", centred=True),
        *(Column(header, time) for header in ("Task time", "Test time", "Cycle time", "Load", "Idle time")),
        Column("Utilisation", PERCENT),
    ]
    stations = tables.stations(outcome.line, outcome.plan)
    rows = [[s.station, s.task_time, s.test_time, cycle_time, s.load, s.idle_time, s.utilisation] for s in stations]
    overloaded = {place: theme.PALE_RED for place, station in enumerate(stations) if station.idle_time < 0}
    chart = Chart(
        "Station loads",
        "column",
        Area("Stations", (HEADER_ROW, 1), (HEADER_ROW + len(rows), 4)),
        [theme.TASK_BLUE, theme.TEST_AMBER, theme.ALERT_RED],
        first=(HEADER_ROW + 1, len(columns) + 2),
        last=(HEADER_ROW + _CHART_ROWS, len(columns) + 2),
        lines=1,
        number_format=context.time_format,
    )
    note = "A station's load is the time of its tasks and tests. Utilisation is that load over the cycle time."
    page = table_page("Stations", note, columns, rows, overloaded)
    return replace(page, widths=[*page.widths, 2, _CHART_WIDTH], charts=[chart], landscape=True)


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
        ["Test", None, "Final test", None, None, _change(move)]
        if move.type == "Final test"
        else [move.type, move.id, move.description, move.from_station, move.to_station, _change(move)]
        for move in moves
    ]
    if not has_today:
        note = "Fill in Current station on Tasks and press Solve to see what would change from today's line."
    else:
        note = "What changes from today's line." if rows else "Every task and test stays where it is today."
    return replace(table_page("Moves", note, columns, rows), optional=not has_today)


def _change(move: tables.Move) -> str:
    if move.to_station is None:
        return "Stop"
    return "Add" if move.from_station is None else "Move"
