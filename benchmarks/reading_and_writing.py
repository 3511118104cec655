"""Times reading and writing workbooks, and refusing those past the limits.

    python -m benchmarks.reading_and_writing CASES

CASES is the folder of cases, with large/band-100.xlsx and large/band-1000.xlsx. No solver runs: the plan that is
written is a quick first fit. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import openpyxl
import psutil

from lbq_xl.actions.reporting import reported_inputs
from lbq_xl.actions.results import publish_plan
from lbq_xl.books.archive import MOST_EXPANDED_MB
from lbq_xl.books.file import FileBook
from lbq_xl.books.xlsx.package import Package
from lbq_xl.line.model import Plan
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.line.results import Result
from lbq_xl.solvers.heuristics.starts import next_fit

LAST_ROW = 1_048_576
MOST_SLOWDOWN_PER_CELL = 1.5
MOST_SECONDS_FOR_FORMATS = 1.0
MOST_SECONDS_TO_REFUSE = 5.0
MOST_MB_TO_REFUSE = 1024


def fastest(work, repeats):
    """The least time of several runs, and what the last one gave."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def read(path):
    with FileBook(path) as book, reported_inputs(book) as inputs:
        return inputs


def filled_cells(path):
    with FileBook(path) as book:
        return sum(len(book.read(sheet).cells) for sheet in book.sheet_names())


def first_fit(line):
    return Result(line, Plan(next_fit(line)), 0.0, 0.0, found_by="a first fit", bounded_by="nothing")


def write(path, inputs, result, target):
    """All that follows a solve: the result sheets, the picture, the watch on the inputs, and saving."""
    with FileBook(path) as book:
        publish_plan(book, inputs, result)
        book.save(target)


def growth(paths, folder, repeats):
    print("| Tasks | Cells read | Reading, s | Cells written | Writing, s |\n| --- | --- | --- | --- | --- |")
    per_cell, out = [], folder / "out.xlsx"
    for path in paths:
        reading, inputs = fastest(partial(read, path), repeats)
        writing, _ = fastest(partial(write, path, inputs, first_fit(inputs.line), out), repeats)
        cells_read = filled_cells(path)
        cells = filled_cells(out) - cells_read
        print(f"| {len(inputs.line.tasks):,} | {cells_read:,} | {reading:.3f} | {cells:,} | {writing:.3f} |")
        per_cell.append((reading / cells_read, writing / cells))
    ratios = [large / small for small, large in zip(*per_cell, strict=True)]
    print(f"\nTime per cell, large over small: reading {ratios[0]:.2f}, writing {ratios[1]:.2f}")
    return max(ratios) <= MOST_SLOWDOWN_PER_CELL


def formatted_to_the_end(path, folder, repeats):
    """Every row of Tasks has an empty, formatted cell, as after formatting a selection down to the last row."""
    package = Package(path.read_bytes())
    part = package.sheets()["Tasks"]
    xml = package.text(part)
    rows = "".join(f'<row r="{r}"><c r="A{r}" s="0"/></row>' for r in range(xml.count("<row ") + 20, LAST_ROW + 1))
    package.put(part, xml.replace("</sheetData>", f"{rows}</sheetData>"))
    formatted = folder / "formatted.xlsx"
    formatted.write_bytes(package.zipped())
    (clean, expected), (slow, found) = (fastest(partial(read, file), repeats) for file in (path, formatted))
    print(f"Formatted down to row {LAST_ROW:,}: {slow:.3f} s, against {clean:.3f} s clean")
    return found.line == expected.line and slow - clean <= MOST_SECONDS_FOR_FORMATS


def plain_workbook(path, tasks, tests):
    book = openpyxl.Workbook(write_only=True)
    sheets = {
        "Tasks": [("Task", "Time"), *((f"A{i}", 1) for i in range(tasks))],
        "Tests": [("Test", "Time", "Test cost"), *((f"T{k}", 1, 1) for k in range(tests))],
        "Costs": [("Name", "Value"), ("Cycle time", 10), ("Station cost", 1)],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def expanding_workbook(path):
    with zipfile.ZipFile(plain_workbook(path, 1, 0), "a", zipfile.ZIP_DEFLATED) as archive, archive.open("x", "w") as x:
        for _ in range(MOST_EXPANDED_MB + 1):
            x.write(bytes(2**20))
    return path


def refusal(path):
    """Seconds, peak megabytes (sampled) and exit status of `lbq check`."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "lbq_xl", "check", path], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.005)
    return time.perf_counter() - start, peak / 2**20, process.returncode


def refusals(folder, most_rows):
    files = {
        f"{MOST_TASKS + 1:,} tasks": plain_workbook(folder / "tasks.xlsx", MOST_TASKS + 1, 0),
        f"{MOST_TESTS + 1:,} tests": plain_workbook(folder / "tests.xlsx", 1, MOST_TESTS + 1),
        f"{most_rows:,} tasks": plain_workbook(folder / "rows.xlsx", most_rows, 0),
        f"Expands to {MOST_EXPANDED_MB + 1} MB": expanding_workbook(folder / "expands.xlsx"),
    }
    print("\n| Refused | Seconds | Peak MB | Exit status |\n| --- | --- | --- | --- |")
    measured = {name: refusal(path) for name, path in files.items()}
    for name, (seconds, megabytes, status) in measured.items():
        print(f"| {name} | {seconds:.2f} | {megabytes:.0f} | {status} |")
    return all(
        s <= MOST_SECONDS_TO_REFUSE and mb <= MOST_MB_TO_REFUSE and code == 2 for s, mb, code in measured.values()
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--sizes", type=int, nargs=2, default=[100, 1000], help="the two band-N cases to compare")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--most-rows", type=int, default=LAST_ROW - 1, help="tasks in the largest file to refuse")
    options = parser.parse_args()
    paths = [options.cases / "large" / f"band-{size}.xlsx" for size in options.sizes]
    with tempfile.TemporaryDirectory() as name:
        met = {
            "growth": growth(paths, Path(name), options.repeats),
            "formatted sheet": formatted_to_the_end(paths[0], Path(name), options.repeats),
            "refusals": refusals(Path(name), options.most_rows),
        }
    missed = [target for target, is_met in met.items() if not is_met]
    print(f"\nMissed: {', '.join(missed)}" if missed else "\nEvery target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
