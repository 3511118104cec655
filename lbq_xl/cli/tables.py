"""Results as small tables for the terminal."""

from collections.abc import Mapping, Sequence

from lbq_xl.cli.terminal import show_table
from lbq_xl.line.costs import terms
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.report.formats import fitted, shown
from lbq_xl.sheets.report.scenarios import ScenarioRow


def show_plans(plans: Mapping[str, Evaluation], money_format: str) -> None:
    """The cost of each plan, term by term."""
    by_term = list(zip(*(terms(plan.line, plan.costs) for plan in plans.values()), strict=True))
    money = fitted(money_format, [term.cost for row in by_term for term in row])
    rows = [[row[0].name, *(shown(term.cost, money) for term in row)] for row in by_term]
    total = ["Total", *(shown(plan.total_cost, money) for plan in plans.values())]
    show_table(["Cost per unit", *plans], [*rows, total])


def show_scenarios(rows: Sequence[ScenarioRow], money_format: str) -> None:
    money = fitted(money_format, [row.figures.cost for row in rows if row.figures])

    def cells(row: ScenarioRow) -> list[str]:
        if (plan := row.figures) is None:
            return [row.name, "", "", "", "", row.status]
        tests = f"{len(plan.tests)}{' and final' if plan.final_test else ''}"
        return [row.name, shown(plan.cost, money), str(plan.stations), tests, f"{plan.defective_ppm:,.0f}", row.status]

    show_table(["Scenario", "Cost per unit", "Stations", "Tests", "Defective ppm", "Status"], map(cells, rows))
