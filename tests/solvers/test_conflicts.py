"""What is said when a line has no plan."""

from dataclasses import replace

import pytest

import lbq_xl
from lbq_xl import Inspection, Line, NoPlanError, NoPlanInTimeError, Rule, Task
from lbq_xl.solvers.runtime.run import Portfolio
from tests.solvers import exhaustive
from tests.solvers.in_process import in_process
from tests.solvers.random_lines import tiny_line, with_demands

CHAIN = Line(
    [Task("a", 4, defect_rate=0.01), Task("b", 3, "a", defect_rate=0.01), Task("c", 3, "b"), Task("d", 5, "c")],
    cycle_time=10,
    tests=[Inspection("T", 1, checks="a"), Inspection("U", 1, checks="a")],
)


def problem_of(line, solver="auto"):
    with pytest.raises(NoPlanError) as error:
        lbq_xl.solve(line, solver=solver)
    (problem,) = error.value.problems
    return problem


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_only_the_rules_that_conflict_are_named(solver):
    # b lies between a and c, so it is wherever both are.
    rules = [
        Rule("forbid", tests="T"),
        Rule("together", ["a", "c"]),
        Rule("stations", "d", from_station=2),
        Rule("apart", ["b", "c"]),
    ]
    problem = problem_of(replace(CHAIN, rules=rules, max_stations=5), solver)
    assert "Together (tasks a and c) and Apart (tasks b and c) cannot hold together" in problem.message
    assert [(ref.owner, ref.index) for ref in problem.refs] == [("rule", 1), ("rule", 3)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cycle_time": 4.5}, "task d takes 5, more than the cycle time of 4.5"),
        ({"max_stations": 1}, "need at least 2 stations, and Max stations is 1"),
        ({"max_defective_ppm": 9_000}, "do not catch enough to meet Max defective ppm (9,000)"),  # b ships 10,000
        (
            {"rules": [Rule("require", tests=["T", "U"])]},
            "each check task a, which only one test may while Repeat checks is No. Set Repeat checks to Yes",
        ),
        ({"rules": [Rule("stations", "d", to_station=1)]}, "Stations to 1 (task d) cannot hold"),
        ({"rules": [Rule("together", ["a", "d"])]}, "Together (tasks a and d) cannot hold"),
    ],
)
def test_a_single_cause_is_put_in_the_planners_terms(change, words):
    assert words in problem_of(replace(CHAIN, **change)).message


def pair(a, b, **fields):
    """Tasks a and b, with these fields each, which must share a station at a cycle time of 10."""
    tasks = [Task(**{"id": "a", "time": 4} | a), Task(**{"id": "b", "time": 4} | b)]
    return Line(tasks, 10, **{"rules": [Rule("together", ["a", "b"])], "max_stations": 9} | fields)


@pytest.mark.parametrize(
    ("line", "words", "fields"),
    [
        (
            pair({"uses": {"Space": 2}}, {"uses": {"Space": 2, "Strain": 1}}, limits={"Space": 3, "Strain": 5}),
            "Together (tasks a and b) and the limit on Space (3 per station) cannot hold together",
            ["kind", "limits"],
        ),
        (
            pair({"equipment": "Press"}, {"equipment": "Robot"}, max_equipment_per_station=1),
            "and Max equipment per station (1) cannot hold together",
            ["kind", "max_equipment_per_station"],
        ),
        (
            pair({"time": 7}, {}, max_operators_per_station=2),
            "It would also help to set Extra operators to Anywhere.",
            ["kind", "extra_operators"],
        ),
        (
            pair({"time": 18}, {}, max_operators_per_station=2, extra_operators="anywhere"),
            "It would also help to raise Max operators per station.",
            ["kind", "max_operators_per_station"],
        ),
        (
            pair({"time": 18}, {}, max_operators_per_station=2, rules=[], max_operators=2),
            "the tasks need at least 3 operators, and Max operators is 2",
            ["max_operators"],
        ),
        (
            pair({"time_sd": 2}, {}),  # 8 + 1.645 * 2 is over 10
            "lower the Service level, or to raise the Overload allowance.",
            ["kind", "service_level", "overload_allowance"],
        ),
        (
            pair({"model_times": {"A": 7}}, {}, models={"A": 1, "B": 1}),
            "It would also help to raise the Overload allowance.",
            ["kind", "overload_allowance"],
        ),
        (
            # Only T and U together check all three tasks, and both check b.
            Line(
                [Task(name, 1, defect_rate=0.1) for name in "abc"],
                10,
                [Inspection("T", 1, ["a", "b"]), Inspection("U", 1, ["b", "c"])],
                max_defective_ppm=0,
            ),
            "It would also help to set Repeat checks to Yes.",
            ["max_defective_ppm", "repeat_checks"],
        ),
    ],
)
def test_the_inputs_of_real_lines_are_named_where_they_are_the_cause(line, words, fields):
    with in_process():
        problem = problem_of(line)
    assert words in problem.message
    assert [ref.field for ref in problem.refs] == fields


def test_the_named_rules_conflict_and_none_of_them_can_be_spared():
    def has_plan(rules):
        return any(exhaustive.valid_plans(replace(line, rules=rules)))

    sizes = []
    for seed in range(40):
        line = with_demands(tiny_line(seed), ["together", "apart", "stations", "stations", "require"], seed)
        if not has_plan(line.rules):
            named = [line.rules[ref.index] for ref in problem_of(line).refs if ref.owner == "rule"]
            assert not has_plan(named)
            assert all(has_plan(named[:spared] + named[spared + 1 :]) for spared in range(len(named)))
            sizes.append(len(named))
    assert {1, 2} <= set(sizes)


def test_no_plan_found_is_not_called_no_plan(monkeypatch):
    monkeypatch.setattr("lbq_xl.solvers.goals.cheapest.portfolio_for", lambda *_: Portfolio())
    with pytest.raises(NoPlanInTimeError, match="though one may exist"):
        lbq_xl.solve(replace(CHAIN, max_defective_ppm=15_000))  # needs a test, which the rough plan has not
