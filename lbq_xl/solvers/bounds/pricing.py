"""Column generation: the load bound for lines with too many loads to list.

A quick round looks for loads that earn more than they cost at the programme's prices, and gives them to it. A sure
round lowers the prices until no load does, so it gives a bound. Taking a little off every price first
shortens a sure round, at the cost of that much of the bound.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from lbq_xl.solvers.bounds.counting import least_position_cost
from lbq_xl.solvers.bounds.load_bound import BY_LOADS, Master, Prices, floor_of, rough_prices
from lbq_xl.solvers.bounds.pricing_kernel import MOST_MEMBERS, Class, Round, Tables, lower_prices
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.bits import Flags, packed
from lbq_xl.solvers.problem.compiled import shape_of
from lbq_xl.solvers.problem.demands import Floats, Ints, has_simple_stations
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.loads import Relations
from lbq_xl.solvers.runtime.state import SolveState

_MOST_OPERATIONS = 2500
_MOST_FOR_SIMPLEX = 700  # operations
_MOST_KIND_SETS = 64
_GRIDS = (127, 2047)  # a knapsack's units: where there are several, and at most where time is all
_PATIENCE = 4  # in the first quick rounds
_BLENDING_TURNS = 12
_MOST_SINGLE_RESOURCES = 4
_MOST_ROUNDS = 60
_MOST_OF_A_SIMPLE_LINE = 700  # operations: past this, rounds are slow and add little to the selection bound
_MOST_TO_COUNT = 100  # operators: past this, the best whole number is hardly dearer than the best fraction
_SURE_ROUNDS = ((0.01, 300), (0.002, 3_000), (0.0, 30_000), (0.0, 300_000))  # what comes off the prices, and patience
_SECONDS_PER_PAIR = 3e-5  # of operations: about what it takes for sure rounds to give a bound of any use


@dataclass(frozen=True)
class _Class:
    """The loads with so many operators and one set of equipment. Some member must be one of the `leaders`."""

    operators: int
    least_cost: float
    may_join: Flags
    leaders: Flags


class Pricing:
    """`prices` and `rounds` are by the number of operators, or None for any; the prices need not be sure.

    `by_operators` has a bound for each of the operator counts."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.instance, self.master = selection, selection.instance, Master(selection)
        self.unit = 100 / self.master.scale
        rough = self.master.consistent(rough_prices(selection), 0.0, np.zeros(len(selection.overlaps)), 0.0)
        self.prices: dict[int | None, Prices] = {None: rough}
        self.by_operators = np.full(len(selection.operator_counts), -np.inf)
        self.rounds: dict[int | None, int] = {}
        self._shape, self._tables = shape_of(self.instance.demands), _tables(Relations(self.instance))
        self._classes = list(_classes(selection))
        self._grid = min(self.instance.cycle, _GRIDS[1]) if has_simple_stations(self.instance.line) else _GRIDS[0]
        self._resources = {
            operators: _resources(selection, operators) for operators in {c.operators for c in self._classes}
        }
        self._reaches: dict[int | None, float] = {}
        self._known: set[bytes] = set()
        if len(self.instance.operations) > _MOST_FOR_SIMPLEX:
            for option, value in ("solver", "ipm"), ("run_crossover", "off"), ("ipm_optimality_tolerance", 1e-3):
                self.master.highs.setOptionValue(option, value)

    def converge(self, operators: int | None) -> Iterator[None]:
        """Quick rounds for so many operators, or for any number, until they find nothing. Another call carries on."""
        widest = self.unit * (0.02 if has_simple_stations(self.instance.line) and not operators else 0.1)
        self.prices.setdefault(operators, self.prices[None])
        if not self._known:
            yield from self._lowered(replace(self.prices[None], operator=widest), _PATIENCE)
        while (turn := self.rounds.get(operators, 0)) < _MOST_ROUNDS:
            reach = self._reaches.get(operators, widest)
            self.master.keep_near(self.prices[operators], reach)
            best, known = self.master.prices(operators), len(self._known)
            is_held = self.master.is_held()
            _, is_exact = yield from self._lowered(best, _PATIENCE << min(turn // 3, 9))
            new = len(self._known) - known
            # The more loads are still being found, the less the programme's prices are to be trusted.
            reach *= 0.85 if 30 * new > len(best.operations) else 1.5
            self._reaches[operators] = min(max(reach, widest / 10), widest)
            self.rounds[operators] = turn + 1 if new or is_held or not (is_exact or turn > 15) else _MOST_ROUNDS
            self.prices[operators] = best
            yield

    def eased(self, operators: int | None, allowance: float) -> Prices:
        """The prices for so many, less this share of a station for each cycle of time."""
        prices = self.prices.get(operators, self.prices[None])
        operations = prices.operations - allowance * self.unit * self.instance.demands.amounts[:, 0]
        operator = min(prices.operator, self.instance.station_cost)
        return self.master.consistent(operations, operator, prices.overlaps, prices.risk)

    def bounds_at(self, prices: Prices) -> Floats:
        """For each operator count. They hold only if no load earns too much at these prices."""
        noise = 1e-9 * self.unit + 1e-13 * float(np.abs(prices.operations).max())
        counts: Ints = np.array(self.selection.operator_counts)
        return floor_of(self.selection, prices) + (prices.operator - noise) * counts

    def make_sure(self, prices: Prices, patience: int) -> Generator[None, None, bool]:
        """Raises the bounds by a sure round at these prices. Says whether no search in it was rushed."""
        prices, is_whole = yield from self._lowered(prices, patience, is_sure=True)
        self.by_operators = np.maximum(self.by_operators, self.bounds_at(prices))
        return is_whole

    def _lowered(
        self, prices: Prices, patience: int, *, is_sure: bool = False
    ) -> Generator[None, None, tuple[Prices, bool]]:
        """One round, which pauses after each class. A leader's search gives up 1% of a station in so many steps."""
        operations, is_exact, demands = prices.operations.copy(), True, self.instance.demands
        may_be_needed = demands.amounts[:, demands.extra_operators].any(axis=1)
        may_be_needed |= np.arange(len(operations)) < len(self.instance.jobs)
        effort = Round(float(prices.operator), 4 * patience, self.unit / 100 / patience, is_sure)
        for each in self._classes:
            worths = operations + self._tables.hopes
            candidates = np.flatnonzero(each.may_join & (may_be_needed | (worths > 0)))
            candidates = candidates[np.lexsort([-worths[candidates], ~each.leaders[candidates]])]
            found = np.zeros((len(candidates), MOST_MEMBERS + 2))
            leaders, sizes = (
                int(each.leaders[candidates].sum()),
                _sizes(self._resources[each.operators][candidates], worths[candidates], self._grid),
            )
            loads = Class(candidates, leaders, each.operators, float(each.least_cost), sizes, self._grid)
            is_exact &= lower_prices(self._shape, self._tables, loads, effort, operations, found)
            self._meet(found[found[:, -2] > 0])
            yield
        return self.master.consistent(operations, prices.operator, prices.overlaps, prices.risk), is_exact

    def _meet(self, found: Floats) -> None:
        members = np.sort(found[:, :-2].astype(np.int64), axis=1)
        new = [row for row, load in enumerate(map(bytes, members)) if load not in self._known]
        self._known.update(map(bytes, members[new]))
        if new:
            self.master.add(members[new], found[new, -2].astype(np.int64), found[new, -1])


@lru_cache(maxsize=2)
def pricing_of(case: Selection) -> Pricing | None:
    """One for all the methods of a process. None if the line is too long."""
    most = _MOST_OF_A_SIMPLE_LINE if has_simple_stations(case.instance.line) else _MOST_OPERATIONS
    return Pricing(case) if len(case.instance.operations) <= most else None


@covering(COMPILED)
def prove_by_pricing(state: SolveState) -> Iterator[None]:
    return state.weakest_first(lambda case: _proving(state, case))


def _proving(state: SolveState, case: Selection) -> Iterator[None]:
    """For any number of operators, and then for each number that is the weakest in its turn."""
    final_test, operators = case.instance.final_test, None
    has_time = len(case.instance.operations) ** 2 * _SECONDS_PER_PAIR < state.seconds_left
    while has_time and (pricing := pricing_of(case)):
        until = 0.6 * state.seconds_left
        for _ in pricing.converge(operators):
            yield
            if state.seconds_left < until:
                break
        for allowance, patience in _SURE_ROUNDS:
            prices, before = pricing.eased(operators, allowance), state.seconds_left
            if pricing.bounds_at(prices).max() > state.bounds[final_test].value or not allowance:
                is_exact = yield from pricing.make_sure(prices, patience)
                state.prove(final_test, float(pricing.by_operators.min()), BY_LOADS)
                if is_exact and not allowance:
                    break
            if before - state.seconds_left > state.seconds_left / 3:
                return
        operators = case.operator_counts[int(pricing.by_operators.argmin())]
        if operators in pricing.rounds or operators > _MOST_TO_COUNT:
            return


def _tables(relations: Relations) -> Tables:
    instance, table = relations.instance, relations.least_positions
    times = instance.demands.amounts[:, 0].astype(np.float32) * np.float32(1 - 1e-3)  # what single precision may lose
    between = (relations.ancestors * times) @ relations.not_earlier.T.astype(np.float32)
    pair_times = np.where(relations.not_beside, np.inf, np.maximum(between, between.T) + times + times[:, None])
    watched = np.argsort(table == 0, axis=1, kind="stable")[:, : np.count_nonzero(table, axis=1).max()]
    least = [least_position_cost(instance, number) for number in range(len(times))]
    tables = (
        instance.demands.amounts,
        instance.demands.kind_costs,
        relations.gains,
        relations.gains - least,
        pair_times.astype(np.float32),
        packed(relations.ancestors),
        packed(relations.not_earlier),
        watched,
        np.take_along_axis(table, watched, axis=1),
    )
    return Tables(*map(np.ascontiguousarray, tables))  # any other order would be compiled afresh


def _classes(selection: Selection) -> Iterator[_Class]:
    demands = selection.instance.demands
    needs, kinds = demands.amounts[:, demands.kinds] > 0, range(len(demands.kind_costs))
    sizes = range(min(demands.most_kinds, len(kinds)) + 1)
    if sum(math.comb(len(kinds), size) for size in sizes) <= _MOST_KIND_SETS:
        sets = [
            (list(some), demands.kind_costs[list(some)].sum()) for size in sizes for some in combinations(kinds, size)
        ]
    else:
        sets = [(list(kinds), 0.0)]
    alone = demands.operators(demands.amounts)
    for operators in range(1, demands.most_operators + 1):
        leaders = demands.may_have(demands.amounts) >= operators
        for some, cost in sets:
            may_join = ~np.delete(needs, some, axis=1).any(axis=1) & (alone <= operators)
            yield _Class(operators, operators * (demands.station_cost + cost), may_join, leaders)


def _resources(selection: Selection, operators: int) -> Floats:
    """Each operation's share of all that a station with so many operators has only so much of."""
    demands = selection.instance.demands
    times = demands.amounts[:, demands.times]
    peaks = times + np.sqrt(demands.amounts[:, demands.spreads] * times / operators)
    return np.hstack([demands.amounts[:, :1] / operators, peaks / operators, demands.amounts[:, demands.limits]])


def _sizes(resources: Floats, worths: Floats, grid: int) -> Ints:
    """For each knapsack, the candidates' sizes in whole units, rounded down."""
    if resources.shape[1] > 1 and len(worths):
        small = np.argsort(worths)[: len(worths) // 3 + 1]
        weights = [_tightest(resources, worths), _tightest(resources[small], worths[small])]
        busiest = np.argsort(-resources.sum(axis=0))[:_MOST_SINGLE_RESOURCES]
        resources = np.column_stack([resources @ np.transpose(weights), resources[:, busiest]])
    return np.ascontiguousarray(np.floor(resources * grid * (1 + 1e-12)), np.int64)


def _tightest(resources: Floats, worths: Floats) -> Floats:
    """Weights for the resources such that their blend lets little worth into a station. Overused ones gain weight."""
    weights = np.full(resources.shape[1], 1 / resources.shape[1])
    for turn in range(_BLENDING_TURNS):
        sizes = resources @ weights + 1e-9
        order = np.argsort(-worths / sizes)
        taken = order[: np.searchsorted(np.cumsum(sizes[order]), 2) + 1]
        uses = resources[taken].sum(axis=0) / sizes[taken].sum()
        weights *= np.exp(np.clip(uses - 1, -1, 1) / (1 + turn / 4))
        weights /= weights.sum()
    return weights
