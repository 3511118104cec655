"""Summary rows, totals and other tables are no tasks, and tasks that look like them are not lost."""

import pytest

from tests.actions.importing.lists import (
    LINE,
    NAMES,
    NUMBERS,
    TIMES,
    before,
    linked,
    outcome,
    table,
    text,
    unlinked,
    warnings,
)

LEVELS, WBS = [1, 2, 2, 2, 1, 2, 2, 2], ["1", "1.1", "1.2", "1.3", "2", "2.1", "2.2", "2.3"]


def export(header, outline, links=None, time="{}"):
    """Two summary rows, each over three tasks."""
    own = before([2, 3, 4, 6, 7, 8])
    times = map(time.format, [60, *TIMES[:3], 80, *TIMES[3:]])
    names = ["Motor", *NAMES[:3], "Closing", *NAMES[3:]]
    links = links or [None, *own[:3], None, *own[3:]]
    return text(table(f"ID|Name|Duration|Predecessors|{header}", range(1, 9), names, times, links, outline))


@pytest.mark.parametrize(
    "content",
    [
        *(export(header, LEVELS) for header in ("Outline_Level", "Gliederungsebene", "Depth")),
        *(export(header, WBS) for header in ("WBS No.", "PSP-Code", "Code")),
        export("WBS", ["1.0", *WBS[1:4], "2.0", *WBS[5:]]),
        *(export("Outline Level", LEVELS, time=time) for time in ("{} mins", "{} mins?", "{} days")),
    ],
    ids=range(10),
)
def test_summary_rows_are_left_out_and_named(take, content):
    tasks = take(content)
    assert outcome(tasks) == LINE
    assert '"Motor" and "Closing" are summary rows' in warnings(tasks)


def test_a_link_of_a_summary_row_holds_for_all_its_tasks(take):
    tasks = take(export("Outline level", LEVELS, [None, None, None, None, 1, None, None, None]))
    assert outcome(tasks) == (TIMES, [(a, b) for a in (0, 1, 2) for b in (3, 4, 5)])


def test_other_levels_are_no_outline(take):
    assert outcome(take(text(linked(NUMBERS, "Task|Time|Pred|Skill level", [1, 2, 2, 1, 2, 3])))) == LINE


@pytest.mark.parametrize("place", [1, 4, 7])
def test_a_row_without_links_that_sums_the_others_is_a_total(take, place):
    rows = linked(NUMBERS)
    rows.insert(place, ["Motor M4", 140])
    tasks = take(text(rows))
    assert outcome(tasks) == LINE
    assert "taken for a total" in warnings(tasks)


@pytest.mark.parametrize("rows", [[*linked(NUMBERS), [7, 140, 6]], [*unlinked(NUMBERS), [7, 140]]])
def test_one_that_only_looks_like_a_total_is_kept(take, rows):
    tasks = take(text(rows))
    assert outcome(tasks)[0] == [*TIMES, 140]
    assert "kept as a task" in warnings(tasks)


UNDER = {
    "after a gap": [[], ["Station", "Load"], [1, 55], [2, 58]],
    "with no gap": [["Part", "Qty", "Supplier"], ["Bolt", 4, "Acme"], ["Nut", 4, "Acme"]],
    "with a title": [[], ["Shift data"], ["Shift", "Hours", "Breaks"], ["Early", 8, 2]],
    "after a total": [["Total", 140], [], ["Break", "Time"], ["Lunch", 30], ["Tea", 10]],
    "set to the right": [[], [None, "Tool", "Cost"], [None, "Press", 400]],
    "of named figures": [[], ["Demand", 400], ["Shifts", 2]],
    "of the same tasks": [[], ["Task", "Time", "Predecessors"], [1, 11], [2, 33, 1]],
}


@pytest.mark.parametrize("rows", UNDER.values(), ids=UNDER)
def test_the_list_ends_at_another_table(take, rows):
    tasks = take(text(linked(NUMBERS) + rows))
    assert outcome(tasks) == LINE
    assert "another table starts here" in warnings(tasks)


@pytest.mark.parametrize("rows", [[[]], [[], ["Final assembly"]], [[], ["Task", "Time", "Predecessors"]]])
def test_it_goes_on_past_a_gap_a_heading_or_a_new_page(take, rows):
    assert outcome(take(text(linked(NUMBERS)[:4] + rows + linked(NUMBERS)[4:]))) == LINE


def test_a_task_that_is_not_yet_timed_starts_no_table(refusal):
    assert "list.csv!B5" in refusal(text([*unlinked(NAMES)[:3], [], ["Glue foam", "tbd"], ["Pack", 9]]))
