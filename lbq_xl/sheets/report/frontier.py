"""The Frontier sheet: what each step toward fewer defects costs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from lbq_xl.line.problems import counted
from lbq_xl.line.results import Evaluation, Frontier, Result, cost_per_defect_avoided
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Content, Page
from lbq_xl.sheets.report.comparison import scale_format
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.decisions import change, figures_of, further_columns, tests_in_words
from lbq_xl.sheets.report.formats import COUNT, fitted, percent
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, insert, paragraph, table, widths

FRONTIER = "Frontier"

_MOST_ROWS_ON_ONE_PAGE = 14
_LEAST_GAP = 1e-4  # below it, the open question is whether a plan of the same cost ships fewer defects
_ADVICE = (
    "Cost per unit includes the External failure costs that you entered, so a step's cost per defective unit avoided "
    "is on top of those. To get a plan in full, enter its defective ppm, rounded up, as Max defective ppm on Settings, "
    "and press Solve."
)


def frontier_page(frontier: Frontier, context: Context) -> Page:
    plans, today = frontier.plans, frontier.today
    outcomes: list[Evaluation] = [*plans, *filter(None, [today])]
    steps = [_step(*pair) for pair in pairwise(plans)]
    money = fitted(context.money_format, [each.total_cost for each in outcomes] + [extra for _, extra, _ in steps])
    ppm = fitted(COUNT, [each.defective_ppm for each in outcomes])
    columns = [
        Column("Plan", centred=True),
        Column("Cost per unit", money),
        Column("Defective ppm", ppm),
        Column("Stations", COUNT),
        Column("Tests chosen", widest=22, indented=True),
        Column("Change from the row before", widest=30),
        Column("Extra cost per unit", money),
        Column("Cost per defective unit avoided", fitted(context.money_format, [each or 0 for *_, each in steps])),
        Column("Proved", widest=10, indented=True),
    ]
    rows: list[list[Content]] = [
        [number, *_figures(plan), *step, _proof(plan)]
        for number, (plan, step) in enumerate(zip(plans, [(None, None, None), *steps], strict=True), 1)
    ]
    rows += [["Today", *_figures(today), _against_rules(today), None, None, None]] if today else []
    insert(columns, rows, 5, further_columns([figures_of(each) for each in outcomes]))
    shades = {place: theme.PALE_RED for place, plan in enumerate(plans) if plan.status != "optimal"}
    shades |= {len(plans): theme.PANEL} if today else {}

    series = _series(frontier)
    drawn = [Column("Chart: ppm", ppm), *(Column(name, money) for name in series)]
    for place, (row, outcome) in enumerate(zip(rows, outcomes, strict=True)):
        row += [outcome.defective_ppm, *(outcome.total_cost if place in at else None for at, _ in series.values())]
    fitting = widths([*columns, *drawn], rows)
    header, body = table([*columns, *drawn], rows, shades=shades)
    muted = [replace(column.style, colour=theme.MUTED) for column in drawn]
    bottom = HEADER_ROW + len(rows)
    blocks = [
        *heading(FRONTIER, f"{_extent(frontier)} Solved {context.origin}.", fitting),
        header,
        replace(body, styles=[*body.styles[: len(columns)], *muted]),
        paragraph(bottom + 1, _ADVICE, theme.NOTE, fitting),
        Block((bottom + 2, 1), [[None]], height=330),
    ]
    cheapest = min(each.total_cost for each in outcomes)
    spread = max(each.total_cost for each in outcomes) - cheapest or cheapest or 1
    chart = Chart(
        "Cost against quality",
        "scatter",
        Area(FRONTIER, (HEADER_ROW, len(columns) + 1), (bottom, len(fitting))),
        [colour for _, colour in series.values()],
        first=(bottom + 2, 1),
        last=(bottom + 2, len(fitting)),
        number_format=scale_format(money, spread),
        least=_round_below(cheapest, spread),
        axis_titles=("Defective units shipped per million", "Cost per unit"),
    )
    one_page = len(rows) <= _MOST_ROWS_ON_ONE_PAGE
    repeated = None if one_page else HEADER_ROW
    return Page(FRONTIER, blocks, fitting, [chart], header_row=repeated, landscape=True, one_page=one_page)


def _round_below(cheapest: float, spread: float) -> float:
    """Where the scale starts. From 0, the plans would all look equally dear."""
    power = math.floor(math.log10(spread))
    return max(round(math.floor((cheapest - spread / 20) / 10**power) * 10.0**power, -power), 0)


def _extent(frontier: Frontier) -> str:
    count, unproved = len(frontier.plans), any(plan.status != "optimal" for plan in frontier.plans)
    if unproved:
        return (
            f"{counted(count, 'plan')}, cheapest first, of which none beats another on both cost and defects. "
            "A row that is not proved is the best found in the time allowed: a better plan may exist."
        )
    if count == 1 and frontier.is_complete:
        return "The cheapest plan also ships the fewest defects, so there is nothing to trade."
    extent = "These are all there are." if frontier.is_complete else "There may be others that are not shown."
    return f"{counted(count, 'plan')} that no other beats on both cost and defects, cheapest first. {extent}"


def _figures(outcome: Evaluation) -> list[Content]:
    plan = figures_of(outcome)
    return [plan.cost, plan.defective_ppm, plan.stations, tests_in_words(plan)]


def _step(before: Result, after: Result) -> tuple[str, float, float | None]:
    words = change(figures_of(before), figures_of(after)) or "The same tests, at other stations"
    return words, after.total_cost - before.total_cost, cost_per_defect_avoided(before, after)


def _proof(plan: Result) -> str:
    if plan.status == "optimal":
        return "Yes"
    return f"Not proved: gap {percent(plan.gap)}" if plan.gap >= _LEAST_GAP else "Not proved"


def _against_rules(today: Evaluation) -> str | None:
    return f"Today's line breaks {counted(len(today.broken_rules), 'rule')}" if today.broken_rules else None


def _series(frontier: Frontier) -> dict[str, tuple[Sequence[int], str]]:
    """By its name, the rows that each series of the chart draws, and its colour."""
    plans = frontier.plans
    series = {
        "Plans": (range(len(plans)), theme.TASK_BLUE),
        "Not proved": ([place for place, plan in enumerate(plans) if plan.status != "optimal"], theme.ALERT_RED),
        "Today's line": ([len(plans)] if frontier.today else [], theme.TEST_AMBER),
    }
    return {name: (rows, colour) for name, (rows, colour) in series.items() if rows}
