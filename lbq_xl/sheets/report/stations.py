"""The Stations sheet: how full each station is, of time and of all else that it has only so much of."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbq_xl.line import tables
from lbq_xl.line.capacity import has_spread
from lbq_xl.line.model import Line
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Chart, Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import COUNT, PERCENT, exact, fitted, shown
from lbq_xl.sheets.report.table import HEADER_ROW, Column, Filled, table_page, unzipped

STATIONS = "Stations"

_CHART_WIDTH = 84
_CHART_ROWS = 22


def stations_page(outcome: Evaluation, context: Context) -> Page:
    """A line with more to show than its loads leaves the chart to Summary, to print large enough."""
    line, time = outcome.line, context.time(outcome)
    stations = outcome.station_rows
    is_shared = any(station.operators > 1 for station in stations)
    loads: list[Filled] = [
        (Column("Station", "0", centred=True), [station.station for station in stations]),
        (Column("Task time", time), [station.task_time for station in stations]),
        (Column("Test time", time), [station.test_time for station in stations]),
        (Column("Time available" if is_shared else "Cycle time", time), [station.available for station in stations]),
        (Column("Load", time), [station.load for station in stations]),
        (Column("Idle time", time), [station.idle_time for station in stations]),
        (Column("Utilisation", PERCENT), [station.utilisation for station in stations]),
    ]
    bounds = [*_models(outcome, stations, time), *_limits(outcome)]
    more = [*_operators(line, stations), *bounds, *_equipment(line, stations, context)]
    if bounds or line.max_equipment_per_station:
        more.append((Column("Bounded by", widest=22, indented=True), [station.bounded_by for station in stations]))
    more += _per_operator(line, stations, time) if is_shared else []
    overloaded = {place: theme.PALE_RED for place, station in enumerate(stations) if station.is_overloaded}
    note = " ".join(_explanations(line, is_shared, [column.header for column, _ in more]))
    page = replace(table_page(STATIONS, note, *unzipped([*loads, *more]), overloaded), landscape=True)
    if more:
        return page
    return replace(page, widths=[*page.widths, 2, _CHART_WIDTH], charts=[load_chart(outcome, context, page)])


def load_chart(outcome: Evaluation, context: Context, page: Page) -> Chart:
    """Placed beside the table. It draws on the first columns of `page`, or on the last if a station is shared."""
    is_shared = max(outcome.operators) > 1
    right = len(page.widths) if is_shared else 4
    return Chart(
        "Station loads per operator" if is_shared else "Station loads",
        "column",
        Area(STATIONS, (HEADER_ROW, right - 3), (HEADER_ROW + outcome.plan.stations, right)),
        [theme.TASK_BLUE, theme.TEST_AMBER, theme.ALERT_RED],
        first=(HEADER_ROW + 1, 9),
        last=(HEADER_ROW + _CHART_ROWS, 9),
        lines=1,
        number_format=context.time_format,
        categories=1 if is_shared else None,
    )


def _per_operator(line: Line, stations: Sequence[tables.Station], time: str) -> list[Filled]:
    """So that one cycle time runs across the chart."""
    return [
        (Column("Tasks per operator", time), [station.task_time / station.operators for station in stations]),
        (Column("Tests per operator", time), [station.test_time / station.operators for station in stations]),
        (Column("Cycle time", time), [line.cycle_time] * len(stations)),
    ]


def _operators(line: Line, stations: Sequence[tables.Station]) -> Iterator[Filled]:
    if line.max_operators_per_station > 1:
        yield Column("Operators", COUNT, centred=True), [station.operators for station in stations]


def _models(outcome: Evaluation, stations: Sequence[tables.Station], time: str) -> Iterator[Filled]:
    line = outcome.line
    is_mixed, varies = len(line.shares) > 1, has_spread(line)
    if not (is_mixed or varies):
        return
    loads = tables.model_loads(line, outcome.plan)
    by_model = {model: [row for row in loads if row.model == model] for model in line.shares}
    if is_mixed:
        yield from ((Column(f"Load: {model}", time), [row.load for row in rows]) for model, rows in by_model.items())
    else:
        yield Column("Load with spread", fitted(time, [row.peak for row in loads])), [row.peak for row in loads]
    ceilings = [station.ceiling for station in stations]
    yield Column("Ceiling", max(time, exact(time, ceilings), key=len)), ceilings
    for model, rows in by_model.items() if varies else ():
        yield Column(f"In time: {model}" if is_mixed else "In time", PERCENT), [row.in_time for row in rows]


def _limits(outcome: Evaluation) -> Iterator[Filled]:
    uses = tables.limit_use(outcome.line, outcome.plan)
    for name, most in outcome.line.limits.items():
        used = [row.used for row in uses if row.limit == name]
        yield Column(f"{name}\n(max {shown(most, exact(COUNT, [most]))})", exact(COUNT, used)), used


def _equipment(line: Line, stations: Sequence[tables.Station], context: Context) -> Iterator[Filled]:
    if any(line.equipment_costs.values()):
        costs = [station.cost for station in stations]
        yield Column("Cost per unit", fitted(context.money_format, costs)), costs
    if any(station.equipment for station in stations):
        kinds: list[Content] = [", ".join(station.equipment) for station in stations]
        yield Column("Equipment", widest=26, indented=True), kinds


def _explanations(line: Line, is_shared: bool, headers: Sequence[str]) -> Iterator[str]:
    weighted = ", weighted by each model's share" if len(line.shares) > 1 else ""
    yield f"A station's load is the time of its tasks and tests{weighted}."
    if is_shared:
        yield "Its operators take units in turn, so the time available is the cycle time times their number."
    yield f"Utilisation is that load over the {'time available' if is_shared else 'cycle time'}."
    if "Ceiling" in headers:
        allowance = f", with the Overload allowance of {line.overload_allowance * 100:g}%"
        subject = "any one model" if weighted else "a unit"
        yield f"The ceiling is the most that {subject} may take{allowance if line.overload_allowance else ''}."
    if has_spread(line):
        yield f"In time is the chance of finishing within it; the Service level is {line.service_level * 100:g}%."
    if "Bounded by" in headers:
        yield "Bounded by names what is nearest to the most allowed."
