"""Simulated annealing of a layout, under every rule. It needs no valid start, so it also repairs and rebalances.

It runs in short epochs. Between them, the temperature falls and whatever is still broken gets dearer.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from lbq_xl.solvers.heuristics.annealing_kernel import SETTINGS, SLOT, SPARE_SLOTS, anneal
from lbq_xl.solvers.heuristics.tables import Tables
from lbq_xl.solvers.problem.compiled import Array, shape_of
from lbq_xl.solvers.problem.instance import NO_LIMIT, Instance, Layout

_STEPS_PER_OPERATION = 20  # in an epoch
_COLD = 0.005
_OVERLOAD_PRICES = (4, 20)  # for a whole cycle, at the start and at the end
_RISE, _FALL = 1.15, 1.05


@dataclass(frozen=True)
class Schedule:
    """`heat` is the first temperature, as a share of what a station costs. It ends with its seconds or its epochs."""

    heat: float
    seed: int
    seconds: float = math.inf
    epochs: float = math.inf


def annealing(
    instance: Instance, tables: Tables, start: Layout, schedule: Schedule, offer: Callable[[Layout, float], bool]
) -> Iterator[None]:
    """Offers each best layout with its estimated cost, and is told whether it is valid. Pauses after each epoch."""
    ops, shape = tables.operations, shape_of(instance.demands)
    unit = instance.station_cost or float(np.abs(ops["cost"]).max()) or instance.move_cost or 1.0
    s = _settings(instance, start, unit, schedule.seed)
    at, weights, least = np.array(start, np.int32), np.ones(len(start)), math.inf
    began, progress, epochs = time.monotonic(), 0.0, count()
    while progress < 1:
        progress = min(1.0, max((time.monotonic() - began) / schedule.seconds, next(epochs) / schedule.epochs))
        s["temperature"] = unit * schedule.heat * (_COLD / schedule.heat) ** progress
        s["reward"] = s["station_price"] * min(1.0, 5 * (1 - progress))
        at, slots = _slots(s, at, instance.station_cost)
        np.maximum.at(slots["overload_price"], at, weights)
        slots["overload_price"] *= s["station_price"] * np.interp(progress, (0, 1), _OVERLOAD_PRICES)
        ops["slot"], s["best_cost"] = 0, least
        sums = np.zeros((len(slots), tables.amounts.shape[1]))
        anneal(shape, s, tables, slots, sums, at, _STEPS_PER_OPERATION * len(at) + 2000)
        at = ops["slot"].copy()
        weights = np.where(slots["faults"][at], weights * (_RISE if progress > 0.5 else 1), weights / _FALL).clip(
            1, 1e3
        )
        _reprice(s, unit)
        if s["best_cost"] < least:
            if offer(_layout(s, ops["best_slot"]), instance.base_cost + float(s["best_cost"])):
                least = s["best_cost"]
            elif instance.is_capped:  # overlapping tests cover less than the sum of their risks
                s["risk_to_cover"] += 0.01
        yield


def _settings(instance: Instance, start: Layout, unit: float, seed: int) -> Array:
    s = np.zeros(1, SETTINGS)[0]
    has_empty_stations = len(set(start) - {0}) < max(start)
    for name, value in {
        "most_stations": instance.max_stations,
        "most_operators": instance.line.max_operators or NO_LIMIT,
        "most_moves": NO_LIMIT if instance.max_moves is None else instance.max_moves,
        "is_numbered": has_empty_stations or any(op.current_stations for op in instance.operations),
        "most_time": instance.demands.most_operators,
        "move_cost": instance.move_cost,
        "risk_to_cover": instance.risk_to_cover,
        "station_price": unit,
        "fault_price": 5 * unit,
        "move_price": unit / 5,
        "risk_price": unit,
        "seed": seed,
    }.items():
        s[name] = value
    return s


def _slots(s: Array, at: Array, station_cost: float) -> tuple[Array, Array]:
    """Empty slots for an epoch, and where each operation starts. Where numbers matter, a slot is its station."""
    if s["is_numbered"]:
        paid, numbers = max(at) - 1, np.arange(max(at) + 2 + SPARE_SLOTS)
    else:
        paid, at = 0, 2 * _closed_up(at)
        numbers = (np.arange(max(at) + 2 + SPARE_SLOTS) + 1) // 2
    slots = np.zeros(len(numbers), SLOT)
    slots["head"], slots["number"], slots["overload_price"] = -1, numbers, 1.0
    for name, value in {"operators": 1, "cost": station_cost, "energy": s["station_price"]}.items():
        slots[name][1 : paid + 1] = value
    s["paid_slots"] = s["stations"] = s["operators"] = paid
    s["cost"], s["risk"], s["moves"], s["faults"] = paid * station_cost, 0, 0, 0
    return at, slots


def _reprice(s: Array, unit: float) -> None:
    for price, is_broken, least, most in (
        ("station_price", s["stations"] > s["most_stations"] or s["operators"] > s["most_operators"], 1, 8),
        ("move_price", s["moves"] > s["most_moves"], 0.01, 1e3),
        ("risk_price", s["risk"] < s["risk_to_cover"], 1e-3, 1e6),
    ):
        s[price] = min(max(s[price] * (_RISE if is_broken else 1 / _FALL), least * unit), most * unit)
    s["fault_price"] = 5 * max(s["station_price"], s["move_price"])


def _layout(s: Array, at: Array) -> Layout:
    return tuple((at if s["is_numbered"] else _closed_up(at)).tolist())


def _closed_up(at: Array) -> Array:
    return np.unique(np.append(at, 0), return_inverse=True)[1][:-1].astype(np.int32)
