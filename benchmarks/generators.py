"""Seeded synthetic lines of any size, with figures drawn from ranges like those of the paper's section 5.2.

A line is named KIND-TASKS, such as "loose-25" or "everything-200". Each seed gives another line of that kind.
"""

import random
from dataclasses import replace

from lbq_xl import Inspection, Line, Task

CYCLE_TIME = 190

GRAPHS = {"band": (8, (1, 1, 2)), "narrow": (4, (1, 1, 2)), "loose": (8, (0, 1))}
"""How many tasks back a predecessor may lie, and the equally likely counts of predecessors."""

_STATIONS = ("operators", "models", "variation", "equipment", "limits")
FEATURE_SETS = {
    **{feature: (feature,) for feature in (*_STATIONS, "detection", "repeats", "choices")},
    "detection-repeats": ("detection", "repeats"),
    "stations": _STATIONS,
    "everything": ("choices", *_STATIONS, "detection", "repeats"),
}
"""Kinds of line with a narrow graph and these features, added in this order."""

_SETS_AT_EVERY_SIZE = ("stations", "detection-repeats", "everything")
FAMILIES = {
    "medium": [
        *(f"loose-{tasks}" for tasks in (20, 25, 30)),
        *(f"band-{tasks}" for tasks in (25, 30, 35, 40, 50)),
        *(f"narrow-{tasks}" for tasks in (30, 40, 45, 50)),
    ],
    "large": [f"band-{tasks}" for tasks in (30, 50, 100, 300, 1000)] + ["narrow-70", "loose-150"],
    "real-lines/sized": [
        *(f"{kind}-18" for kind in FEATURE_SETS),
        *(f"{kind}-{tasks}" for tasks in (50, 200, 1000) for kind in _SETS_AT_EVERY_SIZE),
    ],
}


def generated(name, seed=1):
    kind, _, count = name.rpartition("-")
    chance = random.Random(f"{name} {seed}")
    if kind in GRAPHS:
        return _line(chance, int(count), *GRAPHS[kind], station_cost=523)
    line = _line(chance, int(count), *GRAPHS["narrow"], station_cost=260)
    for feature in FEATURE_SETS[kind]:
        line = _FEATURES[feature](line, chance)
    return line


def running(line, plan):
    """The line with this plan as today's."""
    tasks = [replace(task, current_station=plan.tasks.get(task.id)) for task in line.tasks]
    tests = [replace(test, current_station=plan.tests.get(test.id)) for test in line.tests]
    return replace(line, tasks=tasks, tests=tests, current_final_test=plan.final_test)


def disturbed(line, plan, count, seed=1):
    """Today's line is the plan with `count` tasks put one station off, so that many moves restore it."""
    chance, at = random.Random(f"disturbed {seed}"), dict(plan.tasks)
    for task in chance.sample(sorted(at), count):
        at[task] = chance.choice([station for station in (at[task] - 1, at[task] + 1) if 1 <= station <= plan.stations])
    return running(line, replace(plan, tasks=at))


def lengthened(line, plan, share, seed=1):
    """Today's line is the plan, and this share of the tasks have since become 10 to 40% longer."""
    chance = random.Random(f"lengthened {seed}")
    slower = chance.sample(line.tasks, round(share * len(line.tasks)))
    times = {task.id: min(line.cycle_time, round(task.time * chance.uniform(1.1, 1.4))) for task in slower}
    return running(replace(line, tasks=[replace(t, time=times.get(t.id, t.time)) for t in line.tasks]), plan)


def _line(chance, count, reach, predecessor_counts, station_cost):
    before = []
    for number in range(count):
        near = range(max(0, number - reach), number)
        before.append(sorted(chance.sample(near, min(len(near), chance.choice(predecessor_counts)))))
    tasks = [
        Task(
            number + 1,
            chance.randint(19, 130),
            [earlier + 1 for earlier in before[number]],
            defect_rate=chance.randint(21, 132) / 1000,
            final_repair_cost=chance.randint(138, 205),
            external_failure_cost=chance.randint(511, 691),
        )
        for number in range(count)
    ]
    tests = [_test(f"T{number + 1}", before, reach, chance) for number in range(round(count * 14 / 18))]
    return Line(tasks, CYCLE_TIME, tests, station_cost, round(761 * count / 18))


def _test(name, before, reach, chance):
    """It checks a few tasks that lie close together. Work that follows from them may hide it or make repairs dearer."""
    first = chance.randrange(len(before) - 3)
    near = range(first + 1, min(first + 7, len(before)))
    checks = sorted([first, *chance.sample(near, chance.randint(1, 3))])
    following, needed = set(checks), set(checks)
    for number in range(first, min(checks[-1] + 6 + reach, len(before))):
        if following.intersection(before[number]):
            following.add(number)
    for number in range(checks[-1], first, -1):
        if number in needed:
            needed.update(before[number])
    hiders = sorted(following - needed)
    return Inspection(
        name,
        chance.randint(30, 80),
        [number + 1 for number in checks],
        hidden_by=[number + 1 for number in chance.sample(hiders, min(len(hiders), chance.choice([0, 0, 1, 2])))],
        position_costs={
            n + 1: chance.randint(200, 600) / 10 for n in sorted(following - {first}) if chance.random() < 0.5
        },
        test_cost=chance.randint(5, 25),
        repair_cost=chance.randint(126, 181),
    )


def _each(line, change):
    """The line with `change(operation)`, a dict of fields, applied to every task and test."""
    tasks, tests = ([replace(each, **change(each)) for each in part] for part in (line.tasks, line.tests))
    return replace(line, tasks=tasks, tests=tests)


def _choices(line, chance):
    """Some tasks can be left to a machine: one or two tasks that are quicker and safer, but have a cost."""
    by_hand = chance.sample(line.tasks, max(2, len(line.tasks) // 25))
    tasks, last_by_machine = dict(line.task_by_id), {}
    for number, task in enumerate(by_hand, 1):
        tasks[task.id] = replace(task, choice=f"Joint {number}", option="By hand")
        before = task.predecessors
        for _ in range(chance.randint(1, 2)):
            name = str(len(tasks) + 1)
            tasks[name] = replace(
                tasks[task.id],
                id=name,
                time=chance.randint(6, 55),
                predecessors=before,
                defect_rate=round(task.defect_rate * chance.uniform(0.1, 0.6), 4),
                option="Machine",
                task_cost=chance.randint(5, 65),
            )
            before, last_by_machine[task.id] = [name], name

    def either(names):
        return [*names, *(last_by_machine[name] for name in names if name in last_by_machine)]

    return replace(
        line,
        tasks=[replace(task, predecessors=either(task.predecessors)) for task in tasks.values()],
        tests=[replace(test, checks=either(test.checks), hidden_by=either(test.hidden_by)) for test in line.tests],
    )


def _operators(line, chance):
    long = {task.id: chance.randint(200, 360) for task in chance.sample(line.tasks, len(line.tasks) // 8)}
    tasks = [replace(task, time=long.get(task.id, task.time)) for task in line.tasks]
    where = chance.choice(["where needed", "anywhere"])
    return replace(line, tasks=tasks, max_operators_per_station=4, extra_operators=where)


def _models(line, chance):
    """No time grows past 80% of the cycle, so that every task fits a station with its spread."""

    def figures(each):
        times = {}
        for model in ("Plus", "Pro"):
            time = min(round(each.time * chance.uniform(0.7, 1.4)), max(each.time, round(0.8 * CYCLE_TIME)))
            times |= chance.choices([{}, {model: time}, {model: 0}], [5, 4, 1])[0]
        if isinstance(each, Task) and chance.random() < 0.35:
            rate = round(each.defect_rate * chance.uniform(0.5, 1.8), 4)
            return {"model_times": times, "model_defect_rates": {"Pro": rate}}
        return {"model_times": times}

    models = {"Base": 500, "Plus": 300, "Pro": 200}
    return replace(_each(line, figures), models=models, overload_allowance=chance.choice([0, 0, 0.1, 0.2]))


def _variation(line, chance):
    spread = _each(line, lambda each: {"time_sd": round(each.time * chance.uniform(0, 0.1))})
    return replace(spread, service_level=chance.choice([0.9, 0.95, 0.975]))


def _equipment(line, chance):
    kinds = {Task: ["Driver", "Press", "Oven"], Inspection: ["Rig", "Camera"]}
    equipped = _each(line, lambda each: {"equipment": chance.sample(kinds[type(each)], chance.random() < 0.7)})
    costs = {kind: chance.randint(80, 720) / 10 for some in kinds.values() for kind in some}
    return replace(equipped, equipment_costs=costs, max_equipment_per_station=chance.randint(2, 3))


def _limits(line, chance):
    using = _each(line, lambda _: {"uses": {"Space": chance.randint(0, 5), "Strain": chance.choice([0, 4, 9, 18])}})
    return replace(using, limits={"Space": 8, "Strain": 30})


def _detection(line, chance):
    shares = [0.5, 0.7, 0.8, 0.9, 0.98, 1]
    tests = [replace(test, detection={task: chance.choice(shares) for task in test.checks}) for test in line.tests]
    return replace(line, tests=tests, final_test_detection=chance.choice([0.8, 0.9, 0.97]))


_FEATURES = {
    "choices": _choices,
    "operators": _operators,
    "models": _models,
    "variation": _variation,
    "equipment": _equipment,
    "limits": _limits,
    "detection": _detection,
    "repeats": lambda line, _: replace(line, repeat_checks=True),
}
