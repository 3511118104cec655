"""Everything that one station could hold, and which of those loads is worth most at given prices.

A load is a job_set of jobs and some options. The job_sets are listed once; options are added as the prices call for.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lbq_xl.solvers.problem.bits import members
from lbq_xl.solvers.problem.instance import Instance

Numbers = NDArray[np.float64]

_MOST_JOB_SETS = 100_000
_MOST_JOB_SETS_PER_JOB = 2_000
_MOST_PAIRINGS = 40_000_000  # of a job_set and an option, at four bytes each
_MOST_STEPS = 300


@dataclass(frozen=True)
class Load:
    """Operations that may share a station, the least that they cost there, and their worth at some prices."""

    numbers: tuple[int, ...]
    cost: float
    worth: float


@dataclass(frozen=True)
class _JobSet:
    numbers: tuple[int, ...]
    inside: int
    ancestors: int
    descendants: int
    idle: int


class Loads:
    def __init__(self, instance: Instance, job_sets: Sequence[_JobSet]) -> None:
        shortest = min((option.time for option in instance.options), default=instance.cycle + 1)
        self.instance = instance
        self.job_sets = job_sets = sorted(
            job_sets, key=lambda job_set: job_set.idle < shortest
        )  # those with room come first
        self.roomy = sum(job_set.idle >= shortest for job_set in job_sets)
        self.idle = np.array([job_set.idle for job_set in job_sets], dtype=float)
        self.leader = np.array([job_set.numbers[-1] if job_set.numbers else len(instance.jobs) for job_set in job_sets])
        self.jobs = np.array([number for job_set in job_sets for number in job_set.numbers])
        self.job_set_of = np.repeat(np.arange(len(job_sets)), [len(job_set.numbers) for job_set in job_sets])
        has_position = any(job.position for job in instance.jobs)
        self.job_set_costs = np.array(
            [self._cost(job_set, job_set.numbers) if has_position else 0.0 for job_set in job_sets]
        )
        self.times = np.array([option.time for option in instance.options], dtype=float)
        self.gains = self._gains(job_sets[: self.roomy])

    def best(self, job_prices: Numbers, option_prices: Numbers, floor: float) -> tuple[list[Load], Numbers]:
        """For each job, the load worth most of those that it is last in, and a ceiling on that worth.

        Loads of options alone come last. Loads not worth more than the floor are not looked into.
        """
        worths = np.bincount(self.job_set_of, job_prices[self.jobs], len(self.job_sets)) - self.job_set_costs
        hopes = worths.copy()
        if self.roomy:
            prices, per_tick = option_prices.astype(np.float32), (1 / np.maximum(self.times, 1e-9)).astype(np.float32)
            for start in range(0, self.roomy, 1000):
                rows = slice(start, min(start + 1000, self.roomy))
                net = np.maximum(self.gains[rows] - prices, 0)
                hopes[rows] += 1.00001 * np.minimum(net.sum(1), (net * per_tick).max(1) * (self.idle[rows] + 1e-6))
        ceilings = np.full(len(self.instance.jobs) + 1, -np.inf)
        np.maximum.at(ceilings, self.leader, np.minimum(hopes, floor))
        found: dict[int, Load] = {}
        hopeful = np.flatnonzero(hopes > floor)
        for row in hopeful[np.argsort(-hopes[hopeful])].tolist():
            leader = int(self.leader[row])
            if hopes[row] > ceilings[leader]:
                load, ceiling = self._filled(row, float(worths[row]), option_prices, float(ceilings[leader]))
                if load.worth > (found[leader].worth if leader in found else floor):
                    found[leader] = load
                ceilings[leader] = max(ceilings[leader], min(ceiling, hopes[row]))
        return list(found.values()), ceilings

    def _filled(self, row: int, worth: float, prices: Numbers, to_beat: float) -> tuple[Load, float]:
        """The job_set with its best options, by branch and bound, and a ceiling on its worth if that is cut short."""
        job_set, options, first = self.job_sets[row], self.instance.options, len(self.instance.jobs)
        items = []
        if row < self.roomy:
            net = self.gains[row] - prices
            columns = np.flatnonzero(net > 0)
            density = net[columns] / np.maximum(self.times[columns], 1e-9)
            items = sorted(zip(density.tolist(), net[columns].tolist(), columns.tolist(), strict=True), reverse=True)
        best = Load(job_set.numbers, self.job_set_costs[row], worth)
        stack, steps = [(0, job_set.idle, 0, worth, job_set.numbers)], _MOST_STEPS
        while stack and steps:
            steps -= 1
            start, idle, checked, total, numbers = stack.pop()
            if total > max(best.worth, to_beat):
                cost = self._cost(job_set, numbers)
                paid = sum(prices[number - first] for number in numbers[len(job_set.numbers) :])
                if (exact := worth + self.job_set_costs[row] - cost - paid) > best.worth:
                    best = Load(tuple(sorted(numbers)), cost, exact)
            for place in range(start, len(items)):
                per_tick, value, column = items[place]
                if total + per_tick * (idle + 1e-6) <= max(best.worth, to_beat):
                    break
                if (option := options[column]).time <= idle and not option.checks & checked:
                    grown = (*numbers, first + column)
                    stack.append((place + 1, idle - option.time, checked | option.checks, total + value, grown))
        return best, math.inf if stack else best.worth

    def _cost(self, job_set: _JobSet, numbers: Sequence[int]) -> float:
        """Position costs less gains. What one option needs done is done for the others too, and may hide them."""
        instance, done = self.instance, job_set.inside
        for number in numbers:
            done |= instance.ancestors[number]
        earlier, cost = done & ~job_set.inside, 0.0
        for number in numbers:
            op = instance.operations[number]
            if op.hiders & done:
                return math.inf
            cost += sum(extra for job, extra in op.position.items() if earlier >> job & 1) - op.gain
        return cost

    def _gains(self, job_sets: Sequence[_JobSet]) -> NDArray[np.float32]:
        """What each option can gain beside each job_set, rounded up; minus infinity where it cannot be."""
        instance, count = self.instance, len(self.instance.jobs)

        def by_job(sets: Iterator[int]) -> NDArray[np.bool_]:
            packed = np.frombuffer(b"".join(bits.to_bytes(count // 8 + 1, "little") for bits in sets), np.uint8)
            bits = np.unpackbits(packed.reshape(len(job_sets), count // 8 + 1).T, axis=0, bitorder="little")
            return np.ascontiguousarray(bits).view(bool)

        inside = by_job(job_set.inside for job_set in job_sets)
        earlier = by_job(job_set.ancestors & ~job_set.inside for job_set in job_sets)
        later = by_job(job_set.descendants & ~job_set.inside for job_set in job_sets)
        gains = np.empty((len(instance.options), len(job_sets)), np.float32)
        for column, (number, option) in enumerate(instance.numbered_options):
            gain = np.full(len(job_sets), option.gain)
            for job, cost in option.position.items():
                gain -= cost * (~inside[job] if instance.ancestors[number] >> job & 1 else earlier[job])
            hiders = list(members(option.hiders))
            barred = later[list(members(option.after))].any(0) | earlier[hiders].any(0) | inside[hiders].any(0)
            gains[column] = np.where(
                barred | (self.idle[: len(job_sets)] < option.time), -np.inf, gain + 1e-7 * abs(gain)
            )
        return np.ascontiguousarray(gains.T)


def loads_of(instance: Instance) -> Loads | None:
    """None if there are too many, as when stations hold many short jobs."""
    job_sets = []
    for job_set in _job_sets(instance):
        job_sets.append(job_set)
        if len(job_sets) > min(_MOST_JOB_SETS, _MOST_JOB_SETS_PER_JOB * len(instance.jobs)):
            return None
    shortest = min((option.time for option in instance.options), default=instance.cycle + 1)
    pairings = sum(job_set.idle >= shortest for job_set in job_sets) * max(len(instance.options), len(instance.jobs))
    return Loads(instance, job_sets) if pairings <= _MOST_PAIRINGS else None


def _job_sets(instance: Instance) -> Iterator[_JobSet]:
    """Each set of jobs that fits a station and leaves out none that lies between two of its own."""
    jobs, ancestors, count = instance.jobs, instance.ancestors, len(instance.jobs)
    followers, descendants = instance.followers, instance.descendants
    stack = [(_JobSet((), 0, 0, 0, instance.cycle), (1 << count) - 1)]
    while stack:
        job_set, candidates = stack.pop()
        yield job_set
        later = job_set.descendants & ~job_set.inside
        for number in members(candidates):
            job, bit = jobs[number], 1 << number
            if job.time <= job_set.idle and not ancestors[number] & later and not job.apart & job_set.inside:
                grown = _JobSet(
                    (*job_set.numbers, number),
                    job_set.inside | bit,
                    job_set.ancestors | ancestors[number],
                    job_set.descendants | descendants[number],
                    job_set.idle - job.time,
                )
                stack.append((grown, (candidates & ~descendants[number] | followers[number]) & -(bit << 1)))
