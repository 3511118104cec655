"""What the precedence links and the room at a station imply for every plan of a line."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, reduce
from operator import mul

from lbq_xl.line import capacity
from lbq_xl.line.model import Inspection, Line, Task, per_line
from lbq_xl.line.precedence import task_order


def operations(tasks: Iterable[str] = (), tests: Iterable[str] = ()) -> list[str]:
    """The names of these in a model. A task and a test may have the same ID."""
    return [*map(as_task, tasks), *map(as_test, tests)]


def as_task(name: str) -> str:
    return f"task {name}"


def as_test(name: str) -> str:
    return f"test {name}"


class Order:
    """Operations are listed each after those that it follows."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.operations: dict[str, Task | Inspection] = {as_task(i): line.task_by_id[i] for i in task_order(line)}
        self.operations |= {as_test(test.id): test for test in line.tests}
        self.always_done = {as_task(task.id) for task in line.tasks if task.choice is None}
        self.loads = {op: capacity.load_of(line, [work]) for op, work in self.operations.items()}
        self.pace = capacity.pace(line)
        self.ticks = {op: sum(map(mul, self.pace.weights, load.ticks)) for op, load in self.loads.items()}
        self.operators_alone = {op: self.pace.operators_for(load) for op, load in self.loads.items()}
        self.most_operators = most = line.max_operators_per_station
        if not capacity.adds_operators_anywhere(line):
            self.most_operators = max((r for r in self.operators_alone.values() if r <= most), default=1)

    def works(self, ops: Iterable[str]) -> list[Task | Inspection]:
        return [self.operations[op] for op in ops]

    def listed_before(self, op: str) -> list[str]:
        work = self.operations[op]
        return operations(work.predecessors if isinstance(work, Task) else work.needs)

    def option(self, op: str) -> tuple[str | None, str | None]:
        work = self.operations[op]
        return (work.choice, work.option) if isinstance(work, Task) else (None, None)

    @cached_property
    def needs(self) -> Mapping[str, list[str]]:
        """The tasks that each operation directly follows, and that are done whenever it is."""
        return {
            op: [task for task in self.listed_before(op) if self.option(task) in ((None, None), self.option(op))]
            for op in self.operations
        }

    @cached_property
    def ancestors(self) -> Mapping[str, set[str]]:
        """The same, directly or not."""
        found: dict[str, set[str]] = {}
        for op, needs in self.needs.items():
            found[op] = set(needs).union(*(found[before] for before in needs))
        return found

    def between(self, task: str, op: str) -> frozenset[str]:
        """An operation, one of its ancestors, and all that is at their station if both are."""
        return frozenset([task, op, *(other for other in self.ancestors[op] if task in self.ancestors[other])])

    def could_share(self, ops: frozenset[str]) -> bool:
        """False only if no station can hold these, whatever else it holds."""
        if sum(self.ticks[op] for op in ops) > self.pace.most_weighted_ticks(self.most_operators):
            return False
        line, works = self.line, self.works(ops)
        load = reduce(capacity.Load.plus, (self.loads[op] for op in sorted(ops)))
        return not (
            self.pace.operators_for(load) > self.most_operators
            or capacity.limits_passed(line, works)
            or capacity.has_too_much_equipment(line, works)
            or any(len(ops & listed) > 1 for listed in self._apart)
        )

    @cached_property
    def _apart(self) -> list[set[str]]:
        return [set(operations(rule.tasks, rule.tests)) for rule in self.line.rules if rule.kind == "apart"]

    @cached_property
    def links(self) -> list[tuple[str, str, int]]:
        """(operation, ancestor, lag) for the links that no others imply. A lag of 1 parts their stations."""
        return list(self._links())

    def _links(self) -> Iterator[tuple[str, str, int]]:
        place = {op: number for number, op in enumerate(self.operations)}
        behind: dict[str, set[str]] = {}  # the tasks known to be at an earlier station
        for op, needs in self.needs.items():
            known = behind[op] = set().union(*(behind[before] for before in needs))
            near = sorted(self.ancestors[op] - known, key=place.__getitem__, reverse=True)
            for task in (task for task in near if task not in known):
                if not self.could_share(frozenset([task, op, *(i for i in near if task in self.ancestors[i])])):
                    known |= self.ancestors[task] | {task}
                    yield op, task, 1
            implied = known.union(*(self.ancestors[before] for before in needs))
            yield from ((op, before, 0) for before in needs if before not in implied)


@per_line
def order_of(line: Line) -> Order:
    return Order(line)
