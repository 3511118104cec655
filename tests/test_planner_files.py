"""Each file in cases/planner-files has the outcome that expected.csv gives it, from the command line."""

import csv
import json
from pathlib import Path

import pytest

from lbq_xl.cli.ending import run

CASES = Path(__file__).parent / "cases" / "planner-files"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_expected_outcome(row, tmp_path, capsys):
    book = tmp_path / row["file"]
    book.write_bytes((CASES / row["file"]).read_bytes())
    command, *options = row["command"].split()
    if command == "import":
        source, book = book, tmp_path / "line.xlsm"
        assert run(["import", str(source), str(book), *options]) == 0

    assert run(["solve", str(book), "--json"]) == int(row["exit_status"])

    printed = capsys.readouterr()
    if row["total_cost"]:
        assert json.loads(printed.out)["total_cost"] == pytest.approx(float(row["total_cost"]), abs=1e-4)
    if row["stations"]:
        assert json.loads(printed.out)["stations"] == int(row["stations"])
    assert all(place in printed.err for place in row["message_names"].split())
