"""The cycle times among which the shortest is sought, and the range in which it lies."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from lbq_xl.line import capacity
from lbq_xl.line.clock import Clock
from lbq_xl.line.model import Line, Plan, Task, per_line

_DIGITS = 5
_FIRST: int = 10 ** (_DIGITS - 1)
_PER_DECADE = 9 * _FIRST


@dataclass(frozen=True)
class WholeTicks:
    """With one model, fixed times and one operator a station, a cycle is a load, so these hold the exact answer."""

    clock: Clock

    def time(self, step: int) -> float:
        return self.clock.time(step)

    def step(self, time: float) -> int:
        """The first step whose time is not below this, but for rounding."""
        return max(1, math.ceil(Fraction(time) * self.clock.ticks_per_unit * (1 - Fraction(1, 10**15))))


@dataclass(frozen=True)
class FiveDigits:
    """The numbers of five significant digits, none of them far below `least`."""

    least: float

    def time(self, step: int) -> float:
        exponent, place = divmod(step, _PER_DECADE)
        return float(f"{_FIRST + place}e{exponent}")

    def step(self, time: float) -> int:
        """The first step whose time is not below this, but for what a load with a spread is forgiven."""
        lowered = Decimal(max(time, self.least) * (1 - 2 * capacity.SPREAD_TOLERANCE))
        rounded = Context(_DIGITS, ROUND_CEILING).plus(lowered)
        exponent = rounded.adjusted() - _DIGITS + 1
        return exponent * _PER_DECADE + int(rounded.scaleb(-exponent)) - _FIRST


@per_line
def cycle_scale(line: Line) -> WholeTicks | FiveDigits:
    if not line.models and not capacity.has_spread(line) and line.max_operators_per_station == 1:
        return WholeTicks(line.clock)
    return FiveDigits(min(filter(None, _cycles_alone(line)), default=1.0))


def cycle_of(line: Line, plan: Plan) -> float:
    """The shortest cycle time on the scale at which the plan is valid."""
    scale = cycle_scale(line)
    if isinstance(scale, WholeTicks):
        return scale.time(max(1, *capacity.station_ticks(line, plan)))
    loads, step = capacity.station_loads(line, plan), scale.step(capacity.shortest_cycle_of(line, plan))
    if not any(any(load.ticks) or any(load.variances) for load in loads):
        step = scale.step(0.0)
    while True:
        operators = list(map(capacity.pace_at(line, scale.time(step)).operators_for, loads))
        if max(operators) <= line.max_operators_per_station and sum(operators) <= (line.max_operators or math.inf):
            return scale.time(step)
        step += 1


def least_cycle(line: Line) -> float:
    """A lower bound, from the longest task and from all the work shared evenly among all the operators."""
    stations = line.max_stations or len(line.operations)
    places = stations * line.max_operators_per_station
    operators = min(places, line.max_operators or places)
    certain = capacity.load_of(line, [task for task in line.tasks if task.choice is None])
    alone = (cycle for task, cycle in zip(line.tasks, _cycles_alone(line), strict=False) if task.choice is None)
    return max(least_work(line) / operators, capacity.shortest_cycle(line, certain, operators), *alone)


def least_work(line: Line) -> float:
    """The time of the tasks, weighted by share, with the quickest option of each choice."""

    def time_of(tasks: Collection[Task]) -> float:
        return capacity.mean_time(line, capacity.load_of(line, tasks))

    quickest = [task for options in line.choices.values() for task in min(options.values(), key=time_of)]
    return time_of([*quickest, *(task for task in line.tasks if task.choice is None)])


def ample_cycle(line: Line) -> float:
    """One operator could do every task and test in this time, so a longer cycle allows no further plan."""
    return 2 * capacity.shortest_cycle(line, capacity.load_of(line, line.operations)) or 1.0


@per_line
def _cycles_alone(line: Line) -> list[float]:
    """For each operation, its cycle at a station of its own with the most operators."""
    most = line.max_operators_per_station
    return [capacity.shortest_cycle(line, capacity.load_of(line, [work]), most) for work in line.operations]
