"""The Cost breakdown sheet, and the table of costs that Summary shares with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import fsum

from lbq_xl.line.costs import terms
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Content, Page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.formats import PERCENT
from lbq_xl.sheets.report.table import HEADER_ROW, Column, heading, table, widths

TERM_ROWS = 7
"""The last is for Moves or Other. It is there even when neither is shown, so that the total keeps its cell."""

OF_WHICH_OTHER = "Of which other"
MEANING = {
    "Stations": "Running the stations of the line",
    "Inspection": "Running the chosen tests, and the final test if used",
    "External failure": "Defects that reach the customer",
    "In-line repair": "Repairing what the tests in the line find",
    "Final repair": "Repairing what the final test finds",
    "Test position": "Repairs made dearer by work done before the test",
    "Moves": "Moving tasks away from their current stations",
    "Equipment": "One set for each operator of a station that needs it",
    "Task costs": "Parts and materials that depend on the tasks done",
    "Other": "Equipment, task costs and moves, itemised below",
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
    """A row for each of the six terms and for Moves or Other, and their total."""
    rows, today = _term_rows(outcome), today_of(outcome)
    if others := other_rows(outcome):
        rows[TERM_ROWS - 1 :] = [summed("Other", others)]
    return rows, CostRow("Total", outcome.total_cost, today.total_cost if today else None)


def other_rows(outcome: Evaluation) -> list[CostRow]:
    """What Other is made of. Moves alone needs no such row."""
    others = _term_rows(outcome)[TERM_ROWS - 1 :]
    return others if any(row.name != "Moves" for row in others) else []


def summed(name: str, rows: Sequence[CostRow]) -> CostRow:
    today = None if rows[0].today is None else fsum(row.today or 0.0 for row in rows)
    return CostRow(name, fsum(row.cost for row in rows), today)


def _term_rows(outcome: Evaluation) -> list[CostRow]:
    today = today_of(outcome)
    before = {term.name: term.cost for term in terms(today.line, today.costs)} if today else {}
    return [CostRow(term.name, term.cost, before.get(term.name)) for term in terms(outcome.line, outcome.costs)]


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
    rows, others = (
        [[row.name, *row.figures(total.cost)[: len(columns) - 1], MEANING.get(row.name)] for row in group]
        for group in ([*costs, total], other_rows(outcome))
    )
    columns.append(Column("What it pays for", indented=True))
    fitting = widths(columns, [*rows, *others])
    total_row = HEADER_ROW + TERM_ROWS + 1
    blocks = [
        *heading("Cost breakdown", "What each unit made costs, on average, to assemble, test and put right.", fitting),
        *table(columns, rows[:-1]),
        *unused_rows(HEADER_ROW + 1 + len(costs), TERM_ROWS - len(costs)),
        total_block(total_row, rows[-1], columns),
    ]
    chart_row = total_row + 2
    if others:
        blocks += table([Column(OF_WHICH_OTHER), *columns[1:]], others, chart_row)
        chart_row += len(others) + 2
    chart = Chart(
        "Cost per unit",
        "bar",
        Area("Cost breakdown", (HEADER_ROW, 1), (HEADER_ROW + len(costs), 2)),
        [theme.TASK_BLUE],
        first=(chart_row, 1),
        last=(chart_row + 17, len(columns)),
        number_format=money,
    )
    return Page("Cost breakdown", blocks, fitting, [chart], one_page=True)
