"""Works out the cycle time: as typed, or from Demand and Available time."""

import math

from lbq_xl.sheets.reading.cells import Notes
from lbq_xl.sheets.reading.places import Places
from lbq_xl.sheets.reading.records import Record

PACE = ("available_time", "demand")


def cycle_time(named: Record, before: Record, places: Places, notes: Notes) -> tuple[float, tuple[str, ...]]:
    """The cycle time, and the fields that it comes from. It is infinite if there is none.

    `before` has the workbook's own value, or None, for each field that a scenario changes.
    """
    typed, available, demand = (named.get(field) for field in ("cycle_time", *PACE))
    changed = [field for field in PACE if field in before and before[field] != named.get(field)]
    if any(places.named(field) in notes.spoiled for field in ("cycle_time", *(changed if typed else PACE))):
        return math.inf, ("cycle_time",)
    if named.get("goal") == "shortest cycle":
        return (math.inf if typed is None else typed), ("cycle_time",)
    if typed is not None and ("cycle_time" in before or not changed):
        if available and demand and typed > available / demand * (1 + 1e-9):
            notes.warn(
                f"at this cycle time the line makes {available / typed:,.0f} units, fewer than the Demand of "
                f"{demand:,.0f}. Clear it to use Available time / Demand, which is {available / demand:g}.",
                places.named("cycle_time"),
            )
        return typed, ("cycle_time",)
    if available and demand:
        return available / demand, PACE
    if typed is not None:
        return _scaled(typed, changed[0], named, before, places, notes), (changed[0],)
    if available or demand:
        lacking = ("Demand", "demand") if available else ("Available time", "available_time")
        message = f"there is no cycle time. Enter Cycle time, or {lacking[0]} so that it can be worked out."
        notes.error(message, places.named("cycle_time"), places.named(lacking[1]))
    elif places.named("goal") not in notes.spoiled:
        message = "there is no cycle time. Enter Cycle time on the Costs sheet, or Demand and Available time."
        notes.error(message, places.named("cycle_time"))
    return math.inf, ("cycle_time",)


def _scaled(typed: float, field: str, named: Record, before: Record, places: Places, notes: Notes) -> float:
    """A typed cycle time under a scenario that changes one of the pair, where the other is not known."""
    old, new = before[field], named.get(field)
    if old and new:
        return float(typed * (old / new if field == "demand" else new / old))
    if new:
        given, lacking = ("Demand", "Available time")[:: 1 if field == "demand" else -1]
        message = f"{given} alone cannot change the cycle time. Fill in {lacking} too, here or on the Costs sheet."
        notes.error(message, places.named(field))
    return typed
