"""Seeded lines to check against exhaustive search, and seeded rules."""

import math
import random
from dataclasses import replace

from lbq_xl import Inspection, Line, Plan, Rule, Task
from tests.solvers import definitions
from tests.solvers.random_features import FEATURES, INSPECTION_FEATURES, STATION_FEATURES

__all__ = ["FEATURES", "INSPECTION_FEATURES", "STATION_FEATURES"]

RULES = ("together", "apart", "stations", "require", "forbid")
LIMITS = ("always", "never", "max stations", "max ppm", "move cost", "max moves")
DEMANDS = (*RULES, *LIMITS)


def tiny_line(seed, tasks=4, tests=3):
    """Odd seeds have times in tenths; every third has defect rates in parts per million, with costs to match."""
    chance = random.Random(seed)
    unit, rarity = 10 if seed % 2 else 1, 10**5 if seed % 3 == 0 else 1
    names = [str(number) for number in range(1, tasks + 1)]

    def some(among, most):
        return chance.sample(among, min(len(among), chance.randint(0, most)))

    def inspection(name):
        checks = chance.sample(names, chance.choice([1, 1, 2]))
        return Inspection(
            name,
            chance.randint(0, 6) / unit,
            checks,
            predecessors=some(names, 1) if chance.random() < 0.2 else [],
            hidden_by=some([task for task in names if task not in checks], 2),
            position_costs={task: chance.randint(1, 30) * rarity for task in some(names, 3)},
            test_cost=chance.uniform(0, 2),
            fixed_repair_cost=chance.uniform(0, 5) * rarity,
            repair_cost=chance.choice([None, chance.uniform(0, 9) * rarity]),
        )

    return Line(
        [
            Task(
                name,
                chance.randint(0 if seed % 7 == 0 else 1, 6) / unit,
                some(names[:place], 2),
                defect_rate=chance.randint(0, 20) / (100 * rarity),
                inline_repair_cost=chance.uniform(0, 10) * rarity,
                final_repair_cost=chance.uniform(5, 80) * rarity,
                external_failure_cost=chance.uniform(10, 200) * rarity,
            )
            for place, name in enumerate(names)
        ],
        cycle_time=chance.randint(6, 10) / unit,
        tests=[inspection(f"T{number}") for number in range(1, tests + 1)],
        station_cost=chance.choice([0, 1, 3, 3, 8, 20]),
        final_test_cost=chance.choice([None, 10, 30]),
    )


def with_demands(line, kinds, seed):
    """The line with these FEATURES, RULES and LIMITS. Features come first, as the others are drawn to suit them."""
    chance = random.Random(seed)
    for kind, add in FEATURES.items():
        if kind in kinds:
            line = add(line, chance)
    for kind in kinds:
        if kind not in FEATURES:
            line = _with_rule(line, kind, chance) if kind in RULES else _with_limit(line, kind, chance)
    return line


def mixed_kinds(seed, among=FEATURES):
    """Anything from one of these features to all of them, with up to three rules and limits."""
    chance = random.Random(f"kinds {seed}")
    count = min(len(among), chance.choice([1, 2, 2, 3, 3, 4, 5, 7, len(among)]))
    demands = chance.choices([*DEMANDS, "max ppm", "move cost"], k=chance.choice([0, 1, 1, 2, 3]))
    return (*chance.sample(list(among), count), *demands)


def mixed_line(seed, among=FEATURES, tasks=None, tests=3):
    """A tiny line with the `mixed_kinds` of this seed. About one in six has no plan."""
    kinds = mixed_kinds(seed, among)
    return with_demands(tiny_line(seed, tasks or 4 + ("choices" in kinds), tests), kinds, seed)


def for_shortest_cycle(line, seed):
    """The same line with that goal, and with Max stations, Max operators or both."""
    chance = random.Random(seed)
    stations, operators = chance.randint(2, 3), chance.randint(2, 5)
    stations, operators = chance.choice([(stations, None), (None, operators), (stations, operators)])
    return replace(line, goal="shortest cycle", cycle_time=math.inf, max_stations=stations, max_operators=operators)


def any_plan(line, seed):
    """A plan that takes one option of each choice, and may break anything else."""
    chance = random.Random(seed)
    taken = {choice: chance.choice(names) for choice, names in definitions.options(line).items()}
    done = [task.id for task in line.tasks if task.id in definitions.tasks_done(line, taken)]
    last = chance.randint(1, len(done) + 1)
    stations = [chance.randint(1, last) for _ in done]
    tasks = dict(zip(done, sorted(stations) if chance.random() < 0.8 else stations, strict=True))
    tests = {}
    for test in line.tests:
        first = max((tasks.get(name, 1) for name in test.checks), default=1) if chance.random() < 0.8 else 1
        if chance.random() < 0.5:
            tests[test.id] = chance.randint(first, last + 1)
    return Plan(tasks, tests, line.final_test_cost is not None and chance.random() < 0.4)


def _with_rule(line, kind, chance):
    tasks, tests = list(line.task_by_id), list(line.test_by_id)
    if kind in ("require", "forbid"):
        rule = Rule(kind, tests=chance.sample(tests, chance.choice([1, 1, 1, 2])))
    else:
        listed = chance.sample(tasks + tests, chance.choice([2, 2, 3]) - (kind == "stations"))
        rule = Rule(kind, [name for name in listed if name in tasks], [name for name in listed if name in tests])
    if kind == "stations":
        first = chance.randint(1, 3)
        first, last = chance.choice([(first, None), (None, first), (first, first), (first, first + 1)])
        rule = replace(rule, from_station=first, to_station=last)
    return replace(line, rules=[*line.rules, rule])


def _with_limit(line, kind, chance):
    if kind in ("always", "never"):
        return replace(line, final_test=kind, final_test_cost=10)
    if kind == "max stations":
        return replace(line, max_stations=chance.randint(2, 3))
    if kind == "max ppm":
        return replace(line, max_defective_ppm=_some_ppm(line, chance))
    today = sorted(chance.randint(1, 3) for _ in line.tasks)
    tasks = [
        replace(t, current_station=chance.choice([s] * 5 + [None, 1])) for t, s in zip(line.tasks, today, strict=True)
    ]
    taken = {choice: chance.choice(names) for choice, names in definitions.options(line).items()}
    tasks = [t if t.id in definitions.tasks_done(line, taken) else replace(t, current_station=None) for t in tasks]
    if kind == "move cost":
        return replace(line, tasks=tasks, move_cost=chance.uniform(0.5, 9))
    return replace(line, tasks=tasks, max_moves=chance.randint(0, 2))


def _some_ppm(line, chance):
    """Where tests can miss or there are models or choices, half of the caps are met exactly by some set of tests."""
    cap = chance.uniform(0.2, 0.9) * 1e6 * sum(task.defect_rate for task in line.tasks)
    misses = line.final_test_detection < 1 or any(test.detection for test in line.tests)
    if (misses or line.models or definitions.options(line)) and chance.random() < 0.5:
        return definitions.defective_ppm(line, any_plan(line, chance.random()))
    return cap


def plain_line(seed, tasks):
    chance = random.Random(seed)
    return Line(
        [
            Task(number, chance.randint(2, 11), chance.sample(range(number), min(number, chance.randint(0, 2))))
            for number in range(tasks)
        ],
        cycle_time=chance.randint(11, 18),
    )


def rules_kept_by(plan, count, seed):
    """Rules of four kinds that are known to be satisfiable, because this plan keeps them."""
    chance, rules = random.Random(seed), []
    groups = {}
    for task, station in plan.tasks.items():
        groups.setdefault(station, []).append(task)
    for kind in (RULES[:4] * count)[:count]:
        station = chance.choice([s for s, group in groups.items() if len(group) > 1 and s + 1 in groups])
        task, mate = chance.sample(groups[station], 2)
        first, last = max(1, station - chance.randint(0, 2)), station + chance.randint(0, 2)
        if kind == "stations":
            rules.append(Rule(kind, task, from_station=first, to_station=last))
        elif kind == "require":
            rules.append(Rule(kind, tests=chance.choice(list(plan.tests))))
        else:
            rules.append(Rule(kind, [task, mate if kind == "together" else chance.choice(groups[station + 1])]))
    return rules


def line_with_wild_costs(seed):
    chance, line = random.Random(seed), mixed_line(seed)

    def wild(cost):
        return 10 ** chance.uniform(-9, 15) if chance.random() < 0.3 else cost

    return replace(
        line,
        tasks=[replace(i, external_failure_cost=wild(100), task_cost=wild(0)) for i in line.tasks],
        tests=[
            replace(k, repair_cost=wild(None), position_costs={i: wild(9) for i in k.position_costs})
            for k in line.tests
        ],
        equipment_costs={kind: wild(cost) for kind, cost in line.equipment_costs.items()},
    )
