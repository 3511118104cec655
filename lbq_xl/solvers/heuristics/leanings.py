"""The prices that steer the beam. A beam is short-sighted, so they lean away from the load bound's in a few ways."""

import random
from collections.abc import Collection
from dataclasses import astuple, dataclass

import numpy as np

from lbq_xl.solvers.heuristics.beam import Beam
from lbq_xl.solvers.heuristics.tables import TEST, Tables
from lbq_xl.solvers.problem.demands import Floats, has_simple_stations
from lbq_xl.solvers.problem.instance import Instance

_SHARE_OF_OVERLAP = 0.15  # a test's price is what it costs those that overlap it, but most of them are never chosen
_MANY_FOLLOWERS = 10


@dataclass(frozen=True)
class Leaning:
    """The first three are shares of what a station costs."""

    to_long_tasks: float = 0.2  # since it is the short ones that fill gaps
    to_followed_tasks: float = 0.04  # since they make more tasks ready, and so more ways to fill a station
    to_few_stations: float = 0.06
    choice: float = 3.5  # how many stations' worth of ready operations a load is made from
    by_load_bound: bool = True


def some_leaning(chance: random.Random) -> Leaning:
    draw = chance.uniform
    return Leaning(draw(0.05, 0.32), draw(0.01, 0.06), draw(0, 0.15), draw(2.5, 6), chance.random() < 0.7)


def leaning_near(leaning: Leaning, chance: random.Random) -> Leaning:
    a, b, c, d = (chance.uniform(0.7, 1.4) * share for share in astuple(leaning)[:4])
    return Leaning(a, b, c, d, leaning.by_load_bound)


def steered(
    instance: Instance,
    tables: Tables,
    prices: Floats,
    operator_price: float,
    options: Collection[int],
    leaning: Leaning,
) -> Beam:
    is_task, times = tables.operations["kind"] != TEST, tables.operations["time"]
    weights = times * is_task + 1e-12
    followers = [bits.bit_count() for bits in instance.descendants] + [_MANY_FOLLOWERS] * len(instance.optionals)
    lean = np.full(len(times), leaning.to_few_stations)
    for share, trait in (
        (leaning.to_long_tasks, np.minimum(times, 1)),
        (leaning.to_followed_tasks, np.minimum(np.array(followers) / _MANY_FOLLOWERS, 1)),
    ):
        lean += share * (trait - np.average(trait, weights=weights))
    of_tasks = prices + instance.station_cost * times * lean
    per_station = min(12.0, is_task.sum() / weights.sum())
    return Beam(
        np.where(is_task, of_tasks, _SHARE_OF_OVERLAP * np.minimum(prices, 0)),
        operator_price - leaning.to_few_stations * instance.station_cost,
        options,
        listed=round(3 + leaning.choice * per_station),
        tries=round(200 * per_station * (1 if has_simple_stations(instance.line) else 3)),
    )
