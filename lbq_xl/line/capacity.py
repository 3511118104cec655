"""What a set of operations needs at a station, whether that is allowed, and what the station costs.

With r operators, shares w, and each model's load L and standard deviation S, a station keeps pace if

    sum of w * L  <=  r * cycle time                                 (12), for the mix
    L + z * S     <=  r * cycle time * (1 + overload allowance)      for each model

Loads are whole ticks of the line's clock, so the comparisons are exact wherever S is 0.
"""

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import add, mul
from typing import NamedTuple, TypeVar

from lbq_xl.line.clock import Clock, as_meant, clock_for
from lbq_xl.line.model import Line, Plan, Work, per_line

_N = TypeVar("_N", int, float)

SPREAD_TOLERANCE = 1e-9
"""A square root is not exact, so a load with a spread may pass its ceiling by this share."""


class Load(NamedTuple):
    """Work at one station, for each model of `Line.shares`: its ticks, and its variance in the unit of time squared."""

    ticks: Sequence[int]
    variances: Sequence[float]

    def plus(self, other: "Load") -> "Load":
        return Load(list(map(add, self.ticks, other.ticks)), list(map(add, self.variances, other.variances)))


@dataclass(frozen=True)
class Pace:
    """What one operator has for a unit, in ticks: `cycle` for the mix, and `ceiling` for any one model.

    `weights` are the shares as whole numbers, and `z` is the normal quantile of the service level.
    """

    cycle: Fraction
    ceiling: Fraction
    weights: tuple[int, ...]
    z: float
    ticks_per_unit: float

    def most_weighted_ticks(self, operators: int) -> int:
        """The most that the sum of weight times ticks may be."""
        return operators * sum(self.weights) * self.cycle.numerator // self.cycle.denominator

    def most_model_ticks(self, operators: int) -> int:
        """The most ticks that a model may have where it has no spread."""
        return operators * self.ceiling.numerator // self.ceiling.denominator

    def operators_for(self, load: Load) -> int:
        """The least r that keeps pace."""
        weighted = sum(map(mul, self.weights, load.ticks))
        needed = -(-weighted * self.cycle.denominator // (sum(self.weights) * self.cycle.numerator))
        over, under = self.ceiling.as_integer_ratio()
        for ticks, variance in zip(*load, strict=True):
            if variance:
                peak = ticks + self.z * math.sqrt(variance) * self.ticks_per_unit
                needed = max(needed, math.ceil(peak * under / over / (1 + SPREAD_TOLERANCE)))
            elif ticks * under > needed * over:
                needed = -(-ticks * under // over)
        return needed or 1


@per_line
def pace(line: Line) -> Pace:
    """Only for a line that has a cycle time."""
    return pace_at(line, line.cycle_time)


def pace_at(line: Line, cycle_time: float) -> Pace:
    cycle = line.clock.span(cycle_time)
    ceiling = cycle * (1 + as_meant(line.overload_allowance))
    return Pace(cycle, ceiling, share_weights(line), service_factor(line), float(line.clock.ticks_per_unit))


@per_line
def share_weights(line: Line) -> tuple[int, ...]:
    """The smallest whole numbers in the ratio of the shares."""
    scale = math.lcm(*(share.denominator for share in line.shares.values()))
    return tuple(int(share * scale) for share in line.shares.values())


@per_line
def service_factor(line: Line) -> float:
    """z: how many standard deviations a station keeps in hand. It is 0 on a line whose times do not vary."""
    if not has_spread(line):
        return 0.0
    from statistics import NormalDist  # here, because it is slow to load

    return NormalDist().inv_cdf(line.service_level)


@per_line
def has_spread(line: Line) -> bool:
    return any(work.time_sd or work.model_time_sds for work in line.operations)


def load_of(line: Line, operations: Collection[Work]) -> Load:
    ticks = line.clock.ticks
    return Load(
        [sum([ticks(work.time_for(model)) for work in operations]) for model in line.shares],
        [math.fsum([work.sd_for(model) ** 2 for work in operations]) for model in line.shares],
    )


def mean_time(line: Line, load: Load) -> float:
    """The load weighted by share, in the line's unit of time."""
    weights = share_weights(line)
    return line.clock.time(sum(map(mul, weights, load.ticks)), sum(weights))


def peak_times(line: Line, load: Load) -> list[float]:
    """L + z * S for each model: the time within which it is finished as often as the service level asks."""
    z = service_factor(line)
    return [line.clock.time(ticks) + z * math.sqrt(variance) for ticks, variance in zip(*load, strict=True)]


def shortest_cycle(line: Line, load: Load, operators: int = 1) -> float:
    """The shortest cycle time at which so many operators keep pace with this load."""
    return max(mean_time(line, load), max(peak_times(line, load)) / (1 + line.overload_allowance)) / operators


def chances_in_time(line: Line, load: Load, operators: int) -> list[float]:
    """For each model, the chance that a unit is finished within the ceiling of so many operators."""
    most = pace(line).most_model_ticks(operators)
    slack = [ceiling_time(line, operators) - line.clock.time(ticks) for ticks in load.ticks]
    return [
        math.erfc(-spare / math.sqrt(2 * variance)) / 2 if variance else float(ticks <= most)
        for spare, ticks, variance in zip(slack, *load, strict=True)
    ]


def ceiling_time(line: Line, operators: int) -> float:
    """The most that any one model may take at a station."""
    return float(f"{operators * line.cycle_time * (1 + line.overload_allowance):.15g}")  # 60 * 1.15 is then 69


def operators_for(line: Line, load: Load) -> int:
    return 1 if line.cycle_time == math.inf else pace(line).operators_for(load)


def operators_needed(line: Line, operations: Collection[Work]) -> int:
    """r, whether or not a station may have so many."""
    return operators_for(line, load_of(line, operations))


def adds_operators_anywhere(line: Line) -> bool:
    return line.extra_operators == "anywhere" or line.goal == "shortest cycle"


def most_operators(line: Line, operations: Iterable[Work]) -> int:
    """How many operators a station with these operations may have."""
    most = line.max_operators_per_station
    if most == 1 or adds_operators_anywhere(line):
        return most
    return min(most, max((operators_needed(line, [work]) for work in operations), default=1))


def operators_paid(line: Line, operations: Collection[Work]) -> int:
    """r or, at a station that needs more than it may have, the most that it may."""
    needed = operators_needed(line, operations)
    return needed if needed == 1 else min(needed, most_operators(line, operations))


def equipment_of(operations: Iterable[Work]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([kind for work in operations for kind in work.equipment]))


def equipment_cost(line: Line, operations: Iterable[Work]) -> float:
    """The cost of one set of all that they need. Each operator has a set."""
    return math.fsum(line.equipment_costs.get(kind, 0.0) for kind in equipment_of(operations))


def has_too_much_equipment(line: Line, operations: Iterable[Work]) -> bool:
    return line.max_equipment_per_station is not None and len(equipment_of(operations)) > line.max_equipment_per_station


@per_line
def limit_clocks(line: Line) -> Mapping[str, Clock]:
    """For each limit, a clock on which its amounts are whole, so that they too add up as typed."""
    return {name: clock_for([work.uses.get(name, 0) for work in line.operations]) for name in line.limits}


def use_of(line: Line, limit: str, operations: Iterable[Work]) -> float:
    return limit_clocks(line)[limit].time(_use_in_ticks(line, limit, operations))


def limits_passed(line: Line, operations: Collection[Work]) -> list[str]:
    clocks = limit_clocks(line)
    return [
        name for name, most in line.limits.items() if _use_in_ticks(line, name, operations) > clocks[name].ticks(most)
    ]


def _use_in_ticks(line: Line, limit: str, operations: Iterable[Work]) -> int:
    ticks = limit_clocks(line)[limit].ticks
    return sum([ticks(work.uses.get(limit, 0)) for work in operations])


def is_allowed(line: Line, operations: Collection[Work]) -> bool:
    """Whether one station may hold these. Under "where needed", a part of an allowed set need not be allowed."""
    needed = operators_needed(line, operations)
    if needed > 1 and needed > most_operators(line, operations):
        return False
    return not (has_too_much_equipment(line, operations) or limits_passed(line, operations))


def station_cost(line: Line, operations: Collection[Work]) -> float:
    return operators_paid(line, operations) * (line.station_cost + equipment_cost(line, operations))


def station_operations(line: Line, plan: Plan) -> list[list[Work]]:
    """What stands at each station of the plan."""
    stations: list[list[Work]] = [[] for _ in range(plan.stations)]
    for known, placed in ((line.task_by_id, plan.tasks), (line.test_by_id, plan.tests)):
        for name, station in placed.items():
            stations[station - 1].append(known[name])
    return stations


def station_loads(line: Line, plan: Plan) -> list[Load]:
    """`load_of` each station, in one quick pass."""
    ticks = [_totals(plan, *model) for model in _ticks_by_id(line)]
    variances = [_totals(plan, *model) for model in _variances_by_id(line)] or [[0] * plan.stations] * len(ticks)
    return list(map(Load, zip(*ticks, strict=True), zip(*variances, strict=True)))


def station_operators(line: Line, plan: Plan) -> list[int]:
    """`operators_paid` at each station."""
    if line.max_operators_per_station == 1:
        return [1] * plan.stations
    needed = (operators_for(line, load) for load in station_loads(line, plan))
    there = station_operations(line, plan)
    return [r if r == 1 else min(r, most_operators(line, work)) for r, work in zip(needed, there, strict=True)]


def overloads(line: Line, plan: Plan) -> list[tuple[int, Load, int]]:
    """Each station that needs more operators than it may have, with its load and the most that it may."""
    if line.cycle_time == math.inf:
        return []
    has_one_row = len(line.shares) == 1 and not has_spread(line)
    if has_one_row and max(station_ticks(line, plan), default=0) <= pace(line).most_weighted_ticks(1):
        return []
    staffed = enumerate(zip(station_loads(line, plan), station_operators(line, plan), strict=True), 1)
    return [(station, load, most) for station, (load, most) in staffed if operators_for(line, load) > most]


def station_ticks(line: Line, plan: Plan) -> list[int]:
    """The load of each station on the line's clock, with each model counted `share_weights` times."""
    return _totals(plan, *_weighted_ticks_by_id(line))


def shortest_cycle_of(line: Line, plan: Plan) -> float:
    """The shortest cycle time at which the plan's stations keep pace, with each operator put where most needed."""
    alone = [shortest_cycle(line, load) for load in station_loads(line, plan)]
    slowest = [(-time, station, 1) for station, time in enumerate(alone)]
    heapq.heapify(slowest)
    for _ in range((line.max_operators or len(alone) * line.max_operators_per_station) - len(alone)):
        _, station, operators = slowest[0]
        if operators == line.max_operators_per_station:
            break
        heapq.heapreplace(slowest, (-alone[station] / (operators + 1), station, operators + 1))
    return -slowest[0][0] or line.clock.time(1)


def least_stations(times: Sequence[float], cycle_time: float) -> int:
    """Equation (23): total time over cycle time, rounded up."""
    clock = clock_for([*times, cycle_time])
    return -(-sum(map(clock.ticks, times)) // max(clock.ticks(cycle_time), 1))


def _totals(plan: Plan, of_tasks: Mapping[str, _N], of_tests: Mapping[str, _N]) -> list[_N]:
    totals: list[_N] = [0] * plan.stations
    for amounts, placed in ((of_tasks, plan.tasks), (of_tests, plan.tests)):
        for name, station in placed.items():
            totals[station - 1] += amounts[name]
    return totals


def _by_id(line: Line, amount: Callable[[Work], _N]) -> list[dict[str, _N]]:
    return [{work.id: amount(work) for work in group} for group in (line.tasks, line.tests)]


@per_line
def _ticks_by_id(line: Line) -> list[list[dict[str, int]]]:
    def of(model: str) -> list[dict[str, int]]:
        return _by_id(line, lambda work: line.clock.ticks(work.time_for(model)))

    return list(map(of, line.shares))


@per_line
def _variances_by_id(line: Line) -> list[list[dict[str, float]]]:
    def of(model: str) -> list[dict[str, float]]:
        return _by_id(line, lambda work: work.sd_for(model) ** 2)

    return list(map(of, line.shares)) if has_spread(line) else []


@per_line
def _weighted_ticks_by_id(line: Line) -> list[dict[str, int]]:
    weights = share_weights(line)
    if len(weights) == 1:
        return _ticks_by_id(line)[0]
    return [
        {name: sum(map(mul, weights, (ticks[name] for ticks in by_model))) for name in by_model[0]}
        for by_model in zip(*_ticks_by_id(line), strict=True)
    ]
