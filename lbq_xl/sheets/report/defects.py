"""The table that follows each task's defect down the line, and its Pareto chart."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from lbq_xl.line import tables
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Chart, Content
from lbq_xl.sheets.report.comparison import scale_format
from lbq_xl.sheets.report.formats import PERCENT, fitted, shown
from lbq_xl.sheets.report.table import Column, Rows

_COST_COLUMN = 7
_MOST_BARS, _LONGEST_NAME = 10, 60
_RARE = 1e-6  # a share that is not worth more decimals in every row


@dataclass(frozen=True)
class DefectTable:
    """`costs` are those of the escapes that cost anything, which the first rows have."""

    columns: Sequence[Column]
    rows: Rows
    costs: Sequence[float]
    money: str

    def pareto(self, page: str, header_row: int, chart_row: int, width: int, *, is_wide: bool = False) -> Chart:
        """For the table at `header_row`, a chart that fills the first `width` cells of `chart_row`.

        A wide one has room to name its bars by their descriptions.
        """
        bars = self.costs[:_MOST_BARS]
        names = {str(row[1]) for row in self.rows[: len(bars)]}
        is_named = is_wide and len(names) == len(bars) and all(0 < len(name) <= _LONGEST_NAME for name in names)
        return Chart(
            "Costliest escapes by task, per unit made",
            "column",
            Area(page, (header_row, _COST_COLUMN - 1), (header_row + len(bars), _COST_COLUMN + 1)),
            [theme.TASK_BLUE, theme.ALERT_RED],
            first=(chart_row, 1),
            last=(chart_row, width),
            lines=1,
            number_format=scale_format(self.money, sum(bars)),
            categories=2 if is_named else 1,
        )


def defect_table(outcome: Evaluation, tasks: Sequence[tables.Coverage], money: str) -> DefectTable:
    """The costliest escapes come first."""
    tasks = sorted(tasks, key=lambda task: -task.escape_cost)
    rate = fitted(
        PERCENT, [task.defect_rate for task in tasks] + [task.shipped for task in tasks if task.shipped > _RARE]
    )
    columns = [
        Column("Task", widest=20),
        Column("Description", widest=32),
        Column("Checked", centred=True),
        Column("Station", "0", centred=True),
        Column("Checked by", widest=18),
        Column("Defect rate", rate),
        Column("Cost of escapes", money),
    ]
    rows = [_row(task, outcome) for task in tasks]
    costs = [task.escape_cost for task in tasks if task.escape_cost > 0]
    if any(task.defect_rate for task in tasks):
        columns += [
            Column("Running total", money),
            *(Column(name, rate) for name in ("Found in the line", "Found by the final test", "Shipped")),
        ]
        for row, task, total in zip(rows, tasks, accumulate(task.escape_cost for task in tasks), strict=True):
            row += [total, task.found_in_line, task.found_at_final, task.shipped]
    finds = defaultdict(list)
    for find in tables.finds(outcome.line, outcome.plan):
        finds[find.task].append(f"{find.test}: {shown(find.found, rate)}")
    if any(len(found) > 1 for found in finds.values()):
        columns.append(Column("Found by each test, in turn", widest=48, indented=True))
        for row, task in zip(rows, tasks, strict=True):
            row.append(", ".join(finds[task.task]))
    return DefectTable(columns, rows, costs, money)


def _row(task: tables.Coverage, outcome: Evaluation) -> list[Content]:
    by = task.checked_by or ("Final test" if outcome.plan.final_test else None)
    checked = "In the line" if task.checked_by else "At the end" if by else "No"
    station = outcome.plan.tasks.get(task.task)
    return [task.task, task.description, checked, station, by, task.defect_rate, task.escape_cost]
