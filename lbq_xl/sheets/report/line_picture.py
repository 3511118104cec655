"""The Line sheet: a picture of the precedence graph, with tasks grouped by station and the chosen tests marked."""

import math
from dataclasses import replace

from lbq_xl.line.inspection import chosen_tests
from lbq_xl.line.problems import counted
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Block, Page, Picture
from lbq_xl.sheets.report.picture.canvas import WIDTH
from lbq_xl.sheets.report.picture.cards import Graph, graph_of
from lbq_xl.sheets.report.picture.drawing import draw_graph, draw_stations
from lbq_xl.sheets.report.picture.layout import lay_out
from lbq_xl.sheets.report.table import heading

LINE = "Line"

_MOST_CARDS = 300  # no layout of more can fit, so none is tried
_PICTURE_ROW, _ROW_HEIGHT = 4, 15.0
_WIDTHS = (10, 10, 124)


def line_page(outcome: Evaluation) -> Page:
    line, plan = outcome.line, outcome.plan
    operations, stations = outcome.operation_rows, outcome.station_rows
    graph = graph_of(line, plan, operations) if max(len(plan.tasks), plan.stations) <= _MOST_CARDS else None
    if graph and (layout := lay_out(graph, plan.stations)):
        canvas = draw_graph(layout, stations, {task for test in chosen_tests(line, plan) for task in test.checks})
        guide = "Each panel is a station, with its load as a bar. An arrow leads to a task that must wait."
        if len(layout.strips) > 1:
            guide += " “After” names a predecessor in an earlier row."
        key = _key(graph)
    else:
        canvas, key = draw_stations(stations, operations), []
        guide = "Too large to draw task by task, so only stations are shown. The Assignments sheet lists their work."

    if any(station.operators > 1 for station in stations):
        guide += " \N{MULTIPLICATION SIGN}2 marks a station with two operators."
    facts = f"{counted(len(plan.tasks), 'task')} and {counted(len(plan.tests), 'test')} at "
    facts += counted(plan.stations, "station") + (", then the final test." if plan.final_test else ".")
    rows = math.ceil(canvas.height / _ROW_HEIGHT)
    blocks = [
        *heading("The line", f"{facts} {guide}", _WIDTHS),
        Block((_PICTURE_ROW, 1), [[None]] * rows, height=_ROW_HEIGHT),
    ]
    if key:
        top = _PICTURE_ROW + rows + 1
        blocks += [
            Block((top, 1), [["Shown as", "Type", "ID that the picture cannot show"]], [theme.HEADER] * 3),
            Block((top + 1, 1), key, [replace(theme.BODY, align="left")] * 3),
        ]
    picture = Picture(canvas.png(), (_PICTURE_ROW, 1), WIDTH, canvas.height, f"The line: {facts}")
    return Page(LINE, blocks, _WIDTHS, picture=picture, landscape=True, one_page=not key)


def _key(graph: Graph) -> list[list[str]]:
    """The IDs that are too long, or that no font here can draw. A cell shows them anyway."""
    return [[label, kind, name] for (kind, name), label in graph.labels.items() if label != name]
