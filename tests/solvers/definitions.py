"""What a plan costs and whether it is valid, stated a second time. Only the dataclasses come from the package."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from statistics import NormalDist

ROUNDING = 1e-9
"""Allowed on a time that has a spread, and on Max defective ppm."""


@cache
def exact(number):
    return Fraction(str(number))


def any_of(chances):
    """The chance of at least one of several independent events, with no loss of digits when they are rare."""
    total = 0.0
    for chance in chances:
        total += (1 - total) * chance
    return total


@dataclass(eq=False)
class Operation:
    """A task or a test, with each of its figures listed by model."""

    given: object
    gets: list[bool]
    times: list[Fraction]
    variances: list[float]
    rates: list[float]


def _operation(given, models):
    gets = [given.model_times.get(model) != 0 for model in models]

    def by_model(special, usual):
        return [special.get(model, usual) if got else 0 for model, got in zip(models, gets, strict=True)]

    return Operation(
        given,
        gets,
        [exact(time) for time in by_model(given.model_times, given.time)],
        [sd**2 for sd in by_model(given.model_time_sds, given.time_sd)],
        by_model(getattr(given, "model_defect_rates", {}), getattr(given, "defect_rate", 0)),
    )


class Stations:
    """What a set of operations needs and costs as one station. Each answer is kept."""

    def __init__(self, line):
        self.line = line
        made = {model: exact(share) for model, share in line.models.items() if share} or {None: 1}
        self.shares = [Fraction(share, sum(made.values())) for share in made.values()]
        self.tasks = {task.id: _operation(task, made) for task in line.tasks}
        self.tests = {test.id: _operation(test, made) for test in line.tests}
        self.needed, self.fits, self.operators = cache(self.needed), cache(self.fits), cache(self.operators)

    def of(self, plan):
        groups = [[] for _ in range(max([*plan.tasks.values(), *plan.tests.values()]))]
        for known, placed in ((self.tasks, plan.tasks), (self.tests, plan.tests)):
            for name, station in placed.items():
                groups[station - 1].append(known[name])
        return [frozenset(group) for group in groups]

    def load(self, group):
        return sum(share * sum(each.times[m] for each in group) for m, share in enumerate(self.shares))

    def span(self, group):
        """The least that operators times cycle time may be."""
        z, stretch = NormalDist().inv_cdf(self.line.service_level), 1 + exact(self.line.overload_allowance)
        mean, worst = 0, 0
        for m, share in enumerate(self.shares):
            time = sum(each.times[m] for each in group)
            mean += share * time
            if spread := z * math.sqrt(math.fsum(each.variances[m] for each in group)):
                time = Fraction((time + spread) / (1 + ROUNDING))
            worst = max(worst, time)
        return max(mean, worst / stretch)

    def needed(self, group):
        if math.isinf(self.line.cycle_time):
            return 1
        return max(1, math.ceil(self.span(group) / exact(self.line.cycle_time)))

    def operators(self, group):
        """As many as it needs, or else the most that it may have."""
        line = self.line
        most = line.max_operators_per_station
        if most > 1 and line.extra_operators == "where needed" and line.goal != "shortest cycle":
            most = min(most, max((self.needed(frozenset([each])) for each in group), default=1))
        return min(most, self.needed(group))

    def fits(self, group):
        """All that is asked of a station but Where needed. No set that fails has a larger one that passes."""
        line = self.line
        kinds = line.max_equipment_per_station
        return (
            self.needed(group) <= line.max_operators_per_station
            and (kinds is None or len(_equipment(group)) <= kinds)
            and all(
                sum(exact(each.given.uses.get(name, 0)) for each in group) <= exact(most)
                for name, most in line.limits.items()
            )
        )

    def allows(self, group):
        return self.fits(group) and self.needed(group) == self.operators(group)

    def terms(self, group):
        one_set = math.fsum(self.line.equipment_costs.get(kind, 0) for kind in _equipment(group))
        return {"SIC": self.operators(group) * self.line.station_cost, "EQC": self.operators(group) * one_set}


def _equipment(group):
    return {kind for each in group for kind in each.given.equipment}


class Way:
    """The line once its options are chosen: what its tests find and what that costs. Each answer is kept."""

    def __init__(self, stations, done):
        self.line = stations.line
        self.shares = [float(share) for share in stations.shares]
        self.tasks = {name: task for name, task in stations.tasks.items() if name in done}
        self.checks = {test: self.among(test.given.checks) for test in stations.tests.values()}
        self.checkers = {task: [] for task in self.tasks.values()}
        self.repair = {}
        for test, checked in self.checks.items():
            repair = exact(test.given.fixed_repair_cost)
            for task in checked:
                self.checkers[task].append(test)
                rate = sum(share * exact(rate) for share, rate in zip(stations.shares, task.rates, strict=True))
                repair += exact(task.given.inline_repair_cost) * rate
            self.repair[test] = repair if test.given.repair_cost is None else exact(test.given.repair_cost)
        in_turn = sorted(self.checks, key=lambda test: (self.repair[test], test.given.id))
        self.turn = {test: place for place, test in enumerate(in_turn)}
        self.every_test = frozenset(in_turn)
        self.finds, self.at_the_end = cache(self.finds), cache(self.at_the_end)

    def among(self, names):
        """Those of these tasks that are done."""
        return [self.tasks[name] for name in names if name in self.tasks]

    def left(self, task, m, met):
        """The chance that a unit of model m carries this task's defect, after the tests that it has met."""
        tests = [test for test in self.checkers[task] if test in met and test.gets[m]]
        return task.rates[m] * math.prod(1 - test.given.detection.get(task.given.id, 1) for test in tests)

    def finds(self, test, met):
        """By model, the share of all units in which this test finds something."""
        found = [(task, test.given.detection.get(task.given.id, 1)) for task in self.checks[test]]
        return [
            share * test.gets[m] * any_of(self.left(task, m, met) * detection for task, detection in found)
            for m, share in enumerate(self.shares)
        ]

    def repairs(self, before, group):
        """In-line repair and position cost at a station, given the operations of all earlier ones."""
        met, repair, position = before & self.every_test, 0.0, 0.0
        for test in sorted(group & self.every_test, key=self.turn.get):
            finds = self.finds(test, met)
            repair += sum(finds) * float(self.repair[test])
            for task in self.among(test.given.position_costs):
                if task in before:
                    position += test.given.position_costs[task.given.id] * sum(itertools.compress(finds, task.gets))
            met |= {test}
        return {"LRC": repair, "TPAC": position}

    def at_the_end(self, tests, final_test):
        """The costs that do not depend on where anything is, and the defective ppm."""
        caught = self.line.final_test_detection if final_test else 0
        terms = {"InC": (self.line.final_test_cost or 0) if final_test else 0, "TKC": 0, "FRC": 0, "EFC": 0}
        defective = 0.0
        for m, share in enumerate(self.shares):
            left = {task: self.left(task, m, tests) for task in self.tasks.values()}
            terms["InC"] += share * math.fsum(test.given.test_cost for test in tests if test.gets[m])
            terms["TKC"] += share * sum(task.given.task_cost for task in left if task.gets[m])
            terms["FRC"] += share * caught * sum(p * task.given.final_repair_cost for task, p in left.items())
            terms["EFC"] += share * (1 - caught) * sum(p * task.given.external_failure_cost for task, p in left.items())
            defective += share * any_of(p * (1 - caught) for p in left.values())
        return terms, 1e6 * defective

    def may_use(self, tests, final_test):
        """Whether the rules allow this choice of tests, wherever they are put."""
        line, names = self.line, {test.given.id for test in tests}
        checked = [task for test in tests for task in self.checks[test]]
        final_tests = {"optional": (False, line.final_test_cost is not None), "always": (True,), "never": (False,)}
        cap = line.max_defective_ppm
        return (
            final_test in final_tests[line.final_test]
            and (line.repeat_checks or len(checked) == len(set(checked)))
            and all(names.issuperset(rule.tests) for rule in line.rules if rule.kind == "require")
            and all(names.isdisjoint(rule.tests) for rule in line.rules if rule.kind == "forbid")
            and (cap is None or self.at_the_end(tests, final_test)[1] <= cap * (1 + ROUNDING))
        )


_latest = [None, None, None]


def parts_of(line):
    """The line's Stations, and a function from the IDs of the tasks done to their Way. The last line's are kept."""
    if _latest[0] is not line:
        stations = Stations(line)
        _latest[:] = line, stations, cache(lambda done: Way(stations, done))
    return _latest[1:]


def _parts(line, plan):
    stations, way = parts_of(line)
    return stations, way(frozenset(plan.tasks)), frozenset(stations.tests[name] for name in plan.tests)


def options(line):
    """Each choice, and the names of its options."""
    found = {}
    for task in line.tasks:
        if task.choice is not None:
            found.setdefault(task.choice, {})[task.option] = None
    return {choice: list(names) for choice, names in found.items()}


def tasks_done(line, taken):
    return frozenset(task.id for task in line.tasks if task.choice is None or taken.get(task.choice) == task.option)


def choices(line, plan):
    return {task.choice: task.option for task in line.tasks if task.choice is not None and task.id in plan.tasks}


def loads(line, plan):
    """The share-weighted work of each station, exactly."""
    stations, _ = parts_of(line)
    return [stations.load(group) for group in stations.of(plan)]


def operators(line, plan):
    stations, _ = parts_of(line)
    return [stations.operators(group) for group in stations.of(plan)]


def moves(line, plan):
    return sum(task.current_station not in (None, plan.tasks.get(task.id)) for task in line.tasks)


def terms(line, plan):
    """SIC, EQC, InC, TKC, LRC, TPAC, FRC, EFC and moves. The plan need not be valid."""
    stations, way, tests = _parts(line, plan)
    total, before = Counter(way.at_the_end(tests, plan.final_test)[0]), frozenset()
    for group in stations.of(plan):
        total.update(stations.terms(group) | way.repairs(before, group))
        before |= group
    return {**total, "moves": line.move_cost * moves(line, plan)}


def cost(line, plan):
    return sum(terms(line, plan).values())


def defective_ppm(line, plan):
    _, way, tests = _parts(line, plan)
    return way.at_the_end(tests, plan.final_test)[1]


def _keeps_rule(rule, plan):
    at = [plan.tasks[name] for name in rule.tasks if name in plan.tasks]
    at += [plan.tests[name] for name in rule.tests if name in plan.tests]
    if rule.kind == "together":
        return len(set(at)) <= 1
    if rule.kind == "apart":
        return len(set(at)) == len(at)
    return all((rule.from_station or 1) <= station <= (rule.to_station or station) for station in at)


def is_valid(line, plan):
    at, taken = plan.tasks, choices(line, plan)
    if taken.keys() != options(line).keys() or at.keys() != tasks_done(line, taken):
        return False
    stations, way, tests = _parts(line, plan)
    groups = stations.of(plan)
    chosen = [(test, plan.tests[test.id]) for test in line.tests if test.id in plan.tests]
    return (
        all(at.get(name, 0) <= at.get(task.id, math.inf) for task in line.tasks for name in task.predecessors)
        and all(at.get(name, 0) <= here for test, here in chosen for name in (*test.checks, *test.predecessors))
        and all(at.get(name, math.inf) > here for test, here in chosen for name in test.hidden_by)
        and all(_keeps_rule(rule, plan) for rule in line.rules)
        and way.may_use(tests, plan.final_test)
        and all(map(stations.allows, groups))
        and (line.max_moves is None or moves(line, plan) <= line.max_moves)
        and (line.max_stations is None or len(groups) <= line.max_stations)
        and (line.max_operators is None or sum(map(stations.operators, groups)) <= line.max_operators)
    )
