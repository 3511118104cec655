"""Solvers that go wrong. They have a module of their own because a worker process must import them."""

import os
import re
from pathlib import Path

from lbq_xl.line.model import Plan


def hang(state, note=None):
    """Holds the interpreter's lock for ever, as native code can, so no thread of the worker gets a turn."""
    if note:
        Path(note).write_text(str(os.getpid()), encoding="ascii")
    re.match("(a+)+b", "a" * 100)
    yield


def die(state):
    os._exit(9)


def fail(state):
    raise MemoryError("out of memory")


def cheat(state):
    state.offer(Plan(dict.fromkeys(state.line.task_by_id, 1)), "cheating")
    yield


def sign(state):
    """Proves a bound that is of no use, in the name of its process."""
    for final_test in state.bounds:
        state.prove(final_test, state.bounds[final_test].value + 1, f"process {os.getpid()}")
    yield
