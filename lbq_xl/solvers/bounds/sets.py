"""Where tests overlap but are few, every set of tests and options is tried: what it loses, and what it ships.

The load bound and its search then need none of the linear rows that stand for those, which are weak.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lbq_xl.solvers.problem.bits import Flags
from lbq_xl.solvers.problem.defect_limit import DefectLimit
from lbq_xl.solvers.problem.defects import Defects
from lbq_xl.solvers.problem.demands import Floats, Ints
from lbq_xl.solvers.problem.instance import Instance, Overlap

_MOST_MEMBERS = 16
_MOST_CELLS = 2**23  # of a set, a task and a model


@dataclass(frozen=True)
class Sets:
    """A set is a whole number, with a bit for each of `numbers`: the tests, and the first task of each option.

    `losses` has an entry for every set: the least by which its tests gain less together than each alone. A plan has
    one of the `valid` sets, whose optionals are the rows of `flags`.
    """

    numbers: Ints
    losses: Floats
    valid: Ints
    flags: Flags

    def set_of(self, flags: Flags) -> Ints:
        return np.asarray(flags[:, self.numbers] @ (1 << np.arange(len(self.numbers))))

    def values(self, prices: Floats) -> Floats:
        """For each valid set, its loss and the prices of its optionals."""
        return np.asarray(self.losses[self.valid] + self.flags @ prices)


def sets_of_tests(instance: Instance, overlaps: tuple[Overlap, ...]) -> Sets | None:
    """None if there are too many, or nothing to be gained."""
    line, jobs, count = instance.line, len(instance.jobs), len(instance.operations)
    stand_ins = {number: option[0] for options in instance.choices for option in options for number in option}
    interacting = [n for n, job in enumerate(instance.jobs) if not instance.interacting.isdisjoint(job.tests)]
    numbers = [*interacting, *(n for n in range(jobs, count) if stand_ins.get(n, n) == n)]
    is_small = len(numbers) <= _MOST_MEMBERS and len(line.tasks) * len(line.shares) << len(numbers) <= _MOST_CELLS
    if not is_small or not (instance.interacting or instance.is_capped):
        return None
    defects, sets = Defects(instance), np.arange(1 << len(numbers))
    has = {number: (sets >> place & 1).astype(bool) for place, number in enumerate(numbers)}
    has |= {number: has[first] for number, first in stand_ins.items()}

    is_valid = np.all([np.ones(len(sets), bool), *(has[number] for number in interacting)], axis=0)
    for options in instance.choices:
        is_valid &= np.sum([has[option[0]] for option in options], axis=0) == 1
    for overlap in (overlap for overlap in overlaps if overlap.cost == np.inf):
        is_valid &= np.sum([has[number] for number in overlap.weights], axis=0) <= overlap.room
    valid = np.flatnonzero(is_valid)
    flags = np.zeros((len(valid), count), bool)
    for number in range(jobs, count):
        flags[:, number] = has[number][valid]
    done = flags | (np.arange(count) < jobs)
    is_kept = DefectLimit(defects).is_kept(done, done) if instance.is_capped else np.ones(len(done), bool)
    return Sets(np.array(numbers, np.int64), _losses(defects, has, len(sets)), valid[is_kept], flags[is_kept])


def _losses(defects: Defects, has: Mapping[int, Flags], count: int) -> Floats:
    """At best, a defect meets first the test that saves most by finding it."""
    instance, losses = defects.instance, np.zeros(count)
    for (task, model), finds in defects.finds.items():
        rate = float(defects.line.shares[model]) * defects.rates[model][task]
        left = np.ones(count) * (task in defects.certain or has[instance.number_of_task[task]])
        for find in sorted(finds, key=lambda find: -find.margin):
            finding = has[instance.number_of_test[find.test]] * find.detection
            losses += rate * max(0.0, find.margin) * finding * (1 - left)
            left *= 1 - finding
    return losses
