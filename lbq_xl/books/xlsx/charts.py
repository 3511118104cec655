"""A native chart's XML, with its figures cached so that previews and Protected View can draw it."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from lbq_xl.books.xlsx.package import XML
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.measure import text_width
from lbq_xl.sheets.page import Chart, Content, cell_text, reference
from lbq_xl.sheets.report.formats import shown, whole

CHART = "http://schemas.openxmlformats.org/drawingml/2006/chart"
DRAWING = "http://schemas.openxmlformats.org/drawingml/2006/main"
_AXES = '<c:axId val="1"/><c:axId val="2"/>'
# At an angle of exactly 0, LibreOffice breaks crowded labels into single digits, and does not leave some out.
_LEVEL = ' rot="1" vert="horz"'
_WRAPPED = ' rot="0" vert="horz"'
_SPACED = '" "0" "'  # so that the numbers of many stations do not run together
_ONE_LINE = ' wrap="none"'
_MOST_LABELS = 20
_MOST_FOR_TEXT = 0.45
_WHOLE_STEPS_FROM = 20
_LONGEST_LABEL = 255


def chart_xml(chart: Chart, cells: Mapping[Position, Content], width: float) -> str:
    """`cells` are those of the sheet that the chart draws on. `width` is the chart's, in characters."""
    plot = _scatter_plot(chart, cells) if chart.kind == "scatter" else _bar_plot(chart, cells) + _axes(chart, cells)
    legend = '<c:legend><c:legendPos val="b"/><c:overlay val="0"/></c:legend>' if _count(chart) > 1 else ""
    return (
        f'{XML}<c:chartSpace xmlns:c="{CHART}" xmlns:a="{DRAWING}"><c:roundedCorners val="0"/>'
        f'<c:chart>{_title(chart.title)}<c:autoTitleDeleted val="0"/>'
        f"<c:plotArea>{_layout(chart, cells, width)}{plot}</c:plotArea>"
        f'{legend}<c:plotVisOnly val="0"/><c:dispBlanksAs val="gap"/></c:chart>'
        f"<c:spPr>{_fill(theme.WHITE)}{_stroke(theme.HAIRLINE)}</c:spPr>{_text()}</c:chartSpace>"
    )


def _count(chart: Chart) -> int:
    return chart.source.last[1] - chart.source.first[1]


def _bar_plot(chart: Chart, cells: Mapping[Position, Content]) -> str:
    count = _count(chart)
    series = [_series(chart, cells, index, is_line=index >= count - chart.lines) for index in range(count)]
    bars, lines = "".join(series[: count - chart.lines]), "".join(series[count - chart.lines :])
    plot = (
        f'<c:barChart><c:barDir val="{"col" if chart.kind == "column" else "bar"}"/>'
        f'<c:grouping val="{"stacked" if count > 1 else "clustered"}"/><c:varyColors val="0"/>{bars}'
        f'<c:gapWidth val="40"/><c:overlap val="100"/>{_AXES}</c:barChart>'
    )
    if lines:
        plot += (
            f'<c:lineChart><c:grouping val="standard"/><c:varyColors val="0"/>{lines}'
            f'<c:marker val="1"/>{_AXES}</c:lineChart>'
        )
    return plot


def _scatter_plot(chart: Chart, cells: Mapping[Position, Content]) -> str:
    series = "".join(_points(chart, cells, index) for index in range(_count(chart)))
    across, upright = chart.axis_titles or ("", "")
    return (
        f'<c:scatterChart><c:scatterStyle val="lineMarker"/><c:varyColors val="0"/>{series}{_AXES}</c:scatterChart>'
        + _scatter_axis(1, "b", across, "General" if _is_small(chart, cells) else "#,##0", 0)
        + _scatter_axis(2, "l", upright, chart.number_format, chart.least)
    )


def _is_small(chart: Chart, cells: Mapping[Position, Content]) -> bool:
    across = _column(chart, cells, chart.source.first[1])
    return all(x < _WHOLE_STEPS_FROM for x in across if isinstance(x, int | float))


def _points(chart: Chart, cells: Mapping[Position, Content], index: int) -> str:
    (top, left), (bottom, _) = chart.source.first, chart.source.last
    column, rows, sheet = left + 1 + index, range(top + 1, max(bottom, top + 1) + 1), chart.source.page
    colour = chart.colours[index % len(chart.colours)]
    joined = "<a:ln><a:noFill/></a:ln>" if index else _stroke(colour, 15875)
    marker = '"diamond"/><c:size val="13"/>' if index else '"circle"/><c:size val="7"/>'
    numbers = "".join(
        f'<c:dLbl><c:idx val="{place}"/>{_rich(str(place + 1), 900)}<c:dLblPos val="t"/>{_shown(value=True)}</c:dLbl>'
        for place, row in enumerate(rows)
        if index == 0 and cells.get((row, column)) is not None
    )
    return (
        f'<c:ser><c:idx val="{index}"/><c:order val="{index}"/><c:tx>{_data("str", sheet, cells, [top], column)}</c:tx>'
        f"<c:spPr>{joined}</c:spPr><c:marker><c:symbol val={marker}<c:spPr>{_fill(colour)}{_stroke(colour)}</c:spPr>"
        f"</c:marker><c:dLbls>{numbers}{_shown(value=False)}</c:dLbls>"
        f"<c:xVal>{_data('num', sheet, cells, rows, left)}</c:xVal>"
        f'<c:yVal>{_data("num", sheet, cells, rows, column)}</c:yVal><c:smooth val="0"/></c:ser>'
    )


def _scatter_axis(number: int, side: str, title: str, number_format: str, least: float) -> str:
    return (
        f'<c:valAx><c:axId val="{number}"/><c:scaling><c:orientation val="minMax"/><c:min val="{least}"/></c:scaling>'
        f'<c:delete val="0"/><c:axPos val="{side}"/>{_grid()}{_title(title, 900) if title else ""}'
        f"{_number_format(number_format)}{_ticks('low')}<c:spPr>{_stroke(theme.MUTED)}</c:spPr>{_text(_LEVEL)}"
        f'<c:crossAx val="{3 - number}"/><c:crosses val="min"/><c:crossBetween val="midCat"/></c:valAx>'
    )


def _is_labelled(chart: Chart) -> bool:
    """A few bars of one series carry their figures, and then need no scale."""
    (top, left), (bottom, right) = chart.source.first, chart.source.last
    return right - left == 1 and bottom - top <= _MOST_LABELS


def _column(chart: Chart, cells: Mapping[Position, Content], column: int) -> list[Content]:
    return [cells.get((row, column)) for row in range(chart.source.first[0] + 1, chart.source.last[0] + 1)]


def _largest(chart: Chart, cells: Mapping[Position, Content]) -> float:
    columns = range(chart.source.first[1] + 1, chart.source.last[1] + 1)
    figures = (figure for column in columns for figure in _column(chart, cells, column))
    return max((figure for figure in figures if isinstance(figure, int | float)), default=0)


def _layout(chart: Chart, cells: Mapping[Position, Content], width: float) -> str:
    """Left to itself, a chart lets the label of its longest bar run over the edge."""
    if chart.kind != "bar" or not _is_labelled(chart):
        return "<c:layout/>"

    def share(texts: Iterable[object]) -> float:
        return min((max((text_width(str(text), 9) for text in texts), default=0) + 2) / width, _MOST_FOR_TEXT)

    left = share(_column(chart, cells, chart.categories or chart.source.first[1]))
    right = share([shown(_largest(chart, cells), chart.number_format)])
    return (
        '<c:layout><c:manualLayout><c:layoutTarget val="inner"/><c:xMode val="edge"/><c:yMode val="edge"/>'
        f'<c:x val="{left:.3f}"/><c:y val="0.14"/><c:w val="{1 - left - right:.3f}"/><c:h val="0.82"/>'
        "</c:manualLayout></c:layout>"
    )


def _series(chart: Chart, cells: Mapping[Position, Content], index: int, *, is_line: bool) -> str:
    (top, left), (bottom, _) = chart.source.first, chart.source.last
    column, rows = left + 1 + index, range(top + 1, max(bottom, top + 1) + 1)
    colour = chart.colours[index % len(chart.colours)]
    sheet = chart.source.page
    if is_line:
        # A line through one point cannot be seen.
        marker = f'"dash"/><c:size val="24"/><c:spPr>{_fill(colour)}</c:spPr>' if len(rows) == 1 else '"none"/>'
        look = f"<c:spPr>{_stroke(colour, 22225)}</c:spPr><c:marker><c:symbol val={marker}</c:marker>"
    else:
        look = f'<c:spPr>{_fill(colour)}</c:spPr><c:invertIfNegative val="0"/>'
        look += _labels(chart.number_format) if _is_labelled(chart) else ""
    labels = chart.categories or left
    is_numbered = all(isinstance(cells.get((row, labels)), int | float) for row in rows)
    return (
        f'<c:ser><c:idx val="{index}"/><c:order val="{index}"/>'
        f"<c:tx>{_data('str', sheet, cells, [top], column)}</c:tx>{look}"
        f"<c:cat>{_data('num' if is_numbered else 'str', sheet, cells, rows, labels)}</c:cat>"
        f"<c:val>{_data('num', sheet, cells, rows, column)}</c:val>"
        + ('<c:smooth val="0"/>' if is_line else "")
        + "</c:ser>"
    )


def _data(kind: str, sheet: str, cells: Mapping[Position, Content], rows: Sequence[int], column: int) -> str:
    values = (cells.get((row, column)) for row in rows)
    points = "".join(
        f'<c:pt idx="{index}"><c:v>{escape(cell_text(str(value)[:_LONGEST_LABEL]))}</c:v></c:pt>'
        for index, value in enumerate(values)
        if isinstance(value, int | float) or (kind == "str" and isinstance(value, str))
    )
    general = "<c:formatCode>General</c:formatCode>" if kind == "num" else ""
    corners = dict.fromkeys([(rows[0], column), (rows[-1], column)])
    return (
        f"<c:{kind}Ref><c:f>{escape(reference(sheet, *corners), quote=False)}</c:f>"
        f'<c:{kind}Cache>{general}<c:ptCount val="{len(rows)}"/>{points}</c:{kind}Cache></c:{kind}Ref>'
    )


def _labels(number_format: str) -> str:
    return (
        f"<c:dLbls>{_number_format(number_format)}<c:spPr><a:noFill/></c:spPr>{_text(_ONE_LINE)}"
        f'<c:dLblPos val="outEnd"/>{_shown(value=True)}</c:dLbls>'
    )


def _shown(*, value: bool) -> str:
    flags = {"LegendKey": 0, "Val": int(value), "CatName": 0, "SerName": 0, "Percent": 0, "BubbleSize": 0}
    return "".join(f'<c:show{what} val="{on}"/>' for what, on in flags.items())


def _grid() -> str:
    return f"<c:majorGridlines><c:spPr>{_stroke(theme.HAIRLINE)}</c:spPr></c:majorGridlines>"


def _ticks(labels: str) -> str:
    return f'<c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="{labels}"/>'


def _axes(chart: Chart, cells: Mapping[Position, Content]) -> str:
    is_upright, is_labelled = chart.kind == "column", _is_labelled(chart)
    scale = whole(chart.number_format) if _largest(chart, cells) >= _WHOLE_STEPS_FROM else chart.number_format
    grid = "" if is_labelled else _grid()
    names = _column(chart, cells, chart.categories or chart.source.first[1])
    angle = _WRAPPED if is_upright and any(" " in str(name) for name in names) else _LEVEL
    return (
        f'<c:catAx><c:axId val="1"/><c:scaling><c:orientation val="{"minMax" if is_upright else "maxMin"}"/>'
        f'</c:scaling><c:delete val="0"/><c:axPos val="{"b" if is_upright else "l"}"/>'
        f"{_number_format(_SPACED)}{_ticks('nextTo')}"
        f'<c:spPr>{_stroke(theme.MUTED)}</c:spPr>{_text(angle)}<c:crossAx val="2"/><c:crosses val="autoZero"/>'
        '<c:auto val="0"/><c:noMultiLvlLbl val="1"/></c:catAx>'
        '<c:valAx><c:axId val="2"/><c:scaling><c:orientation val="minMax"/><c:min val="0"/></c:scaling>'
        f'<c:delete val="{int(is_labelled)}"/><c:axPos val="{"l" if is_upright else "t"}"/>{grid}'
        f"{_number_format(scale)}{_ticks('nextTo' if is_upright else 'high')}"
        f"<c:spPr><a:ln><a:noFill/></a:ln></c:spPr>{_text(_LEVEL)}"
        '<c:crossAx val="1"/><c:crosses val="autoZero"/><c:crossBetween val="between"/></c:valAx>'
    )


def _title(title: str, size: int = 1100) -> str:
    return f'<c:title>{_rich(title, size)}<c:overlay val="0"/></c:title>'


def _rich(text: str, size: int) -> str:
    look = f'sz="{size}" b="1">{_fill(theme.NAVY)}'
    return (
        f"<c:tx><c:rich><a:bodyPr/><a:p><a:pPr><a:defRPr {look}</a:defRPr></a:pPr>"
        f'<a:r><a:rPr lang="en-GB" {look}</a:rPr><a:t>{escape(cell_text(text))}</a:t></a:r></a:p></c:rich></c:tx>'
    )


def _text(body: str = "") -> str:
    return (
        f'<c:txPr><a:bodyPr{body}/><a:p><a:pPr><a:defRPr sz="900">{_fill(theme.INK)}<a:latin typeface="{theme.FONT}"/>'
        '</a:defRPr></a:pPr><a:endParaRPr lang="en-GB"/></a:p></c:txPr>'
    )


def _number_format(code: str) -> str:
    return f'<c:numFmt formatCode="{escape(code)}" sourceLinked="0"/>'


def _fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'


def _stroke(colour: str, width: int = 9525) -> str:
    return f'<a:ln w="{width}">{_fill(colour)}</a:ln>'
