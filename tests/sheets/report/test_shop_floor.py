"""The yamazumi and the station sheets."""

import io
from itertools import groupby

import pytest
from PIL import Image

from lbq_xl.line.model import Line, Plan, Task
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.report.picture.bars import STRIP_HEIGHT
from lbq_xl.sheets.report.picture.canvas import Canvas
from lbq_xl.sheets.report.station_sheets import station_sheets_page
from lbq_xl.sheets.report.yamazumi import yamazumi_page
from tests.sheets.report.plans import CONTEXT, PLAN, REAL_PLAN, cells_of, long_line, real_line, row, small_line

TASK, TEST, CYCLE = (0xCF, 0xE1, 0xF2), (0xF2, 0xA5, 0x41), (0xB3, 0x26, 0x1E)


@pytest.fixture
def lettered(monkeypatch):
    """Each text that is drawn, with its size."""
    texts, draw = [], Canvas.text

    def noted(canvas, at, text, size, *more, **options):
        texts.append((text, size))
        draw(canvas, at, text, size, *more, **options)

    monkeypatch.setattr(Canvas, "text", noted)
    return texts


def blocks_at(page, x):
    """Up the picture at `x` points: the colour of each block, and its top as a share of the cycle time's height."""
    image = Image.open(io.BytesIO(page.picture.png))
    column = round(x * image.width / page.picture.width)
    runs, tops = groupby(range(image.height - 1, 60, -1), key=lambda y: image.getpixel((column, y))), []
    for colour, heights in runs:
        tops += [(colour, list(heights))] if colour in (TASK, TEST, CYCLE) else []
    floor, cycle = tops[0][1][0], next(heights[0] for colour, heights in tops if colour == CYCLE)
    return [(colour, round((floor - ys[-1]) / (floor - cycle), 1)) for colour, ys in tops if colour != CYCLE]


def test_each_task_and_test_is_a_block_as_tall_as_its_time():
    page = yamazumi_page(Evaluation(small_line(), PLAN))
    assert blocks_at(page, 45) == [(TASK, 0.6), (TASK, 0.9)]  # 6 and 3 of 10
    assert blocks_at(page, 165) == [(TEST, 0.2), (TASK, 0.6)]  # 2 and 4


def test_each_model_has_its_own_bar_with_its_time_per_operator():
    page = yamazumi_page(Evaluation(real_line(), REAL_PLAN))
    assert blocks_at(page, 50) == [(TASK, 0.6), (TASK, 0.8)]  # A: 70 and 30 of twice 60
    assert blocks_at(page, 160) == [(TASK, 0.6)]  # B skips the trim


def test_at_sixty_stations_every_block_has_a_legible_label_and_no_page_cuts_a_bar(lettered):
    line, plan = long_line(190)
    page = yamazumi_page(Evaluation(line, plan))
    assert plan.stations >= 60
    assert {text for text, size in lettered if size >= 6.5} >= {*plan.tasks, *plan.tests}
    rows = page.blocks[-1]
    assert [(at - rows.corner[0]) * rows.height / STRIP_HEIGHT for at in page.page_breaks] == [1, 2]
    assert page.picture.height == 3 * STRIP_HEIGHT


def test_the_cycle_time_strikes_through_no_label(monkeypatch):
    heights, draw = {}, Canvas.text
    monkeypatch.setattr(
        Canvas, "text", lambda canvas, at, text, *more, **o: heights.update({text: at[1]}) or draw(canvas, at, text, 8)
    )
    yamazumi_page(Evaluation(Line([Task("a", 7), Task("b", 6, ["a"])], 10), Plan({"a": 1, "b": 1})))  # b: 7 to 13
    assert abs(heights["b"] - heights["10"]) > 20  # the scale's 10 is level with the rule


def test_an_id_too_long_for_its_block_gives_way_to_its_step(lettered):
    long = "Operation 10, left-hand side of the frame, with the long bolts and their washers"
    page = yamazumi_page(Evaluation(Line([Task("a", 1), Task(long, 1, ["a"])], 5), Plan({"a": 1, long: 1})))
    assert "#2" in dict(lettered)
    assert "#2" in cells_of(page)["A2"]


def test_a_station_sheet_has_the_steps_in_order_and_what_each_test_checks():
    page = station_sheets_page(Evaluation(small_line(), PLAN), CONTEXT)
    assert [row(cells_of(page), number) for number in range(8, 11)] == [
        ["Station 2", "1 operator. Cycle time 10.", 6],
        [1, "T", "Test: Frame gauge\nChecks a (Fit frame)", 2, 2],
        [2, "c", "Close", 4, 6],
    ]
    assert (page.page_breaks, page.repeated_row) == ([8], 4)


def test_a_station_with_few_steps_gets_large_text():
    crowded = Evaluation(Line([Task(n, 1) for n in range(24)], 24), Plan({str(n): 1 for n in range(24)}))
    pages = [station_sheets_page(outcome, CONTEXT) for outcome in (Evaluation(small_line(), PLAN), crowded)]
    assert [page.blocks[-1].styles[-1].size for page in pages] == [18, 12]


def test_a_very_long_line_gets_its_first_stations_and_is_told_so():
    tasks = [Task(number, 1) for number in range(1200)]
    outcome = Evaluation(Line(tasks, 1), Plan({task.id: number for number, task in enumerate(tasks, 1)}))
    sheets, yamazumi = station_sheets_page(outcome, CONTEXT), yamazumi_page(outcome)
    assert len(sheets.page_breaks) == 299
    assert "first 300 of 1,200" in cells_of(sheets)["A2"]
    assert "of 1,200 stations are drawn" in cells_of(yamazumi)["A2"]
