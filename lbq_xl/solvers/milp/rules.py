"""The constraints that the paper lacks, for both models. A line without them gets no row from here."""

from itertools import permutations, product

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.inspection import risk
from lbq_xl.solvers.milp.variables import Expression, Model, Rows, as_task, as_test, operations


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
    """In logarithms, where it is linear. Each risk is a share of what is allowed, and past 1 its size is moot."""
    line = m.line
    if line.max_defective_ppm is not None and line.max_defective_ppm < 1e6:
        allowed = risk(line.max_defective_ppm / 1e6 * (1 + PPM_TOLERANCE / 2))
        shares = {task.id: min(2, risk(task.defect_rate) / (allowed or 1e-300)) for task in line.tasks}
        shipped = sum(share * unchecked(m, task) for task, share in shares.items())
        yield shipped <= 1 + sum(shares.values()) * m.final_test


def unchecked(m: Model, task: str) -> Expression:
    """1 - TE: 1 if no chosen test checks the task."""
    return 1 - sum(m.placed(as_test(test.id)) for test in m.line.tests if task in test.checks)


RULE_FAMILIES = (together, apart, stations, require, forbid, max_moves, max_defective_ppm)
