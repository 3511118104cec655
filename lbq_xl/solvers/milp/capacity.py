"""What a station may hold, and what it costs: (2), (12) and (13), widened as in `line.capacity`.

Amounts are shares of what one operator has, so that the solver's tolerance means the same in any unit.
"""

import math
from collections.abc import Callable, Mapping

from lbq_xl.line.capacity import adds_operators_anywhere, equipment_of, limit_clocks
from lbq_xl.solvers.milp.variables import Cumulative, Expression, Model, Rows


def eq12_cycle_time(m: Cumulative) -> Rows:
    """For the mix of models. With one operator, again with times rounded to halves and thirds of the cycle."""
    pace, most = m.order.pace, m.order.most_operators
    cycle = max(1, pace.most_weighted_ticks(1))
    times = {op: min(ticks, 2 * most * (cycle + 1)) for op, ticks in m.order.ticks.items()}
    for s in m.stations:
        here = [(times[op], at) for op, at in m.candidates(s).items()]
        yield sum(time / cycle * at for time, at in here) <= _room(m, s, lambda r: pace.most_weighted_ticks(r) / cycle)
        for k in (1, 2) if most == 1 else ():
            weights = [(_rounded(time, cycle, k), at) for time, at in here]
            if sum(weight for weight, _ in weights) > k * cycle:
                yield sum(weight / cycle * at for weight, at in weights if weight) <= k * m.is_open(s)
        yield from (at <= m.is_open(s) for time, at in here if time < cycle / 1000)  # too short to open a station


def _room(m: Model, station: int, room_of: Callable[[int], float]) -> Expression:
    """What the station's operators have between them."""
    return sum((room_of(r) - room_of(r - 1)) * m.staffed(station, r) for r in range(1, m.order.most_operators + 1))


def _rounded(time: int, cycle: int, k: int) -> int:
    """Fekete and Schepers (2001): no station can hold more than `k * cycle` of these."""
    parts, rest = divmod((k + 1) * time, cycle)
    return parts * cycle if rest else k * time


def eq12_each_model(m: Cumulative) -> Rows:
    """L + z * S is within the ceiling."""
    pace, most = m.order.pace, m.order.most_operators
    for number, model in enumerate(m.line.shares):
        times = {op: min(float(load.ticks[number] / pace.ceiling), 2 * most) for op, load in m.order.loads.items()}
        per_sd = pace.z * pace.ticks_per_unit / pace.ceiling
        spreads = {op: min(per_sd * work.sd_for(model), 2 * most) ** 2 for op, work in m.operations.items()}
        for s in m.stations:
            if any(spreads[op] for op in m.candidates(s)):
                yield from _with_spread(m, s, model, times, spreads)
            elif len(m.line.shares) > 1:
                room = _room(m, s, lambda r: float(pace.most_model_ticks(r) / pace.ceiling))
                yield sum(times[op] * at for op, at in m.candidates(s).items()) <= room


def _with_spread(m: Cumulative, s: int, model: str, times: Mapping[str, float], spreads: Mapping[str, float]) -> Rows:
    """The cone, stated exactly in linear rows. `spreads` add up to V = (z * S) ** 2, and the slack is r - L.

    The root of V is within the slack if and only if some margin within the slack has V <= margin * slack. That product
    is a sum of the margin times binary variables, each of which has its own variable.
    """
    here, crew = m.candidates(s), range(1, m.order.most_operators + 1)
    widest = _widest_margin([(times[op], spreads[op]) for op in here], crew[-1])
    margin = m.fraction("margin", s, model)  # as a share of the widest
    slack = sum(m.staffed(s, r) for r in crew) - sum(times[op] * at for op, at in here.items())
    variance = sum(spreads[op] / widest * at for op, at in here.items())
    gains = {r: m.fraction("margin_if_staffed", s, model, r) for r in crew}
    losses = {op: m.fraction("margin_if_at", s, model, op) for op in here if times[op]}
    yield widest * margin <= slack + m.leeway
    yield variance <= widest * margin + m.leeway  # true of the least margin, and far tighter than the product alone
    yield variance <= m.leeway + sum(gains.values()) - sum(times[op] * loss for op, loss in losses.items())
    yield from (gain <= most for r, gain in gains.items() for most in (margin, m.staffed(s, r)))
    yield from (loss >= margin + here[op] - 1 for op, loss in losses.items())


def _widest_margin(times_and_spreads: list[tuple[float, float]], room: float) -> float:
    """A bound on z * S at a station, from filling it with the work that varies most for its time."""
    load = variance = 0.0
    for time, spread in sorted((pair for pair in times_and_spreads if pair[1]), key=lambda pair: pair[0] / pair[1]):
        share = min(1.0, (room - load - math.sqrt(variance)) / time) if time else 1.0
        if share > 0:
            load, variance = load + share * time, variance + share * spread
    return max(1e-3, min(room, math.sqrt(variance)))


def eq13_stations_in_order(m: Cumulative) -> Rows:
    """Each costs (2) for its first operator."""
    for s in m.stations:
        yield m.is_open(s) == 1 if s <= m.counts[0] else m.is_open(s) <= m.is_open(s - 1)
        m.pay(m.line.station_cost, m.is_open(s))


def extra_operators(m: Cumulative) -> Rows:
    """Each costs (2) again. Where needed, the r-th comes only with an operation that needs r alone."""
    for s in m.stations:
        for r in range(2, m.order.most_operators + 1):
            needy = [at for op, at in m.candidates(s).items() if m.order.operators_alone[op] >= r]
            yield m.staffed(s, r) <= m.staffed(s, r - 1)
            yield from (at <= m.staffed(s, r) for at in needy)
            if not adds_operators_anywhere(m.line):
                yield m.staffed(s, r) <= sum(needy)
            m.pay(m.line.station_cost, m.staffed(s, r))


def max_operators(m: Cumulative) -> Rows:
    if m.line.max_operators is not None:
        yield sum(_room(m, s, float) for s in m.stations) <= m.line.max_operators


def equipment(m: Cumulative) -> Rows:
    """Each operator has a set of each kind that the station needs. Max equipment per station too."""
    for s in m.stations:
        here = m.candidates(s)
        kinds = {kind: m.fraction("equipped", s, kind, 1) for kind in equipment_of(m.order.works(here))}
        for op, at in here.items():
            sets = range(1, min(m.order.operators_alone[op], m.order.most_operators) + 1)
            yield from (at <= m.fraction("equipped", s, kind, r) for kind in m.operations[op].equipment for r in sets)
        for kind, first in kinds.items():
            m.pay(cost := m.line.equipment_costs.get(kind, 0.0), first)
            for r in range(2, m.order.most_operators + 1):
                yield m.fraction("equipped", s, kind, r) >= first + m.staffed(s, r) - 1
                m.pay(cost, m.fraction("equipped", s, kind, r))
        if m.line.max_equipment_per_station is not None:
            yield sum(kinds.values()) <= m.line.max_equipment_per_station * m.is_open(s)


def limits(m: Cumulative) -> Rows:
    for name in m.line.limits:
        uses = shares_of_limit(m, name)
        for s in m.stations:
            yield sum(uses[op] * at for op, at in m.candidates(s).items() if uses[op]) <= m.is_open(s)


def shares_of_limit(m: Model, name: str) -> dict[str, float]:
    """What each operation uses of a station's allowance. Past 1, its size is moot."""
    ticks = limit_clocks(m.line)[name].ticks
    most = ticks(m.line.limits[name]) or 0.5
    return {op: min(2, ticks(work.uses.get(name, 0)) / most) for op, work in m.operations.items()}
