"""Rows that rule out a plan which the checker rejected, or priced higher than the model did."""

from lbq_xl.line.capacity import station_ticks
from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.inspection import defective_ppm
from lbq_xl.line.model import Plan
from lbq_xl.solvers.milp.variables import Model, Rows, as_test, stations_in


def cut_near_misses(m: Model, plan: Plan) -> bool:
    """Cuts off what the solver's tolerance let through, and no valid plan. Returns whether there was any."""
    line, places = m.line, stations_in(plan)
    overfull = [s for s, load in enumerate(station_ticks(line, plan), 1) if load > line.clock.ticks(line.cycle_time)]
    most = line.max_defective_ppm
    ships_too_many = most is not None and defective_ppm(line, plan) > most * (1 + PPM_TOLERANCE)

    def near_misses(m: Model) -> Rows:
        for load in ([op for op, at in places.items() if at == full] for full in overfull):
            yield from (sum(m.at(op, s) for op in load) <= len(load) - 1 for s in m.stations)
        if ships_too_many:
            yield m.final_test + sum(m.placed(as_test(k.id)) for k in line.tests if k.id not in plan.tests) >= 1

    m.require(near_misses)
    return bool(overfull) or ships_too_many


def rule_out(m: Model, plan: Plan) -> None:
    """Cuts off this plan and no other. A tightened model may have dropped the next best, so it is not for those."""
    places = stations_in(plan)

    def ruled_out(m: Model) -> Rows:
        changes = sum(1 - m.at(op, places[op]) if op in places else m.placed(op) for op in m.operations)
        yield changes + (1 - m.final_test if plan.final_test else m.final_test) >= 1

    m.require(ruled_out)
