"""A line as the solvers see it: numbered operations, whole times, and the final test already decided."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import fsum

from lbq_xl.line.model import Plan
from lbq_xl.solvers.problem.bits import members, renumbered

Layout = tuple[int, ...]
"""The station of each operation of an instance; 0 for an option that is not chosen."""

NO_LIMIT = 10**6
_PLAIN_JOB = ("time", "tasks", "tests", "after", "apart", "first", "last")
_PLAIN_INSTANCE = (
    *("jobs", "cycle", "station_cost", "base_cost", "final_test", "min_stations", "max_stations"),
    *("move_cost", "max_moves"),  # of no account unless a job has a current station
)


@dataclass(frozen=True)
class Operation:
    """Work that goes to one station. Sets of other operations are bit masks.

    A *job* must be placed: a task, a required test, or several that rules hold together. An *option* is a
    test that may be left out, and only options use the fields from `gain` on.
    """

    time: int
    tasks: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()
    after: int = 0  # jobs at its station or an earlier one
    apart: int = 0  # operations that it may not share a station with
    first: int = 1
    last: int = NO_LIMIT
    current_stations: tuple[int, ...] = ()  # the current station of each of its tasks that has one
    position: Mapping[int, float] = field(default_factory=dict)  # its cost for each job at an earlier station
    gain: float = 0.0  # what choosing it saves, before position cost and station time
    risk: float = 0.0  # what it takes off the risk of shipping a defect, as a share of what is allowed
    checks: int = 0  # tasks, by their place in the line; chosen options may not overlap
    hiders: int = 0  # jobs that must be at a later station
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
            apart=renumbered(self.apart, new_number),
            hiders=renumbered(self.hiders, new_number),
            together=renumbered(self.together, new_number),
            position=position,
        )


@dataclass(frozen=True)
class Instance:
    """Jobs are numbered first, each after those it follows; options take the next numbers.

    `base_cost` is what is paid with no station and no option. `min_stations` are paid for even if empty.
    The chosen options' risks must add up to `risk_to_cover`.
    """

    jobs: tuple[Operation, ...]
    cycle: int
    options: tuple[Operation, ...] = ()
    station_cost: float = 1.0
    base_cost: float = 0.0
    final_test: bool = False
    min_stations: int = 1
    max_stations: int = NO_LIMIT
    move_cost: float = 0.0
    max_moves: int | None = None
    risk_to_cover: float = 0.0

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        return self.jobs + self.options

    @property
    def numbered_options(self) -> list[tuple[int, Operation]]:
        return list(enumerate(self.options, len(self.jobs)))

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
        return min(self.max_stations, max(self.min_stations, self.last_named_station + len(self.operations)))

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is plain line balancing. Any field that is not named as plain says that it is not."""
        return _uses_only(self, _PLAIN_INSTANCE) and all(_uses_only(job, _PLAIN_JOB) for job in self.jobs)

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

        It is a relaxation, which drops the options and all that a job pays for where it stands.
        """
        count, end = len(self.jobs), self.station_limit + 1
        flipped = {job: count - 1 - job for job in range(count)}
        jobs = [
            replace(
                job,
                after=renumbered(followers, flipped),
                apart=renumbered(job.apart, flipped),
                first=max(1, end - job.last),
                last=end - job.first,
                position={},
                current_stations=(),
            )
            for job, followers in zip(self.jobs, self.followers, strict=True)
        ]
        return replace(self, jobs=tuple(reversed(jobs)), options=(), max_stations=end - 1, risk_to_cover=0.0)

    def cost(self, layout: Sequence[int]) -> float:
        terms = [self.base_cost, self.station_cost * max(self.min_stations, *layout)]
        for operation, station in zip(self.operations, layout, strict=True):
            if station:
                terms.append(self.move_cost * operation.moves(station) - operation.gain)
                terms += (cost for job, cost in operation.position.items() if layout[job] < station)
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
        return tuple(plan.tasks[op.tasks[0]] if op.tasks else plan.tests.get(op.tests[0], 0) for op in self.operations)


def _uses_only(thing: Operation | Instance, names: Collection[str]) -> bool:
    return all(each.name in names or not getattr(thing, each.name) for each in fields(thing))
