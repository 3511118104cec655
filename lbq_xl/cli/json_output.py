"""The JSON that users script against."""

import json
from collections.abc import Iterable
from typing import Any

from lbq_xl.line.costs import terms
from lbq_xl.line.problems import InputError, LbqError, NoPlanError, NoPlanInTimeError, Problem
from lbq_xl.line.results import Evaluation, Frontier, Result

Json = dict[str, Any]

_STATUS: dict[type[LbqError], str] = {InputError: "bad_input", NoPlanError: "infeasible", NoPlanInTimeError: "unsolved"}


def write(document: Json) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)  # in ASCII, which every code page can carry


def of_plan(outcome: Evaluation) -> Json:
    plan = outcome.plan
    document: Json = {"status": outcome.status, "total_cost": outcome.total_cost}
    if isinstance(outcome, Result):
        document |= {"lower_bound": outcome.lower_bound, "seconds": outcome.seconds, "stopped": outcome.stopped}
    return document | {
        "stations": plan.stations,
        "operators": outcome.operators,
        "cycle_time": outcome.line.cycle_time,
        "final_test": plan.final_test,
        "defective_ppm": outcome.defective_ppm,
        "first_pass_yield": outcome.first_pass_yield,
        "costs": {term.symbol: term.cost for term in terms(outcome.line, outcome.costs)},
        "tasks": {task.id: plan.tasks[task.id] for task in outcome.line.tasks if task.id in plan.tasks},
        "tests": {test.id: plan.tests[test.id] for test in outcome.line.tests if test.id in plan.tests},
        "choices": outcome.choices,
    }


def of_frontier(frontier: Frontier, problems: list[Json]) -> Json:
    plans = [of_plan(plan) | {"problems": problems} for plan in frontier.plans]
    return {"plans": plans, "complete": frontier.is_complete, "problems": problems}


def of_problems(problems: Iterable[Problem]) -> list[Json]:
    return [{"message": each.message, "cells": list(each.places), "warning": each.is_warning} for each in problems]


def of_error(error: LbqError) -> Json:
    status = next((word for kind, word in _STATUS.items() if isinstance(error, kind)), "error")
    return {"status": status, "problems": of_problems(error.problems)}


def of_scenario(ending: Result | LbqError | None) -> Json:
    if isinstance(ending, Result):
        return of_plan(ending) | {"problems": of_problems(ending.problems)}
    return of_error(ending or NoPlanInTimeError("the sweep was stopped before this scenario was solved."))
