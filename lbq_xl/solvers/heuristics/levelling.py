"""Evens out the station loads of a finished plan, with the same tests and stations and at no added cost."""

import math
import time
from collections.abc import Iterator

from lbq_xl.line import capacity
from lbq_xl.line.checker import broken_rules
from lbq_xl.line.costs import price
from lbq_xl.line.model import Line, Plan
from lbq_xl.solvers.problem.bits import mask, members
from lbq_xl.solvers.problem.compiling import compile_line
from lbq_xl.solvers.problem.features import COMPILED
from lbq_xl.solvers.problem.instance import Instance, Layout
from lbq_xl.solvers.problem.relaxations import without_work

_MOST_TO_ENUMERATE = 40  # jobs, and stations
_MOST_STEPS = 12_000  # counted, not timed, so that a small line gets the same plan on every run
_FURTHEST_MOVE = 6


def levelled(line: Line, plan: Plan, seconds: float) -> Plan:
    """The plan with the least sum of squared loads that a short search finds: the least smoothness index."""
    deadline = time.monotonic() + seconds
    is_worth_trying = seconds and plan.stations > 1 and line.features <= COMPILED
    fixed = without_work(line, line.task_by_id.keys() - plan.tasks, ()) if is_worth_trying and line.choices else line
    instance = compile_line(fixed, plan.final_test, only=plan.tests) if is_worth_trying and fixed else None
    if instance is None:
        return plan
    layout = _Shuffle(instance, instance.layout(plan)).descend(deadline)
    if instance.is_simple and max(len(layout), *layout) <= _MOST_TO_ENUMERATE:
        layout = _Enumeration(instance, layout).best()
    level = instance.plan(layout)
    is_as_good = not broken_rules(line, level) and price(line, level).total <= price(line, plan).total * (1 + 1e-14)
    return level if is_as_good else plan


class _Shuffle:
    """Moves one job, or swaps two, for as long as that makes two stations more alike."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self.instance, self.jobs, self.at = instance, instance.jobs, list(layout)
        self.groups: list[list[int]] = [[] for _ in range(max(layout) + 1)]
        self.followers = [list(members(bits)) for bits in instance.followers]
        self.payers: list[list[int]] = [[number] for number in range(len(layout))]  # whose cost depends on each job
        for number, job in enumerate(self.jobs):
            self.groups[layout[number]].append(number)
            for other in job.position:
                self.payers[other].append(number)
        self.loads = [sum(self.jobs[number].time for number in group) for group in self.groups]
        self.operators = [0, *capacity.station_operators(instance.line, instance.plan(layout))]

    def descend(self, deadline: float) -> Layout:
        improved = True
        while improved:
            improved = False
            for number in range(len(self.jobs)):
                if time.monotonic() < deadline:
                    improved |= any(map(self._try, self._changes(number)))
        return tuple(self.at)

    def _changes(self, number: int) -> Iterator[dict[int, int]]:
        here, job = self.at[number], self.jobs[number]
        first = max(1, here - _FURTHEST_MOVE, *(self.at[before] for before in members(job.after)))
        last = min(len(self.groups) - 1, here + _FURTHEST_MOVE, *(self.at[after] for after in self.followers[number]))
        for there in sorted(range(first, last + 1), key=self.loads.__getitem__):
            # Less than this, moved there, lowers the sum over the operators of their squared loads.
            ours, theirs = self.operators[here], self.operators[there]
            difference = 2 * (self.loads[here] * theirs - self.loads[there] * ours) // (ours + theirs)
            if 0 < job.time < difference:
                yield {number: there}
            for other in self.groups[there]:
                if 0 < job.time - self.jobs[other].time < difference:
                    yield {number: there, other: here}

    def _try(self, change: dict[int, int]) -> bool:
        before = {number: self.at[number] for number in change}
        cost, moves = self._burden(change)
        for number, station in change.items():
            self.at[number] = station
        new_cost, new_moves = self._burden(change)
        if new_cost > cost or new_moves > moves or not all(map(self._is_well_placed, change)) or self._harms(before):
            for number, station in before.items():
                self.at[number] = station
            return False
        for number, station in change.items():
            self.groups[before[number]].remove(number)
            self.groups[station].append(number)
            self.loads[before[number]] -= self.jobs[number].time
            self.loads[station] += self.jobs[number].time
        return True

    def _burden(self, change: dict[int, int]) -> tuple[float, int]:
        """The cost that depends on where these jobs stand, and how many of their tasks are moved."""
        at, jobs = self.at, self.jobs
        moves = sum(jobs[number].moves(at[number]) for number in change)
        payers = {payer for number in change for payer in self.payers[number]}
        costs = [cost for payer in payers for other, cost in jobs[payer].position.items() if at[other] < at[payer]]
        return math.fsum([*costs, self.instance.move_cost * moves]), moves

    def _harms(self, before: dict[int, int]) -> bool:
        """Whether the jobs that left these stations made one invalid or dearer, or changed what a test finds."""
        instance = self.instance
        if instance.is_simple:
            return False
        if any(not instance.interacting.isdisjoint(self.jobs[number].tests) for number in before):
            return True
        for station in {*before.values(), *(self.at[number] for number in before)}:
            there = [number for number in {*self.groups[station], *before} if self.at[number] == station]
            old, new = (instance.work_of(self.jobs[n] for n in group) for group in (self.groups[station], there))
            if not capacity.is_allowed(instance.line, new) or any(
                measure(instance.line, new) > measure(instance.line, old)
                for measure in (capacity.station_cost, capacity.operators_needed)
            ):
                return True
        return False

    def _is_well_placed(self, number: int) -> bool:
        at, job, station = self.at, self.jobs[number], self.at[number]
        return (
            job.first <= station <= job.last
            and all(at[before] <= station for before in members(job.after))
            and all(at[after] >= station for after in self.followers[number])
            and all(at[other] != station for other in members(job.apart))
        )


class _Enumeration:
    """Branch and bound over whole station loads, for the levellest layout that costs no more."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self.instance, self.layout, self.stations = instance, layout, max(layout)
        self.budget = (
            instance.cost(layout) - instance.base_cost - instance.station_cost * self.stations
        ) + 1e-13 * abs(instance.cost(layout))
        loads = [0] * (self.stations + 1)
        for job, station in zip(instance.jobs, layout, strict=True):
            loads[station] += job.time
        # One more, so that a tie goes to the first layout met, and not to whichever a solver happened to find.
        self.squares = sum(load**2 for load in loads) + 1
        self.steps = _MOST_STEPS
        self.seen: dict[tuple[int, int], tuple[int, float, int]] = {}

    def best(self) -> Layout:
        self._fill((0,), self.instance.work, 0, 0.0, 0)
        return self.layout

    def _fill(self, done: tuple[int, ...], work: int, squares: int, cost: float, moves: int) -> None:
        """Tries each load for the next station. `done` holds the set of jobs done by the end of each so far."""
        instance, jobs, station = self.instance, self.instance.jobs, len(done)
        if station > self.stations:
            if done[-1].bit_count() == len(jobs):
                self.squares = squares
                self.layout = tuple(sum(not bits >> number & 1 for bits in done) for number in range(len(jobs)))
            return
        state, later = (squares, cost, moves), self.stations - station
        if (rival := self.seen.get((done[-1], station))) and all(a <= b for a, b in zip(rival, state, strict=True)):
            return
        self.seen[done[-1], station] = state
        for group, load, new_cost, new_moves in self._loads(
            done[-1], station, work - later * instance.cycle, cost, moves
        ):
            # At best, the work left is spread evenly.
            if (squares + load**2) * max(later, 1) + (work - load) ** 2 < self.squares * max(later, 1):
                self._fill((*done, done[-1] | group), work - load, squares + load**2, new_cost, new_moves)

    def _loads(
        self, done: int, station: int, least: int, cost: float, moves: int
    ) -> Iterator[tuple[int, int, float, int]]:
        instance, jobs = self.instance, self.instance.jobs
        left = [n for n, job in enumerate(jobs) if not done >> n & 1 and job.first <= station <= job.last]
        most_moves = math.inf if instance.max_moves is None else instance.max_moves
        due = mask(n for n, job in enumerate(jobs) if min(job.last, self.stations) == station) & ~done
        stack = [(0, 0, 0, cost, moves)]
        while stack and self.steps > 0:
            self.steps -= 1
            start, group, load, cost, moves = stack.pop()
            if load >= least and not due & ~group:
                yield group, load, cost, moves
            for place, number in enumerate(left[start:], start + 1):
                job = jobs[number]
                if not job.after & ~(done | group) and not job.apart & group and load + job.time <= instance.cycle:
                    moved = job.moves(station) if job.current_stations else 0
                    added = instance.move_cost * moved
                    for other, position_cost in job.position.items():
                        added += position_cost * (done >> other & 1)
                    if cost + added <= self.budget and moves + moved <= most_moves:
                        stack.append((place, group | 1 << number, load + job.time, cost + added, moves + moved))
                if due >> number & 1:
                    break
