from dataclasses import replace

from pytest import approx

from lbq_xl import Inspection, Line, Plan, Rule, Task
from lbq_xl.line.savings import Savings
from lbq_xl.line.verdicts import verdicts

# Each task's escapes cost 0.1 * 100 = 10. The plan leaves 2 free at station 1, and 3 at station 2.
LINE = Line(
    [
        Task("a", 7, defect_rate=0.1, external_failure_cost=100),
        Task("b", 7, "a", defect_rate=0.1, external_failure_cost=100),
    ],
    cycle_time=10,
    tests=[
        Inspection("chosen", 1, "a", test_cost=2, repair_cost=10),
        Inspection("dear", 1, "b", test_cost=11),
        Inspection("rival", 1, "a", test_cost=4),
        Inspection("banned", 1, "b"),
        Inspection("hidden", 1, "b", hidden_by="a"),
        Inspection("long", 4, "b"),
        Inspection("buried", 1, "b", position_costs={"a": 200}),
    ],
    station_cost=50,
    rules=[Rule("forbid", tests="banned")],
)
PLAN = Plan({"a": 1, "b": 2}, {"chosen": 1})


def reasons(line, is_cheapest):
    return {row.test: row.reason for row in verdicts(line, PLAN, is_cheapest=is_cheapest)}


def test_each_test_gets_its_own_true_reason():
    found = reasons(LINE, is_cheapest=True)
    expected = {
        "chosen": "Saves more than it costs",
        "dear": "Costs more than it saves.",
        "rival": "Overlaps chosen test chosen",
        "banned": "Forbidden",
        "hidden": "Can never run: it needs task b, which comes after task a",
        "long": "Does not pay for its time on the line",
        "buried": "Costs more than it saves at the stations with room for it",
    }
    assert {test: found[test][: len(words)] for test, words in expected.items()} == expected
    assert verdicts(LINE, PLAN, is_cheapest=True)[0].saving == approx(10 - 2 - 0.1 * 10)


def test_without_a_proof_no_test_is_said_not_to_pay():
    line = replace(LINE, tests=[*LINE.tests, Inspection("missed", 3, "b")])
    found = reasons(line, is_cheapest=False)
    assert "may or may not pay" in found["long"]
    assert "fits station 2 and would save more than it costs" in found["missed"]
    kept_out = replace(line, rules=[Rule("apart", "b", "missed")])
    assert "No station of this plan can take it" in reasons(kept_out, is_cheapest=False)["missed"]


def test_a_test_whose_equipment_never_pays_is_priced_at_few_stations(monkeypatch):
    tasks = [Task(str(number), 5, defect_rate=0.1, external_failure_cost=100) for number in range(200)]
    line = Line(tasks, 10, [Inspection("T", 1, "0", equipment=["Rig"])], 1, equipment_costs={"Rig": 11})
    priced, price = [], Savings.at
    monkeypatch.setattr(Savings, "at", lambda *arguments: priced.append(arguments) or price(*arguments))
    (verdict,) = verdicts(line, Plan({task.id: at for at, task in enumerate(tasks, 1)}), is_cheapest=False)
    assert verdict.reason.endswith("once its equipment is counted.")  # it saves 10
    assert len(priced) == 1
