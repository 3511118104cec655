"""The one way that we run other processes: each is a fresh interpreter, as `spawn` makes on Windows.

`multiprocessing` is no use here: it would run the caller's script again in each, and may not run in a Dask worker.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from itertools import chain, count, repeat
from pathlib import Path
from queue import Empty, SimpleQueue
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from typing import IO, Any

from lbq_xl.line.problems import LbqError

Work = Callable[[Callable[[Any], None], Iterator[Any]], None]
"""What a worker runs. It is given a function that sends a message to its parent, and the messages from there."""

_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from lbq_xl.processes import serve; serve()"
# A solver deep in native code cannot notice that its parent was killed, so a process of its own keeps watch.
_WATCHDOG = """
import contextlib, os, signal, sys
pids = sys.stdin.read().split()
for pid in (pid for pid in pids if pids.count(pid) % 2):  # each is sent as it starts, and again as it ends
    with contextlib.suppress(OSError):
        os.kill(int(pid), signal.SIGTERM)
"""


def launch(*arguments: str, **streams: Any) -> Popen[bytes]:
    """Python in a group of its own, so that Ctrl-C reaches the parent alone, and on Windows with a hidden console."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", *arguments]
    return Popen(command, env=environment, start_new_session=True, creationflags=flags, **streams)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may grant fewer than the machine has
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Ended:
    """The last message from each worker. `failure` is the cause, if it did not finish its work."""

    failure: str | None


class Workers(AbstractContextManager["Workers"]):
    """Processes that can be ended at any moment, and outlive neither the `with` block nor their parent."""

    def __init__(self) -> None:
        self.running: dict[int, SimpleQueue[bytes | None]] = {}  # what waits to be sent to each, by its number
        self._numbers = count(1)
        self._processes: list[Popen[bytes]] = []
        self._by_number: dict[int, Popen[bytes]] = {}
        self._inbox: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._to_watchdog: SimpleQueue[bytes | None] = SimpleQueue()

    def __exit__(self, *_: object) -> None:
        for process in self._processes:  # the watchdog first, so that it never acts on a number given to another
            process.kill()
        for process in self._processes:
            process.wait()
        for outbox in (self._to_watchdog, *self.running.values()):
            outbox.put(None)

    def start(self, work: Work) -> int:
        """Returns the number of the new worker."""
        self.running[number := next(self._numbers)] = outbox = SimpleQueue[bytes | None]()
        self.send(work, to=number)
        try:
            if not self._processes:
                self._launch(self._to_watchdog, "-I", "-S", "-c", _WATCHDOG, stdout=DEVNULL, stderr=DEVNULL)
            log, path = tempfile.TemporaryFile(), [*map(str, sys.path), str(Path(__file__).parents[1])]  # noqa: SIM115
            worker = self._launch(outbox, "-c", _WORKER, *path, stdout=PIPE, stderr=log)
        except OSError as error:
            self._inbox.put((number, Ended(f"no process could be started: {error}")))
        else:
            self._by_number[number] = worker
            self._to_watchdog.put(b"%d " % worker.pid)
            Thread(target=self._read, args=(number, worker, log), daemon=True).start()
        return number

    def end(self, number: int) -> None:
        """Ends one worker now. Its Ended still comes."""
        if number in self._by_number:
            self._by_number.pop(number).kill()

    def send(self, message: object, to: int) -> None:
        self.running[to].put(pickle.dumps(message))

    def received(self, seconds: float) -> Iterator[tuple[int, Any]]:
        """All that has come, each with its worker's number, after waiting at most this long for the first."""
        with suppress(Empty):
            for wait in chain([seconds], repeat(0)):
                number, message = self._inbox.get(timeout=wait)
                if isinstance(message, Ended):
                    self.running.pop(number).put(None)
                yield number, message

    def _launch(self, outbox: SimpleQueue[bytes | None], *arguments: str, **streams: Any) -> Popen[bytes]:
        """A thread does the writing, because a busy worker lets its pipe fill up."""
        self._processes.append(process := launch(*arguments, stdin=PIPE, **streams))
        Thread(target=_write, args=(outbox, process.stdin), daemon=True).start()
        return process

    def _read(self, number: int, worker: Popen[bytes], log: IO[bytes]) -> None:
        assert worker.stdout
        for message in _messages(worker.stdout):
            self._inbox.put((number, message))
        with log:
            code = worker.wait()
            self._to_watchdog.put(b"%d " % worker.pid)
            log.seek(0)
            words = log.read().decode("utf-8", "replace").strip()
        if code and words:
            logging.getLogger(__name__).info("A worker failed: %s", words)
        self._inbox.put((number, Ended(_cause_of_exit(code, words.rpartition("\n")[2]) if code else None)))


def cause(error: BaseException) -> str:
    """An error in one line."""
    words = " ".join(str(error).split())
    return words if isinstance(error, LbqError) else f"{type(error).__name__}: {words}".rstrip(": ")[:120]


def serve() -> None:
    """The program of a worker. It leaves without Python's tidying up, which would wait for its threads."""
    from_parent, to_parent = _messages(os.fdopen(os.dup(0), "rb")), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):  # a waiting read can hang an import on Windows, and a print must not get into the pipe
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)

    def send(message: object) -> None:
        to_parent.write(pickle.dumps(message))
        to_parent.flush()

    try:
        next(from_parent)(send, from_parent)
    except BaseException as error:  # a panic in native code is no Exception
        os.write(2, f"{traceback.format_exc()}{cause(error)}".encode("utf-8", "replace"))
        os._exit(1)
    os._exit(0)


def _cause_of_exit(code: int, last_words: str) -> str:
    if code == 1 and last_words:
        return last_words
    how = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
    return f"its process {how}" + (f": {last_words}" if last_words else ", perhaps for lack of memory")


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            yield pickle.load(pipe)


def _write(outbox: SimpleQueue[bytes | None], pipe: IO[bytes]) -> None:
    with suppress(OSError), pipe:
        for message in iter(outbox.get, None):
            pipe.write(message)
            pipe.flush()
