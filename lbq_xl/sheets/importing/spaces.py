"""Cuts text whose columns are parted only by spaces, although a header or a description may have some too."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from lbq_xl.sheets.reading.synonyms import field_named
from lbq_xl.sheets.reading.words import SECONDS, is_dash

_GAP = re.compile(r"\S {2,}\S")
_WORD = re.compile(r'"([^"]*)"|((?:\S*[,;] )*\S+)')
_NUMBER = re.compile(r"\d[\d.,:]*")
_MOST_HEADER_WORDS = 4
_WIDEST = 2_000


def spaced_rows(text: str) -> list[list[str]]:
    lines = ["" if is_dash(line.replace("=", "")) else line.rstrip() for line in text.splitlines()]
    gapped = [line for line in lines if _GAP.search(line)]
    if len(gapped) < 0.6 * sum(map(bool, lines)) or not gapped:
        return _by_words(lines)
    edges = _edges(gapped) if max(map(len, gapped)) < _WIDEST else []
    widest = Counter(len(re.split(" {2,}", line.strip())) for line in gapped).most_common(1)[0][0]
    if len(edges) <= widest:
        return [re.split(" {2,}", line.strip()) for line in lines]
    return [[line[a:b].strip() for a, b in pairwise(edges)] if _fits(line, edges) else [line] for line in lines]


def _edges(lines: Sequence[str]) -> list[int]:
    """Where columns that line up start, and where the last ends. One space parts them only before a number."""
    width = max(map(len, lines))
    filled = "".join("x" if any(line[at : at + 1].strip() for line in lines) else " " for at in range(width))
    edges = [0]
    for gutter in re.finditer("(?<=x) +", filled):
        pieces = [(line[: gutter.start()].rstrip(), line[gutter.end() :]) for line in lines]
        parts = sum(bool(_NUMBER.match(right.lstrip())) and not left.endswith((",", ";")) for left, right in pieces)
        if len(gutter[0]) > 1 or parts > 0.6 * len(lines):
            edges.append(gutter.end())
    return [*edges, _WIDEST]


def _fits(line: str, edges: Sequence[int]) -> bool:
    return all(not line[edge - 1 : edge].strip() for edge in edges[1:-1])


def _by_words(lines: Sequence[str]) -> list[list[str]]:
    rows = [[word[1] or word[2] or "" for word in _WORD.finditer(line)] for line in lines]
    headers = [_headers(row) for row in rows[:20]]
    top = max(range(len(headers)), key=lambda at: sum(bool(field_named(each)) for each in headers[at]), default=0)
    fields = [field_named(each) for each in headers[top]] if headers else []
    if sum(map(bool, fields)) < 2:
        return [_cells(row, None, None) for row in rows]
    time = next((index for index, field in enumerate(fields) if field in ("time", "cycle_time")), None)
    body = [_cells(row, time, len(fields)) for row in rows[top + 1 :]]
    return [*([line] for line in lines[:top]), headers[top], *body]


def _headers(words: Sequence[str]) -> list[str]:
    """The longest run of words that is a usual header makes one."""
    cells, first = [], 0
    while first < len(words):
        ends = range(min(first + _MOST_HEADER_WORDS, len(words)), first + 1, -1)
        end = next((end for end in ends if _is_one_header(words[first:end], words[end:], first)), first + 1)
        cells.append(" ".join(words[first:end]))
        first = end
    return cells


def _is_one_header(words: Sequence[str], rest: Sequence[str], place: int) -> bool:
    """`Task Time` is two headers at the start of a row, and one after `Task`."""
    field = field_named(" ".join(words))
    starts_list = place == 0 and field_named(words[0]) == "name" and field != "id"
    return bool(field) and not starts_list and not (rest and rest[0].startswith("("))


def _cells(words: list[str], time: int | None, width: int | None) -> list[str]:
    """Words before the first number are one description, a unit goes with its number, and what is over is the last."""
    first = next((index for index, word in enumerate(words) if index and _NUMBER.fullmatch(word)), 0)
    wanted = time or (2 if words and (len(words[0]) < 3 or not words[0].isalpha()) else 1)
    if first > wanted and not is_dash(words[first - 1]):
        words[wanted - 1 : first] = [" ".join(words[wanted - 1 : first])]
        first = wanted
    if first and words[first + 1 : first + 2] and words[first + 1] in SECONDS:
        words[first : first + 2] = [" ".join(words[first : first + 2])]
    if width and len(words) > width:
        words[width - 1 :] = [(", " if time == width - 1 else " ").join(words[width - 1 :])]
    return words
