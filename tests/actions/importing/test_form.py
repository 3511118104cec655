"""The Import button asks on a form, takes its answers, and never sends a planner to the command line."""

import pytest

import lbq_xl
from lbq_xl.actions.import_form import Form, form_for, import_answered

TWO_TIMES = "Op,Std time,Observed time,Pred\nA,4,5,\nB,6,7,A\nC,8,9,A\n"
UNLINKED = "Op,Time\nA,4\nB,6\nC,8\n"


def field(form, label):
    return next(each for each in form.fields if each.label == label)


def pressed(path, form, changes=()):
    """What comes of pressing Import again, with every other field as the form has it."""
    answers = {each.label: each.answer for each in form.fields} | dict(changes)
    return import_answered(path, path.with_name("line.xlsm"), answers)


def links(imported):
    return {(before, task.id) for task in imported.tasks.line.tasks for before in task.predecessors}


def test_a_question_comes_with_the_rows_the_columns_and_the_guess(save, tmp_path):
    form = import_answered(save(TWO_TIMES), tmp_path / "line.xlsm")
    assert not (tmp_path / "line.xlsm").exists()
    assert (form.letters, form.rows[2]) == (list("ABCD"), (3, ["B", "6", "7", "A"]))
    assert [each.label for each in form.fields if each.is_asked] == ["Time"]
    assert [field(form, label).answer for label in ("Task", "Predecessors")] == ["Column A: Op", "Column D: Pred"]
    assert "Column C: Observed time" in field(form, "Time").choices


@pytest.mark.parametrize(("changes", "times"), [({}, [4, 6, 8]), ({"Time": "Column C: Observed time"}, [5, 7, 9])])
def test_the_answer_is_taken_and_so_is_a_guess_that_is_left(save, tmp_path, changes, times):
    path = save(TWO_TIMES)
    pressed(path, form_for(path), changes | {"Cycle time": "20"})
    line = lbq_xl.read(tmp_path / "line.xlsm")
    assert ([task.time for task in line.tasks], line.cycle_time) == (times, 20)


def test_rival_times_may_each_be_a_models(save):
    path = save(TWO_TIMES.replace("Std time,Observed time", "Time new,Time old"))
    line = pressed(path, form_for(path), {"Time": "One for each model: B, C"}).tasks.line
    assert [line.tasks[1].time_for(model) for model in ("new", "old")] == [6, 7]


def test_the_order_of_the_list_or_a_second_file_gives_the_links(save, tmp_path):
    path = save(UNLINKED)
    assert import_answered(path, tmp_path / "free.xlsm").lacks_precedence
    assert links(pressed(path, form_for(path), {"In the order listed": "Yes"})) == {("A", "B"), ("B", "C")}
    (tmp_path / "line.xlsm").unlink()
    save("A -> C\n", "links")
    assert links(pressed(path, form_for(path), {"Links file": "links.csv"})) == {("A", "C")}


def test_another_sheet_drops_the_answers_about_the_first(save):
    path = save({"Old": [["Op", "Time"], ["A", 1], ["B", 2]], "New": [["Secs", "Task"], [5, "X"], [6, "Y"]]})
    form = form_for(path)
    assert (field(form, "Sheet").is_asked, field(form, "Sheet").choices) == (True, ["Old", "New"])
    assert [task.id for task in pressed(path, form, {"Sheet": "New"}).tasks.line.tasks] == ["X", "Y"]


def test_one_question_may_follow_another(save):
    path = save("Op,Std time,Observed time,Link\nA,4,5,C\nB,6,7,A\nC,8,9,\n")
    form = pressed(path, form_for(path), {"Time": "Column C: Observed time"})
    assert [each.label for each in form.fields if each.is_asked] == ["Predecessors", "Successors"]
    imported = pressed(path, form, {"Successors": "Column D: Link"})
    assert (links(imported), imported.tasks.line.tasks[0].time) == ({("A", "C"), ("B", "A")}, 5)


@pytest.mark.parametrize(
    "table", [[["X", "Y"], ["A", "B"], ["C", "B"]], [[None, *"ABC"], ["A", 0, 1], ["B"], ["C", 0, 1]]]
)
def test_links_that_run_both_ways_are_turned_as_answered(save, table):
    path = save({"List": [["Op", "Time"], ["A", 4], ["B", 6], ["C", 8]], "Links": table})
    form = form_for(path)
    assert field(form, "From").is_asked
    assert links(pressed(path, form, {"From": field(form, "From").choices[1]})) == {("B", "A"), ("B", "C")}


def test_the_encoding_can_be_changed(save):
    path = save("Op,Description,Time\n1,Põhi,4\n".encode("cp1252"))
    imported = pressed(path, form_for(path), {"Encoding": "Windows-1250 (Central European)"})
    assert imported.tasks.line.tasks[0].description == "Pőhi"


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (TWO_TIMES, {}),
        (UNLINKED, {}),
        (UNLINKED, {"Cycle time": "soon"}),
        (UNLINKED, {"Cycle time": "-5"}),
        (UNLINKED, {"Links file": "missing.csv"}),
        (UNLINKED, {"Encoding": "Klingon"}),
        ("Op,Colour\nA,red\nB,blue\n", {}),
        ("Op,Time,Link\nA,4,C\nB,6,A\nC,8,\n", {}),
        ("Op,Time,Pred,Defect rate\nA,4,,1%\nB,6,A,2%\n", {}),
        ("Op,Description,Time,Pred\nA,Tür,4,\nB,Öl,6,A\n".encode("cp1252"), {}),
        ({"One": [["Op", "Time"], ["A", 1]], "Two": [["Op", "Time"], ["A", 1]]}, {}),
        ({"One": [["Op", "Time"], ["A", 1]]}, {"Sheet": "Gone"}),
    ],
)
def test_no_message_names_an_option(save, tmp_path, content, answers):
    outcome = import_answered(save(content), tmp_path / "line.xlsm", answers)
    problems = outcome.problems if isinstance(outcome, Form) else outcome.tasks.warnings
    assert problems
    assert not [str(problem) for problem in problems if "--" in str(problem) or "lbq " in str(problem)]
