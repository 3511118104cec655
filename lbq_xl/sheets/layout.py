"""The input sheets, stated once: their names, columns and named rows, and what each means."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1
FORMAT_NAME = "lbq_format"
"""The defined name that holds a workbook's format version. Without it, the version is 1."""

CORNER = "Task \\ Test"

Kind = Literal["id", "text", "tasks", "tests", "time", "money", "rate", "number", "whole", "choice"]
"""What a cell holds. `tasks` and `tests` are lists of IDs, and a `rate` is from 0 to 1."""


@dataclass(frozen=True)
class Input:
    """One column or named row. `field` is the attribute of Task, Inspection, Rule or Line that it fills.

    `choices` maps what a planner picks to what it stands for. Hints fit Excel's 255 characters.
    """

    header: str
    field: str
    kind: Kind
    hint: str
    choices: Mapping[str, str | bool] = dataclasses.field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Table:
    """A sheet with one column per input or, for Costs and Settings, one row."""

    name: str
    hint: str
    inputs: tuple[Input, ...]

    def __getitem__(self, field: str) -> Input:
        return {entry.field: entry for entry in self.inputs}[field]


@dataclass(frozen=True)
class Matrix:
    """A sheet of tasks by tests."""

    name: str
    title: str
    hint: str


_TIME_HINT = "How long it takes, in the same unit as the cycle time."

TASKS = Table(
    "Tasks",
    "One row per assembly task. Only Task and Time are required.",
    (
        Input("Task", "id", "id", "The task's own ID, such as 10 or OP 10."),
        Input("Description", "description", "text", "What is done, in your words. It is shown in the results."),
        Input("Time", "time", "time", _TIME_HINT),
        Input("Predecessors", "predecessors", "tasks", "IDs of the tasks that must be done first, such as 2, 3."),
        Input("Defect rate", "defect_rate", "rate", "The share of units on which it goes wrong: 2%, 0.02 or 500 ppm."),
        Input("In-line repair cost", "inline_repair_cost", "money", "Cost per defect, if a test on the line finds it."),
        Input("Final repair cost", "final_repair_cost", "money", "Cost per defect, if the final test finds it."),
        Input("External failure cost", "external_failure_cost", "money", "Cost per defect, if it reaches a customer."),
        Input("Current station", "current_station", "whole", "Optional: its station on today's line, counted from 1."),
    ),
)

TESTS = Table(
    "Tests",
    "One row per test that could be put on the line. Mark the tasks that it checks on OT.",
    (
        Input("Test", "id", "id", "The test's own ID, such as T1."),
        Input("Description", "description", "text", "What is tested, in your words. It is shown in the results."),
        Input("Time", "time", "time", _TIME_HINT),
        Input("Predecessors", "predecessors", "tasks", "IDs of tasks that must be done first, beside those it checks."),
        Input("Test cost", "test_cost", "money", "Cost per unit tested."),
        Input("Fixed repair cost", "fixed_repair_cost", "money", "Cost per repair, on top of the tasks' in-line ones."),
        Input(
            "Repair cost",
            "repair_cost",
            "money",
            "The whole cost of one repair after this test. Blank: derived from the fixed and in-line repair costs.",
        ),
        Input("Current station", "current_station", "whole", "Optional: its station today. Blank: not in use today."),
    ),
)

OT = Matrix("OT", "Which test checks which task", "Enter 1 where the test checks the task.")
H = Matrix("H", "Which task hides which test", "Enter 1 where the test can no longer be run once the task is done.")
PR = Matrix(
    "PR",
    "Which task makes a repair dearer",
    "Enter 1 where doing the task at an earlier station makes the test's repair dearer.",
)
CP = Matrix(
    "CP",
    "How much dearer",
    "The added cost per repair, where PR has a 1. A blank there takes Position cost from Costs.",
)
MATRICES = (OT, H, PR, CP)

NAME = Input("Name", "name", "text", "Which input this row holds.")
VALUE = Input("Value", "value", "text", "Its value.")

COSTS = Table(
    "Costs",
    "The pace of the line and what it costs. Use one unit of time and one currency throughout.",
    (
        Input("Cycle time", "cycle_time", "time", "Time per unit at each station. Blank: Available time / Demand."),
        Input("Station cost", "station_cost", "money", "The cost of one station, per unit made."),
        Input("Final test cost", "final_test_cost", "money", "Cost per unit tested. Blank: no final test is on offer."),
        Input("Position cost", "position_cost", "money", "Added cost per repair, for each PR mark with no CP value."),
        Input("Demand", "demand", "number", "Optional: units to make per period, such as a shift."),
        Input("Available time", "available_time", "time", "Optional: working time in that period, in the tasks' unit."),
        Input("Move cost", "move_cost", "money", "Optional: cost per unit made, for each task that changes station."),
    ),
)

SETTINGS = Table(
    "Settings",
    "How to solve, and limits on the plan. All are optional.",
    (
        Input("Time limit", "time_limit", "number", "Seconds to search before taking the best plan so far. Blank: 30."),
        Input("Solver", "solver", "choice", "Auto is the fastest.", {"Auto": "auto", "HiGHS": "highs"}),
        Input(
            "Goal",
            "goal",
            "choice",
            "Least cost at your cycle time, or the Shortest cycle that Max stations allows.",
            {"Least cost": "least cost", "Shortest cycle": "shortest cycle"},
        ),
        Input(
            "Final test",
            "final_test",
            "choice",
            "Optional runs the final test only if it pays.",
            {"Optional": "optional", "Always": "always", "Never": "never"},
        ),
        Input(
            "Current final test",
            "current_final_test",
            "choice",
            "Whether today's line has the final test. Blank: No.",
            {"Yes": True, "No": False},
        ),
        Input("Max stations", "max_stations", "whole", "The most stations that the line may have."),
        Input("Max moves", "max_moves", "whole", "The most tasks that may leave their current station."),
        Input("Max defective ppm", "max_defective_ppm", "number", "The most defective units shipped, per million."),
    ),
)

RULES = Table(
    "Rules",
    "Optional: one row per shop-floor rule. Together, Apart and Stations bind a test only if it is chosen.",
    (
        Input(
            "Rule",
            "kind",
            "choice",
            "Together: one station. Apart: no two share one. Stations: within From and To. Require or Forbid: tests.",
            {name: name.lower() for name in ("Together", "Apart", "Stations", "Require", "Forbid")},
        ),
        Input("Tasks", "tasks", "tasks", "IDs of the tasks that the rule is about, such as 2, 3."),
        Input("Tests", "tests", "tests", "IDs of the tests that the rule is about, such as T1, T2."),
        Input("From station", "from_station", "whole", "For a Stations rule: the first station allowed."),
        Input("To station", "to_station", "whole", "For a Stations rule: the last station allowed."),
    ),
)

SCENARIOS = Table(
    "Scenarios",
    "One row per what-if. A column may be any name from Costs or Settings. A blank keeps the workbook's value.",
    (
        Input("Scenario", "name", "id", "A name for this what-if."),
        *COSTS.inputs,
        *SETTINGS.inputs,
        Input("Defect rate factor", "defect_rate_factor", "number", "Multiplies every defect rate: 0.5 halves them."),
        Input("Position cost factor", "position_cost_factor", "number", "Multiplies every position cost."),
        Input(
            "External failure cost factor",
            "external_failure_cost_factor",
            "number",
            "Multiplies every external failure cost.",
        ),
    ),
)

LINE_SHEETS = (TASKS.name, TESTS.name, *(matrix.name for matrix in MATRICES), COSTS.name, SETTINGS.name, RULES.name)
"""The sheets that make up the line."""

INPUT_SHEETS = (*LINE_SHEETS, SCENARIOS.name)
