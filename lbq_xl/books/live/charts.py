"""Makes one native chart on an open sheet, or points it at new cells. `source` is the sheet with its figures."""

from dataclasses import replace
from typing import Any

from lbq_xl.books.live.native import Native
from lbq_xl.books.live.ranges import Box, box_around
from lbq_xl.books.live.refusals import nicety
from lbq_xl.sheets.page import Chart


def update(sheet: Any, source: Any, native: Native, chart: Chart, name: str) -> None:
    drawn = sheet.charts[name]
    _ensure_series(drawn, chart)  # with more or fewer, the colours and the lines would be those of other series
    _point(drawn, source, chart)
    _finish(drawn, sheet, source, native, chart)
    with nicety("to show a chart"):
        native.set_visible(drawn, True)


def add(sheet: Any, source: Any, native: Native, chart: Chart) -> None:
    count = _series_count(chart)
    drawn = sheet.charts.add(style=None)
    drawn.name = chart.name
    _point(drawn, source, chart, is_scatter_yet=False)
    if chart.kind == "scatter":
        drawn.chart_type = "xy_scatter"
    else:
        drawn.chart_type = f"{chart.kind}_{'stacked' if count > 1 else 'clustered'}"
    drawn.title = chart.title
    for index, series in enumerate(drawn.series):
        colour = "#" + chart.colours[index % len(chart.colours)]
        if chart.kind == "scatter":
            series.set(marker_style="circle", marker_foreground_color=colour, marker_background_color=colour)
            if index == 0:
                series.set(line_color=colour)
        elif index >= count - chart.lines:
            series.set(chart_type="line", line_color=colour)
        else:
            series.set(fill_color=colour)
    with nicety("a chart's legend and axes"):
        if count > 1:
            drawn.legend.position = "bottom"
        else:
            drawn.legend.visible = False
        if chart.axis_titles:
            drawn.category_axis.title, drawn.value_axis.title = chart.axis_titles
        if chart.kind != "scatter":
            drawn.value_axis.minimum_scale = chart.least
            drawn.category_axis.reverse_order = chart.kind == "bar"
            native.widen_bars(drawn)
    _finish(drawn, sheet, source, native, chart)


def _series_count(chart: Chart) -> int:
    return chart.source.last[1] - chart.source.first[1]


def _figures(chart: Chart) -> Box:
    """Without the series' names above them, and the categories beside them."""
    (top, left), (bottom, right) = chart.source.first, chart.source.last
    return Box(top + 1, left + 1, max(bottom, top + 1), right)


def _ensure_series(drawn: Any, chart: Chart) -> None:
    if (count := len(drawn.series)) != _series_count(chart):
        raise ValueError(f"the chart has {count} series, not {_series_count(chart)}")


def _point(drawn: Any, source: Any, chart: Chart, *, is_scatter_yet: bool = True) -> None:
    """As a whole, the one way that xlwings itself has on macOS: it never sets the values of a single series."""
    figures = _figures(chart)
    # Excel would take station numbers for one more series, but takes a scatter chart's first column for x.
    left = figures.left - (chart.kind == "scatter" and is_scatter_yet)
    drawn.set_source_data(replace(figures, top=figures.top - 1, left=left).on(source), plot_by="columns")
    _ensure_series(drawn, chart)


def _finish(drawn: Any, sheet: Any, source: Any, native: Native, chart: Chart) -> None:
    figures, column = _figures(chart), chart.categories or chart.source.first[1]
    drawn.set_x_axis_values(replace(figures, left=column, right=column).on(source))
    for index in range(_series_count(chart) - chart.lines, _series_count(chart)):
        with nicety("a line's marker"):  # a line through one point cannot be seen
            drawn.series(index + 1).marker_style = "dash" if len(figures.rows) == 1 else "none"
    if chart.kind == "scatter":
        drawn.value_axis.minimum_scale = chart.least  # the last plan's might hide points
    with nicety("a chart's number format"):
        native.set_chart_numbers(drawn, chart.number_format)
    cells = box_around([chart.first, chart.last]).on(sheet)
    drawn.left, drawn.top, drawn.width, drawn.height = cells.left, cells.top, cells.width, cells.height
