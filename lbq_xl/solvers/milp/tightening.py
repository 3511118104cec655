"""What counting shows of a line's plans: how many stations, where each operation may be, and what a test must pay."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations

from lbq_xl.line.model import Line, per_line
from lbq_xl.solvers.milp.order import Order, as_test, operations, order_of

_MOST_COMPANIES = 200


def station_limit(line: Line) -> int:
    """(24), and room for the stations that a rule or today's line makes it pay to leave empty."""
    named = [task.current_station or 0 for task in line.tasks] + [rule.from_station or 0 for rule in line.rules]
    enough = len(line.tasks) + len(line.tests) + max(named)
    return min(enough, line.max_stations or enough, line.max_operators or enough)


def fewest_stations(line: Line) -> int:
    """(23), or more if some chain of tasks needs more."""
    order, heads, tails = order_of(line), _heads(line), _tails(line)
    return max([_stations_for(order, order.always_done), *(heads[op] + tails[op] - 1 for op in order.always_done)])


def station_windows(line: Line, stations: int) -> dict[str, range]:
    """Where each operation may be, on a line of at most so many stations. It needs `fewest_stations` or more."""
    heads, tails, barred = _heads(line), _tails(line), barred_tests(line)
    windows = {op: range(heads[op], stations + 2 - tails[op]) for op in heads}
    return {op: window if window and op not in barred else range(0) for op, window in windows.items()}


def _stations_for(order: Order, ops: Iterable[str]) -> int:
    room = max(1, order.pace.most_weighted_ticks(order.most_operators))
    return max(1, -(-sum(order.ticks[op] for op in ops) // room))


@per_line
def _heads(line: Line) -> Mapping[str, int]:
    """The first station that leaves room for all that an operation follows."""
    order = order_of(line)
    heads = {op: _stations_for(order, [op, *ancestors]) for op, ancestors in order.ancestors.items()}
    for rule in (rule for rule in line.rules if rule.kind == "stations"):
        heads |= {op: max(heads[op], rule.from_station or 1) for op in operations(rule.tasks, rule.tests)}
    for op, before, lag in order.links:
        heads[op] = max(heads[op], heads[before] + lag)
    return heads


@per_line
def _tails(line: Line) -> Mapping[str, int]:
    """How many stations the line needs from an operation's own to its end."""
    order = order_of(line)
    followers = defaultdict(list)
    for op in order.always_done:
        for task in order.ancestors[op]:
            followers[task].append(op)
    tails = {op: _stations_for(order, [op, *followers[op]]) for op in order.operations}
    for op, before, lag in reversed(order.links):
        if op in order.always_done:
            tails[before] = max(tails[before], tails[op] + lag)
    for test in line.tests:
        hiders = order.always_done.intersection(operations(test.hidden_by))
        tails[as_test(test.id)] = max((tails[hider] + 1 for hider in hiders), default=1)
    return tails


@per_line
def barred_tests(line: Line) -> set[str]:
    """The tests that no plan has: forbidden, too much for a station, or hidden by a task that they follow."""
    order, forbidden = order_of(line), line.tests_under("forbid")
    return {
        op
        for op, test in zip(operations(tests=line.test_by_id), line.tests, strict=True)
        if test.id in forbidden
        or not order.could_share(frozenset([op]))
        or not order.ancestors[op].isdisjoint(operations(test.hidden_by))
    }


@per_line
def deadlocked_tests(line: Line) -> list[tuple[str, str]]:
    """The pairs of which each follows a task that hides the other."""
    ancestors = order_of(line).ancestors
    hiders = {as_test(test.id): set(operations(test.hidden_by)) for test in line.tests if test.hidden_by}
    return [(j, k) for j, k in combinations(hiders, 2) if hiders[j] & ancestors[k] and hiders[k] & ancestors[j]]


def least_earlier(line: Line, test: str, weights: Mapping[str, float]) -> float:
    """The least total weight of the tasks at earlier stations than the test, wherever it stands.

    A task that it follows is spared only by sharing its station, with every task between the two.
    """
    order = order_of(line)
    claims = sorted(((weight, task) for task, weight in weights.items() if task in order.ancestors[test]), reverse=True)
    unspared = {frozenset([test]): 0.0}  # each company that the test may keep, and the weight so far outside it
    for weight, task in claims:
        if len(unspared) > _MOST_COMPANIES:
            break
        needed, before = order.between(task, test), unspared
        unspared = {company: paid + weight for company, paid in before.items()}
        for company, paid in before.items() if order.could_share(needed) else ():
            if order.could_share(larger := company | needed):
                unspared[larger] = min(paid, unspared.get(larger, paid))
    return min(unspared.values())
