"""`line.inspection` restated for many partial plans at once, where the operations' own figures are only bounds.

A plan is a row of flags, one for each operation.
"""

from dataclasses import dataclass

import numpy as np

from lbq_xl.line.costs import expected_test_cost
from lbq_xl.line.inspection import repair_cost
from lbq_xl.line.model import Inspection
from lbq_xl.solvers.problem.bits import Flags
from lbq_xl.solvers.problem.defect_limit import log_misses
from lbq_xl.solvers.problem.defects import Defects
from lbq_xl.solvers.problem.demands import Floats, Ints


@dataclass(frozen=True)
class Interaction:
    """One test among those that check the same tasks, with itself as the first of `tests`.

    Tables have a row for each of those tests, or for each of the `tasks` that any of them checks, or for each of the
    `watched` tasks that add to its position cost. Chances have a column for each model and task that it checks.
    """

    tests: Ints
    tasks: Ints
    checked: Ints  # its own, as places in `tasks`
    is_first_in_a_tie: Flags
    fixed_repairs: Floats
    repairs_by_task: Floats
    log_misses: Floats
    shares_task: Floats | None  # where checks may not be repeated
    found_alone: Floats
    escapes: Floats
    shares: Floats
    watched: Ints
    positions: Floats  # by model
    counted_positions: Floats
    counted_gain: float

    def correction(self, earlier: Flags, states: Ints, inside: Flags, loads: Ints) -> Floats:
        """What the test costs past its operation's figures, in each of these loads after each of these states."""
        is_done = earlier[:, self.tasks][states] | inside[:, self.tasks][loads]
        repairs = self.fixed_repairs[None, :]
        if self.repairs_by_task.any():
            repairs = repairs + is_done @ self.repairs_by_task
        turns = _rounded(repairs)
        goes_first = (turns < turns[:, :1]) | ((turns == turns[:, :1]) & self.is_first_in_a_tie)
        met = (earlier[:, self.tests][states] | (inside[:, self.tests][loads] & goes_first)).astype(float)
        is_checked = is_done[:, self.checked]
        found = np.exp(met @ self.log_misses).reshape(len(states), *self.found_alone.shape) * self.found_alone
        found *= is_checked[:, None, :]
        chances, is_past = 1 - (1 - found).prod(axis=2), earlier[:, self.watched]
        by_model = chances * (repairs[:, :1] + (is_past @ self.positions)[states]) - found @ self.escapes
        extra: Floats = by_model @ self.shares + self.counted_gain - (is_past @ self.counted_positions)[states]
        if self.shares_task is not None:
            extra[((met @ self.shares_task) * is_checked).any(axis=1)] = np.inf
        return extra


def interaction(defects: Defects, name: str) -> Interaction:
    line, instance, models = defects.line, defects.instance, list(defects.line.shares)
    test = line.test_by_id[name]
    names = dict.fromkeys([name, *(other for task in test.checks for other in defects.checkers[task])])
    tests = [line.test_by_id[other] for other in names]
    tasks = list(dict.fromkeys(task for other in tests for task in other.checks))
    fixed = [repair_cost(line, other, defects.certain) for other in tests]

    def added_by(task: str, other: Inspection, base: float) -> float:
        return 0.0 if task in defects.certain else repair_cost(line, other, {*defects.certain, task}) - base

    def numbers(some: list[str]) -> Ints:
        return np.array([instance.number_of_task[task] for task in some], np.int64)

    watched = [task for task in test.position_costs if instance.number_of_task[task] != instance.number_of_test[name]]
    is_skipped = [[line.task_by_id[task].is_skipped_by(model) for model in models] for task in watched]
    costs = np.array([test.position_costs[task] for task in watched])
    return Interaction(
        tests=np.array([instance.number_of_test[other] for other in names]),
        tasks=numbers(tasks),
        checked=np.array([tasks.index(task) for task in test.checks]),
        is_first_in_a_tie=np.array([other < name for other in names]),
        fixed_repairs=np.array(fixed),
        repairs_by_task=np.array(
            [[added_by(task, *pair) for pair in zip(tests, fixed, strict=True)] for task in tasks]
        ),
        log_misses=np.array([log_misses(other, models, list(test.checks)) for other in tests]),
        shares_task=None
        if line.repeat_checks
        else np.array([[t in o.checks for t in test.checks] for o in tests], float),
        found_alone=np.array([[defects.rates[m][t] * test.detection_of(t, m) for t in test.checks] for m in models]),
        escapes=np.array([defects.escapes[task] for task in test.checks]),
        shares=np.array([share for _, share in line.mix]),
        watched=numbers(watched),
        positions=costs[:, None] * ~np.array(is_skipped, bool).reshape(-1, len(models)),
        counted_positions=np.array([defects.positions[name][task] for task in watched]),
        counted_gain=defects.gains[name] + expected_test_cost(line, test),
    )


def _rounded(costs: Floats) -> Floats:
    """To twelve digits, as `turn_in_station` compares them."""
    scale = 10.0 ** (11 - np.floor(np.log10(np.maximum(costs, 1e-100))))
    return np.asarray(np.round(costs * scale) / scale)
