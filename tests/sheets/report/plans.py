"""Lines with plans that need no solver, for looking at result pages."""

import datetime
import random

from lbq_xl.line.model import Inspection, Line, Plan, Task
from lbq_xl.line.results import Evaluation, Result
from lbq_xl.sheets.grid import cell_name
from lbq_xl.sheets.report import Context, result_pages

CONTEXT = Context('"$"#,##0.00', "General", datetime.datetime(2030, 3, 4, 9, 5), "9.9")


def small_line(**changes):
    """With PLAN it costs 20 for stations, 1 for the test, 0.1 * 5 to repair, 0.1 * 2 for its position,
    and 0.02 * 100 for the escapes of task c: 23.70."""
    tasks = [
        Task("a", 6, description="Fit frame", defect_rate=0.1, external_failure_cost=50),
        Task("b", 3, ["a"], description="Fit motor"),
        Task("c", 4, ["b"], description="Close", defect_rate=0.02, external_failure_cost=100),
    ]
    tests = [
        Inspection("T", 2, ["a"], description="Frame gauge", test_cost=1, repair_cost=5, position_costs={"b": 2}),
        Inspection("U", 1, ["c"], description="Leak test", test_cost=9, repair_cost=0),
    ]
    return Line(**{"tasks": tasks, "tests": tests, "cycle_time": 10, "station_cost": 10} | changes)


PLAN = Plan({"a": 1, "b": 1, "c": 2}, {"T": 2})


def solved(line, plan=PLAN, *, gap=0.0, **more):
    bound = Evaluation(line, plan).total_cost * (1 - gap)
    return Result(line, plan, bound, seconds=0.25, found_by="the search", bounded_by="HiGHS", **more)


def long_line(count, *, money=1.0, rate=0.01, words=3):
    """A chain of tasks with a test for every third, and a plan that fills each station in turn."""
    draw = random.Random(count)

    def text():
        return " ".join(draw.choices(["Fit", "left", "bearing", "housing", "and", "torque", "M8", "bolts"], k=words))

    tasks = [
        Task(
            f"OP {i}", draw.randint(50, 400) / 10, [f"OP {i - 1}"][:i], text(), rate * draw.random(), 0, 0, 900 * money
        )
        for i in range(count)
    ]
    tests = [
        Inspection(f"T{i}", 12, [f"OP {i - 1}", f"OP {i}"], description=text(), test_cost=money, repair_cost=40 * money)
        for i in range(1, count, 3)
    ]
    chosen = {test.checks[-1]: test for test in tests[::2]}
    placed, station, load = {Task: {}, Inspection: {}}, 1, 0
    for work in (work for task in tasks for work in (task, chosen.get(task.id)) if work):
        station, load = (station + 1, work.time) if load + work.time > 90 else (station, load + work.time)
        placed[type(work)][work.id] = station
    return Line(tasks, 90, tests, station_cost=12 * money), Plan(placed[Task], placed[Inspection])


def pages_of(outcome, comparison=None, context=CONTEXT):
    return {page.name: page for page in result_pages(outcome, context, comparison)}


def cells_of(page):
    """The filled cells of a page, by names such as `B8`."""
    found = {cell_name(position): content for block in page.blocks for position, content in block.cells()}
    return {name: content for name, content in found.items() if content is not None}


def row(cells, number, columns="ABCDEFGHIJKL"):
    return [cells[f"{column}{number}"] for column in columns if f"{column}{number}" in cells]


def series(page, chart):
    """What a chart draws, as {series: {category: value}}."""
    cells = {position: content for block in page.blocks for position, content in block.cells()}
    (top, left), (bottom, right) = chart.source.first, chart.source.last
    rows, names = range(top + 1, bottom + 1), chart.categories or left
    return {
        cells[top, column]: {cells[row, names]: cells[row, column] for row in rows if cells[row, column] is not None}
        for column in range(left + 1, right + 1)
    }


def real_line(**changes):
    """Two models in equal shares, a long task, a press, a limit, a choice, and two tests that miss and overlap.

    With REAL_PLAN, station 1 holds 100 for A and 70 for B, so it has two operators: 2 * (3 + 0.5). Station 2 costs 3
    and the clip 0.25. Of the long task's defects in 0.1 of units, V finds 0.08 and W 0.01, and 0.01 cost 500 each.
    """
    tasks = [
        Task("long", 70, [], "Press the shaft", 0.1, external_failure_cost=500, time_sd=4, equipment=["Press"]),
        Task("trim", 30, ["long"], "Fit the trim", time_sd=3, model_times={"B": 0}, uses={"Space": 2}),
        Task("screws", 25, ["trim"], "Drive screws", 0.2, choice="Fix the lid", option="Screws"),
        Task("clip", 10, ["trim"], "Snap on", choice="Fix the lid", option="Clip", task_cost=0.25, uses={"Space": 4}),
        Task("pack", 15, ["screws", "clip"], "Pack", 0.01, external_failure_cost=20),
    ]
    tests = [
        Inspection("W", 5, ["long", "screws"], description="Spin", repair_cost=10, detection={"long": 0.5}),
        Inspection("V", 5, ["long"], description="Look", repair_cost=0, detection={"long": 0.8}),
    ]
    usual = {
        "cycle_time": 60,
        "station_cost": 3,
        "models": {"A": 1, "B": 1},
        "equipment_costs": {"Press": 0.5},
        "limits": {"Space": 4},
        "max_operators_per_station": 2,
        "repeat_checks": True,
    }
    return Line(**{"tasks": tasks, "tests": tests} | usual | changes)


REAL_PLAN = Plan({"long": 1, "trim": 1, "clip": 2, "pack": 2}, {"V": 2, "W": 2})
