"""Says why a line has no plan: a few rules and limits that cannot hold together, and the settings that would help."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lbq_xl.line import capacity
from lbq_xl.line.inspection import overlapping_tests
from lbq_xl.line.model import Line, Rule
from lbq_xl.line.precedence import tests_that_never_run
from lbq_xl.line.problems import Problem, Ref, counted, listed, named
from lbq_xl.line.ranges import MOST_ALLOWANCE, MOST_OPERATORS_PER_STATION
from lbq_xl.solvers.heuristics.starts import quick_bounds
from lbq_xl.solvers.problem.cycles import ample_cycle, least_work
from lbq_xl.solvers.problem.relaxations import without_costs
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Run
from lbq_xl.solvers.runtime.state import SolveState

_MOST_SECONDS_PER_TRIAL = 3.0
_CAPS = ("max_stations", "max_operators", "max_equipment_per_station", "max_moves", "max_defective_ppm")


@dataclass(frozen=True)
class _Demand:
    """A rule or a limit that the planner could drop."""

    words: str
    ref: Ref


def explanation(run: Run, line: Line) -> list[Problem]:
    """The reasons, for a line that is proved to have no plan."""
    if overlaps := list(_required_tests_that_overlap(line)):
        return overlaps
    if line.goal == "shortest cycle":
        line = replace(line, cycle_time=ample_cycle(line))

    def fails_counting(kept: Sequence[_Demand]) -> bool:
        state = SolveState(without_costs(_keeping(line, kept)), run.seconds_of_grace, "any plan")
        quick_bounds(state)
        return state.is_settled

    def fails_search(kept: Sequence[_Demand]) -> bool:
        state = _trial(run, _keeping(line, kept))
        return state.is_settled and not state.incumbent

    with run.keeping_workers():
        conflict = _pared_down(_pared_down(list(_demands(line)), fails_counting), fails_search)
        eased = _with_a_setting_eased(_keeping(line, conflict))
        remedies = {words: field for words, field, easier in eased if _trial(run, easier).incumbent}
    others = f" It would also help to {', or to '.join(remedies)}." if remedies else ""
    refs = (*(demand.ref for demand in conflict), *map(partial(Ref, "line"), remedies.values()))
    return [Problem(f"no plan exists: {_wording(line, conflict)}{others}", refs)]


def _required_tests_that_overlap(line: Line) -> Iterator[Problem]:
    """The commonest conflict takes no search. A task of an option is left to that, as it may vanish."""
    required = line.tests_under("require")
    checkers: dict[str, list[str]] = {task.id: [] for task in line.tasks if task.choice is None}
    for test in (test for test in line.tests if test.id in required and not line.repeat_checks):
        for task in checkers.keys() & test.checks:
            checkers[task].append(test.id)
    shared: dict[tuple[str, ...], list[str]] = {}
    for task, tests in checkers.items():
        shared.setdefault(tuple(tests), []).append(task)
    for rivals, tasks in shared.items():
        if len(rivals) > 1:
            rules = [k for k, rule in enumerate(line.rules) if rule.kind == "require" and {*rivals} & {*rule.tests}]
            yield Problem(
                f"no plan exists: {named('test', rivals)} are required and each check {named('task', tasks)}, which "
                "only one test may while Repeat checks is No. Set Repeat checks to Yes, or require only one of them.",
                (*(Ref("rule", "kind", index) for index in rules), Ref("line", "repeat_checks")),
            )


def _trial(run: Run, line: Line) -> SolveState:
    state = SolveState(without_costs(line), min(_MOST_SECONDS_PER_TRIAL, run.seconds_left / 2), "any plan")
    run.race(state, portfolio_for(state.line, run.solver, run.cores))
    return state


def _pared_down(demands: list[_Demand], has_no_plan: Callable[[Sequence[_Demand]], bool]) -> list[_Demand]:
    """Drops demands, many at a time and then one by one, while the rest are still proved to conflict."""
    size = len(demands)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(demands):
            rest = demands[:start] + demands[start + size :]
            if rest and has_no_plan(rest):
                demands = rest
            else:
                start += size
    return demands


def _demands(line: Line) -> Iterator[_Demand]:
    for index, rule in enumerate(line.rules):
        yield _Demand(_in_words(rule), Ref("rule", "kind", index))
    for field in _CAPS:
        if (cap := getattr(line, field)) is not None:
            yield _Demand(f"{field.replace('_', ' ').capitalize()} ({cap:,.12g})", Ref("line", field))
    for name, most in line.limits.items():
        yield _Demand(f"the limit on {name} ({most:,.12g} per station)", Ref("line", "limits", 0, name))
    if line.final_test == "never":
        yield _Demand("Final test (Never)", Ref("line", "final_test"))


def _in_words(rule: Rule) -> str:
    parts = [named(noun, ids) for noun, ids in (("task", rule.tasks), ("test", rule.tests)) if ids]
    limits = [f"{word} {number}" for word, number in (("from", rule.from_station), ("to", rule.to_station)) if number]
    return f"{' '.join([rule.kind.capitalize(), *limits])} ({'; '.join(parts)})"


def _keeping(line: Line, demands: Sequence[_Demand]) -> Line:
    refs = [demand.ref for demand in demands]
    fields = {ref.field for ref in refs}
    dropped: dict[str, Any] = {field: None for field in _CAPS if field not in fields}
    return replace(
        line,
        rules=[line.rules[ref.index] for ref in refs if ref.owner == "rule"],
        limits={name: most for name, most in line.limits.items() if Ref("line", "limits", 0, name) in refs},
        final_test="never" if "final_test" in fields else "optional",
        **dropped,
    )


def _with_a_setting_eased(line: Line) -> Iterator[tuple[str, str, Line]]:
    """Each setting in use that cannot be dropped, only eased: the advice, its field, and the line eased to the full."""
    if not line.repeat_checks and overlapping_tests(line) and line.features & {"require", "max_defective_ppm"}:
        yield "set Repeat checks to Yes", "repeat_checks", replace(line, repeat_checks=True)
    if line.goal == "shortest cycle":  # at an ample cycle, time is not what is short
        return
    if line.max_operators_per_station > 1 and line.extra_operators == "where needed":
        yield "set Extra operators to Anywhere", "extra_operators", replace(line, extra_operators="anywhere")
    if 1 < line.max_operators_per_station < MOST_OPERATORS_PER_STATION:
        easier = replace(line, max_operators_per_station=MOST_OPERATORS_PER_STATION)
        yield "raise Max operators per station", "max_operators_per_station", easier
    if capacity.has_spread(line):
        yield "lower the Service level", "service_level", replace(line, service_level=0.5)
    if capacity.has_spread(line) or len(line.shares) > 1:
        yield "raise the Overload allowance", "overload_allowance", replace(line, overload_allowance=MOST_ALLOWANCE)


def _wording(line: Line, conflict: Sequence[_Demand]) -> str:
    words = listed([demand.words for demand in conflict], most=12)
    if len(conflict) != 1:
        return f"{words or 'the inputs'} cannot hold together{_given(line)}. Remove or loosen one of them."
    ref = conflict[0].ref
    if ref.field in ("max_stations", "max_operators") and line.goal == "least cost":
        return _too_few(line, ref.field)
    if ref.field == "max_defective_ppm":
        final = "a final test" if line.final_test_cost is None else "a final test that finds more"
        return (
            f"the tests that can run together do not catch enough to meet {words}. "
            f"Raise the limit, or offer more tests or {final}."
        )
    if ref.owner == "rule" and (rule := line.rules[ref.index]).kind == "require":
        never_run = tests_that_never_run(line)
        if reasons := [f"test {k} can never run: {never_run[k][0]}." for k in rule.tests if k in never_run]:
            return f"{words} cannot hold, as {reasons[0]}"
        if not line.choices:
            return f"{words} cannot hold, as each of these tests needs work that hides another. Require fewer."
    return f"{words} cannot hold{_given(line)}. Remove or loosen it."


def _too_few(line: Line, field: str) -> str:
    noun, cap = field.removeprefix("max_").removesuffix("s"), getattr(line, field)
    each = line.max_operators_per_station if noun == "station" else 1
    fewest = max(cap + 1, math.ceil(round(least_work(line) / (each * line.cycle_time), 9)))
    return (
        f"at a cycle time of {line.cycle_time:.12g} the tasks need at least {counted(fewest, noun)}, "
        f"and Max {noun}s is {cap}. Raise one or the other."
    )


def _given(line: Line) -> str:
    pace = "" if line.goal == "shortest cycle" else f" and a cycle time of {line.cycle_time:.12g}"
    return f", given the order of the tasks{pace}"
