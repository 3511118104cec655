"""One station fewer for a long plain line, by the priced beam. It is far wider than packing, but proves nothing."""

from collections.abc import Iterator, Sequence
from itertools import count, product

import numpy as np

from lbq_xl.solvers.heuristics.balancing import open_plain_instances, stations_to_beat
from lbq_xl.solvers.heuristics.beam import BY_BEAM, Beam, beam_search
from lbq_xl.solvers.heuristics.packing import jobs_within, turned_round
from lbq_xl.solvers.heuristics.tables import tables_of
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Instance
from lbq_xl.solvers.runtime.state import SolveState

_FIRST_WIDTH, _WIDEST = 50, 20_000
_BONUSES = (0.01, 0.05, 0.02, 0.2)  # for a long job, since short ones fill gaps
_TRIES_FOR_EACH_JOB = 2_000  # of a load


@covering(COMPILED)
def squeeze(state: SolveState, backwards: Sequence[bool]) -> Iterator[None]:
    for level in count():
        if not (plain := open_plain_instances(state)):
            return
        for instance, direction in product(plain, backwards):
            yield from _one_pass(state, instance, level, direction)


def _one_pass(state: SolveState, instance: Instance, level: int, backwards: bool) -> Iterator[None]:
    stations = max(1, stations_to_beat(state, instance))
    facing = jobs_within(instance, stations).mirrored if backwards else instance
    shares = np.array([job.time / instance.cycle for job in facing.jobs])
    prices = instance.station_cost * shares * (1 + _BONUSES[level % len(_BONUSES)] * shares)
    width, tries = min(_FIRST_WIDTH * 2**level, _WIDEST), _TRIES_FOR_EACH_JOB * len(shares) // stations
    beam = Beam(prices, 0.0, (), width, most_operators=stations, listed=30, tries=tries, kept=12)
    layout, _ = yield from beam_search(facing, tables_of(facing), beam)
    if layout:
        state.offer(instance.plan(turned_round(instance, layout) if backwards else layout), BY_BEAM)
