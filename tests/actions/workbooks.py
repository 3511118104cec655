"""Small workbooks for the tests of actions and commands, with their answers worked out here."""

import random

import openpyxl

# At cycle time 10, the chain a (6), b (4), c (7) fills two stations but for 3 units at the second.
#
#   test  time  checks  its cost with repairs  the escapes that it stops  its share of a station at 20
#   T     4     a       2 + 0.1 * 10 = 3       0.1 * 150 = 15             8
#   U     4     b       2 + 0.1 * 10 = 3       0.1 * 80 = 8               8
#   V     3     c       1 + 0.05 * 20 = 2      0.05 * 100 = 5             6
#
# Only V fits two stations: 40 + 15 + 8 + 2 = 65, the optimum. All three pay for themselves, so CONF-P takes
# them and a third station: 60 + 3 + 3 + 2 = 68. CONF-KL takes only T, and a third station: 60 + 3 + 8 + 5 = 76.
SMALL_LINE = {
    "Tasks": [
        ["Task", "Time", "Predecessors", "Defect rate", "External failure cost"],
        ["a", 6, None, 0.1, 150],
        ["b", 4, "a", 0.1, 80],
        ["c", 7, "b", 0.05, 100],
    ],
    "Tests": [["Test", "Time", "Test cost", "Repair cost"], ["T", 4, 2, 10], ["U", 4, 2, 10], ["V", 3, 1, 20]],
    "OT": [["Task \\ Test", "T", "U", "V"], ["a", 1], ["b", None, 1], ["c", None, None, 1]],
    "Costs": [["Name", "Value"], ["Cycle time", 10], ["Station cost", 20]],
}

SCENARIOS = [
    ["Scenario", "Station cost", "Max stations", "Defect rate factor"],
    ["As it is"],
    ["Dear stations", 100],  # the same plan: 200 + 25
    ["One station", None, 1],  # 17 units of work do not fit
    ["Cheap stations", 5],  # all tests: 15 + 8, against 10 + 25
    ["Mistyped", "lots"],
    ["Twice the defects", None, None, 2],  # all tests: 60 + 4 + 4 + 3, against 40 + 30 + 16 + 3
]
SCENARIO_COSTS = {"As it is": 65, "Dear stations": 225, "Cheap stations": 23, "Twice the defects": 71}


def write(path, sheets=SMALL_LINE, **other_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets | other_sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def tasks_at(*stations):
    """The small line's Tasks sheet, with these current stations."""
    header, *rows = SMALL_LINE["Tasks"]
    return [[*header, "Current station"], *([*row, station] for row, station in zip(rows, stations, strict=True))]


def hard_line(count=120):
    """A line that gets a plan at once and no proof in minutes."""
    draw = random.Random(count)
    tasks = [
        [f"a{i}", draw.randint(19, 159), f"a{draw.randrange(max(0, i - 12), i)}" if i else None, 0.05, 600]
        for i in range(count)
    ]
    tests = [[f"T{k}", draw.randint(30, 79), draw.randint(5, 25), draw.randint(20, 60)] for k in range(count - 9)]
    checks = [set(draw.sample(range(k, k + 10), 4)) for k in range(len(tests))]
    marks = [[f"a{i}", *(1 if i in checked else None for checked in checks)] for i in range(count)]
    return {
        "Tasks": [SMALL_LINE["Tasks"][0], *tasks],
        "Tests": [SMALL_LINE["Tests"][0], *tests],
        "OT": [["Task \\ Test", *(test[0] for test in tests)], *marks],
        "Costs": [["Name", "Value"], ["Cycle time", 190], ["Station cost", 150]],
    }


def rows_of(path, sheet):
    """A sheet's values as they are saved, without the blank cells."""
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return [[value for value in row if value not in (None, "")] for row in rows]


def text_of(path, sheet):
    return "\n".join(" ".join(map(str, row)) for row in rows_of(path, sheet))
