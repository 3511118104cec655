"""The least that each of many partial plans will still pay, at the prices of the load bound."""

import numpy as np

from lbq_xl.solvers.bounds.counting import station_windows
from lbq_xl.solvers.bounds.load_bound import Prices
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.bits import Flags
from lbq_xl.solvers.problem.demands import Floats, Ints
from lbq_xl.solvers.problem.instance import NO_LIMIT


class Outlook:
    """A partial plan is two rows of flags: the operations still `open` to it, and those that it has `done`."""

    def __init__(self, selection: Selection) -> None:
        self.instance = instance = selection.instance
        count, overlaps = len(instance.operations), selection.overlaps
        self.is_job = np.arange(count) < len(instance.jobs)
        self._is_test = ~self.is_job & [bool(op.tests) for op in instance.operations]
        self._work = instance.demands.amounts[:, 0] * self.is_job
        self._risks = np.array([op.risk for op in instance.operations])
        self._rooms = np.array([overlap.room for overlap in overlaps])
        self._weights, taken = np.zeros((2, count, len(overlaps)))
        for row, overlap in enumerate(overlaps):
            for number, weight in overlap.weights.items():
                self._weights[number, row] = weight
                # A test that came before its task vanished has taken none of that task's defects.
                taken[number, row] = weight if not overlap.rivals or overlap.rivals >> number & 1 else 0.0
        self._log_rooms_left = np.log(np.maximum(1 - taken, 1e-30))
        options = [option for options in instance.choices for option in options]
        self._options = np.array([np.isin(range(count), option) for option in options], float).reshape(-1, count).T
        self._first_options = np.cumsum([0, *map(len, instance.choices)])[:-1]
        windows = station_windows(instance) or []
        self._latest = np.array([window[-1] if window else 0 for window in windows] or [0] * count)
        self._latest[~self.is_job] = NO_LIMIT

    def cost(self, prices: Prices, open_: Flags, done: Flags, operators_left: Ints, station: int) -> Floats:
        """After this station; infinite where the plan cannot be finished."""
        left = open_.astype(float)
        earned = np.where(self._is_test, np.minimum(prices.surpluses, 0), prices.surpluses * self.is_job)
        cost, work, overdue = (left @ np.column_stack([earned, self._work, self._latest <= station])).T
        cost = cost + prices.operator * operators_left
        if (priced := np.flatnonzero(prices.overlaps)).size:
            rooms = self._rooms[priced]
            if self.instance.interacting:
                rooms = rooms * np.exp(done @ self._log_rooms_left[:, priced])
            cost -= np.minimum(rooms, left @ self._weights[:, priced]) @ prices.overlaps[priced]
        if prices.risk:
            cost += prices.risk * (self.instance.risk_to_cover - 1e-9 - done @ self._risks)
        if self.instance.choices:
            by_option = left @ (prices.surpluses[:, None] * self._options)
            by_option[(~open_ & ~done) @ self._options > 0] = np.inf
            cost += np.minimum.reduceat(by_option, self._first_options, axis=1).sum(axis=1)
        return np.where((work > operators_left + 1e-9) | (overdue > 0), np.inf, cost)

    def is_finished(self, done: Flags) -> Flags:
        is_finished = done[:, self.is_job].all(axis=1)
        if self.instance.choices:
            is_whole = ~done @ self._options == 0
            is_finished &= np.logical_or.reduceat(is_whole, self._first_options, axis=1).all(axis=1)
        return np.asarray(is_finished)

    def moves(self, open_: Flags, station: int) -> Ints:
        """A task still to be placed when its station has passed is as good as moved."""
        jobs = self.instance.jobs
        overdue = [sum(current <= station for current in job.current_stations) for job in jobs]
        return np.asarray(open_[:, : len(jobs)] @ np.array(overdue, np.int64))
