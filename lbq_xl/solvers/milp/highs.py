"""Gives a Pyomo model to HiGHS, and passes on each plan and bound as soon as HiGHS has it."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from lbq_xl.line.results import OPTIMAL_GAP
from lbq_xl.solvers.milp.variables import Model, Values

BY_HIGHS = "HiGHS"

_NO_FRILLS = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_age_limit": 2,
    "mip_pool_soft_limit": 50,
}
"""Options for a small model, where these cost more time than the branching that they save."""

WIDEST_SCALE = 1000
_LEAST_TO_PRESOLVE = 1e-4
_CAP, _GRADED_CAP = 3, 300
_NO_SOLUTION = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)

# Pyomo would print a warning at each interrupt, which is how most solves here end.
logging.getLogger(Highs.__module__).addFilter(lambda record: "kInterrupt" not in record.getMessage())


@dataclass(frozen=True)
class Listener:
    on_solution: Callable[[Values], object]
    on_bound: Callable[[float], None]
    has_had_enough: Callable[[], bool]


def size_of(model: Model, cutoff: float) -> float:
    """What the costs are measured against: that of the best plan or, if there is none yet, of everything."""
    return min(cutoff, sum(term.cost for term in model.costs)) or 1.0


def minimise(
    model: Model, seconds: float, cutoff: float, listener: Listener, *, is_small: bool, is_warm: bool = False
) -> Values | None:
    """The best solution that HiGHS finds under the cutoff, if any. If `is_warm`, the variables hold one to start from.

    Tolerances grow with the largest cost. So each is capped at a few times `size_of` the model, which
    keeps every bound true and the price of every cheaper plan. A bound far below that size is noise, and is dropped.
    """
    size = size_of(model, cutoff)
    scale = 1e4 / size
    model.pyomo.del_component("cost")
    capped = (min(cost, size * (_GRADED_CAP if is_graded else _CAP)) * scale * x for cost, x, is_graded in model.costs)
    model.pyomo.cost = pyo.Objective(expr=sum(capped))
    solver = Highs()
    solver.set_instance(model.pyomo)

    def on_bound(scaled: float) -> None:
        if scaled / scale * WIDEST_SCALE >= size:
            listener.on_bound(min(scaled / scale, cutoff))

    _listen(solver, Listener(listener.on_solution, on_bound, listener.has_had_enough))
    options: dict[str, object] = dict(_NO_FRILLS) if is_small else {}
    options["objective_bound"] = math.inf if is_warm else scale * cutoff
    options["presolve"] = "choose" if _is_safe_to_presolve(solver) else "off"
    results = solver.solve(
        model.pyomo,
        time_limit=max(seconds, 0.01),
        rel_gap=OPTIMAL_GAP / 2,
        warmstart_discrete_vars=is_warm,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options,
    )
    if results.termination_condition in _NO_SOLUTION:
        on_bound(math.inf)
        return None
    if results.objective_bound is not None:
        on_bound(results.objective_bound)
    if results.incumbent_objective is None:
        return None
    solution = results.solution_loader.get_vars()
    return lambda variable: float(solution.get(variable, 0.0))


def _is_safe_to_presolve(solver: Any) -> bool:
    """With coefficients near its tolerance, as from rates in parts per million, presolve cuts off valid plans."""
    native = getattr(solver, "_solver_model", None)
    return native is not None and min(map(abs, native.getLp().a_matrix_.value_), default=1) >= _LEAST_TO_PRESOLVE


def _listen(solver: Any, listener: Listener) -> None:
    """Pyomo has no public way to HiGHS's callbacks. Should the private one go, the news waits for the solve's end."""
    native, column = getattr(solver, "_solver_model", None), getattr(solver, "_pyomo_var_to_solver_var_map", None)
    if column is None or native is None or not hasattr(native, "cbMipInterrupt"):
        return

    def on_solution(event: Any) -> None:
        numbers = list(event.data_out.mip_solution)
        listener.on_solution(lambda variable: float(numbers[column[id(variable)]]) if id(variable) in column else 0.0)

    def on_pause(event: Any) -> None:
        listener.on_bound(event.data_out.mip_dual_bound)
        if listener.has_had_enough():
            event.interrupt()

    native.cbMipImprovingSolution += on_solution
    native.cbMipInterrupt += on_pause
