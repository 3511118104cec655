"""A layout in a moment, on any line: each operation goes to the first station that has room for it."""

from collections.abc import Collection

import numpy as np

from lbq_xl.line.precedence import workable_order
from lbq_xl.solvers.problem.bits import members
from lbq_xl.solvers.problem.instance import Instance, Layout

_STATIONS_TRIED = 40  # counted back from the last


def first_fit(instance: Instance, optionals: Collection[int]) -> Layout:
    """The jobs and these optionals. It heeds links and capacity, but no cap on the whole line."""
    operations, demands = instance.operations, instance.demands
    links = {number: _before(instance, number) for number in [*range(len(instance.jobs)), *sorted(optionals)]}
    order = list(map(int, workable_order({str(number): list(map(str, before)) for number, before in links.items()})))
    layout, last = [0] * len(operations), 0
    sums = np.zeros((instance.last_named_station + len(operations) + 2, demands.amounts.shape[1]))
    for number in dict.fromkeys([*order, *links]):
        op = operations[number]
        partners = (layout[other] for other in members(op.together))
        first = max(op.first, last - _STATIONS_TRIED, *partners, *(layout[other] for other in links[number]))
        before = sums[first : max(first, last + 1) + 1]
        after = before + demands.amounts[number]
        operators = demands.operators(after)
        fits = demands.can_grow(after, operators) & (operators <= demands.may_have(after))
        fits &= operators <= np.maximum(demands.operators(before), operators[-1])  # no more than it needs alone
        barred = {layout[other] for other in members(op.apart)}
        stations = (first + place for place in np.flatnonzero(fits).tolist())
        layout[number] = station = next((s for s in stations if s not in barred), max(first, last + 1))
        sums[station] += demands.amounts[number]
        last = max(last, station)
    return tuple(layout)


def todays_layout(instance: Instance) -> Layout | None:
    """Today's line, valid or not, with each task that it lacks at the station of the last that it follows."""
    if not (today := instance.line.current_plan):
        return None
    layout, shortest = list(instance.layout(today)), shortest_options(instance)
    wanted = [*range(len(instance.jobs))]
    for options in instance.choices:
        in_use = [option for option in options if any(layout[number] for number in option)]
        wanted += (in_use or [option for option in options if option[0] in shortest])[0]
    for number in wanted:
        layout[number] = layout[number] or max([1, *(layout[other] for other in _before(instance, number))])
    return tuple(layout)


def shortest_options(instance: Instance) -> list[int]:
    """The operations of the quickest option of each choice, of those that fit a station."""
    demands = instance.demands
    fits = demands.can_grow(demands.amounts, demands.operators(demands.amounts))

    def burden(option: tuple[int, ...]) -> tuple[bool, int]:
        return not fits[list(option)].all(), sum(instance.operations[number].time for number in option)

    return [number for options in instance.choices for number in min(options, key=burden)]


def _before(instance: Instance, number: int) -> list[int]:
    op = instance.operations[number]
    return list(members(op.after | op.after_if_done))
