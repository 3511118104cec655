"""Links in any form give the same line, and what only looks like links gives none."""

import pytest

from tests.actions.importing.lists import (
    ARCS,
    CODES,
    LETTERS,
    LINE,
    NAMES,
    NUMBERS,
    SHUFFLED,
    TIMES,
    after,
    before,
    joined_pairs,
    matrix,
    outcome,
    pairs,
    shuffled,
    table,
    text,
    turned,
    unlinked,
    warnings,
)


@pytest.mark.parametrize("form", ["{},{}", "{}-{}", "{} -> {}", "{}→{}", "({}, {})"])
@pytest.mark.parametrize("ids", [NUMBERS, [f"T-{n}" for n in NUMBERS], NAMES], ids=lambda ids: str(ids[0]))
def test_pairs_in_one_cell(take, ids, form):
    assert outcome(take(text(unlinked(ids)), links=text(joined_pairs(ids, form), ";"))) == LINE


def test_pairs_in_one_cell_need_not_follow_the_list(take):
    tasks = take({"T": shuffled(unlinked(LETTERS)), "X": joined_pairs(LETTERS, "{},{}")})
    assert outcome(tasks) == SHUFFLED
    assert "X!A1: these pairs are taken for the precedence" in warnings(tasks)


PLACES = {
    "cells on a sheet of their own": {"Arcs": joined_pairs(NUMBERS, "{},{}"), "Times": unlinked(NUMBERS)},
    "cells across a row": {"T": unlinked(NUMBERS), "Arcs": turned([["Precedence"], *joined_pairs(NUMBERS, "{}-{}")])},
    "cells under the list": [*unlinked(CODES), [], ["Order of work"], *joined_pairs(CODES, "{} > {}")],
    "cells in the tasks' rows": table(
        "Op|Time|Precedence", NUMBERS, TIMES, ["", "1-2", "1-3", "2-4, 3-4", "3-5", "4-6, 5-6"]
    ),
    "pairs under a title": text([*unlinked(NUMBERS), [], ["Precedence relations"], *pairs(NUMBERS)]),
    "pairs across": {"T": unlinked(LETTERS), "P": turned([["From", "To"], *pairs(LETTERS)])},
    "pairs under unknown words": {"T": unlinked(LETTERS), "P": [["Head", "Foot"], *pairs(LETTERS)]},
    "pairs from start to end": {
        "T": unlinked(LETTERS),
        "P": [["From", "To"], ["START", "A"], *pairs(LETTERS), ["F", "END"]],
    },
    "a matrix under the list": text([*unlinked(NUMBERS), [], *matrix(NUMBERS, no=0)]),
    "a matrix above it": text([*matrix(LETTERS, "From/To"), [], *unlinked(LETTERS)]),
    "a matrix in its rows": text(a + b[1:] for a, b in zip(unlinked(NUMBERS), matrix(NUMBERS, no=0), strict=True)),
}


@pytest.mark.parametrize("content", PLACES.values(), ids=PLACES)
def test_links_are_found_wherever_they_stand(take, content):
    assert outcome(take(content)) == LINE


FILES = {
    "no header": text(pairs(LETTERS)),
    "spaces": text(pairs(LETTERS), " "),
    "successor first": text([["task", "depends_on"], *(pair[::-1] for pair in pairs(LETTERS))]),
    "with type and lag": text([["Predecessor", "Successor", "Type", "Lag"], *([*p, "FS", 0] for p in pairs(LETTERS))]),
    "by task": text(table("Task|Successors", LETTERS, after(LETTERS, " "))),
    "after a colon": "A: B, C\nB: D\nC: D, E\nD: F\nE: F\n",
    "a bare matrix": text((row[1:] for row in matrix(LETTERS, no=0)[1:]), " "),
    "a workbook": [["i", "j"], *pairs(LETTERS)],
}


@pytest.mark.parametrize("links", FILES.values(), ids=FILES)
def test_a_second_file_may_have_any_form(take, links):
    assert outcome(take(text(unlinked(LETTERS)), links=links)) == LINE


def test_faulty_links_are_refused(refusal):
    tasks = unlinked(NUMBERS)
    assert "links.csv has no links between these tasks" in refusal(tasks, links="Ann,Bo\nCy,Di\n")
    assert "links.csv!B8: this pair lists 9" in refusal(tasks, links=text([*pairs(NUMBERS), [6, 9]]))
    assert 'Arcs!A2: "1.2" is not a pair' in refusal({"T": tasks, "Arcs": [["Precedence"], [1.2], [1.3]]})


@pytest.mark.parametrize("ids", [["Z", *LETTERS[1:]], [*LETTERS[:5], "Z"]], ids=["first", "last"])
def test_links_of_a_task_that_is_not_listed_are_not_lost(refusal, ids):
    for links in (matrix(ids), [["Precedence"], *joined_pairs(ids, "{}-{}")]):
        assert "lists Z, which is not a task" in refusal({"T": unlinked(LETTERS), "Links": links})


@pytest.mark.parametrize(("yes", "no"), [(1, 0), ("x", None), ("✓", "-"), ("Yes", "No"), ("TRUE", "FALSE")])
@pytest.mark.parametrize(("is_turned", "way"), [(False, "rows before columns"), (True, "columns before rows")])
def test_a_matrix_runs_as_the_list_does(take, yes, no, is_turned, way):
    tasks = take(text(unlinked(CODES)), links=text(matrix(CODES, None, yes, no, is_turned=is_turned)))
    assert outcome(tasks) == LINE
    assert f"{way}, by the order of the list" in dict(tasks.taken)["Precedence"]


@pytest.mark.parametrize(
    ("corner", "is_turned"),
    [
        *((corner, False) for corner in (r"From \ To", "From-To", "To → / From ↓", "Von/Nach", "Row precedes column")),
        *((corner, True) for corner in (r"To \ From", r"Task \ Predecessor", "Successor/Predecessor")),
    ],
)
def test_a_corner_label_gives_the_direction(take, corner, is_turned):
    tasks = take(text(shuffled(unlinked(LETTERS))), links=text(matrix(LETTERS, corner, is_turned=is_turned)))
    assert outcome(tasks) == SHUFFLED
    assert f'as its corner "{corner}" says' in dict(tasks.taken)["Precedence"]


def test_a_matrix_that_runs_both_ways_is_a_question(take, refusal):
    content = {"T": shuffled(unlinked(LETTERS)), "M": matrix(LETTERS)}
    assert "M!A1: the marks of this matrix run both up and down" in refusal(content)
    assert outcome(take(content, **{"from": "rows"})) == SHUFFLED


def test_a_matrix_may_mirror_each_link(take):
    rows = matrix(LETTERS, no=0)
    for a, b in ARCS:
        rows[b + 1][a + 1] = -1
    assert outcome(take(text(unlinked(LETTERS)), links=text(rows))) == LINE


@pytest.mark.parametrize(
    ("form", "lags"),
    [
        ("{}FS", 0),
        ("{} ss", 0),
        ("{}FS+0", 0),
        ("{}FF+2 mins", 1),
        ("{}SF-1 day", 1),
        ("{}EA+1,5 Std.", 1),
        ("{}+2d", 1),
    ],
)
@pytest.mark.parametrize("ids", [NUMBERS, CODES], ids=["numbers", "codes"])
def test_a_typed_link_is_a_link_and_lags_get_one_warning(take, ids, form, lags):
    tasks = take(text(table("ID|Duration|Predecessors", ids, TIMES, before(ids, ";", form))))
    assert (outcome(tasks), warnings(tasks).count("a lag is left out")) == (LINE, lags)


@pytest.mark.parametrize("word", ["FINISH", "Ende", "(end)", "End of line"])
def test_a_word_for_the_end_is_no_link_unless_a_task_has_it(take, word):
    assert outcome(take(text(table("Task|Time|Next", NUMBERS, TIMES, after(NUMBERS, none=word))))) == LINE
    ids = [*LETTERS[:5], word]
    assert outcome(take(text(table("Task|Time|Next", ids, TIMES, after(ids))))) == LINE


@pytest.mark.parametrize(
    "content",
    [
        text(table("Task|Time|Size", NUMBERS, TIMES, ["1-2", None, "1-2", "2,3", None, "2,3"])),
        {"T": unlinked(NUMBERS), "Plan": [["Station", "Tasks"], [1, "1; 2"], [2, "3; 4"], [3, "5; 6"]]},
        {"T": unlinked(NUMBERS), "Plan": table("Task|Station", NUMBERS[1:], [1, 2, 2, 3, 3])},
    ],
)
def test_chance_pairs_are_no_links(take, content):
    tasks = take(content)
    assert outcome(tasks) == (TIMES, [])
    assert "--in-order" in warnings(tasks)


def test_in_order_links_each_task_to_the_next(take):
    tasks = take(text([*unlinked(NAMES), ["Total", 140]]), options={"in_order": True})
    assert outcome(tasks) == (TIMES, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])
    assert "no precedence" not in warnings(tasks)
