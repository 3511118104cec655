"""Puts a page's charts and picture on an open sheet, and leaves the planner's own where they are."""

import logging
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from lbq_xl.books.live.native import Native, is_busy
from lbq_xl.books.live.ranges import Box, box_around
from lbq_xl.sheets.page import SHAPE_PREFIX, Chart, Page, Picture, cell_text, reference


@contextmanager
def nicety(what: str) -> Iterator[None]:
    """For looks that are not worth losing results over. Page set-up, for one, fails without a printer."""
    try:
        yield
    except Exception as error:
        if is_busy(error):
            raise
        logging.getLogger(__name__).info("Excel refused %s", what, exc_info=True)


def draw_charts(sheet: Any, native: Native, page: Page, sheets: Collection[str]) -> bool:
    """Say whether all could be drawn. One that is there already is pointed at the new cells, and keeps its look."""
    wanted = {SHAPE_PREFIX + chart.title: chart for chart in page.charts}
    kept = {}
    for name in _ours(sheet.charts):
        drawn = sheet.charts[name]
        if name in wanted and name not in kept and len(drawn.series) == len(_series_boxes(wanted[name])):
            kept[name] = drawn
        else:
            drawn.delete()
    is_complete = True
    for name, chart in wanted.items():
        source = sheet.book.sheets[chart.source.page] if chart.source.page in sheets else None
        if source is None or (name not in kept and native.is_empty(_series_boxes(chart)[0].on(source))):
            is_complete = False
            continue
        drawn = kept[name] if name in kept else _new_chart(sheet, source, native, chart)
        _point(drawn, source, native, chart)
        cells = box_around([chart.first, chart.last]).on(sheet)
        drawn.left, drawn.top, drawn.width, drawn.height = cells.left, cells.top, cells.width, cells.height
    return is_complete


def draw_picture(sheet: Any, native: Native, picture: Picture | None) -> None:
    for name in _ours(sheet.pictures):
        sheet.pictures[name].delete()
    if picture:
        _add_picture(sheet, native, picture)


def _ours(shapes: Any) -> list[str]:
    """Names, since on macOS a listed shape is only its place in the list, which a deletion shifts."""
    return [name for shape in shapes if (name := shape.name).startswith(SHAPE_PREFIX)]


def _series_boxes(chart: Chart) -> list[Box]:
    """The figures of each series, without its name above them."""
    (top, left), (bottom, right) = chart.source.first, chart.source.last
    return [Box(top + 1, column, max(bottom, top + 1), column) for column in range(left + 1, right + 1)]


def _new_chart(sheet: Any, source: Any, native: Native, chart: Chart) -> Any:
    boxes = _series_boxes(chart)
    # Without the categories: Excel would take station numbers for one more series.
    figures = replace(boxes[0], top=chart.source.first[0], right=boxes[-1].right)
    drawn = sheet.charts.add(
        chart_type=f"{chart.kind}_{'stacked' if len(boxes) > 1 else 'clustered'}",
        source=figures.on(source),
        plot_by="columns",
        name=SHAPE_PREFIX + chart.title,
    )
    drawn.title = chart.title
    for index, series in enumerate(drawn.series):
        colour = "#" + chart.colours[index % len(chart.colours)]
        if index >= len(boxes) - chart.lines:
            series.set(chart_type="line", line_color=colour)
        else:
            series.set(fill_color=colour)
    with nicety("a chart's legend and axes"):
        if len(boxes) > 1:
            drawn.legend.position = "bottom"
        else:
            drawn.legend.visible = False
        drawn.value_axis.minimum_scale = 0
        drawn.category_axis.reverse_order = chart.kind == "bar"
        native.widen_bars(drawn)
    return drawn


def _point(drawn: Any, source: Any, native: Native, chart: Chart) -> None:
    boxes = _series_boxes(chart)
    for index, (series, box) in enumerate(zip(drawn.series, boxes, strict=False)):
        native.set_series_values(series, box.on(source))
        with nicety("a series' name"):
            series.name = "=" + reference(chart.source.page, (box.top - 1, box.left))
        if index >= len(boxes) - chart.lines:
            with nicety("a line's marker"):
                series.marker_style = "dash" if box.size == 1 else "none"  # a line through one point cannot be seen
    column = chart.categories or chart.source.first[1]
    drawn.set_x_axis_values(replace(boxes[0], left=column, right=column).on(source))
    with nicety("a chart's number format"):
        native.set_chart_numbers(drawn, chart.number_format)


def _add_picture(sheet: Any, native: Native, picture: Picture) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, "picture.png")
        file.write_bytes(picture.png)
        added = sheet.pictures.add(
            file, width=picture.width, height=picture.height, anchor=box_around([picture.corner]).on(sheet)
        )
    # Described first: on macOS xlwings knows a picture by its name, and loses it when that changes.
    with nicety("a picture's description"):
        native.describe(added, cell_text(picture.description))
    added.name = f"{SHAPE_PREFIX}Picture"
