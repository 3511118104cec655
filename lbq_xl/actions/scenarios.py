"""Scenarios: one solve per row of the Scenarios sheet, in turn, on this machine's cores or on a cluster."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial

from lbq_xl import solvers
from lbq_xl.actions.pools import Ending, Endings, Job, in_processes, in_turn, on_cluster
from lbq_xl.actions.reporting import Done, finish, reported_inputs, scenario_warnings
from lbq_xl.actions.results import publish_scenarios
from lbq_xl.actions.solving import settings
from lbq_xl.actions.wording import SweepProgress
from lbq_xl.books.book import Book
from lbq_xl.line.problems import InputError, LbqError, counted
from lbq_xl.line.results import Result
from lbq_xl.processes import usable_cores
from lbq_xl.sheets.reading import Scenario, read_scenarios
from lbq_xl.sheets.report.scenarios import SCENARIO_RESULTS, ScenarioRow, scenario_row


@dataclass(frozen=True)
class Swept:
    """How a scenario ended: with a plan, with the reason that it has none, or None if the sweep stopped first."""

    name: str
    ending: Ending | None

    @property
    def row(self) -> ScenarioRow:
        return scenario_row(self.name, self.ending)


def sweep(
    book: Book,
    *,
    scheduler: str | None = None,
    processes: int | None = None,
    on_progress: Callable[[SweepProgress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Done[list[Swept]]:
    """Publish a row for each scenario. They run on the Dask `scheduler`, or else in a process per core."""
    with reported_inputs(book) as reading:
        scenarios = read_scenarios(reading)
        jobs = _jobs(scenarios)
        endings: dict[int, Ending] = {
            row: InputError(scenario.reading.problems) for row, scenario in enumerate(scenarios) if row not in jobs
        }

        def is_stopped() -> bool:
            if on_progress:
                on_progress(SweepProgress(len(endings), len(scenarios)))
            return bool(should_stop and should_stop())

        with suppress(KeyboardInterrupt), closing(_run(jobs, scheduler, processes, is_stopped)) as finished:
            for row, ending in finished:
                endings[row] = ending
        if not endings.keys() & jobs.keys():
            raise LbqError("stopped before any scenario was solved.")

    swept = [Swept(scenario.name, _located(endings.get(row), scenario)) for row, scenario in enumerate(scenarios)]
    publish_scenarios(book, reading, [each.row for each in swept])
    solved = sum(isinstance(each.ending, Result) for each in swept)
    message = f"{'Solved' if len(endings) == len(swept) else 'Stopped after solving'} {solved} of "
    message += f"{counted(len(swept), 'scenario')}: see the sheet {SCENARIO_RESULTS}."
    problems = {
        each.name: [*(each.ending.problems if each.ending else ()), *scenario.reading.problems]
        for scenario, each in zip(scenarios, swept, strict=True)
    }
    return finish(book, reading, swept, message, scenario_warnings(reading, problems))


def _jobs(scenarios: Sequence[Scenario]) -> dict[int, Job]:
    """A solve for each scenario that could be read, by its row."""
    if not scenarios:
        raise InputError("there are no scenarios. On the Scenarios sheet, give each a name and what it changes.")
    readings = {row: scenario.reading for row, scenario in enumerate(scenarios)}
    jobs: dict[int, Job] = {
        row: partial(solvers.solve, reading.line, **settings(reading))
        for row, reading in readings.items()
        if reading.line is not None
    }
    if not jobs:
        raise InputError(problem for reading in readings.values() for problem in reading.problems)
    return jobs


def _run(
    jobs: Mapping[int, Job], scheduler: str | None, processes: int | None, is_stopped: Callable[[], bool]
) -> Endings:
    if scheduler:
        return on_cluster(jobs, scheduler, is_stopped)
    processes = min(processes or usable_cores(), len(jobs))
    return in_processes(jobs, processes, is_stopped) if processes > 1 else in_turn(jobs, is_stopped)


def _located(ending: Ending | None, scenario: Scenario) -> Ending | None:
    if not isinstance(ending, LbqError):
        return ending
    errors = (problem for problem in ending.problems if not problem.is_warning)
    return type(ending)(problem if problem.places else scenario.reading.locate(problem) for problem in errors)
