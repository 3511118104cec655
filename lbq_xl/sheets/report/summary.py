"""The Summary sheet: one printed page for a manager.

Planners' formulas point at it, so every figure has its own cell, which stays empty when it does not apply.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lbq_xl.line.choices import done_ids
from lbq_xl.line.costs import moved_tasks
from lbq_xl.line.inspection import mean_defect_rates
from lbq_xl.line.problems import counted
from lbq_xl.line.results import OPTIMAL_GAP, Comparison, Evaluation, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.measure import text_width
from lbq_xl.sheets.page import Block, Chart, Content, Page, Style
from lbq_xl.sheets.report import sentences
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.cost_breakdown import (
    MEANING,
    OF_WHICH_OTHER,
    TERM_ROWS,
    CostRow,
    cost_rows,
    money_for,
    other_rows,
    signed,
    summed,
    today_of,
    total_block,
    unused_rows,
)
from lbq_xl.sheets.report.formats import COUNT, PERCENT, YIELD, exact, fitted, shown
from lbq_xl.sheets.report.table import Column, heading, paragraph

_COLUMNS = 6
_STATUS_ROW = 4
_KEY_FIGURES_ROW = 7
_SENTENCES_ROW = 11
_CHART_ROW = 15
_COSTS_ROW = 17
_QUALITY_ROW = 27
_FACTS_ROW = 33
_OTHER_ROW = 42
_OTHER_TERMS = ("Moves", "Equipment", "Task costs")

_QUALITY = {
    "Appraisal": (["Inspection"], "Looking for defects: inspection"),
    "Internal failure": (["In-line repair", "Final repair", "Test position"], "Repairs before shipping, wherever made"),
    "External failure": (["External failure"], MEANING["External failure"]),
}

Figure = tuple[str, float | None, str]
"""A label, a value, and its number format."""


def summary_page(outcome: Evaluation, context: Context, comparison: Comparison | None, charts: Sequence[Chart]) -> Page:
    """`charts` are the station loads and the costs, as their own sheets show them."""
    money, time = money_for(outcome, context), context.time(outcome)
    facts = _facts(outcome, context)
    longest = max(text_width(shown(value, form)) for (_, value, form), _ in facts if value is not None)
    widths = [max(17, text_width(shown(outcome.total_cost, money)) + 4)] * _COLUMNS
    widths[1] = max(widths[1], longest + 4)
    costs, total = cost_rows(outcome)
    has_quality = _has_quality(outcome)
    blocks = [
        *heading("Line plan" if isinstance(outcome, Result) else "Today's line", _origin(outcome, context), widths),
        *_status(outcome, sentences.status(outcome, money, time, context.good_enough), widths),
        *_key_figures(outcome, money, time, widths[0]),
        paragraph(_SENTENCES_ROW, sentences.against_usual_way(comparison, money, time), Style(bold=True), widths),
        paragraph(_SENTENCES_ROW + 1, sentences.against_today(outcome, money, time), Style(bold=True), widths),
        paragraph(_SENTENCES_ROW + 2, sentences.tests_in_use(outcome), Style(), widths),
        paragraph(_SENTENCES_ROW + 3, options, Style(), widths)
        if (options := sentences.options_taken(outcome))
        else _gap(_CHART_ROW),
        Block((_CHART_ROW, 1), [[None]], height=215),
        *_cost_table(_COSTS_ROW, "Cost", costs, TERM_ROWS, total, total.cost, MEANING, money),
        *(_quality_table(costs, total, money) if has_quality else unused_rows(_QUALITY_ROW, len(_QUALITY) + 2)),
        *_fact_rows(facts),
        *_other_table(other_rows(outcome), total, money),
        *(_gap(row) for row in (_SENTENCES_ROW, _COSTS_ROW, _QUALITY_ROW, _FACTS_ROW)),
    ]
    placed = [
        replace(chart, first=(_CHART_ROW, left), last=(_CHART_ROW, left + 2))
        for chart, left in zip(charts, (1, 4), strict=True)
    ]
    return Page("Summary", blocks, widths, placed, one_page=True)


def _has_quality(outcome: Evaluation) -> bool:
    return bool(outcome.line.tests or outcome.plan.final_test or any(mean_defect_rates(outcome.line).values()))


def _gap(above: int) -> Block:
    return Block((above - 1, 1), [[None]], height=8)


def _origin(outcome: Evaluation, context: Context) -> str:
    line = outcome.line
    verb = "Solved" if isinstance(outcome, Result) else "Evaluated"
    offer = f" and {counted(len(line.tests), 'test')} on offer" if line.tests else ""
    models = f", for {len(line.shares)} models" if len(line.shares) > 1 else ""
    return f"{counted(len(done_ids(line, outcome.plan)), 'task')}{offer}{models}. {verb} {context.origin}."


def _status(outcome: Evaluation, details: str, widths: Sequence[float]) -> list[Block]:
    colour = {"optimal": theme.GOOD_GREEN, "feasible": theme.NAVY, "infeasible": theme.ALERT_RED}[outcome.status]
    panel = Style(fill=theme.PANEL, align="left", indent=1)
    return [
        paragraph(_STATUS_ROW, sentences.headline(outcome), replace(panel, bold=True, size=12, colour=colour), widths),
        paragraph(_STATUS_ROW + 1, details, panel, widths),
        paragraph(_STATUS_ROW + 2, warnings, replace(panel, fill=theme.PALE_AMBER, bold=True), widths)
        if (warnings := sentences.warnings(outcome))
        else _gap(_KEY_FIGURES_ROW),
    ]


def _key_figures(outcome: Evaluation, money: str, time: str, width: float) -> list[Block]:
    """Six large figures under their labels and, where there is one, over today's."""
    today = today_of(outcome)
    labels, values, formats = zip(*_figures(outcome, money, time), strict=True)
    longest = max(text_width(shown(value, form)) for value, form in zip(values, formats, strict=True))
    large = Style(bold=True, size=min(20, int(10 * (width - 2) / longest)), colour=theme.NAVY, align="center")
    small = replace(theme.NOTE, align="center", wrap=True)
    before = [f"today {shown(value, form)}" for _, value, form in _figures(today, money, time)] if today else []
    return [
        Block((_KEY_FIGURES_ROW, 1), [labels], [small] * _COLUMNS, height=28),
        Block((_KEY_FIGURES_ROW + 1, 1), [values], [replace(large, number_format=f) for f in formats], height=30),
        Block(
            (_KEY_FIGURES_ROW + 2, 1),
            [before or [None] * _COLUMNS],
            [replace(small, size=9, rule=theme.HAIRLINE, wrap=False)] * _COLUMNS,
            height=16 if today else 4,
        ),
    ]


def _figures(outcome: Evaluation, money: str, time: str) -> list[tuple[str, float, str]]:
    ppm, operators = outcome.defective_ppm, sum(outcome.operators)
    return [
        ("Cost per unit", outcome.total_cost, money),
        (
            "Stations" + f", with {operators:,} operators" * (operators > outcome.plan.stations),
            outcome.plan.stations,
            COUNT,
        ),
        ("Cycle time", outcome.line.cycle_time, time),
        ("Tests in the line", len(outcome.plan.tests), COUNT),
        ("Efficiency", outcome.efficiency, PERCENT),
        ("Defective units shipped per million", ppm, fitted(COUNT, [ppm])),
    ]


def _quality_table(costs: Sequence[CostRow], total: CostRow, money: str) -> list[Block]:
    groups = [summed(name, [row for row in costs if row.name in terms]) for name, (terms, _) in _QUALITY.items()]
    meaning = {name: text for name, (_, text) in _QUALITY.items()}
    subtotal = summed("Cost of quality", groups)
    return _cost_table(_QUALITY_ROW, "Of which quality", groups, len(groups), subtotal, total.cost, meaning, money)


def _other_table(others: Sequence[CostRow], total: CostRow, money: str) -> list[Block]:
    """Every item has its row, so that its cell is fixed."""
    if not others:
        return []
    by_name = {row.name: row for row in others}
    items = [by_name.get(name, CostRow(name, 0.0, None if total.today is None else 0.0)) for name in _OTHER_TERMS]
    meaning = {name: MEANING[name] for name in _OTHER_TERMS}
    subtotal = summed("Other", items)
    return _cost_table(_OTHER_ROW, OF_WHICH_OTHER, items, len(items), subtotal, total.cost, meaning, money)


def _cost_table(
    top: int,
    title: str,
    rows: Sequence[CostRow],
    room: int,
    last: CostRow,
    whole: float,
    meaning: Mapping[str, str],
    money: str,
) -> list[Block]:
    """A header, `room` rows and a total. Beside each cost stands today's, or else what it means."""
    columns = [Column(title), Column("Per unit", money), Column("Share", PERCENT)]
    if last.today is None:
        columns += [Column("What it pays for", indented=True), Column(""), Column("")]
    else:
        columns += [Column("Today", money), Column("Change", signed(money)), Column("Change in %", signed(PERCENT))]

    def contents(row: CostRow) -> list[Content]:
        if row.today is None:
            return [row.name, *row.figures(whole)[:2], meaning.get(row.name), None, None]
        return [row.name, *row.figures(whole), row.cost / row.today - 1 if row.today else None]

    body = [replace(column.style, wrap=False) for column in columns]
    if last.today is None:
        body[3] = replace(body[3], colour=theme.MUTED)
    header = [replace(column.header_style, wrap=False) for column in columns]
    return [
        Block((top, 1), [[column.header or None for column in columns]], header, height=18),
        Block((top + 1, 1), [contents(row) for row in rows], body, height=15),
        *unused_rows(top + 1 + len(rows), room - len(rows)),
        total_block(top + room + 1, contents(last), columns),
    ]


def _facts(outcome: Evaluation, context: Context) -> list[tuple[Figure, str]]:
    """The smaller figures, each with what it means."""
    line, today = outcome.line, today_of(outcome)
    smoothness = outcome.smoothness_index
    bound = gap = gap_per_period = None
    if isinstance(outcome, Result) and outcome.gap > OPTIMAL_GAP:
        bound, gap = outcome.lower_bound, outcome.gap
        gap_per_period = None if line.demand is None else outcome.gap_cost * line.demand
    per_period = None if line.demand is None else outcome.total_cost * line.demand
    period = fitted(context.money_format, [per_period or 0.0])
    demand = f"For a demand of {shown(line.demand or 0, exact(COUNT, [line.demand or 0]))} units"
    if today and line.demand is not None:
        demand += f"; today {shown(today.total_cost * line.demand, period)}"
    passed = outcome.first_pass_yield if line.tests or outcome.plan.final_test else None
    operators = sum(outcome.operators) if line.max_operators_per_station > 1 else None
    return [
        (("Cost per period", per_period, period), demand),
        (
            ("Smoothness index", smoothness, fitted(context.time_format, [smoothness])),
            "Square root of the sum of the stations' squared idle times; lower is smoother",
        ),
        (("Tasks moved", len(moved_tasks(line, outcome.plan)) if today else None, COUNT), "From their current station"),
        (("Lower bound", bound, money_for(outcome, context)), "No plan costs less per unit"),
        (("Gap", gap, "0.00%"), "The most that a better plan could save"),
        (("Gap per period", gap_per_period, fitted(period, [gap_per_period or 0.0])), "The same in money"),
        (("First-pass yield", passed, YIELD), "Units on which no test finds a defect, the final test included"),
        (("Operators", operators, COUNT), "At all stations" + (f"; today {sum(today.operators):,}" if today else "")),
    ]


def _fact_rows(facts: Sequence[tuple[Figure, str]]) -> list[Block]:
    blocks = []
    for row, ((label, value, form), note) in enumerate(facts, _FACTS_ROW):
        styles = [
            Style(),
            Style(number_format=form, bold=True, align="right"),
            replace(theme.NOTE, align="left", indent=1),
        ]
        contents: list[Content] = [None, None, None] if value is None else [label, value, note]
        blocks.append(Block((row, 1), [contents], styles, height=1 if value is None else 15))
    return blocks
