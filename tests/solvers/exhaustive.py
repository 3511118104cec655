"""The true answers for a tiny line, by trying every plan. It shares no code with the solvers or the checker."""

import bisect
import itertools
import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import cache
from typing import NamedTuple

from lbq_xl import Plan
from tests.solvers.definitions import (
    choices,
    cost,
    defective_ppm,
    exact,
    is_valid,
    loads,
    moves,
    operators,
    options,
    parts_of,
    tasks_done,
    terms,
)

__all__ = ["choices", "cost", "defective_ppm", "exact", "is_valid", "loads", "moves", "operators", "terms"]


class Priced(NamedTuple):
    cost: float
    ppm: float
    plan: Plan


def valid_plans(line):
    """Every valid plan, but for those with a pointless empty station after the last one named anywhere."""
    for builder in _builders(line):
        unfinished = [builder.start]
        while unfinished:
            start = unfinished.pop()
            yield from (priced.plan for priced in builder.finished(start))
            unfinished += builder.longer(start)


def best_plans(line):
    """The cheapest valid plan for each choice of options, tests and final test that has one. Cheapest first."""
    found = (priced for builder in _builders(line) for priced in builder.cheapest_of_each_kind())
    return sorted(found, key=lambda priced: priced[:2])


def optimum(line, final_test=None):
    """The least cost, with or without the final test if that is given. Infinite if no plan exists."""
    return next((best.cost for best in best_plans(line) if final_test in (None, best.plan.final_test)), math.inf)


def frontier(line):
    """The plans that no other beats on both cost and ppm, cheapest first. Nine equal digits are a tie."""
    kept = []
    for priced in best_plans(line):
        if not kept or priced.ppm < kept[-1].ppm * (1 - 1e-9):
            if kept and priced.cost <= kept[-1].cost * (1 + 1e-9):
                kept.pop()
            kept.append(priced)
    return kept


def shortest_cycle(line):
    """The shortest cycle time at which some plan is valid, or None. The line's goal must be Shortest cycle."""
    stations, _ = parts_of(line)
    every = [*stations.tasks.values(), *stations.tests.values()]
    spans = {stations.span(group) for size in range(len(every)) for group in itertools.combinations(every, size + 1)}
    cycles = {span / count for span in spans if span for count in range(1, line.max_operators_per_station + 1)}
    if line.models or line.max_operators_per_station > 1 or any(any(each.variances) for each in every):
        cycles = {Context(5, ROUND_CEILING).divide(cycle.numerator, cycle.denominator) for cycle in cycles}
    cycles = sorted(map(float, cycles))
    first = bisect.bisect(cycles, False, key=lambda cycle: bool(best_plans(replace(line, cycle_time=cycle))))
    return cycles[first] if first < len(cycles) else None


def _builders(line):
    stations, way = parts_of(line)
    offered = options(line)
    for taken in itertools.product(*offered.values()):
        yield _Builder(line, stations, way(tasks_done(line, dict(zip(offered, taken, strict=True)))))


class _Start(NamedTuple):
    """The first stations of a plan."""

    groups: tuple
    placed: frozenset
    operators: int
    moves: int
    cost: float


class _Builder:
    """Builds the plans of one choice of options, station by station."""

    def __init__(self, line, stations, way):
        self.line, self.stations, self.way = line, stations, way
        self.tasks = frozenset(way.tasks.values())
        self.needs = {task: frozenset(way.among(task.given.predecessors)) for task in way.tasks.values()}
        self.needs |= {
            test: frozenset(way.among((*test.given.checks, *test.given.predecessors))) for test in way.checks
        }
        self.hiders = {test: frozenset(way.among(test.given.hidden_by)) for test in way.checks}
        self.rules = [
            (rule, frozenset([*way.among(rule.tasks), *(stations.tests[name] for name in rule.tests)]))
            for rule in line.rules
        ]
        self.named = max([0, *(t.current_station or 0 for t in line.tasks), *(r.from_station or 0 for r in line.rules)])
        vanished = sum(task.current_station is not None and task.id not in way.tasks for task in line.tasks)
        self.start = _Start((), frozenset(), 0, vanished, 0.0)
        self.groups = self._groups()
        self.next_groups, self.moves_at = cache(self.next_groups), cache(self.moves_at)

    def _groups(self):
        """Every set of operations that is allowed as a station, with what must and must not come before it."""
        fitting = [frozenset()]
        for each in self.needs:
            fitting += [larger for group in fitting if self._could_share(larger := group | {each})]
        found = []
        for group in filter(self.stations.allows, fitting):
            needs = frozenset().union(*(self.needs[each] for each in group)) - group
            barred = group.union(
                *(self.hiders.get(each, ()) for each in group),
                *(members for rule, members in self.rules if rule.kind == "together" and members & group),
                *(self._rivals(test) for test in group & self.way.every_test),
            )
            found.append((group, needs, barred, sum(self.stations.terms(group).values())))
        return found

    def _rivals(self, test):
        if self.line.repeat_checks:
            return set()
        return {other for task in self.way.checks[test] for other in self.way.checkers[task]} - {test}

    def _could_share(self, group):
        return (
            all(group.isdisjoint([*self.hiders[test], *self._rivals(test)]) for test in group & self.way.every_test)
            and all(len(members & group) <= 1 for rule, members in self.rules if rule.kind == "apart")
            and self.stations.fits(group)
        )

    def next_groups(self, placed):
        return [
            (group, self.stations.operators(group), price + sum(self.way.repairs(placed, group).values()))
            for group, needs, barred, price in self.groups
            if needs <= placed and barred.isdisjoint(placed)
        ]

    def moves_at(self, group, number):
        """How many tasks move if this group is that station, or None if it may not be."""
        ranges = [
            (rule.from_station or 1, rule.to_station or number) for rule, members in self.rules if members & group
        ]
        if (group or number <= self.named) and all(first <= number <= last for first, last in ranges):
            return sum(task.given.current_station not in (None, number) for task in group & self.tasks)
        return None

    def longer(self, start):
        """Each way to add one station."""
        line, number = self.line, len(start.groups) + 1
        if number > (line.max_stations or math.inf):
            return
        most_moves = math.inf if line.max_moves is None else line.max_moves
        for group, count, price in self.next_groups(start.placed):
            moved = self.moves_at(group, number)
            if moved is None or start.moves + moved > most_moves:
                continue
            if start.operators + count <= (line.max_operators or math.inf):
                totals = start.operators + count, start.moves + moved, start.cost + price
                yield _Start((*start.groups, group), start.placed | group, *totals)

    def finished(self, start):
        """The valid plans that end here."""
        if not (self.tasks <= start.placed and start.groups[-1]):
            return
        chosen = start.placed - self.tasks
        at = {each: number for number, group in enumerate(start.groups, 1) for each in group}
        tasks = {name: at[task] for name, task in self.way.tasks.items()}
        tests = {name: at[test] for name, test in self.stations.tests.items() if test in at}
        for final_test in (False, True):
            if self.way.may_use(chosen, final_test):
                rest, ppm = self.way.at_the_end(chosen, final_test)
                total = start.cost + self.line.move_cost * start.moves + sum(rest.values())
                yield Priced(total, ppm, Plan(tasks, tests, final_test))

    def cheapest_of_each_kind(self):
        """Of two starts that leave the same to do, under the same limits, only the cheaper is carried on."""
        line, least, ends, starts = self.line, {}, {}, [self.start]
        while starts:
            kept = {}
            for start in itertools.chain.from_iterable(map(self.longer, starts)):
                # Past the last station named anywhere, to have used fewer stations cannot hurt.
                state = (
                    start.placed,
                    min(len(start.groups), self.named),
                    line.max_operators and start.operators,
                    line.max_moves and start.moves,
                )
                if (spent := start.cost + line.move_cost * start.moves) < least.get(state, math.inf):
                    least[state], kept[state] = spent, start
            starts = list(kept.values())
            for priced in itertools.chain.from_iterable(map(self.finished, starts)):
                kind = frozenset(priced.plan.tests), priced.plan.final_test
                if kind not in ends or priced.cost < ends[kind].cost:
                    ends[kind] = priced
        return ends.values()
