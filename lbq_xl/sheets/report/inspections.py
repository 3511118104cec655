"""The Inspections sheet: each test with its reason, then each task with who checks it."""

from collections.abc import Sequence

from lbq_xl.line import tables
from lbq_xl.line.problems import listed
from lbq_xl.line.results import Evaluation
from lbq_xl.line.verdicts import Verdict, verdicts
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Block, Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import PERCENT, fitted
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, table, table_page, widths

_NOTE = (
    "Costs are per unit made; for a test that is not chosen, they are what it would cost. Defect cost avoided is what "
    "its tasks' defects cost when let through. Saving is that less the test's three costs, before its time on the line."
)
_MOST_LISTED = 40  # a row can be only so tall, and the second table has them all
_NO_TESTS = "No tests are on offer in the line. Costs are per unit made."
_ROWS_ON_A_PAGE = 36


def inspections_page(outcome: Evaluation, context: Context) -> Page:
    line, plan = outcome.line, outcome.plan
    tests = verdicts(line, plan, is_cheapest=outcome.status == "optimal")
    tasks = tables.coverage(line, plan)
    costs = [cost for test in tests for cost in _costs(test)] + [task.escape_cost for task in tasks]
    money = fitted(context.money_format, costs)

    test_columns = [
        Column("Test", widest=20),
        Column("Description", widest=32),
        Column("Chosen", centred=True),
        Column("Station", "0", centred=True),
        Column("Checks tasks", widest=18),
        Column("Chance of finding a defect", fitted(PERCENT, [test.find_chance for test in tests])),
        *(
            Column(name, money)
            for name in ("Test cost", "Repair cost", "Position cost", "Defect cost avoided", "Saving")
        ),
        Column("Reason", widest=48, indented=True),
    ]
    test_rows = [_test_row(test) for test in tests]
    task_columns = [
        Column("Task", widest=20),
        Column("Description", widest=32),
        Column("Checked", centred=True),
        Column("Station", "0", centred=True),
        Column("Checked by", widest=18),
        Column("Defect rate", fitted(PERCENT, [task.defect_rate for task in tasks])),
        Column("Cost of escapes", money),
    ]
    task_rows = [_task_row(task, outcome) for task in tasks]

    if not tests:
        return table_page("Inspections", _NO_TESTS, task_columns, task_rows)
    fitting = widths(test_columns, test_rows)
    fitting[: len(task_columns)] = map(max, fitting, widths(task_columns, task_rows))
    chosen = {place: theme.PALE_AMBER for place, test in enumerate(tests) if test.chosen}
    below = HEADER_ROW + len(tests) + 2
    blocks = [
        *heading("Inspections", _NOTE, fitting),
        *table(test_columns, test_rows, shades=chosen),
        Block((below, 1), [["Who checks each task"]], [theme.HEADING], height=24),
        *table(task_columns, task_rows, below + 1),
    ]
    # No header row: the first table's would stay in view, and repeat in print, over the second.
    is_long = 2 * len(tests) + len(tasks) > _ROWS_ON_A_PAGE  # a reason takes two lines
    return Page("Inspections", blocks, fitting, landscape=True, page_breaks=[below] * is_long)


def _costs(test: Verdict) -> list[float]:
    return [test.test_cost, test.repair_cost, test.position_cost, test.avoided_cost, test.saving]


def _test_row(test: Verdict) -> Sequence[Content]:
    chosen = "Yes" if test.chosen else "No"
    checks = ", ".join(test.checks) if len(test.checks) <= _MOST_LISTED else listed(test.checks, _MOST_LISTED - 1)
    return [test.test, test.description, chosen, test.station, checks, test.find_chance, *_costs(test), test.reason]


def _task_row(task: tables.Coverage, outcome: Evaluation) -> Sequence[Content]:
    by = task.checked_by or ("Final test" if outcome.plan.final_test else None)
    checked = "In the line" if task.checked_by else "At the end" if by else "No"
    station = outcome.plan.tasks.get(task.task)
    return [task.task, task.description, checked, station, by, task.defect_rate, task.escape_cost]
