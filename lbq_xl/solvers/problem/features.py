"""The features of a line that methods declare, by the names of `Line.features`. One that is in no set runs nothing."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec

PAPER = frozenset(
    "tasks tests id time description predecessors cycle_time station_cost demand goal defect_rate inline_repair_cost "  # noqa: SIM905
    "final_repair_cost external_failure_cost checks hidden_by position_costs test_cost fixed_repair_cost repair_cost "
    "final_test_cost any_order".split()
)
RULES = frozenset(
    "rules kind together apart stations require forbid from_station to_station final_test max_stations "  # noqa: SIM905
    "max_defective_ppm current_station current_final_test move_cost max_moves".split()
)
REAL_LINES = {
    "Models": ("models", "model_times", "model_defect_rates"),
    "Overload allowance": ("overload_allowance",),
    "Time SD": ("time_sd", "model_time_sds"),
    "Service level": ("service_level",),
    "Max operators per station": ("max_operators_per_station",),
    "Extra operators": ("extra_operators",),
    "Max operators": ("max_operators",),
    "Equipment": ("equipment", "equipment_costs"),
    "Max equipment per station": ("max_equipment_per_station",),
    "Limits": ("limits", "uses"),
    "Detection in OT": ("detection",),
    "Final test detection": ("final_test_detection",),
    "Repeat checks": ("repeat_checks",),
    "Choices": ("choice", "option"),
    "Task cost": ("task_cost",),
}
"""What the printed model lacks, by the names that a planner knows."""
COMPILED = PAPER.union(RULES, *REAL_LINES.values())
"""What an Instance carries. Add a feature only once `is_simple` and every method that reads an Instance heed it."""
SUPPORTED = COMPILED | frozenset()
"""What the model of record is known to state, without loading it. A new feature starts here."""

Arguments = ParamSpec("Arguments")
Steps = Callable[Arguments, Iterator[None]]


def beyond_the_paper(features: frozenset[str]) -> list[str]:
    """The names of those that the printed model cannot state."""
    named = [name for name, fields in REAL_LINES.items() if not features.isdisjoint(fields)]
    return named + sorted(features - SUPPORTED)


def covering(
    supports: frozenset[str], may_ignore: frozenset[str] = frozenset()
) -> Callable[[Steps[Arguments]], Steps[Arguments]]:
    """Declares what a method obeys, and what it may leave out and still be right. On any other line it does nothing."""

    def declare(method: Steps[Arguments]) -> Steps[Arguments]:
        @wraps(method)
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Iterator[None]:
            state: Any = arguments[0]
            if state.line.features <= supports | may_ignore:
                yield from method(*arguments, **keywords)

        return guarded

    return declare
