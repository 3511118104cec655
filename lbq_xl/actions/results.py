"""Publishes what was solved, compared, swept and traced, and makes sure that nothing older passes for current."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

from lbq_xl.actions.memory import Record, as_frontier, as_record, as_result, as_row, keep, recall
from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.publishing import our_sheets, publish
from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError
from lbq_xl.line.results import Comparison, Evaluation, Frontier, Result, evaluate_today
from lbq_xl.sheets.freshness import NOTICE_STYLE, SUMMARY_CELL, fingerprint
from lbq_xl.sheets.layout import SCENARIOS
from lbq_xl.sheets.page import Block, Content, Formula, Page, reference
from lbq_xl.sheets.reading import Reading
from lbq_xl.sheets.report import Context, result_pages
from lbq_xl.sheets.report.comparison import COMPARISON, comparison_page
from lbq_xl.sheets.report.frontier import FRONTIER, frontier_page
from lbq_xl.sheets.report.line_picture import line_page
from lbq_xl.sheets.report.scenarios import SCENARIO_RESULTS, ScenarioRow, scenarios_page
from lbq_xl.sheets.report.station_sheets import station_sheets_page
from lbq_xl.sheets.report.yamazumi import yamazumi_page
from lbq_xl.version import VERSION

NO_RESULTS = "No results yet."
"""What a new workbook has in A2 of each result sheet."""

_OUTDATED = {
    COMPARISON: "OUT OF DATE: this compares an earlier line or plan. Press Compare.",
    SCENARIO_RESULTS: "OUT OF DATE: the inputs have changed since these scenarios were solved. Press Scenarios.",
    FRONTIER: "OUT OF DATE: the inputs have changed since this frontier was found. Press Frontier.",
}


def publish_plan(book: Book, reading: Reading, outcome: Evaluation, comparison: Comparison | None = None) -> None:
    records = recall(book)
    comparison = comparison or _still_true(records.get("plan"), reading.valid_line, outcome)
    records["plan"] = {
        **_stamp(),
        "inputs": fingerprint(reading.valid_line),
        "result": as_record(outcome) if isinstance(outcome, Result) else None,
        "good_enough": reading.good_enough,
        "baselines": comparison and [as_record(comparison.conf_p), as_record(comparison.conf_kl)],
    }
    publish(book, _plan_pages(outcome, comparison, _context(reading, records["plan"])))
    keep(book, records)
    _vouch(book, reading, records)


def republish(book: Book) -> None:
    """Publish the recorded results again, as of when they were solved."""
    reading = read_inputs(book)
    publish(book, current_pages(book, reading))
    _vouch(book, reading, recall(book))


def publish_scenarios(book: Book, reading: Reading, rows: Sequence[ScenarioRow]) -> None:
    record = {**_stamp(), "inputs": _scenarios_fingerprint(reading), "rows": [asdict(row) for row in rows]}
    publish(book, [scenarios_page(rows, _context(reading, record))])
    keep(book, recall(book) | {"scenarios": record})
    freshness.refresh(book, reading)
    if freshness.is_current(book, reading.line):
        _mark(book, SCENARIO_RESULTS, is_current=True)


def publish_frontier(book: Book, reading: Reading, frontier: Frontier) -> None:
    """Without a current plan, the cheapest is published too: its Summary is what watches the inputs."""
    record = {
        **_stamp(),
        "inputs": fingerprint(reading.valid_line),
        "plans": [as_record(plan) for plan in frontier.plans],
        "is_complete": frontier.is_complete,
    }
    if freshness.is_current(book, reading.valid_line):
        freshness.refresh(book, reading)
    else:
        publish_plan(book, reading, frontier.plans[0])
    publish(book, [frontier_page(frontier, _context(reading, record))])
    keep(book, recall(book) | {"frontier": record})
    _mark(book, FRONTIER, is_current=True)


def mark_scenarios(book: Book, reading: Reading) -> None:
    """No formula watches the Scenarios sheet, so this is how a change to it alone comes to light."""
    _mark(book, SCENARIO_RESULTS, is_current=_current_sweep(recall(book), reading) is not None)


def current_pages(book: Book, reading: Reading) -> list[Page]:
    """Every page of results that belongs to the book's inputs as they are now, with values only.

    They may go into another workbook, so they cite no cell of this one.
    """
    records = recall(book)
    outcome = _current_outcome(records, reading.line)
    record, line = records["plan"], reading.valid_line
    pages = _plan_pages(outcome, _still_true(record, line, outcome), _context(reading, record))
    if sweep := _current_sweep(records, reading):
        pages.append(scenarios_page([as_row(row).without_cells() for row in sweep["rows"]], _context(reading, sweep)))
    if frontier := _current_frontier(records):
        pages.append(frontier_page(as_frontier(frontier, line), _context(reading, frontier)))
    return [page for page in pages if not page.optional]


def current_outcome(book: Book, reading: Reading) -> Evaluation:
    """The plan that the results show. Raises InputError unless it belongs to the inputs as they are now."""
    return _current_outcome(recall(book), reading.line)


def _current_outcome(records: dict[str, Record], line: Line | None) -> Evaluation:
    if (record := records.get("plan")) is None:
        raise InputError("This workbook has no results yet. Solve it first.")
    if line is None or record["inputs"] != fingerprint(line):
        raise InputError("The results are out of date, as the inputs have changed since. Solve again first.")
    outcome = as_result(record["result"], line) if record["result"] else evaluate_today(line)
    assert outcome is not None  # this same line was evaluated, so it has current stations
    return outcome


def _vouch(book: Book, reading: Reading, records: dict[str, Record]) -> None:
    """The recorded plan is of these inputs. Say which of the other pages are too."""
    freshness.record(book, reading)
    _mark(book, COMPARISON, is_current=bool(records["plan"]["baselines"]))
    _mark(book, SCENARIO_RESULTS, is_current=_current_sweep(records, reading) is not None)
    _mark(book, FRONTIER, is_current=_current_frontier(records) is not None)


def _plan_pages(outcome: Evaluation, comparison: Comparison | None, context: Context) -> list[Page]:
    pages = [*result_pages(outcome, context, comparison), line_page(outcome)]
    pages += [yamazumi_page(outcome), station_sheets_page(outcome, context)]
    return [*pages, comparison_page(comparison, context)] if comparison else pages


def _still_true(record: Record | None, line: Line, outcome: Evaluation) -> Comparison | None:
    """The recorded baselines beside this plan, if they are of the same line and it is no dearer than they are."""
    if not (record and record["baselines"] and record["inputs"] == fingerprint(line) and isinstance(outcome, Result)):
        return None
    baselines = [as_result(baseline, line) for baseline in record["baselines"]]
    return Comparison(outcome, *baselines) if all(_no_worse(outcome, other) for other in baselines) else None


def _no_worse(plan: Result, other: Result) -> bool:
    return (plan.line.cycle_time, plan.total_cost) <= (other.line.cycle_time, other.total_cost * (1 + 1e-12))


def _current_sweep(records: dict[str, Record], reading: Reading) -> Record | None:
    record = records.get("scenarios")
    return record if record and record["inputs"] == _scenarios_fingerprint(reading) else None


def _current_frontier(records: dict[str, Record]) -> Record | None:
    """The recorded frontier, if it is of the same line as the recorded plan."""
    record = records.get("frontier")
    return record if record and record["inputs"] == records["plan"]["inputs"] else None


def _scenarios_fingerprint(reading: Reading) -> str:
    line, sheet = reading.line, reading.survey.grids.get(SCENARIOS.name)
    cells = sorted(sheet.cells.items()) if sheet else []
    spelt = [(position, f"{value:.12g}" if isinstance(value, float) else value) for position, value in cells]
    return hashlib.sha256(ascii((line and fingerprint(line), spelt)).encode()).hexdigest()[:32]


def _mark(book: Book, page: str, *, is_current: bool) -> None:
    """An old page says so and stays, as it may have taken long. A current one repeats Summary's live notice."""
    sheets = our_sheets(book)
    if page not in sheets or "Summary" not in sheets:
        return
    notice: Content = _OUTDATED[page]
    if is_current:
        notice = Formula(f'IF({reference(sheets["Summary"], SUMMARY_CELL)}="","","{notice}")', "")
    elif book.read(sheets[page]).cells.get((2, 1)) == NO_RESULTS:
        return
    book.edit(sheets[page], [Block(SUMMARY_CELL, [[notice]], [NOTICE_STYLE])])


def _stamp() -> Record:
    return {"at": datetime.now().isoformat(timespec="seconds"), "version": VERSION}


def _context(reading: Reading, record: Record) -> Context:
    made = datetime.fromisoformat(record["at"]), record["version"], record.get("good_enough")
    return Context(reading.money_format, reading.time_format, *made)
