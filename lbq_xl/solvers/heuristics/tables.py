"""An instance as tables for the compiled heuristics. Overlapping tests are priced pair by pair: an estimate."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lbq_xl.solvers.problem.bits import members
from lbq_xl.solvers.problem.compiled import Array
from lbq_xl.solvers.problem.defects import Defects
from lbq_xl.solvers.problem.instance import Instance

JOB, TEST, OPTION = range(3)
EARLIER, SAME, LATER = _ANYWHERE = range(3)
"""Where the other end of a link stands."""

OPERATION = np.dtype(
    [
        *((name, np.int32) for name in ("kind", "links", "end", "first", "last", "option", "choice")),
        *((name, np.int32) for name in ("current", "staying", "moves", "slot", "next", "previous", "best_slot")),
        *((name, np.float64) for name in ("time", "cost", "risk")),
    ],
    align=True,
)
"""Its links run from `links` to `end`. `option` and `choice` name the first operation of those. Of its `moves`, it is
spared `staying` at the station `current`. The fields from `slot` to `best_slot` are the annealing's."""

LINK = np.dtype([("other", np.int32), ("barred", np.int32), ("costs", np.float64, 3)], align=True)
"""For each side that the other may stand on, a bit if that is barred, and what it costs. Both ends have the link."""


class Tables(NamedTuple):
    operations: Array
    links: Array
    amounts: Array
    kind_costs: Array


def tables_of(instance: Instance) -> Tables:
    listed, defects = instance.operations, Defects(instance) if instance.interacting else None
    ops = np.zeros(len(listed), OPERATION)
    ops["kind"] = [JOB] * len(instance.jobs) + [OPTION if op.tasks else TEST for op in instance.optionals]
    ops["option"] = ops["choice"] = -1
    for options in instance.choices:
        for option in options:
            ops["option"][list(option)], ops["choice"][list(option)] = option[0], options[0][0]
    currents = [min(op.current_stations, key=op.moves, default=0) for op in listed]
    for name, values in {
        "first": [op.first for op in listed],
        "last": [op.last for op in listed],
        "current": currents,
        "staying": [op.current_stations.count(at) for op, at in zip(listed, currents, strict=True)],
        "moves": [len(op.current_stations) for op in listed],
        "time": instance.demands.amounts[:, 0],
        "cost": [-op.gain for op in listed],
        "risk": [op.risk for op in listed],
    }.items():
        ops[name] = values
    for test, amount in defects.overstated() if defects else ():
        ops["cost"][instance.number_of_test[test]] += amount

    found: list[dict[int, list[float]]] = [defaultdict(lambda: [0.0, 0.0, 0.0]) for _ in listed]
    for a, b, sides, cost in (*_rules_and_positions(instance), *(_overlaps(defects) if defects else ())):
        for side in sides if a != b else ():
            found[a][b][side] += cost
            found[b][a][LATER - side] += cost
    costs = np.array([each for links in found for each in links.values()]).reshape(-1, 3)
    links = np.zeros(len(costs), LINK)
    links["other"] = [other for each in found for other in each]
    links["barred"], links["costs"] = np.isinf(costs) @ [1, 2, 4], np.where(np.isinf(costs), 0.0, costs)
    ops["end"] = np.cumsum([len(each) for each in found])
    ops["links"][1:] = ops["end"][:-1]
    return Tables(ops, links, instance.demands.amounts, instance.demands.kind_costs)


_Link = tuple[int, int, Sequence[int], float]
"""Two operations, where the second may stand beside the first, and what that costs."""


def _rules_and_positions(instance: Instance) -> Iterator[_Link]:
    for number, op in enumerate(instance.operations):
        for others, sides in (
            (op.after | op.after_if_done, (LATER,)),
            (op.apart, (SAME,)),
            (op.hiders, (EARLIER, SAME)),
            (op.together, (EARLIER, LATER)),
            (instance.rivals[number], _ANYWHERE),
        ):
            yield from ((number, other, sides, math.inf) for other in members(others))
        yield from ((number, other, (EARLIER,), cost) for other, cost in op.position.items())


def _overlaps(defects: Defects) -> Iterator[_Link]:
    """What is lost where two tests would find the same defect, or an option takes away a test's task."""
    line, number_of = defects.line, defects.instance.number_of_test
    for (task, model), finds in defects.finds.items():
        rate = float(line.shares[model]) * defects.rates[model][task]
        for a, b in combinations(finds, 2):
            lost = rate * a.detection * b.detection * (a.margin + b.margin) / 2
            yield number_of[a.test], number_of[b.test], _ANYWHERE, lost
        for rival in defects.rivals_of(task):
            yield from ((number_of[a.test], rival, _ANYWHERE, rate * a.detection * a.margin) for a in finds)
    for task in () if line.repeat_checks else defects.contested:
        pairs = combinations(map(number_of.__getitem__, defects.checkers[task]), 2)
        yield from ((a, b, _ANYWHERE, math.inf) for a, b in pairs if max(a, b) >= len(defects.instance.jobs))
