"""Whatever the cells or the text, the parsers give a result or one of our own input errors."""

import datetime
import math
import random
from contextlib import suppress

import pytest

from lbq_xl.actions.importing import read_source
from lbq_xl.line.problems import InputError
from lbq_xl.line.validation import ensure_valid
from lbq_xl.sheets.grid import CellError, Uncalculated
from lbq_xl.sheets.importing.guess import guess
from lbq_xl.sheets.importing.options import Options
from lbq_xl.sheets.importing.task_list import read_task_list
from lbq_xl.sheets.reading import read_ids, read_line, read_scenarios
from tests.sheets.reading.typed_sheets import Shown, grids, sheets

PIECES = [
    *"0123456789,.;:-+%€$()[]'\"\\/=#<>eE x\t\n\r\xa0\0\x1a²½٣１−",
    *("1,234", "000", "1e999", "ppm", "min", "nan", "inf", "Total", "none", "T1", "9" * 400, "\u200b", "Task \\ Test"),
    *("Task", "Time", "Predecessors", "Successors", "From", "To", "Value", "Cycle time", "Demand", "sep=", "<end>"),
]
OTHERS = [
    *(None, True, False, 0, 1, 2, -1, 0.5, 2.3, 1e308, 5e-324, 1e15, math.inf, math.nan),
    *(datetime.datetime(2026, 4, 5), CellError("#N/A"), Uncalculated(), Shown(0.001, "mm:ss"), Shown(0.5, "h:mm")),
]
MORE_SHEETS = {
    "Rules": [["Rule", "Tasks", "Tests", "From station"], ["Stations", "1 2", "T1", 1]],
    "Settings": [
        ["Name", "Value"],
        ["Time limit", 5],
        ["Max stations", 4],
        ["Demand", 300],
        ["Available time", 27_000],
    ],
    "Scenarios": [["Scenario", "Demand", "Defect rate factor", "Goal"], ["A", 400, 2, "Least cost"]],
    "Links": [["From", "To"], [1, 2]],
}
TEXTS = {
    "list.csv": 'Task;Time;Predecessors;Station\n1;4,5;;1\n2;3;1;1\n3;2;"1;2";2\n',
    "line.alb": "<number of tasks>\n2\n<cycle time>\n9\n<task times>\n1 5\n2 4\n<precedence relations>\n1,2\n<end>",
    "line.IN2": "3\n5\n7\n4\n1,2\n2,3\n-1,-1\n",
}


def noise(chance):
    return "".join(chance.choices(PIECES, k=chance.choice((1, 1, 2, 3, 6))))


def scrambled(chance):
    book = sheets(**MORE_SHEETS)
    for _ in range(chance.choice((1, 2, 4, 30))):
        row = chance.choice(chance.choice([book["Tasks"], *book.values()]))
        row[chance.randrange(len(row))] = chance.choice((noise(chance), chance.choice(OTHERS)))
    return grids(book)


@pytest.mark.parametrize("seed", range(4))
def test_any_cells(seed):
    chance = random.Random(seed)
    for _ in range(100):
        book = scrambled(chance)
        readings = [read_line(book)]
        with suppress(InputError):
            readings += [scenario.reading for scenario in read_scenarios(readings[0])]
        for reading in readings:
            errors = [problem for problem in reading.problems if not problem.is_warning]
            assert (reading.line is None) == bool(errors)
            assert all(problem.places for problem in errors)
            if reading.line:
                ensure_valid(reading.line)
        with suppress(InputError):
            read_ids(readings[0].survey)
        with suppress(InputError):
            listed = [book["Tasks"], book["Links"], book["Costs"]]
            assert read_task_list(guess(listed, Options()), listed, Options()).line.tasks


@pytest.mark.parametrize("name", TEXTS)
def test_any_text(name, tmp_path, seed=0):
    chance = random.Random(seed)
    for _ in range(400):
        data = bytearray(TEXTS[name].encode(chance.choice(("utf-8", "utf-8", "utf-16"))))
        for _ in range(chance.choice((1, 1, 2, 8))):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice((0, 1, 9))] = chance.choice((noise(chance).encode(), chance.randbytes(1)))
        (tmp_path / name).write_bytes(data)
        chosen = chance.choice(
            ({}, {}, {"time": "B"}, {"id": "A", "time": "C"}, {"predecessors": "none"}, {"id": "none"})
        )
        try:
            tasks, _ = read_source(tmp_path / name, Options(10, None, chosen))
        except InputError as error:
            assert all(problem.message for problem in error.problems)
        else:
            ensure_valid(tasks.line)
