"""The inner loops of the priced beam, compiled by Numba: the best loads for the next station of each partial plan."""

import math
from typing import NamedTuple

import numpy as np

from lbq_xl.solvers.heuristics.tables import EARLIER, SAME, TEST, Tables
from lbq_xl.solvers.problem.compiled import HAIR, Array, add_row, compiled, inlined, station

MOST_MEMBERS = 250
_SHUNNING = 6  # a test that earns little comes late in the list, or the tries would all be spent on loads with it

STEP = np.dtype(
    [("rank", np.float64), ("cost", np.float64), ("key", np.uint64), ("operators", np.int32), ("count", np.int32)]
)
"""A load: its reduced cost, its cost, the sum of its operations' random keys, and how many operations it has."""

_CANDIDATE = np.dtype([("number", np.int64), ("cost", np.float64), ("key", np.float64)])


class Effort(NamedTuple):
    """After each plan, so many loads are tried, of so many ready operations and the best filler of so many sizes."""

    tries: int
    listed: int
    sizes: int


class Graph(NamedTuple):
    """The operations that each needs, and those that need it, as runs between `starts`; and its price and key."""

    need_starts: Array
    needs: Array
    follower_starts: Array
    followers: Array
    prices: Array
    keys: Array
    time_price: float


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
def _loss(t: Tables, g: Graph, number: int, cost: float) -> float:
    """How much less a test earns than a task would in its time."""
    op = t.operations[number]
    return float(max(0.0, g.time_price * op.time + cost - g.prices[number])) if op.kind == TEST else 0.0


@inlined
def _shortlist(t: Tables, g: Graph, done: Array, ready: Array, most: int, listed: Array, fillers: Array) -> int:
    """Lists the ready operations that earn most for their time, the dearest first. Forgets tests that cannot pay.

    Of the others, `fillers` gets the one that earns most in each amount of time.
    """
    count = 0
    for size in range(len(fillers)):
        fillers[size].key = 0.0
    for word in range(len(ready)):
        for number in range(word << 6, (word << 6) + 64 if ready[word] else 0):
            if not _has(ready, number):
                continue
            op = t.operations[number]
            cost = op.cost + _cost_beside(t, number, done, EARLIER)
            if cost == math.inf or (op.kind == TEST and cost >= max(0.0, g.prices[number])):
                _flip(ready, number)
                continue
            _insert(listed, count, number, cost, (g.prices[number] - cost) / (op.time + 1e-6))
            if count == most:
                _note_filler(t, g, fillers, listed[most].number, listed[most].cost)
            count = min(count + 1, most)
    for size in range(1, len(fillers)):
        if fillers[size].key < fillers[size - 1].key:
            fillers[size] = fillers[size - 1]
    for place in range(count):
        number, cost = listed[place].number, listed[place].cost
        _insert(listed, place, number, cost, g.prices[number] - cost - _SHUNNING * _loss(t, g, number, cost))
    return count


@inlined
def _insert(listed: Array, place: int, number: int, cost: float, key: float) -> None:
    while place and listed[place - 1].key < key:
        listed[place] = listed[place - 1]
        place -= 1
    listed[place].number, listed[place].cost, listed[place].key = number, cost, key


@inlined
def _note_filler(t: Tables, g: Graph, fillers: Array, number: int, cost: float) -> None:
    size = math.ceil(t.operations[number].time * (len(fillers) - 1) - 1e-9)
    if size < len(fillers) and g.prices[number] - cost > fillers[size].key:
        fillers[size].number, fillers[size].cost, fillers[size].key = number, cost, g.prices[number] - cost


@inlined
def _list_followers(
    t: Tables, g: Graph, number: int, done: Array, inside: Array, room: float, listed: Array, count: int
) -> int:
    for index in range(g.follower_starts[number], g.follower_starts[number + 1]):
        other = g.followers[index]
        if count < len(listed) and t.operations[other].time <= room and _is_ready(g, other, done, inside):
            cost = t.operations[other].cost + _cost_beside(t, other, done, EARLIER)
            if t.operations[other].kind != TEST or cost < max(0.0, g.prices[other]):
                listed[count].number, listed[count].cost = other, cost
                count += 1
    return count


@inlined
def _keep(g: Graph, steps: Array, members: Array, worst: int, listed: Array, places: Array, count: int) -> int:
    """Writes the load over the worst of those kept, and returns which is now the worst."""
    key = np.uint64(0)
    for place in range(count):
        members[worst, place] = listed[places[place]].number
        key += g.keys[listed[places[place]].number]
    steps[worst].key, steps[worst].count = key, count
    for other in range(len(steps)):
        worst = other if steps[other].rank > steps[worst].rank else worst
    return worst


@compiled
def best_loads(
    shape: Array, t: Tables, g: Graph, effort: Effort, done: Array, ready: Array, steps: Array, members: Array
) -> None:
    """Fills a row of `steps` and `members` for each plan. The tries are shared among the loads' first operations."""
    deepest = members.shape[2]
    listed, fillers = np.zeros(effort.listed + 4 * deepest, _CANDIDATE), np.zeros(effort.sizes + 1, _CANDIDATE)
    places, ends = np.zeros(deepest + 1, np.int64), np.zeros(deepest + 1, np.int64)
    paid, earned, sums = np.zeros(deepest + 1), np.zeros(deepest + 1), np.zeros((deepest + 1, t.amounts.shape[1]))
    inside = np.zeros(done.shape[1], np.uint64)
    for plan in range(len(done)):
        ends[0] = _shortlist(t, g, done[plan], ready[plan], effort.listed, listed, fillers)
        depth, place, worst, tries = 0, 0, 0, 0
        while depth or place < ends[0]:
            if place == ends[depth] or depth == deepest or (depth and tries <= 0):
                depth -= 1
                _flip(inside, listed[places[depth]].number)
                place = places[depth] + 1
                continue
            number, room = listed[place].number, shape.most_operators + HAIR - sums[depth, 0]
            tries += 0 if depth else effort.tries // (place + 2) // 3 + deepest
            place += 1
            if t.operations[number].time > room or _has(inside, number):
                continue
            tries -= 1
            add_row(sums, depth + 1, depth, t.amounts, number, 1.0)
            need, may_have, equipment, excess = station(shape, t.kind_costs, sums, depth + 1)
            if need > may_have or excess:
                continue
            cost = listed[place - 1].cost + (_cost_beside(t, number, inside, SAME) if depth else 0.0)
            if cost == math.inf:
                continue
            places[depth], depth, operators = place - 1, depth + 1, max(1, math.ceil(need))
            paid[depth], earned[depth] = paid[depth - 1] + cost, earned[depth - 1] + g.prices[number]
            _flip(inside, number)
            room, filler = room - t.operations[number].time, fillers[int(min(1.0, operators - need) * effort.sizes)]
            ends[depth] = _list_followers(t, g, number, done[plan], inside, room, listed, ends[depth - 1])
            if filler.key and ends[depth] < len(listed):
                listed[ends[depth]] = filler
                ends[depth] += 1
            cost = operators * (shape.station_cost + equipment) + paid[depth]
            rank = cost - earned[depth] - (shape.station_cost - g.time_price) * operators
            if rank < steps[plan, worst].rank:
                steps[plan, worst].rank, steps[plan, worst].cost, steps[plan, worst].operators = rank, cost, operators
                worst = _keep(g, steps[plan], members[plan], worst, listed, places, depth)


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
