"""The paper's experiment (its sections 5.2 and 6): what LBQ and CONF-KL save on CONF-P.

Prints its tables as Markdown and draws three plots. docs/experiment.md says which data are reconstructed.
"""

import argparse
import multiprocessing
import random
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path
from statistics import fmean

from rich.console import Console
from rich.progress import track

from lbq_xl import Inspection, Line, Task, solvers
from lbq_xl.sheets import theme

TASKS = range(1, 19)
CYCLE_TIME, STATION_COST, FINAL_TEST_COST = 190, 523, 761

# The paper's table 4: each test's time, and the tasks that it checks.
TESTS = (
    (72, (2, 3, 5)),
    (56, (7, 9, 11)),
    (47, (2, 3)),
    (34, (8, 16)),
    (71, (13, 14, 15, 17)),
    (79, (2, 3, 4, 5)),
    (38, (4, 6)),
    (65, (10, 11, 12, 15)),
    (66, (6, 12, 13)),
    (53, (6, 7, 8)),
    (30, (15, 17)),
    (49, (10, 11)),
    (65, (5, 7, 9)),
    (45, (15, 16, 17)),
)

# The paper's table 3. A graph's figure is how many tasks back a predecessor may lie, so C is serial.
GRAPH, STATION, POSITION = "Graph type", "Station cost", "Position cost"
LEVELS = {
    GRAPH: {"A": 4, "B": 8, "C": 1},
    STATION: {"low": 0.3, "medium": 1, "high": 4},
    POSITION: {"low": 0.1, "medium": 1, "high": 4},
}
METHODS = ("LBQ", "CONF-KL")

# The mean savings that the text of the paper's section 6 gives.
PAPER = {
    ("All runs", "LBQ"): "8.7%",
    ("All runs", "CONF-KL"): "1.3%",
    (f"{STATION} low", "LBQ"): "5.1%",
    (f"{STATION} medium", "LBQ"): "9.4%",
    (f"{STATION} high", "LBQ"): "11.4%",
}


@dataclass(frozen=True)
class Run:
    levels: dict[str, str]
    costs: dict[str, float]
    is_proved: bool

    def saving(self, method: str) -> float:
        """One term of the mean in equation (22)."""
        return 1 - self.costs[method] / self.costs["CONF-P"]


def draw_line(levels: dict[str, str], replication: int, seed: int) -> Line:
    """As in the paper, all runs share one set of data, and a replication only deals the task times anew."""
    data, arcs = random.Random(f"data {seed}"), random.Random(f"graph {levels[GRAPH]} {seed}")
    times = [19, 159, *(data.randint(19, 159) for _ in TASKS[2:])]
    random.Random(f"times {replication} {seed}").shuffle(times)
    tasks = []
    for number, time in zip(TASKS, times, strict=True):
        within_reach = range(max(1, number - LEVELS[GRAPH][levels[GRAPH]]), number)
        predecessors = arcs.sample(within_reach, min(len(within_reach), arcs.randint(1, 2)))
        tasks.append(
            Task(
                number,
                time,
                sorted(predecessors),
                defect_rate=round(data.uniform(0.021, 0.132), 3),
                final_repair_cost=data.randint(138, 205),
                external_failure_cost=data.randint(511, 691),
            )
        )
    factor = LEVELS[POSITION][levels[POSITION]]
    tests = [draw_test(f"T{number}", *test, factor, data) for number, test in enumerate(TESTS, 1)]
    return Line(tasks, CYCLE_TIME, tests, STATION_COST * LEVELS[STATION][levels[STATION]], FINAL_TEST_COST)


def draw_test(name: str, time: int, checks: Sequence[int], position_factor: float, data: random.Random) -> Inspection:
    later = TASKS[max(checks) :]  # none of them precedes a checked task, so every test can run
    hidden_by = data.sample(later, min(len(later), data.randint(1, 2))) if data.random() < 0.3 else []
    dearer = {task: data.uniform(20, 60) * position_factor for task in TASKS[min(checks) :] if data.random() < 0.5}
    return Inspection(
        name,
        time,
        checks,
        hidden_by=hidden_by,
        position_costs=dearer,
        test_cost=data.randint(5, 25),
        repair_cost=data.randint(126, 181),
    )


def run(levels: dict[str, str], replication: int, seed: int) -> Run:
    comparison = solvers.compare(draw_line(levels, replication, seed), time_limit=120, cores=1)
    plans = {"LBQ": comparison.lbq, "CONF-P": comparison.conf_p, "CONF-KL": comparison.conf_kl}
    costs = {method: plan.total_cost for method, plan in plans.items()}
    return Run(levels, costs, all(plan.status == "optimal" for plan in plans.values()))


def run_all(replications: int, seed: int) -> list[Run]:
    """In a fixed order, so that the runs of two levels of a factor pair up."""
    design = [dict(zip(LEVELS, levels, strict=True)) for levels in product(*LEVELS.values())]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        jobs = [pool.submit(run, levels, number, seed) for levels in design for number in range(replications)]
        return [job.result() for job in track(jobs, "Solving", console=Console(stderr=True), transient=True)]


def at_level(runs: Sequence[Run], factor: str, level: str) -> list[Run]:
    return [each for each in runs if each.levels[factor] == level]


def savings(runs: Sequence[Run], method: str) -> list[float]:
    return [each.saving(method) for each in runs]


def p_values(first: Sequence[float], second: Sequence[float]) -> str:
    """Two-sided, for paired samples: Student's t test, then Wilcoxon's signed ranks."""
    from scipy import stats

    differences = [round(a - b, 9) for a, b in zip(first, second, strict=True)]
    if not any(differences):
        return "no difference"
    found = (stats.ttest_1samp(differences, 0).pvalue, stats.wilcoxon(differences).pvalue)
    return " / ".join("<0.001" if p < 0.001 else f"{p:.3f}" for p in found)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def print_savings(runs: Sequence[Run]) -> None:
    groups = {"All runs": runs}
    groups |= {f"{factor} {level}": at_level(runs, factor, level) for factor in LEVELS for level in LEVELS[factor]}
    rows = []
    for name, group in groups.items():
        rows.append([name])
        for method in METHODS:
            costs = ([each.costs[one] for each in group] for one in ("CONF-P", method))
            rows[-1] += [f"{fmean(savings(group, method)):.1%}", PAPER.get((name, method), ""), p_values(*costs)]
    titles = (title for method in METHODS for title in (f"{method} saves", "In the paper", "p (t / Wilcoxon)"))
    print_table(["Runs", *titles], rows)


def print_differences(runs: Sequence[Run]) -> None:
    rows = []
    for factor, levels in LEVELS.items():
        for pair in combinations(levels, 2):
            rows.append([f"{factor} {pair[0]} to {pair[1]}"])
            for method in METHODS:
                first, second = (savings(at_level(runs, factor, level), method) for level in pair)
                rows[-1] += [f"{100 * (fmean(second) - fmean(first)):+.1f}", p_values(first, second)]
    titles = (title for method in METHODS for title in (f"Change in {method}'s saving, points", "p (t / Wilcoxon)"))
    print_table(["Levels", *titles], rows)


def print_overview(runs: Sequence[Run]) -> None:
    print(f"{len(runs)} runs, {sum(each.is_proved for each in runs)} of them with all three costs proved.\n")
    rows = []
    for method in (*METHODS, "CONF-P"):
        saved = savings(runs, method)
        mean_cost, cheaper = fmean(each.costs[method] for each in runs), sum(share > 1e-9 for share in saved)
        rows.append([method, f"{mean_cost:,.0f}", f"{min(saved):.1%}", f"{max(saved):.1%}", str(cheaper)])
    print_table(["Method", "Mean cost", "Least saving", "Greatest saving", "Runs cheaper than CONF-P"], rows)


def plot(runs: Sequence[Run], factor: str, folder: Path) -> None:
    """Like the paper's figures 7 to 9."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(4.2, 3.2), dpi=130, layout="constrained")
    axes, levels = figure.subplots(), list(LEVELS[factor])
    for shift, method, colour in zip((-0.2, 0.2), METHODS, (theme.TASK_BLUE, theme.TEST_AMBER), strict=True):
        means = [fmean(savings(at_level(runs, factor, level), method)) for level in levels]
        bars = axes.bar([place + shift for place in range(len(levels))], means, 0.38, label=method, color=f"#{colour}")
        axes.bar_label(bars, [f"{mean:.1%}" for mean in means], padding=2, fontsize=9)
    axes.set_xticks(range(len(levels)), levels)
    axes.set(xlabel=factor, ylabel="Mean saving on CONF-P")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(y=0.1)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(folder / f"experiment-{factor.lower().replace(' ', '-')}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=9)
    parser.add_argument("--seed", type=int, default=1, help="another seed draws other data and other graphs A and B")
    parser.add_argument("--images", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    options = parser.parse_args()

    runs = run_all(options.replications, options.seed)
    print_overview(runs)
    print_savings(runs)
    print_differences(runs)
    options.images.mkdir(parents=True, exist_ok=True)
    for factor in LEVELS:
        plot(runs, factor, options.images)


if __name__ == "__main__":
    main()
