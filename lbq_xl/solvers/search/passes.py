"""The station-by-station search of a whole line, in ever wider passes. A pass that drops nothing is a proof."""

import math
from collections.abc import Iterable, Iterator

from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.runtime.state import SolveState
from lbq_xl.solvers.search.programme import Programme

BY_SEARCH = "the station-by-station search"


@covering(COMPILED)
def search(state: SolveState, widths: Iterable[int], most_states: float = math.inf) -> Iterator[None]:
    """It ends early after a pass that met more states than the most."""
    programmes: dict[bool, Programme] = {}
    for width in widths:
        for case in state.open_cases():
            instance = case.instance
            if instance.final_test not in programmes:
                programmes[instance.final_test] = Programme(case)
            found = programmes[instance.final_test].search(width, state.cutoff, state.seconds_left)
            if found.layout is None or state.offer(instance.plan(found.layout), BY_SEARCH):
                state.prove(instance.final_test, found.bound, BY_SEARCH)
            yield
            if found.states > most_states:
                return
