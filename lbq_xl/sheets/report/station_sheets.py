"""The Station sheets: a printed page to hang at each station.

All pages are one table under one repeated header, so that a live workbook pays the same for any number of them.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lbq_xl.line import tables
from lbq_xl.line.choices import done_ids
from lbq_xl.line.model import Inspection, Line, Work
from lbq_xl.line.problems import listed
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets import theme
from lbq_xl.sheets.measure import paper_height, row_heights
from lbq_xl.sheets.page import Content, Page
from lbq_xl.sheets.report.assignments import model_time, work_of
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import COUNT, exact, shown
from lbq_xl.sheets.report.sentences import shortened
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, table, widths

STATION_SHEETS = "Station sheets"

_MOST_STATIONS = 300  # each page break waits for the printer driver in Excel, which takes only 1,026
_MOST_CHECKS_NAMED = 12
_TEXT_SIZE, _TITLE_WIDTH, _STEP_WIDTH = 12, 17, 72
_HEADING_POINTS = 100
_WIDEST_PAGE = 250


def station_sheets_page(outcome: Evaluation, context: Context) -> Page:
    line, time = outcome.line, context.time(outcome)
    stations = outcome.station_rows
    steps = defaultdict(list)
    for step in outcome.operation_rows:
        steps[step.station].append(step)
    models = list(line.shares)
    timed = [f"Time: {model}" for model in models] if len(models) > 1 else ["Time", "Done by"]
    columns = [
        Column("Station"),
        Column("Step", "0", centred=True),
        Column("ID", widest=16),
        Column("What to do", widest=_STEP_WIDTH),
        *(Column(header, time) for header in timed),
    ]
    loads = {(load.station, load.model): load.load for load in tables.model_loads(line, outcome.plan)}
    done = done_ids(line, outcome.plan)
    rows: list[list[Content]] = []
    starts, shades = [], {}
    for station in stations[:_MOST_STATIONS]:
        starts.append(HEADER_ROW + 1 + len(rows))
        shades[len(rows)] = theme.PANEL
        totals = [loads[station.station, model] for model in models] if len(models) > 1 else [station.load, None]
        rows.append([f"Station {station.station}", None, None, _facts(line, station), *totals])
        for step in steps[station.station]:
            if step.type == "Test":
                shades[len(rows)] = theme.PALE_AMBER
            work = work_of(line, step)
            times = [model_time(work, model) for model in models] if len(models) > 1 else [step.time, step.finish]
            rows.append([None, step.order, step.id, "\n".join(_instructions(line, work, done)), *times])

    fitting = [round(width * _TEXT_SIZE / 10.0, 1) for width in widths(columns, rows)]
    fitting[0], fitting[3] = _TITLE_WIDTH, _STEP_WIDTH
    header, body = table(columns, rows, shades=shades)
    title, *others = (replace(style, size=_TEXT_SIZE) for style in body.styles)
    blocks = [header, replace(body, styles=[replace(title, size=16, bold=True, colour=theme.NAVY), *others])]
    page = Page(STATION_SHEETS, blocks, fitting, header_row=HEADER_ROW, page_breaks=starts[1:])
    page = _on_one_page_each(page, [*starts, HEADER_ROW + 1 + len(rows)])
    note = "Print this sheet for one page a station."
    if len(models) > 1:
        note += " A dash means that the model skips the step."
    if len(stations) > _MOST_STATIONS:
        note += f" It has the first {_MOST_STATIONS} of {len(stations):,}; Assignments has them all."
    return replace(page, blocks=[*heading(STATION_SHEETS, note, page.widths), *blocks])


def _facts(line: Line, station: tables.Station) -> str:
    available = shown(station.available, exact(COUNT, [station.available]))
    if station.operators == 1:
        facts = f"1 operator. Cycle time {available}."
    else:
        facts = f"{station.operators} operators take units in turn. Each has {available} for a unit."
    each = " for each" if station.operators > 1 else ""
    return f"{facts}\nEquipment{each}: {', '.join(station.equipment)}" if station.equipment else facts


def _instructions(line: Line, work: Work, done: Container[str]) -> Iterator[str]:
    """The lines of a step's text."""
    uses = f" (with {listed(work.equipment)})" if work.equipment else ""
    if not isinstance(work, Inspection):
        yield f"{work.description}{uses}".strip()
        return
    yield f"Test: {work.description}{uses}" if work.description else f"Test{uses}"
    if checked := [line.task_by_id[task] for task in work.checks if task in done]:
        names = [f"{task.id} ({shortened(task.description)})" if task.description else task.id for task in checked]
        yield f"Checks {listed(names, _MOST_CHECKS_NAMED)}"


def _on_one_page_each(page: Page, starts: Sequence[int]) -> Page:
    """For a station with many steps the paper is turned upright, and the sheet is widened so that it prints smaller."""
    heights = row_heights(page)
    tallest = _HEADING_POINTS + max(sum(heights[first - 1 : end - 1]) for first, end in pairwise(starts))
    if tallest <= paper_height(wide := replace(page, landscape=True)):
        return wide
    fitting = list(page.widths)
    fitting[3] += max(min(sum(fitting) * tallest / paper_height(page), _WIDEST_PAGE) - sum(fitting), 0) // 1
    return replace(page, widths=fitting)
