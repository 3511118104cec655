"""The inner loop of the annealing, compiled by Numba. It judges a change by estimates, and proves nothing.

Stations stand in *slots*, with empty slots between them so that one can open anywhere. Slot 0 holds what is not
chosen. Rules may be broken at a price. Idle time earns a reward that grows with its square, so that it gathers
until a whole station can close.
"""

import math

import numpy as np

from lbq_xl.solvers.heuristics.tables import EARLIER, LATER, OPTION, SAME, TEST, Tables
from lbq_xl.solvers.problem.compiled import Array, add_row, compiled, inlined, station

SLOT = np.dtype(
    [
        *((name, np.int32) for name in ("head", "count", "number", "faults", "operators")),
        *((name, np.float64) for name in ("time", "energy", "cost", "overload_price")),
    ],
    align=True,
)
"""Its operations make a ring from `head`. `energy` is its cost with the rewards and prices of the moment."""

SETTINGS = np.dtype(
    [
        *((name, np.int64) for name in ("most_stations", "most_operators", "most_moves", "is_numbered", "paid_slots")),
        *((name, np.float64) for name in ("most_time", "move_cost", "risk_to_cover")),
        *((name, np.float64) for name in ("temperature", "station_price", "reward", "fault_price", "move_price")),
        *((name, np.float64) for name in ("risk_price", "cost", "risk", "best_cost")),
        *((name, np.int64) for name in ("stations", "operators", "moves", "faults")),
        ("seed", np.uint64),
    ]
)
"""The line's caps, the prices of the moment, and the totals of the layout. A paid slot costs even when empty."""

_CHANGE = np.dtype([(name, np.int32) for name in ("operation", "source", "target")])
_MOST_CHANGES = 24
SPARE_SLOTS = 2 * _MOST_CHANGES
_TRIES = 6
_SLOPE = 0.3  # the share of the reward that the first idle moment earns


@inlined
def _random(s: Array, count: int) -> int:
    """A whole number below the count, by a linear congruence: Numba's own generator costs more than a change."""
    s.seed = s.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(s.seed >> np.uint64(33)) * count >> 31)


@inlined
def _judge(shape: Array, s: Array, sums: Array, row: int, kind_costs: Array, slot: int, out: Array) -> None:
    """Fills in what a station with this row of sums costs, and what it breaks."""
    is_paid = slot <= s.paid_slots
    if not out.count:
        out.energy, out.cost = is_paid * s.station_price, is_paid * shape.station_cost
        out.faults, out.operators = 0, is_paid
        return
    need, may_have, equipment, excess = station(shape, kind_costs, sums, row)
    operators = max(1, min(may_have, math.ceil(need)))
    idle, price = operators - need, s.station_price + equipment
    if idle < 0:
        energy = operators * price - idle * out.overload_price
    else:
        energy = operators * price - (operators > is_paid) * s.reward * idle * (_SLOPE + (1 - _SLOPE) * idle)
        if operators > 1:
            energy = min(energy, (operators - 1) * price + (1 - idle) * out.overload_price)
    out.energy, out.cost = energy + excess / 2 * out.overload_price, operators * (shape.station_cost + equipment)
    out.faults, out.operators = idle < 0 or excess > 0, operators


@inlined
def _window(ops: Array, links: Array, number: int, slot_count: int) -> tuple[int, int]:
    """The slots that the tasks around it leave open to an operation. Tests can give way."""
    low, high = 1, slot_count - 1
    for place in range(ops[number].links, ops[number].end):
        barred, other = links[place].barred, ops[links[place].other]
        if barred and other.slot and other.kind != TEST and barred != 7:
            if barred >> LATER & 1:
                low = max(low, other.slot + (barred >> SAME & 1))
            if barred >> EARLIER & 1:
                high = min(high, other.slot - (barred >> SAME & 1))
    return (low, high) if low <= high else (max(1, high), min(low, slot_count - 1))


@inlined
def _near(s: Array, slot: int, low: int, high: int) -> int:
    reach = 2 << _random(s, 4) ** 2
    slot = min(max(slot, low), high)
    low, high = max(low, slot - reach), min(high, slot + reach)
    return low + _random(s, high - low + 1)


@inlined
def _note(changes: Array, count: int, ops: Array, number: int, target: int) -> int:
    changes[count].operation, changes[count].source, changes[count].target = number, ops[number].slot, target
    return count + 1


@inlined
def _other_option(s: Array, ops: Array, links: Array, slots: Array, changes: Array, number: int) -> int:
    """Takes the option that this operation belongs to, near where its rival stands."""
    count, slot, other = 0, 1, ops[number].choice
    while other < len(ops) and ops[other].choice == ops[number].choice:
        if ops[other].slot and count < _MOST_CHANGES:
            slot, count = ops[other].slot, _note(changes, count, ops, other, 0)
        other += 1
    other = ops[number].option
    while other < len(ops) and ops[other].option == ops[number].option and count < _MOST_CHANGES:
        low, high = _window(ops, links, other, len(slots))
        slot = _near(s, slot, low, high) if _random(s, 2) else min(max(slot, low), high)
        count, other = _note(changes, count, ops, other, slot), other + 1
    return count if count < _MOST_CHANGES else 0


@inlined
def _whole_station(ops: Array, slots: Array, changes: Array, number: int, target: int) -> int:
    count = 0
    for _ in range(slots[ops[number].slot].count if slots[ops[number].slot].count < _MOST_CHANGES else 0):
        count, number = _note(changes, count, ops, number, target), ops[number].next
    return count


@inlined
def _exchange(s: Array, ops: Array, slots: Array, changes: Array, number: int, target: int, allowance: float) -> int:
    """Sends it, perhaps with a neighbour, to the target, from which up to two come back or drop out."""
    source, there = ops[number].slot, slots[target]
    pattern = _random(s, 16)
    count, sent, returned, dropped = _note(changes, 0, ops, number, target), ops[number].time, 0.0, 0.0
    if pattern & 3 == 0 and source and ops[number].next != number:
        count, sent = _note(changes, count, ops, ops[number].next, target), sent + ops[ops[number].next].time
    for _ in range(min(there.count, (pattern > 3) + (pattern > 11))):
        there.head = other = ops[there.head].next
        if ops[other].kind == TEST and (not source or not _random(s, 3)):
            count, dropped = _note(changes, count, ops, other, 0), dropped + ops[other].time
        elif source:
            count, returned = _note(changes, count, ops, other, source), returned + ops[other].time
    here = slots[source]
    over = max(0.0, there.time + sent - returned - dropped - s.most_time) * there.overload_price
    over += max(0.0, here.time - sent + returned - s.most_time) * here.overload_price if source else 0.0
    relief = max(0.0, there.time - s.most_time) * there.overload_price
    relief += max(0.0, here.time - s.most_time) * here.overload_price if source else 0.0
    return count if over - relief <= allowance or ops[number].current == target else 0


@inlined
def _propose(s: Array, ops: Array, links: Array, slots: Array, changes: Array, allowance: float) -> int:
    """Lists a random change, and returns how many operations it moves."""
    number = _random(s, len(ops))
    op = ops[number]
    if op.kind == OPTION and not op.slot:
        return _other_option(s, ops, links, slots, changes, number)
    if op.kind == TEST and op.slot and not _random(s, 8):
        return _note(changes, 0, ops, number, 0)
    low, high = _window(ops, links, number, len(slots))
    for _ in range(_TRIES):
        goes_back = 0 < op.current < len(slots) and op.current != op.slot and not _random(s, 4)
        target = op.current if goes_back else _near(s, op.slot, low, high)
        if target == op.slot:
            continue
        if not slots[target].count and not s.is_numbered:
            chance = _random(s, 16)
            if chance > 1:
                continue
            if chance and op.slot:
                return _whole_station(ops, slots, changes, number, target)
        count = _exchange(s, ops, slots, changes, number, target, allowance)
        if count:
            return count
    return 0


@inlined
def _is_changed(changes: Array, count: int, number: int) -> bool:
    for place in range(count):  # noqa: SIM110, as Numba has no `any`
        if changes[place].operation == number:
            return True
    return False


@inlined
def _relink(ops: Array, links: Array, changes: Array, count: int, may_drop: bool) -> tuple[int, float, int]:
    """Gives the operations their new slots, dropping tests in their way. Returns the new count, cost and faults."""
    place, cost, faults = 0, 0.0, 0
    while place < count:
        op, source, target = ops[changes[place].operation], changes[place].source, changes[place].target
        for index in range(op.links, op.end):
            link = links[index]
            slot = ops[link.other].slot
            if slot:
                if source:
                    side = (slot >= source) + (slot > source)
                    cost, faults = cost - link.costs[side], faults - (link.barred >> side & 1)
                if target:
                    side = (slot >= target) + (slot > target)
                    is_barred = link.barred >> side & 1
                    cost, faults = cost + link.costs[side], faults + is_barred
                    is_in_the_way = is_barred and may_drop and ops[link.other].kind == TEST and count < _MOST_CHANGES
                    if is_in_the_way and not _is_changed(changes, count, link.other):
                        count = _note(changes, count, ops, link.other, 0)
        op.slot = target
        place += 1
    return count, cost, faults


@inlined
def _own_terms(ops: Array, slots: Array, changes: Array, count: int) -> tuple[float, float, int, int]:
    """What the changes add to the cost, the risk covered, the moves, and the distance from the Stations rule."""
    cost, risk, moves, faults = 0.0, 0.0, 0, 0
    for place in range(2 * count):
        change = changes[place >> 1]
        op, slot, sign = ops[change.operation], change.target if place & 1 else change.source, 2 * (place & 1) - 1
        if slot:
            number = slots[slot].number
            cost, risk = cost + sign * op.cost, risk + sign * op.risk
            moves += sign * (op.moves - op.staying * (number == op.current))
            faults += sign * max(0, op.first - number, number - op.last)
    return cost, risk, moves, faults


@inlined
def _restaff(ops: Array, amounts: Array, slots: Array, sums: Array, changes: Array, count: int, touched: Array) -> int:
    """Works out each touched slot anew, in the spare rows at the end of `slots` and `sums`. Returns how many."""
    spare, used = len(slots) - len(touched), 0
    for place in range(2 * count):
        change = changes[place >> 1]
        slot, sign = change.target if place & 1 else change.source, 2 * (place & 1) - 1
        if slot:
            row = 0
            while row < used and touched[row] != slot:
                row += 1
            is_known = row < used
            if not is_known:
                touched[row], used, slots[spare + row] = slot, used + 1, slots[slot]
            add_row(sums, spare + row, spare + row if is_known else slot, amounts, change.operation, float(sign))
            slots[spare + row].count += sign
    return used


@inlined
def _rering(ops: Array, slots: Array, changes: Array, count: int) -> None:
    for place in range(count):
        number, source, target = changes[place].operation, changes[place].source, changes[place].target
        op = ops[number]
        if source:
            ops[op.previous].next, ops[op.next].previous = op.next, op.previous
            slots[source].head = op.next if op.next != number else -1
        if target:
            head = slots[target].head if slots[target].head >= 0 else number
            op.next = op.previous = slots[target].head = number
            op.next, op.previous = head, ops[head].previous
            ops[op.previous].next = ops[head].previous = number


@compiled
def anneal(shape: Array, s: Array, t: Tables, slots: Array, sums: Array, start: Array, steps: int) -> None:
    """Places the operations in their starting slots, then tries so many changes, keeping the best valid layout."""
    ops, links, amounts, kind_costs = t
    changes, touched = np.zeros(_MOST_CHANGES, _CHANGE), np.zeros(SPARE_SLOTS, np.int32)
    spare = len(slots) - SPARE_SLOTS
    real_slots = slots[:spare]
    for step in range(-len(ops), steps):
        if step < 0:
            allowance, count = math.inf, _note(changes, 0, ops, step + len(ops), start[step + len(ops)])
        else:
            allowance = -s.temperature * math.log((1 + _random(s, 1 << 30)) / (1 << 30))
            count = _propose(s, ops, links, real_slots, changes, allowance + s.station_price / 8)
            if not count:
                continue
        count, link_cost, link_faults = _relink(ops, links, changes, count, step >= 0)
        cost, risk, moves, faults = _own_terms(ops, slots, changes, count)
        cost, faults = cost + link_cost + s.move_cost * moves, faults + link_faults
        energy = cost + s.fault_price * faults
        energy += s.move_price * (max(0, s.moves + moves - s.most_moves) - max(0, s.moves - s.most_moves))
        energy += s.risk_price * (max(0, s.risk_to_cover - s.risk - risk) - max(0, s.risk_to_cover - s.risk))
        used = _restaff(ops, amounts, slots, sums, changes, count, touched) if faults <= 0 or energy <= allowance else 0
        for row in range(used):
            _judge(shape, s, sums, spare + row, kind_costs, touched[row], slots[spare + row])
            energy += slots[spare + row].energy - slots[touched[row]].energy
        if energy > allowance:
            for place in range(count):
                ops[changes[place].operation].slot = changes[place].source
            continue
        s.cost, s.risk, s.moves, s.faults = s.cost + cost, s.risk + risk, s.moves + moves, s.faults + faults
        for row in range(used):
            _keep(s, slots, sums, spare + row, touched[row])
        _rering(ops, slots, changes, count)
        if step >= -1 and not s.faults and s.cost < s.best_cost and _keeps_caps(s):
            s.best_cost = s.cost - 1e-9 * abs(s.cost)
            for op in ops:
                op.best_slot = op.slot


@inlined
def _keep(s: Array, slots: Array, sums: Array, row: int, slot: int) -> None:
    new, old = slots[row], slots[slot]
    s.cost, s.faults = s.cost + new.cost - old.cost, s.faults + new.faults - old.faults
    s.stations += (new.operators > 0) - (old.operators > 0)
    s.operators += new.operators - old.operators
    new.time = sums[row, 0]
    slots[slot] = new
    for column in range(sums.shape[1]):
        sums[slot, column] = sums[row, column]


@inlined
def _keeps_caps(s: Array) -> bool:
    has_room = s.stations <= s.most_stations and s.operators <= s.most_operators
    return bool(has_room and s.moves <= s.most_moves and s.risk >= s.risk_to_cover)
