"""Which tasks are done, and where each task and test may stand: (8) to (11), (14), and choices."""

from collections import defaultdict
from itertools import pairwise, zip_longest

from lbq_xl.line.costs import expected_task_cost
from lbq_xl.solvers.milp.order import as_task, as_test, operations
from lbq_xl.solvers.milp.variables import Cumulative, Model, Rows


def eq08_14_one_station_each(m: Cumulative) -> Rows:
    """What is done by one station is done by the next."""
    for op, window in m.windows.items():
        yield from (m.by(op, s) <= m.by(op, following) for s, following in pairwise(window))


def one_option_each(m: Model) -> Rows:
    """Only the tasks of the option taken are placed. Each task that is placed costs its Task cost."""
    for choice, options in m.line.choices.items():
        yield sum(m.taken(choice, option) for option in options) == 1
        for option, tasks in options.items():
            yield from (m.placed(as_task(task.id)) == m.taken(choice, option) for task in tasks)
    for task in m.line.tasks:
        m.pay(expected_task_cost(m.line, task), m.placed(as_task(task.id)))


def eq09_10_precedence(m: Cumulative) -> Rows:
    for op, before, lag in m.order.links:
        yield from (m.by(op, s) <= m.by(before, s - lag) for s in m.windows[op] if s - lag + 1 < m.windows[before].stop)
    for op, window in m.windows.items():
        for rivals in _may_vanish(m, op):
            yield from (m.by(op, s) + sum(m.past(task, s) for task in rivals) <= 1 for s in window)


def _may_vanish(m: Model, op: str) -> list[list[str]]:
    """The tasks that it follows only if they are done, in groups of which at most one is."""
    tasks: dict[str | None, dict[str | None, list[str]]] = defaultdict(lambda: defaultdict(list))
    for task in m.order.listed_before(op):
        choice, option = m.order.option(task)
        if choice not in (None, m.order.option(op)[0]):
            tasks[choice][option].append(task)
    return [list(filter(None, group)) for options in tasks.values() for group in zip_longest(*options.values())]


def eq11_hiding(m: Cumulative) -> Rows:
    """With one row for each task that hides the test, where the paper sums over them."""
    for test in m.line.tests:
        op = as_test(test.id)
        for hider in operations(test.hidden_by):
            yield from (m.past(op, s - 1) + m.by(hider, s) <= 1 for s in m.windows[op] if s >= m.windows[hider].start)
