"""Plain line balancing, where only the number of stations counts: packs with ever more effort, from both ends."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice, product

from lbq_xl.solvers.heuristics.packing import BY_PACKING, Effort, pack
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Instance
from lbq_xl.solvers.runtime.state import SolveState

BOTH_WAYS = (False, True)
_NEARLY_FULL = 0.3  # of one station, as the idle time of the whole line


def efforts(seed: int = 0) -> Iterator[Effort]:
    for level in count():
        yield Effort(width=2 ** min(level, 14), steps=round(100 * 1.5 ** min(level, 17)), seed=level + 101 * seed)


@covering(COMPILED)
def balance(state: SolveState, ladder: Iterable[Effort], backwards: Sequence[bool] = BOTH_WAYS) -> Iterator[None]:
    for effort in ladder:
        if not (plain := open_plain_instances(state)):
            return
        for instance in plain:
            for direction in backwards:
                while state.is_open(instance.final_test) and _save_a_station(state, instance, effort, direction):
                    yield
                yield


@covering(COMPILED)
def rule_out_fewest_stations(state: SolveState, share: float) -> Iterator[None]:
    """Tries for this share of the time to show that tasks which all but fill the fewest stations do not fit."""
    keep = (1 - share) * state.seconds_left
    for case in (case for case in state.open_cases() if case.instance.is_simple and not case.instance.is_plain):
        instance, counts = case.instance, case.operator_counts
        is_tight = instance.work > (counts[0] - _NEARLY_FULL) * instance.cycle
        if is_tight and case.relaxed(counts[1:]) > state.bounds[instance.final_test].value:
            for effort, backwards in product(islice(efforts(), 16), BOTH_WAYS):
                attempt = pack(instance, counts[0], effort, lambda: state.seconds_left <= keep, backwards=backwards)
                if attempt.exhaustive:
                    state.prove(
                        instance.final_test, case.best(share * state.seconds_left, counts[1:]).bound, BY_PACKING
                    )
                yield
                if attempt.exhaustive or attempt.layout or state.seconds_left <= keep:
                    break


def open_plain_instances(state: SolveState) -> list[Instance]:
    return [case.instance for case in state.open_cases() if case.instance.is_plain]


def stations_to_beat(state: SolveState, instance: Instance) -> int:
    """The most that a better plan of a plain instance can have."""
    if not (state.incumbent and instance.station_cost):
        return instance.station_limit
    return min(instance.station_limit, math.ceil((state.cutoff - instance.base_cost) / instance.station_cost) - 1)


def _save_a_station(state: SolveState, instance: Instance, effort: Effort, backwards: bool) -> bool:
    stations = stations_to_beat(state, instance)
    attempt = pack(instance, max(stations, 1), effort, state.is_over, backwards=backwards)
    if attempt.exhaustive:
        one_more = instance.base_cost + instance.station_cost * (max(stations, 1) + 1)
        state.prove(instance.final_test, one_more if stations < instance.station_limit else math.inf, BY_PACKING)
    before = state.value
    if attempt.layout:
        state.offer(instance.plan(attempt.layout), BY_PACKING)
    return state.value < before
