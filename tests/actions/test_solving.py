import openpyxl
import pytest
from pytest import approx

from lbq_xl.actions import solving
from lbq_xl.actions.files import edited_file
from lbq_xl.books.file import FileBook
from lbq_xl.line.problems import FileError, InputError, NoPlanError
from lbq_xl.sheets.page import Block
from tests.actions.workbooks import SMALL_LINE, rows_of, tasks_at, text_of, write


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "line.xlsx")


def do(action, path, out=None, **options):
    with edited_file(path, out) as book:
        return action(book, **options)


def type_in(path, sheet, position, value):
    with FileBook(path) as book:
        book.edit(sheet, [Block(position, [[value]])])
        book.save()


def test_solve_writes_the_cheapest_plan_and_the_picture(path):
    done = do(solving.solve, path)

    assert done.message == "Solved: 65.00 per unit, with 2 stations and 1 test. No plan is cheaper."
    placed = [row[:4] for row in rows_of(path, "Assignments")[4:]]
    assert placed == [[1, 1, "Task", "a"], [1, 2, "Task", "b"], [2, 1, "Task", "c"], [2, 2, "Test", "V"]]
    assert len(openpyxl.load_workbook(path)["Line"]._images) == 1


def test_the_shortest_cycle_is_stated_with_its_cost(tmp_path):
    settings = [["Name", "Value"], ["Goal", "Shortest cycle"], ["Max stations", 3]]
    path = write(tmp_path / "line.xlsx", Settings=settings, Costs=[["Name", "Value"], ["Station cost", 20]])
    assert do(solving.solve, path).message == (  # task c takes 7, and then no test fits: 60 + 15 + 8 + 5
        "Solved: 88.00 per unit, with 3 stations and no tests, at a cycle time of 7. "
        "No cycle is shorter, and at this one no plan is cheaper."
    )


def test_the_workbooks_settings_hold_unless_others_are_given(tmp_path, monkeypatch):
    path = write(tmp_path / "line.xlsx", Settings=[["Name", "Value"], ["Time limit", 7], ["Solver", "HiGHS"]])
    asked, solve = [], solving.solvers.solve

    def spy(line, *, time_limit, solver, **_):
        asked.append((time_limit, solver))
        return solve(line)

    monkeypatch.setattr(solving.solvers, "solve", spy)
    do(solving.solve, path)
    do(solving.solve, path, time_limit=3, solver="paper")
    assert asked == [(7, "highs"), (3, "paper")]


def test_bad_input_is_listed_on_checks_until_it_is_mended(path):
    type_in(path, "Tasks", (3, 2), -4)
    with pytest.raises(InputError, match="Tasks!B3"):
        do(solving.solve, path)
    assert "B3" in text_of(path, "Checks")
    assert rows_of(path, "Tasks")[2] == ["b", -4, "a", 0.1, 80]

    type_in(path, "Tasks", (3, 2), 4)
    do(solving.solve, path)
    assert "B3" not in text_of(path, "Checks")


def test_rules_that_leave_no_plan_are_named_by_their_cells(tmp_path):
    path = write(tmp_path / "line.xlsx", Settings=[["Name", "Value"], ["Max stations", 1]])
    with pytest.raises(NoPlanError, match="Settings!B2"):
        do(solving.solve, path)


def test_a_workbook_that_is_not_a_line_is_left_untouched(tmp_path):
    path = write(tmp_path / "budget.xlsx", {"Budget": [["Rent", 900]]})
    before = path.read_bytes()
    with pytest.raises(InputError, match="Tasks"):
        do(solving.solve, path)
    assert path.read_bytes() == before


def test_check_says_whether_the_results_are_of_todays_inputs(path):
    do(solving.solve, path)
    assert do(solving.check, path).message == "No errors in 3 tasks and 3 tests. The results are up to date."
    type_in(path, "Costs", (3, 2), 21)
    assert "out of date" in do(solving.check, path).message


def test_a_mistake_on_scenarios_is_only_a_warning_for_check(tmp_path):
    path = write(tmp_path / "line.xlsx", Scenarios=[["Scenario", "Station cost"], ["x", "lots"]])
    [problem] = do(solving.check, path).problems
    assert (problem.places, problem.is_warning) == (("Scenarios!B2",), True)


def test_evaluate_prices_todays_line_and_lists_what_it_breaks(tmp_path):
    path = write(tmp_path / "line.xlsx", Tasks=tasks_at(1, 2, 2))  # b and c take 11 of 10
    done = do(solving.evaluate, path)
    assert done.outcome.total_cost == approx(40 + 15 + 8 + 5)
    assert done.message.endswith("It breaks 1 rule, listed on Checks.")
    assert "station 2" in text_of(path, "Checks").lower()


def test_evaluate_prices_a_line_on_which_a_task_has_no_station_yet(tmp_path):
    [problem] = do(solving.evaluate, write(tmp_path / "line.xlsx", Tasks=tasks_at(1, None, 2))).problems
    assert problem.places == ("Tasks!F3",)


def test_evaluate_needs_current_stations(path):
    with pytest.raises(InputError, match="no task has a Current station"):
        do(solving.evaluate, path)


def test_compare_puts_the_saving_on_comparison_and_summary(path):
    do(solving.compare, path)
    lbq, conf_p, conf_kl = rows_of(path, "Comparison")[6:9]
    assert lbq[:2] == ["LBQ", approx(65)]
    assert conf_p[:4] == ["CONF-P", approx(68), approx(3), approx(3 / 68)]
    assert conf_kl[:4] == ["CONF-KL", approx(76), approx(11), approx(11 / 76)]
    assert "saves 3.00 per unit (4.4%)" in text_of(path, "Summary")


def test_the_saving_outlives_a_solve_of_the_same_line_but_not_of_another(path):
    do(solving.compare, path)
    do(solving.solve, path)
    assert "saves 3.00" in text_of(path, "Summary")
    assert "OUT OF DATE" not in text_of(path, "Comparison")

    type_in(path, "Costs", (3, 2), 21)
    do(solving.solve, path)
    assert "usual way" not in text_of(path, "Summary")
    assert "OUT OF DATE" in text_of(path, "Comparison")


def test_a_copy_gets_the_results_and_the_original_stays_as_it_is(path):
    before = path.read_bytes()
    do(solving.solve, path, path.with_name("copy.xlsx"))
    assert path.read_bytes() == before
    assert rows_of(path.with_name("copy.xlsx"), "Costs") == SMALL_LINE["Costs"]
    assert "proved optimal" in text_of(path.with_name("copy.xlsx"), "Summary")


def test_a_file_that_is_open_in_excel_is_refused_before_any_work(path):
    path.with_name("~$line.xlsx").touch()
    with pytest.raises(FileError, match=r"open in Excel.*add --out FILE"):
        do(lambda book: pytest.fail("the work began"), path)


def test_neither_the_results_nor_an_edit_made_during_the_solve_are_lost(path):
    def solve_while_edited(book):
        solving.solve(book)
        write(path, Notes=[["typed meanwhile"]])

    with pytest.raises(FileError, match=r"changed during the solve.*line \(results\)\.xlsx"):
        do(solve_while_edited, path)
    assert rows_of(path, "Notes") == [["typed meanwhile"]]
    assert "proved optimal" in text_of(path.with_name("line (results).xlsx"), "Summary")
