"""Scenarios: one solve per row of the Scenarios sheet, in turn, on this machine's cores or on a cluster."""

from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, wait
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import dataclass
from functools import partial

from lbq_xl import solvers
from lbq_xl.actions.pools import dask_pool, interrupts_held_back, local_pool
from lbq_xl.actions.reporting import Done, finish, reported_inputs, scenario_warnings
from lbq_xl.actions.results import publish_scenarios
from lbq_xl.actions.unexpected import explain
from lbq_xl.actions.wording import SweepProgress
from lbq_xl.books.book import Book
from lbq_xl.line.problems import InputError, LbqError, Problem, counted
from lbq_xl.line.results import Result
from lbq_xl.sheets.reading import Scenario, read_scenarios
from lbq_xl.sheets.report.scenarios import SCENARIO_RESULTS, ScenarioRow, scenario_row
from lbq_xl.solvers.runtime.cores import usable_cores

Job = Callable[..., Result]
Ending = Result | LbqError
Endings = Generator[tuple[int, Ending], None, None]

_POLL_SECONDS = 0.1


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
    with reported_inputs(book) as inputs:
        scenarios = read_scenarios(inputs.reading)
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
    publish_scenarios(book, inputs, [each.row for each in swept])
    solved = sum(isinstance(each.ending, Result) for each in swept)
    message = f"{'Solved' if len(endings) == len(swept) else 'Stopped after solving'} {solved} of "
    message += f"{counted(len(swept), 'scenario')}: see the sheet {SCENARIO_RESULTS}."
    problems = {each.name: _problems(scenario, each.ending) for scenario, each in zip(scenarios, swept, strict=True)}
    return finish(book, inputs, swept, message, scenario_warnings(inputs, problems))


def _jobs(scenarios: Sequence[Scenario]) -> dict[int, Job]:
    """A solve for each scenario that could be read, by its row."""
    if not scenarios:
        raise InputError("there are no scenarios. On the Scenarios sheet, give each a name and what it changes.")
    readings = {row: scenario.reading for row, scenario in enumerate(scenarios)}
    jobs: dict[int, Job] = {
        row: partial(solvers.solve, reading.line, time_limit=reading.time_limit, solver=reading.solver)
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
        return _side_by_side(jobs, dask_pool(scheduler), 1, is_stopped)
    if (processes := min(processes or usable_cores(), len(jobs))) > 1:
        return _side_by_side(jobs, local_pool(processes), max(1, usable_cores() // processes), is_stopped)
    return _in_turn(jobs, is_stopped)


def _in_turn(jobs: Mapping[int, Job], is_stopped: Callable[[], bool]) -> Endings:
    for row, job in jobs.items():
        if is_stopped():
            return
        ending = _ending(partial(job, should_stop=is_stopped))
        if ending.stopped if isinstance(ending, Result) else is_stopped():
            return  # a solve cut short is no fair row beside the others
        yield row, ending


def _side_by_side(
    jobs: Mapping[int, Job], pool: AbstractContextManager[Executor], cores_each: int, is_stopped: Callable[[], bool]
) -> Endings:
    with pool as executor:
        with interrupts_held_back():
            running = {executor.submit(job, cores=cores_each): row for row, job in jobs.items()}
        while running and not is_stopped():
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), _ending(future.result)


def _ending(job: Callable[[], Result]) -> Ending:
    try:
        return job()
    except LbqError as error:
        return error
    except (BrokenExecutor, CancelledError):
        return LbqError("the process or cluster was lost while solving. Run the scenarios again.")
    except Exception as error:  # even a fault of ours in one scenario must not cost the others
        return LbqError(explain(error))


def _located(ending: Ending | None, scenario: Scenario) -> Ending | None:
    if not isinstance(ending, LbqError):
        return ending
    errors = (problem for problem in ending.problems if not problem.is_warning)
    return type(ending)(problem if problem.places else scenario.reading.locate(problem) for problem in errors)


def _problems(scenario: Scenario, ending: Ending | None) -> Sequence[Problem]:
    return [*(ending.problems if isinstance(ending, LbqError) else ()), *scenario.reading.problems]
