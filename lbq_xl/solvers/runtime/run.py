"""One call of solve, compare or frontier: its clock, its progress reports, and its races against that clock."""

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import TypedDict, get_args

from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.results import DEFAULT_TIME_LIMIT, Progress, SolverName
from lbq_xl.processes import Ended, cause, usable_cores
from lbq_xl.solvers.runtime.state import Aim, Method, SolveState
from lbq_xl.solvers.runtime.worker_pool import WorkerPool

_SECONDS_BETWEEN_REPORTS = 0.2
_GRACE_FOR_A_FIRST_PLAN = 1.0
_SECONDS_TO_HALT = 0.15  # about half of what a new worker takes to start


@dataclass(frozen=True)
class Portfolio:
    """Who works on a state. `first` runs in this process; only if it settles nothing do the `workers` start.

    `meanwhile` runs here while they do, so that there is a plan even if they all fail.
    """

    first: Method | None = None
    workers: Sequence[Method] = ()
    meanwhile: Method | None = None


class Callbacks(TypedDict, total=False):
    on_progress: Callable[[Progress], None] | None
    should_stop: Callable[[], bool] | None


class Options(Callbacks, total=False):
    time_limit: float
    solver: SolverName
    good_enough: float | None
    cores: int


@dataclass
class Run:
    time_limit: float = DEFAULT_TIME_LIMIT
    solver: SolverName = "auto"
    good_enough: float | None = None
    cores: int = field(default_factory=usable_cores)
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    stopped: bool = False
    started: float = field(default_factory=time.monotonic)
    failures: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    shown: Line | None = None  # the one whose costs are reported as progress
    cycle_time_bound: float | None = None
    plans_found: int | None = None  # of a frontier
    _next_report: float = 0.0
    _pool: WorkerPool | None = None

    def __post_init__(self) -> None:
        if self.solver not in get_args(SolverName):
            raise InputError(f"{self.solver} is not a solver. Use one of: {', '.join(get_args(SolverName))}.")
        if not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit is {self.time_limit}. Give a number of seconds above 0.")
        if self.good_enough is not None and not 0 <= self.good_enough < 1:
            raise InputError(f"good_enough is {self.good_enough}. Give a share below 1, such as 0.005 for 0.5%.")

    @property
    def warnings(self) -> tuple[Problem, ...]:
        words = "part of the search failed ({}). The plan keeps every rule, but a better one may have been missed."
        failed = (Problem(words.format(failure), is_warning=True) for failure in self.failures)
        return tuple(dict.fromkeys([*failed, *self.problems]))

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.time_limit - self.seconds)

    @property
    def seconds_of_grace(self) -> float:
        """The time left for finding a first plan: better a late answer than none."""
        return max(0.0, self.time_limit + _GRACE_FOR_A_FIRST_PLAN - self.seconds)

    @contextmanager
    def heeding_interrupts(self) -> Iterator[None]:
        """In this block, Ctrl-C asks for the best plan so far. A second one interrupts as usual."""

        def stop(*_: object) -> None:
            self.stopped = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        is_ours = threading.current_thread() is threading.main_thread()
        is_ours = is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if is_ours:
            signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def keeping_workers(self) -> Iterator[None]:
        """In this block, a race leaves its workers to the next."""
        outer = self._pool
        with nullcontext(outer) if outer else WorkerPool() as self._pool:
            try:
                yield
            finally:
                self._pool = outer

    def state(self, line: Line, seconds: float, aim: Aim = "cost") -> SolveState:
        state = SolveState(line, min(seconds, self.seconds_left), aim)
        state.good_enough = self.good_enough
        return state

    def race(self, state: SolveState, portfolio: Portfolio) -> None:
        """Works on the state until it is settled, its time is up, or the user stops the run."""
        self._work_here(state, portfolio.first)
        if state.is_over() or self.stopped or not portfolio.workers:
            self._work_here(state, None if state.incumbent else portfolio.meanwhile)
        else:
            self._work_with(portfolio, state)
        self.problems += state.problems

    def _work_with(self, portfolio: Portfolio, state: SolveState) -> None:
        with nullcontext(self._pool) if self._pool else WorkerPool() as pool:
            pool.start(portfolio.workers, state)
            state.announce = pool.send
            self._work_here(state, portfolio.meanwhile)
            while pool.racing and not state.is_over() and not self.stopped:
                self._listen(pool, state, min(state.seconds_left, 0.05))
                self.report(state)
            self._listen(pool, state, 0)
            state.announce = lambda news: None
            pool.halt(min(_SECONDS_TO_HALT, self.seconds_left) if self._pool else 0.0)

    def _work_here(self, state: SolveState, method: Method | None) -> None:
        for _ in self._guarded(method, state) if method and not state.is_over() else ():
            self.report(state)
            if state.is_over() or (self.stopped and state.incumbent):
                return

    def _guarded(self, method: Method, state: SolveState) -> Iterator[None]:
        """A method that fails in this process costs no more than one that fails in a worker."""
        try:
            yield from method(state)
        except (KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a panic in native code is no Exception
            logging.getLogger(__name__).info("A method failed.", exc_info=error)
            self.failures.append(cause(error))

    def _listen(self, pool: WorkerPool, state: SolveState, seconds: float) -> None:
        for news in pool.received(seconds):
            if isinstance(news, Ended):
                self.failures += [news.failure] if news.failure else []
            elif state.learn(news):
                pool.send(news)

    def report(self, state: SolveState) -> None:
        if self.seconds < self._next_report:
            return
        self._next_report = self.seconds + _SECONDS_BETWEEN_REPORTS
        try:
            if self.on_progress:
                self.on_progress(self._progress(state))
            if self.should_stop and self.should_stop():
                self.stopped = True
        except KeyboardInterrupt:
            self.stopped = True

    def _progress(self, state: SolveState) -> Progress:
        if state.incumbent is None or (state.aim != "cycle" and state.line is not self.shown):
            return Progress(self.seconds, self.time_limit, None, 0.0, plans=self.plans_found)
        if state.aim == "cycle":
            return Progress(self.seconds, self.time_limit, None, 0.0, state.value)
        return Progress(self.seconds, self.time_limit, state.value, state.bound.value)
