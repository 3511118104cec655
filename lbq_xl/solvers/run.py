"""One call of solve or compare: its clock, its progress reports, and the races that it runs against that clock."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from lbq_xl.line.problems import LbqError
from lbq_xl.line.results import Progress, SolverName
from lbq_xl.solvers.board import Board, Method
from lbq_xl.solvers.crew import Crew

_SECONDS_BETWEEN_REPORTS = 0.2
_GRACE_FOR_A_FIRST_PLAN = 1.0


@dataclass(frozen=True)
class Team:
    """Who works on a board. `first` runs in this process; only if it settles nothing do the `workers` start.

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

    def race(self, board: Board, team: Team, *, is_shown: bool = True) -> None:
        """Works on the board until it is settled, its time is up, or the user stops the run."""
        self._work_here(board, team.first, is_shown)
        if board.is_over() or self.stopped or not team.workers:
            self._work_here(board, None if board.best else team.meanwhile, is_shown)
            return
        with Crew(board, team.workers) as crew:
            self._work_here(board, team.meanwhile, is_shown)
            while crew.working and not board.is_over() and not self.stopped:
                crew.listen(min(board.seconds_left, 0.05))
                self._report(board, is_shown)
            crew.listen(0)
        if not board.best and not board.is_over() and not self.stopped:
            how = f"failed before it found a plan ({crew.failures[0]})" if crew.failures else "gave up without a plan"
            raise LbqError(f"The solver {how}. Try {'again' if self.solver == 'auto' else 'the solver Auto'}.")

    def _work_here(self, board: Board, method: Method | None, is_shown: bool) -> None:
        for _ in method(board) if method and not board.is_over() else ():
            self._report(board, is_shown)
            if board.is_over() or (self.stopped and board.best):
                return

    def _report(self, board: Board, is_shown: bool) -> None:
        if self.seconds < self._next_report:
            return
        self._next_report = self.seconds + _SECONDS_BETWEEN_REPORTS
        try:
            if self.on_progress:
                self.on_progress(self._progress(board if is_shown else None))
            if self.should_stop and self.should_stop():
                self.stopped = True
        except KeyboardInterrupt:
            self.stopped = True

    def _progress(self, board: Board | None) -> Progress:
        if board is None or board.best is None:
            return Progress(self.seconds, self.time_limit, None, 0.0)
        if board.aim == "cycle":
            return Progress(self.seconds, self.time_limit, None, 0.0, board.line.clock.time(int(board.value)))
        return Progress(self.seconds, self.time_limit, board.value, min(board.bound.value, board.value))
