"""Finds links that are written as a pair in one cell: `1,2`, `1-2` or `1 -> 2`."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

from lbq_xl.sheets.importing.headers import LINKS, field_in, short_name
from lbq_xl.sheets.importing.link_ids import LinkIds, saying
from lbq_xl.sheets.importing.links import MOSTLY, SAMPLE, Course, LinkTable, Pair, are_like_a_line
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted

ARROW = re.compile(r"[-–—=]+>|[→⟶⇒⟹➔➝➜➞↦≺>]|<[-–—=]+|[←⟵⇐]|<")
_BACKWARDS = re.compile(r"<[-–—=]|[←⟵⇐]")
_BETWEEN = re.compile(r"[,，;/–—−-]+| to | ")
_BETWEEN_PAIRS = (r"[)\]}]\W*[(\[{]", r"[\n;]", "[,，]", r"\s+")
_LONGEST_PAIR = 200


def cell_pairs(header: Cell, cells: Sequence[Cell], ids: LinkIds, *, is_meant: bool = False) -> LinkTable | None:
    """The pairs in the cells under a header, if that is what they hold. `is_meant` if the planner gave it as links."""
    is_meant = is_meant or field_in(header.text) in LINKS
    cells = [cell for cell in cells if not ids.is_edge(cell)]
    sample = cells[:SAMPLE]
    found = sum(bool(pairs_in(cell, ids)) or (is_meant and _is_mangled(cell, ids)) for cell in sample)
    if not found or found < (0.5 if is_meant else MOSTLY) * len(sample):
        return None
    notes = Notes()
    pairs = [pair for cell in cells for pair in pairs_in(cell, ids) or _faulty_pair(cell, notes)]
    course, how = Course.of(pairs, ids), f"pairs in {short_name(header)}"
    is_sure = True
    if not any(ARROW.search(cell.text) for cell in sample):
        if not is_meant and (course.level or not (course.is_one_way or are_like_a_line(pairs, ids))):
            return None  # such as amounts with a decimal comma
        is_sure = is_meant
        if course.up and not course.down:
            pairs, how = [(b, a) for a, b in pairs], f"{how}, the second of each first, by the order of the list"
    return LinkTable(pairs, how, [header], notes.problems, is_sure=is_sure)


def pairs_in(cell: Cell, ids: LinkIds) -> list[Pair]:
    """The links that a cell spells out, if it holds nothing else."""
    if not isinstance(cell.value, str) or ids.find(cell):
        return []
    return _pairs(saying(cell, str(cell.grid.cells[cell.position])), ids, _BETWEEN_PAIRS)


def is_like_pair(cell: Cell, ids: LinkIds) -> bool:
    """Whether it is a pair, if only one with a slip in it, and so no title."""
    ends = [saying(cell, part) for part in _halves(cell)]
    is_slip = len(ends) == 2 and " ".join(end.text for end in ends) != cell.text and any(map(ids.find, ends))
    return is_slip or bool(pairs_in(cell, ids))


def _halves(cell: Cell) -> list[str]:
    text = cell.text.strip("()[]{} ")
    return [part for part in (ARROW if ARROW.search(text) else _BETWEEN).split(text) if part.strip()]


def _pairs(cell: Cell, ids: LinkIds, separators: Sequence[str]) -> list[Pair]:
    text = str(cell.grid.cells[cell.position])
    for index, separator in enumerate(separators):
        parts = [part for part in re.split(separator, text) if part.strip()]
        found = [_pairs(saying(cell, part), ids, separators[index + 1 :]) for part in parts if len(parts) > 1]
        if found and all(found):
            return [pair for pairs in found for pair in pairs]
    return _chain(cell, ids)


def _chain(cell: Cell, ids: LinkIds) -> list[Pair]:
    """One pair, or tasks in a row as in `1 -> 2 -> 3`."""

    def are_tasks(cells: Sequence[Cell]) -> bool:
        return all(ids.find(each) or (each.text and ids.is_edge(each)) for each in cells) and len(cells) > 1

    text = cell.text.strip("()[]{} ")
    if ARROW.search(text):
        ends = [saying(cell, part) for part in ARROW.split(text)]
        is_chain = all(ids.are_listed_in(end) or (end.text and ids.is_edge(end)) for end in ends)
        return list(pairwise(ends[::-1] if _BACKWARDS.search(text) else ends)) if is_chain else []
    cuts = [(text[: mark.start()], text[mark.end() :]) for mark in _BETWEEN.finditer(text[:_LONGEST_PAIR])]
    for parts in (*cuts, re.split("[-–—]", text)):
        if are_tasks(ends := [saying(cell, part) for part in parts]):
            return list(pairwise(ends))
    return []


def _is_mangled(cell: Cell, ids: LinkIds) -> bool:
    whole, point, _ = cell.text.partition(".")
    return isinstance(cell.value, datetime.datetime) or bool(point and whole in ids.known and not ids.find(cell))


def _faulty_pair(cell: Cell, notes: Notes) -> list[Pair]:
    """Two names are a pair, of which whoever takes it will find that one is no task."""
    if isinstance(cell.value, str) and len(parts := _halves(cell)) == 2:
        return [(saying(cell, parts[0]), saying(cell, parts[1]))]
    cause = "" if isinstance(cell.value, str) else ": Excel turns a pair such as 1,2 or 1-2 into a number or a date"
    notes.error(f"{quoted(cell.text)} is not a pair of tasks{cause}. Write it as 1 -> 2.", cell)
    return []
