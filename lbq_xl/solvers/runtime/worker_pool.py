"""The worker processes of a race. Starting one takes longer than many a solve, so they can serve race after race."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from threading import Thread
from typing import Any

from lbq_xl.processes import Ended, Workers
from lbq_xl.solvers.runtime.state import Bound, Method, Solution, SolveState

News = Solution | Bound


@dataclass(frozen=True)
class _Job:
    method: Method
    copy: Callable[[], SolveState]
    known: Sequence[News]


class WorkerPool(AbstractContextManager["WorkerPool"]):
    """`racing` are the workers whose method has not ended yet."""

    def __init__(self) -> None:
        self.racing: set[int] = set()
        self._workers = Workers()
        self._by_place: dict[int, int] = {}  # a place in the portfolio keeps its worker, and so what that has loaded
        self._entered: list[int] = []

    def __exit__(self, *_: object) -> None:
        self._workers.__exit__()

    def start(self, methods: Sequence[Method], state: SolveState) -> None:
        """Sets each method to work on a copy of the state."""
        copy = partial(SolveState, state.line, state.seconds_left, state.aim)
        list(self._workers.received(0))  # which notices a worker that died while it waited
        for place, method in enumerate(methods):
            if self._by_place.get(place) not in self._workers.running:
                self._by_place[place] = self._workers.start(_serve)
            self._workers.send(_Job(method, copy, state.known), to=self._by_place[place])
        self._entered = [self._by_place[place] for place in range(len(methods))]
        self.racing = set(self._entered)

    def send(self, news: News) -> None:
        for worker in self.racing:
            self._workers.send(news, to=worker)

    def received(self, seconds: float) -> Iterator[News | Ended]:
        """All that has come from this race, after waiting at most this long for the first of it."""
        for worker, news in self._workers.received(seconds):
            if worker in self.racing:
                if news is None or isinstance(news, Ended):
                    self.racing.remove(worker)
                if news is not None:
                    yield news

    def halt(self, patience: float) -> None:
        """Ends the race. A worker that has not put down its method within so many seconds is ended with it."""
        for worker in self._workers.running.keys() & self._entered:
            self._workers.send(None, to=worker)
        end = time.monotonic() + patience
        while self.racing and (seconds := end - time.monotonic()) > 0:
            list(self.received(seconds))
        for worker in self.racing:
            self._workers.end(worker)
        self._by_place = {place: worker for place, worker in self._by_place.items() if worker not in self.racing}
        self.racing, self._entered = set(), []


def _serve(send: Callable[[News | None], None], received: Iterator[Any]) -> None:
    """In a worker. None says, in either direction, that the sender has no more to say in this race."""
    for job in received:
        state = job.copy()
        for news in job.known:
            state.learn(news)
        state.announce = send
        (listener := Thread(target=_keep_up, args=(state, received), daemon=True)).start()
        for _ in job.method(state):
            if state.is_over():
                break
        send(None)
        listener.join()


def _keep_up(state: SolveState, received: Iterator[News | None]) -> None:
    while news := next(received, None):
        state.learn(news)
    state.deadline = time.monotonic()
