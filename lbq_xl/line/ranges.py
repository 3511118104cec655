"""How many of each thing a Line may have, and the range of each of its numbers."""

import math
from collections.abc import Callable, Iterator
from numbers import Real

from lbq_xl.line.model import Line
from lbq_xl.line.problems import Owner, Problem, Ref

MOST_TASKS = 5_000
MOST_TESTS = 5_000
MOST_STATIONS = MOST_TASKS + MOST_TESTS
MOST_MODELS = 50
MOST_EQUIPMENT = 1_000
MOST_LIMITS = 50
MOST_OPERATORS_PER_STATION = 20
MOST_OPERATORS = MOST_STATIONS
MOST_ALLOWANCE = 10
_LARGEST_AMOUNT = 1e15

_Range = Callable[[float], str | None]


def _rate(value: float) -> str | None:
    return f"above 1. Write {value:g}% or {value:g} ppm if that is what you mean." if value > 1 else None


def _share(wanted: str, holds: Callable[[float], bool]) -> _Range:
    def fault(value: float) -> str | None:
        remedy = f"Write {value:g}% if that is what you mean." if holds(value / 100) else "Enter such a share."
        return None if holds(value) else f"and must be {wanted}. {remedy}"

    return fault


_RANGES: dict[str, _Range] = {
    "defect_rate": _rate,
    "model_defect_rates": _rate,
    "detection": _share("above 0 and at most 100%", lambda value: 0 < value <= 1),
    "final_test_detection": _share("from 0 to 100%", lambda value: value <= 1),
    "service_level": _share("from 50% to below 100%", lambda value: 0.5 <= value < 1),
    "overload_allowance": _share(f"at most {MOST_ALLOWANCE:,.0%}", lambda value: value <= MOST_ALLOWANCE),
}
_AMOUNTS: dict[Owner, tuple[str, ...]] = {
    "task": (
        *("time", "time_sd", "defect_rate", "task_cost"),
        *("inline_repair_cost", "final_repair_cost", "external_failure_cost"),
    ),
    "test": ("time", "time_sd", "test_cost", "fixed_repair_cost", "repair_cost"),
    "rule": (),
    "line": (
        *("station_cost", "final_test_cost", "max_defective_ppm", "move_cost", "demand"),
        *("overload_allowance", "service_level", "final_test_detection"),
    ),
}
_MAY_BE_BLANK = {"repair_cost", "final_test_cost", "max_defective_ppm", "demand"}
# Each field that holds amounts by name, and what to call one of them.
_TABLES = {
    "position_costs": "position cost of task {name} for test {id}",
    "detection": "detection of task {name} by test {id}",
    "uses": "{name}{whose}",
    "model_times": "time{whose} for model {name}",
    "model_time_sds": "time SD{whose} for model {name}",
    "model_defect_rates": "defect rate{whose} for model {name}",
    "models": "share of model {name}",
    "equipment_costs": "cost of the equipment {name}",
    "limits": "most {name} per station",
}
_WHOLE: dict[Owner, dict[str, range]] = {
    "task": {"current_station": range(1, MOST_STATIONS + 1)},
    "test": {"current_station": range(1, MOST_STATIONS + 1)},
    "rule": dict.fromkeys(("from_station", "to_station"), range(1, MOST_STATIONS + 1)),
    "line": {
        "max_stations": range(1, MOST_STATIONS + 1),
        "max_moves": range(MOST_STATIONS + 1),
        "max_operators_per_station": range(1, MOST_OPERATORS_PER_STATION + 1),
        "max_operators": range(1, MOST_OPERATORS + 1),
        "max_equipment_per_station": range(MOST_EQUIPMENT + 1),
    },
}


def size_problems(line: Line) -> Iterator[Problem]:
    if not line.tasks:
        yield Problem("there are no tasks. List at least one, with its time.", (Ref("line", "tasks"),))
    equipment = {*line.equipment_costs, *(kind for work in line.operations for kind in work.equipment)}
    for field, nouns, count, most, remedy in (
        ("tasks", "tasks", len(line.tasks), MOST_TASKS, "Plan the line in parts"),
        ("tests", "tests", len(line.tests), MOST_TESTS, "Plan the line in parts"),
        ("models", "models", len(line.models), MOST_MODELS, "Group those with like times into one"),
        ("equipment_costs", "kinds of equipment", len(equipment), MOST_EQUIPMENT, "Leave out the hand tools"),
        ("limits", "limits", len(line.limits), MOST_LIMITS, "Remove those that never bind"),
    ):
        if count > most:
            yield Problem(f"there are {count:,} {nouns}, and the limit is {most:,}. {remedy}.", (Ref("line", field),))


def number_problems(line: Line) -> Iterator[Problem]:
    for owner, index, thing, whose in owners(line):
        for field in _AMOUNTS[owner]:
            value = getattr(thing, field)
            if (value is not None or field not in _MAY_BE_BLANK) and (fault := _fault(field, value)):
                name = field.replace("_sd", " SD").replace("_", " ").replace("inline", "in-line")
                yield Problem(f"the {name}{whose} {fault}", (Ref(owner, field, index),))
        for field, words in _TABLES.items():
            for key, value in getattr(thing, field, {}).items():
                if fault := _fault(field, value):
                    name = words.format(name=key, whose=whose, id=getattr(thing, "id", ""))
                    yield Problem(f"the {name} {fault}", (Ref(owner, field, index, key),))
    is_sought = line.cycle_time == math.inf and line.goal == "shortest cycle"
    if not is_sought and (line.cycle_time == 0 or _fault("cycle_time", line.cycle_time)):
        yield Problem("the cycle time must be a number above 0. Enter one.", (Ref("line", "cycle_time"),))
    yield from _whole_numbers(line)


def owners(line: Line) -> Iterator[tuple[Owner, int, object, str]]:
    """Each thing that has inputs: its kind and place, the thing, and the words that follow an input's name."""
    for index, task in enumerate(line.tasks):
        yield "task", index, task, f" of task {task.id}"
    for index, test in enumerate(line.tests):
        yield "test", index, test, f" of test {test.id}"
    for index, rule in enumerate(line.rules):
        yield "rule", index, rule, ""
    yield "line", 0, line, ""


def _fault(field: str, value: object) -> str | None:
    if not isinstance(value, float | int | Real) or math.isnan(value):  # the plain types first, as Real is slow
        return f"is {value!r}, which is not a number. Enter a number."
    if (amount := float(value)) < 0:
        return f"is {amount:g}, which is negative. Enter 0 or more."
    if amount > _LARGEST_AMOUNT:
        return f"is {amount:g}, which is too large to compute with. Use a larger unit."
    fault = _RANGES[field](amount) if field in _RANGES else None
    return fault and f"is {amount:g}, {fault}"


def _whole_numbers(line: Line) -> Iterator[Problem]:
    for owner, index, thing, whose in owners(line):
        for field, allowed in _WHOLE[owner].items():
            value = getattr(thing, field)
            is_blank = value is None and field != "max_operators_per_station"
            if not is_blank and not (isinstance(value, int) and value in allowed):
                name = field.replace("_", " ").capitalize()
                message = f"{name}{whose} is {value}. Enter a whole number from {allowed[0]} to {allowed[-1]:,}."
                yield Problem(message, (Ref(owner, field, index),))
