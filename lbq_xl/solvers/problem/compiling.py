"""Turns a Line into Instances: applies its rules, merges what must stay together, drops what cannot pay."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from functools import reduce
from operator import and_, mul, or_
from typing import Any

from lbq_xl.line.capacity import adds_operators_anywhere, is_allowed, operators_needed, pace, share_weights
from lbq_xl.line.model import Inspection, Line, Work, per_line
from lbq_xl.line.precedence import cycles, task_order, workable_order
from lbq_xl.solvers.bounds.counting import least_position_cost, station_windows
from lbq_xl.solvers.problem.bits import mask, members
from lbq_xl.solvers.problem.defects import priced
from lbq_xl.solvers.problem.demands import has_simple_stations, most_at_a_station
from lbq_xl.solvers.problem.instance import NO_LIMIT, Instance, Operation

# How each field of operations that share a station is joined. A field that is missing here fails, and is not lost.
_JOINED: dict[str, Callable[[Iterator[Any]], Any]] = {
    **dict.fromkeys(("time", "gain", "risk"), sum),
    **dict.fromkeys(("tasks", "tests", "current_stations"), lambda parts: sum(parts, ())),
    **dict.fromkeys(
        ("after", "after_if_done", "apart", "checks", "hiders", "together"), lambda parts: reduce(or_, parts)
    ),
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
    structure = _whole_structure(line) if only is None else _structure(line, only)
    instance = structure and priced(replace(structure, final_test=final_test))
    return instance and _keeping_tests(instance, _can_pay)


@per_line
def _whole_structure(line: Line) -> Instance | None:
    return _structure(line, None)


def _structure(line: Line, only: Collection[str] | None) -> Instance | None:
    """All but the costs and risks of defects, which depend on the final test."""
    required, forbidden = line.tests_under("require") | set(only or ()), line.tests_under("forbid")
    certain = [task for task in line.tasks if task.choice is None]
    tests = [test for test in line.tests if test.id in required]
    checked = [task for test in tests for task in _checked_once(line, test)]
    taken = set(checked)
    if required & forbidden or len(taken) < len(checked):
        return None
    work: list[Work] = [*certain, *tests]
    job_count = len(work)
    work += [task for options in line.choices.values() for tasks in options.values() for task in tasks]
    for test in line.tests if only is None else ():
        is_open = test.id not in required and test.id not in forbidden
        if is_open and taken.isdisjoint(_checked_once(line, test)) and is_allowed(line, [test]):
            work.append(test)

    merged = _merged(_hiders_wait(_with_rules(line, _operations(line, work, job_count)), job_count), job_count)
    if merged is None:
        return None
    jobs, optionals = merged
    most_time = pace(line).most_weighted_ticks(most_at_a_station(line))
    instance = Instance(
        line,
        jobs=tuple(jobs),
        optionals=tuple(optionals),
        cycle=max(1, min(most_time, sum(op.time for op in (*jobs, *optionals)))),
        station_cost=line.station_cost,
        max_stations=min(line.max_stations or NO_LIMIT, line.max_operators or NO_LIMIT),
        move_cost=line.move_cost,
        max_moves=line.max_moves,
    )
    if not has_simple_stations(line) and not all(is_allowed(line, [each]) for each in work[:job_count]):
        return None
    return None if station_windows(instance) is None else _keeping_tests(instance, _can_run)


def _checked_once(line: Line, test: Inspection) -> list[str]:
    """The tasks that no other chosen test may check, whichever options are taken."""
    return [] if line.repeat_checks else [task for task in test.checks if line.task_by_id[task].choice is None]


def _operations(line: Line, work: Sequence[Work], job_count: int) -> list[Operation]:
    """One operation for each piece of work, with its time and its links, but no cost."""
    number = {each.id: place for place, each in enumerate(work) if not isinstance(each, Inspection)}
    all_jobs, weights, ticks = (1 << job_count) - 1, share_weights(line), line.clock.ticks
    follows, current = _predecessors(line), _current_stations(line)
    operations = []
    for each in work:
        time = sum(map(mul, weights, [ticks(each.time_for(model)) for model in line.shares]))
        if isinstance(each, Inspection):
            before = mask(number[task] for task in (*each.needs, *_through_choices(line, each.needs, follows)))
            own: dict[str, Any] = {"tests": (each.id,), "hiders": mask(number[task] for task in each.hidden_by)}
        else:
            before = mask(number[task] for task in follows[each.id])
            own = {"tasks": (each.id,), "current_stations": current.get(each.id, ())}
        operations.append(Operation(time, after=before & all_jobs, after_if_done=before & ~all_jobs, **own))
    return operations


def _predecessors(line: Line) -> dict[str, Sequence[str]]:
    """Each task's own, and those that it has whichever options are taken."""
    follows = {task.id: task.predecessors for task in line.tasks}
    for name in task_order(line) if line.choices else ():
        task = line.task_by_id[name]
        comrades = [other.id for other in line.choices[task.choice][task.option or ""]] if task.choice else []
        inherited = [before for other in task.predecessors if other in comrades for before in follows[other]]
        follows[name] = [*{*task.predecessors, *inherited, *_through_choices(line, task.predecessors, follows)}]
    return follows


def _through_choices(line: Line, listed: Sequence[str], follows: dict[str, Sequence[str]]) -> Iterator[str]:
    """The tasks outside any choice that come before one of those listed in every option of a choice."""
    for choice in {line.task_by_id[task].choice for task in listed} if line.choices else ():
        by_option = [
            {before for task in tasks if task.id in listed for before in follows[task.id]}
            for tasks in line.choices.get(choice or "", {}).values()
        ]
        yield from (task for task in reduce(and_, by_option or [set()]) if line.task_by_id[task].choice is None)


def _current_stations(line: Line) -> dict[str, tuple[int, ...]]:
    """Where moves count. The first task of an option bears the moves of today's tasks that it makes vanish."""
    if not line.move_cost and line.max_moves is None:
        return {}
    current = {task.id: (task.current_station,) * bool(task.current_station) for task in line.tasks}
    for options in line.choices.values():
        today = {option: sum(bool(task.current_station) for task in tasks) for option, tasks in options.items()}
        for option, tasks in options.items():
            current[tasks[0].id] += (0,) * (sum(today.values()) - today[option])
    return {task: tuple(station or 0 for station in stations) for task, stations in current.items()}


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
    """The jobs merged and in order, and the optionals. None if a group holds two that must be apart."""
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
        is_tidy = not (job.after >> place & 1 or job.hiders or job.together)
        jobs.append(job if is_tidy else replace(job, after=job.after & ~(1 << place), hiders=0, together=0))
    optionals = [
        replace(op, after=op.after | op.together & (1 << job_count) - 1).renumbered(new_number)
        for op in operations[job_count:]
    ]
    return jobs, optionals


def _can_run(instance: Instance, number: int) -> bool:
    test = instance.operations[number]
    return not instance.ancestors[number] & test.hiders and test.first <= min(test.last, instance.max_stations)


def _can_pay(instance: Instance, number: int) -> bool:
    """A test that saves nothing by itself may still meet Max defective ppm, spare another, or bring an operator."""
    line, test = instance.line, instance.operations[number]
    may_bring_an_operator = most_at_a_station(line) > 1 and not adds_operators_anywhere(line)
    return (
        test.risk > 0
        or test.tests[0] in instance.interacting
        or (may_bring_an_operator and operators_needed(line, instance.work_of([test])) > 1)
        or test.gain > least_position_cost(instance, number)
    )


def _keeping_tests(instance: Instance, is_kept: Callable[[Instance, int], bool]) -> Instance:
    kept = [number for number, op in instance.numbered_optionals if op.tasks or is_kept(instance, number)]
    if len(kept) == len(instance.optionals):
        return instance
    new_number = {old: new for new, old in enumerate([*range(len(instance.jobs)), *kept])}
    overlaps = [
        replace(overlap, weights={new_number[n]: weight for n, weight in overlap.weights.items() if n in new_number})
        for overlap in instance.overlaps
    ]
    return replace(
        instance,
        jobs=tuple(job.renumbered(new_number) if job.apart else job for job in instance.jobs),
        optionals=tuple(instance.operations[number].renumbered(new_number) for number in kept),
        overlaps=tuple(overlap for overlap in overlaps if sum(overlap.weights.values()) > overlap.room),
    )
