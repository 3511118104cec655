"""The Yamazumi sheet: each station's work as a bar of blocks under the cycle time."""

import math
from collections import defaultdict

from lbq_xl.line import tables
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.page import Block, Page, Picture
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

_MOST_STRIPS = 10
_PICTURE_ROW, _ROWS_PER_STRIP = 4, 30
_WIDTHS = (144,)


def yamazumi_page(outcome: Evaluation) -> Page:
    """One picture however many pages it fills, as a live workbook pays for each."""
    line, stacks = outcome.line, _stacks(outcome)
    most = stacks_per_strip([*outcome.plan.tasks, *outcome.plan.tests], len(stacks[0].bars))
    shown = stacks[: most * _MOST_STRIPS]
    each = math.ceil(len(shown) / math.ceil(len(shown) / most))
    strips = [shown[start : start + each] for start in range(0, len(shown), each)]
    canvas = draw_bars(strips, line.cycle_time, line.cycle_time)

    note = "Each block is a task or test with its time, in working order from the bottom up."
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
    pieces = defaultdict(list)
    for work in tables.operations(outcome.line, outcome.plan):
        pieces[work.station].append(Piece(work.id, work.order, work.description, work.time, work.type == "Test"))
    return [
        Stack(row.station, 1, row.utilisation, row.idle_time < 0, [Bar("", pieces[row.station])])
        for row in tables.stations(outcome.line, outcome.plan)
    ]
