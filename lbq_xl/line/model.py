"""What a planner describes (a Line) and what they get back (a Plan)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, wraps
from typing import Literal, TypeVar

from lbq_xl.line.clock import Clock, as_meant, clock_for
from lbq_xl.line.records import Record

RuleKind = Literal["together", "apart", "stations", "require", "forbid"]
FinalTest = Literal["optional", "always", "never"]
Goal = Literal["least cost", "shortest cycle"]
ExtraOperators = Literal["where needed", "anywhere"]
_T = TypeVar("_T")


class Work(Record):
    """An operation: what a Task and an Inspection have in common at a station."""

    id: str
    time: float
    description: str
    current_station: int | None
    time_sd: float
    equipment: Sequence[str]
    uses: Mapping[str, float]
    model_times: Mapping[str, float]
    model_time_sds: Mapping[str, float]

    def is_skipped_by(self, model: str) -> bool:
        return self.model_times.get(model) == 0

    def time_for(self, model: str) -> float:
        return self.model_times.get(model, self.time)

    def sd_for(self, model: str) -> float:
        return 0.0 if self.is_skipped_by(model) else self.model_time_sds.get(model, self.time_sd)


@dataclass(frozen=True)
class Task(Work):
    """One assembly task. In the paper: t, PT, d, Clin, CF and CE, whose costs are per defect.

    `uses` gives its amount of each of the line's limits. The `model_` fields replace a figure for the models that
    they name, and a time of 0 there means that the model skips the task. A task with a `choice` is done only if
    its `option` is taken. `task_cost` is per unit that gets the task.
    """

    id: str
    time: float
    predecessors: Sequence[str] = ()
    description: str = ""
    defect_rate: float = 0.0
    inline_repair_cost: float = 0.0
    final_repair_cost: float = 0.0
    external_failure_cost: float = 0.0
    current_station: int | None = None
    time_sd: float = 0.0
    equipment: Sequence[str] = ()
    uses: Mapping[str, float] = field(default_factory=dict, hash=False)
    model_times: Mapping[str, float] = field(default_factory=dict, hash=False)
    model_time_sds: Mapping[str, float] = field(default_factory=dict, hash=False)
    model_defect_rates: Mapping[str, float] = field(default_factory=dict, hash=False)
    choice: str | None = None
    option: str | None = None
    task_cost: float = 0.0

    def defect_rate_for(self, model: str) -> float:
        return 0.0 if self.is_skipped_by(model) else self.model_defect_rates.get(model, self.defect_rate)


@dataclass(frozen=True)
class Inspection(Work):
    """One test on offer. In the paper: tau, OT, PI, H, PR with CP, CO, FC and Clin.

    `position_costs` maps a task to what it adds to each repair when it is done at an earlier station.
    Without a `repair_cost`, equation (25) derives one. `detection` gives the share of a checked task's defects
    that the test finds, where that is not all. The fields that a Task has too mean the same here.
    """

    id: str
    time: float
    checks: Sequence[str] = ()
    predecessors: Sequence[str] = ()
    hidden_by: Sequence[str] = ()
    position_costs: Mapping[str, float] = field(default_factory=dict)
    description: str = ""
    test_cost: float = 0.0
    fixed_repair_cost: float = 0.0
    repair_cost: float | None = None
    current_station: int | None = None
    time_sd: float = 0.0
    equipment: Sequence[str] = ()
    uses: Mapping[str, float] = field(default_factory=dict, hash=False)
    model_times: Mapping[str, float] = field(default_factory=dict, hash=False)
    model_time_sds: Mapping[str, float] = field(default_factory=dict, hash=False)
    detection: Mapping[str, float] = field(default_factory=dict, hash=False)

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """The tasks that must be done first: its predecessors, and everything it checks."""
        return tuple(dict.fromkeys((*self.predecessors, *self.checks)))

    def detection_of(self, task: str, model: str) -> float:
        """q, for a task that it checks."""
        return 0.0 if self.is_skipped_by(model) else self.detection.get(task, 1.0)


@dataclass(frozen=True)
class Rule(Record):
    """A shop-floor rule. Together, apart and stations bind a listed test only if it is chosen."""

    kind: RuleKind
    tasks: Sequence[str] = ()
    tests: Sequence[str] = ()
    from_station: int | None = None
    to_station: int | None = None


@dataclass(frozen=True)
class Plan:
    """The station, counted from 1, of every task that is done and of every chosen test."""

    tasks: Mapping[str, int]
    tests: Mapping[str, int] = field(default_factory=dict)
    final_test: bool = False

    @property
    def stations(self) -> int:
        """How many stations are paid for: an empty one before the last counts."""
        return max(max(self.tasks.values(), default=0), max(self.tests.values(), default=0))


@dataclass(frozen=True)
class Line(Record):
    """A whole problem. Costs are per unit made, and all times share one unit.

    No `final_test_cost` means that no final test is on offer. Only the goal "shortest cycle" can do
    without a `cycle_time`. `demand` (units per period) changes no plan; it is for reporting.
    `models` gives each model's share, on any scale, and `limits` the most of each that one station may use.
    `any_order` confirms that a line without precedence is meant so.
    """

    tasks: Sequence[Task]
    cycle_time: float = math.inf
    tests: Sequence[Inspection] = ()
    station_cost: float = 1.0
    final_test_cost: float | None = None
    rules: Sequence[Rule] = ()
    final_test: FinalTest = "optional"
    max_stations: int | None = None
    max_defective_ppm: float | None = None
    move_cost: float = 0.0
    max_moves: int | None = None
    current_final_test: bool = False
    demand: float | None = None
    goal: Goal = "least cost"
    models: Mapping[str, float] = field(default_factory=dict, hash=False)
    equipment_costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    limits: Mapping[str, float] = field(default_factory=dict, hash=False)
    max_operators_per_station: int = 1
    extra_operators: ExtraOperators = "where needed"
    max_operators: int | None = None
    overload_allowance: float = 0.0
    service_level: float = 0.95
    max_equipment_per_station: int | None = None
    final_test_detection: float = 1.0
    repeat_checks: bool = False
    any_order: bool = False

    @cached_property
    def features(self) -> frozenset[str]:
        """The name of each optional field in use anywhere in the line, known here or not, and each kind of rule.

        Any order changes no plan, nor does Repeat checks unless tests overlap. Every new workbook has that on.
        """
        given = {name for part in (self, *self.tasks, *self.tests, *self.rules) for name in part.given()}
        checked = [task for test in self.tests for task in test.checks]
        if len(set(checked)) == len(checked):
            given.discard("repeat_checks")
        return frozenset(given - {"id", "time", "tasks", "kind", "any_order"} | {rule.kind for rule in self.rules})

    @cached_property
    def task_by_id(self) -> Mapping[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def test_by_id(self) -> Mapping[str, Inspection]:
        return {test.id: test for test in self.tests}

    @property
    def operations(self) -> tuple[Work, ...]:
        return (*self.tasks, *self.tests)

    @cached_property
    def shares(self) -> Mapping[str, Fraction]:
        """The models that are made, with shares that add up to exactly 1. One product is a model named ""."""
        given = {model: as_meant(share) for model, share in self.models.items() if share > 0} or {"": Fraction(1)}
        total = sum(given.values())
        return {model: share / total for model, share in given.items()}

    @cached_property
    def mix(self) -> tuple[tuple[str, float], ...]:
        """The same as pairs with floats, for weighting costs."""
        return tuple((model, float(share)) for model, share in self.shares.items())

    @cached_property
    def choices(self) -> Mapping[str, Mapping[str, Sequence[Task]]]:
        """The tasks of each option of each choice."""
        choices: dict[str, dict[str, list[Task]]] = {}
        for task in self.tasks:
            if task.choice is not None and task.option is not None:
                choices.setdefault(task.choice, {}).setdefault(task.option, []).append(task)
        return choices

    @cached_property
    def clock(self) -> Clock:
        """Counts the time of every operation, for every model that is made, in whole ticks."""
        return clock_for([work.time_for(model) for model in self.shares for work in self.operations])

    def tests_under(self, kind: RuleKind) -> set[str]:
        """The tests that rules of this kind list."""
        return {test for rule in self.rules if rule.kind == kind for test in rule.tests}

    @property
    def current_plan(self) -> Plan | None:
        """Today's line, valid or not, if any task has a current station."""
        tasks = {task.id: task.current_station for task in self.tasks if task.current_station is not None}
        tests = {test.id: test.current_station for test in self.tests if test.current_station is not None}
        return Plan(tasks, tests, self.current_final_test) if tasks else None


def per_line(derive: Callable[[Line], _T]) -> Callable[[Line], _T]:
    """Like `cached_property`, for what another module derives from a line."""
    key = f"{derive.__module__}.{derive.__name__}"

    @wraps(derive)
    def cached(line: Line) -> _T:
        known: dict[str, _T] = line.__dict__
        if key not in known:
            known[key] = derive(line)
        return known[key]

    return cached
