"""One input cell, and the notes taken on what is wrong with cells."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lbq_xl.line.problems import Problem
from lbq_xl.sheets.grid import CellError, Grid, Position, Uncalculated, Value, place
from lbq_xl.sheets.reading.words import is_dash, means_none, tidy

_MOST_PLACES = 12


class CellFaultError(Exception):
    """Why a cell cannot be read, and what to do, as words that follow the cell's subject."""


@dataclass(frozen=True, eq=False)
class Cell:
    """A place on a sheet, filled or not. `unit` is what its header adds to the name, as in `Time (min)`."""

    grid: Grid
    position: Position
    unit: str = ""

    @property
    def value(self) -> Value | None:
        """What it holds, with text tidied. Spaces alone are a blank."""
        value = self.grid.cells.get(self.position)
        return (tidy(value) or None) if isinstance(value, str) else value

    @property
    def is_blank(self) -> bool:
        """Whether it is empty, or holds only a dash or a word such as "none"."""
        value = self.value
        return value is None or (isinstance(value, str) and (is_dash(value) or means_none(value)))

    @property
    def text(self) -> str:
        return shown(self.value)

    @property
    def number_format(self) -> str:
        return self.grid.number_format(self.position)

    @property
    def place(self) -> str:
        return place(self.grid.name, self.position[::-1] if self.grid.is_turned else self.position)

    def sound_value(self) -> str | float | bool | datetime.datetime | None:
        """Its value, unless that is an error or was never worked out."""
        value = self.value
        if isinstance(value, CellError):
            raise CellFaultError(f"shows the error {value.text}. Mend its formula, or type a value.")
        if isinstance(value, Uncalculated):
            raise CellFaultError(
                "is a formula that was saved without its value. Open the workbook in Excel and save it again."
            )
        return value


def shown(value: Value | None) -> str:
    """A value as a planner would write it."""
    match value:
        case bool():
            return str(value).upper()
        case float() | int():
            return f"{value:.15g}"
        case datetime.datetime():
            return value.date().isoformat()
        case CellError():
            return value.text
        case str():
            return value
    return ""


def quoted(text: str) -> str:
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


class Notes:
    """The problems found so far."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.spoiled: set[str] = set()
        """The places that have an error already, about which nothing more need be said."""

    def error(self, message: str, *cells: Cell | str) -> None:
        places = _places(cells)
        self.spoiled.update(places)
        self.problems.append(Problem(message, places=places[:_MOST_PLACES]))

    def warn(self, message: str, *cells: Cell | str) -> None:
        self.problems.append(Problem(message, places=_places(cells)[:_MOST_PLACES], is_warning=True))

    @contextmanager
    def about(self, subject: str, cell: Cell) -> Iterator[None]:
        """Note a fault of this cell and carry on."""
        try:
            yield
        except CellFaultError as fault:
            self.error(f"{subject} {fault}", cell)


def _places(cells: tuple[Cell | str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(cell if isinstance(cell, str) else cell.place for cell in cells))
