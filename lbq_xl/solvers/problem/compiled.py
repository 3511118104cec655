"""What the loops that Numba compiles have in common. A solve imports this only in a worker, so no small line waits.

Each loop is compiled once on a machine, in a few seconds, and then loaded from Numba's cache.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np
from numba import njit

from lbq_xl.solvers.problem.demands import Demands

Array = Any
"""A NumPy array, or one record of it, inside compiled code."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Compiler(Protocol):
    def __call__(self, function: _Function, /) -> _Function: ...


compiled: _Compiler = njit(cache=True, error_model="numpy")
inlined: _Compiler = njit(
    error_model="numpy", forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)
"""For the parts of a compiled loop, which allocate nothing and so need count no references."""

SHAPE = np.dtype(
    [
        *((name, np.int64) for name in ("models", "limits", "kinds", "most_kinds", "free_operators", "most_operators")),
        ("station_cost", np.float64),
    ]
)

HAIR = 1e-11


def shape_of(demands: Demands) -> Array:
    sizes = (part.stop - part.start for part in (demands.times, demands.limits, demands.kinds))
    figures = (*sizes, demands.most_kinds, demands.free_operators, demands.most_operators, demands.station_cost)
    return np.array([figures], SHAPE)[0]


@inlined
def station(shape: Array, kind_costs: Array, sums: Array, row: int) -> tuple[float, int, float, float]:
    """`Demands` for one row of sums: the operators that it needs (not rounded) and may have, the cost of a set of
    its equipment, and how far it is past its limits and kinds."""
    need, may_have, equipment, excess, kinds = sums[row, 0], shape.free_operators, 0.0, 0.0, 0
    for model in range(1, 1 + shape.models):
        need = max(need, sums[row, model] + math.sqrt(max(0.0, sums[row, model + shape.models])))
    first_kind = 1 + 2 * shape.models + shape.limits
    for column in range(first_kind - shape.limits, first_kind):
        excess += max(0.0, sums[row, column] - 1 - HAIR)
    for kind in range(shape.kinds):
        is_needed = sums[row, first_kind + kind] > 0.5
        kinds, equipment = kinds + is_needed, equipment + is_needed * kind_costs[kind]
    for column in range(first_kind + shape.kinds, sums.shape[1]):
        may_have += sums[row, column] > 0.5
    return need - HAIR, may_have, equipment, excess + max(0, kinds - shape.most_kinds) / 2


@inlined
def add_row(sums: Array, row: int, base: int, amounts: Array, number: int, sign: float) -> None:
    for column in range(sums.shape[1]):
        sums[row, column] = sums[base, column] + sign * amounts[number, column]
