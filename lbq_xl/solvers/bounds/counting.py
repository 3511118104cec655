"""What every plan must obey, found by counting: station windows, fewest stations and moves, least position cost."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from operator import add

from lbq_xl.solvers.problem.bits import members, summer
from lbq_xl.solvers.problem.instance import Instance

_MOST_SUBSETS = 200


def earliest_stations(instance: Instance) -> list[int]:
    """For each operation, the first station that leaves room for everything before it."""
    cycle, time_of = instance.cycle, summer([job.time for job in instance.jobs])
    # (station, load): it is at a later station, or else at this one with at least this load up to itself.
    soonest: list[tuple[int, int]] = []
    for op, ancestors in zip(instance.operations, instance.ancestors, strict=True):
        work = time_of(ancestors) + op.time
        full = max(0, work - 1) // cycle
        best = max((op.first, op.time), (full + 1, max(op.time, work - full * cycle)))
        for before in members(op.after):
            station, load = soonest[before]
            shares = load + op.time <= cycle and not op.apart >> before & 1
            best = max(best, (station, load + op.time) if shares else (station + 1, op.time))
        soonest.append(best)
    return [station for station, _ in soonest]


def station_windows(instance: Instance) -> list[range] | None:
    """The stations open to each operation within the station limit, or None if a job has none."""
    if any(job.time > instance.cycle for job in instance.jobs):
        return None
    limit = instance.station_limit
    latest = [limit + 1 - station for station in reversed(earliest_stations(instance.mirrored))]
    for op in instance.optionals:
        hiders = members(op.hiders & (1 << len(instance.jobs)) - 1)
        latest.append(min(limit, op.last, *(latest[hider] - 1 for hider in hiders)))
    windows = [range(first, last + 1) for first, last in zip(earliest_stations(instance), latest, strict=True)]
    return windows if all(windows[: len(instance.jobs)]) else None


def fewest_stations(instance: Instance) -> int:
    """A lower bound on the stations that the jobs alone need."""
    times = [job.time for job in instance.jobs]
    count = len(times)
    unpinned = replace(instance, jobs=tuple(replace(job, last=instance.station_limit) for job in instance.jobs))
    tails = reversed(earliest_stations(unpinned.mirrored))
    longest_path = max(map(add, earliest_stations(instance)[:count], tails), default=2) - 1
    return max(longest_path, fewest_bins(times, instance.cycle))


def fewest_bins(times: Sequence[int], cycle: int) -> int:
    """Bin-packing bounds: those of Fekete and Schepers (2001), and L2 of Martello and Toth (1990)."""
    best = max(-(-sum(packing_weight(time, cycle, k) for time in times) // (k * cycle)) for k in range(1, 21))
    ordered = sorted(times)
    totals = [0, *accumulate(ordered)]
    for small in {0, *(time for time in ordered if 2 * time <= cycle)}:
        # What leaves less than `small` free counts as a whole station, and what is under `small` as nothing.
        low, high = bisect_left(ordered, small), bisect_right(ordered, cycle - small)
        best = max(best, len(ordered) - high - (-(totals[high] - totals[low]) // cycle))
    return best


def packing_weight(time: int, cycle: int, k: int) -> int:
    """A time rounded to k-ths of a station, in units of which no station can hold more than `k * cycle`."""
    parts, rest = divmod((k + 1) * time, cycle)
    return parts * cycle if rest else k * time


def fewest_moves(instance: Instance) -> int:
    """Tasks held together must move if they stand apart today, and so must enough to relieve each overfull station."""
    total, staying = 0, defaultdict(list)
    for job in instance.jobs:
        if job.current_stations:
            total += (least := min(map(job.moves, job.current_stations)))
            if not least:
                staying[job.current_stations[0]].append(job.time)
    for times in staying.values():
        total += sum(load > instance.cycle for load in accumulate(sorted(times)))
    return total


def least_position_cost(instance: Instance, number: int) -> float:
    """The position cost that an operation pays wherever it stands.

    A job that it follows costs nothing only by sharing its station, with every job between the two.
    """
    op, ancestors = instance.operations[number], instance.ancestors
    claims = []
    for job, cost in op.position.items():
        if ancestors[number] >> job & 1:
            claims.append((cost, _between(instance, job, number)))
    claims.sort(reverse=True)
    total = sum(cost for cost, _ in claims)

    savings = {0: 0.0}  # each set of jobs that fits beside it, and the cost that it spares
    for cost, jobs in claims:
        if len(savings) > _MOST_SUBSETS:
            savings = {company: saved + cost for company, saved in savings.items()}
            continue
        for company, saved in list(savings.items()) if jobs else ():
            if _fits(instance, number, company | jobs):
                savings[company | jobs] = max(savings.get(company | jobs, 0.0), saved + cost)
    return max(0.0, total - max(savings.values()))


def _between(instance: Instance, job: int, number: int) -> int:
    """The job and all that lies on a path from it to the operation, or nothing if they overfill a station."""
    found, waiting = 1 << job, instance.operations[number].after
    room = instance.cycle - instance.operations[number].time - instance.jobs[job].time
    while waiting and room >= 0:
        other = waiting.bit_length() - 1
        waiting ^= 1 << other
        if instance.ancestors[other] >> job & 1:
            found |= 1 << other
            room -= instance.jobs[other].time
            waiting |= instance.jobs[other].after
    return found if room >= 0 else 0


def _fits(instance: Instance, number: int, jobs: int) -> bool:
    company = [instance.operations[member] for member in members(jobs | 1 << number)]
    return sum(op.time for op in company) <= instance.cycle and not any(op.apart & jobs for op in company)
