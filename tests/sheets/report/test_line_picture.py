import io
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from PIL import Image

from lbq_xl.line import tables
from lbq_xl.line.model import Line, Plan, Task
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.report.line_picture import line_page
from lbq_xl.sheets.report.picture import lettering
from lbq_xl.sheets.report.picture.canvas import MOST_HEIGHT, WIDTH
from lbq_xl.sheets.report.picture.cards import graph_of
from lbq_xl.sheets.report.picture.layout import lay_out
from tests.sheets.report.plans import PLAN, REAL_PLAN, cells_of, long_line, real_line, small_line

TEST_FILL, OVERLOAD = (0xFD, 0xE9, 0xC8), (0xB3, 0x26, 0x1E)


def branching_line(count, per_station):
    draw = random.Random(count)
    tasks = [
        Task(i, 1, draw.sample(range(max(0, i - 6), i), min(i, draw.randint(1, 2))), "Fit the left bearing")
        for i in range(count)
    ]
    return Line(tasks, per_station), Plan({task.id: 1 + i // per_station for i, task in enumerate(tasks)})


def laid_out(line, plan):
    graph = graph_of(line, plan, tables.operations(line, plan))
    return graph, lay_out(graph, plan.stations)


def columns_of(layout):
    return [column for strip in layout.strips for column in strip.columns]


def colours(line, plan):
    image = Image.open(io.BytesIO(line_page(Evaluation(line, plan)).picture.png))
    return {colour for _, colour in image.getcolors(2**24)}


@pytest.mark.parametrize(("count", "per_station"), [(18, 2), (18, 18), (100, 2), (100, 4), (100, 20)])
def test_every_task_has_a_legible_card_of_its_own_at_its_station(count, per_station):
    line, plan = branching_line(count, per_station)
    _, layout = laid_out(line, plan)

    cards = [(node.card.label, column.station) for column in columns_of(layout) for node in column.nodes if node.card]
    assert sorted(cards) == sorted(plan.tasks.items())
    assert layout.text_size >= (7.5 if count == 18 else 6)
    assert layout.has_full_cards or count > 18
    assert layout.height <= MOST_HEIGHT + 1e-6
    for strip in layout.strips:
        assert len(strip.columns) * layout.pitch <= WIDTH + 1e-6
        for column in strip.columns:
            edges = sorted((node.y - node.height / 2, node.y + node.height / 2) for node in column.nodes)
            assert all(above[1] < below[0] for above, below in pairwise([(0, 0), *edges, (strip.height, 0)]))


def test_every_precedence_is_an_arrow_or_is_named_on_the_card():
    graph, layout = laid_out(*branching_line(100, 2))

    def origin(node):
        return node.card.label if node.card else origin(node.sources[0])

    assert len(layout.strips) > 1
    for node in (node for column in columns_of(layout) for node in column.nodes if node.card):
        named = " ".join(node.card.notes).replace(",", "").split()[1:]
        assert sorted([*map(origin, node.sources), *named]) == sorted(graph.predecessors[node.card.label])


def test_an_arrow_that_others_imply_is_left_out():
    line = Line([Task("a", 1), Task("b", 1, "a"), Task("c", 1, ["a", "b"])], 5)
    graph, _ = laid_out(line, Plan(dict.fromkeys("abc", 1)))
    assert graph.predecessors == {"a": [], "b": ["a"], "c": ["b"]}


def test_a_rival_options_task_is_neither_drawn_nor_named():
    _, layout = laid_out(real_line(), REAL_PLAN)
    cards = {node.card.label: node.card.notes for column in columns_of(layout) for node in column.nodes if node.card}
    assert cards == {"long": [], "trim": [], "clip": [], "pack": [], "V": ["checks long"], "W": ["checks long"]}


def test_chosen_tests_and_overloads_stand_out():
    assert colours(small_line(), PLAN) & {TEST_FILL, OVERLOAD} == {TEST_FILL}
    assert colours(small_line(), Plan(dict.fromkeys("abc", 1))) & {TEST_FILL, OVERLOAD} == {OVERLOAD}


@pytest.mark.parametrize("count", [400, 1150, 5000])
def test_past_a_page_only_the_stations_are_drawn(count):
    page = line_page(Evaluation(*long_line(count)))
    assert "only stations are shown" in cells_of(page)["A2"]
    assert page.picture.height <= MOST_HEIGHT + 20  # with its legend
    assert page.one_page


def test_an_id_that_cannot_be_drawn_is_spelt_out_in_cells():
    long, unassigned = "Operation 10, left-hand side of the frame", "\U000f0000"
    line = Line([Task(long, 1), Task("#1", 1), Task(unassigned, 1)], 5)
    page = line_page(Evaluation(line, Plan({task.id: 1 for task in line.tasks})))
    assert page.blocks[-1].rows == [["#2", "Task", long], ["#3", "Task", unassigned]]


def test_a_plan_with_an_empty_station_and_a_task_left_out_is_drawn():
    line = replace(small_line(), tests=())
    _, layout = laid_out(line, Plan({"c": 1, "b": 3}))
    assert [[node.card.label for node in column.nodes] for column in columns_of(layout)] == [["c"], [], ["b"]]


@pytest.mark.parametrize("text", ["Fit the left bearing housing and torque its bolts", "x" * 80])
def test_long_text_is_cut_to_its_card(text):
    lines = lettering.wrapped(text, 6, 2)
    assert len(lines) == 2
    assert lines[-1].endswith("…")
    assert all(lettering.width(line) <= 6 for line in lines)
