"""Solves with every worker's method in this process, which saves starting a Python for each tiny line."""

from itertools import islice
from unittest.mock import patch

from lbq_xl.solvers.runtime.run import Portfolio, Run

_race = Run.race


def in_turns(methods, steps):
    """One method made of several, each of which gets up to this many steps."""

    def method(state):
        running = [islice(each(state), steps) for each in methods if each]
        while running:
            for steps_left in list(running):
                if next(steps_left, "ended") == "ended":
                    running.remove(steps_left)
                yield

    return method


def in_process(steps=10**6, with_first=True):
    """A context in which no race starts a worker. Without `with_first`, the workers get no head start."""

    def race(run, state, portfolio):
        if with_first or not portfolio.workers:
            _race(run, state, Portfolio(portfolio.first))
        _race(run, state, Portfolio(in_turns([portfolio.meanwhile, *portfolio.workers], steps)))

    return patch.object(Run, "race", race)
