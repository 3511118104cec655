"""The Comparison sheet: LBQ beside the two ways of choosing tests first and balancing afterwards."""

from collections.abc import Sequence
from itertools import zip_longest

from lbq_xl.line.costs import terms
from lbq_xl.line.inspection import chosen_tests
from lbq_xl.line.problems import listed
from lbq_xl.line.results import Comparison, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Content, Page, Style
from lbq_xl.sheets.report import sentences
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.decisions import figures_of, further_columns
from lbq_xl.sheets.report.formats import COUNT, PERCENT, exact, fitted, percent
from lbq_xl.sheets.report.table import Column, heading, insert, paragraph, table, widths

COMPARISON = "Comparison"

_METHODS = {
    "LBQ": "chooses the tests and balances the line together.",
    "CONF-P": "is the usual way: it chooses the tests that pay for themselves, then balances onto the fewest stations.",
    "CONF-KL": "does the same, but while choosing it charges each test for its share of a station's time.",
}
_TERM_COLOURS = (
    theme.TASK_BLUE,
    theme.TEST_AMBER,
    theme.ALERT_RED,
    theme.GOOD_GREEN,
    "8FC9A6",
    "7A5BA6",
    theme.MUTED,
    theme.NAVY,
    "C9A27E",
)
_SENTENCE_ROW, _PLANS_ROW, _TERMS_ROW, _CHART_ROW, _METHODS_ROW = 4, 6, 11, 16, 18
_MOST_TESTS_NAMED = 25
_NARROWEST_COLUMN = 16.0


def methods(comparison: Comparison) -> dict[str, Result]:
    return dict(zip(_METHODS, (comparison.lbq, comparison.conf_p, comparison.conf_kl), strict=True))


def comparison_page(comparison: Comparison, context: Context) -> Page:
    plans = methods(comparison)
    money = context.money(*plans.values())
    plan_columns = [
        Column("Method"),
        Column("Cost per unit", money),
        Column("LBQ saves per unit", money),
        Column("LBQ saves in %", PERCENT),
        Column("Stations", COUNT),
        Column("Cycle time", context.time(comparison.lbq)),
        Column("Tests in the line", COUNT),
        Column("Defective ppm", fitted(COUNT, [plan.defective_ppm for plan in plans.values()])),
        Column("Proved", indented=True),
    ]
    plan_rows: list[list[Content]] = [
        [name, *_figures(comparison, plan, is_baseline=name != "LBQ")] for name, plan in plans.items()
    ]
    insert(plan_columns, plan_rows, len(plan_columns), further_columns([figures_of(plan) for plan in plans.values()]))
    names = [term.name for term in terms(comparison.lbq.line, comparison.lbq.costs)]
    term_columns = [Column("Cost per unit"), *(Column(name, money) for name in (*names, "Total"))]
    term_rows: list[list[Content]] = [
        [name, *(term.cost for term in terms(plan.line, plan.costs)), plan.total_cost] for name, plan in plans.items()
    ]
    both = zip_longest(widths(plan_columns, plan_rows), widths(term_columns, term_rows), fillvalue=0.0)
    fitting = [max(_NARROWEST_COLUMN, *pair) for pair in both]

    sentence = sentences.against_usual_way(comparison, money, context.time_format)
    blocks = [
        *heading(COMPARISON, f"The same line and rules, planned in three ways. Solved {context.origin}.", fitting),
        paragraph(_SENTENCE_ROW, sentence, Style(bold=True, size=11), fitting),
        *table(plan_columns, plan_rows, _PLANS_ROW),
        *table(term_columns, term_rows, _TERMS_ROW),
        Block((_CHART_ROW, 1), [[None]], height=190),
        *_explanations(plans, fitting),
    ]
    source = Area(COMPARISON, (_TERMS_ROW, 1), (_TERMS_ROW + len(plans), 1 + len(names)))
    first, last = (_CHART_ROW, 1), (_CHART_ROW, len(fitting))
    scale = scale_format(money, max(plan.total_cost for plan in plans.values()))
    chart = Chart("Cost per unit by method", "bar", source, _TERM_COLOURS, first, last, number_format=scale)
    return Page(COMPARISON, blocks, fitting, [chart], landscape=True, one_page=True)


def scale_format(number_format: str, largest: float) -> str:
    """The format with only the decimals that a chart's scale needs, as long labels get turned or left out."""
    return exact(number_format, [float(f"{largest / 10:.1g}")])


def _figures(comparison: Comparison, plan: Result, *, is_baseline: bool) -> list[Content]:
    saving = [comparison.saving(plan), comparison.relative_saving(plan)] if is_baseline else [None, None]
    if plan.status == "optimal":
        proved = "Yes"
    else:
        proved = "Not proved" if is_baseline or not plan.gap else f"Not proved: gap {percent(plan.gap)}"
    counts = [plan.plan.stations, plan.line.cycle_time, len(plan.plan.tests), plan.defective_ppm]
    return [plan.total_cost, *saving, *counts, proved]


def _explanations(plans: dict[str, Result], fitting: Sequence[float]) -> list[Block]:
    notes = [f"{name} {_METHODS[name]} It runs {_tests(plan)}." for name, plan in plans.items()]
    if any(plan.status != "optimal" for plan in plans.values()):
        notes.append("A figure that is not proved is the best found in the time allowed, so the saving may differ.")
    return [paragraph(row, note, theme.NOTE, fitting) for row, note in enumerate(notes, _METHODS_ROW)]


def _tests(plan: Result) -> str:
    ids = [test.id for test in chosen_tests(plan.line, plan.plan)]
    if not ids:
        return "only the final test" if plan.plan.final_test else "no test"
    return f"{listed(ids, _MOST_TESTS_NAMED)} in the line{', then the final test' if plan.plan.final_test else ''}"
