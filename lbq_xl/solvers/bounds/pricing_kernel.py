"""The inner loop of column generation, compiled by Numba: lowers prices until no load of one class earns too much.

The candidates stand in an order, and a load's first member is its *leader*. From the last leader back, a branch and
bound finds the loads that earn more than they cost, and takes the difference off the leader's price. Its bound is
the least of several knapsacks, each on one blend of the station's resources.
"""

import math
from typing import NamedTuple

import numpy as np

from lbq_xl.solvers.problem.compiled import Array, add_row, compiled, inlined, station

MOST_MEMBERS = 24


class Tables(NamedTuple):
    """An instance, with a row for each operation. `hopes` are the gains less the least position costs."""

    amounts: Array
    kind_costs: Array
    gains: Array
    hopes: Array
    pair_times: Array  # the time of two operations and all that must then share their station
    ancestors: Array
    not_earlier: Array
    watched: Array  # the jobs that add to its position cost, padded
    position_costs: Array


@inlined
def _position_cost(t: Tables, members: Array, count: int, earlier: Array) -> float:
    """The least that these pay at one station; infinite if an operation that they lack would have to join them."""
    for word in range(len(earlier)):
        before = after = inside = np.uint64(0)
        for place in range(count):
            before |= t.ancestors[members[place], word]
            after |= t.not_earlier[members[place], word]
            inside |= np.uint64(members[place] >> 6 == word) << np.uint64(members[place] & 63)
        earlier[word] = before & ~inside
        if earlier[word] & after:
            return math.inf
    cost = 0.0
    for place in range(count):
        for column in range(t.watched.shape[1]):
            job = t.watched[members[place], column]
            cost += t.position_costs[members[place], column] * (earlier[job >> 6] >> np.uint64(job & 63) & np.uint64(1))
    return cost


@inlined
def _extend(knapsacks: Array, sizes: Array, place: int, worth: float) -> None:
    """The most that the candidates from this place on can earn, in each knapsack with each amount of room."""
    for blend in range(sizes.shape[1]):
        size, before, after = (
            min(sizes[place, blend], knapsacks.shape[2]),
            knapsacks[place + 1, blend],
            knapsacks[place, blend],
        )
        for room in range(size):
            after[room] = before[room]
        for left in range(knapsacks.shape[2] - size):
            after[size + left] = max(before[size + left], worth + before[left])


@inlined
def _next_member(
    knapsacks: Array, sizes: Array, worths: Array, rooms: Array, depth: int, start: int, wanted: float
) -> int:
    """The first place from the start on whose candidate, with later ones, may earn more than is wanted; or -1."""
    for place in range(start, len(worths)):
        if sizes[place, 0] > rooms[depth, 0]:
            continue
        blend = 0
        while blend < sizes.shape[1]:
            left = rooms[depth, blend] - sizes[place, blend]
            if left < 0 or worths[place] + knapsacks[place + 1, blend, left] <= wanted:
                break
            rooms[depth + 1, blend] = left
            blend += 1
        if blend == sizes.shape[1]:
            return place
        if knapsacks[place + 1, blend, rooms[depth, blend]] <= wanted:
            break
    return -1


@inlined
def _most_of(knapsacks: Array, rooms: Array) -> float:
    most = math.inf
    for blend in range(len(rooms)):
        most = min(most, knapsacks[blend, rooms[blend]])
    return most


@inlined
def _may_join(t: Tables, members: Array, count: int, operators: int) -> bool:
    place = 0
    while place < count and t.pair_times[members[place], members[count]] <= operators:
        place += 1
    return place == count


@compiled
def lower_prices(
    shape: Array,
    t: Tables,
    prices: Array,
    operator_price: float,
    candidates: Array,
    sizes: Array,
    grid: int,
    leaders: int,
    operators: int,
    least_cost: float,
    most_steps: int,
    lowering: float,
    found: Array,
) -> bool:
    """For the loads with so many operators, which cost at least so much, and whose leader is among the first.
    Each knapsack holds `grid`.

    Notes in `found` each leader's best load, with its operators and cost last. Only this share of each cut is made.
    If it is all, a leader that needs more than the most steps loses all that the knapsacks allow, so that the prices
    are sure. Returns whether the steps were enough for every leader.
    """
    knapsacks = np.zeros((len(candidates) + 1, sizes.shape[1], grid + 1))
    worths, earlier = np.zeros(len(candidates)), np.zeros(t.ancestors.shape[1], np.uint64)
    places, members = np.zeros(MOST_MEMBERS + 1, np.int64), np.zeros(MOST_MEMBERS + 1, np.int64)
    earned, sums = np.zeros(MOST_MEMBERS + 2), np.zeros((MOST_MEMBERS + 2, t.amounts.shape[1]))
    rooms = np.full((MOST_MEMBERS + 2, sizes.shape[1]), grid)
    wanted, is_whole = least_cost - operator_price * operators + 1e-10 * least_cost, True
    for leader in range(len(candidates) - 1, -1, -1):
        worths[leader] = prices[candidates[leader]] + t.hopes[candidates[leader]]
        for blend in range(sizes.shape[1]):
            rooms[1, blend] = max(0, grid - sizes[leader, blend])
        depth, place, steps, cut = 0, leader if leader < leaders else -1, 0, 0.0
        while depth or place >= 0:
            if place < 0:
                depth -= 1
                place = places[depth]
            else:
                places[depth], members[depth], steps = place, candidates[place], steps + 1
                if steps > most_steps or depth == MOST_MEMBERS:
                    cut = (
                        max(cut, _most_of(knapsacks[leader + 1], rooms[1]) + worths[leader] - wanted)
                        if lowering == 1
                        else cut
                    )
                    is_whole = False
                    break
                if _may_join(t, members, depth, operators):
                    add_row(sums, depth + 1, depth, t.amounts, members[depth], 1.0)
                    need, may_have, equipment, excess = station(shape, t.kind_costs, sums, depth + 1)
                    if need <= operators and not excess:
                        depth += 1
                        earned[depth], paid = earned[depth - 1] + worths[place], max(1, math.ceil(need))
                        if earned[depth] - cut > wanted and paid <= may_have:
                            cost = paid * (shape.station_cost + equipment) + _position_cost(t, members, depth, earlier)
                            cut = _cut(t, prices, members, depth, paid, cost, operator_price, cut, found[leader])
            place = (
                _next_member(knapsacks, sizes, worths, rooms, depth, place + 1, wanted + cut - earned[depth])
                if depth
                else -1
            )
        prices[candidates[leader]] -= lowering * cut
        worths[leader] -= lowering * cut
        _extend(knapsacks, sizes, leader, worths[leader])
    return is_whole


@inlined
def _cut(
    t: Tables,
    prices: Array,
    members: Array,
    count: int,
    operators: int,
    cost: float,
    operator_price: float,
    cut: float,
    note: Array,
) -> float:
    """What must come off the leader's price, now that this load is known."""
    earned = operator_price * operators
    for place in range(count):
        earned, cost = earned + prices[members[place]], cost - t.gains[members[place]]
    if earned - cost <= cut:
        return cut
    for place in range(MOST_MEMBERS):
        note[place] = members[place] if place < count else len(prices)
    note[-2], note[-1] = operators, cost
    return float(earned - cost)
