"""Where jobs run: in processes of this machine, or on a Dask cluster. Leaving a pool abandons its jobs."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

from lbq_xl.line.problems import LbqError
from lbq_xl.version import VERSION

_MOST_PROCESSES = 61  # all that Windows can wait on
_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 10, 10


@contextmanager
def local_pool(processes: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(processes, _MOST_PROCESSES), context, _live_no_longer_than, (lifeline,))
    with pool, lifeline, our_end:  # our end closes first, which ends the workers
        yield pool


@contextmanager
def dask_pool(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise LbqError('Dask is not installed. Install it with: python -m pip install "distributed"') from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a lost scheduler with a traceback
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LbqError(f"No Dask scheduler answers at {address}. Start one, or correct the address.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError as error:
            raise LbqError(f"The Dask scheduler has no workers. Start one with: dask worker {address}") from error
        try:
            versions = {client.run_on_scheduler(_version), *client.run(_version).values()}
        except Exception:  # one of them cannot import us; what Dask raises then depends on its release
            versions = set()
        if versions != {VERSION}:
            raise LbqError(f"The Dask scheduler and each of its workers need lbq-xl {VERSION}. Install it there.")
        yield client.get_executor(pure=False)


@contextmanager
def interrupts_held_back() -> Iterator[None]:
    """A process started in this block is deaf to Ctrl-C from its first moment, so it prints no traceback."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _version() -> str:
    return VERSION


def _live_no_longer_than(lifeline: Connection) -> None:
    """Runs in each worker. The pipe closes when the parent is done with us, or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
