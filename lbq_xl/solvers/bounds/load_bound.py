"""The load bound: cover every job with whole station loads, in fractions and in any order.

Unlike the selection bound, it sees the idle time that no load can avoid and the position cost that comes with
a load. It is a linear programme with a column for each load, and those are generated as its prices call for them.
"""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from lbq_xl.solvers.bounds.loads import Load, Loads, Numbers, loads_of
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.runtime.state import SolveState

BY_LOADS = "the station-load bound"

_STEADINESS = 0.6  # prices swing less, and settle sooner, when drawn this far towards the best so far


class LoadBound:
    """`by_stations[m]` is a cost that no plan with m stations is below."""

    def __init__(self, selection: Selection, loads: Loads) -> None:
        self.selection, self.loads = selection, loads
        instance = self.instance = selection.instance
        self.counts = np.arange(instance.station_limit + 1)
        self.by_stations = np.where(self.counts < selection.fewest_stations, np.inf, -np.inf)
        self._scale = 100 / (max([instance.station_cost, *selection.gains]) or 1.0)
        self._rows_of = [[number] for number in range(len(instance.jobs))] + [[] for _ in instance.options]
        for row, columns in enumerate(selection.overlaps.values(), len(instance.jobs)):
            for column in columns:
                self._rows_of[len(instance.jobs) + column].append(row)
        self._station_row = len(instance.jobs) + len(selection.overlaps)
        self._highs, self._centre = self._master(), self._first_prices()
        self._known: set[tuple[int, ...]] = set()

    def raise_at(self, stations: int, enough: float) -> Iterator[None]:
        """Raises the bound for this many stations until it is enough or can rise no more, pausing at each round."""
        self._highs.changeRowBounds(self._station_row, -math.inf, stations)
        centre, best = self._centre, -math.inf
        while self.by_stations[stations] < enough:
            self._highs.run()
            duals = np.array(self._highs.getSolution().row_dual) / self._scale
            floor, duals = -duals[-1], duals[:-1]
            added = 0
            for pull in (_STEADINESS, 0.0):
                point = pull * centre + (1 - pull) * np.append(duals, floor)
                loads, bound = self._price(point[:-1], point[-1], stations)
                if bound > best:
                    self._centre, centre, best = point, point, bound
                tolerance = 1e-6 / self._scale
                added += self._add([load for load in loads if self._worth(load, duals) > floor + tolerance])
                if added:
                    break
            yield
            if not added:
                return

    def _master(self) -> highspy.Highs:
        instance, highs = self.instance, highspy.Highs()
        highs.silent()
        highs.setOptionValue("simplex_strategy", 4)  # primal, as new columns leave the last solution feasible
        for row in range(self._station_row + 1):
            highs.addRow(1.0 if row < len(instance.jobs) else -math.inf, 1.0, 0, [], [])
        for job in range(len(instance.jobs)):  # leaving a job out is dear but allowed, so there is always a solution
            highs.addCol(1000.0, 0.0, math.inf, 1, [job], [1.0])
        return highs

    def _first_prices(self) -> Numbers:
        """The selection bound's, where time costs what a station charges for it."""
        instance = self.instance
        time_price = instance.station_cost / instance.cycle
        task_prices = self.selection.task_prices(time_price).values()
        return np.array(
            [*(time_price * job.time for job in instance.jobs), *(-p for p in task_prices), instance.station_cost]
        )

    def _price(self, duals: Numbers, floor: float, stations: int) -> tuple[list[Load], float]:
        """The best loads at these prices. Any prices give a bound for every number of stations (Lagrange)."""
        instance, jobs = self.instance, len(self.instance.jobs)
        duals = np.concatenate([duals[:jobs], np.minimum(duals[jobs:], 0)])
        option_prices = np.array([-duals[rows].sum() for rows in self._rows_of[jobs:]])
        loads, ceilings = self.loads.best(duals[:jobs], option_prices, floor)
        # Each job is last in one load at most, but any number of stations may hold options alone, or nothing.
        worths = np.maximum(np.sort(np.append(ceilings[:-1], np.zeros(len(self.counts))))[::-1], max(ceilings[-1], 0))
        taken = np.append(0.0, np.cumsum(worths))[: len(self.counts)]
        bounds = instance.base_cost + self.selection.least_move_cost + duals.sum() + instance.station_cost * self.counts
        bounds -= taken
        self.by_stations = np.maximum(self.by_stations, bounds)
        return loads, bounds[stations]

    def _worth(self, load: Load, duals: Numbers) -> float:
        return float(duals[[row for number in load.numbers for row in self._rows_of[number]]].sum() - load.cost)

    def _add(self, loads: list[Load]) -> int:
        new = [load for load in loads if load.numbers not in self._known]
        for load in new:
            rows = [*(row for number in load.numbers for row in self._rows_of[number]), self._station_row]
            self._highs.addCol(load.cost * self._scale, 0.0, math.inf, len(rows), rows, [1.0] * len(rows))
            self._known.add(load.numbers)
        return len(new)


def load_bound(case: Selection) -> LoadBound | None:
    loads = loads_of(case.instance)
    return LoadBound(case, loads) if loads else None


@covering(COMPILED)
def prove_by_loads(state: SolveState, share: float) -> Iterator[None]:
    """Raises the state's bounds, in at most this share of the time left."""
    keep = (1 - share) * state.seconds_left
    for case in state.open_cases():
        if state.seconds_left > keep and (bound := load_bound(case)):
            for _ in _weakest_first(state, bound):
                state.prove(case.instance.final_test, float(bound.by_stations.min()), BY_LOADS)
                yield
                if state.seconds_left <= keep or not state.is_open(case.instance.final_test):
                    break


def _weakest_first(state: SolveState, bound: LoadBound) -> Iterator[None]:
    stations = max(state.incumbent.plan.stations if state.incumbent else 0, bound.selection.fewest_stations)
    stations, settled = min(stations, bound.instance.station_limit), set()
    while stations not in settled:
        yield from bound.raise_at(stations, state.value)
        settled.add(stations)
        stations = int(bound.by_stations.argmin())
