"""Times what is built on one solve: a whole command, the frontier, Compare and a sweep of scenarios.

    python -m benchmarks.commands [solve] [frontier] [compare] [sweep] [--against PYTHON]

The exit status is 1 if a target is missed.
"""

import logging
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import lbq_xl
from benchmarks.generators import generated
from benchmarks.harness import on_one_core, parser_for, run, table_head, table_row
from lbq_xl import solvers
from lbq_xl.actions.pools import in_processes, on_cluster

SAFETY_TESTS = ("Earth continuity test", "High-voltage insulation test")


def timed(work):
    began = time.perf_counter()
    outcome = work()
    return time.perf_counter() - began, outcome


def python_run(python, folder, *arguments):
    return subprocess.run([Path(python).absolute(), *arguments], check=True, capture_output=True, cwd=folder)


@contextmanager
def example(python=sys.executable):
    with tempfile.TemporaryDirectory() as folder:
        python_run(python, folder, "-m", "lbq_xl", "new", "example.xlsm")
        yield Path(folder) / "example.xlsm"


def solve(options, repeats=9):
    """Each release solves its own example."""
    table_head("Release", "`lbq solve`, s", "Importing Pyomo, highspy, openpyxl and pandas, s", "Ratio")
    ratios = []
    for release, python in (("This one", sys.executable), ("The other", options.against))[: 1 + bool(options.against)]:
        with example(python) as book:
            commands = ("-m", "lbq_xl", "solve", book), ("-c", "import pyomo.environ, highspy, openpyxl, pandas")
            pairs = [[timed(partial(python_run, python, book.parent, *c))[0] for c in commands] for _ in range(repeats)]
        solving, importing = map(median, zip(*pairs, strict=True))
        table_row(release, f"{solving:.2f}", f"{importing:.2f}", f"{solving / importing:.2f}")
        ratios.append(solving / importing)
    return {"at most twice the imports": ratios[0] <= 2}


def frontier(options):
    """Of the example, with both of its safety tests required."""
    with example() as book:
        line = lbq_xl.read(book)
    both = [test.id for description in SAFETY_TESTS for test in line.tests if test.description == description]
    if len(both) != len(SAFETY_TESTS):
        raise LookupError(f"the example lacks one of {SAFETY_TESTS}")
    line = replace(line, rules=[*line.rules, lbq_xl.Rule("require", tests=both)])
    seconds, found = timed(lambda: solvers.frontier(line, time_limit=options.time_limit or 30))
    proved = sum(plan.status == "optimal" for plan in found.plans)
    table_head("Plans", "Proved", "The whole frontier", "Seconds")
    table_row(len(found.plans), proved, "Yes" if found.is_complete else "No", f"{seconds:.2f}")
    return {"under 10 s": seconds < 10, "every plan is proved": proved == len(found.plans)}


def compare(options):
    table_head("Line", "Time limit, s", "Seconds", "Saving on CONF-P", "Gap")
    met = {}
    for name in ("band-5000", "stations-5000"):
        for limit in [options.time_limit] if options.time_limit else [2, 10]:
            seconds, found = timed(partial(solvers.compare, generated(name), time_limit=limit))
            saving = found.relative_saving(found.conf_p)
            table_row(name, f"{limit:g}", f"{seconds:.1f}", f"{saving:.2%}", f"{found.lbq.gap:.2%}")
            met[f"{name} keeps a deadline of {limit:g} s"] = seconds <= 1.1 * limit + 0.5
    return met


def sweep(options):
    """32 cycle times for one line, each solved on one core. Starting a Dask cluster is not counted."""
    from distributed import LocalCluster

    line = generated("narrow-25")
    jobs = {
        row: partial(on_one_core, replace(line, cycle_time=160 + 2 * row), options.time_limit or 30)
        for row in range(32)
    }

    def locally(workers):
        return timed(lambda: dict(in_processes(jobs, workers, lambda: False)))

    def on_dask(workers):
        settings = {"threads_per_worker": 1, "dashboard_address": None, "silence_logs": logging.ERROR}
        with LocalCluster(n_workers=workers, host="127.0.0.1", **settings) as cluster:
            return timed(lambda: dict(on_cluster(jobs, cluster.scheduler_address, lambda: False)))

    table_head("Workers", "One, s", "Two, s", "Speed-up", "Proved")
    met = {}
    for name, pool in (("Local processes", locally), ("Dask", on_dask)):
        (one, _), (two, endings) = pool(1), pool(2)
        results = [ending for ending in endings.values() if isinstance(ending, lbq_xl.Result)]
        proved = sum(result.status == "optimal" for result in results)
        table_row(name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", f"{proved} of {len(jobs)}")
        met[f"{name}: every scenario has a plan"] = len(results) == len(jobs)
    return met


if __name__ == "__main__":
    sys.exit(run(parser_for(__doc__), {part.__name__: part for part in (solve, frontier, compare, sweep)}))
