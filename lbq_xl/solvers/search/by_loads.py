"""A search that adds a whole load at each step, for any instance whose loads can be listed.

Two partial plans are alike if the same operations are still open to them and they agree in all that later costs
depend on; only the cheaper goes on. A load's reduced cost, at the prices of the load bound, is the least that it
adds to a partial plan's bound. So the loads are sorted by it, and few need be tried after any but the best plans.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, fields

import numpy as np

from lbq_xl.solvers.bounds.load_bound import Prices, floor_of
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.bounds.sets import Sets
from lbq_xl.solvers.problem.bits import Flags, Words, packed, unpacked
from lbq_xl.solvers.problem.defect_limit import DefectLimit
from lbq_xl.solvers.problem.defects import Defects
from lbq_xl.solvers.problem.demands import Floats, Ints
from lbq_xl.solvers.problem.instance import Layout
from lbq_xl.solvers.problem.loads import Loads, Relations
from lbq_xl.solvers.search.findings import interaction
from lbq_xl.solvers.search.outlook import Outlook

_STEPS_PER_PLAN = 6  # tried for each plan that may go on, since many lead to the same one
_WORDS_AT_ONCE = 2**17
_PLANS_AT_ONCE = 2**12
_MOST_LOADS = 2**17
_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Pass:
    """The best layout found under the cutoff, a cost that no layout is below, and whether the pass cut nothing."""

    layout: Layout | None
    bound: float
    is_exhaustive: bool


@dataclass(frozen=True)
class _Plans:
    """A row for each partial plan with the same number of stations."""

    closed: Words  # operations that are done, or can no longer be
    chosen: Words  # the optionals among them that are done, where that matters later
    operators: Ints
    moves: Ints
    costs: Floats
    parents: Ints
    loads: Ints

    def __getitem__(self, rows: Ints | slice) -> "_Plans":
        return _Plans(*(getattr(self, field.name)[rows] for field in fields(self)))


class LoadSearch:
    def __init__(self, selection: Selection, relations: Relations, loads: Loads, sets: Sets | None) -> None:
        self.selection, self.relations, self.all_loads = selection, relations, loads
        self.instance = instance = selection.instance
        self.count, self.outlook = len(instance.operations), Outlook(selection, sets)
        defects = Defects(instance) if instance.interacting or instance.is_capped else None
        self._interactions = [interaction(defects, test) for test in sorted(instance.interacting)] if defects else []
        self._defect_limit = DefectLimit(defects) if defects and instance.is_capped else None
        self._are_sets_listed = bool(sets)
        is_option = np.array([bool(op.tasks) for op in instance.operations])
        self._remembered = packed(
            ~self.outlook.is_job & (is_option | relations.interacts | (instance.is_capped or bool(sets)))
        )
        closes = relations.not_earlier.T & ~self.outlook.is_job | relations.rivals | np.eye(self.count, dtype=bool)
        self._closes = packed(np.vstack([closes, np.zeros(self.count, bool)]))
        self._has_moves = any(op.current_stations for op in instance.operations)

    def search(self, prices: Prices, operators: int, width: int, cutoff: float) -> Generator[None, None, Pass]:
        """One beam of this width, for a layout with exactly so many operators. It pauses after each station."""
        floor = floor_of(self.selection, prices) + prices.operator * operators
        self.outlook.aim_at(prices, operators, cutoff - floor)
        reduced = (
            self.all_loads.costs - self.all_loads.total(prices.operations) - prices.operator * self.all_loads.operators
        )
        useful = np.flatnonzero(floor + reduced < cutoff)
        useful, most = useful[np.argsort(reduced[useful], kind="stable")], min(_MOST_LOADS, 4096 + 16 * width)
        cut = floor + reduced[useful[most]] if len(useful) > most else math.inf
        loads, reduced = self.all_loads[useful[:most]], reduced[useful[:most]]
        inside = unpacked(loads.inside, self.count)
        closes = np.bitwise_or.reduce(self._closes[loads.members], axis=1)
        tables = _tables(inside, unpacked(loads.before, self.count))

        nothing, zero = self._remembered[None] & np.uint64(0), np.zeros(1, np.int64)
        plans, bounds = (
            _Plans(nothing, nothing, zero, zero, np.array([self.instance.base_cost]), zero, zero),
            np.array([floor]),
        )
        trail: list[tuple[Ints, Ints]] = []
        layout, inherited = None, bounds
        for station in range(1, min(operators, self.instance.station_limit) + 1 if len(useful) else 0):
            parents, steps, ceiling = _steps(tables, reduced, plans.closed, bounds, cutoff, _STEPS_PER_PLAN * width)
            cut = min(cut, ceiling) if ceiling < cutoff else cut
            fits = (plans.operators[parents] + loads.operators[steps] <= operators) & self._may_stand(loads, station)[
                steps
            ]
            grown = _distinct(self._grown(plans, parents[fits], loads, inside, closes, steps[fits], station))
            parts = (grown[slice(row, row + _PLANS_AT_ONCE)] for row in range(0, len(grown.costs) or 1, _PLANS_AT_ONCE))
            judged = [self._bounds(part, prices, operators, station) for part in parts]
            own_bounds, is_finished = map(np.concatenate, zip(*judged, strict=True))
            bounds = np.maximum(own_bounds, inherited[grown.parents])
            if (ends := np.flatnonzero(is_finished & (grown.costs < cutoff))).size:
                end = ends[grown.costs[ends].argmin()]
                cutoff, layout = grown.costs[end], self._layout(loads, [*trail, (grown.parents, grown.loads)], end)
            hopeful = np.flatnonzero((bounds < cutoff) & (grown.operators < operators))
            hopeful = hopeful[np.argsort(own_bounds[hopeful], kind="stable")]
            cut = bounds[hopeful[width:]].min(initial=cut)
            plans, inherited, bounds = grown[hopeful[:width]], bounds[hopeful[:width]], own_bounds[hopeful[:width]]
            if not len(bounds):
                break
            trail.append((plans.parents, plans.loads))
            yield
        noise = 1e-13 * float(np.abs(prices.operations).sum() + abs(prices.operator) * operators)
        return Pass(layout, float(min(cutoff - self.instance.rounding, cut - noise)), bool(cut >= cutoff))

    def _done(self, plans: _Plans) -> Flags:
        return unpacked(plans.closed, self.count) & self.outlook.is_job | unpacked(plans.chosen, self.count)

    def _may_stand(self, loads: Loads, station: int) -> Flags:
        is_barred = [not op.first <= station <= op.last for op in self.instance.operations]
        return loads.total(np.array(is_barred)) == 0 if any(is_barred) else np.ones(len(loads.costs), bool)

    def _grown(
        self, plans: _Plans, parents: Ints, loads: Loads, inside: Flags, closes: Words, steps: Ints, station: int
    ) -> _Plans:
        """Each parent with its step's load at this station, at its exact cost."""
        done, moves = self._done(plans), plans.moves[parents]
        costs = plans.costs[parents] + loads.own_costs[steps]
        if self.relations.positions.any():
            positions = np.column_stack([done @ self.relations.positions.T, np.zeros(len(done))]).ravel()
            for members in loads.members.T:
                costs += positions[parents * (self.count + 1) + members[steps]]
        for each in self._interactions:
            if (rows := np.flatnonzero(inside[:, each.tests[0]][steps])).size:
                costs[rows] += each.correction(done, parents[rows], inside, steps[rows])
        if self._has_moves:
            made = loads.total(np.array([op.moves(station) for op in self.instance.operations])).astype(np.int64)[steps]
            costs += self.instance.move_cost * made
            moves = moves + made * (self.instance.max_moves is not None)
        closed = plans.closed[parents] | closes[steps]
        chosen = plans.chosen[parents] | (loads.inside & self._remembered)[steps]
        return _Plans(closed, chosen, plans.operators[parents] + loads.operators[steps], moves, costs, parents, steps)

    def _bounds(self, plans: _Plans, prices: Prices, operators: int, station: int) -> tuple[Floats, Flags]:
        """The least cost of each once it is finished, and whether it is a valid plan as it stands."""
        instance, open_, done = self.instance, ~unpacked(plans.closed, self.count), self._done(plans)
        bounds = (
            plans.costs
            - instance.rounding
            + self.outlook.cost(prices, open_, done, operators - plans.operators, station)
        )
        if self._has_moves:
            overdue = self.outlook.moves(open_, station)
            bounds += instance.move_cost * overdue
            bounds[plans.moves + overdue > (math.inf if instance.max_moves is None else instance.max_moves)] = np.inf
        is_finished = np.isfinite(bounds) & self.outlook.is_finished(done)
        if limit := self._defect_limit:
            rows = np.flatnonzero(np.isfinite(bounds) & (not self._are_sets_listed))
            bounds[rows[~limit.is_kept(done[rows] | self.outlook.is_job, done[rows] | open_[rows])]] = np.inf
            is_finished[is_finished] = limit.is_kept(done[is_finished], done[is_finished])
        return bounds, is_finished

    def _layout(self, loads: Loads, trail: list[tuple[Ints, Ints]], row: int) -> Layout:
        layout = np.zeros(self.count + 1, int)
        for station, (parents, steps) in reversed(list(enumerate(trail, 1))):
            layout[loads.members[steps[row]]], row = station, parents[row]
        return tuple(layout[:-1].tolist())


def _tables(inside: Flags, before: Flags) -> Words:
    """For each byte of a plan's closed operations, and each value of it, the set of loads that it lets come next."""
    spare = np.ones((-inside.shape[1] % 8, len(inside)), bool)
    if_closed, if_open = (packed(np.vstack([~flags.T, spare])) for flags in (inside, before))
    tables = if_closed[::8, None] | if_open[::8, None]
    for bit in range(8):
        tables = np.concatenate([tables & if_open[bit::8, None], tables & if_closed[bit::8, None]], axis=1)
    return tables


def _steps(
    tables: Words, reduced: Floats, closed: Words, bounds: Floats, ceiling: float, most: int
) -> tuple[Ints, Ints, float]:
    """The plans, best first, with the loads that may follow them under the ceiling, which falls until few enough do."""
    octets = np.ascontiguousarray(closed).view(np.uint8)
    parents, steps, hopes = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    start = 0
    while start < len(bounds) and (words := -(-int(np.searchsorted(reduced, ceiling - bounds[start])) // 64)):
        end = start + max(1, min(_WORDS_AT_ONCE // words, 64 + start))
        allowed = tables[0, :, :words][octets[start:end, 0]]
        for place in range(1, len(tables)):
            allowed &= tables[place, :, :words][octets[start:end, place]]
        cells = np.flatnonzero(allowed)
        bits = np.flatnonzero(unpacked(allowed.ravel()[cells], 64 * len(cells)))
        rows, loads = np.divmod(cells[bits >> 6], words)
        rows, loads = rows + start, loads * 64 + (bits & 63)
        new = bounds[rows] + reduced[loads]
        kept = new < ceiling
        parents, steps, hopes = (
            np.append(parents, rows[kept]),
            np.append(steps, loads[kept]),
            np.append(hopes, new[kept]),
        )
        start = end
        if len(hopes) > most:
            best = np.argpartition(hopes, most)
            ceiling, best = hopes[best[most]], best[:most]
            parents, steps, hopes = parents[best], steps[best], hopes[best]
    return parents, steps, ceiling


def _distinct(plans: _Plans) -> _Plans:
    """The cheapest of each set that are alike. A hash brings those together; they are then compared in full."""
    keys = np.column_stack([plans.closed, plans.chosen, (plans.operators << 32 | plans.moves).astype(np.uint64)])
    hashes = np.zeros(len(keys), np.uint64)
    for column in keys.T:
        hashes = (hashes ^ hashes >> np.uint64(29) ^ column) * _ODD
    order = np.argsort(hashes)
    keys, costs = keys[order], plans.costs[order]
    is_new = np.append(True, (keys[1:] != keys[:-1]).any(axis=1))[: len(keys)]
    groups = np.cumsum(is_new) - 1
    cheapest = (
        np.flatnonzero(costs == np.minimum.reduceat(costs, np.flatnonzero(is_new))[groups]) if len(keys) else order
    )
    return plans[order[cheapest[np.diff(groups[cheapest], prepend=-1) > 0]]]
