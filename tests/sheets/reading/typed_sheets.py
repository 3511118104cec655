"""Sheets written as lists of rows, and a small line that the tests spell in many ways."""

import copy
from dataclasses import dataclass

import openpyxl

from lbq_xl.line.model import Inspection, Line, Task
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.reading import read_line


@dataclass(frozen=True)
class Shown:
    """A value in a number format."""

    value: object
    number_format: str


def clock(seconds, number_format="mm:ss"):
    return Shown(seconds / 86_400, number_format)


LINE = Line(
    [
        Task("1", 40, [], "Frame", 0.025, 0, 140, 510),
        Task("2", 35.5, ["1"], "Motor", 0.05, 0, 150, 1540.5),
        Task("3", 50, ["1"], "Cable", 0.0005, 0, 160, 570),
        Task("4", 25, ["2", "3"], "Cover", 0.04, 0, 170, 600),
    ],
    90,
    [
        Inspection("T1", 30, ["1", "2"], [], ["4"], {"3": 40}, test_cost=5, repair_cost=126),
        Inspection("T2", 20, ["4"], ["3"], test_cost=8, repair_cost=150),
    ],
    station_cost=52.5,
    final_test_cost=76,
)
_SHEETS = {
    "Tasks": [
        ["Task", "Description", "Time", "Predecessors", "Defect rate", "Final repair cost", "External failure cost"],
        [1, "Frame", 40, None, 0.025, 140, 510],
        [2, "Motor", 35.5, 1, 0.05, 150, 1540.5],
        [3, "Cable", 50, 1, 0.0005, 160, 570],
        [4, "Cover", 25, "2, 3", 0.04, 170, 600],
    ],
    "Tests": [
        ["Test", "Time", "Predecessors", "Test cost", "Repair cost"],
        ["T1", 30, None, 5, 126],
        ["T2", 20, 3, 8, 150],
    ],
    "OT": [["Task \\ Test", "T1", "T2"], [1, 1], [2, 1], [3], [4, None, 1]],
    "H": [["Task \\ Test", "T1", "T2"], [1], [2], [3], [4, 1]],
    "PR": [["Task \\ Test", "T1", "T2"], [1], [2], [3, 1], [4]],
    "CP": [["Task \\ Test", "T1", "T2"], [1], [2], [3, 40], [4]],
    "Costs": [["Name", "Value"], ["Cycle time", 90], ["Station cost", 52.5], ["Final test cost", 76]],
}


def sheets(cells=None, **replaced):
    """The clean sheets of LINE, with whole sheets replaced (None removes one) and then cells such as "Tasks!C2"."""
    book = copy.deepcopy({name: rows for name, rows in (_SHEETS | replaced).items() if rows is not None})
    for place, value in (cells or {}).items():
        name, cell = place.split("!")
        row, column = openpyxl.utils.coordinate_to_tuple(cell)
        rows = book.setdefault(name, [])
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [None] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = value
    return book


def plain(*tasks, header=("Task", "Time", "Predecessors"), cycle_time=90):
    """A book of tasks alone."""
    return {"Tasks": [list(header), *map(list, tasks)], "Costs": [["Name", "Value"], ["Cycle time", cycle_time]]}


def _filled(rows):
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            shown = value if isinstance(value, Shown) else Shown(value, "General")
            if shown.value is not None:
                yield (row, column), shown


def grid(name, rows, merged=()):
    filled = dict(_filled(rows))
    cells = {at: float(cell.value) if type(cell.value) is int else cell.value for at, cell in filled.items()}
    return Grid(name, cells, lambda at: filled[at].number_format if at in filled else "General", merged=merged)


def grids(book):
    return {name: grid(name, rows) for name, rows in book.items()}


def read(book):
    return read_line(grids(book))


def line_of(book):
    """The line, which must read without a remark."""
    reading = read(book)
    assert not reading.problems, [str(problem) for problem in reading.problems]
    return reading.line


def remarks(book, *, warnings=False):
    """The text of each error, or of each warning."""
    return [str(problem) for problem in read(book).problems if problem.is_warning == warnings]


def saved(book, path, hidden=(), merged=()):
    """`merged` has ranges on the first sheet."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in book.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for position, shown in _filled(rows):
            sheet.cell(*position, shown.value).number_format = shown.number_format
    for cells in merged:
        workbook.worksheets[0].merge_cells(cells)
    workbook.save(path)
    return path
