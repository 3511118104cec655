"""The selection bound: choose tests and a number of stations as if work could be poured between stations.

It keeps what makes tests compete (overlap, time, the order that hiding forces, the least position cost) and
drops which station is which. That is small enough to give to HiGHS directly, without the wait for Pyomo.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import highspy

from lbq_xl.line.precedence import cycles
from lbq_xl.solvers.bounds.counting import fewest_stations, least_position_cost, packing_weight
from lbq_xl.solvers.problem.bits import members
from lbq_xl.solvers.problem.instance import Instance

BY_SELECTION = "the selection bound"

Row = tuple[Mapping[int, float], float]
"""Weights by column, and the most that they may add up to."""


@dataclass(frozen=True)
class Choice:
    """A lower bound on the cost, infinite if there is no plan, and the options (from 0) that come nearest to it."""

    bound: float
    options: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Selection:
    """The relaxed problem of one instance. Its columns are the options, then the number of stations."""

    instance: Instance
    _known_prices: dict[float, dict[int, float]] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def gains(self) -> list[float]:
        """The most that each option can save."""
        return [op.gain - least_position_cost(self.instance, number) for number, op in self.instance.numbered_options]

    @cached_property
    def least_move_cost(self) -> float:
        """Tasks that a rule holds together cannot all stay where they are, if they stand apart today."""
        jobs = self.instance.jobs
        return self.instance.move_cost * sum(
            min(map(job.moves, job.current_stations)) for job in jobs if job.current_stations
        )

    @cached_property
    def fixed_cost(self) -> float:
        """What every plan pays, stations aside."""
        instance = self.instance
        position = math.fsum(least_position_cost(instance, number) for number in range(len(instance.jobs)))
        return instance.base_cost + self.least_move_cost + position

    @cached_property
    def fewest_stations(self) -> int:
        return fewest_stations(self.instance)

    @cached_property
    def overlaps(self) -> dict[int, list[int]]:
        """For each task that an option checks, the options that check it."""
        checkers = defaultdict(list)
        for column, option in enumerate(self.instance.options):
            for task in members(option.checks):
                checkers[task].append(column)
        return checkers

    @cached_property
    def deadlocked_pairs(self) -> list[tuple[int, int]]:
        """Pairs of options of which each would have to come before the other."""
        hidden = [column for column, option in enumerate(self.instance.options) if option.hiders]
        return [(a, b) for a, b in combinations(hidden, 2) if self._must_precede(a, b) and self._must_precede(b, a)]

    def best(self, seconds: float, stations: range | None = None) -> Choice:
        """The cheapest choice with a number of stations in this range."""
        instance = self.instance
        if stations is None:
            stations = range(self.fewest_stations, instance.station_limit + 1)
        if not stations:
            return Choice(math.inf)
        if not instance.options:
            return Choice(self.fixed_cost + instance.station_cost * stations[0], ())
        costs = [*(-gain for gain in self.gains), instance.station_cost]
        scale = _scale(costs)
        highs = _program([cost * scale for cost in costs], [*self._overlap_rows(), *self._other_rows()])
        highs.changeColBounds(len(costs) - 1, stations[0], stations[-1])
        highs.changeColsIntegrality(len(costs), range(len(costs)), [1] * len(costs))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        while True:
            highs.setOptionValue("time_limit", max(seconds - highs.getRunTime(), 0.01))
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return Choice(math.inf)
            if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
                return Choice(-math.inf)
            bound = self.fixed_cost + highs.getInfo().mip_dual_bound / scale
            if not highs.getSolution().value_valid:
                return Choice(bound)
            chosen = [column for column, value in enumerate(highs.getSolution().col_value[:-1]) if value > 0.5]
            deadlocks = cycles({str(a): [str(b) for b in chosen if self._must_precede(b, a)] for a in chosen})
            if not deadlocks or highs.getRunTime() >= seconds:
                return Choice(bound, None if deadlocks else tuple(chosen))
            for deadlock in deadlocks:
                _add_rows(highs, [(dict.fromkeys(map(int, deadlock), 1.0), len(deadlock) - 2)])

    def relaxed(self) -> float:
        """A weaker bound that takes no search: the fewest stations, with tests that take no time."""
        instance = self.instance
        if self.fewest_stations > instance.station_limit:
            return math.inf
        gain = math.fsum(self.task_prices(0.0).values())
        return self.fixed_cost + instance.station_cost * self.fewest_stations - gain

    def task_prices(self, time_price: float) -> dict[int, float]:
        """Prices such that no option's gain, less its time at this price, passes the total price of its tasks."""
        if time_price not in self._known_prices:
            self._known_prices[time_price] = self._task_prices(time_price)
        return self._known_prices[time_price]

    def _task_prices(self, time_price: float) -> dict[int, float]:
        options = self.instance.options
        net = [max(0.0, gain - time_price * option.time) for gain, option in zip(self.gains, options, strict=True)]
        prices = dict.fromkeys(self.overlaps, 0.0)
        if any(net):
            scale = _scale(net)
            highs = _program([-gain * scale for gain in net], list(self._overlap_rows()), most=math.inf)
            highs.run()
            prices = {
                task: max(0.0, -dual / scale) for task, dual in zip(prices, highs.getSolution().row_dual, strict=True)
            }
        for gain, option in zip(net, options, strict=True):  # whatever the solver's tolerance let slip
            tasks = list(members(option.checks))
            prices[tasks[0]] += max(0.0, gain - sum(prices[task] for task in tasks))
        return prices

    def _overlap_rows(self) -> Iterator[Row]:
        return ((dict.fromkeys(columns, 1.0), 1.0) for columns in self.overlaps.values())

    def _other_rows(self) -> Iterator[Row]:
        instance, options = self.instance, self.instance.options
        cycle, stations = instance.cycle, len(options)
        yield {**{c: op.time / cycle for c, op in enumerate(options)}, stations: -1.0}, 1e-9 - instance.work / cycle
        for k in (1, 2, 3):
            weights = {c: packing_weight(op.time, cycle, k) / cycle for c, op in enumerate(options)}
            yield {**weights, stations: -k}, 1e-9 - sum(packing_weight(j.time, cycle, k) for j in instance.jobs) / cycle
        for pair in self.deadlocked_pairs:
            yield dict.fromkeys(pair, 1.0), 1.0
        if instance.risk_to_cover:
            yield {column: -option.risk for column, option in enumerate(options)}, -instance.risk_to_cover

    def _must_precede(self, a: int, b: int) -> bool:
        """Whether option b cannot be run until something that hides option a is done."""
        return bool(self.instance.options[a].hiders & self.instance.ancestors[len(self.instance.jobs) + b])


def _scale(costs: Sequence[float]) -> float:
    """Brings costs to a size at which the solver's absolute tolerances swallow none of them."""
    return 1e4 / (max(map(abs, costs)) or 1.0)


def _program(costs: Sequence[float], rows: Sequence[Row], most: float = 1.0) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(len(costs), [0.0] * len(costs), [most] * len(costs))
    highs.changeColsCost(len(costs), range(len(costs)), costs)
    _add_rows(highs, rows)
    return highs


def _add_rows(highs: highspy.Highs, rows: Sequence[Row]) -> None:
    for weights, most in rows:
        highs.addRow(-math.inf, most, len(weights), list(weights), list(weights.values()))
