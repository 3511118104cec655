import socket
from contextlib import contextmanager

import psutil
import pytest
from pytest import approx

import lbq_xl
from lbq_xl.actions import pools, scenarios, solving
from lbq_xl.actions.creating import write_workbook
from lbq_xl.actions.files import edited_file
from lbq_xl.books.file import FileBook
from lbq_xl.line.problems import InputError, LbqError
from lbq_xl.sheets.page import Block
from tests.actions.workbooks import SCENARIO_COSTS, SCENARIOS, hard_line, rows_of, text_of, write
from tests.libreoffice.office import missing
from tests.solvers.test_running import eventually


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "line.xlsx", Scenarios=SCENARIOS)


def sweep(path, **options):
    with edited_file(path) as book:
        return scenarios.sweep(book, **options)


def workers():
    return [child for child in psutil.Process().children() if "lbq_xl.processes" in " ".join(child.cmdline())]


def table(path):
    """The rows of Scenario results, by name."""
    return {row[0]: row[1:] for row in rows_of(path, "Scenario results")[4:] if row}


def assert_all_rows_are_right(path):
    rows = table(path)
    assert list(rows) == [row[0] for row in SCENARIOS[1:]]
    assert {name: rows[name][0] for name in SCENARIO_COSTS} == approx(SCENARIO_COSTS)
    assert rows["One station"][0] == "No plan exists"
    assert "Scenarios!C4" in rows["One station"][1]
    assert rows["Mistyped"][0] == "Bad input"
    assert "Scenarios!B6" in rows["Mistyped"][1]


@contextmanager
def cluster(size):
    """A real scheduler, with a process for each worker, all on the loopback address."""
    try:
        from distributed import LocalCluster
    except ImportError:
        missing("Dask")
    pages = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=size, threads_per_worker=2, host="127.0.0.1", **pages) as started:
        yield started.scheduler_address


@pytest.mark.parametrize("processes", [1, 2])
def test_every_scenario_gets_its_row_in_turn_and_in_parallel(path, processes):
    done = sweep(path, processes=processes)
    assert_all_rows_are_right(path)
    assert done.message.startswith("Solved 4 of 6 scenarios")
    assert not workers()


def test_a_dask_cluster_gives_the_same_rows(path, monkeypatch):
    with cluster(size=2) as address:
        monkeypatch.setattr(scenarios, "in_processes", None)
        monkeypatch.setattr(scenarios, "in_turn", None)
        sweep(path, scheduler=address)
        assert_all_rows_are_right(path)

        monkeypatch.setattr(pools, "VERSION", "99")
        with pytest.raises(LbqError, match="workers need lbq-xl 99"):
            sweep(path, scheduler=address)


def test_stopping_ends_the_solves_that_are_running_on_a_cluster(tmp_path):
    def running():
        return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())

    rows = [["Scenario", "Time limit", "Cycle time"], ["Quick", 1, 100_000], ["Slow", 3600]]
    path, seen = write(tmp_path / "line.xlsx", hard_line(), Scenarios=rows), []
    with cluster(size=1) as address, pools._dask_client(address) as client:
        sweep(path, scheduler=address, on_progress=seen.append, should_stop=lambda: seen[-1].finished and running())
        assert table(path)["Slow"][0] == "Not solved"
        eventually(lambda: not running())


def test_a_scenario_changes_the_share_of_a_model(tmp_path):
    # Both tasks take 6 for A and 2 for B. One station holds a mean of 10, and 15 for one model.
    tasks = [lbq_xl.Task(name, 2, model_times={"A": 6}) for name in "ab"]
    line = lbq_xl.Line(tasks, 10, models={"A": 1, "B": 1}, overload_allowance=0.5, any_order=True)
    write_workbook(path := tmp_path / "line.xlsm", line)
    rows = [["Scenario", "Share: A"], ["Even", None], ["Three to one", 3], ["Four to one", 4], ["Only B", 0]]
    with edited_file(path) as book:
        book.edit("Scenarios", [Block((4, 1), [[*row, *[None] * 30] for row in rows])])
    assert [each.ending.plan.stations for each in sweep(path, processes=1).outcome] == [1, 1, 2, 1]


def test_a_cluster_that_cannot_work_is_explained_and_not_waited_for(path, monkeypatch):
    monkeypatch.setattr(pools, "_SECONDS_FOR_A_WORKER", 0.1)
    with cluster(size=0) as address, pytest.raises(LbqError, match="has no workers"):
        sweep(path, scheduler=address)
    monkeypatch.setattr(pools, "_SECONDS_TO_CONNECT", 0.1)
    with socket.socket() as silent, pytest.raises(LbqError, match="No Dask scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        sweep(path, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize("processes", [1, 2])
def test_stopping_keeps_the_finished_rows_and_ends_the_rest(tmp_path, processes):
    rows = [["Scenario", "Time limit", "Cycle time"], ["Quick", 1, 100_000], ["Slow", 600], ["Slower", 600]]
    path, seen = write(tmp_path / "line.xlsx", hard_line(), Scenarios=rows), []
    done = sweep(path, processes=processes, on_progress=seen.append, should_stop=lambda: seen[-1].finished > 0)

    assert done.message.startswith("Stopped after solving 1 of 3 scenarios")
    rows = table(path)
    assert rows["Quick"][1] == 1  # station
    assert rows["Slow"][0] == rows["Slower"][0] == "Not solved"
    assert not workers()


def test_finished_rows_outlive_a_process_that_is_killed(tmp_path):
    def kill_after_the_quick_ones(progress):
        if progress.finished == 2 and not killed:
            killed.extend(workers())
            for process in killed:
                process.kill()

    rows = [["Scenario", "Time limit", "Cycle time"], ["Quick", 1, 100_000], ["Slow", 600], ["Quick again", 1, 100_000]]
    path, killed = write(tmp_path / "line.xlsx", hard_line(), Scenarios=rows), []
    sweep(path, processes=2, on_progress=kill_after_the_quick_ones)
    rows = table(path)
    assert rows["Quick"][1] == 1
    assert rows["Slow"][0] == "Failed"
    assert "The solve broke off (its process " in rows["Slow"][1]
    assert rows["Quick again"][1] == 1


def test_stopping_at_once_keeps_the_table_of_the_last_sweep(path):
    sweep(path, processes=1)
    with pytest.raises(LbqError, match="stopped before any scenario"):
        sweep(path, processes=1, should_stop=lambda: True)
    assert_all_rows_are_right(path)


def test_a_fault_in_one_solve_costs_only_its_row(path, monkeypatch, tmp_path):
    solve = scenarios.solvers.solve
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(scenarios.solvers, "solve", lambda line, **_: 1 / 0 if line.station_cost == 5 else solve(line))
    sweep(path, processes=1)
    rows = table(path)
    assert rows["Cheap stations"][0] == "Failed"
    assert rows["Twice the defects"][0] == approx(71)


def test_a_column_that_changes_nothing_is_warned_of_by_sweep_and_check(tmp_path):
    path = write(tmp_path / "line.xlsx", Scenarios=[["Scenario", "Wages"], ["Dearer", 30]])
    with FileBook(path) as book:
        checked = solving.check(book)
    for done in (checked, sweep(path)):
        [warning] = done.problems
        assert warning.places == ("Scenarios!B1",)
        assert "has no effect" in warning.message


def test_without_scenarios_it_says_where_they_go(tmp_path):
    with pytest.raises(InputError, match="On the Scenarios sheet"):
        sweep(write(tmp_path / "line.xlsx"))


@pytest.mark.parametrize(("sheet", "action"), [("Tasks", solving.solve), ("Scenarios", solving.check)])
def test_the_table_says_when_it_is_of_older_inputs(path, sheet, action):
    sweep(path, processes=1)
    with edited_file(path) as book:
        solving.solve(book)
    assert "OUT OF DATE" not in text_of(path, "Scenario results")
    with edited_file(path) as book:
        book.edit(sheet, [Block((2, 2), [[5]])])
        action(book)
    assert "OUT OF DATE" in text_of(path, "Scenario results")
