"""Turns a Line into Instances: applies its rules, merges what must stay together, drops what cannot pay."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import reduce
from operator import or_
from typing import Any

from lbq_xl.line.checker import PPM_TOLERANCE
from lbq_xl.line.costs import expected_repair_cost
from lbq_xl.line.inspection import escape_cost, find_chance, risk
from lbq_xl.line.model import Inspection, Line
from lbq_xl.line.precedence import cycles, workable_order
from lbq_xl.solvers.bounds.counting import least_position_cost, station_windows
from lbq_xl.solvers.problem.bits import mask, members
from lbq_xl.solvers.problem.instance import NO_LIMIT, Instance, Operation

# How each field of operations that share a station is joined. A field that is missing here fails, and is not lost.
_JOINED: dict[str, Callable[[Iterator[Any]], Any]] = {
    **dict.fromkeys(("time", "gain", "risk"), sum),
    **dict.fromkeys(("tasks", "tests", "current_stations"), lambda parts: sum(parts, ())),
    **dict.fromkeys(("after", "apart", "checks", "hiders", "together"), lambda parts: reduce(or_, parts)),
    "first": max,
    "last": min,
    "position": lambda parts: dict(sum(map(Counter, parts), Counter())),
}


def final_test_choices(line: Line) -> list[bool]:
    """Whether the line may be run without the final test, with it, or either way."""
    choices = [False] if line.final_test != "always" else []
    if line.final_test != "never" and line.final_test_cost is not None:
        choices.append(True)
    return choices


def compile_line(line: Line, final_test: bool, only: Collection[str] | None = None) -> Instance | None:
    """The instance, or None if it plainly has no plan. With `only`, exactly those tests are run."""
    required = line.tests_under("require") | set(only or ())
    forbidden = line.tests_under("forbid")
    tests = [test for test in line.tests if test.id in required]
    checked = [task for test in tests for task in test.checks]
    taken = set(checked)
    if required & forbidden or len(taken) < len(checked):
        return None
    if any(line.is_too_long(task.time) for task in line.tasks) or any(line.is_too_long(test.time) for test in tests):
        return None
    job_count = len(line.tasks) + len(tests)
    if only is None:
        decided = required | forbidden
        tests += [
            test
            for test in line.tests
            if test.id not in decided and taken.isdisjoint(test.checks) and not line.is_too_long(test.time)
        ]

    risks = _risk_shares(line, final_test, taken)
    operations = _with_rules(line, _operations(line, tests, final_test, risks))
    merged = _merged(_hiders_wait(operations, job_count), job_count)
    if merged is None:
        return None
    jobs, options = merged
    base_cost = math.fsum(
        [escape_cost(task, final_test) for task in line.tasks if task.id not in taken]
        + [_running_cost(line, line.test_by_id[test]) for test in required]
    )
    instance = Instance(
        jobs=tuple(jobs),
        options=tuple(options),
        cycle=max(1, min(line.clock.ticks(line.cycle_time), sum(op.time for op in operations))),
        station_cost=line.station_cost,
        base_cost=base_cost + ((line.final_test_cost or 0.0) if final_test else 0.0),
        final_test=final_test,
        max_stations=line.max_stations or NO_LIMIT,
        move_cost=line.move_cost,
        max_moves=line.max_moves,
        risk_to_cover=max(0.0, math.fsum(risks.values()) - 1),
    )
    instance = _without_useless_options(instance)
    coverable = mask(task for option in instance.options for task in members(option.checks))
    left = math.fsum(risks.get(task.id, 0.0) for place, task in enumerate(line.tasks) if not coverable >> place & 1)
    return instance if left <= 1 and station_windows(instance) is not None else None


def _running_cost(line: Line, test: Inspection) -> float:
    return test.test_cost + expected_repair_cost(line, test)


def _risk_shares(line: Line, final_test: bool, checked: Collection[str]) -> dict[str, float]:
    """Each unchecked task's risk as a share of all that Max defective ppm allows. Past 1, the size is moot."""
    if final_test or line.max_defective_ppm is None or line.max_defective_ppm >= 1e6:
        return {}
    allowed = risk(line.max_defective_ppm / 1e6 * (1 + PPM_TOLERANCE / 2))
    risky = [task for task in line.tasks if task.defect_rate and task.id not in checked]
    return {task.id: min(2.0, risk(task.defect_rate) / allowed) if allowed else 2.0 for task in risky}


def _operations(
    line: Line, tests: Sequence[Inspection], final_test: bool, risks: Mapping[str, float]
) -> list[Operation]:
    """One operation for each task, then one for each of these tests."""
    number = {task.id: place for place, task in enumerate(line.tasks)}
    moves_matter = bool(line.move_cost) or line.max_moves is not None
    operations = [
        Operation(
            line.clock.ticks(task.time),
            tasks=(task.id,),
            after=mask(number[before] for before in task.predecessors),
            current_stations=(task.current_station,) if task.current_station and moves_matter else (),
        )
        for task in line.tasks
    ]
    for test in tests:
        chance = find_chance(line, test)
        avoided = math.fsum(escape_cost(line.task_by_id[task], final_test) for task in test.checks)
        operations.append(
            Operation(
                line.clock.ticks(test.time),
                tests=(test.id,),
                after=mask(number[task] for task in test.needs),
                position={number[task]: cost * chance for task, cost in test.position_costs.items() if cost * chance},
                gain=avoided - _running_cost(line, test),
                risk=math.fsum(risks.get(task, 0.0) for task in test.checks),
                checks=mask(number[task] for task in test.checks),
                hiders=mask(number[task] for task in test.hidden_by),
            )
        )
    return operations


def _with_rules(line: Line, operations: list[Operation]) -> list[Operation]:
    task_number = {op.tasks[0]: number for number, op in enumerate(operations) if op.tasks}
    test_number = {op.tests[0]: number for number, op in enumerate(operations) if op.tests}
    for rule in line.rules:
        listed = [task_number[task] for task in rule.tasks]
        listed += [test_number[test] for test in rule.tests if test in test_number]
        everyone = mask(listed)
        for number in listed:
            op, others = operations[number], everyone ^ 1 << number
            if rule.kind == "together":
                op = replace(op, together=op.together | others)
            elif rule.kind == "apart":
                op = replace(op, apart=op.apart | others)
            elif rule.kind == "stations":
                op = replace(
                    op, first=max(op.first, rule.from_station or 1), last=min(op.last, rule.to_station or op.last)
                )
            operations[number] = op
    return operations


def _hiders_wait(operations: list[Operation], job_count: int) -> list[Operation]:
    """A required test is a job like any other: whatever hides it follows it, at another station."""
    for number in range(job_count):
        test = operations[number]
        for hider in members(test.hiders):
            task = operations[hider]
            operations[hider] = replace(task, after=task.after | 1 << number, apart=task.apart | 1 << number)
        if test.hiders:
            operations[number] = replace(test, apart=test.apart | test.hiders)
    return operations


def _groups(jobs: Sequence[Operation]) -> list[list[int]]:
    """The jobs in groups that must share a station, in an order that can be worked.

    Jobs held together each follow the other, so a group is a cycle, with all that lies between its jobs.
    """
    groups = {str(number): [number] for number in range(len(jobs))}
    all_jobs = (1 << len(jobs)) - 1
    while True:
        group_of = {number: name for name, group in groups.items() for number in group}
        follows = {
            name: [
                group_of[other]
                for number in group
                for other in members(jobs[number].after | jobs[number].together & all_jobs)
                if group_of[other] != name
            ]
            for name, group in groups.items()
        }
        if len(order := workable_order(follows)) == len(groups):
            return [groups[name] for name in order]
        for cycle in cycles(follows):
            groups[cycle[0]] += [number for name in cycle[1:-1] for number in groups.pop(name)]


def _merged(operations: Sequence[Operation], job_count: int) -> tuple[list[Operation], list[Operation]] | None:
    """The jobs merged and in order, and the options. None if a group holds two that must be apart."""
    groups = _groups(operations[:job_count])
    new_number = {number: place for place, group in enumerate(groups) for number in group}
    new_number |= {number: number - job_count + len(groups) for number in range(job_count, len(operations))}

    jobs = []
    for place, group in enumerate(groups):
        parts = [operations[number].renumbered(new_number) for number in group]
        job = parts[0]
        if len(parts) > 1:
            job = Operation(**{f.name: _JOINED[f.name](getattr(p, f.name) for p in parts) for f in fields(Operation)})
        if job.apart >> place & 1:
            return None
        position = {other: cost for other, cost in job.position.items() if other != place}
        only_options_use: dict[str, Any] = dict.fromkeys(("gain", "risk", "checks", "hiders", "together"), 0)
        jobs.append(replace(job, after=job.after & ~(1 << place), position=position, **only_options_use))
    options = [
        replace(option, after=option.after | option.together & (1 << job_count) - 1).renumbered(new_number)
        for option in operations[job_count:]
    ]
    return jobs, options


def _without_useless_options(instance: Instance) -> Instance:
    """Drops options that can never run, and those that cannot pay unless Max defective ppm has a use for them."""

    def is_useful(number: int, option: Operation) -> bool:
        can_run = not instance.ancestors[number] & option.hiders
        can_run &= option.first <= min(option.last, instance.max_stations)
        is_needed = instance.risk_to_cover > 0 and option.risk > 0
        return can_run and (is_needed or option.gain > least_position_cost(instance, number))

    kept = [number for number, option in instance.numbered_options if is_useful(number, option)]
    new_number = {old: new for new, old in enumerate([*range(len(instance.jobs)), *kept])}
    return replace(
        instance,
        jobs=tuple(job.renumbered(new_number) if job.apart else job for job in instance.jobs),
        options=tuple(instance.operations[number].renumbered(new_number) for number in kept),
    )
