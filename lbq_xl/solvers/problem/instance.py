"""A line as the solvers see it: numbered operations, whole times, and the final test already decided."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import fsum

from lbq_xl.line.model import Line, Plan, Work
from lbq_xl.solvers.problem.bits import mask, members, renumbered
from lbq_xl.solvers.problem.demands import Demands, demands_of, has_simple_stations

Layout = tuple[int, ...]
"""The station of each operation of an instance; 0 for an optional one that is not chosen."""

NO_LIMIT = 10**6
_PLAIN_JOB = ("time", "tasks", "tests", "after", "apart", "first", "last")
_PLAIN_INSTANCE = (
    *("line", "jobs", "cycle", "station_cost", "base_cost", "final_test", "max_stations", "rounding", "dearest"),
    *("move_cost", "max_moves"),  # of no account unless a job has a current station
)


@dataclass(frozen=True)
class Operation:
    """Work that goes to one station. Sets of other operations are bit masks.

    A *job* must be placed: a task, a required test, or several that rules hold together. An *optional* is a
    test that may be left out, or a task of an option. Only optionals use the fields from `gain` on.
    """

    time: int  # ticks, with each model counted `share_weights` times
    tasks: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()
    after: int = 0  # jobs at its station or an earlier one
    after_if_done: int = 0  # optionals at its station or an earlier one, if they are placed
    apart: int = 0  # operations that it may not share a station with
    hiders: int = 0  # operations that must be at a later station, if they are placed
    first: int = 1
    last: int = NO_LIMIT
    current_stations: tuple[int, ...] = ()  # that of each of its tasks that has one; 0 for each that it replaces
    position: Mapping[int, float] = field(default_factory=dict)  # its cost for each task at an earlier station
    gain: float = 0.0  # the most that choosing it saves, before position cost and station time
    risk: float = 0.0  # the most that it takes off the risk of shipping a defect, as a share of what is allowed
    checks: int = 0  # tasks, by their place in the line, that no other chosen test may check
    together: int = 0  # operations whose station it must share, if they are placed

    def moves(self, station: int) -> int:
        return len(self.current_stations) - self.current_stations.count(station)

    def renumbered(self, new_number: Mapping[int, int]) -> "Operation":
        """The operation among renumbered others. It forgets those that have no new number."""
        position: dict[int, float] = {}
        for job, cost in self.position.items():
            if job in new_number:
                position[new_number[job]] = position.get(new_number[job], 0.0) + cost
        return replace(
            self,
            after=renumbered(self.after, new_number),
            after_if_done=renumbered(self.after_if_done, new_number),
            apart=renumbered(self.apart, new_number),
            hiders=renumbered(self.hiders, new_number),
            together=renumbered(self.together, new_number),
            position=position,
        )


@dataclass(frozen=True)
class Overlap:
    """Optionals that take away the same defects. Their gains and risks add up while their weights stay within the room.

    Each unit of weight past that takes at least `cost` off the gains and `risk` off the risks; an infinite cost
    forbids it. If the defects are those of an option's task, the first tasks of its `rivals` take them all.
    """

    weights: Mapping[int, float]
    room: float
    cost: float
    risk: float = 0.0
    rivals: int = 0


@dataclass(frozen=True)
class Instance:
    """Jobs are numbered first, each after those it follows; then the tasks of each option in turn; then tests.

    `cycle` is the most time that a station can hold. `base_cost` is what is paid with no station and no optional,
    and a cost summed from it may be out by `rounding`. The chosen optionals' risks must add up to `risk_to_cover`.
    What the `interacting` tests find depends on the rest of the plan, so their figures are only bounds.
    """

    line: Line = field(repr=False)
    jobs: tuple[Operation, ...]
    cycle: int
    optionals: tuple[Operation, ...] = ()
    station_cost: float = 1.0
    base_cost: float = 0.0
    rounding: float = 0.0
    dearest: float = 0.0  # the most that one task's defects, or one kind of equipment, can cost
    final_test: bool = False
    max_stations: int = NO_LIMIT
    move_cost: float = 0.0
    max_moves: int | None = None
    is_capped: bool = False  # whether some plan could pass Max defective ppm
    risk_to_cover: float = 0.0
    interacting: frozenset[str] = frozenset()
    overlaps: tuple[Overlap, ...] = ()

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        return self.jobs + self.optionals

    @property
    def numbered_optionals(self) -> list[tuple[int, Operation]]:
        return list(enumerate(self.optionals, len(self.jobs)))

    @cached_property
    def number_of_task(self) -> Mapping[str, int]:
        return {task: number for number, op in enumerate(self.operations) for task in op.tasks}

    @cached_property
    def number_of_test(self) -> Mapping[str, int]:
        return {test: number for number, op in enumerate(self.operations) for test in op.tests}

    def work_of(self, operations: Iterable[Operation]) -> list[Work]:
        tasks, tests = self.line.task_by_id, self.line.test_by_id
        return [
            work for op in operations for work in (*map(tasks.__getitem__, op.tasks), *map(tests.__getitem__, op.tests))
        ]

    @cached_property
    def demands(self) -> Demands:
        return demands_of(self.line, [self.work_of([op]) for op in self.operations])

    @cached_property
    def choices(self) -> tuple[tuple[tuple[int, ...], ...], ...]:
        """For each choice, the operations of each option. A plan has all those of one option, and no others."""
        return tuple(
            tuple(tuple(self.number_of_task[task.id] for task in tasks) for tasks in options.values())
            for options in self.line.choices.values()
        )

    @cached_property
    def rivals(self) -> tuple[int, ...]:
        """For each operation, the optionals that no plan has beside it."""
        checkers: dict[int, int] = defaultdict(int)
        for number, op in self.numbered_optionals:
            for task in members(op.checks):
                checkers[task] |= 1 << number
        found = [0] * len(self.operations)
        for number, op in self.numbered_optionals:
            for task in members(op.checks):
                found[number] |= checkers[task] ^ 1 << number
        for options in self.choices:
            everyone = mask(number for option in options for number in option)
            for option in options:
                for number in option:
                    found[number] = everyone ^ mask(option)
        return tuple(found)

    @cached_property
    def work(self) -> int:
        return sum(job.time for job in self.jobs)

    @cached_property
    def ancestors(self) -> tuple[int, ...]:
        """For each operation, every job that cannot be at a later station."""
        found: list[int] = []
        for operation in self.operations:
            bits = operation.after
            for job in members(operation.after):
                bits |= found[job]
            found.append(bits)
        return tuple(found)

    @cached_property
    def last_named_station(self) -> int:
        """The last station that anything is drawn to by number. Up to there, an empty station may pay."""
        return max(max((op.first if op.first > 1 else 0, *op.current_stations)) for op in self.operations)

    @cached_property
    def station_limit(self) -> int:
        """Enough stations for some cheapest plan: past the last_named_station, none need be empty."""
        return min(self.max_stations, self.last_named_station + len(self.operations))

    @cached_property
    def is_simple(self) -> bool:
        """Whether time is all that fills a station, every task is done, and gains and risks add up exactly."""
        has_exact_sums = not self.interacting and not (self.is_capped and len(self.line.shares) > 1)
        return has_simple_stations(self.line) and not self.line.choices and has_exact_sums

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is plain line balancing. Any field that is not named as plain says that it is not."""
        has_plain_jobs = all(_uses_only(job, _PLAIN_JOB) for job in self.jobs)
        return self.is_simple and _uses_only(self, _PLAIN_INSTANCE) and has_plain_jobs

    @cached_property
    def followers(self) -> tuple[int, ...]:
        """For each job, the jobs that name it in `after`."""
        found = [0] * len(self.jobs)
        for number, job in enumerate(self.jobs):
            for before in members(job.after):
                found[before] |= 1 << number
        return tuple(found)

    @cached_property
    def descendants(self) -> tuple[int, ...]:
        """For each job, every job that cannot be at an earlier station."""
        found = list(self.followers)
        for number in reversed(range(len(found))):
            for follower in members(self.followers[number]):
                found[number] |= found[follower]
        return tuple(found)

    @cached_property
    def mirrored(self) -> "Instance":
        """The line running backwards from the station limit: job j becomes job n - 1 - j.

        It is a relaxation, which drops the optionals and all that a job pays for where it stands.
        """
        count, end = len(self.jobs), self.station_limit + 1
        flipped = {job: count - 1 - job for job in range(count)}
        jobs = [
            replace(
                job,
                after=renumbered(followers, flipped),
                after_if_done=0,
                apart=renumbered(job.apart, flipped),
                hiders=0,
                first=max(1, end - job.last),
                last=end - job.first,
                position={},
                current_stations=(),
            )
            for job, followers in zip(self.jobs, self.followers, strict=True)
        ]
        return replace(self, jobs=tuple(reversed(jobs)), optionals=(), overlaps=(), max_stations=end - 1)

    def cost(self, layout: Sequence[int]) -> float:
        """Exact only if the instance is simple."""
        terms = [self.base_cost, self.station_cost * max(layout)]
        for operation, station in zip(self.operations, layout, strict=True):
            if station:
                terms.append(self.move_cost * operation.moves(station) - operation.gain)
                terms += (cost for job, cost in operation.position.items() if 0 < layout[job] < station)
        return fsum(terms)

    def plan(self, layout: Sequence[int]) -> Plan:
        placed = [pair for pair in zip(self.operations, layout, strict=True) if pair[1]]
        return Plan(
            {task: station for operation, station in placed for task in operation.tasks},
            {test: station for operation, station in placed for test in operation.tests},
            self.final_test,
        )

    def layout(self, plan: Plan) -> Layout:
        """A valid plan of the same line, less any tests that this instance has no use for."""
        return tuple(
            plan.tasks.get(op.tasks[0], 0) if op.tasks else plan.tests.get(op.tests[0], 0) for op in self.operations
        )


def _uses_only(thing: Operation | Instance, names: Collection[str]) -> bool:
    return all(each.name in names or not getattr(thing, each.name) for each in fields(thing))
