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


class Class(NamedTuple):
    """The loads of these candidates that have so many operators, cost at least so much, and are led by one of the
    first so many. `sizes` has a column for each knapsack, which holds `grid`."""

    candidates: Array
    leaders: int
    operators: int
    least_cost: float
    sizes: Array
    grid: int


class Round(NamedTuple):
    """Past the free steps, each step of a leader's search raises by `haste` what a load must earn to be looked for.
    A sure round takes that much off the leader's price too."""

    operator_price: float
    free_steps: int
    haste: float
    is_sure: bool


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


@inlined
def _excess(t: Tables, prices: Array, members: Array, count: int, cost: float) -> tuple[float, float]:
    """What the load's operations earn past its cost, and that cost less their gains."""
    earned = 0.0
    for place in range(count):
        earned, cost = earned + prices[members[place]], cost - t.gains[members[place]]
    return earned - cost, cost


@inlined
def _note(row: Array, members: Array, count: int, padding: int, operators: int, cost: float) -> None:
    for place in range(MOST_MEMBERS):
        row[place] = members[place] if place < count else padding
    row[MOST_MEMBERS], row[MOST_MEMBERS + 1] = operators, cost


@compiled
def lower_prices(shape: Array, t: Tables, c: Class, r: Round, prices: Array, found: Array) -> bool:
    """Notes in `found` each leader's best load, with its operators and cost last. Says whether no search was rushed."""
    count, blends = c.sizes.shape
    knapsacks, rooms = np.zeros((count + 1, blends, c.grid + 1)), np.full((MOST_MEMBERS + 2, blends), c.grid)
    worths, earlier = np.zeros(count), np.zeros(t.ancestors.shape[1], np.uint64)
    places, members = np.zeros(MOST_MEMBERS + 1, np.int64), np.zeros(MOST_MEMBERS + 1, np.int64)
    earned, sums = np.zeros(MOST_MEMBERS + 2), np.zeros((MOST_MEMBERS + 2, t.amounts.shape[1]))
    wanted, is_exact = c.least_cost * (1 + 1e-10) - r.operator_price * c.operators, True
    for leader in range(count - 1, -1, -1):
        worths[leader] = prices[c.candidates[leader]] + t.hopes[c.candidates[leader]]
        for blend in range(blends):
            rooms[1, blend] = max(0, c.grid - c.sizes[leader, blend])
        depth, place, cut, haste = 0, leader if leader < c.leaders else -1, 0.0, -r.free_steps * r.haste
        while depth or place >= 0:
            if place < 0:
                depth -= 1
                place = places[depth]
            elif depth == MOST_MEMBERS:
                haste = max(haste, _most_of(knapsacks[leader + 1], rooms[1]) + worths[leader] - wanted)
                break
            else:
                places[depth], members[depth], haste = place, c.candidates[place], haste + r.haste
                if _may_join(t, members, depth, c.operators):
                    add_row(sums, depth + 1, depth, t.amounts, members[depth], 1.0)
                    need, may_have, equipment, excess = station(shape, t.kind_costs, sums, depth + 1)
                    if need <= c.operators and not excess:
                        depth += 1
                        earned[depth], paid = earned[depth - 1] + worths[place], max(1, math.ceil(need))
                        if earned[depth] - cut > wanted and paid <= may_have:
                            cost = paid * (shape.station_cost + equipment) + _position_cost(t, members, depth, earlier)
                            excess, cost = _excess(t, prices, members, depth, cost)
                            if excess + r.operator_price * paid > cut:
                                cut = excess + r.operator_price * paid
                                _note(found[leader], members, depth, len(prices), paid, cost)
            lacking = wanted + max(cut, haste) - earned[depth]
            place = _next_member(knapsacks, c.sizes, worths, rooms, depth, place + 1, lacking) if depth else -1
        is_exact &= haste <= cut
        # A quick round lowers them a little too, so that the next class finds other loads, and sooner.
        cut = max(cut, haste) if r.is_sure else max(0.5 * cut, 0.3 * haste)
        prices[c.candidates[leader]] -= cut
        worths[leader] -= cut
        _extend(knapsacks, c.sizes, leader, worths[leader])
    return is_exact
