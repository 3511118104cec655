"""What a plan decides, in brief, and how that differs from another plan."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from lbq_xl.line.problems import counted, listed
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.report.formats import COUNT
from lbq_xl.sheets.report.table import Column, Filled

_MOST_TESTS_NAMED = 12


@dataclass(frozen=True)
class Figures:
    """`operators` is None in what the first release recorded, when each station had one."""

    cost: float
    stations: int
    cycle_time: float
    tests: Sequence[str]
    final_test: bool
    defective_ppm: float
    operators: int | None = None
    choices: Mapping[str, str] = field(default_factory=dict)

    @property
    def extra_operators(self) -> int:
        return (self.operators or self.stations) - self.stations


def figures_of(outcome: Evaluation) -> Figures:
    line, plan = outcome.line, outcome.plan
    tests = [test.id for test in line.tests if test.id in plan.tests]
    return Figures(
        outcome.total_cost,
        plan.stations,
        line.cycle_time,
        tests,
        plan.final_test,
        outcome.defective_ppm,
        sum(outcome.operators),
        outcome.choices,
    )


def tests_in_words(plan: Figures) -> str:
    tests = listed(plan.tests, _MOST_TESTS_NAMED) or "None in the line"
    return tests + (", then the final test" if plan.final_test else "")


def further_columns(plans: Sequence[Figures | None]) -> Iterator[Filled]:
    """For what only some lines decide."""
    if any(plan and plan.extra_operators for plan in plans):
        yield Column("Operators", COUNT), [plan.stations + plan.extra_operators if plan else None for plan in plans]
    if any(plan and plan.choices for plan in plans):
        options = [listed(list(plan.choices.values())) if plan else None for plan in plans]
        yield Column("Options taken", widest=22, indented=True), options


def change(before: Figures, after: Figures) -> str | None:
    """For example "1 station more; adds T4; drops T2"."""
    changes = _more(after.stations - before.stations, "station")
    if after.extra_operators != before.extra_operators:
        changes += _more(after.stations + after.extra_operators - before.stations - before.extra_operators, "operator")
    old, new = _all_tests(before), _all_tests(after)
    for verb, tests, others in (("adds", new, set(old)), ("drops", old, set(new))):
        if different := [test for test in tests if test not in others]:
            changes.append(f"{verb} {listed(different)}")
    switched = [
        f"{option} for “{name}”" for name, option in after.choices.items() if before.choices.get(name) != option
    ]
    changes += [f"takes {listed(switched)}"] if switched else []
    words = "; ".join(changes)
    return words[:1].upper() + words[1:] or None


def _more(extra: int, noun: str) -> list[str]:
    return [f"{counted(abs(extra), noun)} {'more' if extra > 0 else 'fewer'}"] if extra else []


def _all_tests(plan: Figures) -> list[str]:
    return [*plan.tests, *(["the final test"] if plan.final_test else [])]
