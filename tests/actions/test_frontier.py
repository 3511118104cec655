"""Frontier, from the workbook to its sheet, its JSON and the shared report."""

import json

import pytest
from pytest import approx

import lbq_xl
from lbq_xl.actions.files import edited_file
from lbq_xl.actions.frontier import frontier
from lbq_xl.actions.wording import progress_line
from lbq_xl.cli.ending import run
from tests.actions.workbooks import hard_line, text_of, write
from tests.solvers import exhaustive


def test_the_command_prints_each_plan_as_solve_does_and_its_sheet_is_shared(tmp_path, capsys):
    path, report = str(write(tmp_path / "line.xlsx")), str(tmp_path / "report.xlsx")
    assert run(["solve", path, "--json"]) == 0
    solved = json.loads(capsys.readouterr().out)
    assert run(["frontier", path, "--json"]) == 0
    out, err = capsys.readouterr()
    plans = json.loads(out)["plans"]
    # The optimum leaves a and b unchecked, so 1 - 0.9 * 0.9 are defective. No third station is cheaper than all tests.
    assert [(plan["total_cost"], plan["defective_ppm"]) for plan in plans] == [approx((65, 190_000)), approx((68, 0))]
    assert [(plan.keys(), plan["status"]) for plan in plans] == [(solved.keys(), "optimal")] * 2
    assert "The whole frontier of cost against defects has 2 plans" in err
    assert run(["share", path, report]) == 0
    assert "190000" in text_of(report, "Frontier")


@pytest.mark.parametrize(
    ("settings", "points", "status"), [([], "1", 2), ([], "201", 2), ([["Max stations", 1]], "2", 3)]
)
def test_the_command_ends_as_solve_does_without_a_frontier(tmp_path, settings, points, status):
    path = write(tmp_path / "line.xlsx", Settings=[["Name", "Value"], *settings])
    assert run(["frontier", str(path), "--points", points]) == status


def test_stop_keeps_the_plans_found_and_claims_no_proof(tmp_path):
    path, seen = write(tmp_path / "line.xlsx", hard_line()), []
    with edited_file(path) as book:
        done = frontier(book, points=200, on_progress=seen.append, should_stop=lambda: bool(seen[-1].plans))
    assert "plan on the frontier" in progress_line(seen[-1]).replace("plans", "plan")
    assert done.message.startswith("Stopped after finding")
    assert not done.outcome.is_complete
    for result in done.outcome.plans:
        assert exhaustive.is_valid(lbq_xl.read(path), result.plan)
        assert (result.status, result.stopped) == ("feasible", True)
