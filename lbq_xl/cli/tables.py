"""Results as small tables for the terminal."""

from collections.abc import Mapping, Sequence
from itertools import starmap

from lbq_xl.cli.terminal import show_table
from lbq_xl.line.costs import terms
from lbq_xl.line.results import Evaluation, Frontier, Result
from lbq_xl.sheets.report.formats import fitted, shown
from lbq_xl.sheets.report.scenarios import ScenarioRow


def show_plans(plans: Mapping[str, Evaluation], money_format: str) -> None:
    """The cost of each plan, term by term."""
    by_term = list(zip(*(terms(plan.line, plan.costs) for plan in plans.values()), strict=True))
    money = fitted(money_format, [term.cost for row in by_term for term in row])
    rows = [[row[0].name, *(shown(term.cost, money) for term in row)] for row in by_term]
    total = ["Total", *(shown(plan.total_cost, money) for plan in plans.values())]
    show_table(["Cost per unit", *plans], [*rows, total])
    line = next(iter(plans.values())).line
    decided = [[choice, *(plan.choices.get(choice, "") for plan in plans.values())] for choice in line.choices]
    if line.max_operators_per_station > 1:
        decided.insert(0, ["Operators", *(str(sum(plan.operators)) for plan in plans.values())])
    if decided:
        show_table(["Decision", *plans], decided)


def show_frontier(frontier: Frontier, money_format: str) -> None:
    money = fitted(money_format, [plan.total_cost for plan in frontier.plans])

    def cells(number: int, result: Result) -> list[str]:
        plan, proof = result.plan, "Proved" if result.status == "optimal" else "Not proved"
        figures = [shown(result.total_cost, money), f"{result.defective_ppm:,.0f}", str(plan.stations)]
        return [str(number), *figures, _tests(len(plan.tests), plan.final_test), proof]

    headers = ["Plan", "Cost per unit", "Defective ppm", "Stations", "Tests", "Status"]
    show_table(headers, starmap(cells, enumerate(frontier.plans, 1)))


def show_scenarios(rows: Sequence[ScenarioRow], money_format: str) -> None:
    money = fitted(money_format, [row.figures.cost for row in rows if row.figures])

    def cells(row: ScenarioRow) -> list[str]:
        if (plan := row.figures) is None:
            return [row.name, "", "", "", "", row.status]
        tests = _tests(len(plan.tests), plan.final_test)
        return [row.name, shown(plan.cost, money), str(plan.stations), tests, f"{plan.defective_ppm:,.0f}", row.status]

    show_table(["Scenario", "Cost per unit", "Stations", "Tests", "Defective ppm", "Status"], map(cells, rows))


def _tests(count: int, final_test: bool) -> str:
    return f"{count}{' and final' if final_test else ''}"
