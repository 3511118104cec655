"""Each file in cases/field-files imports as the tasks and links that expected.csv gives it, with as few operators."""

import csv
import shlex
from pathlib import Path

import pytest

import lbq_xl
from lbq_xl.cli.ending import run

CASES = Path(__file__).parent / "cases" / "field-files"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_expected_outcome(row, tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    assert run(["import", row["file"], str(tmp_path / "line.xlsm"), *shlex.split(row["options"])]) == 0

    line = lbq_xl.read(tmp_path / "line.xlsm")
    assert len(line.tasks) == int(row["tasks"])
    assert sum(len(task.predecessors) for task in line.tasks) == int(row["links"])
    assert sum(lbq_xl.solve(line).operators) == int(row["operators"])
