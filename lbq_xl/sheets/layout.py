"""The input sheets, stated once: their names, columns and named rows, and what each means."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

from lbq_xl.sheets.usual_headers import USUAL_HEADERS

FORMAT_VERSION = 2
FORMAT_NAME = "lbq_format"
"""The defined name that holds a workbook's format version. Without it, the version is 1."""

CORNER = "Task \\ Test"

Duration = Literal["time", "period", "spread"]
Number = Literal[Duration, "seconds", "money", "rate", "ppm", "factor", "share", "amount", "number", "whole"]
Kind = Literal[Number, "id", "text", "tasks", "tests", "name", "names", "choice"]
"""What a cell holds. A `period` may be hours long, a `rate` is from 0 to 1, a `share` is on any scale, and an `amount`
is in a unit of the planner's own. `tasks` and `tests` list IDs."""


def keyed(field: str, name: str) -> str:
    """What stands for one entry of a field that is a mapping."""
    return f"{field}:{name}"


@dataclass(frozen=True)
class Input:
    """One column or named row. `field` is the attribute of Task, Inspection, Rule or Line that it fills.

    Hints fit Excel's 255 characters. `choices` maps what a planner picks to what it stands for. `since` is the first
    format version that has it, and `unit_of` the column whose unit it has unless it states its own.
    """

    header: str
    field: str
    kind: Kind
    hint: str
    choices: Mapping[str, str | bool] = dataclasses.field(default_factory=dict, compare=False)
    since: int = 1
    unit_of: str = ""

    @property
    def owner(self) -> str:
        """The model, kind of equipment or limit that it is for, if any."""
        return self.field.partition(":")[2]

    def of(self, name: str) -> "Input":
        """This input for one model, kind of equipment or limit."""
        return replace(self, header=f"{self.header}: {name}", field=keyed(self.field, name))

    @property
    def synonyms(self) -> str:
        """The other headers that an import takes for it, parted by commas."""
        return USUAL_HEADERS.get(self.field, "")

    @property
    def is_number(self) -> bool:
        return self.kind in get_args(Number)


@dataclass(frozen=True)
class Table:
    """A sheet with one column per input or, for Costs and Settings, one row.

    `per_model` has the inputs that may have a column for each model, such as `Time: NAME`.
    """

    name: str
    hint: str
    inputs: tuple[Input, ...]
    per_model: tuple[Input, ...] = ()

    def __getitem__(self, field: str) -> Input:
        return next(entry for entry in self.inputs if entry.field == field)

    @property
    def noun(self) -> str:
        """What one row is, such as "task"."""
        return self.inputs[0].header.lower()

    def in_format(self, version: int) -> "Table":
        inputs, per_model = (tuple(e for e in each if e.since <= version) for each in (self.inputs, self.per_model))
        return replace(self, inputs=inputs, per_model=per_model)

    def widened(self, models: Collection[str], limits: Collection[str] = ()) -> "Table":
        """With the columns of these models and limits."""
        of_models = [entry.of(model) for entry in self.per_model for model in models]
        of_limits = [replace(USES.of(limit), header=limit) for limit in limits]
        return replace(self, inputs=(*self.inputs, *of_models, *of_limits))


@dataclass(frozen=True)
class Matrix:
    """A sheet of tasks by tests. `field` is the attribute of Inspection that it fills."""

    name: str
    field: str
    title: str
    hint: str


_TIME = Input("Time", "time", "time", "How long it takes, in the same unit as the cycle time.")
_TIME_SD = Input(
    "Time SD",
    "time_sd",
    "spread",
    "If its time varies: the standard deviation, in the same unit.",
    since=2,
    unit_of="time",
)
_NEEDS = Input("Equipment", "equipment", "names", "What it needs at its station, such as Press, Camera.", since=2)
MODEL_TIME = Input(
    "Time",
    "model_times",
    "time",
    "For this model. Blank: as in Time. 0 or a dash: it is skipped.",
    since=2,
    unit_of="time",
)
_MODEL_SD = replace(_TIME_SD, field="model_time_sds", hint="For this model. Blank: as in Time SD.", unit_of="time_sd")
_MODEL_RATE = Input(
    "Defect rate",
    "model_defect_rates",
    "rate",
    "For this model. Blank: as in Defect rate.",
    since=2,
    unit_of="defect_rate",
)
USES = Input("Uses", "uses", "amount", "How much of this limit it takes up. Blank: none.", since=2)

TASKS = Table(
    "Tasks",
    "One row per assembly task. Only Task and Time are required. The + above column O unfolds five more columns.",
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
        _TIME_SD,
        _NEEDS,
        Input("Choice", "choice", "name", "Work that can be done in several ways, such as Fix the lid.", since=2),
        Input("Option", "option", "name", "The way that this task belongs to, such as Screws or Clip.", since=2),
        Input("Task cost", "task_cost", "money", "Cost per unit that gets the task, such as its parts.", since=2),
    ),
    (MODEL_TIME, _MODEL_SD, _MODEL_RATE),
)

TESTS = Table(
    "Tests",
    "One row per test on offer. Mark the tasks that it checks on OT. The + above column K unfolds two more columns.",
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
        _TIME_SD,
        _NEEDS,
    ),
    (MODEL_TIME, _MODEL_SD),
)

OT = Matrix(
    "OT",
    "checks",
    "Which test checks which task",
    "Enter 1 where the test checks the task, or the share of its defects that it finds, such as 80%.",
)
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
DETECTION = Input("Detection", "detection", "rate", "The share of a task's defects that a test finds.", since=2)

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
        Input(
            "Final test detection",
            "final_test_detection",
            "rate",
            "The share of defects that the final test finds. Blank: 100%.",
            since=2,
        ),
    ),
)

_YES_NO = {"Yes": True, "No": False}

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
            "Least cost at your cycle time, or the Shortest cycle that Max stations or Max operators allows.",
            {"Least cost": "least cost", "Shortest cycle": "shortest cycle"},
        ),
        Input(
            "Final test",
            "final_test",
            "choice",
            "Optional runs the final test only if it pays.",
            {"Optional": "optional", "Always": "always", "Never": "never"},
        ),
        Input("Current final test", "current_final_test", "choice", "Whether today's line has it. Blank: No.", _YES_NO),
        Input("Max stations", "max_stations", "whole", "The most stations that the line may have."),
        Input("Max moves", "max_moves", "whole", "The most tasks that may leave their current station."),
        Input("Max defective ppm", "max_defective_ppm", "ppm", "The most defective units shipped, per million."),
        Input(
            "Good enough",
            "good_enough",
            "rate",
            "End the search once the plan is proved this near the best, such as 1%.",
        ),
        Input("Any order", "any_order", "choice", "Yes confirms that no task has to wait for another.", _YES_NO),
        Input(
            "Repeat checks",
            "repeat_checks",
            "choice",
            "Yes lets several chosen tests check one task. Blank: No.",
            _YES_NO,
            since=2,
        ),
        Input(
            "Max operators per station",
            "max_operators_per_station",
            "whole",
            "They take units in turn, so a task may be longer than the cycle time. Blank: 1.",
            since=2,
        ),
        Input(
            "Extra operators",
            "extra_operators",
            "choice",
            "Only at a task that is too long for one, or Anywhere. Blank: Where needed.",
            {"Where needed": "where needed", "Anywhere": "anywhere"},
            since=2,
        ),
        Input("Max operators", "max_operators", "whole", "The most operators on the whole line.", since=2),
        Input(
            "Overload allowance",
            "overload_allowance",
            "factor",
            "How far one model may run over the cycle time, such as 15%. Blank: 0.",
            since=2,
        ),
        Input(
            "Service level",
            "service_level",
            "rate",
            "With Time SD: the chance that a station finishes in time. Blank: 95%.",
            since=2,
        ),
        Input(
            "Max equipment per station",
            "max_equipment_per_station",
            "whole",
            "The most kinds of equipment at one station.",
            since=2,
        ),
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

SHARE = Input(
    "Share", "models", "share", "How many are made: all in units, or all in %. 0 leaves the model out.", since=2
)

MODELS = Table(
    "Models",
    "Optional: one row per product made on this line. Update matrices then adds its columns to Tasks and Tests.",
    (Input("Model", "id", "id", "The product's name, such as Base or Pro.", since=2), SHARE),
)

EQUIPMENT = Table(
    "Equipment",
    "Optional: one row per machine or tool. Say which tasks and tests need it in their Equipment column.",
    (
        Input("Equipment", "id", "id", "Its name, such as Press.", since=2),
        Input(
            "Cost", "equipment_costs", "money", "Cost of one set, per unit made. Each operator needs a set.", since=2
        ),
    ),
)

LIMITS = Table(
    "Limits",
    "Optional: one row per thing that a station has only so much of. Update matrices then adds its column.",
    (
        Input("Limit", "id", "id", "The header of a column on Tasks or Tests, such as Space or Strain.", since=2),
        Input(
            "Max per station", "limits", "amount", "The most that this column may add up to at one station.", since=2
        ),
    ),
)

LISTS = (MODELS, EQUIPMENT, LIMITS)
"""The tables of a name and a figure. The figure's field is a mapping of the Line, by that name."""

SCENARIOS = Table(
    "Scenarios",
    "One row per what-if. Head a column with any name from Costs or Settings, or Share: MODEL. Blank: no change.",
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
    (SHARE,),
)

NAMED = {entry.field: entry for entry in (*COSTS.inputs, *SETTINGS.inputs)}
"""The named rows, by field. Each counts on either sheet."""

SEARCH_SETTINGS = ("time_limit", "solver", "good_enough")
"""The fields that say how to solve, and are no part of the line."""

LINE_SHEETS = tuple(sheet.name for sheet in (TASKS, TESTS, *MATRICES, COSTS, SETTINGS, RULES, *LISTS))
"""The sheets that make up the line."""

INPUT_SHEETS = (*LINE_SHEETS, SCENARIOS.name)


def later_sheets(version: int) -> list[str]:
    """The sheets that are still the planner's own in a workbook of this format."""
    return [table.name for table in LISTS if not table.in_format(version).inputs]
