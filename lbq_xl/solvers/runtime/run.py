"""One call of solve or compare: its clock, its progress reports, and the races that it runs against that clock."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from lbq_xl.line.problems import LbqError
from lbq_xl.line.results import Progress, SolverName
from lbq_xl.solvers.runtime.state import Method, SolveState
from lbq_xl.solvers.runtime.worker_pool import WorkerPool

_SECONDS_BETWEEN_REPORTS = 0.2
_GRACE_FOR_A_FIRST_PLAN = 1.0


@dataclass(frozen=True)
class Portfolio:
    """Who works on a state. `first` runs in this process; only if it settles nothing do the `workers` start.

    `meanwhile` runs here while they do, so that there is a plan even if they all fail.
    """

    first: Method | None = None
    workers: Sequence[Method] = ()
    meanwhile: Method | None = None


@dataclass
class Run:
    time_limit: float
    solver: SolverName
    cores: int
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    stopped: bool = False
    started: float = field(default_factory=time.monotonic)
    _next_report: float = 0.0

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

    def race(self, state: SolveState, portfolio: Portfolio, *, is_shown: bool = True) -> None:
        """Works on the state until it is settled, its time is up, or the user stops the run."""
        self._work_here(state, portfolio.first, is_shown)
        if state.is_over() or self.stopped or not portfolio.workers:
            self._work_here(state, None if state.incumbent else portfolio.meanwhile, is_shown)
            return
        with WorkerPool(state, portfolio.workers) as pool:
            self._work_here(state, portfolio.meanwhile, is_shown)
            while pool.working and not state.is_over() and not self.stopped:
                pool.listen(min(state.seconds_left, 0.05))
                self._report(state, is_shown)
            pool.listen(0)
        if not state.incumbent and not state.is_over() and not self.stopped:
            how = f"failed before it found a plan ({pool.failures[0]})" if pool.failures else "gave up without a plan"
            raise LbqError(f"The solver {how}. Try {'again' if self.solver == 'auto' else 'the solver Auto'}.")

    def _work_here(self, state: SolveState, method: Method | None, is_shown: bool) -> None:
        for _ in method(state) if method and not state.is_over() else ():
            self._report(state, is_shown)
            if state.is_over() or (self.stopped and state.incumbent):
                return

    def _report(self, state: SolveState, is_shown: bool) -> None:
        if self.seconds < self._next_report:
            return
        self._next_report = self.seconds + _SECONDS_BETWEEN_REPORTS
        try:
            if self.on_progress:
                self.on_progress(self._progress(state if is_shown else None))
            if self.should_stop and self.should_stop():
                self.stopped = True
        except KeyboardInterrupt:
            self.stopped = True

    def _progress(self, state: SolveState | None) -> Progress:
        if state is None or state.incumbent is None:
            return Progress(self.seconds, self.time_limit, None, 0.0)
        if state.aim == "cycle":
            return Progress(self.seconds, self.time_limit, None, 0.0, state.line.clock.time(int(state.value)))
        return Progress(self.seconds, self.time_limit, state.value, min(state.bound.value, state.value))
