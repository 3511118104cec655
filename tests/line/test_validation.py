from dataclasses import replace

import pytest

from lbq_xl import Inspection, Line, Task
from lbq_xl.line.misfits import work_that_fits_nowhere
from lbq_xl.line.problems import Ref
from lbq_xl.line.validation import no_precedence, problems_of

CLIP = {"choice": "Lid", "option": "Clip"}
SCREWS = {"choice": "Lid", "option": "Screws"}


def line_with(first=(), second=(), test=(), **settings):
    tasks = [replace(Task("a", 40), **dict(first)), replace(Task("b", 10, "a"), **dict(second))]
    return Line(tasks, 60, [replace(Inspection("t", 1, "a"), **dict(test))], **settings)


@pytest.mark.parametrize(
    ("line", "words", "ref"),
    [
        (line_with({"time_sd": -1}), "time SD of task a is -1, which is negative", Ref("task", "time_sd")),
        (line_with({"task_cost": "x"}), "not a number", Ref("task", "task_cost")),
        (line_with(test={"detection": {"a": 80}}), "Write 80% if", Ref("test", "detection", 0, "a")),
        (line_with(test={"detection": {"a": 0}}), "must be above 0", Ref("test", "detection", 0, "a")),
        (line_with(test={"detection": {"b": 0.5}}), "does not check", Ref("test", "detection", 0, "b")),
        (line_with(final_test_detection=1.5), "from 0 to 100%", Ref("line", "final_test_detection")),
        (line_with(service_level=1), "from 50% to below 100%", Ref("line", "service_level")),
        (line_with(service_level=95), "Write 95% if", Ref("line", "service_level")),
        (line_with(overload_allowance=15), "Write 15% if", Ref("line", "overload_allowance")),
        (line_with(max_operators_per_station=0), "from 1 to 20", Ref("line", "max_operators_per_station")),
        (line_with(max_operators=2.5), "whole number", Ref("line", "max_operators")),
        (line_with(extra_operators="often"), "where needed, anywhere", Ref("line", "extra_operators")),
        (line_with(models={"A": 0, "B": 0}), "every model has a share of 0", Ref("line", "models", 0, "A")),
        (line_with(models={"A": 1, "B": -1}), "share of model B is -1", Ref("line", "models", 0, "B")),
        (line_with(models=dict.fromkeys(range(51), 1)), "51 models, and the limit is 50", Ref("line", "models")),
        (
            line_with({"model_times": {"Delux": 1}}, {"model_times": {"Delux": 2}}, models={"Deluxe": 1}),
            "not listed on Models. Did you mean Deluxe?",
            Ref("task", "model_times", 0, "Delux"),
        ),
        (
            line_with({"model_defect_rates": {"A": 2}}, models={"A": 1}),
            "defect rate of task a for model A is 2, above 1",
            Ref("task", "model_defect_rates", 0, "A"),
        ),
        (
            line_with(test={"equipment": "pres"}, equipment_costs={"press": 1}),
            "needs pres, which is not listed on Equipment. Did you mean press?",
            Ref("test", "equipment", 0, "pres"),
        ),
        (line_with({"uses": {"Space": 1}}), "not listed on Limits", Ref("task", "uses", 0, "Space")),
        (line_with({"option": "Clip"}), "but no choice", Ref("task", "choice")),
        (line_with({"choice": "Lid"}), "but no option", Ref("task", "option")),
        (line_with(CLIP, CLIP), "has only the option Clip", Ref("task", "choice")),
        (
            line_with(CLIP | {"current_station": 1}, SCREWS | {"current_station": 2}),
            "options Clip and Screws of the choice Lid each have",
            Ref("task", "current_station"),
        ),
        (line_with(CLIP | {"predecessors": "b"}, SCREWS), "its own copy", Ref("task", "predecessors")),
    ],
)
def test_a_bad_input_is_one_error_that_points_at_it(line, words, ref):
    (problem,) = problems_of(line)
    assert words in problem.message
    assert (problem.refs[0], problem.is_warning) == (ref, False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (line_with(limits={"Space": 4}), "the limit Space has no effect"),
        (line_with(overload_allowance=5), "is 500%, and comes on top"),
        (line_with(test={"time": 55, "time_sd": 5}), "test t can never run: it takes 63.2243 at a service level"),
        (line_with(CLIP | {"time": 61}, SCREWS), "option Clip of the choice Lid is ruled out: task a takes 61"),
    ],
)
def test_what_is_only_suspect_is_a_warning(line, words):
    (problem,) = problems_of(line)
    assert words in problem.message
    assert problem.is_warning


@pytest.mark.parametrize(
    "line",
    [
        line_with({"equipment": "anything at all"}),
        line_with(goal="shortest cycle", max_operators=3),
        line_with(test={"time": 100}, max_operators_per_station=2),
        line_with(CLIP, SCREWS, {"checks": "b", "hidden_by": "a"}),  # with screws, nothing hides it
    ],
)
def test_these_are_fine(line):
    assert problems_of(line) == []


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (line_with({"time": 121}), "set Max operators per station to 3."),
        (line_with({"time": 121}, max_operators_per_station=4, max_operators=2), "set Max operators to 3."),
        (line_with({"model_times": {"B": 69}}, models={"A": 1, "B": 1}), "set Overload allowance to 15%."),
        (line_with({"time_sd": 20}), "lower the Service level."),
        (line_with({"uses": {"Space": 5}}, limits={"Space": 4}), "raise that Max per station."),
        (line_with({"equipment": ["x", "y"]}, max_equipment_per_station=1), "raise that setting to 2."),
    ],
)
def test_a_task_that_fits_no_station_names_the_setting_that_would_allow_it(line, remedy):
    (problem,) = work_that_fits_nowhere(line)
    assert problem.message.startswith("no plan exists: task a")
    assert problem.message.endswith(remedy)


def test_a_choice_has_no_plan_only_when_every_option_is_ruled_out():
    assert not list(work_that_fits_nowhere(line_with(CLIP | {"time": 61}, SCREWS)))
    assert len(list(work_that_fits_nowhere(line_with(CLIP | {"time": 61}, SCREWS | {"time": 61})))) == 2


def test_a_line_without_any_link_is_suspect_until_that_is_confirmed():
    unordered = line_with(second={"predecessors": ()})
    assert "set Any order to Yes" in no_precedence(unordered).message
    for line in (line_with(), replace(unordered, any_order=True), Line([Task("a", 1)], 1)):
        assert no_precedence(line) is None
