"""Finds everything that is wrong or suspect in a Line, whether it was read or built in code."""

import difflib
import math
from collections.abc import Collection, Iterator
from numbers import Real
from typing import get_args

from lbq_xl.line.model import FinalTest, Goal, Line, Rule, RuleKind
from lbq_xl.line.precedence import cycles, tests_that_never_run
from lbq_xl.line.problems import InputError, Problem, Ref

MOST_TASKS = 5_000
MOST_TESTS = 5_000
MOST_STATIONS = MOST_TASKS + MOST_TESTS
_LARGEST_AMOUNT = 1e15
_MOST_SUGGESTIONS = 50  # each one reads every ID

_AMOUNTS = {
    "task": ("time", "defect_rate", "inline_repair_cost", "final_repair_cost", "external_failure_cost"),
    "test": ("time", "test_cost", "fixed_repair_cost", "repair_cost"),
    "line": ("station_cost", "final_test_cost", "max_defective_ppm", "move_cost", "demand"),
}
_MAY_BE_BLANK = {"repair_cost", "final_test_cost", "max_defective_ppm", "demand"}


def problems_of(line: Line) -> list[Problem]:
    """Every error, then every warning."""
    if too_big := list(_size(line)):
        return too_big
    numbers = [*_numbers(line), *_whole_numbers(line)]
    errors = [
        *_duplicates(line),
        *numbers,
        *_unknown_ids(line),
        *_cycles(line),
        *_rules(line),
        *_settings(line),
    ]
    barred = {} if numbers else tests_that_never_run(line)
    never_run = [
        Problem(f"test {k} can never run: {why}.", (ref,), is_warning=True) for k, (why, ref) in barred.items()
    ]
    return [*errors, *never_run, *_suspect(line)]


def ensure_valid(line: Line) -> None:
    if errors := [problem for problem in problems_of(line) if not problem.is_warning]:
        raise InputError(errors)


def did_you_mean(unknown: str, known: Collection[str]) -> str:
    """A question that names the nearest of `known`, with a space before it, or nothing if none is near."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold())).lstrip("0")

    spelling = {plain(name): name for name in known}
    wanted = plain(unknown)
    near = [name for name in spelling if sorted(name) == sorted(wanted)]
    near = difflib.get_close_matches(wanted, near or list(spelling), n=1, cutoff=0 if near else 0.6)
    return f" Did you mean {spelling[near[0]]}?" if near else ""


def _size(line: Line) -> Iterator[Problem]:
    if not line.tasks:
        yield Problem("there are no tasks. List at least one, with its time.", (Ref("line", "tasks"),))
    for field, most in (("tasks", MOST_TASKS), ("tests", MOST_TESTS)):
        if (count := len(getattr(line, field))) > most:
            message = f"there are {count:,} {field}, and the limit is {most:,}. Plan the line in parts."
            yield Problem(message, (Ref("line", field),))


def _owners(line: Line) -> Iterator[tuple[Ref, object, str]]:
    """Each thing that has inputs: where it is, the thing, and the words that follow an input's name."""
    for index, task in enumerate(line.tasks):
        yield Ref("task", "id", index), task, f" of task {task.id}"
    for index, test in enumerate(line.tests):
        yield Ref("test", "id", index), test, f" of test {test.id}"
    yield Ref("line", "tasks"), line, ""


def _duplicates(line: Line) -> Iterator[Problem]:
    first: dict[tuple[str, object], Ref] = {}
    for ref, thing, _ in _owners(line):
        name = getattr(thing, "id", None)
        if first.setdefault((ref.owner, name), ref) != ref:
            message = f"{ref.owner} {name} is listed twice. Give each {ref.owner} its own ID."
            yield Problem(message, (ref, first[ref.owner, name]))


def _amount_fault(value: object) -> str | None:
    if not isinstance(value, Real) or math.isnan(value):
        return f"is {value!r}, which is not a number. Enter a number."
    if float(value) < 0:
        return f"is {float(value):g}, which is negative. Enter 0 or more."
    if float(value) > _LARGEST_AMOUNT:
        return f"is {float(value):g}, which is too large to compute with. Use a larger unit."
    return None


def _numbers(line: Line) -> Iterator[Problem]:
    for ref, thing, whose in _owners(line):
        for field in _AMOUNTS[ref.owner]:
            value = getattr(thing, field)
            fault = None if value is None and field in _MAY_BE_BLANK else _amount_fault(value)
            if not fault and field == "defect_rate" and value > 1:
                fault = f"is {value:g}, above 1. Write {value:g}% or {value:g} ppm if that is what you mean."
            if fault:
                name = field.replace("_", " ").replace("inline", "in-line")
                yield Problem(f"the {name}{whose} {fault}", (Ref(ref.owner, field, ref.index),))
    for index, test in enumerate(line.tests):
        for task, cost in test.position_costs.items():
            if fault := _amount_fault(cost):
                message = f"the position cost of task {task} for test {test.id} {fault}"
                yield Problem(message, (Ref("test", "position_costs", index, task),))
    if line.cycle_time == math.inf and line.goal == "shortest cycle":
        return
    if line.cycle_time in (0, math.inf, None) or _amount_fault(line.cycle_time):
        yield Problem("the cycle time must be a number above 0. Enter one.", (Ref("line", "cycle_time"),))


def _whole_numbers(line: Line) -> Iterator[Problem]:
    inputs = [
        (Ref(ref.owner, "current_station", ref.index), thing, whose)
        for ref, thing, whose in _owners(line)
        if thing is not line
    ]
    for index, rule in enumerate(line.rules):
        inputs += [(Ref("rule", field, index), rule, "") for field in ("from_station", "to_station")]
    inputs += [(Ref("line", field), line, "") for field in ("max_stations", "max_moves")]
    for ref, thing, whose in inputs:
        value, least = getattr(thing, ref.field), 0 if ref.field == "max_moves" else 1
        if value is not None and not (isinstance(value, int) and least <= value <= MOST_STATIONS):
            name = ref.field.replace("_", " ").capitalize()
            yield Problem(f"{name}{whose} is {value}. Enter a whole number from {least} to {MOST_STATIONS:,}.", (ref,))


def _mentions(line: Line) -> Iterator[tuple[str, str, str, Ref]]:
    """Each use of an ID: whether it is of a task or a test, the ID, the words before it, and where it is."""
    for index, task in enumerate(line.tasks):
        for name in task.predecessors:
            yield "task", name, f"task {task.id} lists predecessor", Ref("task", "predecessors", index)
    verbs = {
        "predecessors": "lists predecessor",
        "checks": "checks",
        "hidden_by": "is hidden by",
        "position_costs": "has a position cost for",
    }
    for index, test in enumerate(line.tests):
        for field, verb in verbs.items():
            for name in getattr(test, field):
                if name not in line.task_by_id:
                    yield "task", name, f"test {test.id} {verb}", Ref("test", field, index, name)
    for index, rule in enumerate(line.rules):
        yield from (("task", name, "the rule lists", Ref("rule", "tasks", index)) for name in rule.tasks)
        yield from (("test", name, "the rule lists", Ref("rule", "tests", index)) for name in rule.tests)


def _unknown_ids(line: Line) -> Iterator[Problem]:
    known: dict[str, Collection[str]] = {"task": line.task_by_id, "test": line.test_by_id}
    unknown = (mention for mention in _mentions(line) if mention[1] not in known[mention[0]])
    for count, (noun, name, words, ref) in enumerate(unknown):
        hint = did_you_mean(name, known[noun]) if count < _MOST_SUGGESTIONS else ""
        remedy = hint or f" Correct it, or add that {noun}."
        yield Problem(f"{words} {name}, which is not a {noun}.{remedy}", (ref,))


def _cycles(line: Line) -> Iterator[Problem]:
    index = {task.id: place for place, task in enumerate(line.tasks)}
    for cycle in cycles({task.id: task.predecessors for task in line.tasks}):
        yield Problem(
            f"the predecessors go round in a cycle: {' -> '.join(cycle)}. Remove one of these links.",
            tuple(Ref("task", "predecessors", index[task]) for task in cycle[:-1][:12]),
        )


def _rules(line: Line) -> Iterator[Problem]:
    for index, rule in enumerate(line.rules):
        for field, message in _rule_faults(rule):
            yield Problem(message, (Ref("rule", field, index),))


def _rule_faults(rule: Rule) -> Iterator[tuple[str, str]]:
    name, members = str(rule.kind).capitalize(), len(rule.tasks) + len(rule.tests)
    first, last = rule.from_station, rule.to_station
    if rule.kind not in get_args(RuleKind):
        yield "kind", f"{rule.kind} is not a rule. Use one of: {', '.join(get_args(RuleKind))}."
    elif rule.kind in ("require", "forbid"):
        if rule.tasks:
            yield "tasks", f"{name} is for tests only, as every task is always done. Clear its Tasks."
        elif not rule.tests:
            yield "tests", f"{name} lists no test. List one, or remove the rule."
    elif rule.kind != "stations":
        if members < 2:
            yield "tasks", f"{name} needs at least two tasks or tests. List them, or remove the rule."
    elif not members:
        yield "tasks", "Stations lists no task or test. List one, or remove the rule."
    elif first is None and last is None:
        yield "from_station", "Stations needs a From station, a To station or both. Fill one in."
    elif isinstance(first, int) and isinstance(last, int) and first > last:
        yield "to_station", f"To station {last} is before From station {first}. Swap them."
    if rule.kind != "stations" and (first, last) != (None, None):
        field = "to_station" if first is None else "from_station"
        yield field, f"{name} takes no station numbers. Clear them, or put them in a Stations rule."


def _settings(line: Line) -> Iterator[Problem]:
    for field, choices in (("final_test", get_args(FinalTest)), ("goal", get_args(Goal))):
        if getattr(line, field) not in choices:
            message = f"{field} is {getattr(line, field)!r}. Use one of: {', '.join(choices)}."
            yield Problem(message, (Ref("line", field),))
    if line.final_test_cost is None and (line.final_test == "always" or line.current_final_test):
        setting = "Final test is Always" if line.final_test == "always" else "Current final test is Yes"
        yield Problem(f"{setting}, but it has no cost. Fill in Final test cost.", (Ref("line", "final_test_cost"),))
    if line.goal == "shortest cycle" and line.max_stations is None:
        message = "the goal Shortest cycle needs to know how many stations you have. Fill in Max stations."
        yield Problem(message, (Ref("line", "max_stations"),))


def _suspect(line: Line) -> Iterator[Problem]:
    for index, test in enumerate(line.tests):
        if not test.checks:
            message = f"test {test.id} checks no task, so it can save nothing. Mark its tasks on OT."
            yield Problem(message, (Ref("test", "id", index),), is_warning=True)
    if line.current_plan is None:
        for field, used in (("move_cost", bool(line.move_cost)), ("max_moves", line.max_moves is not None)):
            if used:
                name = field.replace("_", " ").capitalize()
                message = f"{name} has no effect, as no task has a Current station. Fill in that column."
                yield Problem(message, (Ref("line", field),), is_warning=True)
