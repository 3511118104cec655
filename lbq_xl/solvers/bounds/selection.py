"""The selection bound: choose tests, options and a number of operators as if work could be poured between stations.

It keeps what makes tests compete (overlap, time, the order that hiding forces, the least position cost) and
drops which station is which.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import highspy
import numpy as np

from lbq_xl.line.precedence import cycles
from lbq_xl.solvers.bounds.counting import fewest_moves, fewest_stations, least_position_cost, packing_weight
from lbq_xl.solvers.bounds.linear import TOLERANCE, Row, add_rows, at_most, programme, scale_for
from lbq_xl.solvers.problem.bits import members
from lbq_xl.solvers.problem.demands import LENIENCE, Floats, has_simple_stations
from lbq_xl.solvers.problem.instance import Instance, Overlap

BY_SELECTION = "the selection bound"

_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Pick:
    """A lower bound on the cost, infinite if there is no plan, and the optionals that come nearest to it."""

    bound: float
    numbers: tuple[int, ...] | None = None


@dataclass(frozen=True, eq=False)
class Selection:
    """The relaxed problem of one instance.

    Its columns are the optionals, the number of operators, the sets of each kind of equipment, and the excess of
    each overlap.
    """

    instance: Instance
    _known_prices: dict[float, dict[int, float]] = field(default_factory=dict, repr=False)

    @cached_property
    def gains(self) -> list[float]:
        """The most that each optional can save."""
        instance = self.instance
        return [
            op.gain - least_position_cost(instance, number) - instance.move_cost * op.current_stations.count(0)
            for number, op in instance.numbered_optionals
        ]

    @cached_property
    def fixed_cost(self) -> float:
        """What every plan pays, stations aside."""
        instance = self.instance
        position = math.fsum(least_position_cost(instance, number) for number in range(len(instance.jobs)))
        return instance.base_cost + instance.move_cost * fewest_moves(instance) + position - instance.rounding

    @cached_property
    def operator_counts(self) -> range:
        """Those that some cheapest plan is among."""
        instance = self.instance
        fewest, most = fewest_stations(instance), instance.station_limit
        if fewest > most or (instance.max_moves is not None and fewest_moves(instance) > instance.max_moves):
            return range(0)
        if not has_simple_stations(instance.line):
            fewest = max(fewest, math.ceil(self._shares[: len(instance.jobs)].sum(axis=0).max() - 1e-9))
            most *= instance.demands.most_operators
        return range(fewest, min(most, instance.line.max_operators or most) + 1)

    @cached_property
    def checkers(self) -> dict[int, list[int]]:
        """For each task that only one chosen test may check, the optionals (from 0) that check it."""
        checkers = defaultdict(list)
        for column, op in enumerate(self.instance.optionals):
            for task in members(op.checks):
                checkers[task].append(column)
        return checkers

    @cached_property
    def deadlocked_pairs(self) -> list[tuple[int, int]]:
        """Pairs of optionals (from 0) of which each would have to come before the other."""
        hidden = [column for column, op in enumerate(self.instance.optionals) if op.hiders]
        return [(a, b) for a, b in combinations(hidden, 2) if self._must_precede(a, b) and self._must_precede(b, a)]

    @cached_property
    def overlaps(self) -> tuple[Overlap, ...]:
        first = len(self.instance.jobs)
        pairs = (Overlap({first + a: 1.0, first + b: 1.0}, 1.0, math.inf) for a, b in self.deadlocked_pairs)
        return (*self.instance.overlaps, *pairs)

    def best(self, seconds: float, operators: range | None = None) -> Pick:
        """The cheapest pick with a number of operators in this range."""
        instance, count = self.instance, len(self.instance.optionals)
        operators = self.operator_counts if operators is None else operators
        if not operators:
            return Pick(math.inf)
        if not count and instance.is_simple:
            return Pick(self.fixed_cost + instance.station_cost * operators[0], ())
        highs, scale = self._programme(operators)
        whole = highs.getNumCol() - len(self.overlaps)
        highs.changeColsIntegrality(whole, np.arange(whole), np.ones(whole, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        while True:
            highs.setOptionValue("time_limit", max(seconds - highs.getRunTime(), 0.01))
            highs.run()
            if (status := highs.getModelStatus()) not in (_STATUS.kOptimal, _STATUS.kTimeLimit):
                return Pick(math.inf if status == _STATUS.kInfeasible else -math.inf)
            bound = self.fixed_cost + (highs.getInfo().mip_dual_bound - 1e4 * TOLERANCE) / scale
            if not highs.getSolution().value_valid:
                return Pick(bound)
            chosen = [column for column, value in enumerate(highs.getSolution().col_value[:count]) if value > 0.5]
            deadlocks = cycles({str(a): [str(b) for b in chosen if self._must_precede(b, a)] for a in chosen})
            if not deadlocks or highs.getRunTime() >= seconds:
                return Pick(bound, None if deadlocks else tuple(len(instance.jobs) + column for column in chosen))
            add_rows(highs, (at_most(dict.fromkeys(map(int, ring), 1.0), len(ring) - 2) for ring in deadlocks))

    def relaxed(self, operators: range | None = None) -> float:
        """A weaker bound that takes no search, as a test may be chosen in part."""
        operators = self.operator_counts if operators is None else operators
        if not operators or (not self.instance.optionals and self.instance.is_simple):
            return self.best(0.0, operators).bound
        highs, scale = self._programme(operators)
        highs.run()
        if (status := highs.getModelStatus()) != _STATUS.kOptimal:
            return math.inf if status == _STATUS.kInfeasible else -math.inf
        return float(self.fixed_cost + (highs.getObjectiveValue() - 1e4 * TOLERANCE) / scale)

    def task_prices(self, time_price: float) -> dict[int, float]:
        """For a simple instance: prices such that no test's gain, less its time at this price, passes its tasks'."""
        if time_price not in self._known_prices:
            self._known_prices[time_price] = self._task_prices(time_price)
        return self._known_prices[time_price]

    def _task_prices(self, time_price: float) -> dict[int, float]:
        tests = self.instance.optionals
        net = [max(0.0, gain - time_price * test.time) for gain, test in zip(self.gains, tests, strict=True)]
        prices = dict.fromkeys(self.checkers, 0.0)
        if any(net):
            scale = scale_for(net)
            rows = [at_most(dict.fromkeys(columns, 1.0), 1.0) for columns in self.checkers.values()]
            highs = programme([-gain * scale for gain in net], [math.inf] * len(net), rows)
            highs.run()
            duals = highs.getSolution().row_dual
            prices = {task: max(0.0, -dual / scale) for task, dual in zip(prices, duals, strict=True)}
        for gain, test in zip(net, tests, strict=True):  # whatever the solver's tolerance let slip
            tasks = list(members(test.checks))
            prices[tasks[0]] += max(0.0, gain - sum(prices[task] for task in tasks))
        return prices

    def _programme(self, operators: range) -> tuple[highspy.Highs, float]:
        instance = self.instance
        kind_costs = [] if has_simple_stations(instance.line) else instance.demands.kind_costs.tolist()
        costs = [*(-gain for gain in self.gains), instance.station_cost, *kind_costs]
        scale = scale_for(costs)
        highs = self.picking([cost * scale for cost in costs], scale)
        add_rows(highs, [*self._time_rows(), *self._station_rows()])
        highs.changeColBounds(len(self.gains), operators[0], operators[-1])
        return highs, scale

    def picking(self, costs: Sequence[float], scale: float) -> highspy.Highs:
        """A programme with these columns, the optionals first, and the rules on picking those. The excesses come last.

        Its first rows are the overlaps and then the risk to cover.
        """
        overlaps, count = self.overlaps, len(self.instance.optionals)
        excesses = [(0.0, 0.0) if math.isinf(o.cost) else (min(o.cost * scale, 1e6), math.inf) for o in overlaps]
        mosts = [1.0] * count + [math.inf] * (len(costs) - count) + [most for _, most in excesses]
        return programme([*costs, *(cost for cost, _ in excesses)], mosts, self._pick_rows(len(costs)))

    def _pick_rows(self, first_excess: int) -> Iterator[Row]:
        instance, first = self.instance, len(self.instance.jobs)
        overlaps = list(enumerate(self.overlaps, first_excess))
        for excess, overlap in overlaps:
            yield at_most({n - first: weight for n, weight in overlap.weights.items()} | {excess: -1.0}, overlap.room)
        risks = {column: -op.risk for column, op in enumerate(instance.optionals) if op.risk}
        losses = {excess: overlap.risk for excess, overlap in overlaps if overlap.risk}
        yield at_most(risks | losses, 1e-9 - instance.risk_to_cover)
        for options in instance.choices:
            yield {option[0] - first: 1.0 for option in options}, 1.0, 1.0
            yield from (({option[0] - first: 1.0, n - first: -1.0}, 0.0, 0.0) for option in options for n in option[1:])

    def _time_rows(self) -> Iterator[Row]:
        """Time, as it is and rounded to halves, thirds and quarters of a station."""
        instance, cycle = self.instance, self.instance.cycle
        times = [op.time for op in instance.operations]
        for k in range(4):
            shares = [packing_weight(time, cycle, k) / (k * cycle) if k else time / cycle for time in times]
            yield self._within(np.array(shares), len(instance.optionals))

    def _station_rows(self) -> Iterator[Row]:
        """Every resource over all the operators, and again over those who have each kind of equipment."""
        if has_simple_stations(self.instance.line):
            return
        demands, operators = self.instance.demands, len(self.instance.optionals)
        needs = [np.ones(len(demands.amounts)), *(demands.amounts[:, demands.kinds].T > 0)]
        for column, is_needed in enumerate(needs, operators):
            yield from (self._within(shares * is_needed, column) for shares in self._shares.T)
        sets = range(operators + 1, operators + len(needs))
        yield at_most(dict.fromkeys(sets, 1.0) | {operators: -demands.most_kinds}, 0.0)

    @cached_property
    def _shares(self) -> Floats:
        """Columns whose sum over a station is at most its operators. A spread is made linear by Cauchy and Schwarz."""
        demands = self.instance.demands
        times, spreads = demands.amounts[:, demands.times], demands.amounts[:, demands.spreads]
        peaks = times + np.sqrt(spreads * times / demands.most_operators)
        return LENIENCE * np.hstack([demands.amounts[:, :1], peaks, demands.amounts[:, demands.limits]])

    def _within(self, shares: Floats, column: int) -> Row:
        """The shares of the jobs and of the chosen optionals add up to no more than this column."""
        of_jobs, of_optionals = np.split(shares, [len(self.instance.jobs)])
        weights = {number: share for number, share in enumerate(of_optionals.tolist()) if share}
        return at_most(weights | {column: -1.0}, 1e-9 - float(of_jobs.sum()))

    def _must_precede(self, a: int, b: int) -> bool:
        """Whether optional b cannot be placed until something that hides optional a is done."""
        return bool(self.instance.optionals[a].hiders & self.instance.ancestors[len(self.instance.jobs) + b])
