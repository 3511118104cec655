"""Reads the two formats of the line-balancing benchmarks: Otto's .alb and Scholl's .IN2."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import InputError, Problem
from lbq_xl.line.ranges import MOST_TASKS
from lbq_xl.sheets.reading.cells import quoted

_NUMBER = r"\d{1,15}(?:[.,]\d{1,15})?"
_SECTION = re.compile(r"<([^<>]*)>")
_IN2_TIME = re.compile(r"(\d{1,15}(?:\.\d{1,15})?)")
_ALB_TIME = re.compile(rf"(\d{{1,9}})[\s:]+({_NUMBER})")
_ARC = re.compile(r"(\d{1,9})(?:\s*[,;]\s*|\s+)(\d{1,9})")
_END_MARK = re.compile(r"-1\s*[,;]?\s*-1\b")
_WORDS = re.compile(r"\W*[^\W\d]{2}")
_ALB_SECTIONS = ("number of tasks", "cycle time", "order strength", "task times", "precedence relations")

_Lines = Sequence[tuple[int, str]]
"""The lines that are not empty, each with its number."""


@dataclass
class Benchmark:
    """What one file says. `notes` tell what was assumed or left out."""

    times: dict[int, float] = field(default_factory=dict)
    arcs: list[tuple[int, int, int]] = field(default_factory=list)
    """The line of the file, and the task that comes before the other."""
    cycle_time: float = math.inf
    notes: list[str] = field(default_factory=list)

    @property
    def line(self) -> Line:
        before = defaultdict(list)
        for _, first, second in self.arcs:
            before[second].append(str(first))
        return Line([Task(str(task), time, before[task]) for task, time in self.times.items()], self.cycle_time)


def is_benchmark(text: str) -> bool:
    """Whether it starts with a section of an .alb file, or with the bare numbers of an .IN2 file."""
    lines = _lines(text[:500])
    if lines and lines[0][1].casefold().strip("<>") in _ALB_SECTIONS and _SECTION.fullmatch(lines[0][1]):
        return True
    start = _without_title(lines)[:2]
    return len(start) == 2 and all(_IN2_TIME.fullmatch(line) for _, line in start)


def read_benchmark(text: str, *, has_other_links: bool = False) -> Benchmark:
    """The tasks of either format. An InputError names each line that is wrong."""
    lines = _lines(text)
    found = _alb(lines) if lines and _SECTION.fullmatch(lines[0][1]) else _in2(_without_title(lines), has_other_links)
    if not found.times:
        raise InputError("It has no task times. Check that it is a whole .alb or .IN2 file.")
    if len(found.times) > MOST_TASKS:
        raise InputError(f"It has {len(found.times):,} tasks, and the limit is {MOST_TASKS:,}. Plan the line in parts.")
    _refuse(
        (number, f"task {task} has no time. Correct this pair, or add that task.")
        for number, *pair in found.arcs
        for task in pair
        if task not in found.times
    )
    return found


def _lines(text: str) -> _Lines:
    """DOS ends a file with Ctrl-Z, and a spreadsheet fills up short rows with separators."""
    stripped = (line.strip().strip('"').rstrip(",;") for line in text.partition("\x1a")[0].splitlines())
    return [(number, line) for number, line in enumerate(stripped, 1) if line]


def _without_title(lines: _Lines) -> _Lines:
    """A title is one line of words, with no separator of columns."""
    return lines[1:] if lines and _WORDS.match(lines[0][1]) and not re.search("[,;\t]", lines[0][1]) else lines


def _in2(lines: _Lines, has_other_links: bool) -> Benchmark:
    last = max((index + 1 for index, (_, line) in enumerate(lines) if not _WORDS.match(line)), default=0)
    end = next((index for index, (_, line) in enumerate(lines) if _END_MARK.match(line)), None)
    is_whole = end is not None or has_other_links
    end = end if end is not None else last if last and _ARC.fullmatch(lines[last - 1][1]) else len(lines)
    first_arc = next((index for index, (_, line) in enumerate(lines[:end]) if _ARC.fullmatch(line)), end)
    numbers = [float(match[1]) for _, match in _each(lines[:first_arc], _IN2_TIME, "a task's time")]
    found = Benchmark(arcs=_arcs(lines[first_arc:end]))
    last_task = max((max(pair) for _, *pair in found.arcs), default=0)
    if numbers and numbers[0] == len(numbers) - 1 and last_task != len(numbers):
        del numbers[0]
    elif numbers and not found.arcs and not is_whole:
        raise InputError("It has neither the number of times that its first line gives, nor an end. Copy it again.")
    elif numbers:
        found.notes.append(f"the first line, {numbers[0]:g}, is not the number of tasks, so it is task 1's time.")
    found.times = dict(enumerate(numbers, 1))
    return found


def _alb(lines: _Lines) -> Benchmark:
    sections: dict[str, list[tuple[int, str]]] = {}
    for number, line in lines:
        if heading := _SECTION.fullmatch(line):
            current = sections.setdefault(" ".join(heading[1].casefold().split()), [])
            if "end" in sections:
                break
        else:
            current.append((number, line))
    found = Benchmark(arcs=_arcs(sections.get("precedence relations", ())))
    for number, match in _each(sections.get("task times", ()), _ALB_TIME, "a task and its time, such as 1 40"):
        if int(match[1]) in found.times:
            _refuse([(number, f"task {match[1]} is listed twice. Give each task its own number.")])
        found.times[int(match[1])] = _amount(match[2])
    for number, match in _each(sections.get("number of tasks", ()), re.compile(r"\d{1,9}"), "the number of tasks"):
        if int(match[0]) != len(found.times):
            _refuse([(number, f"there should be {match[0]} tasks, but {len(found.times)} have times. Correct either.")])
    for _, match in _each(sections.get("cycle time", ())[:1], re.compile(_NUMBER), "a cycle time"):
        found.cycle_time = _amount(match[0])
    if "end" not in sections:
        found.notes.append("there is no <end>, so the file may be cut short. Check the predecessors.")
    unread = [name for name, held in sections.items() if held and name not in _ALB_SECTIONS]
    found.notes += [f"the section <{name}> is left out." for name in unread]
    return found


def _amount(text: str) -> float:
    return float(text.replace(",", "."))


def _arcs(lines: _Lines) -> list[tuple[int, int, int]]:
    pairs = _each(lines, _ARC, "a pair of tasks, such as 1,2")
    return [(number, int(match[1]), int(match[2])) for number, match in pairs]


def _each(lines: _Lines, pattern: re.Pattern[str], what: str) -> list[tuple[int, re.Match[str]]]:
    _refuse((n, f"{quoted(line)} is not {what}. Correct it.") for n, line in lines if not pattern.fullmatch(line))
    return [(number, match) for number, line in lines if (match := pattern.fullmatch(line))]


def _refuse(faults: Iterable[tuple[int, str]]) -> None:
    if problems := [Problem(message, places=(f"line {number}",)) for number, message in faults]:
        raise InputError(problems[:20])
