"""What the chosen tests find, let through and cost: (3) to (7) and (17) to (20), widened as in `line.inspection`.

With perfect tests and no repeats or choices, nothing here needs a variable that the paper lacks.
"""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from lbq_xl.line import inspection
from lbq_xl.line.costs import expected_test_cost
from lbq_xl.line.model import Inspection, Line, Task, per_line
from lbq_xl.solvers.milp.cases import Cases, Step, cases_after, chance_of_any
from lbq_xl.solvers.milp.order import as_task, as_test
from lbq_xl.solvers.milp.tightening import deadlocked_tests, least_earlier
from lbq_xl.solvers.milp.variables import Cumulative, Expression, Model, Rows

Terms = list[tuple[float, Expression]]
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
def _checkers(line: Line) -> Mapping[str, Sequence[Inspection]]:
    found: dict[str, list[Inspection]] = {task.id: [] for task in line.tasks}
    for test in line.tests:
        for task in test.checks:
            found[task].append(test)
    return found


def _offered(m: Model, tests: Sequence[Inspection]) -> list[Inspection]:
    return [test for test in tests if not isinstance(m.placed(as_test(test.id)), int)]


def eq03_chosen_tests(m: Model) -> Rows:
    for test in m.line.tests:
        m.pay(expected_test_cost(m.line, test), m.placed(as_test(test.id)))
    m.pay(m.line.final_test_cost or 0.0, m.final_test)
    yield from (m.placed(one) + m.placed(other) <= 1 for one, other in deadlocked_tests(m.line))


def eq17_no_task_checked_twice(m: Model) -> Rows:
    """Since only one of such tests is chosen, they also wait as one for the tasks that they all need."""
    seen = set()
    for task in () if m.line.repeat_checks else m.line.tasks:
        rivals = tuple(as_test(test.id) for test in _offered(m, _checkers(m.line)[task.id]))
        if len(rivals) > 1 and rivals not in seen:
            yield sum(map(m.placed, rivals)) <= 1 + (len(rivals) - 1) * (1 - m.placed(as_task(task.id)))
            if task.choice is None and isinstance(m, Cumulative):
                seen.add(rivals)
                for need in (i for i in m.order.needs[rivals[0]] if all(i in m.order.needs[k] for k in rivals)):
                    yield from (sum(m.by(k, s) for k in rivals) <= m.by(need, s) for s in m.windows[need][:-1])


def eq18_19_escapes(m: Model) -> Rows:
    """The defects that no test in the line finds cost (6) if the final test does, and (4) if not."""
    for task in m.line.tasks:
        if task.final_repair_cost or task.external_failure_cost:
            for defect, share in (yield from escapes(m, task)).items():
                left = math.fsum(weight * chance for (_, weight), chance in zip(m.line.mix, defect.left, strict=True))
                m.pay(left * inspection.cost_per_escape(m.line, task, defect.final_test), share)


def escapes(m: Model, task: Task) -> Generator[Expression, None, Cases[Defect]]:
    """What may be left of the task's defect at the end of the line. The order of its tests makes no difference."""
    line, made = m.line, _made(m.line, task.id)
    if not any(made.left):
        return {made: 1}
    tests = [(m.placed(as_test(k.id)), _passing(line, k, task.id)) for k in _offered(m, _checkers(line)[task.id])]
    steps: list[Step[Defect]] = [[test] for test in tests] if line.repeat_checks or task.choice else [tests]
    steps += [[(1 - m.placed(as_task(task.id)), Defect.vanished)], [(m.final_test, Defect.after_final_test)]]
    return (yield from cases_after(m, ("escapes", as_task(task.id)), made, steps))


def _overlaps(m: Model) -> list[tuple[Inspection, Inspection]]:
    """The pairs of tests of which the first to be met leaves less for the other to find."""
    checkers = [_offered(m, tests) for task, tests in _checkers(m.line).items() if any(_made(m.line, task).left)]
    pairs = {(j.id, k.id): (j, k) for tests in checkers if m.line.repeat_checks for j, k in combinations(tests, 2)}
    return list(pairs.values())


def _met_before(m: Model, first: Inspection, second: Inspection) -> Expression:
    return m.fraction("met_before", as_test(first.id), as_test(second.id))


def order_of_tests(m: Model) -> Rows:
    """`met_before` can be 1 only if both tests are chosen and a unit meets them so. It can only save, so it then is."""
    for j, k in _overlaps(m):
        yield from (_met_before(m, j, k) + _met_before(m, k, j) <= m.placed(as_test(test.id)) for test in (j, k))
        if isinstance(m, Cumulative):
            j_leads = yield from _leads_in_a_station(m, j, k)
            for first, second, leads in ((j, k, j_leads), (k, j, 1 - j_leads)):
                before, one, other = _met_before(m, first, second), as_test(first.id), as_test(second.id)
                for s in m.windows[other]:
                    yield before <= m.by(one, s) + m.past(other, s)
                    if not isinstance(leads, int) or not leads:
                        yield before <= m.by(one, s - 1) + m.past(other, s) + leads


def _leads_in_a_station(m: Model, j: Inspection, k: Inspection) -> Generator[Expression, None, Expression]:
    """1 if j would be met before k at one station. Options may decide that, through (25)."""
    line, turn = m.line, inspection.turn_in_station
    checked = [line.task_by_id[task] for test in (j, k) if test.repair_cost is None for task in test.checks]
    sure = frozenset(task.id for task in checked if task.choice is None)
    if turn(line, j) < turn(line, k, sure) or turn(line, k) < turn(line, j, sure):
        return int(turn(line, j) < turn(line, k))

    def doing(choice: str, option: str) -> Callable[[frozenset[str]], frozenset[str]]:
        return lambda done: done | {task.id for task in checked if (task.choice, task.option) == (choice, option)}

    choices = dict.fromkeys(task.choice for task in checked if task.choice and task.inline_repair_cost)
    steps = [[(m.taken(choice, o), doing(choice, o)) for o in line.choices[choice]] for choice in choices]
    cases = yield from cases_after(m, ("done_for", as_test(j.id), as_test(k.id)), sure, steps)
    return sum(share for done, share in cases.items() if turn(line, j, done) < turn(line, k, done))


def eq05_07_repairs(m: Model) -> Rows:
    """Each repair costs Clin (5), with its parts (25) from tasks that may vanish, and each earlier task's CP (7)."""
    line = m.line
    for test in _offered(m, line.tests):
        op, most = as_test(test.id), most_find_chances(line, test)
        finds = yield from _finds(m, test)
        sure = inspection.repair_cost(
            line, test, {task for task in test.checks if as_task(task) in m.order.always_done}
        )
        for model, weight in line.mix:
            for chance, share in finds[model]:
                m.pay(sure * weight * chance, share)
        for task in (line.task_by_id[task] for task in test.checks if test.repair_cost is None):
            if task.choice and (cost := task.inline_repair_cost * inspection.mean_defect_rates(line)[task.id]):
                name = ("repairs_with", as_task(task.id), op)
                yield from _pay_per_find(m, name, cost, m.placed(as_task(task.id)), finds, most)
        least = least_position_costs(line, test)
        for task_op, cost in _position_costs(line, test, most).items() if isinstance(m, Cumulative) else ():
            earlier, task = m.fraction("earlier", task_op, op), line.task_by_id[m.operations[task_op].id]
            if _is_fixed(line, test):
                m.pay(cost, earlier)
                continue
            name = ("repairs_after", task_op, op)
            chances = {model: chance for model, chance in most.items() if not task.is_skipped_by(model)}
            yield from _pay_per_find(m, name, test.position_costs[task.id], earlier, finds, chances)
            yield m.fraction(*name) >= least.get(task_op, 0) / cost * earlier


def _pay_per_find(
    m: Model, name: tuple[str, str, str], cost: float, is_due: Expression, finds: Mapping[str, Terms], most: Chances
) -> Rows:
    """Pays for each find in the models of `most`, if that is due. The variable is a share of the most finds."""
    weights = {model: weight for model, weight in m.line.mix if model in most}
    if whole := math.fsum(weight * most[model] for model, weight in weights.items()):
        found = sum(weight * p / whole * share for model, weight in weights.items() for p, share in finds[model])
        yield m.fraction(*name) >= found + is_due - 1
        m.pay(cost * whole, m.fraction(*name), is_graded=True)


def _rivals(line: Line, test: Inspection, task: str) -> list[Inspection]:
    is_contested = line.repeat_checks and any(_made(line, task).left)
    return [other for other in _checkers(line)[task] if other is not test] if is_contested else []


def _is_fixed(line: Line, test: Inspection, tasks: Sequence[str] | None = None) -> bool:
    """Whether the test finds as much, of these tasks or of all, in every plan that has it."""
    return not any(line.task_by_id[task].choice or _rivals(line, test, task) for task in tasks or test.checks)


def _finds(m: Model, test: Inspection) -> Generator[Expression, None, dict[str, Terms]]:
    """(27): for each model, terms whose sum is the chance that the test is chosen and finds a defect."""
    line, op = m.line, as_test(test.id)
    fixed = [task for task in test.checks if _is_fixed(line, test, [task])]
    meets = {}
    for task in (task for task in test.checks if task not in fixed):
        rivals = _offered(m, _rivals(line, test, task))
        steps: list[Step[Defect]] = [[(1 - m.placed(op), Defect.vanished)]]
        steps += [[(_met_before(m, rival, test), _passing(line, rival, task))] for rival in rivals]
        steps.append([(1 - m.placed(as_task(task)), Defect.vanished)])
        meets[task] = yield from cases_after(m, ("meets", op, as_task(task)), _made(line, task), steps)
    finds, most = {}, most_find_chances(line, test)
    for number, (model, chance) in enumerate(_find_chances(line, test, {i: _made(line, i) for i in fixed}).items()):
        events = [[(chance, m.placed(op))]]
        for task, cases in meets.items():
            events.append(
                [(case.left[number] * test.detection_of(task, model), is_so) for case, is_so in cases.items()]
            )
        finds[model] = (yield from chance_of_any(m, ("found", op, model), events, most[model])) if meets else events[0]
    return finds


def _find_chances(line: Line, test: Inspection, met: Mapping[str, Defect]) -> Chances:
    return {
        model: inspection.chance_of_any(met[task].left[number] * test.detection_of(task, model) for task in met)
        for number, model in enumerate(line.shares)
    }


def most_find_chances(line: Line, test: Inspection) -> Chances:
    return _find_chances(line, test, {task: _made(line, task) for task in test.checks})


def least_position_costs(line: Line, test: Inspection) -> dict[str, float]:
    """As if every rival were met first, and every task that may vanish did."""
    met = {task: _made(line, task) for task in test.checks if line.task_by_id[task].choice is None}
    for task in met:
        for rival in _rivals(line, test, task):
            met[task] = _passing(line, rival, task)(met[task])
    return _position_costs(line, test, _find_chances(line, test, met))


def _position_costs(line: Line, test: Inspection, chances: Chances) -> dict[str, float]:
    """What each task costs in (7) if it is at an earlier station, and the test finds a defect so often."""
    costs = {
        as_task(task): cost * sum(w * chances[m] for m, w in line.mix if not line.task_by_id[task].is_skipped_by(m))
        for task, cost in test.position_costs.items()
    }
    return {task: cost for task, cost in costs.items() if cost}


def eq20_test_position(m: Cumulative) -> Rows:
    """Whether each task is at an earlier station than the test: station by station, in place of a big M."""
    for test in _offered(m, m.line.tests):
        op, costs = as_test(test.id), _position_costs(m.line, test, most_find_chances(m.line, test))
        for task in costs:
            yield from _is_earlier(m, task, op)
        if least := least_earlier(m.line, op, costs):
            paid = sum(min(1, max(1e-6, cost / least)) * m.fraction("earlier", i, op) for i, cost in costs.items())
            yield paid >= (1 - 1e-9) * m.placed(op)


def _is_earlier(m: Cumulative, task: str, test: str) -> Rows:
    earlier = m.fraction("earlier", task, test)
    if task in m.order.ancestors[test]:
        shared = {s: m.fraction("beside", task, test, s) for s in m.windows[test] if s in m.windows[task]}
        yield earlier >= m.placed(test) - sum(shared.values())
        yield from (both <= m.at(op, s) for s, both in shared.items() for op in (test, task))
    else:
        later = [s for s in m.windows[test] if s > m.windows[task].start]
        yield from (earlier >= m.past(test, s - 1) + m.by(task, s - 1) - 1 for s in later)
