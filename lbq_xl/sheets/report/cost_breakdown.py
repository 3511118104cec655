"""The Cost breakdown sheet, and the table of costs that Summary shares with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lbq_xl.line.costs import terms
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import PERCENT
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, table, widths

TERM_ROWS = 7
"""Moves has its row even when it is not shown, so that the total is always in the same cell."""

MEANING = {
    "Stations": "Running the stations of the line",
    "Inspection": "Running the chosen tests, and the final test if used",
    "External failure": "Defects that reach the customer",
    "In-line repair": "Repairing what the tests in the line find",
    "Final repair": "Repairing what the final test finds",
    "Test position": "Repairs made dearer by work done before the test",
    "Moves": "Moving tasks away from their current stations",
}


@dataclass(frozen=True)
class CostRow:
    """A cost per unit, and the same cost on today's line if there is one."""

    name: str
    cost: float
    today: float | None

    def figures(self, total: float) -> list[Content]:
        """Cost, share of the total, today's cost and the change from it."""
        change = None if self.today is None else self.cost - self.today
        return [self.cost, self.cost / total if total else 0.0, self.today, change]


def today_of(outcome: Evaluation) -> Evaluation | None:
    return outcome.today if isinstance(outcome, Result) else None


def money_for(outcome: Evaluation, context: Context) -> str:
    today = today_of(outcome)
    return context.money(outcome, today) if today else context.money(outcome)


def cost_rows(outcome: Evaluation) -> tuple[list[CostRow], CostRow]:
    """A row for each term, and their total."""
    today = today_of(outcome)
    before = {term.name: term.cost for term in terms(today.line, today.costs)} if today else {}
    rows = [CostRow(term.name, term.cost, before.get(term.name)) for term in terms(outcome.line, outcome.costs)]
    return rows, CostRow("Total", outcome.total_cost, today.total_cost if today else None)


def signed(money: str) -> str:
    return f"+{money};-{money};{money}"


def unused_rows(top: int, count: int) -> list[Block]:
    """Rows that only keep a figure's place, made too thin to notice."""
    return [Block((top, 1), [[None]] * count, height=1)] if count else []


def total_block(row: int, contents: Sequence[Content], columns: Sequence[Column]) -> Block:
    styles = [replace(column.style, bold=True, fill=theme.PANEL, rule=theme.NAVY) for column in columns]
    return Block((row, 1), [contents], styles, height=18)


def cost_breakdown_page(outcome: Evaluation, context: Context) -> Page:
    money = money_for(outcome, context)
    costs, total = cost_rows(outcome)
    columns = [Column("Term"), Column("Cost per unit", money), Column("Share", PERCENT)]
    columns += [Column("Today", money), Column("Change", signed(money))] if today_of(outcome) else []
    rows = [[row.name, *row.figures(total.cost)[: len(columns) - 1], MEANING.get(row.name)] for row in (*costs, total)]
    columns.append(Column("What it pays for", indented=True))
    fitting = widths(columns, rows)
    total_row = HEADER_ROW + TERM_ROWS + 1
    blocks = [
        *heading("Cost breakdown", "What each unit made costs, on average, to assemble, test and put right.", fitting),
        *table(columns, rows[:-1]),
        *unused_rows(HEADER_ROW + 1 + len(costs), TERM_ROWS - len(costs)),
        total_block(total_row, rows[-1], columns),
    ]
    chart = Chart(
        "Cost per unit",
        "bar",
        Area("Cost breakdown", (HEADER_ROW, 1), (HEADER_ROW + len(costs), 2)),
        [theme.TASK_BLUE],
        first=(total_row + 2, 1),
        last=(total_row + 19, len(columns)),
        number_format=money,
    )
    return Page("Cost breakdown", blocks, fitting, [chart], one_page=True)
