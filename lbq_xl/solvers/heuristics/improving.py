"""Better plans for a line too long to prove: the priced beam, ever wider, and annealing of what it finds."""

import math
import random
import time
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from lbq_xl.solvers.bounds.load_bound import rough_prices
from lbq_xl.solvers.bounds.pricing import Pricing, pricing_of
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.heuristics.annealing import Schedule, annealing
from lbq_xl.solvers.heuristics.beam import Beam, beam_search
from lbq_xl.solvers.heuristics.first_fit import first_fit, shortest_options, todays_layout
from lbq_xl.solvers.heuristics.tables import TEST, tables_of
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Layout
from lbq_xl.solvers.runtime.state import SolveState

BY_BEAM = "the priced beam"
BY_ANNEALING = "annealing"

_FIRST_WIDTH, _WIDEST = 10, 40_000
_SHARE_OF_A_TEST_S_PRICE = 0.3  # the whole is what it costs the tests that it overlaps, but only if they are chosen
_SHARE_FOR_THE_LESS_HOPEFUL = 0.1


@covering(COMPILED)
def improve(state: SolveState, seed: int) -> Iterator[None]:
    """Most of the time goes to the choice of final test that has the best plan."""
    searches: dict[Selection, _Search] = {}
    while cases := list(state.open_cases()):
        leader = state.incumbent and state.incumbent.plan.final_test
        if not any(search.turns for search in searches.values()):
            cases = cases[:1]
        elif len(cases) > 1 and leader is not None:
            cases.sort(key=lambda case: case.instance.final_test != leader)
            spent = [searches[case].seconds if case in searches else 0.0 for case in cases]
            cases = cases[1:] if spent[1] < _SHARE_FOR_THE_LESS_HOPEFUL * spent[0] - 0.2 else cases[:1]
        for case in cases:
            searches[case] = search = searches.get(case) or _Search(state, case, seed)
            yield from search.turn()


class _Search:
    def __init__(self, state: SolveState, case: Selection, seed: int) -> None:
        self.state, self.case, self.instance, self.chance = state, case, case.instance, random.Random(seed)
        self.tables, self.today = tables_of(case.instance), todays_layout(case.instance)
        self.do_moves_count = any(op.current_stations for op in self.instance.operations)
        self.turns, self.seconds, self.width, self.seconds_per_width = 0, 0.0, _FIRST_WIDTH, 0.0
        self._seeds = count(1000 * seed)

    def turn(self) -> Iterator[None]:
        """Each takes about as long as all before it, within the time left."""
        began, state = time.monotonic(), self.state
        seconds = min(max(0.15, self.seconds), 0.9 * state.seconds_left)
        start = None
        if not self.do_moves_count or (self.turns % 4 == 1 and self.instance.max_moves is None):
            start = yield from self._beam(seconds)
        heat = 0.02 if start and not self.instance.is_capped else self.chance.choice([0.03, 0.06])
        seconds = min(seconds * (0.3 if start else 1), 0.95 * state.seconds_left)
        if start is None:
            start = self._incumbent() if self.turns % 2 else self.today if self.do_moves_count else None
        start = start or self._incumbent() or first_fit(self.instance, shortest_options(self.instance))
        schedule = Schedule(heat, next(self._seeds), max(seconds, 0.01))
        yield from annealing(self.instance, self.tables, start, schedule, self._offer)
        self.turns, self.seconds = self.turns + 1, self.seconds + min(time.monotonic() - began, 2 * seconds / 0.3)

    def _beam(self, seconds: float) -> Generator[None, None, Layout | None]:
        state, instance = self.state, self.instance
        pricing = pricing_of(self.case) if self.turns else None
        until = time.monotonic() + seconds / 2
        for _ in pricing.converge(None) if pricing else ():
            yield
            if time.monotonic() > until:
                break
        if self.seconds_per_width:
            affordable = min(seconds, 0.65 * state.seconds_left) / self.seconds_per_width
            self.width = max(1, min(round(affordable), 8 * self.width, _WIDEST))
        steps, began = beam_search(instance, self.tables, self._settings(pricing)), math.inf
        try:
            while True:
                next(steps)
                began = min(began, time.monotonic())  # after the first step, which may have waited for the compiler
                yield
        except StopIteration as end:
            layout: Layout | None = end.value
        self.seconds_per_width = max(1e-6, time.monotonic() - began) / self.width
        if layout:
            state.offer(instance.plan(layout), BY_BEAM)
        return layout

    def _settings(self, pricing: Pricing | None) -> Beam:
        instance, ops = self.instance, self.tables.operations
        if pricing and len(pricing.rounds) and min(pricing.rounds.values()) > 3:
            prices, operator_price, bonus = (
                pricing.prices.operations,
                pricing.prices.operator,
                self.chance.uniform(0, 0.08),
            )
            picks = np.append(np.zeros(len(instance.jobs)), pricing.master.picks())
            options = [
                n for each in instance.choices for n in max(each, key=lambda o: picks[o[0]] + self.chance.random() / 2)
            ]
        else:
            prices, operator_price, bonus = rough_prices(self.case), 0.0, self.chance.uniform(0.08, 0.15)
            options = [n for each in instance.choices for n in min(each, key=lambda option: prices[list(option)].sum())]
        # A long task is worth a little more than its time, as it is the short ones that fill gaps.
        times = np.minimum(ops["time"], 1)
        of_tasks = prices + bonus * instance.station_cost * times * (times - (times @ times) / (times.sum() or 1))
        prices = np.where(ops["kind"] == TEST, _SHARE_OF_A_TEST_S_PRICE * np.minimum(prices, 0), of_tasks)
        return Beam(prices, operator_price, set(options), self.width)

    def _incumbent(self) -> Layout | None:
        return self.instance.layout(self.state.incumbent.plan) if self.state.incumbent else None

    def _offer(self, layout: Layout, estimate: float) -> bool:
        is_hopeful = estimate < self.state.cutoff * (1.01 if self.instance.interacting else 1)
        return not is_hopeful or self.state.offer(self.instance.plan(layout), BY_ANNEALING)
