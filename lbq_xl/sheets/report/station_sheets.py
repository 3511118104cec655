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
from lbq_xl.sheets.measure import paper_height, row_heights, text_width
from lbq_xl.sheets.page import Content, Page
from lbq_xl.sheets.report.assignments import model_time, work_of
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import COUNT, exact, shown
from lbq_xl.sheets.report.sentences import shortened
from lbq_xl.sheets.report.table import HEADER_ROW, Column, Rows, Shades, heading, table, widths

STATION_SHEETS = "Station sheets"

_MOST_STATIONS = 300  # each page break waits for the printer driver in Excel, which takes only 1,026
_MOST_CHECKS_NAMED = 12
_TEXT_SIZES = (18, 15, 12)
_STEP_COLUMN, _NARROWEST_STEP = 3, 72
_PAGE_WIDTH, _PADDING = 146, 3
_HEADING_POINTS = 105
_WIDEST_PAGE = 250


def station_sheets_page(outcome: Evaluation, context: Context) -> Page:
    line, time = outcome.line, context.time(outcome)
    stations = outcome.station_rows
    steps = defaultdict(list)
    for step in outcome.operation_rows:
        steps[step.station].append(step)
    models = list(line.shares)
    timed = [f"Time: {model}" for model in models] if len(models) > 1 else ["Time", "Finish"]
    columns = [
        Column("Station"),
        Column("Step", "0", centred=True),
        Column("ID", widest=16),
        Column("What to do"),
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

    page = _on_one_page_each(columns, rows, shades, starts)
    note = f"Print this sheet for one page a station. Planned {context.origin}."
    if len(models) > 1:
        note += " A dash means that the model skips the step."
    if len(stations) > _MOST_STATIONS:
        note += f" It has the first {_MOST_STATIONS} of {len(stations):,}; Assignments has them all."
    return replace(page, blocks=[*heading(STATION_SHEETS, note, page.widths), *page.blocks])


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
        yield f"{work.description or f'Task {work.id}'}{uses}"
        return
    yield f"Test: {work.description}{uses}" if work.description else f"Test{uses}"
    if checked := [line.task_by_id[task] for task in work.checks if task in done]:
        names = [f"{task.id} ({shortened(task.description)})" if task.description else task.id for task in checked]
        yield f"Checks {listed(names, _MOST_CHECKS_NAMED)}"


def _on_one_page_each(columns: Sequence[Column], rows: Rows, shades: Shades, starts: Sequence[int]) -> Page:
    """In the largest text that fits, to be read from where the operator stands.

    For a station with many steps the paper is turned upright, and the sheet is widened so that it prints smaller.
    """
    header, body = table(columns, rows, shades=shades)
    needs = widths(columns, rows)
    for size in _TEXT_SIZES:
        fitting = [round(_PADDING + (width - _PADDING) * size / 10, 1) for width in needs]
        fitting[0], fitting[_STEP_COLUMN] = round(text_width(f"Station {len(starts)}", size + 4) + _PADDING), 0
        fitting[_STEP_COLUMN] = max(_PAGE_WIDTH - sum(fitting), _NARROWEST_STEP) // 1
        title, *others = (replace(style, size=size) for style in body.styles)
        styles = [replace(title, size=size + 4, bold=True, colour=theme.NAVY), *others]
        blocks = [replace(header, styles=[replace(style, size=12) for style in header.styles], height=36)]
        blocks.append(replace(body, styles=styles))
        page = Page(STATION_SHEETS, blocks, fitting, header_row=HEADER_ROW, page_breaks=starts[1:])
        heights = row_heights(page)
        spans = pairwise([*starts, len(heights) + 1])
        tallest = _HEADING_POINTS + max(sum(heights[first - 1 : end - 1]) for first, end in spans)
        if tallest <= paper_height(wide := replace(page, landscape=True)):
            return wide
    fitting[_STEP_COLUMN] += max(min(sum(fitting) * tallest / paper_height(page), _WIDEST_PAGE) - sum(fitting), 0) // 1
    return replace(page, widths=fitting)
