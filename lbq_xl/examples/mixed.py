"""Three electric bicycles on one line, with a task that needs two operators, equipment, floor space and a choice."""

from dataclasses import replace
from typing import Any

from lbq_xl.examples.example import Example
from lbq_xl.line.model import Inspection, Line, Rule, Task

_PRESS, _DRIVER, _JIG, _TESTER, _ROLLERS = "Bearing press", "Torque driver", "Truing jig", "Diagnostic PC", "Roller rig"
_MUDGUARDS = "Fix the mudguards"

# ID, description, time, time SD, predecessors, defect rate, final repair cost, external failure cost, floor space
_TASKS = (
    (1, "Hang frame and press headset", 70, 5, (), 0.003, 45, 260, 3),
    (2, "Fit fork and handlebar", 85, 6, (1,), 0.004, 25, 1500, 2),
    (3, "Bolt in motor", 75, 5, (1,), 0.006, 60, 700, 2),
    (4, "Thread cables and hoses through frame", 230, 22, (2, 3), 0.018, 90, 450, 1),
    (5, "Fit battery mount", 45, 4, (4,), 0.006, 25, 380, 1),
    (6, "Fit second battery mount", 45, 4, (5,), 0.006, 25, 380, 1),
    (7, "True wheels and fit them", 105, 10, (2, 3), 0.012, 30, 200, 4),
    (8, "Fit and bleed brakes", 95, 9, (4, 7), 0.010, 35, 1200, 1),
    (9, "Fit chain and set gears", 60, 7, (7,), 0.015, 15, 120, 1),
    (10, "Fit mudguard stays", 35, 3, (7,), 0.004, 10, 70, 1),
    (11, "Screw on mudguards", 45, 4, (10,), 0.008, 10, 70, 1),
    (12, "Clip on mudguards", 25, 2, (7,), 0.005, 10, 70, 1),
    (13, "Fit carrier", 40, 3, (11, 12), 0.004, 12, 180, 2),
    (14, "Fit display and lights", 55, 4, (4,), 0.008, 22, 240, 1),
    (15, "Fit motor cover, saddle and pedals", 50, 3, (5, 6, 8, 9, 13, 14), 0.003, 8, 100, 2),
)
_MORE: dict[int, dict[str, Any]] = {
    1: {"equipment": [_PRESS]},
    2: {"equipment": [_DRIVER], "model_times": {"Cargo": 105}},
    3: {"equipment": [_DRIVER]},
    4: {"model_times": {"Cargo": 275}, "model_defect_rates": {"Cargo": 0.03}},
    6: {"model_times": {"City": 0, "Trekking": 0}},
    7: {"equipment": [_JIG]},
    8: {"model_times": {"Cargo": 120}},
    9: {"model_times": {"Trekking": 85}},
    10: {"choice": _MUDGUARDS, "option": "Screws"},
    11: {"choice": _MUDGUARDS, "option": "Screws", "equipment": [_DRIVER], "task_cost": 0.15},
    12: {"choice": _MUDGUARDS, "option": "Clips", "task_cost": 0.9},
    13: {"model_times": {"City": 0, "Cargo": 70}},
}

# ID, description, time, share found of each task's defects, test cost, repair cost, equipment
_TESTS: tuple[tuple[str, str, float, dict[str, float], float, float, list[str]], ...] = (
    ("T1", "Torque audit", 25, {"2": 0.9, "3": 0.9}, 0.3, 8, [_DRIVER]),
    ("T2", "Cable continuity test", 30, {"4": 0.7}, 0.4, 40, []),
    ("T3", "Drive system diagnosis", 45, {"3": 0.5, "4": 0.9, "5": 0.9, "6": 0.9, "14": 0.95}, 0.8, 45, [_TESTER]),
    ("T4", "Brake test on rollers", 40, {"7": 0.6, "8": 0.98}, 0.6, 20, [_ROLLERS]),
    ("T5", "Gear shift check", 35, {"9": 0.8}, 0.2, 8, []),
    ("T6", "Wheel run-out gauge", 30, {"7": 0.9}, 0.3, 15, [_JIG]),
    ("T7", "Rattle test on rollers", 50, {"1": 0.6, "10": 0.8, "11": 0.8, "12": 0.8, "13": 0.8}, 0.6, 8, [_ROLLERS]),
)

_LINE = Line(
    tasks=[
        replace(
            Task(str(id_), time, [str(task) for task in before], name, rate, 0, final_repair, failure, time_sd=sd),
            uses={"Space": space},
            **_MORE.get(id_, {}),
        )
        for id_, name, time, sd, before, rate, final_repair, failure, space in _TASKS
    ],
    tests=[
        Inspection(
            id_,
            time,
            checks=list(found),
            hidden_by=["15"] if id_ in ("T1", "T2") else [],
            description=name,
            test_cost=test_cost,
            repair_cost=repair_cost,
            equipment=equipment,
            uses={"Space": 4} if _ROLLERS in equipment else {},
            detection=found,
        )
        for id_, name, time, found, test_cost, repair_cost, equipment in _TESTS
    ],
    cycle_time=180,
    station_cost=2.8,
    final_test_cost=9,
    rules=[Rule("require", tests=["T4"])],
    models={"City": 50, "Trekking": 35, "Cargo": 15},
    equipment_costs={_PRESS: 0.1, _DRIVER: 0.12, _JIG: 0.2, _TESTER: 0.1, _ROLLERS: 0.45},
    limits={"Space": 8},
    max_operators_per_station=2,
    overload_allowance=0.2,
    final_test_detection=0.85,
    repeat_checks=True,
)

EXAMPLE = Example(
    about="three made-up electric bicycles, with times in seconds and invented costs",
    line=_LINE,
    scenarios=[
        {"name": "As it is"},
        {"name": "Spring rush", "cycle_time": 150, "station_cost": 2.35},
        {"name": "Half the defects", "defect_rate_factor": 0.5},
    ],
)
