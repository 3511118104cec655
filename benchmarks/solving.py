"""Times the solvers against their targets, with the printed model and CP-SAT run beside them.

    python benchmarks/solving.py CASES [paper-size] [command] [large]

CASES is the folder of cases, with paper-size/ and large/. The exit status is 1 if a target is missed.
"""

import argparse
import csv
import math
import multiprocessing
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import fmean, geometric_mean, median

import psutil

import lbq_xl

SOLVERS = {"auto": "Auto", "highs": "HiGHS", "paper": "Printed model", "cp-sat": "CP-SAT"}
SECONDS_TO_PROVE = 300
SECONDS_FOR_LARGE = 30


def solved(solver, line, seconds):
    """The result of a solver, or None if it finds no plan."""
    if solver == "cp-sat":
        import cp_sat

        return cp_sat.solve(line, seconds)
    try:
        result = lbq_xl.solve(line, solver=solver, time_limit=seconds)
    except lbq_xl.LbqError:
        return None
    return None if solver == "paper" and result.found_by != "HiGHS" else result  # our last resort is not its plan


def own_process():
    """OR-Tools carries a HiGHS of its own, which cannot be loaded beside highspy."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def cases(folder):
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return [(row, lbq_xl.read(folder / row["file"])) for row in csv.DictReader(file)]


def table_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table_head(*titles):
    print()
    table_row(*titles)
    table_row(*["---"] * len(titles))


def paper_size(folder):
    seconds, proved = {solver: [] for solver in SOLVERS}, dict.fromkeys(SOLVERS, 0)
    lines = cases(folder / "paper-size")
    with own_process() as ours, own_process() as theirs:
        for row, line in lines:
            for solver in SOLVERS:
                process = theirs if solver == "cp-sat" else ours
                result = process.submit(solved, solver, line, SECONDS_TO_PROVE).result()
                is_right = math.isclose(result.total_cost, float(row["optimal_cost"]), rel_tol=1e-6)
                proved[solver] += is_right and result.status == "optimal" and not result.broken_rules
                seconds[solver].append(result.seconds)
    mean = {solver: geometric_mean(times) for solver, times in seconds.items()}
    table_head("Solver", "Optimum proved", "Geometric mean, s", "Slowest, s", "Times faster than the printed model")
    for solver, name in SOLVERS.items():
        figures = f"{mean[solver]:.3f}", f"{max(seconds[solver]):.2f}", f"{mean['paper'] / mean[solver]:.1f}"
        table_row(name, f"{proved[solver]} of {len(lines)}", *figures)
    print(f"\nAuto is {mean['cp-sat'] / mean['auto']:.1f} times as fast as CP-SAT.")
    return {
        "all proved": proved["auto"] == proved["highs"] == len(lines),
        "Auto against the printed model": mean["paper"] >= 30 * mean["auto"],
        "Auto against CP-SAT": mean["cp-sat"] >= 2 * mean["auto"],
        "HiGHS against the printed model": mean["paper"] >= 4 * mean["highs"],
    }


def command(_, repeats=9):
    def timed(*arguments):
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder) / "example.xlsm"
        timed("-m", "lbq_xl", "new", book)
        pairs = [
            (timed("-m", "lbq_xl", "solve", book), timed("-c", "import pyomo.environ, highspy, openpyxl, pandas"))
            for _ in range(repeats)
        ]
    solving, importing = map(median, zip(*pairs, strict=True))
    print(f"\n`lbq solve` takes {solving:.2f} s and the imports {importing:.2f} s: {solving / importing:.2f} times.")
    return {"the whole command": solving <= 2 * importing}


@contextmanager
def memory_samples():
    """Collects the megabytes that all the processes below this one hold together, ten times a second."""
    samples, is_done = [0.0], threading.Event()

    def sample():
        while not is_done.wait(0.1):
            with suppress(psutil.NoSuchProcess):
                samples.append(sum(p.memory_info().rss for p in psutil.Process().children(recursive=True)) / 2**20)

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        is_done.set()


def large(folder):
    def run(solver, line):
        with own_process() as process:
            return process.submit(solved, solver, line, SECONDS_FOR_LARGE).result()

    peers = ("cp-sat", "paper")
    table_head("Line", "Tasks", "Cost", "Over best known", "Gap", "Seconds", "Peak MB", *map(SOLVERS.get, peers))
    met, gaps = {}, []
    for row, line in cases(folder / "large"):
        with memory_samples() as megabytes:
            result = run("auto", line)
        name, cost = Path(row["file"]).stem, result.total_cost
        over = cost / float(row["best_known_cost"]) - 1
        behind = [theirs and theirs.total_cost / cost - 1 for theirs in (run(peer, line) for peer in peers)]
        figures = f"{cost:,.2f}", f"{over:+.2%}", f"{result.gap:.2%}", f"{result.seconds:.1f}", f"{max(megabytes):.0f}"
        table_row(name, f"{len(line.tasks):,}", *figures, *("no plan" if b is None else f"{b:+.2%}" for b in behind))
        gaps.append(result.gap)
        met |= {
            f"{name} against the best known": over <= 0.001,
            f"{name} against the peers": all(share is None or share >= -1e-6 for share in behind),
            f"{name}'s gap": len(line.tasks) < 1000 or result.gap <= 0.035,
            f"{name}'s memory": max(megabytes) < 2048,
            f"{name}'s deadline": result.seconds <= 1.1 * SECONDS_FOR_LARGE,
        }
    print(f"\nThe mean gap is {fmean(gaps):.2%}.")
    return met | {"the mean gap": fmean(gaps) <= 0.015}


def main(description, parts):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    met = [parts[part](options.folder) for part in options.parts or parts]
    missed = [target for targets in met for target, is_met in targets.items() if not is_met]
    print(f"\nMissed: {', '.join(missed)}." if missed else "\nEvery target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(__doc__, {"paper-size": paper_size, "command": command, "large": large}))
