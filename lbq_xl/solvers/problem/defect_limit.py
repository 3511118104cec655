"""Max defective ppm, for many plans at once. A plan is a row of flags, one for each operation."""

import numpy as np

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.model import Inspection
from lbq_xl.solvers.problem.bits import Flags
from lbq_xl.solvers.problem.defects import Defects
from lbq_xl.solvers.problem.demands import Floats


class DefectLimit:
    def __init__(self, defects: Defects) -> None:
        line, instance, models = defects.line, defects.instance, list(defects.line.shares)
        tasks = list(line.task_by_id)
        self._numbers = np.array([instance.number_of_task[task] for task in tasks])
        self._shipped = defects.missed * np.array([list(defects.rates[model].values()) for model in models])
        self._log_misses = np.zeros((len(instance.operations), self._shipped.size))
        for test, number in instance.number_of_test.items():
            self._log_misses[number] += log_misses(line.test_by_id[test], models, tasks)
        self._shares = np.array([share for _, share in line.mix])
        self._most = (line.max_defective_ppm or 0.0) / 1e6 * (1 + PPM_TOLERANCE / 2) + 1e-200

    def is_kept(self, doing: Flags, testing: Flags) -> Flags:
        """With the tasks of the first operations, and the tests of the second."""
        left = np.exp(testing @ self._log_misses).reshape(len(doing), *self._shipped.shape) * self._shipped
        with np.errstate(divide="ignore"):
            risks = np.log1p(-left * doing[:, None, self._numbers]).sum(axis=2)
        return np.asarray(-np.expm1(risks) @ self._shares <= self._most)


def log_misses(test: Inspection, models: list[str], tasks: list[str]) -> Floats:
    """The logarithm of the share of defects that it misses, for each model and each of these tasks."""
    checks = set(test.checks)
    found = np.array([test.detection_of(task, model) * (task in checks) for model in models for task in tasks])
    return np.asarray(np.log(np.maximum(1 - found, 1e-280)))
