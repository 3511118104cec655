"""What a new workbook is filled with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lbq_xl.line.model import Line


@dataclass(frozen=True)
class Example:
    """`about` says what is made. `position_cost` goes on Costs, and each scenario is a row of Scenarios, by field."""

    about: str
    line: Line
    scenarios: Sequence[Mapping[str, str | float]]
    position_cost: float | None = None
