"""Follows each defect past the tests that may be chosen: `line.inspection`, stated in a model's variables."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from lbq_xl.line import inspection
from lbq_xl.line.model import Inspection, Line, Task, per_line
from lbq_xl.solvers.milp.cases import Cases, Step, Terms, cases_after, chance_of_any
from lbq_xl.solvers.milp.order import as_task, as_test
from lbq_xl.solvers.milp.variables import Expression, Model

Chances = Mapping[str, float]
"""One for each model."""


class Defect(NamedTuple):
    """The chance that a unit of each model carries one task's defect, and whether the final test then looks for it."""

    left: tuple[float, ...]
    final_test: bool = False

    def after_final_test(self) -> "Defect":
        return Defect(self.left, any(self.left))

    def vanished(self) -> "Defect":
        return Defect((0.0,) * len(self.left))


def _made(line: Line, task: str) -> Defect:
    return Defect(tuple(rates[task] for rates in inspection.defect_rates(line).values()))


def _passing(line: Line, test: Inspection, task: str) -> Callable[[Defect], Defect]:
    misses = [1 - test.detection_of(task, model) for model in line.shares]
    # Rounded, so that the same detections in another order make the same case.
    return lambda defect: Defect(tuple(float(f"{p * miss:.13g}") for p, miss in zip(defect.left, misses, strict=True)))


@per_line
def checkers(line: Line) -> Mapping[str, Sequence[Inspection]]:
    """The tests that check each task."""
    found: dict[str, list[Inspection]] = {task.id: [] for task in line.tasks}
    for test in line.tests:
        for task in test.checks:
            found[task].append(test)
    return found


def on_offer(m: Model, tests: Iterable[Inspection]) -> list[Inspection]:
    """Those that the model may choose."""
    return [test for test in tests if not isinstance(m.placed(as_test(test.id)), int)]


def escapes(m: Model, task: Task) -> Generator[Expression, None, Cases[Defect]]:
    """What may be left of the task's defect at the end of the line. The order of its tests makes no difference."""
    line, made = m.line, _made(m.line, task.id)
    if not any(made.left):
        return {made: 1}
    tests = [(m.placed(as_test(k.id)), _passing(line, k, task.id)) for k in on_offer(m, checkers(line)[task.id])]
    steps: list[Step[Defect]] = [[test] for test in tests] if line.repeat_checks or task.choice else [tests]
    steps += [[(1 - m.placed(as_task(task.id)), Defect.vanished)], [(m.final_test, Defect.after_final_test)]]
    return (yield from cases_after(m, ("escapes", as_task(task.id)), made, steps))


def _contenders(line: Line, task: str) -> Sequence[Inspection]:
    """The tests of which each leaves less of this task's defect for those after it."""
    tests = checkers(line)[task]
    return tests if line.repeat_checks and len(tests) > 1 and any(_made(line, task).left) else ()


def overlaps(m: Model) -> list[tuple[Inspection, Inspection]]:
    """The pairs of tests whose order matters."""
    groups = (on_offer(m, _contenders(m.line, task.id)) for task in m.line.tasks)
    return list({(j.id, k.id): (j, k) for tests in groups for j, k in combinations(tests, 2)}.values())


def met_before(m: Model, first: Inspection, second: Inspection) -> Expression:
    return m.fraction("met_before", as_test(first.id), as_test(second.id))


def varying_checks(line: Line, test: Inspection) -> list[str]:
    """The tasks of which the test does not find as much in every plan that has it."""
    return [task for task in test.checks if line.task_by_id[task].choice or _contenders(line, task)]


def finds(m: Model, test: Inspection) -> Generator[Expression, None, dict[str, Terms]]:
    """(27): for each model, terms whose sum is the chance that the test is chosen and finds a defect."""
    line, op = m.line, as_test(test.id)
    meets = {}
    for task in varying_checks(line, test):
        rivals = [rival for rival in on_offer(m, _contenders(line, task)) if rival is not test]
        steps: list[Step[Defect]] = [[(1 - m.placed(op), Defect.vanished)]]
        steps += [[(met_before(m, rival, test), _passing(line, rival, task))] for rival in rivals]
        steps.append([(1 - m.placed(as_task(task)), Defect.vanished)])
        meets[task] = yield from cases_after(m, ("meets", op, as_task(task)), _made(line, task), steps)
    fixed = _find_chances(line, test, {task: _made(line, task) for task in test.checks if task not in meets})
    terms, most = {model: [(chance, m.placed(op))] for model, chance in fixed.items()}, most_find_chances(line, test)
    for number, model in enumerate(line.shares) if meets else ():
        events = [
            [(defect.left[number] * test.detection_of(task, model), is_so) for defect, is_so in cases.items()]
            for task, cases in meets.items()
        ]
        terms[model] = yield from chance_of_any(m, ("found", op, model), [terms[model], *events], most[model])
    return terms


def _find_chances(line: Line, test: Inspection, met: Mapping[str, Defect]) -> Chances:
    return {
        model: inspection.chance_of_any(met[task].left[number] * test.detection_of(task, model) for task in met)
        for number, model in enumerate(line.shares)
    }


def most_find_chances(line: Line, test: Inspection) -> Chances:
    return _find_chances(line, test, {task: _made(line, task) for task in test.checks})


def least_find_chances(line: Line, test: Inspection) -> Chances:
    """As if every other test were met first, and every task that may vanish did."""
    met = {task: _made(line, task) for task in test.checks if line.task_by_id[task].choice is None}
    for task in met:
        for rival in (rival for rival in _contenders(line, task) if rival is not test):
            met[task] = _passing(line, rival, task)(met[task])
    return _find_chances(line, test, met)
