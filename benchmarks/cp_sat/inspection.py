"""Repairs and escapes, as tables: one Boolean for each set of tests that a defect can have met."""

import itertools


def _subsets(tests, most):
    return [frozenset(some) for size in range(most + 1) for some in itertools.combinations(tests, size)]


def add_escapes(placement):
    """Each task that is done takes one row: the tests that check it, and whether the final test is run."""
    line, model, final_test = placement.line, placement.model, placement.final_test
    way = placement.way(frozenset(placement.tasks))
    for task, checkers in way.checkers.items():
        checkers, is_done = [test for test in checkers if test in placement.used], placement.used[task]
        caught, shipped = task.given.final_repair_cost, task.given.external_failure_cost
        prices = {False: shipped, True: shipped + line.final_test_detection * (caught - shipped)}
        rows = {}
        for met in _subsets(checkers, len(checkers) if line.repeat_checks else 1):
            left = sum(share * way.left(task, m, met) for m, share in enumerate(way.shares))
            for is_run in prices if left else [None]:
                rows[met, is_run] = placement.flag()
                placement.costs.append((left * prices.get(is_run, 0), rows[met, is_run]))
        model.add(sum(rows.values()) == is_done)
        model.add(sum(row for (_, is_run), row in rows.items() if is_run is True) <= final_test)
        model.add(sum(row for (_, is_run), row in rows.items() if is_run is False) <= 1 - final_test)
        for test in checkers:
            meets = sum(row for (met, _), row in rows.items() if test in met)
            model.add_linear_constraint(placement.used[test] - meets, 0, 1)
            model.add(placement.used[test] - meets <= 1 - is_done)


def add_repairs(placement, scale):
    """Each chosen test takes one row: the options of its tasks, and the overlapping tests that come before it."""
    model, earlier = placement.model, _order(placement)
    for test in placement.tests:
        rivals = list(earlier[test])
        rows = [
            (options, way, met)
            for options, way in placement.ways(test.given.checks)
            for met in _subsets(rivals, len(rivals))
        ]
        flags = [placement.flag() for _ in rows] if len(rows) > 1 else [placement.used[test]]
        model.add(sum(flags) == placement.used[test])
        for rival, is_first in earlier[test].items():
            model.add(sum(flag for flag, row in zip(flags, rows, strict=True) if rival in row[2]) == is_first)
        for option in set().union(*(row[0] for row in rows)):
            model.add(sum(f for f, row in zip(flags, rows, strict=True) if option in row[0]) <= placement.taken[option])
        finds = [way.finds(test, met) for _, way, met in rows]
        for flag, (_, way, _), found in zip(flags, rows, finds, strict=True):
            placement.costs.append((sum(found) * float(way.repair[test]), flag))
        for name, cost in test.given.position_costs.items():
            task = placement.tasks[name]
            prices = [cost * sum(itertools.compress(found, task.gets)) for found in finds]
            _add_position_cost(placement, scale, test, task, flags, prices)


def _add_position_cost(placement, scale, test, task, flags, prices):
    model, pays = placement.model, placement.flag()
    is_free = placement.at[test] <= placement.at[task]
    model.add(is_free).only_enforce_if(placement.used[test], placement.used[task], ~pays)
    placement.costs.append((least := min(prices), pays))
    above = [round(scale * (price - least)) for price in prices]
    if most := max(above):
        extra = model.new_int_var(0, most, "")
        model.add(extra >= sum(units * flag for units, flag in zip(above, flags, strict=True)) - most * (1 - pays))
        placement.costs.append((1 / scale, extra))


def _order(placement):
    """For each test, each overlapping one with a Boolean: both are chosen, and a unit meets that one first."""
    model, used, at = placement.model, placement.used, placement.at
    earlier = {test: {} for test in placement.tests}
    for one, other in itertools.combinations(placement.tests if placement.line.repeat_checks else (), 2):
        if set(one.given.checks).isdisjoint(other.given.checks):
            continue
        both = placement.flag()
        model.add_multiplication_equality(both, used[one], used[other])
        earlier[other][one], earlier[one][other] = placement.flag(), placement.flag()
        model.add(earlier[other][one] + earlier[one][other] == both)
        for options, way in placement.ways([*one.given.checks, *other.given.checks]):
            for first, second in ((one, other), (other, one)):
                is_before = at[first] + (way.turn[first] > way.turn[second]) <= at[second]
                model.add(is_before).only_enforce_if(earlier[second][first], *map(placement.taken.get, options))
    return earlier
