"""The command as a process of its own: on a terminal, under Ctrl-C, and on an old code page."""

import json
import os
import select
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from lbq_xl.cli import terminal
from tests.actions.workbooks import hard_line, text_of, write

LBQ = [sys.executable, "-m", "lbq_xl"]

needs_a_terminal = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal in Python")


def interrupted(arguments, once_it_shows):
    """Run with standard error on a terminal, and press Ctrl-C. Gives the exit status, the JSON and the screen."""
    screen, device = os.openpty()
    settings = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    shown, pressed = b"", False
    with subprocess.Popen(
        [*LBQ, *arguments, "--json"], stdout=subprocess.PIPE, stderr=device, env=settings, process_group=0
    ) as process:
        try:
            while process.poll() is None or select.select([screen], [], [], 0)[0]:
                if select.select([screen], [], [], 0.1)[0]:
                    shown += os.read(screen, 2**16)
                if once_it_shows in shown and not pressed:
                    os.killpg(process.pid, signal.SIGINT)  # a terminal signals the workers too
                    pressed = True
            return process.returncode, json.load(process.stdout), shown.decode()
        finally:
            process.kill()
            os.close(screen)
            os.close(device)


@needs_a_terminal
def test_a_solve_shows_its_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    path = write(tmp_path / "line.xlsx", hard_line())
    status, plan, screen = interrupted(["solve", path], once_it_shows=b"best cost")

    assert (status, plan["status"], plan["stopped"]) == (0, "feasible", True)
    assert all(word in screen for word in ("bound", "gap", "of 30 s", "Stopped: "))
    assert "Traceback" not in screen
    assert "stopped early" in text_of(path, "Summary")


@needs_a_terminal
def test_a_sweep_shows_its_progress_and_ctrl_c_keeps_the_finished_rows(tmp_path):
    rows = [["Scenario", "Time limit", "Cycle time"], ["Quick", 1, 100_000], ["Slow", 60]]
    path = write(tmp_path / "line.xlsx", hard_line(), Scenarios=rows)
    status, plans, screen = interrupted(["sweep", path], once_it_shows=b"1 of 2 done")

    assert (status, plans["Quick"]["stations"], plans["Slow"]["status"]) == (0, 1, "unsolved")
    assert "Traceback" not in screen
    assert "Not solved" in text_of(path, "Scenario results")


def test_only_a_later_ctrl_c_gives_up(monkeypatch):
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=iter([0, 0.1, 5]).__next__))
    with terminal.stop_on_interrupt() as should_stop:
        assert not should_stop()
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        assert should_stop()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_a_code_page_without_the_planners_letters_loses_nothing(tmp_path):
    tasks = [["Task", "Time", "Current station"], ["组装", 11, 1], ["é", 1, None]]
    path = write(tmp_path / "线.xlsx", {"Tasks": tasks, "Costs": [["Name", "Value"], ["Cycle time", 20]]})
    settings = os.environ | {"PYTHONIOENCODING": "cp1252"}
    ended = subprocess.run([*LBQ, "evaluate", path, "--json"], capture_output=True, env=settings, check=False)

    assert ended.returncode == 3
    assert json.loads(ended.stdout.decode("ascii"))["tasks"] == {"组装": 1}
    assert "task é" in ended.stderr.decode("cp1252")
    assert r"\u7ebf.xlsx" in ended.stderr.decode("cp1252")


def test_a_small_solve_does_not_load_the_slow_libraries(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "lbq_xl", "solve", write(tmp_path / "line.xlsx")]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "pyomo", "xlwings", "distributed"}
