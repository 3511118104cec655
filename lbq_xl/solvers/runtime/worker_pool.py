"""Worker processes, one per method, that can be ended at any moment and never outlive their parent.

Each is a fresh interpreter, as `spawn` makes on Windows. They are started with `subprocess`, because
`multiprocessing` would run the caller's script again in each, and may not be used inside a Dask worker.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any, Self

from lbq_xl.solvers.runtime.state import Bound, Method, Solution, SolveState

# A solver deep in native code cannot notice that its parent was killed, so a process of its own keeps watch.
_KEEPER = """
import os, signal, sys
for pid in sys.stdin.read().split():
    try:
        os.kill(int(pid), signal.SIGTERM)
    except OSError:
        pass
"""
_log = logging.getLogger(__name__)


class WorkerPool:
    """Runs each method on its own copy of the state. `failures` holds the last words of those that broke."""

    def __init__(self, state: SolveState, methods: Sequence[Method]) -> None:
        self.state, self.methods = state, methods
        self.working = 0
        self.failures: list[str] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        self._outboxes: list[queue.SimpleQueue[object]] = []
        self._inbox: queue.SimpleQueue[Solution | Bound | str | None] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        try:
            self._start()
        except OSError as error:
            self._note_failure(f"no process could be started: {error}")
        self.state.announce = self._tell_all
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:  # the keeper first, so that it never acts on a number given to another
            process.kill()
        for process in self._processes:
            process.wait()
        for outbox in self._outboxes:
            outbox.put(None)

    def listen(self, seconds: float) -> None:
        """Takes in all the news, waiting at most this long for the first."""
        with suppress(queue.Empty):
            while True:
                news = self._inbox.get(timeout=seconds)
                seconds = 0
                if news is None:
                    self.working -= 1
                elif isinstance(news, str):
                    self._note_failure(news)
                elif self.state.learn(news):
                    self._tell_all(news)

    def _start(self) -> None:
        state = self.state
        to_keeper = self._talk_to(self._launch("-I", "-S", "-c", _KEEPER, output=subprocess.DEVNULL))
        for method in self.methods:
            worker = self._launch("-P", "-m", "lbq_xl.solvers.runtime.worker", output=subprocess.PIPE)
            to_keeper.put(b"%d " % worker.pid)
            self._talk_to(worker).put((method, state.line, state.seconds_left, state.aim, state.known))
            threading.Thread(target=self._read, args=(worker.stdout,), daemon=True).start()
            self.working += 1

    def _launch(self, *arguments: str, output: int) -> "subprocess.Popen[bytes]":
        """In a group of its own, so that Ctrl-C reaches the parent alone, and on Windows without a console."""
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
        process = subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            **apart,
        )
        self._processes.append(process)
        return process

    def _talk_to(self, process: "subprocess.Popen[bytes]") -> "queue.SimpleQueue[object]":
        """A thread does the writing, because a busy worker lets its pipe fill up."""
        self._outboxes.append(outbox := queue.SimpleQueue[object]())
        threading.Thread(target=_write, args=(outbox, process.stdin), daemon=True).start()
        return outbox

    def _tell_all(self, news: Solution | Bound) -> None:
        for outbox in self._outboxes[1:]:  # the first is the keeper's
            outbox.put(news)

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(None)

    def _note_failure(self, words: str) -> None:
        _log.info("A solver failed: %s", words)
        self.failures.append(words.strip().splitlines()[-1])


def _write(outbox: "queue.SimpleQueue[object]", pipe: IO[bytes]) -> None:
    with suppress(OSError), pipe:
        for message in iter(outbox.get, None):
            pipe.write(message if isinstance(message, bytes) else pickle.dumps(message))
            pipe.flush()
