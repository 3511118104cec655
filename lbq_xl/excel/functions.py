"""Where the worksheet functions' VBA enters Python. Saved workbooks call `answer` here by name."""

from collections.abc import Callable
from typing import Any

from lbq_xl.actions.unexpected import explain
from lbq_xl.excel.arguments import Argument, AsGiven, given
from lbq_xl.excel.callers_line import callers_line
from lbq_xl.excel.library import load_xlwings
from lbq_xl.line import capacity, inspection
from lbq_xl.line.model import Plan
from lbq_xl.line.problems import InputError, LbqError
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.layout import COSTS, SETTINGS, TASKS, TESTS
from lbq_xl.sheets.reading.cells import Notes
from lbq_xl.sheets.reading.times import common_unit

xlwings = load_xlwings()

_RATE = TASKS["defect_rate"]


@xlwings.func  # type: ignore[untyped-decorator]
@xlwings.arg("*arguments", AsGiven)  # type: ignore[untyped-decorator]
@xlwings.ret("raw")  # type: ignore[untyped-decorator]
def answer(function: str, *arguments: Any) -> list[list[float | str]]:
    """The value of one cell: a number, or a sentence on what is wrong."""
    if function not in _FUNCTIONS:
        return [["This function is newer than the lbq-xl on this computer. Install a newer lbq-xl."]]
    try:
        if function == plan_cost.__name__:  # after the planner's arguments, the VBA may send one of its own
            return [[_FUNCTIONS[function](*map(given, arguments[:3]), *arguments[3:])]]
        return [[_FUNCTIONS[function](*map(given, arguments))]]
    except LbqError as error:
        text = str(error.problems[0])
        return [[text[:1].upper() + text[1:]]]
    except Exception as error:
        return [[explain(error)]]


def defect_rate(cause_rates: Argument) -> float:
    """Equation (26)."""
    return inspection.chance_of_any(cause_rates.amounts(_RATE).values())


def pass_rate(defect_rates: Argument, marks: Argument) -> float:
    """Equation (27)."""
    return 1 - inspection.chance_of_any(rate * share for rate, share in _checked(defect_rates, marks).values())


def repair_cost(fixed_cost: Argument, repair_costs: Argument, defect_rates: Argument, marks: Argument) -> float:
    """Equation (25)."""
    _ensure_same_size(repair_costs, defect_rates)
    costs = repair_costs.amounts(TASKS["inline_repair_cost"])
    pairs = ((costs.get(place, 0.0), rate) for place, (rate, _) in _checked(defect_rates, marks).items())
    return inspection.derived_repair_cost(fixed_cost.single(TESTS["fixed_repair_cost"]) or 0.0, pairs)


def min_stations(times: Argument, cycle_time: Argument) -> float:
    """Equation (23)."""
    work, cycle = list(times.amounts(TASKS["time"]).values()), cycle_time.single(COSTS["cycle_time"])
    if not cycle or not cycle.amount:
        raise InputError("the cycle time must be above 0.")
    notes = Notes()
    unit = common_unit([*work, cycle], notes)
    if errors := [problem for problem in notes.problems if not problem.is_warning]:
        raise InputError(errors)
    return capacity.least_stations([time.in_unit(unit) for time in work], cycle.in_unit(unit))


def plan_cost(
    task_stations: Argument, test_stations: Argument, final_test: Argument, inputs: object = None
) -> float | str:
    """Equation (1), for the line in the calling workbook. A plan that breaks a rule must not pass for a figure."""
    line = callers_line(xlwings.Book.caller(), inputs)
    plan = Plan(
        task_stations.stations("task", line.task_by_id),
        test_stations.stations("test", line.test_by_id),
        bool(final_test.single(SETTINGS["current_final_test"])),
    )
    priced = Evaluation(line, plan)
    if priced.broken_rules:
        return f"This plan would cost {priced.total_cost:,.2f}, but {priced.broken_rules[0].message}"
    return priced.total_cost


_FUNCTIONS: dict[str, Callable[..., float | str]] = {
    function.__name__: function for function in (defect_rate, pass_rate, repair_cost, min_stations, plan_cost)
}


def _checked(defect_rates: Argument, marks: Argument) -> dict[int, tuple[float, float]]:
    """Each rate that has a mark beside it, and the share of it that is found. Without marks, all are found."""
    rates = defect_rates.amounts(_RATE)
    if not marks.size:
        return {place: (rate, 1.0) for place, rate in rates.items()}
    _ensure_same_size(defect_rates, marks)
    return {place: (rates[place], share) for place, share in marks.marks() if place in rates}


def _ensure_same_size(one: Argument, other: Argument) -> None:
    if one.size != other.size:
        raise InputError(f"the ranges have {one.size} and {other.size} cells. Give each one cell per task.")
