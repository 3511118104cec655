"""The searches of a whole line, in ever wider passes. A pass that drops nothing is a proof."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from lbq_xl.solvers.bounds.load_bound import BY_LOADS, LoadBound
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.bounds.sets import sets_of_tests
from lbq_xl.solvers.problem.demands import Floats
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.loads import Loads, Relations, loads_of
from lbq_xl.solvers.runtime.state import SolveState
from lbq_xl.solvers.search.by_loads import LoadSearch

BY_SEARCH = "the station-by-station search"
BY_LOAD_SEARCH = "the search over station loads"

_WIDTH_THAT_PROVES = 200


@covering(COMPILED)
def search(state: SolveState, widths: Iterable[int], most_states: float = math.inf) -> Iterator[None]:
    """One operation at a time, on simple instances. It ends early after a pass that met more states than the most."""
    from lbq_xl.solvers.search.programme import Programme  # here, as most lines never need didppy

    programmes: dict[Selection, Programme] = {}
    for width in widths:
        for case in (case for case in state.open_cases() if case.instance.is_simple):
            instance = case.instance
            if case not in programmes:
                programmes[case] = Programme(case)
            found = programmes[case].search(width, state.cutoff, state.seconds_left)
            if found.layout is None or state.offer(instance.plan(found.layout), BY_SEARCH):
                state.prove(instance.final_test, found.bound - instance.rounding, BY_SEARCH)
            yield
            if found.states > most_states:
                return


@covering(COMPILED)
def search_by_loads(state: SolveState, widths: Sequence[int], most_loads: int) -> Iterator[None]:
    """One load at a time, on instances that have at most so many."""

    def searching(case: Selection) -> Iterator[None]:
        if loads := loads_of(relations := Relations(case.instance), most_loads):
            counts = _Counts(state, case, relations, loads)
            for width in widths:
                yield from counts.search(width)

    return state.weakest_first(searching)


class _Counts:
    """One case, searched apart for each number of operators, since each has prices of its own."""

    def __init__(self, state: SolveState, case: Selection, relations: Relations, loads: Loads) -> None:
        self.state, self.case, self.final_test = state, case, case.instance.final_test
        sets = sets_of_tests(case.instance, case.overlaps)
        self.bound, self.searcher = LoadBound(case, loads, sets), LoadSearch(case, relations, loads, sets)
        self.searched = np.full(len(case.operator_counts), -np.inf)  # the bounds that passes have given
        self.is_spent = np.zeros(len(case.operator_counts), bool)

    def search(self, width: int) -> Iterator[None]:
        """A pass for each count that may hold a better plan, the most hopeful first."""
        if not self.bound.prices:
            yield from self._price(None)
        is_tried = self.is_spent.copy()
        while self.state.is_open(self.final_test):
            bounds = np.where(is_tried, np.inf, self._bounds())
            if bounds[place := int(bounds.argmin())] >= self.state.cutoff:
                return
            count = self.case.operator_counts[place]
            places, prices = slice(place, place + 1), self.bound.prices.get(count)
            if not self.case.instance.station_cost:  # at no price for an operator, the most stand for any fewer
                places, count, prices = slice(None), self.case.operator_counts[-1], self.bound.prices[None]
                prices = self.bound.prices[None] = replace(prices, operator=min(0.0, prices.operator))
            if not prices:
                yield from self._price(count)
                continue
            if width < _WIDTH_THAT_PROVES:  # where time is to spare it has no price, and a narrow beam squanders it
                prices = prices.towards(self.bound.prices[None], 0.2)
            found = yield from self.searcher.search(prices, count, width, self.state.cutoff)
            if found.layout:
                self.state.offer(self.case.instance.plan(found.layout), BY_LOAD_SEARCH)
            is_tried[places], self.is_spent[places] = True, found.is_exhaustive
            self.searched[places] = np.maximum(self.searched[places], found.bound)
            self.state.prove(self.final_test, float(self._bounds().min()), BY_LOAD_SEARCH)
            yield

    def _price(self, count: int | None) -> Iterator[None]:
        for _ in self.bound.raise_at(count, self.state.cutoff):
            self.state.prove(self.final_test, float(self.bound.by_operators.min()), BY_LOADS)
            yield
        self.state.prove(self.final_test, float(self._bounds().min()), BY_LOAD_SEARCH)

    def _bounds(self) -> Floats:
        return np.asarray(np.maximum(self.bound.by_operators, self.searched))
