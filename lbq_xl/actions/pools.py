"""Where solves run: one after another, in processes of this machine, or on a Dask cluster.

Each way gives the endings as they come, by the key of their job. Closing it abandons the jobs that are left.
"""

import logging
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from lbq_xl.actions.unexpected import explain
from lbq_xl.line.problems import LbqError
from lbq_xl.line.results import Result
from lbq_xl.processes import Ended, Workers, usable_cores
from lbq_xl.version import VERSION

Job = Callable[..., Result]
Ending = Result | LbqError
Endings = Generator[tuple[int, Ending], None, None]

_POLL_SECONDS, _SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 0.1, 10, 10


def in_turn(jobs: Mapping[int, Job], is_stopped: Callable[[], bool]) -> Endings:
    for key, job in jobs.items():
        if is_stopped():
            return
        ending = _ending(partial(job, should_stop=is_stopped))
        if ending.stopped if isinstance(ending, Result) else is_stopped():
            return  # a solve cut short is no fair row beside the others
        yield key, ending


def in_processes(jobs: Mapping[int, Job], processes: int, is_stopped: Callable[[], bool]) -> Endings:
    """A process that dies costs only the job that it had, and another takes its place."""
    waiting, running = list(jobs), dict[int, int]()
    with Workers() as workers:
        while (waiting or running) and not is_stopped():
            while waiting and len(running) < processes:
                worker = min(workers.running.keys() - running.keys(), default=0) or workers.start(_serve)
                running[worker] = key = waiting.pop(0)
                workers.send(partial(jobs[key], cores=max(1, usable_cores() // processes)), to=worker)
            for worker, news in workers.received(_POLL_SECONDS):
                if worker in running:
                    yield running.pop(worker), _lost(news.failure) if isinstance(news, Ended) else news


def on_cluster(jobs: Mapping[int, Job], address: str, is_stopped: Callable[[], bool]) -> Endings:
    with _dask_client(address) as client:
        executor = client.get_executor(pure=False)
        running = {executor.submit(_while_wanted, job): key for key, job in jobs.items()}
        while running and not is_stopped():
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), _ending(future.result)


def _while_wanted(job: Job) -> Result:
    """On a Dask worker. Dask cannot end a running task: once its client has gone, it only marks it as cancelled."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return job(cores=1, should_stop=lambda: task.state == "cancelled")


def _serve(send: Callable[[Ending], None], jobs: Iterator[Job]) -> None:
    for job in jobs:
        send(_ending(job))


def _ending(job: Job) -> Ending:
    try:
        return job()
    except LbqError as error:
        return error
    except CancelledError:
        return _lost("the cluster was lost")
    except Exception as error:  # even a fault of ours in one scenario must not cost the others
        return LbqError(explain(error))


def _lost(cause: str | None) -> LbqError:
    return LbqError(f"the solve broke off ({cause}). Run the scenarios again.")


@contextmanager
def _dask_client(address: str) -> Iterator[Any]:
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
        yield client


def _version() -> str:
    return VERSION
