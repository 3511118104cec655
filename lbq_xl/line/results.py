"""A plan with its checked figures: as evaluated, as solved, and beside the sequential methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, Literal

from lbq_xl.line import capacity, inspection, tables
from lbq_xl.line.checker import broken_rules
from lbq_xl.line.choices import chosen_options
from lbq_xl.line.costs import Costs, Term, price, terms
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import Problem
from lbq_xl.line.verdicts import Verdict, verdicts

if TYPE_CHECKING:
    from pandas import DataFrame

OPTIMAL_GAP = 1e-6
"""A plan counts as proved optimal when its bound is within this share of its cost."""

SolverName = Literal["auto", "highs", "paper"]
DEFAULT_TIME_LIMIT = 30.0
DEFAULT_POINTS, MOST_POINTS = 12, 200


def relative_gap(cost: float, lower_bound: float) -> float:
    return max(cost - lower_bound, 0.0) / cost if cost > 0 else 0.0


@dataclass(frozen=True)
class Evaluation:
    """Any plan for a line, priced and checked. Every figure is computed from the plan itself."""

    line: Line
    plan: Plan

    @cached_property
    def costs(self) -> Costs:
        return price(self.line, self.plan)

    @cached_property
    def broken_rules(self) -> tuple[Problem, ...]:
        return tuple(broken_rules(self.line, self.plan))

    @cached_property
    def operation_rows(self) -> Sequence[tables.Operation]:
        return tables.operations(self.line, self.plan)

    @cached_property
    def station_rows(self) -> Sequence[tables.Station]:
        return tables.stations(self.line, self.plan)

    @property
    def status(self) -> str:
        """Either "feasible" or "infeasible"; a Result can also be "optimal"."""
        return "infeasible" if self.broken_rules else "feasible"

    @property
    def total_cost(self) -> float:
        return self.costs.total

    @property
    def operators(self) -> list[int]:
        """How many work at each station."""
        return capacity.station_operators(self.line, self.plan)

    @property
    def choices(self) -> dict[str, str]:
        """The option taken for each choice."""
        return chosen_options(self.line, self.plan)

    @property
    def efficiency(self) -> float:
        """Total task and test time, weighted by share, over operators times cycle time."""
        work = reduce(capacity.Load.plus, capacity.station_loads(self.line, self.plan))
        return capacity.mean_time(self.line, work) / (sum(self.operators) * self.line.cycle_time)

    @property
    def smoothness_index(self) -> float:
        """The square root of the sum of the stations' squared idle times."""
        return math.hypot(*(row.idle_time for row in self.station_rows))

    @property
    def defective_ppm(self) -> float:
        return inspection.defective_ppm(self.line, self.plan)

    @property
    def first_pass_yield(self) -> float:
        return inspection.first_pass_yield(self.line, self.plan)

    @property
    def assignments(self) -> "DataFrame":
        return _frame(tables.Operation, self.operation_rows)

    @property
    def station_loads(self) -> "DataFrame":
        return _frame(tables.Station, self.station_rows)

    @property
    def model_loads(self) -> "DataFrame":
        return _frame(tables.ModelLoad, tables.model_loads(self.line, self.plan))

    @property
    def limit_use(self) -> "DataFrame":
        return _frame(tables.LimitUse, tables.limit_use(self.line, self.plan))

    @property
    def inspections(self) -> "DataFrame":
        return _frame(Verdict, verdicts(self.line, self.plan, is_cheapest=self.status == "optimal"))

    @property
    def coverage(self) -> "DataFrame":
        return _frame(tables.Coverage, tables.coverage(self.line, self.plan))

    @property
    def finds(self) -> "DataFrame":
        return _frame(tables.Find, tables.finds(self.line, self.plan))

    @property
    def options(self) -> "DataFrame":
        return _frame(tables.Option, tables.options(self.line, self.plan))

    @property
    def cost_breakdown(self) -> "DataFrame":
        return _frame(Term, terms(self.line, self.costs))

    @property
    def moves(self) -> "DataFrame":
        return _frame(tables.Move, tables.moves(self.line, self.plan))


@dataclass(frozen=True)
class Result(Evaluation):
    """A valid plan from a solver, and how much is proved about it.

    With the goal "shortest cycle", `line` carries the cycle time found, `lower_bound` holds at that cycle
    time, and no plan has a shorter one than `cycle_time_bound`. `stopped` means that the user ended the search.
    """

    lower_bound: float
    seconds: float
    found_by: str
    bounded_by: str
    stopped: bool = False
    cycle_time_bound: float | None = None
    today: Evaluation | None = None
    problems: tuple[Problem, ...] = ()

    @property
    def gap(self) -> float:
        """At most this share of the cost could still be saved."""
        return relative_gap(self.total_cost, self.lower_bound)

    @property
    def gap_cost(self) -> float:
        """At most this much per unit could still be saved."""
        return self.gap * self.total_cost

    @property
    def _is_shortest(self) -> bool:
        return self.cycle_time_bound is None or self.cycle_time_bound >= self.line.cycle_time

    def is_good_enough(self, good_enough: float | None) -> bool:
        """Whether the search could end for that setting, and so not for want of time."""
        cycle = self.line.cycle_time
        gap = max(self.gap, relative_gap(cycle, self.cycle_time_bound or cycle))
        return good_enough is not None and gap <= good_enough and not self.stopped

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self._is_shortest and self.gap <= OPTIMAL_GAP else "feasible"


@dataclass(frozen=True)
class Comparison:
    """LBQ beside the paper's two ways of choosing tests first and balancing afterwards.

    A baseline is "optimal" when each of its own steps is proved, so that its cost is what that method gives.
    """

    lbq: Result
    conf_p: Result
    conf_kl: Result

    def saving(self, baseline: Result) -> float:
        return baseline.total_cost - self.lbq.total_cost

    def relative_saving(self, baseline: Result) -> float:
        """One term of the mean in equation (22)."""
        return self.saving(baseline) / baseline.total_cost if baseline.total_cost else 0.0


@dataclass(frozen=True)
class Frontier:
    """The plans that no other beats on both cost and defective ppm, cheapest first.

    A plan that is not "optimal" is not proved to belong. `is_complete` means that no such plan is left out.
    """

    plans: tuple[Result, ...]
    is_complete: bool
    today: Evaluation | None = None


@dataclass(frozen=True)
class Progress:
    """Where a running solve stands. `cycle_time` is the best so far, while the shortest is being sought.

    `plans` counts those found so far for a frontier.
    """

    seconds: float
    time_limit: float
    cost: float | None
    lower_bound: float
    cycle_time: float | None = None
    plans: int | None = None

    @property
    def gap(self) -> float | None:
        return None if self.cost is None else relative_gap(self.cost, self.lower_bound)


def cost_per_defect_avoided(before: Evaluation, after: Evaluation) -> float | None:
    """What `after` pays for each defective unit that `before` ships and it does not, if it ships fewer."""
    avoided = (before.defective_ppm - after.defective_ppm) / 1e6
    return (after.total_cost - before.total_cost) / avoided if avoided > 0 else None


def evaluate_today(line: Line) -> Evaluation | None:
    """Today's line, if there is one. Without a cycle time, it runs as fast as its stations can."""
    plan = line.current_plan
    if plan is None:
        return None
    if math.isinf(line.cycle_time):
        line = replace(line, cycle_time=capacity.shortest_cycle_of(line, plan))
    return Evaluation(line, plan)


def _frame(row_type: Any, rows: Sequence[object]) -> "DataFrame":
    import pandas  # here, because loading it takes longer than solving a small line

    return pandas.DataFrame(map(vars, rows), columns=[field.name for field in fields(row_type)])
