"""The planner's rules and caps, for both models. A line without them gets no row from here."""

from itertools import permutations, product

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.inspection import final_detection, risk
from lbq_xl.solvers.milp.cases import Terms, chance_of_any
from lbq_xl.solvers.milp.defects import escapes
from lbq_xl.solvers.milp.order import as_task, operations
from lbq_xl.solvers.milp.variables import Model, Rows

_TINY = 1e-5  # HiGHS goes wrong on smaller coefficients. What is let through without them is cut off as a near miss


def _listed(m: Model, kind: str) -> list[list[str]]:
    return [operations(rule.tasks, rule.tests) for rule in m.line.rules if rule.kind == kind]


def together(m: Model) -> Rows:
    for listed, s in product(_listed(m, "together"), m.stations):
        yield from (m.at(a, s) + m.placed(b) - m.at(b, s) <= 1 for a, b in permutations(listed, 2))


def apart(m: Model) -> Rows:
    yield from (sum(m.at(op, s) for op in listed) <= 1 for listed, s in product(_listed(m, "apart"), m.stations))


def stations(m: Model) -> Rows:
    for rule in (rule for rule in m.line.rules if rule.kind == "stations"):
        outside = [s for s in m.stations if not (rule.from_station or 1) <= s <= (rule.to_station or s)]
        yield from (sum(m.at(op, s) for s in outside) == 0 for op in operations(rule.tasks, rule.tests))


def require(m: Model) -> Rows:
    yield from (m.placed(test) == 1 for listed in _listed(m, "require") for test in listed)


def forbid(m: Model) -> Rows:
    yield from (m.placed(test) == 0 for listed in _listed(m, "forbid") for test in listed)


def max_moves(m: Model) -> Rows:
    """Move cost too."""
    moves = [1 - m.at(as_task(task.id), task.current_station) for task in m.line.tasks if task.current_station]
    for move in moves:
        m.pay(m.line.move_cost, move)
    if m.line.max_moves is not None:
        yield sum(moves) <= m.line.max_moves


def max_defective_ppm(m: Model) -> Rows:
    """For one model, in logarithms, where it is linear. Past all that is allowed, the size of a term is moot."""
    line = m.line
    if line.max_defective_ppm is None or line.max_defective_ppm >= 1e6:
        return
    allowed = line.max_defective_ppm / 1e6 * (1 + PPM_TOLERANCE + m.leeway) or 1e-300
    ends = []
    for task in line.tasks:
        ends.append((yield from escapes(m, task)))
    shipped: Terms = []
    for number, (model, weight) in enumerate(line.mix):
        events = [
            [(end.left[number] * (1 - final_detection(line, end.final_test)), is_so) for end, is_so in cases.items()]
            for cases in ends
        ]
        if len(line.mix) == 1:
            shipped += [(min(2, risk(p) / risk(min(allowed, 1 - 1e-16))), x) for event in events for p, x in event]
            continue
        most = min(1, allowed / weight)
        yield from (is_so == 0 for event in events for p, is_so in event if p > 2 * most)
        common = [[(p, is_so) for p, is_so in event if _TINY <= p <= 2 * most] for event in events]
        terms = yield from chance_of_any(m, ("shipped", model), common, most)
        # A rare defect adds at least this, as no more than `most` of the units have another.
        terms += [(p * (1 - most), is_so) for event in events for p, is_so in event if p < min(_TINY, 2 * most)]
        shipped += [(weight * p / allowed, share) for p, share in terms]
    yield sum(size * share for size, share in shipped if size >= _TINY) <= 1


FAMILIES = (together, apart, stations, require, forbid, max_moves, max_defective_ppm)
