"""Copies of a line with something left out. Each keeps every field that it does not name."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from lbq_xl.line.model import Inspection, Line, Task

MOVE_COST_THAT_LEADS = 100.0  # beside a station cost of 1

_W = TypeVar("_W", Task, Inspection)


def without_costs(line: Line) -> Line:
    """The line with the same valid plans, and only such costs as lead a search towards one."""
    line = replace(with_station_costs_only(line), station_cost=1.0, equipment_costs={})
    if line.max_equipment_per_station is None and "equipment" in line.features:
        line = replace(line, tasks=_all(line.tasks, equipment=()), tests=_all(line.tests, equipment=()))
    if line.max_operators is not None and line.max_operators_per_station == 1:
        line = with_at_most(replace(line, max_operators=None), line.max_operators)
    return replace(line, move_cost=0.0 if line.max_moves is None else MOVE_COST_THAT_LEADS)


def with_station_costs_only(line: Line) -> Line:
    """The line with the same valid plans, which cost SIC + EQC. Without a cap on defects, their rates go too."""
    of_tasks: dict[str, object] = {"final_repair_cost": 0.0, "external_failure_cost": 0.0, "task_cost": 0.0}
    of_tests: dict[str, object] = {"position_costs": {}, "test_cost": 0.0, "repair_cost": 0.0}
    if line.max_defective_ppm is None:
        of_tasks |= {"defect_rate": 0.0, "model_defect_rates": {}}
        of_tests |= {"detection": {}}
    return replace(
        line,
        tasks=_all(line.tasks, **of_tasks),
        tests=_all(line.tests, **of_tests),
        final_test_cost=line.final_test_cost and 0.0,
        final_test_detection=1.0 if line.max_defective_ppm is None else line.final_test_detection,
        move_cost=0.0,
    )


def without_station_costs(line: Line) -> Line:
    """The line with the same valid plans, and with stations, equipment, positions and moves free."""
    return replace(line, tests=_all(line.tests, position_costs={}), station_cost=0.0, equipment_costs={}, move_cost=0.0)


def with_escapes_only(line: Line) -> Line:
    """The line with the same valid plans, which cost the number of defects in a million units shipped."""
    return replace(
        without_station_costs(line),
        tasks=_all(line.tasks, final_repair_cost=0.0, external_failure_cost=1e6, task_cost=0.0),
        tests=_all(line.tests, position_costs={}, test_cost=0.0, repair_cost=0.0),
        final_test_cost=line.final_test_cost and 0.0,
    )


def without_placement(line: Line) -> Line:
    """The line at one free station that holds anything, so a unit meets its tests in order of repair cost."""

    def anywhere(work: _W) -> _W:
        skips = {model: 0.0 for model in work.model_times if work.is_skipped_by(model)}
        unplaced = replace(work, predecessors=(), current_station=None, equipment=(), uses={})
        return replace(unplaced, time=1.0, model_times=skips, time_sd=0.0, model_time_sds={})

    return replace(
        without_station_costs(line),
        tasks=list(map(anywhere, line.tasks)),
        tests=_all(map(anywhere, line.tests), hidden_by=(), position_costs={}),
        rules=[rule for rule in line.rules if rule.kind in ("require", "forbid")],
        goal="least cost",
        cycle_time=float(len(line.operations)),
        max_stations=1,
        max_moves=None,
        max_operators=None,
        max_operators_per_station=1,
        max_equipment_per_station=None,
        limits={},
    )


def without_work(line: Line, tasks: Collection[str], tests: Collection[str]) -> Line | None:
    """The line whose plans are those that leave out these options' tasks and these tests, none of them required.

    The tasks' moves are no longer priced. None means that they alone are more than Max moves.
    """
    moved = sum(line.task_by_id[task].current_station is not None for task in tasks)
    if line.max_moves is not None and moved > line.max_moves:
        return None

    def kept(names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in tasks]

    def kept_of(amounts: Mapping[str, float]) -> dict[str, float]:
        return {name: amounts[name] for name in kept(amounts)}

    def pruned_task(task: Task) -> Task:
        task = replace(task, predecessors=kept(task.predecessors))
        return task if task.choice in still_open else replace(task, choice=None, option=None)

    def pruned_test(test: Inspection) -> Inspection:
        return replace(
            test,
            checks=kept(test.checks),
            predecessors=kept(test.predecessors),
            hidden_by=kept(test.hidden_by),
            position_costs=kept_of(test.position_costs),
            detection=kept_of(test.detection),
        )

    options_left = {(task.choice, task.option) for task in line.tasks if task.choice and task.id not in tasks}
    still_open = {choice for choice, all_ in line.choices.items() if sum((choice, o) in options_left for o in all_) > 1}
    rules = [replace(r, tasks=kept(r.tasks), tests=[k for k in r.tests if k not in tests]) for r in line.rules]
    return replace(
        line,
        tasks=[pruned_task(task) for task in line.tasks if task.id not in tasks] if tasks else line.tasks,
        tests=[pruned_test(test) if tasks else test for test in line.tests if test.id not in tests],
        rules=[rule for rule in rules if len(rule.tasks) + len(rule.tests) > (rule.kind in ("together", "apart"))],
        max_moves=line.max_moves and line.max_moves - moved,
    )


def with_costs_up_to(line: Line, most: float) -> Line:
    """The line with the same valid plans, none dearer, and no huge cost to drown the digits of the others."""

    def cheaper(task: Task) -> Task:
        per_defect = most / (max(map(task.defect_rate_for, line.shares)) or 1.0)
        return replace(
            task,
            final_repair_cost=min(task.final_repair_cost, per_defect),
            external_failure_cost=min(task.external_failure_cost, per_defect),
            task_cost=min(task.task_cost, most),
        )

    return replace(
        line,
        tasks=list(map(cheaper, line.tasks)),
        equipment_costs={kind: min(cost, most) for kind, cost in line.equipment_costs.items()},
    )


def with_at_most(line: Line, operators: int) -> Line:
    """Where each station has one operator, this is said as Max stations, which more of the methods know."""
    if line.max_operators_per_station == 1:
        return replace(line, max_stations=min(operators, line.max_stations or operators))
    return replace(line, max_operators=min(operators, line.max_operators or operators))


def _all(operations: Iterable[_W], **changes: Any) -> list[_W]:
    return [
        replace(work, **changes) if any(getattr(work, name) != value for name, value in changes.items()) else work
        for work in operations
    ]
