"""From a plan to the pages that show it."""

from lbq_xl.line.results import Comparison, Evaluation
from lbq_xl.sheets.page import Page
from lbq_xl.sheets.report.assignments import assignments_page, moves_page
from lbq_xl.sheets.report.context import Context
from lbq_xl.sheets.report.cost_breakdown import cost_breakdown_page
from lbq_xl.sheets.report.inspections import inspections_pages
from lbq_xl.sheets.report.stations import load_chart, stations_page
from lbq_xl.sheets.report.summary import summary_page

__all__ = ["Context", "result_pages"]


def result_pages(outcome: Evaluation, context: Context, comparison: Comparison | None = None) -> list[Page]:
    """The result sheets of a solved or an evaluated plan. A comparison adds its saving to Summary."""
    stations, costs = stations_page(outcome, context), cost_breakdown_page(outcome, context)
    return [
        summary_page(outcome, context, comparison, [load_chart(outcome, context, stations), *costs.charts]),
        assignments_page(outcome, context),
        stations,
        *inspections_pages(outcome, context),
        costs,
        moves_page(outcome),
    ]
