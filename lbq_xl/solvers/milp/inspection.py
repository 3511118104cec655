"""Which tests may be chosen together, and what they cost: (3) to (7) and (17) to (20).

With perfect tests and no repeats or choices, every chance is a constant, as in the paper.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Generator, Mapping

import pyomo.core as pyo

from lbq_xl.line.costs import expected_test_cost
from lbq_xl.line.inspection import cost_per_escape, mean_defect_rates, repair_cost, turn_in_station
from lbq_xl.line.model import Inspection, Line
from lbq_xl.solvers.milp import defects
from lbq_xl.solvers.milp.cases import Terms, cases_after
from lbq_xl.solvers.milp.defects import Chances, met_before, most_find_chances, on_offer
from lbq_xl.solvers.milp.order import as_task, as_test
from lbq_xl.solvers.milp.tightening import deadlocked_tests, least_earlier
from lbq_xl.solvers.milp.variables import Cumulative, Expression, Model, Rows

_BAND = 100


def eq03_chosen_tests(m: Model) -> Rows:
    """Each costs (3). Of two that each follow a task that hides the other, only one can be chosen."""
    for test in m.line.tests:
        m.pay(expected_test_cost(m.line, test), m.placed(as_test(test.id)))
    m.pay(m.line.final_test_cost or 0.0, m.final_test)
    yield from (m.placed(one) + m.placed(other) <= 1 for one, other in deadlocked_tests(m.line))


def _exclusive_tests(m: Model) -> dict[str, tuple[str, ...]]:
    """For a task, the tests of which only one may be chosen if it is done."""
    offered = {task: on_offer(m, tests) for task, tests in defects.checkers(m.line).items() if not m.line.repeat_checks}
    return {as_task(task): tuple(as_test(k.id) for k in tests) for task, tests in offered.items() if len(tests) > 1}


def eq17_no_task_checked_twice(m: Model) -> Rows:
    for task, tests in _exclusive_tests(m).items():
        yield sum(map(m.placed, tests)) <= 1 + (len(tests) - 1) * (1 - m.placed(task))


def eq10_17_rivals_wait_as_one(m: Cumulative) -> Rows:
    """Since only one of such tests is chosen, (10) holds for their sum. This only tightens."""
    for tests in dict.fromkeys(tests for task, tests in _exclusive_tests(m).items() if task in m.order.always_done):
        for task in (task for task in m.order.needs[tests[0]] if all(task in m.order.needs[k] for k in tests)):
            yield from (sum(m.by(k, s) for k in tests) <= m.by(task, s) for s in m.windows[task][:-1])


def eq18_19_escapes(m: Model) -> Rows:
    """The defects that no test in the line finds cost (6) if the final test does, and (4) if not."""
    for task in (task for task in m.line.tasks if task.final_repair_cost or task.external_failure_cost):
        for defect, is_so in (yield from defects.escapes(m, task)).items():
            left = math.fsum(weight * chance for (_, weight), chance in zip(m.line.mix, defect.left, strict=True))
            m.pay(left * cost_per_escape(m.line, task, defect.final_test), is_so)


def one_order_of_tests(m: Model) -> Rows:
    """`met_before` can be 1 only for two chosen tests. It can only save, so it is 1 wherever it may be."""
    for j, k in defects.overlaps(m):
        yield from (met_before(m, j, k) + met_before(m, k, j) <= m.placed(as_test(test.id)) for test in (j, k))


def tests_met_by_station(m: Cumulative) -> Rows:
    for j, k in defects.overlaps(m):
        j_leads = yield from _leads_in_a_station(m, j, k)
        for first, second, leads in ((j, k, j_leads), (k, j, 1 - j_leads)):
            before, one, other = met_before(m, first, second), as_test(first.id), as_test(second.id)
            for s in m.windows[other]:
                yield before <= m.by(one, s) + m.past(other, s)
                if not isinstance(leads, int) or not leads:
                    yield before <= m.by(one, s - 1) + m.past(other, s) + leads


def _leads_in_a_station(m: Model, j: Inspection, k: Inspection) -> Generator[Expression, None, Expression]:
    """1 if j would be met before k at one station. Options may decide that, through (25)."""
    line, turn = m.line, turn_in_station
    checked = [line.task_by_id[task] for test in (j, k) if test.repair_cost is None for task in test.checks]
    sure = frozenset(task.id for task in checked if task.choice is None)
    if turn(line, j) < turn(line, k, sure) or turn(line, k) < turn(line, j, sure):
        return int(turn(line, j) < turn(line, k))

    def doing(choice: str, option: str) -> Callable[[frozenset[str]], frozenset[str]]:
        return lambda done: done | {task.id for task in checked if (task.choice, task.option) == (choice, option)}

    choices = dict.fromkeys(task.choice for task in checked if task.choice and task.inline_repair_cost)
    steps = [[(m.taken(choice, o), doing(choice, o)) for o in line.choices[choice]] for choice in choices]
    cases = yield from cases_after(m, ("done_for", as_test(j.id), as_test(k.id)), sure, steps)
    return sum(is_so for done, is_so in cases.items() if turn(line, j, done) < turn(line, k, done))


def eq05_07_repairs(m: Model) -> Rows:
    """Each find costs a repair (5) and, in a model with stations, the work done before the test's own (7)."""
    for test in on_offer(m, m.line.tests):
        finds = yield from defects.finds(m, test)
        yield from _pay_for_repairs(m, test, finds)
        if isinstance(m, Cumulative):
            yield from _pay_for_position(m, test, finds)


def _pay_for_repairs(m: Model, test: Inspection, finds: Mapping[str, Terms]) -> Rows:
    """By (25), a task that may vanish adds to a repair only if it is done."""
    line, most = m.line, most_find_chances(m.line, test)
    least = repair_cost(line, test, {task for task in test.checks if line.task_by_id[task].choice is None})
    for model, weight in line.mix:
        for chance, share in finds[model]:
            m.pay(least * weight * chance, share)
    for task in (line.task_by_id[task] for task in test.checks if test.repair_cost is None):
        if task.choice and (cost := task.inline_repair_cost * mean_defect_rates(line)[task.id]):
            name = ("repairs_with", as_task(task.id), as_test(test.id))
            yield from _pay_per_find(m, name, cost, m.placed(as_task(task.id)), finds, most)


def _pay_for_position(m: Model, test: Inspection, finds: Mapping[str, Terms]) -> Rows:
    line, op, most = m.line, as_test(test.id), most_find_chances(m.line, test)
    least, varies = least_position_costs(line, test), defects.varying_checks(line, test)
    for task, cost in _position_costs(line, test, most).items():
        earlier, work, name = m.fraction("earlier", task, op), m.operations[task], ("repairs_after", task, op)
        if varies:
            chances = {model: chance for model, chance in most.items() if not work.is_skipped_by(model)}
            paid = yield from _pay_per_find(m, name, test.position_costs[work.id], earlier, finds, chances)
            if len(paid) == 1 and task in least:
                yield from (due >= least[task] / size * earlier for size, due in paid)  # this only tightens
        else:
            m.pay(cost, earlier)


def _pay_per_find(
    m: Model, name: tuple[str, str, str], cost: float, is_due: Expression, finds: Mapping[str, Terms], most: Chances
) -> Generator[Expression, None, Terms]:
    """Pays for each find in the models of `most`, if that is due, and returns the terms of what is paid.

    Chances of very different sizes get separate variables, or the solver's tolerance would swallow the small ones.
    """
    weights = {model: weight for model, weight in m.line.mix if model in most}
    whole = math.fsum(weight * most[model] for model, weight in weights.items())
    bands: dict[int, Terms] = defaultdict(list)
    for chance, share in ((w * p, share) for model, w in weights.items() for p, share in finds[model] if w * p):
        bands[int(math.log(whole, _BAND) - math.log(chance, _BAND))].append((chance, share))
    paid = []
    for band, terms in bands.items():
        size = min(whole, math.fsum(chance for chance, _ in terms))
        due = m.fraction(*name, band, domain=pyo.NonNegativeReals)  # a bound of 1 could be met exactly
        yield due >= sum(chance / size * share for chance, share in terms) + is_due - 1
        m.pay(cost * size, due, is_graded=True)
        paid.append((cost * size, due))
    return paid


def least_position_costs(line: Line, test: Inspection) -> dict[str, float]:
    return _position_costs(line, test, defects.least_find_chances(line, test))


def _position_costs(line: Line, test: Inspection, chances: Chances) -> dict[str, float]:
    """What each task costs in (7) if it is at an earlier station, and the test finds a defect so often."""
    costs = {
        as_task(task): cost * sum(w * chances[m] for m, w in line.mix if not line.task_by_id[task].is_skipped_by(m))
        for task, cost in test.position_costs.items()
    }
    return {task: cost for task, cost in costs.items() if cost}


def eq20_test_position(m: Cumulative) -> Rows:
    """Whether each task is at an earlier station than the test: station by station, in place of a big M."""
    for test in on_offer(m, m.line.tests):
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
