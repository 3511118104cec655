"""Gives a Pyomo model to HiGHS, and passes on each plan and bound as soon as HiGHS has it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from lbq_xl.line.results import OPTIMAL_GAP

Values = Callable[[Any], float]
"""The value of each variable in one solution."""

NO_FRILLS = {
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

_NO_SOLUTION = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


@dataclass(frozen=True)
class Listener:
    on_solution: Callable[[Values], object]
    on_bound: Callable[[float], None]
    has_had_enough: Callable[[], bool]


@dataclass(frozen=True)
class Brief:
    """Costs are scaled by `size`, roughly a plan's cost, so that no absolute tolerance swallows them.

    Only solutions under the cutoff are of use. If `is_warm`, the model's variables hold one to start from.
    """

    size: float
    cutoff: float = math.inf
    is_warm: bool = False
    options: Mapping[str, object] = field(default_factory=dict)


def minimise(model: Any, cost: Any, seconds: float, brief: Brief, listener: Listener) -> Values | None:
    """The best solution that HiGHS finds, if any."""
    scale, cutoff = 1e4 / (brief.size or 1.0), brief.cutoff
    model.del_component("objective")
    model.objective = pyo.Objective(expr=scale * cost)
    solver = Highs()
    solver.set_instance(model)

    # Pyomo has no public way to HiGHS's callbacks, nor to the columns that they speak of.
    native, column = solver._solver_model, solver._pyomo_var_to_solver_var_map

    def values_of(solution: Any) -> Values:
        numbers = list(solution)
        return lambda variable: float(numbers[column[id(variable)]]) if id(variable) in column else 0.0

    def on_pause(event: Any) -> None:
        listener.on_bound(min(event.data_out.mip_dual_bound / scale, cutoff))
        if listener.has_had_enough():
            event.interrupt()

    native.cbMipImprovingSolution += lambda event: listener.on_solution(values_of(event.data_out.mip_solution))
    native.cbMipInterrupt += on_pause
    results = solver.solve(
        model,
        time_limit=max(seconds, 0.01),
        rel_gap=OPTIMAL_GAP / 2,
        warmstart_discrete_vars=brief.is_warm,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"objective_bound": math.inf if brief.is_warm else scale * cutoff, **brief.options},
    )
    if results.termination_condition in _NO_SOLUTION:
        listener.on_bound(cutoff)
        return None
    if results.objective_bound is not None:
        listener.on_bound(min(results.objective_bound / scale, cutoff))
    return None if results.incumbent_objective is None else values_of(native.getSolution().col_value)
