"""Packs the jobs onto few stations by enumerating whole station loads: plain line balancing.

At width 1 this is Hoffmann's heuristic (1963), which gives each station the fullest load it can. Wider, it is a
beam search over such loads, and when nothing had to be cut off it is a proof.
"""

import heapq
import random
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from operator import or_

from lbq_xl.solvers.bounds.counting import packing_weight, station_windows
from lbq_xl.solvers.problem.bits import mask, members, summer
from lbq_xl.solvers.problem.instance import Instance, Layout

BY_PACKING = "filling one station after another"

_MOST_JOBS_FOR_DOMINANCE = 1500
_MOST_STEPS_FOR_A_FIRST_LOAD = 5_000

_State = tuple[int, int, int, "_State | None"]
"""Jobs done, jobs ready, work left, and the state one station before."""


@dataclass(frozen=True)
class Attempt:
    """A layout, or none. If the pass was `exhaustive`, there is none."""

    layout: Layout | None
    exhaustive: bool


@dataclass(frozen=True)
class Effort:
    """How many partial lines go on to the next station, and how many loads are tried after each.

    Passes with different seeds favour different jobs.
    """

    width: int = 1
    steps: int = 200
    seed: int = 0


@dataclass(frozen=True)
class _Graph:
    """The jobs renumbered so that a lower number is tried first, in tables for the inner loop."""

    cycle: int
    times: list[int]
    after: list[int]
    apart: list[int]
    followers: list[list[tuple[int, int]]]  # each one's bit, and the jobs that it follows
    stronger: list[int]  # jobs that, swapped in for this one, leave an easier rest (Jackson, 1956)
    sorted_times: list[int]
    shortest: list[int]  # shortest[i] is the set of the i shortest jobs


def pack(
    instance: Instance, stations: int, effort: Effort, out_of_time: Callable[[], bool], *, backwards: bool = False
) -> Attempt:
    """Looks for a layout of the jobs alone on at most this many stations."""
    bounded = jobs_within(instance, stations)
    if not backwards:
        return _beam(bounded, effort, out_of_time)
    attempt = _beam(bounded.mirrored, effort, out_of_time)
    if attempt.layout is None:
        return attempt
    return Attempt(turned_round(instance, attempt.layout), attempt.exhaustive)


def jobs_within(instance: Instance, stations: int) -> Instance:
    return replace(instance, optionals=(), max_stations=min(stations, instance.station_limit))


def turned_round(instance: Instance, mirrored: Layout) -> Layout:
    """The loads of the mirrored instance, from its last, each at the first station that its jobs may have."""
    ranks = [-station for station in reversed(mirrored)]
    numbers, station = dict.fromkeys(sorted(ranks), 1), 0
    for job, rank in zip(instance.jobs, ranks, strict=True):
        numbers[rank] = max(numbers[rank], job.first)
    for rank, first in numbers.items():
        station = numbers[rank] = max(station + 1, first)
    return tuple(numbers[rank] for rank in ranks)


def _beam(instance: Instance, effort: Effort, out_of_time: Callable[[], bool]) -> Attempt:
    windows = station_windows(instance)
    if windows is None:
        return Attempt(None, True)
    order = _priority_order(instance, windows, effort.seed)
    graph = _graph(instance, order)
    cycle, limit, everything = instance.cycle, instance.station_limit, (1 << len(order)) - 1
    opens, due = [0] * (limit + 1), [0] * (limit + 1)
    for place, job in enumerate(order):
        opens[instance.jobs[job].first] |= 1 << place
        due[windows[job][-1]] |= 1 << place
    opens, due = list(accumulate(opens, or_)), list(accumulate(due, or_))
    merit = summer(_merits(instance, order, effort.seed))
    halves, thirds = (
        summer([packing_weight(time, cycle, k) * 2 * (k + 1) // cycle for time in graph.times]) for k in (1, 2)
    )

    beam: list[_State] = [(0, mask(j for j, a in enumerate(graph.after) if not a), instance.work, None)]
    exhaustive = True
    for station in range(1, limit + 1):
        room, reached = limit - station, {}
        for state in beam:
            if out_of_time():
                return Attempt(None, False)
            done, ready, work, _ = state
            most_idle = (room + 1) * cycle - work
            loads, all_seen = _loads(graph, done, ready, opens[station], due[station], most_idle, effort.steps)
            exhaustive &= all_seen
            for now_done, now_ready, idle in loads:
                reached[now_done] = (now_done, now_ready, work - cycle + idle, state)
        if everything in reached:
            return Attempt(_layout(reached[everything], station, order), False)
        hopeful = [s for s in reached.values() if halves(~s[0]) <= 4 * room and thirds(~s[0]) <= 12 * room]
        exhaustive &= len(hopeful) <= effort.width
        beam = heapq.nlargest(effort.width, hopeful, key=lambda s: merit(s[0]))
    return Attempt(None, exhaustive)


def _loads(
    graph: _Graph, done: int, ready: int, allowed: int, due: int, most_idle: int, steps: int
) -> tuple[list[tuple[int, int, int]], bool]:
    """The maximal loads of the next station, as (done, ready, idle time), and whether that is all of them."""
    times, apart, followers, stronger = graph.times, graph.apart, graph.followers, graph.stronger
    sorted_times, shortest = graph.sorted_times, graph.shortest
    loads: list[tuple[int, int, int]] = []
    outdone = []  # a load that a swap would improve, for when the steps run out before the better one is met
    # Each entry: jobs done, jobs ready, jobs still allowed here, those yet to try, idle time.
    stack = [(done, ready, allowed, -1, graph.cycle)]
    while stack:
        now_done, now_ready, now_allowed, untried, idle = stack.pop()
        fitting = now_ready & now_allowed & shortest[bisect_right(sorted_times, idle)]
        if not fitting:
            if idle <= most_idle and not due & ~now_done:
                for job in members(now_done ^ done):
                    rivals = stronger[job] & now_ready
                    if rivals and rivals & shortest[bisect_right(sorted_times, idle + times[job])]:
                        outdone = [(now_done, now_ready, idle)]
                        break
                else:
                    loads.append((now_done, now_ready, idle))
            steps -= 1
            if steps < 0:
                break
            continue
        choices = fitting & untried
        if not choices:
            steps -= 1
            if steps < 0 and (loads or outdone or steps < -_MOST_STEPS_FOR_A_FIRST_LOAD):
                break
            continue
        bit = choices & -choices
        job = bit.bit_length() - 1
        later = -(bit << 1)
        if not bit & due:
            stack.append((now_done, now_ready, now_allowed, later, idle))
        now_done |= bit
        now_ready ^= bit
        for follower, needs in followers[job]:
            if needs & now_done == needs:
                now_ready |= follower
        stack.append((now_done, now_ready, now_allowed & ~apart[job], later, idle - times[job]))
    return loads or (outdone if stack else []), not stack


def _priority_order(instance: Instance, windows: Sequence[range], seed: int) -> list[int]:
    """The jobs in a workable order that puts the urgent and the long ones first."""
    jobs, chance = instance.jobs, random.Random(seed)
    behind = list(map(summer([job.time for job in jobs]), instance.descendants))
    most = max(behind) or 1
    pull = [1.0, 0.0, 0.3][seed % 3]

    def urgency(job: int) -> float:
        return (jobs[job].time / instance.cycle + pull * behind[job] / most) * (1 + 0.2 * chance.random() * (seed > 2))

    waiting = [job.after.bit_count() for job in jobs]
    ready = [(-urgency(job), job) for job in range(len(jobs)) if not waiting[job]]
    heapq.heapify(ready)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for job in members(instance.followers[order[-1]]):
            waiting[job] -= 1
            if not waiting[job]:
                heapq.heappush(ready, (-urgency(job), job))
    return order


def _merits(instance: Instance, order: Sequence[int], seed: int) -> list[int]:
    """What having each job done is worth: its time, and a little more if it is long, since short ones fill gaps."""
    bonus = [0.05, 0.01, 0.2, 0.1][seed % 4]
    shares = [instance.jobs[job].time / instance.cycle for job in order]
    return [round(2**16 * share * (1 + bonus * share)) for share in shares]


def _graph(instance: Instance, order: Sequence[int]) -> _Graph:
    place = {job: number for number, job in enumerate(order)}
    jobs = [instance.jobs[job].renumbered(place) for job in order]
    times = [job.time for job in jobs]
    ordered = replace(instance, jobs=tuple(jobs))
    followers = [[(1 << job, jobs[job].after) for job in members(bits)] for bits in ordered.followers]
    descendants = ordered.descendants
    by_time = sorted(range(len(jobs)), key=times.__getitem__)
    stronger = [0] * len(jobs)
    if len(jobs) <= _MOST_JOBS_FOR_DOMINANCE:
        limit = instance.station_limit
        free = [j for j, job in enumerate(jobs) if not job.apart and job.first == 1 and job.last >= limit]
        free.sort(key=lambda j: (times[j], descendants[j].bit_count(), -j))
        for rank, job in enumerate(free):
            behind = descendants[job]
            stronger[job] = mask(other for other in free[rank + 1 :] if behind & descendants[other] == behind)
    return _Graph(
        instance.cycle,
        times,
        [job.after for job in jobs],
        [job.apart for job in jobs],
        followers,
        stronger,
        sorted(times),
        [0, *accumulate((1 << job for job in by_time), or_)],
    )


def _layout(state: _State, station: int, order: Sequence[int]) -> Layout:
    layout = [0] * len(order)
    while state[3] is not None:
        for place in members(state[0] ^ state[3][0]):
            layout[order[place]] = station
        state, station = state[3], station - 1
    return tuple(layout)
