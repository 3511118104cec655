"""The input sheets, stated once: their names, columns and named rows, and what each means."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from lbq_xl.sheets.usual_headers import USUAL_HEADERS

FORMAT_VERSION = 1
FORMAT_NAME = "lbq_format"
"""The defined name that holds a workbook's format version. Without it, the version is 1."""

CORNER = "Task \\ Test"

Number = Literal["time", "period", "seconds", "money", "rate", "ppm", "factor", "number", "whole"]
Kind = Number | Literal["id", "text", "tasks", "tests", "choice"]
"""What a cell holds. `tasks` and `tests` list IDs, a `rate` is from 0 to 1, and a `period` may be hours long."""


@dataclass(frozen=True)
class Input:
    """One column or named row. `field` is the attribute of Task, Inspection, Rule or Line that it fills.

    Hints fit Excel's 255 characters. `choices` maps what a planner picks to what it stands for. `since` is the first
    format version that has it.
    """

    header: str
    field: str
    kind: Kind
    hint: str
    choices: Mapping[str, str | bool] = dataclasses.field(default_factory=dict, compare=False)
    since: int = 1

    @property
    def synonyms(self) -> str:
        """The other headers that an import takes for it, parted by commas."""
        return USUAL_HEADERS.get(self.field, "")

    @property
    def is_number(self) -> bool:
        return self.kind in get_args(Number)


@dataclass(frozen=True)
class Table:
    """A sheet with one column per input or, for Costs and Settings, one row."""

    name: str
    hint: str
    inputs: tuple[Input, ...]

    def __getitem__(self, field: str) -> Input:
        return next(entry for entry in self.inputs if entry.field == field)

    @property
    def noun(self) -> str:
        """What one row is, such as "task"."""
        return self.inputs[0].header.lower()


@dataclass(frozen=True)
class Matrix:
    """A sheet of tasks by tests. `field` is the attribute of Inspection that it fills."""

    name: str
    field: str
    title: str
    hint: str


_TIME = Input("Time", "time", "time", "How long it takes, in the same unit as the cycle time.")

TASKS = Table(
    "Tasks",
    "One row per assembly task. Only Task and Time are required.",
    (
        Input("Task", "id", "id", "The task's own ID, such as 10 or OP 10."),
        Input("Description", "description", "text", "What is done, in your words. It is shown in the results."),
        _TIME,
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
        _TIME,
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

OT = Matrix("OT", "checks", "Which test checks which task", "Enter 1 where the test checks the task.")
H = Matrix("H", "hidden_by", "Which task hides which test", "Enter 1 where the task, once done, prevents the test.")
PR = Matrix(
    "PR",
    "position_costs",
    "Which task makes a repair dearer",
    "Enter 1 where doing the task at an earlier station makes the test's repair dearer.",
)
CP = Matrix(
    "CP",
    "position_costs",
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
        Input("Available time", "available_time", "period", "Optional: working time per period, in the tasks' unit."),
        Input("Move cost", "move_cost", "money", "Optional: cost per unit made, for each task that changes station."),
    ),
)

SETTINGS = Table(
    "Settings",
    "How to solve, and limits on the plan. All are optional.",
    (
        Input("Time limit", "time_limit", "seconds", "Seconds to search before taking the best plan found. Blank: 30."),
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
        Input("Max defective ppm", "max_defective_ppm", "ppm", "The most defective units shipped, per million."),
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
        Input("Defect rate factor", "defect_rate_factor", "factor", "Multiplies every defect rate: 0.5 halves them."),
        Input("Position cost factor", "position_cost_factor", "factor", "Multiplies every position cost."),
        Input(
            "External failure cost factor",
            "external_failure_cost_factor",
            "factor",
            "Multiplies every external failure cost.",
        ),
    ),
)

NAMED = {entry.field: entry for entry in (*COSTS.inputs, *SETTINGS.inputs)}
"""The named rows, by field. Each counts on either sheet."""

LINE_SHEETS = (TASKS.name, TESTS.name, *(matrix.name for matrix in MATRICES), COSTS.name, SETTINGS.name, RULES.name)
"""The sheets that make up the line."""

INPUT_SHEETS = (*LINE_SHEETS, SCENARIOS.name)
