"""The Yamazumi sheet: each station's work as a bar of blocks under the cycle time."""

import math
from collections import defaultdict

from lbq_xl.line import tables
from lbq_xl.line.capacity import ceiling_time
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.page import Block, Page, Picture
from lbq_xl.sheets.report.assignments import work_of
from lbq_xl.sheets.report.picture.bars import (
    STRIP_HEIGHT,
    Bar,
    Piece,
    Stack,
    draw_bars,
    needs_stand_ins,
    stacks_per_strip,
)
from lbq_xl.sheets.report.picture.canvas import WIDTH
from lbq_xl.sheets.report.table import heading

YAMAZUMI = "Yamazumi"

_MOST_STATIONS, _MOST_STRIPS = 100, 12  # so that drawing does not hold up the results of a very long line
_PICTURE_ROW, _ROWS_PER_STRIP = 4, 28
_WIDTHS = (48, 48, 48)  # LibreOffice does not shrink one wide column to the page, but cuts it off


def yamazumi_page(outcome: Evaluation) -> Page:
    """One picture however many pages it fills, as a live workbook pays for each."""
    line, stacks = outcome.line, _stacks(outcome)
    most = stacks_per_strip([*outcome.plan.tasks, *outcome.plan.tests], len(stacks[0].bars))
    shown = stacks[: min(most * _MOST_STRIPS, _MOST_STATIONS)]
    each = math.ceil(len(shown) / math.ceil(len(shown) / most))
    strips = [shown[start : start + each] for start in range(0, len(shown), each)]
    canvas = draw_bars(strips, line.cycle_time, ceiling_time(line, 1))

    note = "Each block is a task or test with its time, in working order from the bottom up."
    if len(line.shares) > 1:
        note += " Each model has its own bar, and the percentage is the station's utilisation by the whole mix."
    if any(stack.operators > 1 for stack in shown):
        note += " Where operators share a station, its bars are divided by their number."
    if needs_stand_ins(strips):
        note += " A label such as #2 is the step on Station sheets."
    if len(shown) < len(stacks):
        note += f" Only the first {len(shown):,} of {len(stacks):,} stations are drawn; Stations has them all."
    rows = Block((_PICTURE_ROW, 1), [[None]] * _ROWS_PER_STRIP * len(strips), height=STRIP_HEIGHT / _ROWS_PER_STRIP)
    picture = Picture(canvas.png(), (_PICTURE_ROW, 1), WIDTH, canvas.height, "Yamazumi: the work at each station")
    breaks = [_PICTURE_ROW + _ROWS_PER_STRIP * strip for strip in range(1, len(strips))]
    blocks = [*heading(YAMAZUMI, note, _WIDTHS), rows]
    return Page(YAMAZUMI, blocks, _WIDTHS, picture=picture, landscape=True, one_page=not breaks, page_breaks=breaks)


def _stacks(outcome: Evaluation) -> list[Stack]:
    line, plan = outcome.line, outcome.plan
    pieces = defaultdict(list)
    for step in outcome.operation_rows:
        for model in line.shares:
            if not (work := work_of(line, step)).is_skipped_by(model):
                piece = Piece(step.id, step.order, step.description, work.time_for(model), step.type == "Test")
                pieces[step.station, model].append(piece)
    bars = defaultdict(list)
    for load in tables.model_loads(line, plan):
        name = load.model if len(line.shares) > 1 else ""
        bars[load.station].append(Bar(name, pieces[load.station, load.model], load.peak - load.load))
    return [
        Stack(row.station, row.operators, row.utilisation, row.is_overloaded, bars[row.station])
        for row in outcome.station_rows
    ]
