import doctest
from pathlib import Path

import pytest
from pytest import approx

import lbq_xl
from tests.actions.workbooks import SMALL_LINE, write


def test_a_workbook_is_read_and_solved_into_pandas_tables(tmp_path):
    result = lbq_xl.solve(lbq_xl.read(str(write(tmp_path / "line.xlsx"))))

    assert (result.status, result.total_cost) == ("optimal", approx(65))
    assert result.assignments.set_index("id").station.to_dict() == {"a": 1, "b": 1, "c": 2, "V": 2}
    assert result.station_loads.load.tolist() == [10, 10]
    assert result.inspections.set_index("test").chosen.to_dict() == {"T": False, "U": False, "V": True}
    assert result.coverage.escape_cost.tolist() == approx([15, 8, 0])
    assert result.cost_breakdown.cost.sum() == approx(65)
    assert result.moves.empty


def test_reading_names_the_cell_of_every_problem(tmp_path):
    path = write(tmp_path / "line.xlsx", Tasks=[*SMALL_LINE["Tasks"], ["d", -1], ["e", 1, "z"]])
    with pytest.raises(lbq_xl.InputError) as raised:
        lbq_xl.read(path)
    assert [problem.places for problem in raised.value.problems] == [("Tasks!B5",), ("Tasks!C6",)]


def test_a_line_built_in_code_is_checked_too():
    with pytest.raises(lbq_xl.InputError, match="z"):
        lbq_xl.solve(lbq_xl.Line([lbq_xl.Task("a", 1, ["z"])], cycle_time=10))
    with pytest.raises(lbq_xl.NoPlanError):
        lbq_xl.solve(lbq_xl.Line([lbq_xl.Task("a", 6), lbq_xl.Task("b", 6)], cycle_time=10, max_stations=1))


def test_the_manuals_examples_give_what_it_shows():
    page = Path(__file__).parents[1] / "docs" / "python.md"
    text = page.read_text("utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert tried
    assert not failed


@pytest.mark.parametrize(("setting", "is_run_today", "stations"), [("always", False, [0, 2]), ("never", True, [2, 0])])
def test_moves_have_the_final_test_after_the_last_station(setting, is_run_today, stations):
    tasks = [lbq_xl.Task("a", 1, current_station=1)]
    line = lbq_xl.Line(tasks, 10, final_test_cost=1, final_test=setting, current_final_test=is_run_today)
    (move,) = lbq_xl.solve(line).moves.itertuples()
    assert [move.type, move.from_station or 0, move.to_station or 0] == ["Final test", *stations]
