"""Small linear and integer programmes, given to HiGHS directly: no small line should wait for Pyomo to load."""

import math
from collections.abc import Iterable, Mapping, Sequence

import highspy
import numpy as np

Row = tuple[Mapping[int, float], float, float]
"""Weights by column, and the least and the most that they may add up to."""

TOLERANCE = 1e-9
"""A value that HiGHS reports may be out by this share of the largest cost."""
_TINY = 1e-5


def at_most(weights: Mapping[int, float], most: float) -> Row:
    """HiGHS can go wrong on tiny weights, so they are left out, with room made for them as if each column were 1."""
    room = -math.fsum(weight for weight in weights.values() if -_TINY < weight < 0)
    return {column: weight for column, weight in weights.items() if abs(weight) >= _TINY}, -math.inf, most + room


def scale_for(costs: Iterable[float]) -> float:
    """Brings costs to a size at which the solver's absolute tolerances swallow none of them."""
    return 1e4 / (max(map(abs, costs), default=0.0) or 1.0)


def programme(costs: Sequence[float], mosts: Sequence[float], rows: Iterable[Row]) -> highspy.Highs:
    """Minimises over columns that run from 0 to their most."""
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(len(costs), np.zeros(len(costs)), mosts)
    highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
    add_rows(highs, rows)
    return highs


def add_rows(highs: highspy.Highs, rows: Iterable[Row]) -> None:
    for weights, least, most in rows:
        highs.addRow(least, most, len(weights), list(weights), list(weights.values()))
