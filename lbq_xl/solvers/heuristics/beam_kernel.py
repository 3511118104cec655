"""The inner loops of the priced beam, compiled by Numba: the best loads for the next station of each partial plan."""

import math
from typing import NamedTuple

import numpy as np

from lbq_xl.solvers.heuristics.tables import EARLIER, SAME, TEST, Tables
from lbq_xl.solvers.problem.compiled import Array, add_row, compiled, inlined, station

MOST_MEMBERS = 250

STEP = np.dtype(
    [("rank", np.float64), ("cost", np.float64), ("key", np.uint64), ("operators", np.int32), ("count", np.int32)]
)
"""A load: its reduced cost, its cost, the sum of its operations' random keys, and how many operations it has."""


class Graph(NamedTuple):
    """The operations that each needs, and those that need it, as runs between `starts`; and its price and key."""

    need_starts: Array
    needs: Array
    follower_starts: Array
    followers: Array
    prices: Array
    keys: Array


@inlined
def _has(bits: Array, number: int) -> bool:
    return bool(bits[number >> 6] >> np.uint64(number & 63) & np.uint64(1))


@inlined
def _flip(bits: Array, number: int) -> None:
    bits[number >> 6] ^= np.uint64(1) << np.uint64(number & 63)


@inlined
def _cost_beside(t: Tables, number: int, others: Array, side: int) -> float:
    """What the operation's links cost with these on that side of it; infinite if one is barred."""
    cost = 0.0
    for index in range(t.operations[number].links, t.operations[number].end):
        link = t.links[index]
        if _has(others, link.other):
            cost += math.inf if link.barred >> side & 1 else link.costs[side]
    return cost


@inlined
def _is_ready(g: Graph, number: int, done: Array, inside: Array) -> bool:
    index = g.need_starts[number]
    while index < g.need_starts[number + 1] and (_has(done, g.needs[index]) or _has(inside, g.needs[index])):
        index += 1
    return bool(index == g.need_starts[number + 1])


@inlined
def _shortlist(
    t: Tables, g: Graph, done: Array, ready: Array, most: int, listed: Array, costs: Array, keys: Array
) -> int:
    """Lists the ready operations that earn most for their time, the dearest first. Forgets tests that cannot pay."""
    count = 0
    for word in range(len(ready)):
        for number in range(word << 6, (word << 6) + 64 if ready[word] else 0):
            if _has(ready, number):
                op = t.operations[number]
                cost = op.cost + _cost_beside(t, number, done, EARLIER)
                if cost == math.inf or (op.kind == TEST and cost >= max(0.0, g.prices[number])):
                    _flip(ready, number)
                else:
                    count = _insert(
                        listed, costs, keys, count, most, number, cost, (g.prices[number] - cost) / (op.time + 1e-6)
                    )
    for place in range(count):
        _insert(listed, costs, keys, place, most, listed[place], costs[place], g.prices[listed[place]] - costs[place])
    return count


@inlined
def _insert(
    listed: Array, costs: Array, keys: Array, count: int, most: int, number: int, cost: float, key: float
) -> int:
    place = count
    while place and keys[place - 1] < key:
        listed[place], costs[place], keys[place] = listed[place - 1], costs[place - 1], keys[place - 1]
        place -= 1
    listed[place], costs[place], keys[place] = number, cost, key
    return min(count + 1, most)


@inlined
def _list_followers(
    t: Tables, g: Graph, number: int, done: Array, inside: Array, room: float, listed: Array, costs: Array, count: int
) -> int:
    for index in range(g.follower_starts[number], g.follower_starts[number + 1]):
        other = g.followers[index]
        if count < len(listed) and t.operations[other].time <= room and _is_ready(g, other, done, inside):
            cost = t.operations[other].cost + _cost_beside(t, other, done, EARLIER)
            if t.operations[other].kind != TEST or cost < max(0.0, g.prices[other]):
                listed[count], costs[count] = other, cost
                count += 1
    return count


@inlined
def _keep(steps: Array, members: Array, worst: int, listed: Array, places: Array, count: int, g: Graph) -> int:
    """Writes the load over the worst of those kept, and returns which is now the worst."""
    key = np.uint64(0)
    for place in range(count):
        members[worst, place] = listed[places[place]]
        key += g.keys[listed[places[place]]]
    steps[worst].key, steps[worst].count = key, count
    for other in range(len(steps)):
        worst = other if steps[other].rank > steps[worst].rank else worst
    return worst


@compiled
def best_loads(
    shape: Array,
    t: Tables,
    g: Graph,
    operator_price: float,
    most_listed: int,
    most_tries: int,
    done: Array,
    ready: Array,
    steps: Array,
    members: Array,
) -> None:
    """Fills a row of `steps` and `members` for each plan. The tries are shared among the loads' first operations."""
    deepest = members.shape[2]
    listed, costs, keys = (
        np.zeros(most_listed + 4 * deepest, np.int64),
        np.zeros(most_listed + 4 * deepest),
        np.zeros(most_listed + 1),
    )
    places, ends = np.zeros(deepest + 1, np.int64), np.zeros(deepest + 1, np.int64)
    paid, earned, sums = np.zeros(deepest + 1), np.zeros(deepest + 1), np.zeros((deepest + 1, t.amounts.shape[1]))
    inside = np.zeros(done.shape[1], np.uint64)
    for plan in range(len(done)):
        ends[0] = _shortlist(t, g, done[plan], ready[plan], most_listed, listed, costs, keys)
        depth, place, worst, tries = 0, 0, 0, 0
        while depth or place < ends[0]:
            if place == ends[depth] or depth == deepest or (depth and tries <= 0):
                depth -= 1
                _flip(inside, listed[places[depth]])
                place = places[depth] + 1
                continue
            number, room = listed[place], shape.most_operators + 1e-11 - sums[depth, 0]
            tries += 0 if depth else most_tries // (place + 2) // 3 + deepest
            place += 1
            if t.operations[number].time > room:
                continue
            tries -= 1
            add_row(sums, depth + 1, depth, t.amounts, number, 1.0)
            need, may_have, equipment, excess = station(shape, t.kind_costs, sums, depth + 1)
            if need > shape.most_operators or excess or (need > may_have and depth):
                continue
            cost = costs[place - 1] + (_cost_beside(t, number, inside, SAME) if depth else 0.0)
            if cost == math.inf:
                continue
            places[depth], depth = place - 1, depth + 1
            paid[depth], earned[depth] = paid[depth - 1] + cost, earned[depth - 1] + g.prices[number]
            _flip(inside, number)
            room -= t.operations[number].time
            ends[depth] = _list_followers(t, g, number, done[plan], inside, room, listed, costs, ends[depth - 1])
            operators = max(1, math.ceil(need))
            cost = operators * (shape.station_cost + equipment) + paid[depth]
            rank = cost - earned[depth] - operator_price * operators
            if rank < steps[plan, worst].rank and operators <= may_have:
                steps[plan, worst].rank, steps[plan, worst].cost, steps[plan, worst].operators = rank, cost, operators
                worst = _keep(steps[plan], members[plan], worst, listed, places, depth, g)


@compiled
def place_loads(g: Graph, done: Array, ready: Array, steps: Array, members: Array) -> None:
    """Adds one load to each plan."""
    for plan in range(len(done)):
        for place in range(steps[plan].count):
            number = members[plan, place]
            _flip(done[plan], number)
            _flip(ready[plan], number)
            for index in range(g.follower_starts[number], g.follower_starts[number + 1]):
                if _is_ready(g, g.followers[index], done[plan], done[plan]):
                    _flip(ready[plan], g.followers[index])
