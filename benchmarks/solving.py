"""Solves families of lines, and checks the results against their targets.

    python -m benchmarks.solving [PART ...] [--cases FOLDER] [--peers] [--against PYTHON]

Without --cases, the lines of medium, large, rebalancing and real-lines are generated. The exit status is 1 if a target
is missed.
"""

import csv
import math
import re
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from statistics import fmean, geometric_mean

import lbq_xl
from benchmarks.generators import FAMILIES, disturbed, generated, lengthened
from benchmarks.harness import Process, parser_for, run, solved, table_head, table_row

TEST_CASES = Path(__file__).parents[1] / "tests" / "cases"
SECONDS, SECONDS_TO_PROVE = 30, 300
SAME = 1 + 1e-6
NAMES = {"auto": "Auto", "highs": "HiGHS", "paper": "Printed model", "cp-sat": "CP-SAT", "other": "Other release"}
COLUMNS = ("Line", "Tasks", "Cost", "Over best known", "Gap", "Seconds")


def workbooks(folder, only):
    """The name, line and best known cost of each workbook that the folder's expected.csv lists."""
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if re.search(only, Path(row["file"]).stem)]
    for row in rows:
        known = row.get("optimal_cost") or row["best_known_cost"]
        yield Path(row["file"]).stem, lbq_xl.read(folder / row["file"]), float(known)


def cases(options, family):
    if options.cases:
        return workbooks(options.cases / family, options.only)
    return ((name, generated(name, options.seed), None) for name in FAMILIES[family] if re.search(options.only, name))


def cells(name, outcome, known):
    over = f"{outcome.cost / known - 1:+.2%}" if known and outcome.plan else ""
    cost = f"{outcome.cost:,.2f}" if outcome.plan else "no plan"
    return name, f"{len(outcome.line.tasks):,}", cost, over, _gap(outcome), f"{outcome.seconds:.2f}"


def _gap(outcome):
    return "proved" if outcome.is_proved else f"{outcome.gap:.2%}"


def rivals(options):
    return ["cp-sat"] * options.peers + ["other"] * bool(options.against)


def rival_outcomes(options, line, seconds, who):
    """Each in a new process, as Auto was."""
    return [solved(line, seconds, python=options.against) if w == "other" else solved(line, seconds, w) for w in who]


def rival_titles(who):
    return [f"{NAMES[each]}: cost, gap, s" for each in who]


def beside(theirs, ours):
    if not theirs.plan:
        return f"no plan, {'proved, ' * theirs.is_proved}{theirs.seconds:.2f}"
    cost = f"{theirs.cost / ours.cost - 1:+.2%}" if ours.plan else f"{theirs.cost:,.2f}"
    return f"{cost}, {_gap(theirs)}, {theirs.seconds:.2f}"


def usual_targets(name, outcome, known, others, seconds):
    least = min([known or math.inf, *(each.cost for each in others)])
    return {
        f"{name} is no dearer than the best known or a rival": outcome.cost <= least * SAME,
        f"{name}'s bound is below every plan": outcome.bound <= min(least, outcome.cost) * SAME,
        f"{name}'s deadline": outcome.seconds <= 1.1 * seconds + 0.5,
        f"{name}'s memory": outcome.megabytes < 2048,
    }


def proving(options, lines, solvers):
    """Prints how each solver does on lines with known optima. Returns whether all were proved, and the seconds."""
    seconds, proved = {solver: [] for solver in solvers}, dict.fromkeys(solvers, 0)
    with ExitStack() as stack:
        processes = {s: stack.enter_context(Process(options.against if s == "other" else None)) for s in solvers}
        for _, line, optimum in lines:
            for solver, process in processes.items():
                limit = options.time_limit or SECONDS_TO_PROVE
                outcome = process.solve(line, limit, "auto" if solver == "other" else solver)
                proved[solver] += outcome.is_proved and math.isclose(outcome.cost, optimum, rel_tol=1e-6)
                seconds[solver].append(outcome.seconds)
    table_head("Solver", "Optimum proved", "Geometric mean, s", "Slowest, s", "Times as slow as Auto")
    for solver, times in seconds.items():
        mean = geometric_mean(times)
        figures = f"{mean:.3f}", f"{max(times):.2f}", f"{mean / geometric_mean(seconds['auto']):.1f}"
        table_row(NAMES[solver], f"{proved[solver]} of {len(times)}", *figures)
    return {f"{NAMES[s]} proves every optimum": proved[s] == len(seconds[s]) for s in solvers}, seconds


def tiny(options):
    """Checks each model against the optima of exhaustive search."""
    return proving(options, workbooks(TEST_CASES / "real-lines", options.only), ["auto", "highs", "cp-sat"])[0]


def paper_size(options):
    solvers = ["auto", *["highs", "paper"] * options.all_models, *rivals(options)]
    met, seconds = proving(options, workbooks(TEST_CASES / "paper-size", options.only), solvers)
    mean = {solver: geometric_mean(times) for solver, times in seconds.items()}
    for fast, slow, times in (
        ("auto", "paper", 100),
        ("auto", "cp-sat", 5),
        ("highs", "paper", 4),
        ("auto", "other", 1),
    ):
        if slow in mean:
            met[f"{NAMES[slow]} over {NAMES[fast]} is at least {times}"] = mean[slow] >= times * mean[fast]
    return met | {"the slowest takes under 1.5 s": max(seconds["auto"]) < 1.5}


def medium(options):
    seconds, who, met, proved = options.time_limit or SECONDS, rivals(options), {}, []
    table_head(*COLUMNS, *rival_titles(who))
    for name, line, known in cases(options, "medium"):
        ours, others = solved(line, seconds), rival_outcomes(options, line, seconds, who)
        table_row(*cells(name, ours, known), *(beside(theirs, ours) for theirs in others))
        met |= usual_targets(name, ours, known, others, seconds)
        proved.append(ours.is_proved)
    print(f"\n{sum(proved)} of {len(proved)} are proved.")
    return met | {"10 in 12 are proved": 12 * sum(proved) >= 10 * len(proved)}


def large(options):
    seconds, who, met, gaps = options.time_limit or SECONDS, rivals(options), {}, []
    table_head(*COLUMNS, "Peak MB", f"Dearer after {seconds / 10:g} s", *rival_titles(who))
    for name, line, known in cases(options, "large"):
        ours, hasty = solved(line, seconds), solved(line, seconds / 10)
        others = rival_outcomes(options, line, seconds, who)
        figures = f"{ours.megabytes:.0f}", f"{hasty.cost / ours.cost - 1:+.2%}"
        table_row(*cells(name, ours, known), *figures, *(beside(theirs, ours) for theirs in others))
        met |= usual_targets(name, ours, known, others, seconds)
        met[f"{name}'s gap is at most 1%"] = ours.gap <= 0.01
        met[f"{name} is within 1% in a tenth of the time"] = hasty.cost <= 1.01 * ours.cost
        gaps.append(ours.gap)
    print(f"\nThe mean gap is {fmean(gaps):.2%}.")
    return met | {"the mean gap is at most 0.5%": fmean(gaps) <= 0.005}


def rebalancing(options):
    """Today's line is made from a plan for band-300 that is found first, in a third of the time."""
    seconds, who = options.time_limit or SECONDS, ["other"] * bool(options.against)
    line = (
        lbq_xl.read(options.cases / "large" / "band-300.xlsx") if options.cases else generated("band-300", options.seed)
    )
    good = solved(line, seconds / 3)
    slower = lengthened(line, good.plan, 0.04, options.seed)
    trials = {
        "25 tasks one station off, Max moves 25": (
            replace(disturbed(line, good.plan, 25, options.seed), max_moves=25),
            good.cost,
            ("within 0.2% of the plan that it came from", lambda ours: ours.cost <= 1.002 * good.cost),
        ),
        "4% of tasks longer, Max moves 25": (
            replace(slower, max_moves=25),
            None,
            ("a plan, or a proof that there is none", lambda ours: ours.plan or ours.is_proved),
        ),
        "4% of tasks longer, Move cost 20": (
            replace(slower, move_cost=20),
            None,
            ("a gap of at most 3%", lambda ours: ours.gap <= 0.03),
        ),
    }
    table_head(*COLUMNS, *rival_titles(who))
    met = {}
    for name, (changed, known, (target, is_met)) in trials.items():
        if re.search(options.only, name):
            ours, others = solved(changed, seconds), rival_outcomes(options, changed, seconds, who)
            table_row(*cells(name, ours, known), *(beside(theirs, ours) for theirs in others))
            met |= usual_targets(name, ours, None, others, seconds) | {f"{name}: {target}": is_met(ours)}
    return met


def real_lines(options):
    """The peer is left out above 100 tasks, where it seldom gets past its greedy plan."""
    seconds, met, ratios = options.time_limit or SECONDS, {}, []
    table_head(*COLUMNS, "First plan, s", "Peak MB", *rival_titles(["cp-sat"] * options.peers))
    for name, line, known in cases(options, "real-lines/sized"):
        size, ours = int(name.rpartition("-")[2]), solved(line, seconds)
        others = rival_outcomes(options, line, seconds, ["cp-sat"] * (options.peers and size <= 100))
        first = ours.first_plan_seconds or math.inf
        peer = [beside(theirs, ours) for theirs in others] or [""] * options.peers
        table_row(*cells(name, ours, known), f"{first:.2f}", f"{ours.megabytes:.0f}", *peer)
        met |= usual_targets(name, ours, known, others, seconds) | {f"{name}'s first plan takes under 3 s": first <= 3}
        if size < 50 and not name.startswith("everything"):
            met[f"{name} is proved"] = ours.is_proved
        else:
            most = 0.02 if size <= 50 else 0.05
            met[f"{name}'s gap is at most {most:.0%}"] = ours.gap <= most
        ratios += [theirs.seconds / ours.seconds for theirs in others if size < 50]
    if ratios:
        print(f"\nAt 18 tasks, Auto is {geometric_mean(ratios):.1f} times as fast as CP-SAT, by geometric mean.")
        met["at 18 tasks, Auto is twice as fast as CP-SAT"] = geometric_mean(ratios) >= 2
    return met


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--cases", type=Path, help="a folder with medium/, large/ and real-lines/sized/")
    parser.add_argument("--seed", type=int, default=1, help="of the generated lines")
    parser.add_argument("--peers", action="store_true", help="also solve each line with CP-SAT")
    parser.add_argument(
        "--all-models", action="store_true", help="at the paper's size, also HiGHS and the printed model"
    )
    parts = (tiny, paper_size, medium, large, rebalancing, real_lines)
    sys.exit(run(parser, {part.__name__.replace("_", "-"): part for part in parts}))
