"""Checks a plan against every rule, with no solver. Nothing is shown to a user without passing here."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from lbq_xl.line import capacity
from lbq_xl.line.choices import done_ids, options_in_use
from lbq_xl.line.costs import moved_tasks
from lbq_xl.line.inspection import chosen_tests, defective_ppm
from lbq_xl.line.misfits import overrun
from lbq_xl.line.model import Inspection, Line, Plan, Rule
from lbq_xl.line.problems import Problem, Ref, counted, listed, named

PPM_TOLERANCE = 1e-9
"""A plan that meets Max defective ppm exactly must not fail on the last bits of a float."""


def broken_rules(line: Line, plan: Plan) -> list[Problem]:
    """Every rule that the plan breaks. A valid plan gives an empty list."""
    checks = (
        _every_task_placed,
        _one_option_of_each_choice,
        _cycle_time,
        _station_limits,
        _precedence,
        _tests_follow_their_tasks,
        _tests_precede_what_hides_them,
        _no_task_checked_twice,
        _final_test,
        _shop_floor_rules,
        _limits,
    )
    return [problem for check in checks for problem in check(line, plan)]


def _station_of(owner: Literal["task", "test"], index: int) -> tuple[Ref]:
    return (Ref(owner, "current_station", index),)


def _first_at(line: Line, plan: Plan, station: int) -> tuple[Ref]:
    there = [_station_of("task", i) for i, t in enumerate(line.tasks) if plan.tasks.get(t.id) == station]
    there += [_station_of("test", k) for k, t in enumerate(line.tests) if plan.tests.get(t.id) == station]
    return there[0]


def _placed_tests(line: Line, plan: Plan) -> list[tuple[int, Inspection, int]]:
    return [(index, test, plan.tests[test.id]) for index, test in enumerate(line.tests) if test.id in plan.tests]


def _every_task_placed(line: Line, plan: Plan) -> Iterator[Problem]:
    done = done_ids(line, plan)
    for index, task in enumerate(line.tasks):
        if plan.tasks.get(task.id, 0) < 1 and task.id in done:
            yield Problem(f"task {task.id} has no station. Give it one.", _station_of("task", index))


def _one_option_of_each_choice(line: Line, plan: Plan) -> Iterator[Problem]:
    for choice, options in options_in_use(line, plan).items():
        if len(options) != 1:
            index = next(index for index, task in enumerate(line.tasks) if task.choice == choice)
            in_use = f"{named('option', options)} are" if options else "no option is"
            message = f"{in_use} in use for the choice {choice}. Give stations to the tasks of exactly one."
            yield Problem(message, _station_of("task", index))


def _cycle_time(line: Line, plan: Plan) -> Iterator[Problem]:
    for station, load, operators in capacity.overloads(line, plan):
        yield Problem(
            f"station {station} has {overrun(line, load, operators, ' of work')}. Move some of it to another station.",
            _first_at(line, plan, station),
        )


def _station_limits(line: Line, plan: Plan) -> Iterator[Problem]:
    if not line.limits and line.max_equipment_per_station is None:
        return
    for station, operations in enumerate(capacity.station_operations(line, plan), 1):
        excesses = [
            f"uses {capacity.use_of(line, name, operations):.12g} of {name}, and the limit is {line.limits[name]:.12g}"
            for name in capacity.limits_passed(line, operations)
        ]
        if capacity.has_too_much_equipment(line, operations):
            kinds = listed(capacity.equipment_of(operations))
            excesses.append(f"needs {kinds}, and Max equipment per station is {line.max_equipment_per_station}")
        for excess in excesses:
            message = f"station {station} {excess}. Move some of its work to another station."
            yield Problem(message, _first_at(line, plan, station))


def _precedence(line: Line, plan: Plan) -> Iterator[Problem]:
    for index, task in enumerate(line.tasks):
        station = plan.tasks.get(task.id, math.inf)
        for before in task.predecessors:
            if plan.tasks.get(before, 0) > station:
                yield Problem(
                    f"task {task.id} is at station {station}, before its predecessor {before} at station "
                    f"{plan.tasks[before]}. Move one of them.",
                    _station_of("task", index),
                )


def _tests_follow_their_tasks(line: Line, plan: Plan) -> Iterator[Problem]:
    for index, test, station in _placed_tests(line, plan):
        if late := [task for task in test.needs if plan.tasks.get(task, 0) > station]:
            yield Problem(
                f"test {test.id} is at station {station}, before {named('task', late)} that it needs. "
                "Move the test later.",
                _station_of("test", index),
            )


def _tests_precede_what_hides_them(line: Line, plan: Plan) -> Iterator[Problem]:
    for index, test, station in _placed_tests(line, plan):
        if early := [task for task in test.hidden_by if plan.tasks.get(task, math.inf) <= station]:
            yield Problem(
                f"test {test.id} is at station {station}, where it is hidden by {named('task', early)}. "
                "It must be at an earlier station than any task that hides it.",
                _station_of("test", index),
            )


def _no_task_checked_twice(line: Line, plan: Plan) -> Iterator[Problem]:
    checked = [task for test in chosen_tests(line, plan) for task in test.checks]
    if line.repeat_checks or len(set(checked)) == len(checked):
        return
    checkers, done = defaultdict(list), done_ids(line, plan)
    for test in chosen_tests(line, plan):
        for task in test.checks:
            checkers[task].append(test.id)
    shared = defaultdict(list)
    for task, tests in checkers.items():
        if len(tests) > 1 and task in done:
            shared[tuple(tests)].append(task)
    for overlapping, tasks in shared.items():
        yield Problem(
            f"{named('test', overlapping)} each check {named('task', tasks)}. Keep only one of these tests, "
            "or set Repeat checks to Yes.",
            tuple(_station_of("test", k)[0] for k, test in enumerate(line.tests) if test.id in overlapping),
        )


def _final_test(line: Line, plan: Plan) -> Iterator[Problem]:
    setting = (Ref("line", "final_test"),)
    if plan.final_test and line.final_test_cost is None:
        yield Problem("the final test is run but has no cost. Fill it in.", (Ref("line", "final_test_cost"),))
    if plan.final_test and line.final_test == "never":
        yield Problem("the final test is run, but Final test is Never.", setting)
    if not plan.final_test and line.final_test == "always":
        yield Problem("the final test is not run, but Final test is Always.", setting)


def _shop_floor_rules(line: Line, plan: Plan) -> Iterator[Problem]:
    for index, rule in enumerate(line.rules):
        if words := breach(rule, plan):
            yield Problem(f"{rule.kind.capitalize()} is broken: {words}.", (Ref("rule", "kind", index),))


def breach(rule: Rule, plan: Plan) -> str | None:
    """How the plan breaks this rule, if it does."""
    if rule.kind == "require":
        missing = [test for test in rule.tests if test not in plan.tests]
        return f"the plan leaves out {named('test', missing)}" if missing else None
    if rule.kind == "forbid":
        used = [test for test in rule.tests if test in plan.tests]
        return f"the plan uses {named('test', used)}" if used else None

    placed = {f"task {task}": plan.tasks[task] for task in rule.tasks if task in plan.tasks}
    placed |= {f"test {test}": plan.tests[test] for test in rule.tests if test in plan.tests}
    stations = list(placed.values())
    if rule.kind == "together":
        offenders = list(placed) if len(set(stations)) > 1 else []
    elif rule.kind == "apart":
        offenders = [name for name, station in placed.items() if stations.count(station) > 1]
    else:
        first, last = rule.from_station or 1, rule.to_station or math.inf
        offenders = [name for name, station in placed.items() if not first <= station <= last]
    return listed([f"{name} is at station {placed[name]}" for name in offenders]) or None


def _limits(line: Line, plan: Plan) -> Iterator[Problem]:
    if line.max_stations is not None and plan.stations > line.max_stations:
        yield _passed("max_stations", line.max_stations, f"has {plan.stations} stations")
    if line.max_operators is not None and (count := sum(capacity.station_operators(line, plan))) > line.max_operators:
        yield _passed("max_operators", line.max_operators, f"has {count} operators")
    if line.max_moves is not None and (moves := len(moved_tasks(line, plan))) > line.max_moves:
        yield _passed("max_moves", line.max_moves, f"moves {counted(moves, 'task')}")
    most = line.max_defective_ppm
    if most is not None and (ppm := defective_ppm(line, plan)) > most * (1 + PPM_TOLERANCE):
        yield _passed("max_defective_ppm", f"{most:,.7g}", f"ships {ppm:,.7g} defective units per million")


def _passed(field: str, most: object, fact: str) -> Problem:
    return Problem(f"the plan {fact}, and {field.replace('_', ' ').capitalize()} is {most}.", (Ref("line", field),))
