"""The sentences of the status line, which the command line prints too."""

from dataclasses import dataclass

from lbq_xl.line.problems import LbqError, counted
from lbq_xl.line.results import Evaluation, Progress, Result
from lbq_xl.sheets.report.formats import fitted, percent, shown

_LONGEST_PROBLEM = 150


@dataclass(frozen=True)
class SweepProgress:
    finished: int
    scenarios: int


def progress_line(progress: Progress | SweepProgress) -> str:
    if isinstance(progress, SweepProgress):
        return f"Solving scenarios: {progress.finished} of {progress.scenarios} done"
    parts = [] if progress.cycle_time is None else [f"cycle time {progress.cycle_time:,.6g}"]
    if progress.plans is not None:
        parts.append(f"{counted(progress.plans, 'plan')} on the frontier")
    if progress.cost is not None:
        parts += [f"best cost {progress.cost:,.7g}", f"bound {progress.lower_bound:,.7g}", f"gap {progress.gap:.2%}"]
    return "Solving: " + ", ".join([*parts, f"{progress.seconds:.0f} of {progress.time_limit:g} s"])


def plan_in_words(outcome: Evaluation, money_format: str) -> str:
    plan = outcome.plan
    if plan.tests:
        work = counted(len(plan.tests), "test") + (", then the final test" if plan.final_test else "")
    else:
        work = "only the final test" if plan.final_test else "no tests"
    pace = f", at a cycle time of {outcome.line.cycle_time:,.10g}" if outcome.line.goal == "shortest cycle" else ""
    cost = shown(outcome.total_cost, fitted(money_format, [outcome.total_cost]))
    operators = sum(outcome.operators)
    stations = counted(plan.stations, "station") + (f", {operators:,} operators" if operators > plan.stations else "")
    return f"{cost} per unit, with {stations} and {work}{pace}."


def solved(result: Result, money_format: str, good_enough: float | None = None) -> str:
    plan = plan_in_words(result, money_format)
    if result.status == "optimal":
        shortest = "No cycle is shorter, and at this one no" if result.line.goal == "shortest cycle" else "No"
        return f"Solved: {plan} {shortest} plan is cheaper."
    ended = "Stopped" if result.stopped else "Best plan in the time allowed"
    ended = "Good enough" if result.is_good_enough(good_enough) else ended
    if result.cycle_time_bound is not None and result.cycle_time_bound < result.line.cycle_time:
        return f"{ended}: {plan} No cycle time below {result.cycle_time_bound:,.10g} is possible."
    return f"{ended}: {plan} The gap is {percent(result.gap)}: no more than that could still be saved."


def failed(error: LbqError) -> str:
    errors = [problem for problem in error.problems if not problem.is_warning]
    first = str(errors[0])
    if len(first) > _LONGEST_PROBLEM:
        first = first[:_LONGEST_PROBLEM].rstrip() + "…"
    return f"{counted(len(errors), 'problem')}, listed on the Checks sheet. {first[:1].upper()}{first[1:]}"
