"""The commands' contract: what goes to which stream, and the exit status."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from pytest import approx

from lbq_xl.actions import scenarios, solving
from lbq_xl.cli.ending import run
from lbq_xl.line.problems import InputError, NoPlanInTimeError
from tests.actions.workbooks import SCENARIO_COSTS, SCENARIOS, tasks_at, text_of, write


@dataclass
class Ending:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def lbq(capfd, tmp_path, monkeypatch):
    """Runs a command in a folder that holds the small line as line.xlsx."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    write("line.xlsx")
    return lambda *arguments: Ending(run(arguments), *capfd.readouterr())


@pytest.mark.parametrize("solver", ["auto", "HiGHS", "paper"])
def test_solve_prints_one_json_object_and_nothing_else(lbq, solver):
    ending = lbq("solve", "line.xlsx", "--solver", solver, "--time-limit", "60", "--json")
    plan = ending.json
    assert ending.status == 0
    assert 0 <= plan.pop("seconds") < 60
    assert plan == {
        "status": "optimal",
        "total_cost": approx(65),
        "lower_bound": approx(65),
        "stopped": False,
        "stations": 2,
        "operators": [1, 1],
        "choices": {},
        "first_pass_yield": pytest.approx(0.95),
        "cycle_time": 10,
        "final_test": False,
        "defective_ppm": approx(190_000),  # 1 - 0.9 * 0.9
        "costs": approx({"SIC": 40, "InC": 1, "EFC": 23, "LRC": 1, "FRC": 0, "TPAC": 0}),
        "tasks": {"a": 1, "b": 1, "c": 2},
        "tests": {"V": 2},
        "problems": [],
    }
    assert "Saved in line.xlsx" in ending.err


def test_solve_writes_the_model_only_to_an_lp_file(lbq):
    assert lbq("solve", "line.xlsx", "--write-model", "line.lp").status == 0
    assert "eq12_cycle_time" in Path("line.lp").read_text(encoding="ascii")
    ending = lbq("solve", "line.xlsx", "--write-model", "line.xlsx")
    assert (ending.status, "ends in .lp" in ending.err) == (2, True)
    assert lbq("solve", "line.xlsx", "--write-model", "nowhere/line.lp").status == 1


def test_solve_shows_todays_cost_beside_the_plans(lbq):
    write("line.xlsx", Tasks=tasks_at(1, 2, 3))
    rows = [row.split() for row in lbq("solve", "line.xlsx", "--out", "copy.xlsx").out.splitlines()]
    assert rows[0][-2:] == ["Today", "Plan"]
    assert rows[-1] == ["Total", "88.00", "65.00"]  # today: 60 + 15 + 8 + 5
    assert "proved optimal" in text_of("copy.xlsx", "Summary")


def test_compare_prints_the_three_plans(lbq):
    plans = lbq("compare", "line.xlsx", "--json").json
    assert {name: plan["total_cost"] for name, plan in plans.items()} == approx(
        {"lbq": 65, "conf_p": 68, "conf_kl": 76}
    )
    assert lbq("compare", "line.xlsx").out.split()[-4:] == ["Total", "65.00", "68.00", "76.00"]


def test_sweep_prints_each_scenario_by_name_and_succeeds_though_some_fail(lbq, monkeypatch):
    monkeypatch.setattr(scenarios, "usable_cores", lambda: 1)
    write("line.xlsx", Scenarios=SCENARIOS)
    ending = lbq("sweep", "line.xlsx", "--json")
    assert ending.status == 0
    assert {name: ending.json[name]["total_cost"] for name in SCENARIO_COSTS} == approx(SCENARIO_COSTS)
    assert [ending.json[name]["status"] for name in ("One station", "Mistyped")] == ["infeasible", "bad_input"]
    assert lbq("sweep", "line.xlsx").out.splitlines()[1].split()[3:] == ["65.00", "2", "1", "190,000", "Optimal"]


def test_a_sweep_in_which_no_scenario_has_a_plan_exits_3_and_gives_their_one_reason_once(lbq, monkeypatch):
    monkeypatch.setattr(scenarios, "usable_cores", lambda: 1)
    limit = [["Name", "Value"], ["Max stations", 1]]
    write("line.xlsx", Settings=limit, Scenarios=[["Scenario", "Station cost"], ["x", 1], ["y", 2]])
    ending = lbq("sweep", "line.xlsx", "--json")
    assert (ending.status, list(ending.json)) == (3, ["x", "y"])
    assert ending.err.count("Settings!B2: in every scenario, no plan exists") == 1


def test_scenarios_with_commas_in_their_names_can_be_told_apart(lbq, monkeypatch):
    monkeypatch.setattr(scenarios, "usable_cores", lambda: 1)
    write("line.xlsx", Scenarios=[["Scenario", "Cycle time"], ["Low, fast", 6], ["High, fast", 6], ["Slow", 20]])
    assert 'in scenarios "Low, fast" and "High, fast", no plan exists' in lbq("sweep", "line.xlsx").err


@pytest.mark.parametrize(("stations", "status", "word"), [((1, 1, 2), 0, "feasible"), ((2, 1, 1), 3, "infeasible")])
def test_evaluate_prices_the_plan_and_exits_3_if_it_breaks_a_rule(lbq, stations, status, word):
    write("line.xlsx", Tasks=tasks_at(*stations))
    ending = lbq("evaluate", "line.xlsx", "--json")
    assert (ending.status, ending.json["status"], ending.json["total_cost"]) == (status, word, approx(68))
    assert len(ending.json["problems"]) == (2 if status else 0)  # b is before a, and b with c takes 11


def test_check_lists_every_problem_and_leaves_the_file(lbq):
    assert lbq("check", "line.xlsx").status == 0
    write("line.xlsx", Tasks=[["Task", "Time", "Predecessors"], ["a", -1], ["b", 4, "z"], ["c", 7]])
    before = Path("line.xlsx").read_bytes()
    ending = lbq("check", "line.xlsx")
    assert (ending.status, ending.out) == (2, "")
    assert "Error: Tasks!B2: " in ending.err
    assert "Error: Tasks!C3: " in ending.err
    assert Path("line.xlsx").read_bytes() == before


def test_check_sees_that_a_task_longer_than_the_cycle_leaves_no_plan(lbq):
    write("line.xlsx", Costs=[["Name", "Value"], ["Cycle time", 6], ["Station cost", 20]])
    ending = lbq("check", "line.xlsx")
    assert ending.status == 3
    assert "Tasks!B4: no plan exists: task c takes 7" in ending.err


def test_a_task_list_is_imported_solved_and_shared(lbq):
    Path("list.csv").write_text("Task,Old time,New time\na,9,6\nb,9,4\nc,9,7\n", encoding="utf-8")
    imported = lbq("import", "list.csv", "new.xlsm", "--cycle-time", "10", "--column", "time=New time")
    assert (imported.status, imported.out) == (0, "")
    assert "New time" in imported.err
    assert lbq("share", "new.xlsm", "report.xlsx").status == 2  # not solved yet
    assert lbq("solve", "new.xlsm", "--json").json["stations"] == 2
    assert lbq("share", "new.xlsm", "report.xlsx").status == 0
    assert "proved optimal" in text_of("report.xlsx", "Summary")


def test_new_never_replaces_a_file(lbq):
    assert lbq("new", "a.xlsm", "--blank").status == 0
    assert lbq("check", "a.xlsm").status == 2  # it has no tasks
    again = lbq("new", "a.xlsm")
    assert again.status == 1
    assert "exists already" in again.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "missing.xlsx"],
        ["solve", "."],
        ["compare", "empty.xlsx"],
        ["sweep", "line.xlsx"],
        ["evaluate", "line.xlsx"],
        ["solve"],
        ["solve", "line.xlsx", "--time-limit", "0"],
        ["solve", "line.xlsx", "--time-limit", "nan"],
        ["solve", "line.xlsx", "--solver", "[/best]"],
        ["solve", "line.xlsx", "--out", "copy.csv"],
        ["compare", "line.xlsx", "--out", "copy"],
        ["import", "line.xlsx", "new.xlsm", "--column", "time"],
    ],
    ids=" ".join,
)
def test_bad_input_exits_2_and_still_prints_json(lbq, arguments):
    Path("empty.xlsx").touch()
    ending = lbq(*arguments, "--json")
    assert (ending.status, ending.json["status"]) == (2, "bad_input")
    assert "Error" in ending.err


@pytest.mark.parametrize("text", ["1:30", "1,5", "90 s", "-1", "inf"])
@pytest.mark.parametrize("command", [["solve", "--time-limit"], ["import", "new.xlsm", "--cycle-time"]], ids=" ".join)
def test_a_time_typed_as_in_a_cell_is_told_how_to_write_it(lbq, command, text):
    ending = lbq(command[0], "line.xlsx", *command[1:], text)
    assert ending.status == 2
    assert "write a plain number" in ending.err


def test_a_narrower_kind_of_bad_input_exits_2_too(lbq, monkeypatch):
    class NarrowerError(InputError):
        pass

    def fail(*_, **__):
        raise NarrowerError("too large")

    monkeypatch.setattr(solving, "solve", fail)
    ending = lbq("solve", "line.xlsx", "--json")
    assert (ending.status, ending.json["status"]) == (2, "bad_input")


def test_no_plan_exits_3_with_the_cells_to_look_at(lbq):
    write("line.xlsx", Settings=[["Name", "Value"], ["Max stations", 1]])
    ending = lbq("solve", "line.xlsx", "--json")
    assert (ending.status, ending.json["status"]) == (3, "infeasible")
    assert "Settings!B2" in ending.json["problems"][0]["cells"]


@pytest.mark.parametrize(
    ("error", "word", "message"),
    [
        (NoPlanInTimeError("none in time"), "unsolved", "none in time"),
        (KeyboardInterrupt(), "error", "Interrupted."),
        (KeyError("x"), "error", "Something unexpected went wrong (KeyError: 'x'). Details are in "),
    ],
)
def test_anything_else_exits_1_with_one_line(lbq, monkeypatch, error, word, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(solving.solvers, "solve", fail)
    ending = lbq("solve", "line.xlsx", "--json")
    assert (ending.status, ending.json["status"]) == (1, word)
    [line] = ending.err.strip().splitlines()
    assert line.startswith(f"Error: {message}")


def test_a_planners_text_is_not_markup(lbq, monkeypatch):
    monkeypatch.setattr(scenarios, "usable_cores", lambda: 1)
    name = "[bold]x[/red] :smile:"
    write("[b]line.xlsx", Scenarios=[["Scenario", "Max stations"], [name], [f"{name}\u202e2", 1]])
    ending = lbq("sweep", "[b]line.xlsx")
    assert ending.out.splitlines()[1].startswith(name)
    assert f'in scenario "{name}2"' in ending.err
    assert "Saved in [b]line.xlsx" in ending.err
    assert "\u202e" not in ending.out + ending.err
