"""The lines that `lbq setup --try` presses the buttons on."""

import random
from pathlib import Path

from lbq_xl.actions.creating import write_workbook
from lbq_xl.books.file import FileBook
from lbq_xl.line.model import Inspection, Line, Task
from lbq_xl.sheets.input_pages import HEADER_ROW
from lbq_xl.sheets.layout import SCENARIOS
from lbq_xl.sheets.page import Block

TASK_LIST = "Task,Time,Predecessors\n007,6,\n1/2,4,007\n"

# Each button has one right answer here. Excel would take these IDs for a number and a date, if they were not text.
_SMALL = Line(
    tasks=[
        Task("007", 6, description="=Öl", defect_rate=0.1, external_failure_cost=150, current_station=1),
        Task("1/2", 4, ["007"], defect_rate=0.1, external_failure_cost=80, current_station=2),
        Task("c", 7, ["1/2"], defect_rate=0.05, external_failure_cost=100, current_station=3),
    ],
    tests=[Inspection("V", 3, ["c"], test_cost=1, repair_cost=20)],
    cycle_time=10,
    station_cost=20,
)

FORMULAS = {
    "=LBQ_DEFECT_RATE(Tasks!E5:E6)": 1 - 0.9 * 0.9,
    "=LBQ_PASS_RATE(Tasks!E5:E7,OT!C5:C7)": 0.95,
    "=LBQ_REPAIR_COST(2,Tasks!C5:C7,Tasks!E5:E7)": 2 + 0.6 + 0.4 + 0.35,
    "=LBQ_MIN_STATIONS(Tasks!C5:C7,10)": 2,
    "=LBQ_PLAN_COST(Tasks!A5:I7)": 3 * 20 + 15 + 8 + 5,
}
"""What each gives on the small line, before its plan is kept."""


def write_small(path: Path) -> None:
    write_workbook(path, _SMALL)
    with FileBook(path) as book:
        book.edit(SCENARIOS.name, [Block((HEADER_ROW + 1, 1), [["Dear stations", 100]])])
        book.save()


def write_slow(path: Path) -> None:
    """A line that HiGHS works on for minutes, so that there is something to stop."""
    draw = random.Random(0)
    tasks = [
        Task(f"a{i}", draw.randint(19, 159), [f"a{draw.randrange(i)}"] if i else [], "", 0.05, 0, 0, 600)
        for i in range(60)
    ]
    tests = [Inspection(f"T{k}", draw.randint(30, 79), [f"a{2 * k}", f"a{2 * k + 3}"], test_cost=5) for k in range(25)]
    write_workbook(path, Line(tasks, 190, tests, 150), settings={"solver": "highs", "time_limit": 300})
