"""Keeps what was solved on a hidden sheet, so that its pages can be made again without solving."""

import json
from dataclasses import fields, replace
from typing import Any

from lbq_xl.books.book import Book
from lbq_xl.books.publishing import our_sheets, publish
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import Problem
from lbq_xl.line.results import Frontier, Result, evaluate_today
from lbq_xl.sheets.page import Block, Page
from lbq_xl.sheets.report.decisions import Figures
from lbq_xl.sheets.report.scenarios import ScenarioRow

Record = dict[str, Any]

_PAGE = "lbq memory"
_CELL_LENGTH = 4_000
_PROOF = [field.name for field in fields(Result) if field.name not in ("line", "plan", "today", "problems")]


def recall(book: Book) -> dict[str, Record]:
    """The records by topic. A sheet that is missing or was typed over holds none."""
    sheet = our_sheets(book).get(_PAGE)
    cells = book.read(sheet).cells if sheet else {}
    try:
        return dict(json.loads("".join(str(cells[position])[1:-1] for position in sorted(cells))))
    except (ValueError, TypeError):
        return {}


def keep(book: Book, records: dict[str, Record]) -> None:
    text = json.dumps(records, separators=(",", ":"))
    # Between bars, no piece can look like a number or a formula, or lose a space at its end.
    pieces = [[f"|{text[start : start + _CELL_LENGTH]}|"] for start in range(0, len(text), _CELL_LENGTH)]
    publish(book, [Page(_PAGE, [Block((1, 1), pieces)])], hidden=True)


def as_record(result: Result) -> Record:
    plan = result.plan
    return {
        "plan": [dict(plan.tasks), dict(plan.tests), plan.final_test],
        "cycle_time": result.line.cycle_time,
        "warnings": [problem.message for problem in result.problems],
        **{name: getattr(result, name) for name in _PROOF},
    }


def as_result(record: Record, line: Line) -> Result:
    proof = {name: record[name] for name in _PROOF if name in record}
    as_solved = replace(line, cycle_time=record["cycle_time"])
    problems = tuple(Problem(message, is_warning=True) for message in record.get("warnings", ()))
    return Result(as_solved, Plan(*record["plan"]), today=evaluate_today(line), problems=problems, **proof)


def as_frontier(record: Record, line: Line) -> Frontier:
    plans = tuple(as_result(plan, line) for plan in record["plans"])
    return Frontier(plans, record["is_complete"], evaluate_today(line))


def as_row(record: Record) -> ScenarioRow:
    figures = Figures(**record["figures"]) if record["figures"] else None
    return replace(ScenarioRow(**record), figures=figures)
