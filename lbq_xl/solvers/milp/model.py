"""The model of record: LBQ in Pyomo, stated from the Line alone.

`FAMILIES` lists its constraints, under the paper's equation numbers where the paper has them. Each family yields its
rows, and pays for its terms of the objective (1). A new rule is one more function in that list.
"""

from collections.abc import Collection, Mapping

from lbq_xl.line.model import Line
from lbq_xl.solvers.milp import capacity, inspection, placement, rules
from lbq_xl.solvers.milp.variables import Cumulative
from lbq_xl.solvers.problem import features

FAMILIES = (
    placement.eq08_14_one_station_each,
    placement.one_option_each,
    placement.eq09_10_precedence,
    placement.eq11_hiding,
    capacity.eq12_cycle_time,
    capacity.eq12_each_model,
    capacity.eq13_stations_in_order,
    capacity.extra_operators,
    capacity.max_operators,
    capacity.equipment,
    capacity.limits,
    inspection.eq03_chosen_tests,
    inspection.eq17_no_task_checked_twice,
    inspection.eq10_17_rivals_wait_as_one,
    inspection.eq18_19_escapes,
    inspection.one_order_of_tests,
    inspection.tests_met_by_station,
    inspection.eq05_07_repairs,
    inspection.eq20_test_position,
    *rules.FAMILIES,
)
SUPPORTED = features.SUPPORTED | {family.__name__ for family in FAMILIES}
"""A family that is named after a field of the line, or a kind of rule, declares it."""


def model_of_record(
    line: Line,
    counts: range,
    final_tests: Collection[bool],
    windows: Mapping[str, range] | None = None,
    leeway: float = Cumulative.leeway,
) -> Cumulative:
    """An operation with no window may be at any station."""
    model = Cumulative(line, counts, final_tests, windows or {})
    model.leeway = leeway
    model.require(*FAMILIES)
    return model
