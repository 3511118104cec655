"""Plain line balancing on the public benchmarks of Scholl (1993) and of Otto, Otto and Scholl (2013).

    python -m benchmarks.line_balancing SALBP [scholl] [otto] [shortest-cycle] [--against PYTHON]

SALBP holds the folders scholl/ and otto/, and the three tables of published results that docs/performance.md
describes. The exit status is 1 if a target is missed.
"""

import csv
import re
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import Process, parser_for, run, table_head, table_row
from lbq_xl.sheets.importing.benchmarks import read_benchmark

SECONDS = 10


def rows(table):
    with table.open(encoding="utf-8") as file:
        return [{k: v if k == "file" else int(v) for k, v in row.items()} for row in csv.DictReader(file)]


def line_in(path, **settings):
    return replace(read_benchmark(path.read_text(encoding="latin-1")).line, **settings)


def fewest_stations(folder, table, upper):
    for row in rows(table):
        line = line_in(folder / row["file"], cycle_time=row["cycle_time"])
        yield f"{row['file']} at {row['cycle_time']}", line, row[upper]


def shortest_cycles(folder, table):
    for row in rows(table):
        if row["tasks"] <= 100:
            line = line_in(folder / row["file"], goal="shortest cycle", max_stations=row["stations"])
            yield f"{row['file']} on {row['stations']}", line, row["cycle_time_upper"]


def tally(options, cases):
    """Prints a row for each release. Returns the share of published values that we reach, and the usual targets."""
    cases = [case for case in cases if re.search(options.only, case[0])]
    if not cases:
        sys.exit(f"No line matches {options.only}.")
    titles = "At or below the published value", "Below it", "Proved", "At worst", "False bounds", "Slowest, s"
    table_head("Release", "Cases", *titles)
    ours = _row("This one", None, cases, options.time_limit or SECONDS)
    if options.against:
        _row("The other", options.against, cases, options.time_limit or SECONDS)
    return ours


def _row(release, python, cases, seconds):
    excesses, proved, false_bounds, slowest = [], 0, 0, 0.0
    with Process(python) as process:
        for name, line, published in cases:
            outcome = process.solve(line, seconds)
            value, bound = outcome.cost, outcome.bound
            if line.goal == "shortest cycle":
                value, bound = outcome.line.cycle_time, outcome.cycle_time_bound or 0
            excesses.append(value - published)
            proved += outcome.is_proved
            false_bounds += bound > published + 1e-6
            slowest = max(slowest, outcome.seconds)
            if value != published or not outcome.is_proved:
                print(f"  {name}: {value:g}, at least {bound:g}; published {published}", file=sys.stderr)
    reached, below = sum(excess <= 0 for excess in excesses), sum(excess < 0 for excess in excesses)
    table_row(release, len(cases), reached, below, proved, f"{max(excesses):+g}", false_bounds, f"{slowest:.1f}")
    return reached / len(cases), {"no false bound": not false_bounds, "the deadline": slowest <= seconds + 2}


def scholl(options):
    table = options.folder / "scholl-fewest-stations.csv"
    reached, met = tally(options, fewest_stations(options.folder / "scholl", table, "optimal_stations"))
    return met | {"every optimum": reached == 1}


def otto(options):
    table = options.folder / "otto-fewest-stations.csv"
    reached, met = tally(options, fewest_stations(options.folder / "otto", table, "stations_upper"))
    return met | {"90% at the best known": reached >= 0.9}


def shortest_cycle(options):
    table = options.folder / "scholl-shortest-cycle.csv"
    reached, met = tally(options, shortest_cycles(options.folder / "scholl", table))
    return met | {"80% at the best known": reached >= 0.8}


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path, metavar="SALBP")
    sys.exit(run(parser, {"scholl": scholl, "otto": otto, "shortest-cycle": shortest_cycle}))
