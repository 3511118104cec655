"""Tells the rows of tasks or tests from the totals, headings and footnotes among them."""

import math
import re
from collections.abc import Sequence

from lbq_xl.sheets.grid import CellError, Uncalculated
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.tables import Row
from lbq_xl.sheets.reading.words import is_summary, mentions_total

_LISTS = ("predecessors", "successors")


def adds_up_others(cell: Cell) -> bool:
    """Whether its formula is a sum or a count, as in a row or column of totals."""
    formula = cell.grid.formulas().get(cell.position, "")
    return bool(re.match(r"=?\+?(SUM|SUBTOTAL|COUNT\w*|AVERAGE)\(", formula, re.IGNORECASE))


def listed_rows(rows: Sequence[Row], noun: str, notes: Notes) -> list[Row]:
    """The rows that each stand for one task or test."""
    usual = _Usual([row["id"].text for row in rows if row["id"].text and not row["time"].is_blank])
    kept: list[Row] = []
    sums = _Sums()
    last_named = max((row["id"].position[0] for row in rows if usual.fits(row["id"].text)), default=0)
    mentioned = {
        word for row in rows for field in _LISTS if field in row for word in re.split("[,; ]", row[field].text)
    }
    for row in rows:
        name, time = row["id"], rough_number(row["time"])
        odd = usual.differs(name.text)
        # Where IDs are words, a task may be called Count or Sum.
        may_be_task = name.value is not None and time is not None and not odd
        is_in_list = may_be_task and sums.is_running and not mentions_total(name.text)
        is_task = (may_be_task and name.text in mentioned) or (is_in_list and name.position[0] < last_named)
        if not (is_task and is_summary(name.text)) and _is_total(row, odd, sums):
            if is_in_list:
                _note_left_out(name, "a figure about the other rows", noun, notes)
            sums.restart()
        elif name.value is None:
            _note_nameless(row, noun, sums.just_restarted or _stands_apart_below(row, last_named), notes)
        elif odd and (_has_only_a_name(row) or (sums.just_restarted and not _has_more_than_a_time(row))):
            _note_left_out(name, "a heading or a note", noun, notes)
        else:
            if mentions_total(name.text) and name.text not in mentioned:
                notes.warn(f"{quoted(name.text)} is taken for a {noun}. If it is a total, call it Total.", name)
            kept.append(row)
            sums.add(time or 0.0)
    return kept


def _note_left_out(name: Cell, what: str, noun: str, notes: Notes) -> None:
    remedy = f"If it is a {noun}, give it a time and an ID like the others."
    notes.warn(f"{quoted(name.text)} is taken for {what}, and left out. {remedy}", name)


class _Usual:
    """What the IDs of a table look like."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._numbered = sum(any(map(str.isdigit, name)) for name in ids) > 0.6 * len(ids)
        lengths = sorted(map(len, ids))
        self._length = lengths[len(ids) * 2 // 3] if ids else math.inf

    def fits(self, name: str) -> bool:
        return bool(name) and not self.differs(name) and not is_summary(name)

    def differs(self, name: str) -> bool:
        is_words = self._numbered and not any(map(str.isdigit, name)) and len(name) > 1
        return is_words or len(name) > 2 * self._length + 5


class _Sums:
    """What a total of the times so far would be: of all of them, or of those since the last total."""

    def __init__(self) -> None:
        self._all = self._part = 0.0
        self._count = 0
        self.just_restarted = False

    def add(self, time: float) -> None:
        self._all, self._part, self._count = self._all + time, self._part + time, self._count + 1
        self.just_restarted = False

    def restart(self) -> None:
        self._part, self.just_restarted = 0.0, self._count > 0

    @property
    def is_running(self) -> bool:
        return self._count > 0 and not self.just_restarted

    def give(self, time: float | None, least_rows: int = 1) -> bool:
        totals = (self._all, self._part) if time and self._count >= least_rows else ()
        return any(math.isclose(time or 0, total, rel_tol=1e-6) for total in totals)


def _is_total(row: Row, odd: bool, sums: _Sums) -> bool:
    name, time = row["id"], rough_number(row["time"])
    if any(field in row and not row[field].is_blank and not is_summary(row[field].text) for field in _LISTS):
        return is_summary(name.text) and sums.give(time)
    if name.value is not None:
        hinted = mentions_total(name.text) or ("description" in row and is_summary(row["description"].text))
        return is_summary(name.text) or (sums.give(time) and (hinted or (odd and adds_up_others(row["time"]))))
    number, grid = name.position[0], name.grid
    beside = [Cell(grid, (number, column)).text for column in grid.rows.get(number, ())]
    if any(is_summary(text) or (mentions_total(text) and sums.give(time)) for text in beside if text):
        return True
    described = "description" in row and row["description"].value is not None
    return not described and (sums.give(time, least_rows=2) or any(map(adds_up_others, row.values())))


def _has_only_a_name(row: Row) -> bool:
    return all(cell.value is None for field, cell in row.items() if field != "id")


def _has_more_than_a_time(row: Row) -> bool:
    return any(cell.value is not None for field, cell in row.items() if field not in ("id", "time"))


def _stands_apart_below(row: Row, last_named: int) -> bool:
    return row["id"].position[0] > last_named + 1 > 1


def _note_nameless(row: Row, noun: str, is_below_table: bool, notes: Notes) -> None:
    """A row with no ID is a mistake if it holds data. Formulas filled down past the end give zeros and errors."""
    data = [cell for field, cell in row.items() if field != "description" and not cell.is_blank]
    data = [cell for cell in data if cell.value != 0 and not isinstance(cell.value, CellError | Uncalculated)]
    has_links = any(cell is row.get(field) for cell in data for field in _LISTS)
    if not has_links and all(rough_number(cell) is None for cell in data):
        return
    if is_below_table and len(data) == 1 and not has_links:
        notes.warn(f"this figure is in a row with no ID, and is left out. If it is a {noun}'s, add the ID.", data[0])
    else:
        notes.error(f"this row has values but no ID. Give the {noun} an ID, or clear the row.", row["id"])
