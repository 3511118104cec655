"""The model of record on every feature of real lines, with no other method beside it."""

import math
import random
from dataclasses import replace

import pytest
from pytest import approx

from lbq_xl import Inspection, LbqError, Line, Rule, Task, read, solvers
from lbq_xl.solvers.milp import cases, solving
from lbq_xl.solvers.milp.lp_file import lp_text
from lbq_xl.solvers.runtime.state import SolveState
from tests.solvers import exhaustive
from tests.solvers.in_process import in_process
from tests.solvers.random_lines import INSPECTION_FEATURES, line_with_wild_costs, mixed_line, tiny_line, with_demands
from tests.solvers.tiny_workbooks import FOLDER, OPTIMA


def proved(line):
    """The optimum. Ruling plans out one by one would hide a row that is missing, so that may not happen."""
    state = SolveState(line, 600)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving, "rule_out", lambda model, plan: pytest.fail(f"the model is wrong about {plan}"))
        list(solving.by_model_of_record(state))
    assert state.is_settled
    assert not state.problems
    return state.value


@pytest.mark.parametrize("name", OPTIMA)
def test_the_tiny_workbooks(name):
    assert proved(read(FOLDER / name)) == approx(OPTIMA[name], abs=1e-6)


# 1428, 1593 and 11919 have rates of 1 beside parts per million. The optimum of 8064 meets a cap of 3 ppm exactly.
@pytest.mark.parametrize("seed", [*range(120), 1428, 1593, 11919, 8064])
def test_any_mix_of_features(seed):
    line = mixed_line(seed) if seed % 4 else mixed_line(seed, (*INSPECTION_FEATURES, "models"))
    assert proved(line) == approx(exhaustive.optimum(line), rel=1e-6)


@pytest.mark.parametrize("seed", range(205, 213))
def test_a_cap_on_ppm_just_below_a_plan_of_the_frontier(seed):
    line = mixed_line(seed, ("models", "detection", "repeats", "choices"))
    line = replace(line, max_defective_ppm=next((p.ppm for p in exhaustive.frontier(line)), 0) * (1 - 1e-8))
    assert proved(line) == approx(exhaustive.optimum(line), rel=1e-6)


@pytest.mark.parametrize("seed", [115, 154, 293, 326, 334])
def test_a_cap_of_a_few_ppm_that_a_mix_of_models_meets_exactly(seed):
    """HiGHS's presolve gives false proofs on these."""
    chance = random.Random(seed)
    kinds = ["models", *chance.sample(["choices", "variation", "detection", "repeats", "move cost"], 2)]
    line = with_demands(tiny_line(3 * seed, 5, 2), kinds, seed)
    line = replace(line, final_test_cost=chance.choice([None, line.final_test_cost]))
    point = chance.choice(exhaustive.frontier(line))
    assert proved(replace(line, max_defective_ppm=point.ppm)) == approx(point.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(220, 235))
def test_costs_of_any_size_swallow_no_other(seed):
    line = line_with_wild_costs(seed)
    assert proved(line) == approx(exhaustive.optimum(line), rel=1e-6, abs=0)


@pytest.mark.parametrize(("excess", "stations"), [(0, 1), (1e-7, 2)])
def test_a_spread_or_a_limit_within_the_solvers_tolerance_is_still_too_much(excess, stations):
    # At this service level z is 1, so the two need 5 + sqrt(3 ** 2 + 4 ** 2) = 10.
    varying = [Task("a", 2, time_sd=3), Task("b", 3 + excess, time_sd=4)]
    assert proved(Line(varying, 10, service_level=(1 + math.erf(0.5**0.5)) / 2)) == stations
    bulky = [Task("a", 1, uses={"Space": 0.5}), Task("b", 1, uses={"Space": 0.5 + excess})]
    assert proved(Line(bulky, 10, limits={"Space": 1})) == stations


def test_a_load_a_hair_too_long_for_two_operators_gets_a_third():
    tasks, together = [Task("a", 1), Task("b", 1.00000001)], [Rule("together", ["a", "b"])]
    assert proved(Line(tasks, 1, rules=together, max_operators_per_station=3, extra_operators="anywhere")) == 3


def test_an_option_can_change_which_test_is_met_first():
    # Screws lift V's repair cost from 1 to 11, past W's 5, so W is met first and pays for the defects of "a".
    # The clip leaves V first: 1 + 0.1 * 1, and its task cost. Screws cost 1 + 0.1 * 5 + 0.1 * 11 = 2.6.
    screws = Task("screws", 1, defect_rate=0.1, inline_repair_cost=100, choice="Lid", option="Screws")
    tests = [Inspection("V", 1, ["a", "screws"], fixed_repair_cost=1), Inspection("W", 1, "a", repair_cost=5)]
    for clip_cost, optimum in ((1, 2.1), (2, 2.6)):
        tasks = [
            Task("a", 1, defect_rate=0.1),
            screws,
            Task("clip", 1, choice="Lid", option="Clip", task_cost=clip_cost),
        ]
        line = Line(tasks, 10, tests, rules=[Rule("require", tests=["V", "W"])], repeat_checks=True)
        assert proved(line) == approx(optimum)


def test_many_tests_of_one_task_make_no_table_of_every_set():
    # Each halves a cost of 1,024 for 3, so eight pay and leave 4. There are 2 ** 14 sets, but 15 cases.
    tests = [Inspection(k, 0, "a", detection={"a": 0.5}, test_cost=3, repair_cost=0) for k in range(14)]
    line = Line([Task("a", 1, defect_rate=1, external_failure_cost=1024)], 1, tests, max_stations=1, repeat_checks=True)
    assert proved(line) == approx(1 + 8 * 3 + 4)


def test_too_many_cases_leave_a_plan_and_no_claim(monkeypatch):
    monkeypatch.setattr(cases, "_MOST_FLOWS", 1)
    line = read(FOLDER / "detection-repeats-1.xlsx")
    list(solving.by_model_of_record(state := SolveState(line, 600)))
    assert exhaustive.is_valid(line, state.incumbent.plan)
    assert not state.is_settled
    with pytest.raises(LbqError, match="Forbid some of the tests"):
        lp_text(line)


def test_the_printed_model_names_what_it_lacks_and_gives_way():
    with in_process():
        wider = solvers.solve(read(FOLDER / "operators-equipment-1.xlsx"), solver="paper")
        plain = solvers.solve(tiny_line(1), solver="paper")
    assert (wider.status, wider.total_cost) == ("optimal", approx(OPTIMA["operators-equipment-1.xlsx"]))
    (warning,) = wider.problems
    assert warning.is_warning
    assert all(words in warning.message for words in ("Max operators per station", "Equipment", "model of record"))
    assert not plain.problems
