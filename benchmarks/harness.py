"""What the benchmarks share: their options, their tables, and solving in a process that is measured."""

import argparse
import os
import pickle
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import psutil

from lbq_xl import Line, Plan, solvers
from lbq_xl.line.results import OPTIMAL_GAP, relative_gap
from tests.solvers import definitions


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. With no plan, an infinite bound is the proof that there is none."""

    line: Line
    seconds: float
    megabytes: float
    plan: Plan | None = None
    bound: float = 0.0
    first_plan_seconds: float | None = None
    cycle_time_bound: float | None = None

    @cached_property
    def cost(self):
        return definitions.cost(self.line, self.plan) if self.plan else float("inf")

    @property
    def gap(self):
        return relative_gap(self.cost, self.bound) if self.plan else float(self.bound < self.cost)

    @property
    def is_proved(self):
        return self.gap <= OPTIMAL_GAP and (self.cycle_time_bound or self.line.cycle_time) >= self.line.cycle_time


class Process:
    """A Python that solves one line after another. CP-SAT needs its own, as its HiGHS cannot load beside highspy."""

    def __init__(self, python=None):
        here = Path(__file__).parent
        environment = {name: value for name, value in os.environ.items() if not python or name != "PYTHONPATH"}
        command = [Path(python or sys.executable).absolute(), here / "serve.py"]
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=here, env=environment
        )

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if error[0]:
            self._child.kill()
        self._child.__exit__(*error)

    def solve(self, line, seconds, solver="auto"):
        """Every plan is checked and priced here, by the tests' own statement of the model."""
        with _memory_samples(self._child.pid) as megabytes:
            pickle.dump((solver, _plain(line), seconds), self._child.stdin)
            self._child.stdin.flush()
            fields = pickle.load(self._child.stdout)
        for warning in fields.pop("warnings", ()):
            print(f"Warning: {warning}", file=sys.stderr)
        line = replace(line, cycle_time=fields.pop("cycle_time", line.cycle_time))
        plan = Plan(**fields.pop("plan")) if "plan" in fields else None
        if plan and not definitions.is_valid(line, plan):
            raise AssertionError(f"{solver} gave a plan that is not valid: {plan}")
        return Outcome(line, megabytes=max(megabytes), plan=plan, **fields)


def solved(line, seconds, solver="auto", python=None):
    with Process(python) as process:
        return process.solve(line, seconds, solver)


def on_one_core(line, seconds, **_):
    """A job for a pool. It is here because a worker cannot import the script that is being run."""
    return solvers.solve(line, time_limit=seconds, cores=1)


def _plain(record):
    """Only the fields in use, which an earlier release has too if it can solve the line."""
    fields = {name: getattr(record, name) for name in record.given()}
    if isinstance(record, Line):
        fields |= {name: list(map(_plain, fields.get(name, ()))) for name in ("tasks", "tests", "rules")}
    return fields


@contextmanager
def _memory_samples(pid):
    """Collects the megabytes that a process and all below it hold together, four times a second."""
    samples, is_done, top = [0.0], threading.Event(), psutil.Process(pid)

    def sample():
        while not is_done.wait(0.25):
            with suppress(psutil.NoSuchProcess):
                samples.append(sum(each.memory_info().rss for each in (top, *top.children(recursive=True))) / 2**20)

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        is_done.set()


def table_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table_head(*titles):
    print()
    table_row(*titles)
    table_row(*["---"] * len(titles))


def parser_for(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--against", metavar="PYTHON", help="also solve each line with another release's Python")
    parser.add_argument("--only", metavar="REGEX", default="", help="only the lines whose names match")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a quick try, in place of each part's")
    return parser


def run(parser, parts):
    """Runs the parts asked for, each of which returns {target: is met}. Returns the exit status."""
    from lbq_xl.solvers.runtime.warm_up import warm_up  # here, as a sweep's timed workers import this module

    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    warm_up()
    missed = []
    for part in options.parts or parts:
        print(f"\n## {part}", flush=True)
        missed += [f"{part}: {target}" for target, is_met in parts[part](options).items() if not is_met]
    print("\n- ".join(["\nMissed:", *missed]) if missed else "\nEvery target is met.")
    return int(bool(missed))
