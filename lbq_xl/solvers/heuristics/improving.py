"""Better plans for a line too long to prove: the priced beam, ever wider, and annealing of what it finds."""

import math
import random
import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from lbq_xl.line.capacity import station_operators
from lbq_xl.line.costs import price
from lbq_xl.solvers.bounds.load_bound import rough_prices
from lbq_xl.solvers.bounds.pricing import Pricing, pricing_of
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.heuristics.annealing import Schedule, annealing
from lbq_xl.solvers.heuristics.beam import BY_BEAM, Beam, beam_search
from lbq_xl.solvers.heuristics.first_fit import first_fit, shortest_options, todays_layout
from lbq_xl.solvers.heuristics.leanings import Leaning, leaning_near, some_leaning, steered
from lbq_xl.solvers.heuristics.tables import tables_of
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Layout
from lbq_xl.solvers.runtime.state import SolveState

BY_ANNEALING = "annealing"

_FIRST_WIDTH, _WIDEST = 12, 50_000
_FIRST_SECONDS = 0.3
_TRIALS = 3  # narrow beams, which choose the leaning of a wide one
_ENDINGS = 10
_FEW_OPERATORS = 80  # below this, one more or fewer matters enough to aim at a number
_ROUNDS_FOR_GOOD_PRICES = 5
_SHARE_FOR_THE_LESS_HOPEFUL = 0.05


@covering(COMPILED)
def improve(state: SolveState, seed: int) -> Iterator[None]:
    """Most of the time goes to the choice of final test that has the best plan."""
    searches: dict[Selection, _Search] = {}
    while cases := list(state.open_cases()):
        if state.incumbent and searches:
            leader = state.incumbent.plan.final_test
            cases.sort(key=lambda case: case.instance.final_test != leader)
        spent = [searches[case].seconds if case in searches else 0.0 for case in cases]
        share = _SHARE_FOR_THE_LESS_HOPEFUL if state.incumbent else 1
        case = cases[-1] if spent[-1] < share * spent[0] - 0.01 else cases[0]
        searches[case] = searches.get(case) or _Search(state, case, seed)
        yield from searches[case].turn()


class _Search:
    """Annealing gets more of the time while it betters the beam's plans, and all of it where moves are limited."""

    def __init__(self, state: SolveState, case: Selection, seed: int) -> None:
        self.state, self.case, self.instance, self.chance = state, case, case.instance, random.Random(seed)
        self.tables, self.today = tables_of(case.instance), todays_layout(case.instance)
        self.do_moves_count = any(op.current_stations for op in self.instance.operations)
        self.pricing: Pricing | None = None
        self.turns, self.seconds, self.seconds_per_width = 0, 0.0, 0.0
        self.leaning, self.share_of_annealing, self.least_annealed = Leaning(), 0.2, math.inf

    def turn(self) -> Iterator[None]:
        """Each takes about twice as long as all before it, and the last takes what is left."""
        if self.turns == 1 and not self.do_moves_count:
            yield from self._find_prices()
        seconds, left = max(_FIRST_SECONDS, 2 * self.seconds), self.state.seconds_left
        seconds = seconds if 3 * seconds < left else 0.92 * left
        if not self.do_moves_count or (self.turns == 1 and self.instance.max_moves is None):
            yield from self._beam_and_anneal(seconds)
        else:
            start = (self._incumbent() if self.turns % 2 else None) or self.today
            yield from self._anneal(start, self.chance.choice([0.03, 0.06]), seconds)
        self.turns, self.seconds = self.turns + 1, self.seconds + seconds

    def _find_prices(self) -> Iterator[None]:
        before, best = self.state.seconds_left, self.state.incumbent
        is_leading = not best or best.plan.final_test == self.instance.final_test
        self.pricing = pricing_of(self.case)
        for _ in self.pricing.converge(None) if self.pricing else ():
            yield
            has_enough = self.pricing and self.pricing.rounds.get(None, 0) >= 3 * _ROUNDS_FOR_GOOD_PRICES
            if has_enough or self.state.seconds_left < (0.7 if is_leading else 0.9) * before:
                break
        self.seconds += (before - self.state.seconds_left) / 2

    def _beam_and_anneal(self, seconds: float) -> Iterator[None]:
        end = time.monotonic() + seconds
        cost, layout = yield from self._beams((1 - self.share_of_annealing) * seconds)
        if self.turns or cost == math.inf:  # the first turn is kept short, as annealing may need compiling
            self.least_annealed = math.inf
            seconds = min(
                max(end - time.monotonic(), self.share_of_annealing * seconds / 2), 0.9 * self.state.seconds_left
            )
            yield from self._anneal(layout or self._incumbent(), 0.015 if cost < math.inf else 0.05, seconds)
            has_paid = self.least_annealed < cost - 0.05 * self.instance.station_cost or cost == math.inf
            self.share_of_annealing = min(0.8, 2 * self.share_of_annealing) if has_paid else self.share_of_annealing / 3

    def _anneal(self, start: Layout | None, heat: float, seconds: float) -> Iterator[None]:
        def offer(layout: Layout, estimate: float) -> bool:
            is_hopeful = estimate < self.state.cutoff * (1.01 if self.instance.interacting else 1)
            if is_valid := not is_hopeful or self.state.offer(self.instance.plan(layout), BY_ANNEALING):
                self.least_annealed = min(self.least_annealed, estimate)
            return is_valid

        start = start or first_fit(self.instance, shortest_options(self.instance))
        schedule = Schedule(heat, self.chance.getrandbits(60), max(seconds, 0.01))
        return annealing(self.instance, self.tables, start, schedule, offer)

    def _beams(self, seconds: float) -> Generator[None, None, tuple[float, Layout | None]]:
        if not self.seconds_per_width:
            return (yield from self._beam(self._steered(self.leaning, None), _FIRST_WIDTH))
        end, pricing, targets = time.monotonic() + seconds, self.pricing, self._targets()
        for _ in chain.from_iterable(map(pricing.converge, targets)) if pricing else ():
            if end - time.monotonic() < 0.85 * seconds:
                break
            yield
        leanings = [self.leaning, *(some_leaning(self.chance) for _ in range(_TRIALS - 1))]
        trials, width = [], (end - time.monotonic()) / self.seconds_per_width / 20
        for leaning in leanings if width >= _FIRST_WIDTH / 2 else ():
            for operators in targets:
                beam = self._steered(leaning, operators)
                cost, layout = yield from self._beam(beam, width / len(targets))
                trials.append((cost, layout, leaning, beam, self.seconds_per_width))
        if trials:
            cost, layout, self.leaning, beam, self.seconds_per_width = min(trials, key=lambda trial: trial[0])
        else:
            cost, layout, beam = math.inf, None, self._steered(self.leaning, None)
        wide = yield from self._beam(beam, 0.4 * (end - time.monotonic()) / self.seconds_per_width)
        yield from self._new_endings(end)
        best = self.state.incumbent
        if best and best.plan.final_test == self.instance.final_test and best.by == BY_BEAM:
            return best.value, self._incumbent()
        return wide if wide[1] and wide[0] <= cost else (cost, layout)

    def _new_endings(self, end: float) -> Iterator[None]:
        """Keeps ever more of the best plan, and fills the rest anew. On a long line that beats a wider beam."""
        began, seconds_per_width = time.monotonic(), self.seconds_per_width
        width = (end - began) / seconds_per_width / _ENDINGS * 2
        while width > _FIRST_WIDTH and (best := self._incumbent()) and (now := time.monotonic()) < end:
            last = max(best) * (1 - math.sqrt((end - now) / (end - began))) * 0.9
            beam = self._steered(leaning_near(self.leaning, self.chance), self.chance.choice(self._targets()))
            options = {n for n, op in self.instance.numbered_optionals if op.tasks and best[n]}
            start = tuple(station * (station <= last) for station in best)
            yield from self._beam(replace(beam, start=start, options=options), width)
        self.seconds_per_width = seconds_per_width

    def _beam(self, beam: Beam, width: float) -> Generator[None, None, tuple[float, Layout | None]]:
        """The layout that it finds, with its cost if it is valid."""
        beam = replace(beam, width=min(max(1, round(width)), _WIDEST))
        layout, seconds = yield from beam_search(self.instance, self.tables, beam)
        self.seconds_per_width = max(seconds, 1e-4) / beam.width
        is_valid = layout and self.state.offer(plan := self.instance.plan(layout), BY_BEAM)
        return price(self.state.line, plan).total if is_valid else math.inf, layout

    def _targets(self) -> list[int | None]:
        best = self.state.incumbent
        operators = sum(station_operators(self.state.line, best.plan)) if best else self.case.operator_counts[-1]
        near = [count for count in (operators - 1, operators) if count in self.case.operator_counts]
        return [None, *near] if operators < _FEW_OPERATORS else [None]

    def _steered(self, leaning: Leaning, operators: int | None) -> Beam:
        instance, pricing = self.instance, self.pricing
        if pricing and leaning.by_load_bound and pricing.rounds.get(operators, 0) >= _ROUNDS_FOR_GOOD_PRICES:
            prices, operator_price = pricing.prices[operators].operations, pricing.prices[operators].operator
            merits = np.append(np.zeros(len(instance.jobs)), pricing.master.picks())
            merits += [self.chance.random() / 2 for _ in merits]
            options = [max(options, key=lambda option: merits[option[0]]) for options in instance.choices]
        else:
            prices, operator_price = rough_prices(self.case), 0.0
            options = [min(options, key=lambda option: prices[list(option)].sum()) for options in instance.choices]
        beam = steered(
            instance, self.tables, prices, operator_price, {n for option in options for n in option}, leaning
        )
        return replace(beam, most_operators=operators or self.case.operator_counts[-1])

    def _incumbent(self) -> Layout | None:
        return self.instance.layout(self.state.incumbent.plan) if self.state.incumbent else None
