"""`line.capacity` restated as sums over a matrix, so that many stations can be judged at once.

It errs only towards allowing too much, by a rounding error, so its bounds hold; the checker has the last word on plans.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lbq_xl.line import capacity
from lbq_xl.line.model import Line, Work, per_line

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

LENIENCE = 1 - 1e-13


@dataclass(frozen=True)
class Demands:
    """What each operation takes of a station: a row of `amounts`, whose columns add up over a station's operations.

    Column 0 is the time of the mix, as a share of what one operator has. The slices name the other columns: each
    model's `times` and the squares of its `spreads`, as shares of one operator's ceiling; the share of each of the
    `limits`; 1 for each of the `kinds` of equipment that it needs; and 1 for each of the `extra_operators` that it
    would need alone. A station may have `free_operators`, and those that any of its operations needs.
    """

    amounts: Floats
    times: slice
    spreads: slice
    limits: slice
    kinds: slice
    extra_operators: slice
    kind_costs: Floats
    most_kinds: int
    free_operators: int
    most_operators: int
    station_cost: float

    def operators(self, sums: Floats) -> Ints:
        """r for each station, whose sums are a row."""
        peaks = sums[:, self.times] + np.sqrt(sums[:, self.spreads])
        needed = np.maximum(sums[:, 0], peaks.max(axis=1, initial=0.0))
        return np.asarray(np.ceil(np.clip(needed * LENIENCE, 1, self.most_operators + 1)), np.int64)

    def can_grow(self, sums: Floats, operators: Ints) -> NDArray[np.bool_]:
        """Whether each is allowed, or may be once it has a long task too."""
        fits = (operators <= self.most_operators) & (sums[:, self.limits] * LENIENCE <= 1).all(axis=1)
        return np.asarray(fits & ((sums[:, self.kinds] > 0).sum(axis=1) <= self.most_kinds))

    def may_have(self, sums: Floats) -> Ints:
        return np.asarray(self.free_operators + (sums[:, self.extra_operators] > 0).sum(axis=1))

    def costs(self, sums: Floats, operators: Ints) -> Floats:
        return operators * (self.station_cost + (sums[:, self.kinds] > 0) @ self.kind_costs)


@per_line
def most_at_a_station(line: Line) -> int:
    """The most operators that any station can have."""
    most = capacity.most_operators(line, line.operations)
    return min(most, line.max_operators or most)


@per_line
def has_simple_stations(line: Line) -> bool:
    """Whether a station's only limit is one cycle of one model's time, and all stations cost the same."""
    return most_at_a_station(line) == 1 and not (_has_ceilings(line) or line.limits or _kinds(line))


def demands_of(line: Line, operations: Sequence[Sequence[Work]]) -> Demands:
    pace, most, kinds = capacity.pace(line), most_at_a_station(line), _kinds(line)
    free = most if capacity.adds_operators_anywhere(line) else 1
    loads = [capacity.load_of(line, work) for work in operations]
    ticks = np.array([load.ticks for load in loads], dtype=float)
    shares = np.array([share for _, share in line.mix])
    ceiling = float(pace.ceiling) * (1 + 2 * capacity.SPREAD_TOLERANCE * capacity.has_spread(line))
    spreads = np.array([load.variances for load in loads]) * (pace.z * pace.ticks_per_unit / ceiling) ** 2
    models = len(shares) * _has_ceilings(line)
    alone = [max(capacity.operators_needed(line, [each]) for each in work) if most > free else 1 for work in operations]
    blocks = [
        ticks @ shares[:, None] / float(pace.cycle),
        ticks[:, :models] / ceiling,
        spreads[:, :models],
        np.array([[_share_of(line, limit, work) for limit in line.limits] for work in operations]),
        np.array([[kind in needed for kind in kinds] for needed in map(capacity.equipment_of, operations)]),
        np.array(alone)[:, None] > np.arange(free, most),
    ]
    ends = np.cumsum([block.shape[1] for block in blocks]).tolist()
    times, spread, limits, equipment, extra = map(slice, ends, ends[1:])
    costs = np.array([line.equipment_costs.get(kind, 0.0) for kind in kinds])
    most_kinds = len(kinds) if line.max_equipment_per_station is None else line.max_equipment_per_station
    amounts = np.ascontiguousarray(np.hstack(blocks), float)
    return Demands(amounts, times, spread, limits, equipment, extra, costs, most_kinds, free, most, line.station_cost)


def _has_ceilings(line: Line) -> bool:
    return len(line.shares) > 1 or capacity.has_spread(line)


def _kinds(line: Line) -> list[str]:
    """The equipment that costs something, or all of it if a station may not have all."""
    kinds, most = capacity.equipment_of(line.operations), line.max_equipment_per_station
    return [kind for kind in kinds if line.equipment_costs.get(kind) or (most is not None and len(kinds) > most)]


def _share_of(line: Line, limit: str, work: Sequence[Work]) -> float:
    clock = capacity.limit_clocks(line)[limit]
    used, most = sum(clock.ticks(each.uses.get(limit, 0)) for each in work), clock.ticks(line.limits[limit])
    return 2.0 if used > most else used / (most or 1)
