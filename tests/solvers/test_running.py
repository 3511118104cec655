"""The deadline, stopping, progress, and worker processes that hang, die or lose their parent."""

import importlib
import json
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
import pytest

import lbq_xl
from lbq_xl import solvers
from lbq_xl.cli.ending import run
from lbq_xl.processes import Workers
from lbq_xl.solvers.heuristics.starts import rough_plan
from lbq_xl.solvers.runtime.run import Portfolio, Run
from tests.actions.workbooks import hard_line, text_of, write
from tests.solvers import exhaustive
from tests.solvers.faulty_methods import cheat, die, fail, hang, sign

ROOT = Path(__file__).parents[2]
AN_HOUR = 3600


@pytest.fixture(scope="module")
def line():
    """It gets a plan at once, and no proof in any time that a test could wait."""
    return lbq_xl.read(ROOT / "tests" / "cases" / "large" / "band-100.xlsx")


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def eventually(condition):
    for _ in range(1200):
        if outcome := condition():
            return outcome
        time.sleep(0.05)
    pytest.fail("waited a minute in vain")


def assert_valid_but_unproved(result):
    assert exhaustive.is_valid(result.line, result.plan)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.total_cost


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("time_limit", [0.001, 1.5])
def test_the_time_limit_gives_the_best_plan_so_far(line, solver, time_limit):
    result = lbq_xl.solve(line, solver=solver, time_limit=time_limit)
    assert_valid_but_unproved(result)
    assert not result.stopped


def use(monkeypatch, portfolio):
    monkeypatch.setattr("lbq_xl.solvers.goals.cheapest.portfolio_for", lambda *_: portfolio)


@pytest.mark.parametrize(
    ("portfolio", "cause"),
    [
        (Portfolio(workers=[hang]), None),
        (Portfolio(workers=[cheat]), None),
        (Portfolio(workers=[die]), "its process ended with exit code 9"),
        (Portfolio(workers=[fail]), "MemoryError: out of memory"),
        (Portfolio(first=fail), "MemoryError: out of memory"),
    ],
)
def test_a_faulty_solver_costs_neither_the_answer_nor_its_truth(line, monkeypatch, portfolio, cause):
    use(monkeypatch, replace(portfolio, meanwhile=rough_plan))
    result = lbq_xl.solve(line, time_limit=AN_HOUR if cause else 1)
    assert_valid_but_unproved(result)
    assert [cause in problem.message for problem in result.problems] == ([True] if cause else [])


def test_a_crash_is_told_in_the_workbook_on_the_terminal_and_in_the_json(tmp_path, monkeypatch, capsys):
    use(monkeypatch, Portfolio(workers=[fail], meanwhile=rough_plan))
    path = write(tmp_path / "line.xlsx", hard_line())
    assert run(["solve", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert any(each["warning"] and "out of memory" in each["message"] for each in json.loads(out)["problems"])
    assert err.count("out of memory") == 2  # as a warning, and in the sentence of the status line
    assert "out of memory" in text_of(path, "Checks")


def test_a_levelled_plan_below_the_bound_refutes_it(monkeypatch):
    def overclaim(state):
        state.offer(lbq_xl.Plan({"a": 1, "b": 2}), "guessing")
        state.prove(False, 2, "guessing")
        yield

    use(monkeypatch, Portfolio(first=overclaim))
    monkeypatch.setattr("lbq_xl.solvers.goals.cheapest.levelled", lambda *_: lbq_xl.Plan({"a": 1, "b": 1}))
    result = lbq_xl.solve(lbq_xl.Line([lbq_xl.Task("a", 1), lbq_xl.Task("b", 1)], cycle_time=2))
    assert (result.total_cost, result.bounded_by) == (1, "counting")
    assert "a bound from guessing" in result.problems[0].message


def test_a_feature_that_no_method_covers_is_not_supported(line, monkeypatch):
    monkeypatch.setitem(vars(line), "features", line.features | {"skills"})
    with pytest.raises(lbq_xl.LbqError, match=r"not supported.*skills"):
        lbq_xl.solve(line)


def test_a_worker_imports_from_the_current_folder_as_its_parent_does(tmp_path, monkeypatch):
    (tmp_path / "in_this_folder.py").write_text("def work(send, _):\n    send('here')\n", encoding="ascii")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    importlib.invalidate_caches()
    with Workers() as workers:
        workers.start(importlib.import_module("in_this_folder").work)
        assert next(workers.received(60)) == (1, "here")


def test_a_failure_before_any_plan_is_named(line, monkeypatch):
    use(monkeypatch, Portfolio(workers=[fail]))
    with pytest.raises(lbq_xl.LbqError, match=r"failed before it found a plan \(MemoryError: out of memory\)"):
        lbq_xl.solve(line, time_limit=AN_HOUR)


def test_progress_only_improves_and_a_stop_keeps_the_best_plan(line):
    seen = []

    def has_improved():
        return len({progress.cost for progress in seen if progress.cost}) > 1

    result = lbq_xl.solve(line, time_limit=AN_HOUR, on_progress=seen.append, should_stop=has_improved)
    assert_valid_but_unproved(result)
    assert result.stopped
    costs = [*(progress.cost for progress in seen if progress.cost), result.total_cost]
    bounds = [*(progress.lower_bound for progress in seen), result.lower_bound]
    assert (costs, bounds) == (sorted(costs, reverse=True), sorted(bounds))


def test_ctrl_c_keeps_the_best_plan_and_is_ordinary_again_afterwards(line):
    def press_ctrl_c(progress):
        if progress.cost and not pressed:
            pressed.append(progress)
            signal.raise_signal(signal.SIGINT)

    pressed, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = lbq_xl.solve(line, time_limit=AN_HOUR, on_progress=press_ctrl_c)
    finally:
        after = signal.signal(signal.SIGINT, before)
    assert result.stopped
    assert result.total_cost <= pressed[0].cost
    assert after is signal.default_int_handler


def test_a_hanging_worker_ends_when_its_parent_is_killed(tmp_path):
    note = tmp_path / "pid"
    script = "from tests.solvers.test_running import wait_for_a_hanging_worker as wait; import sys; wait(sys.argv[1])"
    parent = subprocess.Popen([sys.executable, "-c", script, note], cwd=ROOT)
    try:
        worker = psutil.Process(int(eventually(lambda: note.exists() and note.read_text(encoding="ascii"))))
    finally:
        parent.kill()
        parent.wait()

    def is_gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert eventually(is_gone)


def wait_for_a_hanging_worker(note):
    solvers.goals.cheapest.portfolio_for = lambda *_: Portfolio(workers=[partial(hang, note=note)])
    lbq_xl.solve(lbq_xl.Line([lbq_xl.Task("a", 1)], cycle_time=1), time_limit=AN_HOUR)


def test_good_enough_ends_the_search_and_claims_no_proof(line):
    result = lbq_xl.solve(line, time_limit=AN_HOUR, good_enough=0.2)
    assert_valid_but_unproved(result)
    assert (result.gap <= 0.2, result.stopped) == (True, False)
    with pytest.raises(lbq_xl.InputError, match="below 1"):
        lbq_xl.solve(line, good_enough=5)


@pytest.mark.parametrize("goal", [[], [["Goal", "Shortest cycle"], ["Max stations", 70]]])
def test_good_enough_is_read_from_the_workbook(tmp_path, capsys, goal):
    settings = [["Name", "Value"], ["Good enough", "60%"], ["Time limit", AN_HOUR], *goal]
    assert run(["solve", str(write(tmp_path / "line.xlsx", hard_line(), Settings=settings))]) == 0
    assert "Good enough: " in capsys.readouterr().err


def test_a_worker_serves_race_after_race_until_it_hangs_or_dies(line):
    def process_of(method, seconds=AN_HOUR):
        run.race(state := run.state(line, seconds), Portfolio(workers=[method]))
        return state.bound.by

    with (run := Run(AN_HOUR)).keeping_workers():
        first, again = process_of(sign), process_of(sign)
        process_of(hang, 0.1)
        after_hanging = process_of(sign)
        process_of(die)
        after_dying = process_of(sign)
    assert (first, len({first, after_hanging, after_dying})) == (again, 3)
    assert len(run.failures) == 1


def test_a_hurried_comparison_still_gives_its_baselines_their_tests(line):
    comparison = solvers.compare(line, time_limit=0.5)
    assert comparison.conf_p.plan.tests
    assert comparison.conf_p.status == "feasible"
    assert comparison.lbq.total_cost <= min(comparison.conf_p.total_cost, comparison.conf_kl.total_cost)


def test_the_shortest_cycle_has_an_answer_however_short_the_time(line):
    result = lbq_xl.solve(replace(line, goal="shortest cycle", max_stations=30), time_limit=0.001)
    assert exhaustive.is_valid(result.line, result.plan)
    assert sum(task.time for task in line.tasks) / 30 <= result.cycle_time_bound <= result.line.cycle_time


def test_the_printed_model_says_when_a_line_is_too_large_for_it():
    with pytest.raises(lbq_xl.LbqError, match="takes at most 244 tasks and tests"):
        lbq_xl.solve(lbq_xl.Line([lbq_xl.Task(n, 1) for n in range(245)], cycle_time=10), solver="paper")
