"""Rows that rule out a plan which the checker rejected, or priced higher than the model did."""

from lbq_xl.line.capacity import limits_passed, operators_needed
from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.choices import chosen_options
from lbq_xl.line.inspection import defective_ppm
from lbq_xl.line.model import Plan
from lbq_xl.solvers.milp.order import as_test
from lbq_xl.solvers.milp.variables import Model, Rows, is_set, stations_in


def cut_near_misses(m: Model, plan: Plan) -> bool:
    """Cuts off what the solver's tolerance let through in its last plan, and no valid one. Returns whether it did."""
    line, places, rows = m.line, stations_in(plan), []
    for station in sorted(set(places.values())):
        ops = [op for op, at in places.items() if at == station]
        works = m.order.works(ops)
        needed = m.order.most_operators + 1 if limits_passed(line, works) else operators_needed(line, works)
        if not is_set(m.staffed(station, needed)):
            rows += [sum(m.at(op, s) for op in ops) <= len(ops) - 1 + m.staffed(s, needed) for s in m.stations]
    most = line.max_defective_ppm
    if most is not None and defective_ppm(line, plan) > most * (1 + PPM_TOLERANCE):
        remedies = [m.placed(as_test(test.id)) for test in line.tests if test.id not in plan.tests]
        remedies += [1 - m.taken(choice, option) for choice, option in chosen_options(line, plan).items()]
        rows.append(sum(remedies) + (0 if plan.final_test else m.final_test) >= 1)

    def near_misses(_: Model) -> Rows:
        return iter(rows)

    m.require(near_misses)
    return bool(rows)


def rule_out(m: Model, plan: Plan) -> None:
    """Cuts off this plan and no other."""
    places = stations_in(plan)

    def ruled_out(m: Model) -> Rows:
        changes = sum(1 - m.at(op, places[op]) if op in places else m.placed(op) for op in m.operations)
        yield changes + (1 - m.final_test if plan.final_test else m.final_test) >= 1

    m.require(ruled_out)
