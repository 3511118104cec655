"""What each station holds, and its operators and equipment."""

import math
from collections import Counter
from statistics import NormalDist

from tests.solvers.definitions import exact

_VARIANCE_UNITS = 10**6  # to one squared tick


def add_stations(placement):
    line, model = placement.line, placement.model
    rows = _Rows(placement)
    alone = {each: placement.stations.needed(frozenset([each])) for each in placement.used}
    total, sets = placement.last, Counter()
    for number in range(1, placement.limit + 1):
        here = {each: flags[number] for each, flags in placement.there.items() if number in flags}
        extras = _extra_operators(placement, here, alone)
        rows.add(here, 1 + sum(extras))
        for kind, count in _equipment(placement, here, extras):
            sets[kind] += count
        total += sum(extras)
        if extras:
            model.add(placement.last >= number).only_enforce_if(extras[0])
    for weights, room in rows.times:
        model.add(sum(weights[each] * is_used for each, is_used in placement.used.items()) <= room * total)
        for kind, count in sets.items():
            using = (
                weights[each] * is_used for each, is_used in placement.used.items() if kind in each.given.equipment
            )
            model.add(sum(using) <= room * count)
    for weights, room in rows.limits:
        model.add(sum(weights[each] * is_used for each, is_used in placement.used.items()) <= room * placement.last)
    if line.max_operators:
        model.add(total <= line.max_operators)
    placement.costs.append((line.station_cost, total))
    placement.costs += [(line.equipment_costs.get(kind, 0), count) for kind, count in sets.items()]


def _extra_operators(placement, here, alone):
    """Booleans for a second operator, a third, and so on."""
    model = placement.model
    most = placement.line.max_operators_per_station
    where_needed = placement.line.extra_operators == "where needed"
    if where_needed:
        most = min(most, max(map(alone.get, here), default=1))
    extras = [placement.flag() for _ in range(most - 1)]
    for count, extra in enumerate(extras, 2):
        needy = [is_here for each, is_here in here.items() if alone[each] >= count]
        for is_here in needy:
            model.add_implication(is_here, extra)
        if where_needed:
            model.add_bool_or(~extra, *needy)
        if count > 2:
            model.add_implication(extra, extras[count - 3])
    return extras


def _equipment(placement, here, extras):
    """Yields each kind that the station may need, with its number of sets."""
    line, model, present = placement.line, placement.model, {}
    for each, is_here in here.items():
        for kind in each.given.equipment:
            if kind not in present:
                present[kind] = placement.flag()
            model.add_implication(is_here, present[kind])
    for kind, is_present in present.items():
        copies = [placement.flag() for _ in extras]
        for extra, copy in zip(extras, copies, strict=True):
            model.add(copy >= extra + is_present - 1)
        yield kind, is_present + sum(copies)
    if line.max_equipment_per_station is not None:
        model.add(sum(present.values()) <= line.max_equipment_per_station)


def _whole(weights, room):
    """The same row in whole numbers, and what it was multiplied by."""
    unit = math.lcm(room.denominator, *(weight.denominator for weight in weights.values()))
    return {each: int(weight * unit) for each, weight in weights.items()}, int(room * unit), unit


class _Rows:
    """The rows of one station. Those of `times` have their room once for each operator."""

    def __init__(self, placement):
        line, stations, every = placement.line, placement.stations, placement.used
        self.model, self.most_operators = placement.model, line.max_operators_per_station
        cycle, z = exact(line.cycle_time), NormalDist().inv_cdf(line.service_level)
        self.times, self.spreads = [_whole({each: stations.load([each]) for each in every}, cycle)[:2]], [None]
        for m in range(len(stations.shares)):
            ceiling = cycle * (1 + exact(line.overload_allowance))
            weights, room, unit = _whole({each: each.times[m] for each in every}, ceiling)
            spread = {each: (z * unit) ** 2 * each.variances[m] for each in every}
            if len(stations.shares) > 1 or any(spread.values()):
                self.times.append((weights, room))
                self.spreads.append(spread)
        self.limits = [
            _whole({each: exact(each.given.uses.get(name, 0)) for each in every}, exact(most))[:2]
            for name, most in line.limits.items()
        ]

    def add(self, here, operators):
        for (weights, room), spread in zip(self.times, self.spreads, strict=True):
            margin = self._margin(here, weights, room, spread) if spread and any(spread.values()) else 0
            self.model.add(sum(weights[each] * is_here for each, is_here in here.items()) + margin <= room * operators)
        for weights, room in self.limits:
            self.model.add(sum(weights[each] * is_here for each, is_here in here.items()) <= room)

    def _margin(self, here, weights, room, spread):
        """z times S, rounded up to a tick. That loses nothing, as the rest of its row is whole."""
        room, greatest = room * self.most_operators, 0
        for each in sorted(here, key=lambda each: -spread[each] / (weights[each] or 1e-9)):
            if room >= 0:
                room, greatest = room - weights[each], greatest + spread[each]
        most = math.ceil(math.sqrt(greatest))
        margin, square = self.model.new_int_var(0, most, ""), self.model.new_int_var(0, most**2, "")
        self.model.add_multiplication_equality(square, margin, margin)
        needed = sum(round(_VARIANCE_UNITS * spread[each]) * is_here for each, is_here in here.items())
        self.model.add(_VARIANCE_UNITS * square >= needed)
        self.model.add(_VARIANCE_UNITS * most * margin >= needed)  # the chord, for the linear relaxation
        for each, is_here in here.items():
            self.model.add(margin >= math.ceil(math.sqrt(spread[each]) - 1e-9)).only_enforce_if(is_here)
        return margin
