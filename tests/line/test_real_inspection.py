import random
from dataclasses import replace

import pytest
from pytest import approx

from lbq_xl import Inspection, Line, Plan, Task
from lbq_xl.line import tables
from lbq_xl.line.results import Evaluation
from lbq_xl.line.verdicts import verdicts

WELD = Task("weld", 1, defect_rate=0.1, final_repair_cost=60, external_failure_cost=500)
V = Inspection("V", 1, "weld", detection={"weld": 0.8}, repair_cost=30)
W = Inspection("W", 1, "weld", detection={"weld": 0.5}, repair_cost=20)
LINE = Line([WELD], 10, [V, W], final_test_cost=0, final_test_detection=0.9, repeat_checks=True)
IN_TURN = Plan({"weld": 1}, {"V": 1, "W": 2})


def test_a_later_test_sees_only_what_the_earlier_one_missed():
    outcome = Evaluation(LINE, IN_TURN)
    assert [(find.test, find.found) for find in tables.finds(LINE, IN_TURN)] == [
        ("V", approx(0.08)),
        ("W", approx(0.01)),
    ]
    assert (outcome.costs.external_failure, outcome.costs.inline_repair) == approx((5, 0.08 * 30 + 0.01 * 20))
    assert (outcome.defective_ppm, outcome.first_pass_yield) == approx((10_000, 0.91))


def test_a_final_test_that_misses_leaves_both_repairs_and_failures():
    plan = replace(IN_TURN, final_test=True)
    outcome, (row,) = Evaluation(LINE, plan), tables.coverage(LINE, plan)
    assert (outcome.costs.final_repair, outcome.costs.external_failure) == approx((0.009 * 60, 0.001 * 500))
    assert (outcome.defective_ppm, outcome.first_pass_yield) == approx((1_000, 0.901))
    assert (row.found_in_line, row.found_at_final, row.shipped, row.escape_cost) == approx((0.09, 0.009, 0.001, 1.04))


def test_within_a_station_the_cheaper_repair_is_met_and_listed_first():
    late = Task("late", 1, "weld")
    line = replace(LINE, tasks=[WELD, late], tests=[V, replace(W, predecessors="late")])
    plan = Plan({"weld": 1, "late": 1}, {"V": 1, "W": 1})
    assert Evaluation(line, plan).costs.inline_repair == approx(0.05 * 20 + 0.04 * 30)
    assert [row.id for row in tables.operations(line, plan)] == ["weld", "late", "W", "V"]


def test_without_repeat_checks_overlap_is_broken_and_keeps_the_papers_price():
    line = Line([WELD], 10, [replace(V, detection={}), replace(W, detection={})])
    outcome = Evaluation(line, IN_TURN)
    assert "set Repeat checks to Yes" in outcome.broken_rules[0].message
    assert outcome.costs.inline_repair == approx(0.1 * 30 + 0.1 * 20)


def test_a_model_has_no_defect_and_no_cost_from_what_it_skips():
    tasks = [replace(WELD, model_defect_rates={"B": 0.2}), Task("cover", 1, defect_rate=0.5, model_times={"A": 0})]
    test = Inspection("T", 1, "weld", position_costs={"cover": 7}, test_cost=8, model_times={"C": 0})
    line = Line(tasks, 10, [replace(test, fixed_repair_cost=10)], models={"A": 1, "B": 1, "C": 2})
    outcome = Evaluation(line, Plan({"weld": 1, "cover": 1}, {"T": 2}))
    costs = outcome.costs
    assert (costs.inspection, costs.inline_repair) == approx((8 / 2, 10 * (0.1 + 0.2) / 4))
    assert (costs.test_position, costs.external_failure) == approx((7 * 0.2 / 4, 500 * 0.1 / 2))
    assert outcome.defective_ppm == approx(1e6 * (0.5 / 4 + (1 - 0.9 * 0.5) / 2))


LID = Line(
    [
        Task("drill", 2, defect_rate=0.1, inline_repair_cost=50, choice="Lid", option="Screws", current_station=1),
        Task("screw", 2, "drill", choice="Lid", option="Screws", current_station=1),
        Task("clip", 1, defect_rate=0.2, inline_repair_cost=10, choice="Lid", option="Clip", task_cost=0.4),
        Task("pack", 1, ["screw", "clip"], current_station=1),
    ],
    10,
    [Inspection("look", 1, ["drill", "clip"]), Inspection("feel", 1, "drill")],
    move_cost=0.01,
    final_test_cost=0,
)


def test_the_tasks_of_other_options_vanish():
    plan = Plan({"clip": 1, "pack": 1}, {"look": 1, "feel": 1}, final_test=True)
    outcome = Evaluation(LID, plan)
    assert (outcome.status, outcome.choices) == ("feasible", {"Lid": "Clip"})
    # By (25), a repair costs 10 * 0.2. The two tasks that vanish are a move each, and the clip is none.
    assert (outcome.costs.inline_repair, outcome.costs.task_costs, outcome.costs.moves) == approx((0.4, 0.4, 0.02))
    assert list(outcome.coverage.task) == ["clip", "pack"]
    assert [(row.option, row.chosen, row.in_use_today, row.time) for row in tables.options(LID, plan)] == [
        ("Screws", False, True, 4),
        ("Clip", True, False, 1),
    ]
    gone = [(move.type, move.id) for move in tables.moves(LID, plan) if move.to_station is None]
    assert gone == [("Task", "drill"), ("Task", "screw")]
    assert tables.moves(LID, plan)[-1] == tables.Move("Final test", "", "", None, 2)


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        ([], "no option is in use"),
        (["drill"], "task screw has no station"),
        (["drill", "screw", "clip"], "Screws and Clip"),
    ],
)
def test_a_plan_takes_the_whole_of_exactly_one_option(tasks, words):
    (problem,) = Evaluation(LID, Plan(dict.fromkeys([*tasks, "pack"], 1))).broken_rules
    assert words in problem.message


def overlapping_line(seed):
    draw = random.Random(seed)

    def skips():
        return {model: 0 for model in "AB" if draw.random() < 0.2}

    tasks = [
        Task(i, 1, (), "", draw.choice([0, 0.01, 0.3, 1]), 5, draw.uniform(0, 50), 200, model_times=skips())
        for i in range(5)
    ]
    tests = [
        Inspection(
            f"T{k}",
            1,
            checks := draw.sample(range(5), 2),
            position_costs={draw.randrange(5): 9},
            test_cost=draw.uniform(0, 9),
            fixed_repair_cost=draw.uniform(0, 90),
            model_times=skips(),
            detection={task: draw.choice([0.3, 0.8, 1]) for task in checks},
        )
        for k in range(6)
    ]
    chosen = {test.id: draw.randint(2, 4) for test in tests if draw.random() < 0.6}
    plan = Plan({task.id: draw.randint(1, 2) for task in tasks}, chosen, draw.random() < 0.5)
    return replace(LINE, tasks=tasks, tests=tests, station_cost=0, models={"A": 1, "B": 3}), plan


def test_a_saving_is_the_difference_between_the_whole_plans_prices():
    for line, plan in map(overlapping_line, range(60)):
        for test, row in zip(line.tests, verdicts(line, plan, is_cheapest=False), strict=True):
            others = {name: station for name, station in plan.tests.items() if name != test.id}
            without = Evaluation(line, replace(plan, tests=others)).total_cost
            if row.chosen:
                assert row.saving == approx(without - Evaluation(line, plan).total_cost, abs=1e-9)
                continue
            free = replace(line, tests=[replace(t, position_costs={}) if t is test else t for t in line.tests])
            stations = range(max(plan.tasks[task] for task in test.checks), plan.stations + 1)
            best = min(Evaluation(free, replace(plan, tests=others | {test.id: at})).total_cost for at in stations)
            assert row.saving == approx(without - best, abs=1e-9)


def test_reasons_name_the_overlap_or_the_equipment_that_stops_a_test_from_paying():
    # Alone, W would save 0.05 * 480 = 24. Beside V it saves about 5.
    line = replace(LINE, tests=[V, replace(W, test_cost=10), replace(W, id="X", equipment="rig")])
    rows = verdicts(replace(line, equipment_costs={"rig": 9}), Plan({"weld": 1}, {"V": 1}), is_cheapest=True)
    assert rows[1].reason == "Costs more than it saves beside chosen test V."
    assert rows[2].reason.endswith("once its equipment is counted.")
