"""The Inspections sheet: each test with its reason, then what becomes of each task's defects."""

from collections.abc import Sequence
from dataclasses import replace

from lbq_xl.line import tables
from lbq_xl.line.problems import listed
from lbq_xl.line.results import Evaluation
from lbq_xl.line.verdicts import Verdict, verdicts
from lbq_xl.sheets import theme
from lbq_xl.sheets.measure import paper_height, row_heights
from lbq_xl.sheets.page import Block, Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.defects import DefectTable, defect_table
from lbq_xl.sheets.report.formats import PERCENT, YIELD, fitted, shown
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, table, table_page, widths

INSPECTIONS, DEFECTS = "Inspections", "Defects"

_TESTS_NOTE = (
    "Costs are per unit made; for a test that is not chosen, they are what it would cost. Defect cost avoided is what "
    "its finds would otherwise cost. Saving is that less the test's three costs, before its time on the line."
)
_DEFECTS_HEADING = "Where each defect ends up, in shares of all units made, with the costliest escapes first"
_DEFECTS_NOTE = (
    "What becomes of each task's defects, with the costliest escapes first. An escape is a defect that no test in the "
    "line finds. Rates are shares of all units made, and costs are per unit made."
)
_MOST_LISTED = 40  # a row can be only so tall, and the second table has them all
_CHART_HEIGHT, _CHART_WIDTH = 250, 80


def inspections_pages(outcome: Evaluation, context: Context) -> list[Page]:
    """A sheet can repeat only one header in print. So if the tests fill more than a page, the defects get their own."""
    line, plan = outcome.line, outcome.plan
    tests = verdicts(line, plan, is_cheapest=outcome.status == "optimal")
    tasks = tables.coverage(line, plan)
    costs = [cost for test in tests for cost in _costs(test)] + [task.escape_cost for task in tasks]
    money = fitted(context.money_format, costs)
    defects = defect_table(outcome, tasks, money)
    unused = Page(DEFECTS, heading(DEFECTS, f"This plan's are on {INSPECTIONS}.", [60]), [60], optional=True)
    if not tests:
        note = f"No tests are on offer in the line. {_DEFECTS_NOTE if defects.costs else 'Costs are per unit made.'}"
        return [_defects_page(INSPECTIONS, note, defects), unused]

    columns, rows = _test_columns(tests, money), [_test_row(test) for test in tests]
    chosen = {place: theme.PALE_AMBER for place, test in enumerate(tests) if test.chosen}
    fitting = widths(columns, rows)
    fitting[: len(defects.columns)] = map(max, fitting, widths(defects.columns, defects.rows))
    note = f"{_TESTS_NOTE} First-pass yield is {shown(outcome.first_pass_yield, YIELD)}."
    blocks = [*heading(INSPECTIONS, note, fitting), *table(columns, rows, shades=chosen)]
    page = Page(INSPECTIONS, blocks, fitting, landscape=True)
    if sum(row_heights(page)) <= paper_height(page):
        return [_with_defects(page, HEADER_ROW + len(tests) + 1, defects), unused]
    alone = table_page(INSPECTIONS, f"{note} The sheet {DEFECTS} follows each defect.", columns, rows, chosen)
    return [replace(alone, landscape=True), _defects_page(DEFECTS, _DEFECTS_NOTE, defects)]


def _defects_page(name: str, note: str, defects: DefectTable) -> Page:
    page = table_page(name, note, defects.columns, defects.rows)
    if not defects.costs:
        return page
    # Between the note and the table it would stay in view, and fill the window.
    chart = defects.pareto(name, HEADER_ROW, HEADER_ROW + 1, len(page.widths) + 2)
    beside = replace(chart, first=(HEADER_ROW + 1, len(page.widths) + 2), last=(HEADER_ROW + 18, len(page.widths) + 2))
    return replace(page, widths=[*page.widths, 2, _CHART_WIDTH], charts=[beside], landscape=True)


def _with_defects(page: Page, top: int, defects: DefectTable) -> Page:
    """The chart is in row `top`, and under it stand a heading and the table."""
    header_row = top + 2
    blocks = [
        Block((top, 1), [[None]], height=_CHART_HEIGHT if defects.costs else 15),
        Block((top + 1, 1), [[_DEFECTS_HEADING]], [theme.HEADING], height=24),
        *table(defects.columns, defects.rows, header_row),
    ]
    charts = [defects.pareto(page.name, header_row, top, len(page.widths), is_wide=True)] if defects.costs else []
    page = replace(page, blocks=[*page.blocks, *blocks], charts=charts, second_header_row=header_row)
    return replace(page, page_breaks=[top]) if sum(row_heights(page)) > paper_height(page) else page


def _test_columns(tests: Sequence[Verdict], money: str) -> list[Column]:
    costs = ("Test cost", "Repair cost", "Position cost", "Defect cost avoided", "Saving")
    return [
        Column("Test", widest=20),
        Column("Description", widest=32),
        Column("Chosen", centred=True),
        Column("Station", "0", centred=True),
        Column("Checks tasks", widest=18),
        Column("Chance of finding a defect", fitted(PERCENT, [test.find_chance for test in tests])),
        *(Column(name, money) for name in costs),
        Column("Reason", widest=48, indented=True),
    ]


def _costs(test: Verdict) -> list[float]:
    return [test.test_cost, test.repair_cost, test.position_cost, test.avoided_cost, test.saving]


def _test_row(test: Verdict) -> Sequence[Content]:
    chosen = "Yes" if test.chosen else "No"
    checks = ", ".join(test.checks) if len(test.checks) <= _MOST_LISTED else listed(test.checks, _MOST_LISTED - 1)
    return [test.test, test.description, chosen, test.station, checks, test.find_chance, *_costs(test), test.reason]
