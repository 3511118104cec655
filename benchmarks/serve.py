"""Solves the lines that come on standard input, and answers on standard output. Both are pickles of plain data.

Any release's Python can run this file, as it needs only the public API.
"""

import os
import pickle
import sys
import time
from pathlib import Path

import lbq_xl


def line_from(fields):
    parts = {"tasks": lbq_xl.Task, "tests": lbq_xl.Inspection, "rules": lbq_xl.Rule}
    return lbq_xl.Line(
        **fields | {name: [make(**each) for each in fields.get(name, ())] for name, make in parts.items()}
    )


def answer(solver, line, seconds):
    """The fields of an Outcome."""
    began, plan_times = time.perf_counter(), []
    if solver == "cp-sat":
        sys.path.append(str(Path(__file__).parents[1]))
        from benchmarks import cp_sat

        began = time.perf_counter()
        plan, bound = cp_sat.solve(line, seconds)
        return {"plan": vars(plan), "bound": bound, "seconds": time.perf_counter() - began}

    def note(progress):
        if progress.cost is not None:
            plan_times.append(time.perf_counter() - began)

    try:
        result = lbq_xl.solve(line, solver=solver, time_limit=seconds, on_progress=note)
    except (lbq_xl.NoPlanError, lbq_xl.NoPlanInTimeError) as error:
        bound = 0.0 if isinstance(error, lbq_xl.NoPlanInTimeError) else float("inf")
        return {"bound": bound, "seconds": time.perf_counter() - began}
    if solver == "paper" and result.found_by != "HiGHS":  # our last resort is not the printed model's plan
        return {"seconds": result.seconds}
    return {
        "plan": vars(result.plan),
        "bound": result.lower_bound,
        "seconds": result.seconds,
        "first_plan_seconds": min([*plan_times, result.seconds]),
        "cycle_time": result.line.cycle_time,
        "cycle_time_bound": result.cycle_time_bound,
        "warnings": [problem.message for problem in getattr(result, "problems", ())],
    }


def main():
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get among the answers
    while sys.stdin.buffer.peek(1):
        solver, fields, seconds = pickle.load(sys.stdin.buffer)
        pickle.dump(answer(solver, line_from(fields), seconds), answers)
        answers.flush()


if __name__ == "__main__":
    main()
