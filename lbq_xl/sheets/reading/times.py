"""Brings all the times of a line to one unit, or says why they cannot be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lbq_xl.line.problems import counted
from lbq_xl.sheets.reading.cells import Cell, Notes
from lbq_xl.sheets.reading.words import UNIT_NAMES

_HOUR = 3600.0


@dataclass(frozen=True)
class Time:
    """A time as it was given. `unit` is in seconds, where one was stated, and `source` says what stated it.

    An "h:mm" clock may be meant as minutes and seconds: Excel takes a typed 1:30 for an hour and a half.
    """

    cell: Cell
    amount: float
    unit: float | None = None
    source: Literal["header", "text", "clock", "h:mm"] = "header"

    @property
    def is_clock(self) -> bool:
        return self.source in ("clock", "h:mm")

    def in_unit(self, unit: float | None) -> float:
        if unit is None or self.unit in (None, unit):
            return self.amount
        return float(f"{self.amount * (self.unit or unit) / unit:.15g}")


def common_unit(times: Sequence[Time], notes: Notes) -> float | None:
    """The unit, in seconds, to give these times in, or None if none is stated. Tasks come first in `times`."""
    times = [time for time in times if time.amount]
    plain = [time for time in times if time.unit is None]
    stated = [time for time in times if time.unit is not None]
    if not stated:
        return None
    _check_hours_and_minutes(stated, notes)
    if clocks := [time for time in stated if time.is_clock]:
        if plain:
            odd, other = sorted((clocks, plain), key=len)
            notes.error(
                f"clock times are mixed with plain numbers, whose unit is unknown: {counted(len(odd), 'cell')} here "
                f"against {len(other):,} like {other[0].cell.place}. Enter all times in the same way.",
                *(time.cell for time in odd),
            )
        return 1.0
    if plain:
        _check_plain_among_units(plain, stated, times[0].unit is None, notes)
    return stated[0].unit


def _check_hours_and_minutes(stated: Sequence[Time], notes: Notes) -> None:
    doubtful = [time for time in stated if time.source == "h:mm"]
    if not doubtful:
        return
    hours, minutes = divmod(round(doubtful[0].amount / 60), 60)
    cause = f"Excel holds {hours}:{minutes:02} as {hours} h {minutes} min"
    remedy = f"If you mean minutes and seconds, type 0:{hours:02}:{minutes:02}; if not, format it as h:mm:ss."
    if any(time.source != "h:mm" and time.is_clock and time.amount < _HOUR for time in stated) or any(
        time.unit == 1 and not time.is_clock for time in stated
    ):
        notes.error(f"{cause}, but other times have seconds. {remedy}", *(time.cell for time in doubtful))
    else:
        notes.warn(f"{cause}, and times like it are read that way. {remedy}", doubtful[0].cell)


def _check_plain_among_units(
    plain: Sequence[Time], stated: Sequence[Time], tasks_are_plain: bool, notes: Notes
) -> None:
    """A plain number is taken to share the one unit that is stated, unless that unit looks like an exception."""
    sheets = {time.cell.grid.name for time in plain}
    typed = [time for time in stated if time.source == "text"]
    odd = [time for time in typed if time.unit != 1 and time.cell.grid.name in sheets]
    odd = odd or [time for time in stated if time.unit != stated[0].unit or (time.unit == _HOUR and tasks_are_plain)]
    if odd:
        notes.error(
            f"this time is in {UNIT_NAMES[odd[0].unit or 1]}, but {plain[0].cell.place} has no unit. "
            "Enter all times in one unit, or name the unit of each, as in the header Time (s).",
            *(time.cell for time in odd),
        )
    elif typed and tasks_are_plain:
        name = UNIT_NAMES[typed[0].unit or 1]
        notes.warn(f"this time is in {name}, so all times without a unit are taken to be in {name}.", typed[0].cell)


def time_format(amounts: Sequence[float], unit: float | None) -> str:
    """A number format with as many decimals as these times have, up to four, and their unit if it is known."""
    decimals = next((n for n in range(4) if all(abs(round(time, n) - time) < 1e-9 for time in amounts)), None)
    if decimals is None:
        decimals = 2 if max(amounts) >= 10 else 4
    return f"#,##0.{'0' * decimals}".rstrip(".") + (f' "{UNIT_NAMES[unit]}"' if unit else "")
