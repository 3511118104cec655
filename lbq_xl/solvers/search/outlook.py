"""The least that each of many partial plans will still pay, at the prices of the load bound."""

import numpy as np

from lbq_xl.solvers.bounds.counting import station_windows
from lbq_xl.solvers.bounds.load_bound import Prices
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.bounds.sets import Sets
from lbq_xl.solvers.problem.bits import Flags
from lbq_xl.solvers.problem.demands import Floats, Ints
from lbq_xl.solvers.problem.instance import NO_LIMIT

_MOST_SETS = 400


class Outlook:
    """A partial plan is two rows of flags: the operations still `open` to it, and those that it has `done`."""

    def __init__(self, selection: Selection, sets: Sets | None) -> None:
        self._sets = sets
        self.instance = instance = selection.instance
        count, overlaps = len(instance.operations), selection.overlaps
        self.is_job = np.arange(count) < len(instance.jobs)
        self._is_test = ~self.is_job & [bool(op.tests) for op in instance.operations]
        self._work = instance.demands.amounts[:, 0] * self.is_job
        self._optional_times = instance.demands.amounts[:, 0] * ~self.is_job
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

    def aim_at(self, prices: Prices, operators: int, slack: float) -> None:
        """Keeps the best sets of tests that leave time for the jobs, and whose value is within this of the least."""
        if self._sets and prices.sets is not None:
            times = self._sets.flags @ self._optional_times
            is_near = prices.sets < prices.sets.min(initial=np.inf) + slack
            kept = np.flatnonzero(is_near & (self._work.sum() + times <= operators + 1e-9))
            kept = kept[np.argsort(prices.sets[kept])[: _MOST_SETS + 1]]
            self._hopeful = self._sets.valid[kept[:_MOST_SETS]].astype(np.uint16)
            self._times = times[kept[:_MOST_SETS]]
            self._values = np.append(prices.sets[kept], np.inf)  # the one after the hopeful stands for all the rest

    def cost(self, prices: Prices, open_: Flags, done: Flags, operators_left: Ints, station: int) -> Floats:
        """After this station; infinite where the plan cannot be finished."""
        left = open_.astype(float)
        of_jobs = np.column_stack([prices.surpluses * self.is_job, self._work, self._latest <= station])
        earned, work, overdue = (left @ of_jobs).T
        is_out = (~open_ & ~done) @ self._options > 0 if self.instance.choices else None
        if self._sets:
            earned = earned + self._of_sets(self._sets, prices, open_, done, is_out, operators_left - work)
        else:
            earned = earned + self._of_rows(prices, left, done, is_out)
        is_lost = (work > operators_left + 1e-9) | (overdue > 0)
        return np.where(is_lost, np.inf, earned + prices.operator * operators_left)

    def _of_rows(self, prices: Prices, left: Floats, done: Flags, is_out: Flags | None) -> Floats:
        """The least that the optionals left will earn, by the overlaps and the risk. Some options are out."""
        earned: Floats = left @ (np.minimum(prices.surpluses, 0) * self._is_test)
        if (priced := np.flatnonzero(prices.overlaps)).size:
            rooms = self._rooms[priced]
            if self.instance.interacting:
                rooms = rooms * np.exp(done @ self._log_rooms_left[:, priced])
            earned -= np.minimum(rooms, left @ self._weights[:, priced]) @ prices.overlaps[priced]
        if prices.risk:
            earned += prices.risk * (self.instance.risk_to_cover - 1e-9 - done @ self._risks)
        if is_out is not None:
            by_option = np.where(is_out, np.inf, left @ (prices.surpluses[:, None] * self._options))
            earned += np.minimum.reduceat(by_option, self._first_options, axis=1).sum(axis=1)
        return earned

    def _of_sets(
        self, sets: Sets, prices: Prices, open_: Flags, done: Flags, is_out: Flags | None, spare: Floats
    ) -> Floats:
        """The same: the least value of a set that each can still become in the time to spare, less what it has had."""
        had = taken = done
        if is_out is not None:  # a test that is placed has lost nothing yet to an option that is still in
            is_barred = is_out @ self._options.T > 0
            had, open_ = done | (self._options.any(axis=1) & ~is_barred), open_ & ~is_barred
            taken = done & ~is_barred
        chosen, closed = (sets.set_of(flags).astype(np.uint16)[:, None] for flags in (taken, ~open_))
        price, time = (done @ np.column_stack([prices.operations * ~self.is_job, self._optional_times])).T
        can_become = np.ones((len(done), len(self._hopeful) + 1), bool)
        can_become[:, :-1] = (self._hopeful & closed == chosen) & (self._times <= (spare + time + 1e-9)[:, None])
        least = self._values[can_become.argmax(axis=1)] - sets.losses[sets.set_of(had)] - price
        return np.where(np.all(taken == done, axis=1), least, np.inf)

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
