"""Draws a laid-out precedence graph, or the stations alone."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby
from statistics import fmean
from typing import Any

from lbq_xl.line.problems import counted
from lbq_xl.line.tables import Operation, Station
from lbq_xl.sheets import theme
from lbq_xl.sheets.report.picture import lettering
from lbq_xl.sheets.report.picture.canvas import MOST_HEIGHT, WIDTH, Align, Canvas, Point
from lbq_xl.sheets.report.picture.cards import LINE_HEIGHT, PADDING, Card
from lbq_xl.sheets.report.picture.layout import FOOTER, HEADER, Layout, Node, Strip

_TEST_FILL, _TEST_OUTLINE = "FDE9C8", "C77D14"
_LEGEND_HEIGHT, _LEGEND_SIZE, _KEY_WIDTH = 16.0, 8.0, 14.0
_CURVE_STEPS = 14
_TILES = ((10, 6.4), (8, 6.4), (7, 6.4), (8, 3.3), (7, 3.3), (6, 3.2))  # text size in points, and height in ems


def draw_graph(layout: Layout, stations: Sequence[Station], checked: Collection[str]) -> Canvas:
    """The graph, with a mark on each task in `checked`."""
    canvas, size = Canvas(layout.height + _LEGEND_HEIGHT), layout.text_size
    lanes: list[list[Point]] = []
    arrows: list[list[Point]] = []
    top = 0.0
    for strip in layout.strips:
        _panels(canvas, layout, strip, top, stations)
        top += HEADER * size
        for place, column in enumerate(strip.columns):
            for node in column.nodes:
                paths = [_path(layout, place, column.nodes, source, node) for source in node.sources]
                (arrows if node.card else lanes).extend([(x, top + y) for x, y in path] for path in paths)
                if card := node.card:
                    corner = (_left(layout, place), top + node.y - node.height / 2)
                    _card(canvas, layout, card, corner, not card.is_test and card.operation.id in checked)
        top += strip.height + FOOTER * size
    canvas.arrows(
        lanes + arrows, [_head(path[-2], path[-1], 0.48 * size) for path in arrows], weight=max(0.6, 0.08 * size)
    )
    keys = [(theme.WHITE, theme.TASK_BLUE, "Task that none checks"), (_TEST_FILL, _TEST_OUTLINE, "Chosen test")]
    if any(station.test_time for station in stations) or checked:
        _legend(canvas, [(theme.WHITE, theme.TASK_BLUE, "Task that a test checks"), *keys])
        _dot(canvas, (2 + _KEY_WIDTH, canvas.height - _LEGEND_HEIGHT / 2 - 4), _LEGEND_SIZE)
    return canvas


def _left(layout: Layout, place: int) -> float:
    """Where the cards of a column begin."""
    return place * layout.pitch + (layout.pitch - layout.card_width) / 2


def _panels(canvas: Canvas, layout: Layout, strip: Strip, top: float, stations: Sequence[Station]) -> None:
    size, left = layout.text_size, 0.0
    for number, columns in groupby(column.station for column in strip.columns):
        width, margin = layout.pitch * len(list(columns)), 0.2 * size
        height = strip.height + (HEADER + 0.3) * size
        canvas.box((left + margin, top), (width - 2 * margin, height), theme.PANEL, radius=0.4 * size)
        _heading(canvas, (left + 3 * margin, top), width - 6 * margin, size, str(number), stations[number - 1])
        left += width


def _heading(canvas: Canvas, corner: Point, width: float, size: float, number: str, station: Station) -> None:
    """A station's name and utilisation, over a bar of its load. An overload is red."""
    (left, top), is_over = corner, station.is_overloaded
    share = f"{station.utilisation:.0%}"
    room = width / size - lettering.width("100%") - 0.3
    name = f"Station {number}" if lettering.width("Station 00", True) <= room else number
    if station.operators > 1:
        times = f"\N{MULTIPLICATION SIGN}{station.operators}"
        name = f"{name} {times}" if lettering.width(f"{name} {times}", True) <= room else f"{number} {times}"
    canvas.text((left, top + size), name, size, theme.NAVY, bold=True)
    if lettering.width(name, True) <= room:
        canvas.text((left + width, top + size), share, size, theme.ALERT_RED if is_over else theme.MUTED, align="right")
    per_time = width / (max(station.load, station.load + station.idle_time) or 1)
    bar_top, thickness, on_tasks = top + 1.8 * size, 0.45 * size, station.task_time * per_time
    canvas.box((left, bar_top), (width, thickness), theme.HAIRLINE)
    if station.task_time:
        canvas.box((left, bar_top), (on_tasks, thickness), theme.ALERT_RED if is_over else theme.TASK_BLUE)
    if station.test_time:
        canvas.box((left + on_tasks, bar_top), (station.test_time * per_time, thickness), theme.TEST_AMBER)


def _card(canvas: Canvas, layout: Layout, card: Card, corner: Point, is_checked: bool) -> None:
    size, width = layout.text_size, layout.card_width
    fill = _TEST_FILL if card.is_test else theme.WHITE
    outline = _TEST_OUTLINE if card.is_test else theme.TASK_BLUE
    canvas.box(corner, (width, card.ems_high * size), fill, outline, radius=0.3 * size)
    if is_checked:
        _dot(canvas, (corner[0] + width, corner[1]), size)
    y = corner[1] + (PADDING + LINE_HEIGHT) / 2 * size
    align: Align = "left" if layout.has_full_cards else "centre"
    left = corner[0] + PADDING * size if layout.has_full_cards else corner[0] + width / 2
    canvas.text((left, y), card.label, size, theme.NAVY, bold=True, align=align)
    time = f"{card.operation.time:,.0f}" if card.operation.time >= 1000 else f"{card.operation.time:.4g}"
    if layout.has_full_cards and lettering.width(card.label, True) + lettering.width(time) + 1.3 <= width / size:
        canvas.text((corner[0] + width - 0.5 * size, y), time, size, theme.MUTED, align="right")
    for lines, colour in ((card.description, theme.INK), (card.notes, theme.MUTED)):
        for line in lines:
            y += LINE_HEIGHT * size
            canvas.text((left, y), line, size, colour, align=align)


def _dot(canvas: Canvas, near: Point, size: float) -> None:
    """The mark of a checked task, on the top right corner of its card."""
    across = 0.62 * size
    corner = (near[0] - 0.65 * across, near[1] - 0.35 * across)
    canvas.box(corner, (across, across), theme.TEST_AMBER, _TEST_OUTLINE, radius=across / 2)


def _path(layout: Layout, place: int, column: Sequence[Node], source: Node, node: Node) -> list[Point]:
    """The way to a node of this column: from the column before, from the card above, or round those between."""
    left, width, size = _left(layout, place), layout.card_width, layout.text_size
    gutter = layout.pitch - width
    if source not in column:
        end = left - 0.45 * size if node.card else left
        middle = (left - gutter + end) / 2
        curve = _curve((left - gutter, source.y), (middle, source.y), (middle, node.y), (end, node.y))
        return [*curve, (left if node.card else left + width, node.y)]
    between = sum(1 for other in column if other.card and source.y < other.y < node.y)
    if not between:
        return [(left + width / 2, source.y + source.height / 2), (left + width / 2, node.y - node.height / 2)]
    start, end = source.y + source.height / 4, node.y - node.height / 4
    bulge = left - min(0.55 * gutter, (0.6 + 0.4 * between) * size)
    return [*_curve((left, start), (bulge, start), (bulge, end), (left - 0.4 * size, end)), (left, end)]


def _curve(a: Point, b: Point, c: Point, d: Point) -> list[Point]:
    """Points along the Bézier curve from `a` to `d`."""

    def at(t: float, axis: int) -> float:
        return (1 - t) ** 3 * a[axis] + 3 * t * (1 - t) * ((1 - t) * b[axis] + t * c[axis]) + t**3 * d[axis]

    return [(at(step / _CURVE_STEPS, 0), at(step / _CURVE_STEPS, 1)) for step in range(_CURVE_STEPS + 1)]


def _head(before: Point, tip: Point, length: float) -> list[Point]:
    angle = math.atan2(tip[1] - before[1], tip[0] - before[0])
    barbs = [
        (tip[0] - length * math.cos(angle + turn), tip[1] - length * math.sin(angle + turn)) for turn in (-0.45, 0.45)
    ]
    return [tip, *barbs]


def _legend(canvas: Canvas, keys: Sequence[tuple[str, str, str]]) -> None:
    left, middle = 2.0, canvas.height - _LEGEND_HEIGHT / 2
    for fill, outline, meaning in keys:
        canvas.box((left, middle - 4), (_KEY_WIDTH, 8), fill, outline, radius=2)
        canvas.text((left + _KEY_WIDTH + 5, middle), meaning, _LEGEND_SIZE, theme.MUTED)
        left += 32 + _LEGEND_SIZE * lettering.width(meaning)


def draw_stations(stations: Sequence[Station], operations: Sequence[Operation]) -> Canvas:
    """A tile for each station or, past what a page holds, for each run of stations."""
    least_ems = lettering.width(f"{stations[-1].station}+", True) + lettering.width("100%") + 1.6
    for size, ems_high in _TILES:
        across = int(WIDTH / size / (8 if ems_high > 4 else least_ems))
        if (per_tile := math.ceil(len(stations) / across / int(MOST_HEIGHT / size / ems_high))) == 1:
            break
    runs = [stations[start : start + per_tile] for start in range(0, len(stations), per_tile)]
    counts = Counter(((row.station - 1) // per_tile, row.type.lower()) for row in operations)
    height = math.ceil(len(runs) / across) * ems_high * size
    canvas, pitch = Canvas(height + _LEGEND_HEIGHT), WIDTH / across
    for tile, run in enumerate(runs):
        left, top = tile % across * pitch, tile // across * ems_high * size
        fill = _TEST_FILL if counts[tile, "test"] else theme.PANEL
        canvas.box((left, top), (pitch - 0.4 * size, (ems_high - 0.4) * size), fill, radius=0.3 * size)
        number = str(run[0].station) + "+" * (len(run) > 1)
        _heading(canvas, (left + 0.4 * size, top), pitch - 1.2 * size, size, number, _mean(run))
        if ems_high > 4:
            for row, kind in enumerate(kind for kind in ("task", "test") if counts[tile, kind]):
                words = counted(counts[tile, kind], kind)
                canvas.text((left + 0.4 * size, top + (3.5 + 1.3 * row) * size), words, size)
    keys = [(theme.TASK_BLUE, theme.TASK_BLUE, "Time on tasks"), (theme.TEST_AMBER, theme.TEST_AMBER, "Time on tests")]
    _legend(canvas, [*keys, (theme.HAIRLINE, theme.HAIRLINE, "Idle"), (_TEST_FILL, _TEST_FILL, "Station with a test")])
    if per_tile > 1:
        note = f"A + marks the mean of up to {per_tile} stations"
        canvas.text((WIDTH - 4, canvas.height - _LEGEND_HEIGHT / 2), note, _LEGEND_SIZE, theme.MUTED, align="right")
    return canvas


def _mean(run: Sequence[Station]) -> Station:
    figures = ("task_time", "test_time", "load", "idle_time", "utilisation")
    means: dict[str, Any] = {name: fmean(getattr(station, name) for station in run) for name in figures}
    return replace(run[0], **means)
