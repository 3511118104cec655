"""Tells the rows that sum up others, as a project's export has them, from the tasks."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from lbq_xl.line.problems import listed
from lbq_xl.sheets.importing.columns import Column
from lbq_xl.sheets.importing.headers import column_name
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.tables import Row
from lbq_xl.sheets.reading.words import is_summary, key

_OUTLINE = re.compile(
    r"outline|^(wb|psp|edt|eap|spp)(s?(code|no|nr|id|level|element|number))?$|wbs|gliederung|hierar|gerarch|esquema"
    r"|struttura|estruturadetopico|konspekt|anahat|大纲|大綱|アウトライン"
)
_LEVEL = re.compile(r"level|lvl|indent|niveau|ebene|stufe|nivel|livello|poziom|duzey|seviye|级别|層級|レベル")
_CODE = re.compile(r"\w+(?:[.-]\w+)*\.?")
_ROUNDING = 0.005

Groups = Mapping[int, Sequence[int]]
"""The rows of the tasks under each summary row."""


@dataclass(frozen=True)
class Outline:
    column: Column
    groups: Groups


def find_outline(columns: Sequence[Column], rows: Sequence[Row], notes: Notes) -> Outline | None:
    """A header such as Outline level or WBS is believed. Any other column must be borne out by the times."""
    times = {row["id"].position[0]: rough_number(row["time"]) for row in rows if not is_summary(row["id"].text)}
    for column in sorted(columns, key=lambda column: (not _is_headed(column), column.says == "id")):
        if column.says not in (None, "outline", "id", "number", "name"):
            continue
        for groups in filter(None, (_by_level(column, times), _by_code(column, times))):
            parts = {row: [times[each] or 0.0 for each in members] for row, members in groups.items()}
            adds_up = all(not times[row] or _is_sum(times[row], sum(each)) for row, each in parts.items())
            spans = all(not times[row] or max(p) <= (times[row] or 0) <= sum(p) for row, p in parts.items())
            has_several = any(len(members) > 1 for members in groups.values())
            is_level = bool(_LEVEL.search(key(column.title)))
            is_borne_out = adds_up or (is_level and spans and len(groups) > 1)
            if _is_headed(column) or (has_several and is_borne_out and _says_something(column, groups, times)):
                return Outline(column, groups)
            if has_several and spans and (is_level or not _by_level(column, times)):
                message = "these rows are numbered like summaries of those under them, but are taken for tasks."
                cells = (column.by_row[row] for row in groups)
                notes.warn(f"{message} If they are summaries, head this column Outline.", *cells)
    return None


def note_summaries(outline: Outline, rows: Sequence[Row], notes: Notes) -> None:
    names = listed([quoted(row.get("description", row["id"]).text or row["id"].text) for row in rows])
    what = "is a summary row" if len(rows) == 1 else "are summary rows"
    message = f"{names} {what} by {column_name(outline.column.header)}, and left out."
    notes.warn(f"{message} A link to or from one holds for all its tasks.", *(row["id"] for row in rows))


def nameless_total(rows: Sequence[Row], link_fields: Collection[str]) -> Row | None:
    """A row with no ID and no links, above the tasks or described, whose time is the sum of theirs."""
    times = [rough_number(row["time"]) or 0.0 for row in rows if row["id"].text and not is_summary(row["id"].text)]
    nameless = (row for row in rows if row["id"].value is None and all(row[field].is_blank for field in link_fields))
    odd = (row for row in nameless if row is rows[0] or row.get("description", row["id"]).text)
    return next((row for row in odd if len(times) > 1 and _is_sum(rough_number(row["time"]), sum(times))), None)


def total_among(
    times: Mapping[str, float], cells: Mapping[str, Cell], linked: Collection[str], notes: Notes
) -> str | None:
    """The ID of the row that is the total of all the others. One that only looks like a total gets a warning."""
    whole = math.fsum(times.values())
    alike = [name for name, time in times.items() if len(times) > 2 and _is_sum(time, whole - time, _ROUNDING)]
    alike = alike if len(alike) == 1 else []
    for name in alike:
        if linked and name not in linked and _is_sum(times[name], whole - times[name]):
            message = f"{quoted(name)} has no links and its time is the sum of all the others"
            notes.warn(f"{message}, so it is taken for a total and left out.", cells[name])
            return name
    for name in alike or _like_subtotals(times, linked):
        message = f"the time of task {name} is the sum of {'all the others' if alike else 'those beside it'}"
        notes.warn(f"{message}, but it is kept as a task. If it is a total, delete it from Tasks.", cells[name])
    return None


def _like_subtotals(times: Mapping[str, float], linked: Collection[str]) -> Iterator[str]:
    """Tasks with no links whose time is that of the linked ones just under them, or just above."""
    names = list(times)
    for index, name in enumerate(names):
        if linked and name not in linked:
            for step in (1, -1):
                end = index + step
                while 0 <= end < len(names) and names[end] in linked:
                    end += step
                sums = list(accumulate(times[names[at]] for at in range(index + step, end, step)))
                if len(sums) > 1 and _is_sum(times[name], sums[-1]):
                    yield name
                    break


def _is_sum(time: float | None, total: float, tolerance: float = 1e-6) -> bool:
    return bool(time) and math.isclose(time or 0, total, rel_tol=tolerance)


def _is_headed(column: Column) -> bool:
    return column.says == "outline" or bool(_OUTLINE.search(key(column.title)))


def _says_something(column: Column, groups: Groups, times: Mapping[int, float | None]) -> bool:
    """That a few times are 0 or blank bears out a numbering such as 1, 1.1, 1.2, but not a bare column of numbers."""
    return any(times[row] for row in groups) or bool(_LEVEL.search(key(column.title)) or _by_code(column, times))


def _by_level(column: Column, rows: Collection[int]) -> Groups:
    """Levels are small whole numbers that repeat, start at the top one, and go down one step at a time."""
    levels = [(row, level) for row, level in column.amounts.items() if row in rows]
    values = [level for _, level in levels]
    if len(set(values)) == len(values) or values[0] != min(values) or not all(map(float.is_integer, values)):
        return {}
    groups: dict[int, list[int]] = {}
    above: list[tuple[int, float]] = []
    for index, (row, level) in enumerate(levels):
        above = [each for each in above if each[1] < level]
        if above and level > above[-1][1] + 1:
            return {}
        if values[index + 1 : index + 2] > [level]:
            above.append((row, level))
            continue
        for summary, _ in above:
            groups.setdefault(summary, []).append(row)
    return groups


def _by_code(column: Column, rows: Collection[int]) -> Groups:
    """1.2 is over 1.2.1 and 1.2.2. Some write it 1.2.0, and a whole project is 0."""
    codes: dict[int, tuple[str, ...]] = {}
    for row, cell in column.by_row.items():
        if row in rows and _CODE.fullmatch(text := cell.text.replace(",", ".")):
            codes[row] = tuple(re.split("[.-]", re.sub(r"(\.0+)*\.?$", "", text)))
    owners = {code: row for row, code in reversed(codes.items())}
    above = {row: [owners[code[:n]] for n in range(1, len(code)) if code[:n] in owners] for row, code in codes.items()}
    summaries = {summary for each in above.values() for summary in each}
    whole = [owners["0",]] if summaries and ("0",) in owners and owners["0",] not in summaries else []
    groups: dict[int, list[int]] = {}
    for row in (row for row in codes if row not in summaries and row not in whole):
        for summary in (*whole, *above[row]):
            groups.setdefault(summary, []).append(row)
    return groups
