"""One matrix, brought into line with the lists. Sheets are written as rows of cells between bars."""

import datetime
import random

import pytest

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.matrix_update import matrix_update

DESCRIBED = """
    OT          |             |      |
                |             | Leak | Power
    Task \\ Test | Description | T1   | T2
    a           | Frame       | 1    |
    b           | Pump        |      | x
"""
BARE = """
    Task \\ Test | T1 | T2
    a           | 1  |
    b           |    | x
"""
TASKS, TESTS = {"a": "Frame", "b": "Pump"}, {"T1": "Leak", "T2": "Power"}


def cells_of(text):
    rows = [[cell.strip() for cell in row.split("|")] for row in text.strip("\n").rstrip().split("\n")]
    return {
        (r, c): float(cell) if cell.isdigit() else cell
        for r, row in enumerate(rows, 1)
        for c, cell in enumerate(row, 1)
        if cell
    }


def updated(sheet, tasks=TASKS, tests=TESTS, formulas=()):
    cells = cells_of(sheet) if isinstance(sheet, str) else dict(sheet)
    update = matrix_update(Grid("OT", cells, formulas=lambda: dict.fromkeys(formulas, "=SUM(A1)")), tasks, tests)
    written = {at: content for block in update.blocks for at, content in block.cells()}
    assert not written.keys() & set(formulas)
    return {at: value for at, value in (cells | written).items() if value is not None}


@pytest.mark.parametrize("sheet", [DESCRIBED, BARE])
def test_a_matrix_that_matches_is_not_written_to(sheet):
    assert matrix_update(Grid("OT", cells_of(sheet)), TASKS, TESTS).blocks == []


def test_marks_follow_their_ids_and_new_ids_take_their_place_in_the_order():
    tasks, tests = {"b": "New pump", "007": "Seal", "a": "Frame"}, {"T2": "Power", "T3": "", "T1": "Leak"}
    assert updated(DESCRIBED, tasks, tests) == cells_of("""
        OT          |             |       |    |
                    |             | Power |    | Leak
        Task \\ Test | Description | T2    | T3 | T1
        b           | New pump    | x     |    |
        new         | Seal        |       |    |
        a           | Frame       |       |    | 1
    """) | {(5, 1): "007"}


def test_an_id_that_is_gone_keeps_its_marks_and_is_flagged_until_it_comes_back():
    flagged = updated(DESCRIBED, {"b": "Pump"}, {"T2": "Power"})
    assert flagged == cells_of("""
        OT          |                     |       |
                    |                     | Power | Not on Tests: Leak
        Task \\ Test | Description         | T2    | T1
        b           | Pump                | x     |
        a           | Not on Tasks: Frame |       | 1
    """)
    assert updated(flagged, {"b": "Pump"}, {"T2": "Power"}) == flagged
    assert updated(flagged, dict.fromkeys(TASKS, ""), dict.fromkeys(TESTS, "")) == cells_of(DESCRIBED)


def test_without_descriptions_the_flag_goes_in_the_label():
    flagged = updated(BARE, {"b": ""}, {"T1": ""})
    assert flagged == cells_of("""
        Task \\ Test      | T1 | T2 (Not on Tests)
        b                |    | x
        a (Not on Tasks) | 1  |
    """)
    assert updated(flagged, {"b": ""}, {"T1": ""}) == flagged
    assert updated(flagged) == cells_of(BARE)


def test_a_flagged_row_goes_only_at_a_later_update_and_only_once_it_is_empty():
    unmarked = cells_of(DESCRIBED) | {(4, 3): 0.0}
    flagged = updated(unmarked, {"b": "Pump"})
    assert flagged[5, 2] == "Not on Tasks: Frame"
    assert max(row for row, _ in updated(flagged, {"b": "Pump"})) == 4
    with_remark = flagged | {(5, 7): "ask Quality"}
    assert updated(with_remark, {"b": "Pump"}) == with_remark


def test_a_turned_matrix_stays_turned():
    turned = """
        Test \\ Task | a | b
        T1          | 1 |
        T2          |   | 1
    """
    assert updated(turned, {"b": "", "a": "", "c": ""}, {"T2": "", "T1": ""}) == cells_of("""
        Test \\ Task | b | a | c
        T2          | 1 |   |
        T1          |   | 1 |
    """)


def test_remarks_move_with_their_row_and_footnotes_stay():
    sheet = """
        Task \\ Test              | T1 | T2 | Owner
        a                        | 1  |    | Welding
        b                        |    | 1  | Paint
        Agreed with the customer |    |    |
    """
    assert updated(sheet, {"b": "", "a": "", "c": ""}, {"T1": "", "T2": "", "T3": ""}) == cells_of("""
        Task \\ Test              | T1 | T2 | Owner   | T3
        b                        |    | 1  | Paint   |
        a                        | 1  |    | Welding |
        Agreed with the customer |    |    |         |
        c                        |    |    |         |
    """)


def test_a_matrix_with_formulas_keeps_its_order_and_its_formulas():
    sheet = """
        Task \\ Test | Description | T1 | T2
        a           | Frame       | 1  |
        b           | Looked up   |    | 1
        z           | Old         |    | 1
        Total       |             | 1  | 2
    """
    tasks = {"c": "Seal", "b": "Pump", "a": "Chassis"}
    assert updated(sheet, tasks, {"T3": "", "T2": "", "T1": ""}, formulas=[(3, 2), (5, 3), (5, 4)]) == cells_of("""
        Task \\ Test | Description       | T1 | T2 | T3
        a           | Chassis           | 1  |    |
        b           | Looked up         |    | 1  |
        z           | Not on Tasks: Old |    | 1  |
        Total       |                   | 1  | 2  |
        c           | Seal              |    |    |
    """)


def test_a_cell_that_could_not_be_written_back_is_not_moved():
    cells = cells_of(BARE) | {(2, 3): datetime.datetime(2030, 1, 2)}
    assert updated(cells, {"b": "", "a": ""}) == cells


def test_both_rows_of_an_id_that_is_there_twice_are_kept():
    assert updated(BARE + "a | | 1") == cells_of("""
        Task \\ Test | T1 | T2
        a           | 1  |
        a           |    | 1
        b           |    | x
    """)


def test_a_matrix_that_could_be_read_either_way_is_left_alone():
    ids = {"1": "", "2": ""}
    assert matrix_update(Grid("OT", cells_of(" | 1 | 2\n1 | | 1\n2 | |")), ids, ids) is None


def marks_of(cells):
    return {
        (cells[row, 1], cells[3, column]): value for (row, column), value in cells.items() if row > 3 and column > 2
    }


@pytest.mark.parametrize("seed", range(20))
def test_no_run_of_changes_to_the_lists_loses_or_misplaces_a_mark(seed):
    draw = random.Random(seed)
    cells, marks = {(3, 1): "Task \\ Test", (3, 2): "Description"}, {}
    for _ in range(6):
        tasks, tests = (
            {f"{prefix}{number}": f"No. {number}" for number in draw.sample(range(12), draw.randint(least, 9))}
            for prefix, least in (("OP ", 1), ("T", 0))
        )
        cells = updated(cells, tasks, tests)
        assert [cells[row, 1] for row, _ in enumerate(tasks, 4)] == list(tasks)
        assert [cells[3, column] for column, _ in enumerate(tests, 3)] == list(tests)
        assert marks_of(cells) == marks
        for _ in tests:
            cells[4 + draw.randrange(len(tasks)), 3 + draw.randrange(len(tests))] = float(draw.randint(1, 99))
        marks = marks_of(cells)


def test_the_number_of_writes_does_not_grow_with_the_matrix():
    tasks, tests = {f"t{n}": f"Task {n}" for n in range(100)}, {f"T{n}": f"Test {n}" for n in range(80)}
    cells = updated({(3, 1): "Task \\ Test", (3, 2): "Description"}, tasks, tests)
    cells |= {(4 + n, 3 + n % 80): 1.0 for n in range(100)}
    backwards = [dict(reversed(ids.items())) for ids in (tasks, tests)]
    assert len(matrix_update(Grid("OT", cells), *backwards).blocks) == 3
