"""Check, Solve, Evaluate and Compare, on any book. Buttons and commands both call these, and do the saving."""

from collections.abc import Callable
from dataclasses import replace

from lbq_xl import solvers
from lbq_xl.actions import wording
from lbq_xl.actions.reporting import Done, Inputs, finish, reported_inputs, scenario_warnings
from lbq_xl.actions.results import mark_scenarios, publish_plan
from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError, NoPlanError, Problem, Ref, counted
from lbq_xl.line.results import Comparison, Evaluation, Progress, Result, SolverName, evaluate_today
from lbq_xl.sheets.reading import read_scenarios
from lbq_xl.sheets.report.sentences import against_usual_way
from lbq_xl.solvers.goals.conflicts import tasks_too_long


def check(book: Book) -> Done[Line]:
    """List every problem, and solve nothing."""
    with reported_inputs(book) as inputs:
        line = inputs.line
        if too_long := list(tasks_too_long(line)):
            raise NoPlanError(too_long)
    message = f"No errors in {counted(len(line.tasks), 'task')} and {counted(len(line.tests), 'test')}."
    if freshness.refresh(book, inputs.reading):
        message += " The results are out of date: solve again."
    elif freshness.is_current(book, line):
        message += " The results are up to date."
        mark_scenarios(book, inputs)
    return finish(book, inputs, line, message, _scenarios_problems(inputs))


def solve(
    book: Book,
    *,
    time_limit: float | None = None,
    solver: SolverName | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Done[Result]:
    """Publish the cheapest plan. Without a time limit or solver, the workbook's settings hold."""
    with reported_inputs(book) as inputs:
        result = solvers.solve(
            inputs.line,
            time_limit=time_limit or inputs.reading.time_limit,
            solver=solver or inputs.reading.solver,
            on_progress=on_progress,
            should_stop=should_stop,
        )
    publish_plan(book, inputs, result)
    return finish(book, inputs, result, wording.solved(result, inputs.reading.money_format))


def evaluate(book: Book) -> Done[Evaluation]:
    """Publish the plan in the Current station columns, and list each rule that it breaks."""
    with reported_inputs(book) as inputs:
        today = evaluate_today(inputs.line)
        if today is None:
            message = "no task has a Current station, so there is no plan to evaluate. Fill in that column on Tasks."
            raise InputError([Problem(message, (Ref("task", "current_station"),))])
    publish_plan(book, inputs, today)
    broken = [inputs.reading.locate(problem) for problem in today.broken_rules]
    verdict = f"It breaks {counted(len(broken), 'rule')}, listed on Checks." if broken else "It keeps every rule."
    message = f"Today's line costs {wording.plan_in_words(today, inputs.reading.money_format)} {verdict}"
    return finish(book, inputs, today, message, broken)


def compare(
    book: Book,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Done[Comparison]:
    """Publish the cheapest plan, and beside it those from choosing tests first and balancing afterwards."""
    with reported_inputs(book) as inputs:
        reading = inputs.reading
        comparison = solvers.compare(
            inputs.line,
            time_limit=reading.time_limit,
            solver=reading.solver,
            on_progress=on_progress,
            should_stop=should_stop,
        )
    publish_plan(book, inputs, comparison.lbq, comparison)
    return finish(book, inputs, comparison, against_usual_way(comparison, reading.money_format, reading.time_format))


def _scenarios_problems(inputs: Inputs) -> list[Problem]:
    """What is wrong on the Scenarios sheet alone. It stops no solve, so it counts as a warning."""
    try:
        scenarios = read_scenarios(inputs.reading)
    except InputError as error:
        return [replace(problem, is_warning=True) for problem in error.problems if problem.places]
    return scenario_warnings(inputs, {scenario.name: scenario.reading.problems for scenario in scenarios})
