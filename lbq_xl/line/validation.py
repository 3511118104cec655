"""Finds everything that is wrong or suspect in a Line, whether it was read or built in code."""

import difflib
from collections.abc import Collection, Iterator
from typing import get_args

from lbq_xl.line.choices import choice_problems
from lbq_xl.line.misfits import options_ruled_out
from lbq_xl.line.model import ExtraOperators, FinalTest, Goal, Line, Rule, RuleKind
from lbq_xl.line.precedence import cycles, tests_that_never_run
from lbq_xl.line.problems import InputError, Problem, Ref
from lbq_xl.line.ranges import number_problems, owners, size_problems

_MOST_SUGGESTIONS = 50  # each one reads every ID


def problems_of(line: Line) -> list[Problem]:
    """Every error, then every warning."""
    if too_big := list(size_problems(line)):
        return too_big
    numbers = list(number_problems(line))
    errors = [
        *_duplicates(line),
        *numbers,
        *_unknown_ids(line),
        *_unknown_names(line),
        *_cycles(line),
        *choice_problems(line),
        *_rules(line),
        *_settings(line),
    ]
    return [*errors, *([] if numbers else [*_ruled_out(line), *_idle_inputs(line)]), *_suspect(line)]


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


def no_precedence(line: Line) -> Problem | None:
    """The warning for a line whose links may have been forgotten, or lost on the way in. Every action gives it."""
    if line.any_order or len(line.tasks) < 2 or any(task.predecessors for task in line.tasks):
        return None
    return Problem(
        "no task has a predecessor, so the tasks are planned in any order. Fill in Predecessors or, if the order "
        "really is free, set Any order to Yes on Settings.",
        (Ref("task", "predecessors", 1), Ref("line", "any_order")),
        is_warning=True,
    )


def _duplicates(line: Line) -> Iterator[Problem]:
    first: dict[tuple[str, object], int] = {}
    for owner, index, thing, _ in owners(line):
        if (name := getattr(thing, "id", None)) is not None and first.setdefault((owner, name), index) != index:
            message = f"{owner} {name} is listed twice. Give each {owner} its own ID."
            yield Problem(message, (Ref(owner, "id", index), Ref(owner, "id", first[owner, name])))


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


def _unknown_names(line: Line) -> Iterator[Problem]:
    """Models, limits and equipment that are used but not listed. A column's name is reported only once."""
    lists = dict.fromkeys(("model_times", "model_time_sds", "model_defect_rates"), (line.models, "Models"))
    lists["uses"] = line.limits, "Limits"
    if line.equipment_costs:
        lists["equipment"] = line.equipment_costs, "Equipment"
    reported: set[tuple[str, str, str]] = set()
    for owner, index, thing, _ in owners(line):
        for field, (known, sheet) in lists.items():
            for name in getattr(thing, field, ()):
                if name not in known and (field == "equipment" or (owner, field, name) not in reported):
                    hint = did_you_mean(name, known) if len(reported) < _MOST_SUGGESTIONS else ""
                    reported.add((owner, field, name))
                    use = "needs" if field == "equipment" else "has a figure for"
                    message = f"{owner} {getattr(thing, 'id', '')} {use} {name}, which is not listed on {sheet}."
                    yield Problem(
                        message + (hint or " Correct it, or add it there."), (Ref(owner, field, index, name),)
                    )
    for index, test in enumerate(line.tests):
        for task in sorted(test.detection.keys() - set(test.checks)):
            message = f"test {test.id} has a detection for task {task}, which it does not check. Add it to its checks."
            yield Problem(message, (Ref("test", "detection", index, task),))


def _cycles(line: Line) -> Iterator[Problem]:
    index = {task.id: place for place, task in enumerate(line.tasks)}
    for cycle in cycles({task.id: task.predecessors for task in line.tasks}):
        ways = {(line.task_by_id[task].choice, line.task_by_id[task].option) for task in cycle}
        has_rivals = len(ways) > len({choice for choice, _ in ways})
        remedy = ". To do tasks in another order under each option, give each option its own copy of them"
        yield Problem(
            f"the predecessors go round in a cycle: {' -> '.join(cycle)}. Remove one of these links"
            f"{remedy if has_rivals else ''}.",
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
            yield "tasks", f"{name} is for tests only, as every task is done unless it is in a Choice. Clear its Tasks."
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
    for field, choices in (("final_test", FinalTest), ("goal", Goal), ("extra_operators", ExtraOperators)):
        if getattr(line, field) not in get_args(choices):
            message = f"{field} is {getattr(line, field)!r}. Use one of: {', '.join(get_args(choices))}."
            yield Problem(message, (Ref("line", field),))
    if line.final_test_cost is None and (line.final_test == "always" or line.current_final_test):
        setting = "Final test is Always" if line.final_test == "always" else "Current final test is Yes"
        yield Problem(f"{setting}, but it has no cost. Fill in Final test cost.", (Ref("line", "final_test_cost"),))
    if line.goal == "shortest cycle" and line.max_stations is None and line.max_operators is None:
        message = "the goal Shortest cycle needs to know how many stations you have. Fill in Max stations"
        yield Problem(f"{message} or Max operators.", (Ref("line", "max_stations"),))
    if line.models and all(share == 0 for share in line.models.values()):
        message = "every model has a share of 0, so nothing is made. Give at least one of them a share."
        yield Problem(message, (Ref("line", "models", 0, next(iter(line.models))),))


def _ruled_out(line: Line) -> Iterator[Problem]:
    for test, (why, ref) in tests_that_never_run(line).items():
        yield Problem(f"test {test} can never run: {why}.", (ref,), is_warning=True)
    yield from options_ruled_out(line).values()


def _idle_inputs(line: Line) -> Iterator[Problem]:
    """Numbers that are valid, but unlikely to do what was meant."""
    for name in line.limits:
        if not any(work.uses.get(name) for work in line.operations):
            message = f"the limit {name} has no effect, as no task or test uses any. Fill in the column {name}."
            yield Problem(message, (Ref("line", "limits", 0, name),), is_warning=True)
    if line.overload_allowance > 1:
        message = f"Overload allowance is {line.overload_allowance:,.0%}, and comes on top of the cycle time. "
        yield Problem(
            f"{message}For a ceiling of 115% of it, write 15%.", (Ref("line", "overload_allowance"),), is_warning=True
        )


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
