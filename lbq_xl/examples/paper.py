"""A made-up line for an espresso machine, on the paper's model and its scale of costs.

The tests' times and the tasks that they check are the paper's Table 4, and the cycle time and station cost are from
its section 5.2. The rest is our own: at the paper's defect rates, two machines in three would be faulty.
"""

from lbq_xl.examples.example import Example
from lbq_xl.line.model import Inspection, Line, Task

STATION_COST = 523.0
POSITION_COST = 300.0

# ID, description, time, predecessors, defect rate, final repair cost, external failure cost
_TASKS = (
    (1, "Place chassis and fit feet", 38, (), 0.0021, 2800, 7700),
    (2, "Seal and mount boiler", 124, (1,), 0.0094, 3900, 10000),
    (3, "Fit heating element", 57, (2,), 0.0071, 3800, 10400),
    (4, "Bolt on group head", 83, (2,), 0.0108, 3600, 9400),
    (5, "Mount pump and pipe it to boiler", 96, (3,), 0.0063, 3400, 9000),
    (6, "Fit brew valve", 44, (4,), 0.0087, 3300, 8700),
    (7, "Run hoses and flow meter", 102, (5, 6), 0.0132, 3200, 9600),
    (8, "Fit steam valve and wand", 66, (4,), 0.0048, 3000, 8200),
    (9, "Fit tank seat and level sensor", 35, (5,), 0.0056, 2900, 8000),
    (10, "Mount control board", 41, (1,), 0.0052, 4100, 9800),
    (11, "Route and connect wiring harness", 159, (7, 9, 10), 0.0119, 3800, 10200),
    (12, "Fit temperature sensor", 19, (11,), 0.0067, 3300, 9200),
    (13, "Fit front panel and keypad", 74, (8, 11), 0.0039, 3000, 8400),
    (14, "Fit display", 28, (13,), 0.0033, 3100, 7900),
    (15, "Connect mains cable and switch", 52, (11,), 0.0044, 3200, 10300),
    (16, "Fit side panels", 88, (12, 13, 15), 0.0076, 2800, 7800),
    (17, "Fit top cover with cup warmer", 61, (14, 16), 0.0058, 2900, 8600),
    (18, "Fit drip tray and rating label", 26, (17,), 0.0024, 2800, 7700),
)

# ID, description, time, tasks checked, tasks that hide it, test cost, repair cost
_TESTS = (
    ("T1", "Boiler test at pump pressure", 72, (2, 3, 5), (16,), 17, 1700),
    ("T2", "Flow and level signal test", 56, (7, 9, 11), (17,), 14, 1500),
    ("T3", "Boiler air leak test", 47, (2, 3), (5,), 9, 1300),
    ("T4", "Steam wand clearance gauge", 34, (8, 16), (), 5, 1250),
    ("T5", "Controls and cup warmer test", 71, (13, 14, 15, 17), (), 19, 1600),
    ("T6", "Brew circuit pressure hold", 79, (2, 3, 4, 5), (16,), 22, 1750),
    ("T7", "Group head leak test", 38, (4, 6), (13,), 8, 1350),
    ("T8", "Power-up and sensor readout", 65, (10, 11, 12, 15), (), 25, 1800),
    ("T9", "Brew cycle test", 66, (6, 12, 13), (), 21, 1650),
    ("T10", "Valve and hose leak test", 53, (6, 7, 8), (16,), 12, 1400),
    ("T11", "Earth continuity test", 30, (15, 17), (), 7, 1350),
    ("T12", "Harness continuity test", 49, (10, 11), (16,), 11, 1550),
    ("T13", "Pump priming and flow test", 65, (5, 7, 9), (17,), 15, 1450),
    ("T14", "High-voltage insulation test", 45, (15, 16, 17), (), 13, 1550),
)

# What has to come off again before a repair: hoses (7), harness (11), front panel (13), side panels (16), cover (17).
_POSITION_COSTS: dict[str, dict[str, float]] = {
    "T1": {"7": POSITION_COST, "11": 550},
    "T2": {"16": POSITION_COST},
    "T6": {"7": POSITION_COST, "11": 550},
    "T7": {"7": 200, "11": POSITION_COST},
    "T8": {"16": POSITION_COST, "17": 200},
    "T9": {"16": POSITION_COST, "17": 200},
    "T10": {"11": 400, "13": POSITION_COST},
    "T12": {"13": POSITION_COST},
    "T13": {"11": 400, "16": POSITION_COST},
}

LINE = Line(
    tasks=[
        Task(str(id_), time, [str(task) for task in before], name, rate, 0, final_repair, external_failure)
        for id_, name, time, before, rate, final_repair, external_failure in _TASKS
    ],
    tests=[
        Inspection(
            id_,
            time,
            checks=[str(task) for task in checks],
            hidden_by=[str(task) for task in hidden_by],
            position_costs=_POSITION_COSTS.get(id_, {}),
            description=name,
            test_cost=test_cost,
            repair_cost=repair_cost,
        )
        for id_, name, time, checks, hidden_by, test_cost, repair_cost in _TESTS
    ],
    cycle_time=190,
    station_cost=STATION_COST,
    final_test_cost=1450,
)

# The levels of the paper's Table 3, as factors on the medium value.
_SCENARIOS: list[dict[str, str | float]] = [
    {
        "name": f"{station} station, {position} position",
        "station_cost": round(STATION_COST * station_factor, 2),
        "position_cost_factor": position_factor,
    }
    for station, station_factor in (("Low", 0.3), ("Medium", 1), ("High", 4))
    for position, position_factor in (("low", 0.1), ("medium", 1), ("high", 4))
]

EXAMPLE = Example(
    about="a made-up espresso machine, with the paper's tests and its scale of costs",
    line=LINE,
    scenarios=_SCENARIOS,
    position_cost=POSITION_COST,
)
