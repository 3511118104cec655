"""Takes over a line that needs no guessing: a benchmark, or a workbook that lacks only the template's buttons."""

import math
from collections.abc import Mapping
from dataclasses import replace

from lbq_xl.line.problems import counted, listed
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.benchmarks import Benchmark
from lbq_xl.sheets.importing.guess import OPTIONAL
from lbq_xl.sheets.importing.task_list import TaskList
from lbq_xl.sheets.layout import LINE_SHEETS, SCENARIOS, SEARCH_SETTINGS, SETTINGS
from lbq_xl.sheets.reading import read_line


def whole_line(grids: Mapping[str, Grid]) -> TaskList | None:
    """The line with its tests, costs and rules, or None if it has an error."""
    reading = read_line(grids)
    if reading.line is None:
        return None
    line, cells = reading.line, reading.survey
    taken = [
        ("Sheets", listed([grids[name].name for name in LINE_SHEETS if name in grids])),
        ("With", f"{counted(len(line.tests), 'test')} and {counted(len(line.rules), 'rule')}"),
    ]
    left_out = [SETTINGS[field].header for field in SEARCH_SETTINGS if field in cells.named]
    if left_out := left_out + [SCENARIOS.name] * (SCENARIOS.name in grids):
        taken.append(("Left out", listed(left_out)))
    rows = enumerate(cells.tasks.rows)
    blanks = {(index, field) for index, row in rows for field in OPTIONAL if field not in row or row[field].is_blank}
    return TaskList(line, taken=taken, warnings=reading.problems, blanks=blanks)


def benchmark_line(found: Benchmark) -> TaskList:
    taken = [("Cycle time", f"{found.cycle_time:g}, from the file")] if 0 < found.cycle_time < math.inf else []
    line = found.line if taken else replace(found.line, cycle_time=math.inf)
    return TaskList(line, taken).warned(*found.notes)
