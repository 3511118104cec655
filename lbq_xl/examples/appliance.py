"""The espresso machine again, with the costs of one that sells for about 900, and tests that miss and overlap.

A station at 57 an hour makes a unit every 190 seconds, so it costs 3. A repair in the line is some minutes at a bench,
one after the final test means opening the case, and a failure in the field is a return or, if electrical, far more.
"""

from dataclasses import replace

from lbq_xl.examples import paper
from lbq_xl.examples.example import Example
from lbq_xl.line.model import Rule

_POSITION_COST = 6.0

# ID: defect rate, final repair cost, external failure cost
_DEFECTS = {
    "1": (0.0010, 15, 60),
    "2": (0.0090, 110, 520),
    "3": (0.0040, 110, 480),
    "4": (0.0080, 85, 380),
    "5": (0.0050, 85, 420),
    "6": (0.0060, 70, 340),
    "7": (0.0120, 60, 460),
    "8": (0.0040, 45, 280),
    "9": (0.0040, 35, 240),
    "10": (0.0030, 95, 440),
    "11": (0.0090, 70, 500),
    "12": (0.0040, 45, 320),
    "13": (0.0040, 35, 220),
    "14": (0.0020, 50, 260),
    "15": (0.0015, 45, 3000),
    "16": (0.0030, 25, 600),
    "17": (0.0020, 25, 1200),
    "18": (0.0020, 5, 40),
}

# ID: test cost, repair cost, and the share found of each task's defects where that is not all
_TESTS: dict[str, tuple[float, float, dict[str, float]]] = {
    "T1": (1.40, 35, {"2": 0.9, "3": 0.9, "5": 0.9}),
    "T2": (0.90, 20, {"7": 0.6, "11": 0.5}),
    "T3": (0.50, 22, {"2": 0.95, "3": 0.8}),
    "T4": (0.70, 12, {"8": 0.5, "16": 0.4}),
    "T5": (1.30, 22, {"15": 0.3, "17": 0.5}),
    "T6": (1.50, 35, {"2": 0.85, "3": 0.85, "4": 0.8, "5": 0.8}),
    "T7": (0.60, 25, {"4": 0.9, "6": 0.8}),
    "T8": (1.20, 28, {"11": 0.8, "15": 0.3}),
    "T9": (2.20, 30, {"6": 0.9, "13": 0.7}),
    "T10": (0.80, 18, {"6": 0.8, "7": 0.85, "8": 0.8}),
    "T11": (0.20, 22, {"15": 0.7, "17": 0.9}),
    "T12": (0.60, 20, {"10": 0.5, "11": 0.9}),
    "T13": (1.80, 25, {"7": 0.7}),
    "T14": (0.30, 25, {"15": 0.95, "16": 0.8, "17": 0.7}),
}

_TASKS_NOW = [
    replace(task, defect_rate=rate, final_repair_cost=final_repair, external_failure_cost=failure)
    for task in paper.LINE.tasks
    for rate, final_repair, failure in [_DEFECTS[task.id]]
]
_TESTS_NOW = [
    replace(
        test,
        test_cost=cost,
        repair_cost=repair,
        detection=detection,
        position_costs={
            task: extra * _POSITION_COST / paper.POSITION_COST for task, extra in test.position_costs.items()
        },
    )
    for test in paper.LINE.tests
    for cost, repair, detection in [_TESTS[test.id]]
]

EXAMPLE = Example(
    about="a made-up espresso machine, with times in seconds and invented costs",
    line=replace(
        paper.LINE,
        tasks=_TASKS_NOW,
        tests=_TESTS_NOW,
        rules=[Rule("require", tests=["T11", "T14"])],
        station_cost=3,
        final_test_cost=12,
        final_test_detection=0.8,
        repeat_checks=True,
    ),
    scenarios=[
        {"name": "As it is"},
        {"name": "Peak season", "cycle_time": 165, "station_cost": 2.6},
        {"name": "Dearer labour", "station_cost": 6},
        {"name": "Half the defects", "defect_rate_factor": 0.5},
        {"name": "Longer warranty", "external_failure_cost_factor": 2},
    ],
    position_cost=_POSITION_COST,
)
