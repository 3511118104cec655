"""Plain line balancing on the public benchmarks of Scholl (1993) and of Otto, Otto and Scholl (2013).

    python benchmarks/line_balancing.py SALBP [scholl] [otto] [shortest-cycle]

SALBP holds the folders scholl/ and otto/, and the three tables of published results that docs/performance.md
describes. The exit status is 1 if a target is missed.
"""

import csv
import sys
from dataclasses import replace

from solving import main

import lbq_xl
from lbq_xl.sheets.importing.benchmarks import read_benchmark

SECONDS = 10


def rows(table):
    with table.open(encoding="utf-8") as file:
        return [{k: v if k == "file" else int(v) for k, v in row.items()} for row in csv.DictReader(file)]


def solved(path, **settings):
    line = read_benchmark(path.read_text(encoding="latin-1")).line
    return lbq_xl.solve(replace(line, **settings), time_limit=SECONDS)


def tally(name, outcomes):
    """Prints a summary of (case, result, value, bound, published upper bound), and returns each value's excess."""
    excesses, proved, false_bounds, slowest = [], 0, 0, 0.0
    for case, result, value, bound, upper in outcomes:
        excesses.append(value - upper)
        proved += result.status == "optimal"
        false_bounds += bound > upper + 1e-6
        slowest = max(slowest, result.seconds)
        if value != upper or result.status != "optimal":
            print(f"  {case}: {value:g}, at least {bound:g}; published {upper}", file=sys.stderr)
    print(
        f"\n{name}: {sum(excess <= 0 for excess in excesses)} of {len(excesses)} at or below the published value, "
        f"{sum(excess < 0 for excess in excesses)} below it, {proved} proved, at worst {max(excesses):g} above, "
        f"{false_bounds} false bounds, slowest {slowest:.1f} s.",
        flush=True,
    )
    return excesses, {f"{name}: no false bound": not false_bounds, f"{name}: deadline": slowest <= SECONDS + 2}


def fewest_stations(folder, table, upper):
    for row in rows(table):
        result = solved(folder / row["file"], cycle_time=row["cycle_time"])
        yield f"{row['file']} at {row['cycle_time']}", result, result.plan.stations, result.lower_bound, row[upper]


def shortest_cycles(folder, table):
    for row in rows(table):
        if row["tasks"] <= 100:
            result = solved(folder / row["file"], goal="shortest cycle", max_stations=row["stations"])
            case = f"{row['file']} on {row['stations']}"
            yield case, result, result.line.cycle_time, result.cycle_time_bound, row["cycle_time_upper"]


def share_reached(excesses):
    return sum(excess <= 0 for excess in excesses) / len(excesses)


def scholl(folder):
    outcomes = fewest_stations(folder / "scholl", folder / "scholl-fewest-stations.csv", "optimal_stations")
    excesses, met = tally("Scholl", outcomes)
    return met | {"Scholl: optima": excesses.count(0) >= 250, "Scholl: at most one above": max(excesses) <= 1}


def otto(folder):
    outcomes = fewest_stations(folder / "otto", folder / "otto-fewest-stations.csv", "stations_upper")
    excesses, met = tally("Otto", outcomes)
    return met | {"Otto: best known": share_reached(excesses) >= 0.9}


def shortest_cycle(folder):
    excesses, met = tally("Shortest cycle", shortest_cycles(folder / "scholl", folder / "scholl-shortest-cycle.csv"))
    return met | {"Shortest cycle: best known": share_reached(excesses) >= 0.8}


if __name__ == "__main__":
    sys.exit(main(__doc__, {"scholl": scholl, "otto": otto, "shortest-cycle": shortest_cycle}))
