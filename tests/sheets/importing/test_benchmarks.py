"""The .alb and .IN2 formats, with the quirks of the copies in circulation."""

import math

import pytest

from lbq_xl.line.model import Line, Task
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.importing.benchmarks import is_benchmark, read_benchmark

TASKS = [Task("1", 5), Task("2", 7, ["1"]), Task("3", 4, ["1", "2"])]
IN2 = "3\n5\n7\n4\n1,2\n1,3\n2,3\n-1,-1\n"
ALB = (
    "<number of tasks>\n3\n\n<cycle time>\n10\n\n<order strength>\n0,667\n\n"
    "<task times>\n1 5\n2 7\n3 4\n\n<precedence relations>\n1,2\n1,3\n2,3\n\n<end>"
)


@pytest.mark.parametrize(
    "text",
    [
        IN2,
        IN2.replace("\n", " \r\n"),
        IN2 + "Quelle: Müller\n3,1\n",
        IN2.replace("-1,-1", "\x1a"),
        IN2.removeprefix("3\n"),
        IN2.replace(",", " "),
    ],
)
def test_in2_is_read(text):
    assert read_benchmark(text).line == Line(TASKS, math.inf)


def test_a_first_time_that_looks_like_a_count_is_told_by_the_pairs():
    found = read_benchmark("2\n7\n4\n1,3\n-1,-1")
    assert [task.time for task in found.line.tasks] == [2, 7, 4]
    assert "task 1's time" in found.notes[0]


def test_alb_is_read():
    assert read_benchmark(ALB.replace("\n", "\r\n")).line == Line(TASKS, 10)


def test_a_section_that_is_not_read_is_named():
    assert read_benchmark(ALB.replace("<end>", "<linked tasks>\n1,2\n<end>")).notes == [
        "the section <linked tasks> is left out."
    ]


def test_both_formats_are_known_by_their_contents():
    assert [is_benchmark(text) for text in (IN2, ALB, "Task,Time\n1,2", "<html>")] == [True, True, False, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (IN2.replace("2,3", "2,9"), "line 7: task 9 has no time"),
        (IN2.replace("7", "seven"), 'line 3: "seven" is not'),
        (IN2[:5], "Copy it again"),
        (ALB.replace("3 4\n", ""), "line 2: there should be 3 tasks"),
        (ALB.replace("2 7", "1 7"), "line 12: task 1 is listed twice"),
        ("", "no task times"),
    ],
)
def test_a_fault_names_its_line(text, words):
    with pytest.raises(InputError, match=words):
        read_benchmark(text)
