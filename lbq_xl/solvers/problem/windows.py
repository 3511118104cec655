"""Improves a long line a few consecutive stations at a time, with the rest held fixed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lbq_xl.solvers.problem.bits import mask
from lbq_xl.solvers.problem.instance import NO_LIMIT, Instance, Layout, Operation

_MOST_OLD_OPTIONS = 6


@dataclass(frozen=True)
class Window:
    """Stations `first` to `last` of a layout as an instance of their own. `numbers` name its parts in the whole."""

    instance: Instance
    numbers: tuple[int, ...]
    whole: Layout
    first: int
    last: int

    @property
    def layout(self) -> Layout:
        return tuple(self.whole[number] and self.whole[number] - self.first + 1 for number in self.numbers)

    def spliced(self, layout: Layout) -> Layout:
        """The whole layout with these stations in place of the window's. Later ones close up or make way."""
        shift = max(self.instance.min_stations, *layout) - (self.last - self.first + 1)
        whole = [station + shift if station > self.last else station for station in self.whole]
        for number, station in zip(self.numbers, layout, strict=True):
            whole[number] = station and station + self.first - 1
        return tuple(whole)


def cut(instance: Instance, layout: Layout, first: int, last: int) -> Window | None:
    """The window of these stations, or None if no job stands there."""
    count = len(instance.jobs)
    jobs = [number for number in range(count) if first <= layout[number] <= last]
    if not jobs:
        return None
    outside = [number for number, station in enumerate(layout) if station and not first <= station <= last]
    options = _options(instance, layout, first, mask(jobs), outside)
    numbers = (*jobs, *options)
    new_number = {old: new for new, old in enumerate(numbers)}

    def inside(number: int) -> Operation:
        op = instance.operations[number]
        return replace(
            op.renumbered(new_number),
            first=max(1, op.first - first + 1),
            last=op.last - first + 1,
            current_stations=tuple(current - first + 1 for current in op.current_stations if current >= first),
            gain=options.get(number, 0.0),
        )

    fewest, most = _shifts(instance, layout, last)
    length = last - first + 1
    moves_spent = sum(instance.operations[number].moves(layout[number]) for number in outside)
    moves_spent += sum(current < first for number in jobs for current in instance.jobs[number].current_stations)
    covered = math.fsum(instance.operations[number].risk for number in outside)
    part = replace(
        instance,
        jobs=tuple(map(inside, jobs)),
        options=tuple(map(inside, options)),
        base_cost=0.0,
        min_stations=max(1, length + fewest),
        max_stations=length + most,
        max_moves=None if instance.max_moves is None else instance.max_moves - moves_spent,
        risk_to_cover=max(0.0, instance.risk_to_cover - covered),
    )
    return Window(part, numbers, layout, first, last)


def _options(instance: Instance, layout: Layout, first: int, jobs: int, outside: Sequence[int]) -> dict[int, float]:
    """The options that could run in the window, each with its gain there."""
    taken = 0
    for number in outside:
        taken |= instance.operations[number].checks
    fixed = mask(outside)
    earlier = mask(number for number in outside if layout[number] < first)
    near, old = {}, {}
    for number, option in instance.numbered_options:
        if option.checks & taken or option.after & ~(earlier | jobs) or option.hiders & earlier:
            continue
        if option.together & fixed or option.last < first:
            continue
        gain = option.gain - sum(cost for job, cost in option.position.items() if earlier >> job & 1)
        if layout[number] or (option.after & jobs and (gain > 0 or instance.risk_to_cover)):
            near[number] = gain
        elif gain > 0:
            old[number] = gain
    # A test of work long done may still fill a gap, but on a long line there are too many to offer them all.
    best_old = sorted(old, key=lambda number: instance.operations[number].time / old[number])[:_MOST_OLD_OPTIONS]
    return near | {number: old[number] for number in best_old}


def _shifts(instance: Instance, layout: Layout, last: int) -> tuple[int, int]:
    """By how many stations, at least and at most, everything after the window may shift."""
    later = [(op, station) for op, station in zip(instance.operations, layout, strict=True) if station > last]
    if any(op.current_stations for op, _ in later):
        return 0, 0
    fewest = max((op.first - station for op, station in later), default=-NO_LIMIT)
    most = min((op.last - station for op, station in later), default=NO_LIMIT)
    return fewest, max(0, min(most, instance.max_stations - max(layout)))
