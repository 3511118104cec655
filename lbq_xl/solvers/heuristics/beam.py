"""The priced beam: fills one station after another, on any line, keeping the partial plans that have wasted least.

Each operation has a price, and a load wastes what it costs past the prices of its operations. With the prices of
the load bound, an operation that is hard to place is worth more, so it is not left to the end.
"""

import math
import time
from collections.abc import Collection, Generator
from dataclasses import dataclass

import numpy as np

from lbq_xl.line.capacity import station_operators
from lbq_xl.solvers.heuristics.beam_kernel import MOST_MEMBERS, STEP, Effort, Graph, best_loads, place_loads
from lbq_xl.solvers.heuristics.tables import TEST, Tables
from lbq_xl.solvers.problem.bits import mask, members, packed
from lbq_xl.solvers.problem.compiled import Array, shape_of
from lbq_xl.solvers.problem.demands import Floats
from lbq_xl.solvers.problem.instance import Instance, Layout

BY_BEAM = "the priced beam"


@dataclass(frozen=True)
class Beam:
    """One pass. It takes these tasks of options, and no plan has more than the most operators."""

    prices: Floats
    operator_price: float
    options: Collection[int]
    width: int = 1
    most_operators: float = math.inf
    listed: int = 20  # ready operations that a load is made from
    tries: int = 600  # loads looked at after each plan
    kept: int = 6
    start: Layout | None = None  # the first stations, already filled


def beam_search(instance: Instance, tables: Tables, beam: Beam) -> Generator[None, None, tuple[Layout | None, float]]:
    """The cheapest layout met, by the tables' estimate, and the seconds that it took. It heeds no station's number."""
    is_task = np.array([n < len(instance.jobs) or n in beam.options for n in range(len(instance.operations))])
    is_used = is_task | (tables.operations["kind"] == TEST)
    graph, shape = _graph(instance, is_task, is_used, beam), shape_of(instance.demands)
    times, tasks = np.append(tables.operations["time"] * is_task, 0.0), packed(is_task)
    deepest = min(
        MOST_MEMBERS, int(np.searchsorted(np.sort(tables.operations["time"]).cumsum(), shape["most_operators"])) + 1
    )
    start = np.array(beam.start or [0] * len(is_task))
    waiting = np.diff(np.append(0, np.cumsum(start[graph.needs] == 0))[graph.need_starts])
    done, ready = packed(start > 0)[None], packed(is_used & (start == 0) & (waiting == 0))[None]
    plans, work = np.zeros(1, STEP), np.array([times[:-1] @ (start == 0)])
    plans["operators"] = sum(station_operators(instance.line, instance.plan(start.tolist())))
    trail: list[tuple[Array, Array]] = []
    least, best, seconds = math.inf, None, []
    while len(plans):
        began = time.monotonic()
        steps = np.zeros((len(plans), min(64, max(beam.kept, beam.kept * beam.width // len(plans)))), STEP)
        steps["rank"], loads = math.inf, np.empty((*steps.shape, deepest), np.int16)
        best_loads(
            shape, tables, graph, Effort(beam.tries, beam.listed, min(instance.cycle, 256)), done, ready, steps, loads
        )
        for name in ("rank", "cost", "key", "operators"):
            steps[name] += plans[name][:, None]
        rows = np.argsort(steps["rank"], axis=None)[: min(np.count_nonzero(steps["count"]), 4 * beam.width)]
        rows = rows[np.sort(np.unique(steps["key"].ravel()[rows], return_index=True)[1])]
        parents, plans, loads = rows // steps.shape[1], steps.ravel()[rows], loads.reshape(-1, deepest)[rows]
        loads = loads[:, : plans["count"].max(initial=1)]
        loads = np.where(np.arange(loads.shape[1]) < plans["count"][:, None], loads, -1)
        work = work[parents] - times[loads].sum(axis=1)
        kept = np.flatnonzero(plans["operators"] + work <= beam.most_operators + 1e-9)[: beam.width]
        parents, plans, loads, work = parents[kept], plans[kept], loads[kept], work[kept]
        done, ready = done[parents], ready[parents]
        place_loads(graph, done, ready, plans, loads)
        is_finished = (done & tasks == tasks).all(axis=1)
        costs = np.where(is_finished, plans["cost"], math.inf)
        if costs.min(initial=least) < least:
            least, best = costs.min(), _layout([*trail, (parents, loads)], int(costs.argmin()), start)
        going = np.flatnonzero(~is_finished)
        trail.append((parents[going].astype(np.int32), loads[going]))
        done, ready, plans, work = done[going], ready[going], plans[going], work[going]
        seconds.append(time.monotonic() - began)
        yield
    return best, sum(seconds[1:])  # the first station may have waited for the compiler


def _graph(instance: Instance, is_task: Array, is_used: Array, beam: Beam) -> Graph:
    tasks, count = mask(np.flatnonzero(is_task).tolist()), len(is_task)
    used = [(number, op) for number, op in enumerate(instance.operations) if is_used[number]]
    links = [(number, other) for number, op in used for other in members((op.after | op.after_if_done) & tasks)]
    later, earlier = np.array(links, np.int64).reshape(-1, 2).T.copy()
    by_earlier = np.argsort(earlier, kind="stable")
    starts = (np.searchsorted(each, np.arange(count + 1)) for each in (later, earlier[by_earlier]))
    keys = np.random.default_rng(0).integers(2**63, size=count, dtype=np.uint64)
    time_price = float(instance.station_cost - beam.operator_price)
    return Graph(
        next(starts), earlier, next(starts), later[by_earlier], np.ascontiguousarray(beam.prices), keys, time_price
    )


def _layout(trail: list[tuple[Array, Array]], row: int, start: Array) -> Layout:
    layout = np.append(start, 0)
    for station, (parents, loads) in reversed(list(enumerate(trail, start.max() + 1))):
        layout[loads[row]], row = station, parents[row]
    return tuple(layout[:-1].tolist())
