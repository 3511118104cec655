"""Has Numba compile and cache the loops for long lines, so that the first of those spends none of its time on that."""

from collections import deque

from lbq_xl.line.model import Inspection, Line, Task
from lbq_xl.solvers.bounds.load_bound import rough_prices
from lbq_xl.solvers.bounds.pricing import Pricing
from lbq_xl.solvers.heuristics.annealing import Schedule, annealing
from lbq_xl.solvers.heuristics.beam import Beam, beam_search
from lbq_xl.solvers.heuristics.first_fit import first_fit
from lbq_xl.solvers.heuristics.tables import tables_of
from lbq_xl.solvers.runtime.state import SolveState


def warm_up() -> None:
    """Every line gives the loops the same types, so the smallest will do."""
    task = Task("1", 1, defect_rate=0.5, external_failure_cost=9)
    case = SolveState(Line([task], 2, [Inspection("1", 1, checks=["1"])]), seconds=60).case(False)
    assert case
    instance, tables = case.instance, tables_of(case.instance)
    for steps in (
        beam_search(instance, tables, Beam(rough_prices(case), 0.0, (), 1)),
        annealing(instance, tables, first_fit(instance, ()), Schedule(heat=0.1, seed=0, epochs=1), lambda *_: True),
        Pricing(case).converge(None),
    ):
        deque(steps, maxlen=0)
