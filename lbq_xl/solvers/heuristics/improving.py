"""Improves the plan of a long line by sweeping windows along it, ever wider and each time cut differently.

A window is paid for the idle time that it hands on in its last station. So a sweep gathers the slack of many
stations until a whole one can go, which no single window could see.
"""

import math
import random
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count

from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Instance, Layout
from lbq_xl.solvers.problem.windows import Window, cut
from lbq_xl.solvers.runtime.state import SolveState
from lbq_xl.solvers.search.programme import Programme

BY_WINDOWS = "re-solving windows of stations"

_JOBS_PER_WINDOW = (20, 30, 40, 60)
_CREDITS = (0.9, 0.97, 0.8)  # shares of what a station charges for the same time
_MOST_DOUBLINGS = 7  # of the beam width
_SECONDS_BETWEEN_OFFERS = 0.5


@dataclass(frozen=True)
class _Sweep:
    stations: int
    offset: int
    width: int
    credit: float


@covering(COMPILED)
def improve(state: SolveState, seed: int) -> Iterator[None]:
    chance = random.Random(seed)
    layouts: dict[bool, Layout] = {}
    seconds_per_width = 0.0
    while not state.incumbent:  # another process is looking for one
        time.sleep(0.02)
        yield
    for turn in count():
        for case in state.open_cases():
            instance, is_leading = (
                case.instance,
                state.incumbent and state.incumbent.plan.final_test == case.instance.final_test,
            )
            if turn > 1 and turn % 4 and not is_leading:
                continue
            layout = _start(state, case, layouts.get(instance.final_test), turn)
            if layout is None:
                continue
            width = round(16 * 2 ** min(turn / 2, _MOST_DOUBLINGS))
            while width > 16 and width * seconds_per_width > state.seconds_left / 2:
                width //= 2
            jobs = _JOBS_PER_WINDOW[turn] if turn < 3 else chance.choice(_JOBS_PER_WINDOW)
            stations = max(3, round(jobs * max(layout) / len(instance.jobs)))
            credit = 0.0 if turn % 5 == 4 else chance.choice(_CREDITS)
            began = time.monotonic()
            sweep = _Sweep(stations, chance.randrange(stations), width, credit)
            layouts[instance.final_test] = yield from _swept(state, instance, layout, sweep)
            seconds_per_width = (time.monotonic() - began) / width
        yield


def _start(state: SolveState, case: Selection, own: Layout | None, turn: int) -> Layout | None:
    """Where the last sweep ended, though it may be a little dearer than the best: that keeps the search moving."""
    instance = case.instance
    # With the other choice of final test, the best plan is still valid, unless it then ships too many defects.
    is_valid = state.incumbent and (
        state.incumbent.plan.final_test == instance.final_test or not instance.risk_to_cover
    )
    best = instance.layout(state.incumbent.plan) if state.incumbent and is_valid else None
    if own is None and (turn == 0 or best is None):
        own = Programme(case).search(2 * 4 ** min(turn, 6), math.inf, state.seconds_left / 5).layout
    leeway = 0.3 * instance.station_cost if turn % 5 != 4 else 0.0
    return best if own is None or (best and instance.cost(best) + leeway < instance.cost(own)) else own


def _swept(state: SolveState, instance: Instance, layout: Layout, sweep: _Sweep) -> Generator[None, None, Layout]:
    first, next_offer = 1 - sweep.offset // 2, 0.0
    while True:
        last = min(first + sweep.stations - 1, max(layout))
        is_last = last == max(layout)
        if window := cut(instance, layout, max(1, first), last):
            layout = _resolved(window, sweep.width, 0.0 if is_last else sweep.credit, state.seconds_left)
        if is_last or time.monotonic() > next_offer:
            if instance.cost(layout) < state.cutoff:
                state.offer(instance.plan(layout), BY_WINDOWS)
            next_offer = time.monotonic() + min(_SECONDS_BETWEEN_OFFERS, state.seconds_left / 3)
        yield
        if is_last:
            return layout
        first = min(first + max(1, sweep.stations // 2), max(layout))


def _resolved(window: Window, width: int, credit: float, seconds: float) -> Layout:
    part, layout = window.instance, window.layout
    price = credit * part.station_cost / part.cycle
    end = window.last - window.first + 1
    idle = part.cycle - sum(op.time for op, station in zip(part.operations, layout, strict=True) if station == end)
    cutoff = part.cost(layout) - price * idle - 1e-9 * part.station_cost
    found = Programme(Selection(part), price).search(width, cutoff, seconds)
    return window.spliced(found.layout) if found.layout else window.whole
