"""The Scenario results sheet: a row for each scenario, and where the decision changes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from lbq_xl.line.problems import InputError, LbqError, NoPlanError, NoPlanInTimeError, counted
from lbq_xl.line.results import Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Content, Page
from lbq_xl.sheets.report.comparison import scale_format
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.decisions import Figures, change, figures_of, further_columns, tests_in_words
from lbq_xl.sheets.report.formats import COUNT, exact, fitted, percent
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, insert, table, widths

SCENARIO_RESULTS = "Scenario results"

_FAILURES: dict[type[LbqError], str] = {
    InputError: "Bad input",
    NoPlanError: "No plan exists",
    NoPlanInTimeError: "No plan found in time",
}
_CELL = r"[^:!]+![A-Z]+\d+(?::[A-Z]+\d+)?"
_CITED_CELLS = re.compile(rf"^{_CELL}(?:, {_CELL})*: (.)")
_MENTIONED_CELL = re.compile(r"(\w+)![A-Z]+\d+")
_MOST_ROWS_ON_ONE_PAGE = 12
_TALLEST_ROW = 400  # Excel allows 409 points


@dataclass(frozen=True)
class ScenarioRow:
    """A scenario's figures or, without any, the reason why."""

    name: str
    status: str
    figures: Figures | None = None
    reason: str = ""

    def without_cells(self) -> "ScenarioRow":
        """For a copy of the workbook, in which the inputs stand in other cells."""
        reason = _CITED_CELLS.sub(lambda cited: cited[1].upper(), self.reason)
        return replace(self, reason=_MENTIONED_CELL.sub(r"one on \1", reason))


def scenario_row(name: str, ending: Result | LbqError | None) -> ScenarioRow:
    if ending is None:
        return ScenarioRow(name, "Not solved", reason="The sweep was stopped first.")
    if isinstance(ending, LbqError):
        first, *others = map(str, ending.problems)
        more = f" And {counted(len(others), 'other problem')}." if others else ""
        status = next((words for kind, words in _FAILURES.items() if isinstance(ending, kind)), "Failed")
        return ScenarioRow(name, status, reason=first[:1].upper() + first[1:] + more)
    unproved = f"Not proved: gap {percent(ending.gap)}" if ending.gap else "Not proved"
    return ScenarioRow(name, "Optimal" if ending.status == "optimal" else unproved, figures_of(ending))


def scenarios_page(rows: Sequence[ScenarioRow], context: Context) -> Page:
    plans = [row.figures for row in rows if row.figures]
    money = fitted(context.money_format, [plan.cost for plan in plans])
    ppm = fitted(COUNT, [max((plan.defective_ppm for plan in plans), default=0)])
    columns = [
        Column("Scenario", widest=30),
        Column("Cost per unit", money),
        Column("Stations", COUNT),
        Column("Tests", COUNT),
        Column("Defective ppm", ppm),
        Column("Cycle time", exact(context.time_format, [plan.cycle_time for plan in plans])),
        Column("Status", widest=20, indented=True),
        Column("Tests chosen", widest=24),
        Column("Change of decision from the plan above, or why there is no plan", widest=40, indented=True),
        Column("Cost, same decision", money),
        Column("Cost, new decision", money),
    ]
    contents, before = [], None
    for row in rows:
        contents.append(_contents(row, before))
        before = row.figures or before
    insert(columns, contents, 8, further_columns([row.figures for row in rows]))
    fitting = widths(columns, contents)
    note = (
        "The cheapest plan for each row of the Scenarios sheet. A decision is the number of stations and "
        f"operators, and the choice of tests and options. Solved {context.origin}."
    )
    header, body = table(columns, contents)
    *main, changed, same, new = body.styles
    styles = [*main, replace(changed, bold=True), *(replace(style, colour=theme.MUTED) for style in (same, new))]
    bottom = HEADER_ROW + len(rows)
    blocks = [
        *heading(SCENARIO_RESULTS, note, fitting),
        header,
        replace(body, styles=styles),
        Block((bottom + 2, 1), [[None]] * 2, height=min(80 + 15 * len(rows), _TALLEST_ROW)),
    ]
    charts = _charts(bottom, fitting, scale_format(money, max((plan.cost for plan in plans), default=0)), ppm)
    one_page = len(rows) <= _MOST_ROWS_ON_ONE_PAGE
    repeated = None if one_page else HEADER_ROW
    return Page(SCENARIO_RESULTS, blocks, fitting, charts, header_row=repeated, landscape=True, one_page=one_page)


def _charts(bottom: int, fitting: Sequence[float], money: str, ppm: str) -> list[Chart]:
    """Two by two, under the table that ends in row `bottom`."""
    middle = min(range(1, len(fitting)), key=lambda column: abs(sum(fitting[:column]) - sum(fitting[column:])))
    places = product((bottom + 2, bottom + 3), ((1, middle), (middle + 1, len(fitting))))
    subjects = (  # title, first and last column of its figures, colours, number format
        ("Cost per unit", len(fitting) - 1, len(fitting), [theme.TASK_BLUE, theme.TEST_AMBER], money),
        ("Defective units shipped per million", 5, 5, [theme.MUTED], ppm),
        ("Stations", 3, 3, [theme.NAVY], COUNT),
        ("Tests in the line", 4, 4, [theme.GOOD_GREEN], COUNT),
    )
    charts = []
    for (title, first, last, colours, form), (row, (left, right)) in zip(subjects, places, strict=True):
        source = Area(SCENARIO_RESULTS, (HEADER_ROW, first - 1), (bottom, last))
        charts.append(Chart(title, "bar", source, colours, (row, left), (row, right), number_format=form, categories=1))
    return charts


def _contents(row: ScenarioRow, before: Figures | None) -> list[Content]:
    if (plan := row.figures) is None:
        return [row.name, None, None, None, None, None, row.status, None, row.reason, None, None]
    changed = change(before, plan) if before else None
    figures = [plan.cost, plan.stations, len(plan.tests), plan.defective_ppm, plan.cycle_time]
    costs = (None, plan.cost) if changed else (plan.cost, None)
    return [row.name, *figures, row.status, tests_in_words(plan), changed, *costs]
