"""Adds each feature of real lines to a tiny line, drawn so that the awkward cases come up often."""

from dataclasses import replace

from lbq_xl import Rule
from tests.solvers.definitions import exact, options


def _unit(line):
    """Times are whole numbers of this, so stations are often exactly full."""
    return exact(1 if line.cycle_time > 1 else 0.1)


def _times(line, count):
    return float(count * _unit(line))


def _each(line, change):
    """The line with `change(operation)`, a dict of fields, applied to every task and test."""
    tasks, tests = ([replace(each, **change(each)) for each in part] for part in (line.tasks, line.tests))
    return replace(line, tasks=tasks, tests=tests)


def with_choices(line, chance):
    """One choice, or two on longer lines. Any task may be in an option, so links and marks run through them."""
    free = chance.sample(list(line.task_by_id), len(line.tasks))
    fields = {}
    for choice in ("Lid", "Seal")[: 1 + (len(free) >= 5 and chance.random() < 0.3)]:
        shape = chance.choice(["ab", "ab", "aab", "abc", "aabb"] if choice == "Lid" else ["ab"])
        if len(shape) >= len(free):
            shape = "ab" if choice == "Lid" else ""
        fields |= {free.pop(): {"choice": choice, "option": option} for option in shape}
    line = replace(line, tasks=[replace(task, **fields.get(task.id, {})) for task in line.tasks])
    return with_task_costs(line, chance) if chance.random() < 0.6 else line


def with_task_costs(line, chance):
    return replace(line, tasks=[replace(task, task_cost=chance.choice([0, 0.5, 2, 7])) for task in line.tasks])


def with_operators(line, chance):
    """Some operations need a second or third operator, and now and then one is too long even so."""
    most, cycle = chance.choice([2, 2, 3]), int(exact(line.cycle_time) / _unit(line))

    def longer(each):
        counts = [cycle + 1, cycle + 2, 2 * cycle - 3, 2 * cycle, chance.randint(cycle, most * cycle)]
        if each.id.startswith("T") or getattr(each, "choice", None):
            counts.append(most * cycle + 1)
        return {"time": _times(line, chance.choice(counts))} if chance.random() < 0.25 else {}

    where = chance.choice(["where needed", "anywhere"])
    return replace(_each(line, longer), max_operators_per_station=most, extra_operators=where)


def with_models(line, chance):
    """Two or three models, one of which may have no share. Any of them may skip a task or a test."""
    shares = chance.choice([(1, 1), (3, 1), (1, 2), (0.7, 0.3), (50, 30, 20), (1, 1, 1), (2, 0, 1), (0, 5), (99, 1)])
    models = dict(zip("ABC", shares, strict=False))
    rate = max(task.defect_rate for task in line.tasks)

    def figures(each):
        count = int(exact(each.time) / _unit(line))
        counts = [0, 0, max(1, count - 2), count + 1, chance.randint(1, 6)]
        fields = {"model_times": {m: _times(line, chance.choice(counts)) for m in models if chance.random() < 0.35}}
        if hasattr(each, "defect_rate"):
            rates = [0, rate / 2, rate * 2]
            fields["model_defect_rates"] = {m: chance.choice(rates) for m in models if chance.random() < 0.25}
        return fields

    return replace(_each(line, figures), models=models, overload_allowance=chance.choice([0, 0, 0.1, 0.25, 0.5, 1]))


def with_variation(line, chance):
    """A skipped operation keeps its SD, which must then not count. A task of no time may have one too."""

    def spread(each):
        sizes = [0, 0.3, 0.4, 0.5, 1] if each.time < 0.7 * line.cycle_time else [0, 0, 0.1]
        sds = [_times(line, exact(size)) for size in sizes]
        by_model = {model: chance.choice(sds) for model in line.models if chance.random() < 0.3}
        return {"time_sd": chance.choice(sds), "model_time_sds": by_model}

    allowance = line.overload_allowance or chance.choice([0, 0, 0.15])
    level = chance.choice([0.5, 0.8, 0.95, 0.95, 0.99])
    return replace(_each(line, spread), service_level=level, overload_allowance=allowance)


def with_equipment(line, chance):
    kinds = ["Press", "Robot", "Test rig"]
    cap = chance.choice([None, None, 1, 2])
    costs = {kind: chance.choice([0, 0.5, 2, 9]) for kind in kinds} if not cap or chance.random() < 0.7 else {}

    def needs(each):
        count = chance.choice([0, 1, 1, 2])
        return {"equipment": chance.sample(kinds, count if chance.random() < 0.1 else min(count, cap or 2))}

    return replace(_each(line, needs), equipment_costs=costs, max_equipment_per_station=cap)


def with_limits(line, chance):
    """Space is in tenths, where 0.1 and 0.2 must fit 0.3."""
    limits = {"Space": chance.choice([0.3, 0.4, 0.6])} | ({"Strain": 5} if chance.random() < 0.4 else {})
    amounts = {"Space": [0, 0.1, 0.1, 0.2, 0.2, 0.3], "Strain": [0, 1, 2, 3, 5]}

    def uses(each):
        if chance.random() < 0.03:
            return {"uses": {"Space": 0.7}}
        return {"uses": {name: chance.choice(amounts[name]) for name in limits if chance.random() < 0.8}}

    return replace(_each(line, uses), limits=limits)


def with_max_operators(line, chance):
    work = sum(task.time for task in line.tasks) / line.cycle_time
    return replace(line, max_operators=int(work) + chance.choice([1, 1, 2, 2, 3]))


def with_overlaps(line, chance):
    """Two tests check one task, which is one that may vanish if there is any. Both may be required."""
    shared = chance.choice([task for task in line.tasks if task.choice] or line.tasks).id
    pair = chance.sample(list(line.test_by_id), min(2, len(line.tests)))
    tests = [
        replace(test, checks=[*test.checks, shared], hidden_by=[name for name in test.hidden_by if name != shared])
        if test.id in pair
        else test
        for test in line.tests
    ]
    rules = [Rule("require", tests=pair)] if (options(line) or line.repeat_checks) and chance.random() < 0.3 else []
    tests = [replace(test, hidden_by=[]) if rules and test.id in pair else test for test in tests]
    return replace(line, tests=tests, rules=[*line.rules, *rules])


def with_repeats(line, chance):
    """Repair costs often tie, and then the IDs decide the order: as text, T10 comes before T9."""
    tie = chance.choice([None, line.tests[0].fixed_repair_cost, 0])
    tests = [
        replace(
            test,
            id=f"T{8 + place}",
            time=min(test.time, _times(line, 3)) if chance.random() < 0.7 else test.time,
            hidden_by=test.hidden_by if chance.random() < 0.5 else [],
            repair_cost=tie if tie is not None and chance.random() < 0.8 else test.repair_cost,
        )
        for place, test in enumerate(line.tests)
    ]
    return replace(line, tests=tests, repeat_checks=True)


def with_detection(line, chance):
    shares = [0.3, 0.5, 0.8, 0.9, 0.999, 1]
    tests = [
        replace(test, detection={name: chance.choice(shares) for name in test.checks if chance.random() < 0.8})
        for test in line.tests
    ]
    final_cost = chance.choice([line.final_test_cost, 1, 4])
    return replace(line, tests=tests, final_test_cost=final_cost, final_test_detection=chance.choice(shares))


def with_zeros(line, chance):
    """Operations of no time, tests that cost nothing, and defects that never or always happen."""

    def zeros(each):
        names = ["time", "test_cost", "repair_cost", "defect_rate", "external_failure_cost", "final_repair_cost"]
        fields = {name: 0 for name in names if hasattr(each, name) and chance.random() < 0.2}
        return fields | ({"defect_rate": 1} if "defect_rate" in fields and chance.random() < 0.3 else {})

    return replace(_each(line, zeros), station_cost=chance.choice([0, line.station_cost]))


FEATURES = {
    "choices": with_choices,
    "task costs": with_task_costs,
    "operators": with_operators,
    "repeats": with_repeats,
    "overlaps": with_overlaps,
    "models": with_models,
    "variation": with_variation,
    "equipment": with_equipment,
    "limits": with_limits,
    "max operators": with_max_operators,
    "detection": with_detection,
    "zeros": with_zeros,
}
"""In the order in which they must be added."""
STATION_FEATURES = ("operators", "models", "variation", "equipment", "limits", "max operators", "zeros")
INSPECTION_FEATURES = ("choices", "task costs", "repeats", "overlaps", "detection", "zeros")
