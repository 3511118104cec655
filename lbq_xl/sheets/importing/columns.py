"""What the cells of a column show of what it holds, whatever its header says."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import fmean

from lbq_xl.sheets.importing.headers import MOST_COLUMNS, Header, below
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.links import MOSTLY, SAMPLE
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.numbers import rough_number, typed_number
from lbq_xl.sheets.reading.synonyms import field_named
from lbq_xl.sheets.reading.words import SECONDS, key, name_and_unit

_PACE = re.compile(r"activit[eya]|actividad|atividade|aktivitat|allure|rating|pace|ritmo|leistungsgrad|performance")
_NO_TIME = re.compile(
    r"cost|price|cout|prix|kosten|preis|qty|quantit|cantidad|menge|anzahl|count|piece|pcs|part|weight|poids|gewicht"
    r"|operator|worker|manpower|level|allowance|frequen|varian(?!t)|%|[€$£]"
)


@dataclass(frozen=True, eq=False)
class Column:
    """`says` is the field that its header names or, if `is_chosen`, that the planner gave it.

    `title` is all that heads it: a header two rows high has a part in each. `cells` are those that are not blank.
    """

    header: Cell
    says: str | None
    is_chosen: bool
    title: str
    cells: Sequence[Cell]

    @property
    def number(self) -> int:
        return self.header.position[1]

    @cached_property
    def by_row(self) -> dict[int, Cell]:
        return {cell.position[0]: cell for cell in self.cells}

    @cached_property
    def ids(self) -> LinkIds:
        return LinkIds.of(self.cells)

    @cached_property
    def amounts(self) -> dict[int, float]:
        """The number in each row that has one."""
        return {row: number for row, cell in self.by_row.items() if (number := rough_number(cell)) is not None}

    @property
    def is_numbers(self) -> bool:
        return bool(self.amounts) and len(self.amounts) >= min(MOSTLY * len(self.cells), len(self.cells) - 1)

    @cached_property
    def could_be_times(self) -> bool:
        """Amounts, in no unit but one of time, that do not merely count the rows or tick them."""
        typed = [typed_number(cell.text) for cell in self.cells[:SAMPLE]]
        units = {number.unit for number in typed if number} - {""}
        counts = len(self.amounts) > 3 and self._steps == {1}
        is_measured = self.is_numbers and units <= SECONDS.keys() and not {*self.amounts.values()} <= {0, 1}
        return is_measured and not counts and not _NO_TIME.search(self.title.casefold())

    @property
    def is_regular(self) -> bool:
        """Whether its numbers go in equal steps, as IDs do, or run 1, 1, 2, 3, 3, as stations do."""
        is_grouped = self._steps <= {0, 1} and next(iter(self.amounts.values()), 0) == 1
        return is_grouped or (len(self._steps) == 1 and len(self.amounts) > 2)

    @cached_property
    def _steps(self) -> set[float]:
        return {b - a for a, b in pairwise(self.amounts.values())}

    @cached_property
    def rises(self) -> bool:
        """Whether each cell is past the one above, as IDs usually are."""
        order = [[part.zfill(20) for part in re.findall(r"\d+|\D+", cell.text)] for cell in self.cells[:SAMPLE]]
        return all(a < b for a, b in pairwise(order))

    @cached_property
    def is_pace(self) -> bool:
        """Whether it rates the operator's pace, which is near 100 or 1. Under no such word, it must be plain to see."""
        if not self.is_numbers or self.is_chosen or self.rises:
            return False
        rates = [amount * 100 if amount < 2 else amount for amount in self.amounts.values()]
        if _PACE.search(key(name_and_unit(self.title)[0])):
            return all(40 <= rate <= 200 for rate in rates) and len({round(rate, 6) for rate in rates}) < 60
        is_rounded = all(60 <= rate <= 140 and round(rate, 6) % 5 == 0 for rate in rates)
        return not self.says and 1 < len(set(rates)) < len(rates) > 4 and is_rounded and 85 <= fmean(rates) <= 115

    def adds_up(self, other: "Column") -> bool:
        """Whether it is the running total of another column."""
        totals = list(accumulate(other.amounts.values()))
        is_alike = other is not self and len(totals) == len(self.amounts) > 2
        return is_alike and all(math.isclose(a, b) for a, b in zip(totals, self.amounts.values(), strict=True))


def columns_under(header: Header) -> list[Column]:
    """Every column that has a header or a cell under it, from left to right."""
    grid = header.grid
    cells = {column: Cell(grid, (header.row, column)) for column, rows in grid.columns.items() if rows[-1] > header.row}
    cells |= {cell.position[1]: cell for each in (header.cells, *header.named.values()) for cell in each}
    chosen = {c.position[1]: field for field, each in header.named.items() if field not in ("from", "to") for c in each}
    usual = {field: alike for field, alike in header.usual.items() if field not in ("from", "to")}
    says = {cell.position[1]: field for field, alike in usual.items() for cell in alike} | chosen
    lower = lower_header(header)
    columns = []
    for column, cell in sorted(cells.items())[:MOST_COLUMNS]:
        parts, field = list(filter(None, _title(cell, lower))), says.get(column)
        if field in (None, "equipment") and column not in chosen and len(parts) > 1 and field_named(parts[0]) == "time":
            field = "time"  # as for Machine under Time
        filled = [each for each in below(cell) if each.position[0] != lower]
        columns.append(Column(cell, field, column in chosen, " ".join(parts), filled))
    return columns


def lower_header(header: Header) -> int | None:
    """The row under the header, if all it does is to tell apart the columns that share one."""
    grid, row = header.grid, header.row + 1
    cells = [Cell(grid, (row, column)) for column in grid.rows.get(row, ())]
    shares = [cell for cell in cells if Cell(grid, (header.row, cell.position[1])).value is None]
    is_words = all(isinstance(cell.value, str) and not cell.text[0].isdigit() for cell in cells if cell.text)
    return row if shares and is_words and len(cells) > 1 and cells[0].position[1] > min(grid.columns) else None


def _title(header: Cell, lower: int | None) -> Iterator[str]:
    grid, (row, column) = header.grid, header.position
    upper = row if lower else row - 1
    spans = (first for first, last in grid.merged if first[0] == upper and first[1] <= column <= last[1] > first[1])
    if not lower:
        spanning = next((first for first in spans if first[1] > min(grid.columns)), None)
        yield from (Cell(grid, spanning).text if spanning else "", header.text)
    elif own := Cell(grid, (lower, column)).text:
        yield from (Cell(grid, (row, max(c for c in (0, *grid.rows.get(row, ())) if c <= column))).text, own)
    else:
        yield header.text
