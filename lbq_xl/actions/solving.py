"""Check, Solve, Evaluate and Compare, on any book. Buttons and commands both call these, and do the saving."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from lbq_xl import solvers
from lbq_xl.actions import wording
from lbq_xl.actions.reporting import Done, Outcome, finish, reported_inputs, scenario_warnings
from lbq_xl.actions.results import mark_scenarios, publish_plan
from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.books.saving import save_atomically
from lbq_xl.line.misfits import work_that_fits_nowhere
from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError, NoPlanError, Problem, Ref, counted
from lbq_xl.line.results import Comparison, Evaluation, Result, SolverName, evaluate_today
from lbq_xl.sheets.reading import Reading, read_scenarios
from lbq_xl.sheets.report.sentences import against_usual_way
from lbq_xl.solvers.runtime.run import Callbacks, Options


def check(book: Book) -> Done[Line]:
    """List every problem, and solve nothing."""
    with reported_inputs(book) as reading:
        line = reading.valid_line
        if misfits := list(work_that_fits_nowhere(line)):
            raise NoPlanError(misfits)
    message = f"No errors in {counted(len(line.tasks), 'task')} and {counted(len(line.tests), 'test')}."
    if freshness.refresh(book, reading):
        message += " The results are out of date: solve again."
    elif freshness.is_current(book, line):
        message += " The results are up to date."
        mark_scenarios(book, reading)
    return finish(book, reading, line, message, _scenarios_problems(reading))


def solve(
    book: Book,
    *,
    time_limit: float | None = None,
    solver: SolverName | None = None,
    model_file: Path | None = None,
    **callbacks: Unpack[Callbacks],
) -> Done[Result]:
    """Publish the cheapest plan."""
    with reported_inputs(book) as reading:
        if model_file and reading.valid_line.goal == "least cost":  # first, as it is wanted most when no plan is found
            _write_model(model_file, reading.valid_line)
        result = solvers.solve(reading.valid_line, **settings(reading, time_limit, solver) | callbacks)
        if model_file and reading.valid_line.goal != "least cost":
            _write_model(model_file, result.line)
    publish_plan(book, reading, result)
    message = wording.solved(result, reading.money_format, reading.good_enough)
    return finish_solve(book, reading, result, message, result.problems)


def _write_model(path: Path, line: Line) -> None:
    from lbq_xl.solvers.milp.lp_file import lp_text  # here, as Pyomo is slow to load

    save_atomically(path, lp_text(line).encode("ascii"))


def evaluate(book: Book) -> Done[Evaluation]:
    """Publish the plan in the Current station columns, and list each rule that it breaks."""
    with reported_inputs(book) as reading:
        today = evaluate_today(reading.valid_line)
        if today is None:
            message = "no task has a Current station, so there is no plan to evaluate. Fill in that column on Tasks."
            raise InputError([Problem(message, (Ref("task", "current_station"),))])
    publish_plan(book, reading, today)
    broken = [reading.locate(problem) for problem in today.broken_rules]
    verdict = f"It breaks {counted(len(broken), 'rule')}, listed on Checks." if broken else "It keeps every rule."
    message = f"Today's line costs {wording.plan_in_words(today, reading.money_format)} {verdict}"
    return finish(book, reading, today, message, broken)


def compare(book: Book, **callbacks: Unpack[Callbacks]) -> Done[Comparison]:
    """Publish the cheapest plan, and beside it those from choosing tests first and balancing afterwards."""
    with reported_inputs(book) as reading:
        comparison = solvers.compare(reading.valid_line, **settings(reading) | callbacks)
    publish_plan(book, reading, comparison.lbq, comparison)
    message = against_usual_way(comparison, reading.money_format, reading.time_format)
    return finish_solve(book, reading, comparison, message, comparison.lbq.problems)


def settings(reading: Reading, time_limit: float | None = None, solver: SolverName | None = None) -> Options:
    """Without a time limit or solver, the workbook's holds."""
    time_limit, solver = time_limit or reading.time_limit, solver or reading.solver
    return {"time_limit": time_limit, "solver": solver, "good_enough": reading.good_enough}


def finish_solve(
    book: Book, reading: Reading, outcome: Outcome, message: str, found: Sequence[Problem]
) -> Done[Outcome]:
    """A solver's warning bears on how far to trust the plan, so the status line has the first in full."""
    message += f" Warning: {found[0].message}" if found else ""
    return finish(book, reading, outcome, message, [reading.locate(problem) for problem in found])


def _scenarios_problems(reading: Reading) -> list[Problem]:
    """What is wrong on the Scenarios sheet alone. It stops no solve, so it counts as a warning."""
    try:
        scenarios = read_scenarios(reading)
    except InputError as error:
        return [replace(problem, is_warning=True) for problem in error.problems if problem.places]
    return scenario_warnings(reading, {scenario.name: scenario.reading.problems for scenario in scenarios})
