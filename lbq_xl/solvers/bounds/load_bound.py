"""The load bound: cover the operations with whole station loads, in fractions and in any order.

Unlike the selection bound, it sees the idle time that no load can avoid, and the equipment and position costs that
come with a load. It is a linear programme with a column for each load. HiGHS only suggests the prices: any prices
give a bound (Lagrange), and that bound is worked out here, so it does not rest on a solver's tolerances.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from lbq_xl.solvers.bounds.linear import add_rows, programme
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.bounds.sets import Sets
from lbq_xl.solvers.problem.demands import Floats, Ints, has_simple_stations
from lbq_xl.solvers.problem.loads import Loads

BY_LOADS = "the station-load bound"

_DEAR = 1e5  # what the programme pays to leave a row unmet, where a station costs about 100
_USUAL_MARKUP = 1.08  # where a station has several limits, it cannot be filled to all of them
_SETS_AT_ONCE = 40
_GIVE = 0.3  # how much of an operation it may cover twice, at a price held high


@dataclass(frozen=True)
class Prices:
    """What a load earns for each of its operations and operators. It must earn no more than it costs.

    `surpluses` is the part of each operation's price that the `overlaps` and the `risk` do not account for. Where
    the sets of tests are listed, `sets` has the value of each, and stands for those two.
    """

    operations: Floats
    operator: float
    overlaps: Floats
    risk: float
    surpluses: Floats
    sets: Floats | None = None

    def towards(self, other: "Prices", share: float) -> "Prices":
        """If no load earns too much at either, none does in between."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        parts: list[Any] = [None if ours is None else ours + share * (theirs - ours) for ours, theirs in pairs]
        return Prices(*parts)


def floor_of(selection: Selection, prices: Prices) -> float:
    """The least that all the operations earn in any plan, and what every plan pays besides."""
    instance, surpluses = selection.instance, prices.surpluses
    tests = [number for number, op in instance.numbered_optionals if op.tests]
    terms = [instance.base_cost, *surpluses[: len(instance.jobs)]]
    if prices.sets is None:
        terms += [min(surpluses[list(option)].sum() for option in options) for options in instance.choices]
        terms += [*np.minimum(surpluses[tests], 0), *(-prices.overlaps * [each.room for each in selection.overlaps])]
        terms.append(prices.risk * (instance.risk_to_cover - 1e-9))
    else:
        terms.append(prices.sets.min(initial=np.inf))
    return math.fsum(terms) - instance.rounding - 1e-14 * math.fsum(abs(term) for term in terms if term < math.inf)


def rough_prices(selection: Selection) -> Floats:
    """Each operation's share of a station and its equipment, less what it gains."""
    instance, demands = selection.instance, selection.instance.demands
    peaks = demands.amounts[:, demands.times] + np.sqrt(demands.amounts[:, demands.spreads]) / 2
    shares = np.maximum(demands.amounts[:, 0], (demands.amounts[:, 0] + peaks.max(axis=1, initial=0.0)) / 2)
    costs = demands.station_cost + (demands.amounts[:, demands.kinds] > 0) @ demands.kind_costs
    shares *= 1 if has_simple_stations(instance.line) else _USUAL_MARKUP
    return np.asarray(costs * shares - [*(0.0 for _ in instance.jobs), *selection.gains])


class Master:
    """The linear programme over the loads met so far."""

    has_grown = False  # by itself, as it last gave prices

    def __init__(self, selection: Selection) -> None:
        self.selection, instance = selection, selection.instance
        jobs, count = len(instance.jobs), len(instance.operations)
        self.scale = 100 / (max([instance.station_cost, *selection.gains, *instance.demands.kind_costs]) or 1.0)
        self.highs = highs = self._picking()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", 4)  # primal, as new columns leave the last solution feasible
        self.first_row = highs.getNumRow()
        picked = [({column: -1.0} if highs.getNumCol() else {}, 0.0, 0.0) for column in range(count - jobs)]
        add_rows(highs, [*([({}, 1.0, 1.0)] * jobs), *picked, ({}, 0, 0)])
        rows = [*range(self.first_row, self.first_row + count + 1)]
        self._slacks = highs.getNumCol() + np.arange(2 * len(rows))
        signs = np.array([1.0] * len(rows) + [-1.0] * (len(rows) + 1))
        risk_row = min(len(selection.overlaps), self.first_row - 1)
        self._add_columns(np.full(len(signs), _DEAR), np.arange(len(signs)), np.array([*rows, *rows, risk_row]), signs)
        self._is_test = np.array([n >= jobs and bool(op.tests) for n, op in enumerate(instance.operations)])
        self._weights = np.array(
            [[n, row, w] for row, o in enumerate(selection.overlaps) for n, w in o.weights.items()]
        )

    def add(self, members: Ints, operators: Ints, costs: Floats) -> None:
        """Loads, whose members are padded with the number of operations."""
        count = len(self.selection.instance.operations)
        rows = np.column_stack([members, np.full(len(members), count)])
        values = np.column_stack([members < count, operators]).astype(float)
        starts = np.append(0, np.cumsum(np.count_nonzero(values, axis=1))[:-1])
        self._add_columns(
            np.minimum(costs * self.scale, _DEAR), starts, self.first_row + rows[values > 0], values[values > 0]
        )

    def keep_near(self, prices: Prices, reach: float) -> None:
        """Holds the prices of tasks and operators within this reach of these, as they swing while loads are few."""
        centre = np.append(prices.operations, prices.operator)
        reaches = np.append(np.where(self._is_test, np.inf, reach), reach)
        costs = np.clip(np.append(centre + reaches, reaches - centre) * self.scale, -_DEAR, _DEAR)
        self.highs.changeColsCost(len(costs), self._slacks, costs)
        lower = self._slacks[len(centre) :]  # no prices that high may be possible, so this side must give way
        self.highs.changeColsBounds(len(lower), lower, np.zeros(len(lower)), np.full(len(lower), _GIVE))

    def prices(self, operators: int | None) -> Prices:
        """The best for so many operators, or for any number, though some load not yet met may earn too much."""
        instance, highs = self.selection.instance, self.highs
        highs.changeRowBounds(self.first_row + len(instance.operations), operators or -math.inf, operators or math.inf)
        highs.run()
        duals = np.nan_to_num(np.array(highs.getSolution().row_dual), posinf=0.0, neginf=0.0) / self.scale
        return self._prices(duals)

    def is_held(self) -> bool:
        """Whether the last solution's prices were held back by their reach."""
        return bool(np.array(self.highs.getSolution().col_value)[self._slacks].sum() > 1e-6)

    def picks(self) -> Floats:
        """How much of each optional the last solution takes."""
        return np.array(self.highs.getSolution().col_value[: len(self.selection.instance.optionals)])

    def consistent(self, operations: Floats, operator: float, overlaps: Floats, risk: float) -> Prices:
        """These prices within their limits, and with no test earning more than the overlaps and the risk give it."""
        instance = self.selection.instance
        risk = max(0.0, risk) if instance.is_capped else 0.0
        overlaps = np.clip(overlaps, 0, [each.cost + risk * each.risk for each in self.selection.overlaps])
        numbers, rows, weights = self._weights.reshape(-1, 3).T
        charged = np.bincount(numbers.astype(int), weights * overlaps[rows.astype(int)], len(operations))
        given = risk * np.array([op.risk for op in instance.operations]) - charged
        operations = np.where(self._is_test, np.minimum(operations, given), operations)
        return Prices(operations, operator, overlaps, risk, operations - given)

    def _picking(self) -> highspy.Highs:
        return self.selection.picking([0.0] * len(self.selection.instance.optionals), self.scale)

    def _prices(self, duals: Floats) -> Prices:
        overlaps = len(self.selection.overlaps)
        return self.consistent(duals[self.first_row : -1], duals[-1], -duals[:overlaps], -duals[overlaps])

    def _add_columns(self, costs: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        count = len(costs)
        self.highs.addCols(
            count, costs, np.zeros(count), np.full(count, highspy.kHighsInf), len(rows), starts, rows, values
        )


class SetMaster(Master):
    """The same, where the tests are picked as one of the listed sets. Those too are met as the prices call for them."""

    def __init__(self, selection: Selection, sets: Sets) -> None:
        super().__init__(selection)
        self.sets, self._is_met = sets, np.zeros(len(sets.valid), bool)
        self._meet(sets.values(rough_prices(selection)), math.inf)

    def _picking(self) -> highspy.Highs:
        return programme([], [], [({}, 1.0, 1.0)])

    def _prices(self, duals: Floats) -> Prices:
        operations, nothing = duals[self.first_row : -1], np.zeros(len(self.selection.overlaps))
        values = self.sets.values(operations)
        self.has_grown = self._meet(values, duals[0] - 1e-6 / self.scale)
        return Prices(operations, duals[-1], nothing, 0.0, operations, values)

    def _meet(self, values: Floats, below: float) -> bool:
        new = np.flatnonzero((values < below) & ~self._is_met)
        new = new[np.argsort(values[new])[:_SETS_AT_ONCE]]
        self._is_met[new] = True
        columns, rows = np.nonzero(np.column_stack([np.ones(len(new)), self.sets.flags[new]]))
        costs = np.minimum(self.sets.losses[self.sets.valid[new]] * self.scale, _DEAR)
        self._add_columns(costs, np.searchsorted(columns, range(len(new))), rows, np.where(rows, -1.0, 1.0))
        return bool(len(new))


class LoadBound:
    """The bound where every load is listed. `by_operators[i]` is for the i-th of the selection's operator counts."""

    def __init__(self, selection: Selection, loads: Loads, sets: Sets | None = None) -> None:
        self.selection, self.loads = selection, loads
        self._master = SetMaster(selection, sets) if sets else Master(selection)
        self.counts = np.array(selection.operator_counts)
        self.by_operators = np.full(len(self.counts), -np.inf)
        self.prices: dict[int | None, Prices] = {}
        self._is_met = np.zeros(len(loads.costs), bool)
        self._batch = 6 * len(selection.instance.operations)
        rough = self._master.consistent(rough_prices(selection), 0.0, np.zeros(len(selection.overlaps)), 0.0)
        self._meet(loads.costs - loads.total(rough.operations), math.inf)

    def raise_at(self, operators: int | None, enough: float) -> Iterator[None]:
        """Raises the bound for so many, or for any number, until it is enough or can rise no more."""
        loads, wanted = self.loads, self.counts == (operators or self.counts)
        while self.by_operators[wanted].min() < enough:
            prices = self._master.prices(operators)
            unearned = loads.costs - loads.total(prices.operations)
            self.prices[operators] = safe = replace(prices, operator=float((unearned / loads.operators).min()))
            bounds = floor_of(self.selection, safe) + (safe.operator - 1e-13 * abs(safe.operator)) * self.counts
            self.by_operators = np.maximum(self.by_operators, bounds)
            yield
            reduced_costs = unearned - prices.operator * loads.operators
            if not self._meet(reduced_costs, -1e-6 / self._master.scale) and not self._master.has_grown:
                return

    def _meet(self, reduced_costs: Floats, below: float) -> int:
        """Gives the programme the best of the new loads that are below this, and says how many."""
        rows = np.flatnonzero((reduced_costs < below) & ~self._is_met)
        if len(rows) > self._batch:  # from among the best, since the very best are much alike
            rows = rows[np.argsort(reduced_costs[rows])[: 8 * self._batch]]
            rows = rows[np.linspace(0, len(rows) - 1, self._batch).astype(int)]
        self._is_met[rows] = True
        if len(rows):
            self._master.add(self.loads.members[rows], self.loads.operators[rows], self.loads.costs[rows])
        return len(rows)
