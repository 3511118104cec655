"""A worker's patience with a busy or closed Excel, and what a button says when something goes wrong."""

import tempfile
import threading
import weakref
from functools import partial
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from lbq_xl.books.publishing import publish
from lbq_xl.excel import buttons
from lbq_xl.excel.connection import Connection, OutOfReach
from lbq_xl.excel.job import Job
from lbq_xl.excel.places import free_path
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.page import Page
from tests.excel.excel_model import Model
from tests.excel.windows_engine import CALL_REJECTED, RETRY_LATER, ComError


@pytest.fixture(autouse=True)
def private_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture
def model(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Start"
    workbook.defined_names["lbq_status"] = DefinedName("lbq_status", attr_text="Start!$A$1")
    workbook.save(tmp_path / "line.xlsx")
    model = Model(tmp_path / "line.xlsx")
    yield model
    model.is_busy = False  # or xlwings goes on asking until the tests end


def status(model):
    return model.book.sheets["Start"].range("A1").value


def test_a_write_waits_until_the_planner_has_left_the_cell(model):
    excel = Connection(lambda: model.book)
    model.is_busy = True
    threading.Timer(0.1, setattr, [model, "is_busy", False]).start()
    excel.tell("Solved")
    assert status(model) == "Solved"


@pytest.mark.parametrize("refusal", [ComError(-2147417846), AttributeError("'NoneType' object has no attribute")])
def test_a_refusal_that_xlwings_does_not_repeat_is_tried_again(model, refusal):
    refusals = [refusal]

    def work():
        if refusals:
            raise refusals.pop()
        return "done"

    assert Connection(lambda: model.book).call(work) == "done"


@pytest.mark.parametrize("code", [CALL_REJECTED, RETRY_LATER])
@pytest.mark.parametrize("call", ["Item", "_NewEnum", "Worksheets", "UsedRange", "Range", "Value"])
def test_a_busy_excel_is_known_whatever_xlwings_makes_of_its_refusal(model, call, code, monkeypatch):
    """A KeyError for a sheet by name, a TypeError for a listing, or an object with nothing in it."""
    monkeypatch.setattr("lbq_xl.excel.connection._PAUSE", 0)
    model.book.sheets["Start"].range("A1").value = "Solved"
    excel = Connection(lambda: model.book)
    model.refusals[call] = [code] * 3
    assert (excel.book.sheet_names(), excel.book.read("Start").cells) == (["Start"], {(1, 1): "Solved"})
    assert not model.refusals[call]


def test_the_wait_for_a_busy_excel_is_bounded_and_progress_never_waits(model):
    excel = Connection(lambda: model.book)
    excel.patience = 0.1
    model.is_busy = True
    excel.try_aside(lambda: model.book.name)
    with pytest.raises(OutOfReach):
        excel.tell("Solved")
    assert excel.is_lost


def test_a_closed_workbook_is_given_up_at_once(model):
    excel = Connection(lambda: model.book)
    model.is_closed = True
    with pytest.raises(OutOfReach):
        buttons.run("check", excel, Job(1, "line.xlsx"))
    assert excel.is_lost


def test_excels_objects_are_let_go_in_the_thread_that_got_them(model):
    excel, threads = Connection(lambda: model.app.books["line.xlsx"]), []
    weakref.finalize(excel.xlwings_book, lambda: threads.append(threading.current_thread().name))
    excel.tell("Solved")
    excel.close()
    assert threads == ["Excel"]


def test_an_unexpected_error_is_one_line_with_the_path_of_a_log(model, monkeypatch):
    monkeypatch.setattr(buttons.solving, "check", lambda book: 1 / 0)
    buttons.run("check", Connection(lambda: model.book), Job(1, "line.xlsx"))
    sentence, _, log = status(model).partition("Details are in ")
    assert "ZeroDivisionError" in sentence
    assert "\n" not in sentence
    assert "Traceback" in Path(log).read_text("utf-8")


def test_no_failure_leaves_the_status_line_saying_that_the_search_goes_on(model):
    def fails_unreported(book, **_):
        raise InputError("The sheet is too large.")

    with mock.patch.dict(buttons._BUTTONS, solve=partial(buttons._search, fails_unreported)):
        buttons.run("solve", Connection(lambda: model.book), Job(1, "line.xlsx"))
    assert status(model) == "The sheet is too large."


@pytest.mark.parametrize("button", ["solve", "evaluate"])
def test_a_protected_result_sheet_is_named_before_any_work(model, button):
    excel = Connection(lambda: model.book)
    publish(excel.book, [Page("Stations", [])])
    model.book.sheets["Stations"].api.Protect()
    buttons.run(button, excel, Job(1, "line.xlsx"))
    assert status(model).startswith("The sheet Stations is protected.")


def test_a_button_of_a_later_version_asks_for_it(model):
    buttons.run("later", Connection(lambda: model.book), Job(1, "line.xlsx"))
    assert "Install a newer lbq-xl" in status(model)


def test_stop_clears_the_progress_that_a_killed_worker_left(model):
    excel = Connection(lambda: model.book)
    excel.tell("Solved.")
    buttons.run("stop", excel, Job(1, "line.xlsx"))
    assert status(model) == "Solved."
    excel.tell("Solving: no plan yet, 1 of 30 s. Press Stop to keep the best so far.")
    buttons.run("stop", excel, Job(1, "line.xlsx"))
    assert status(model).startswith("The last search ended without results")


def test_each_workbook_has_its_own_lock_and_an_old_stop_ends_no_new_search():
    job = Job(1, "Linie 工程.xlsm")
    job.ask_to_stop()
    with job.turn() as first, job.turn() as second, Job(2, job.mark).turn() as in_another_excel:
        assert (first, second, in_another_excel) == (True, False, True)
        assert not job.should_stop()
    with job.turn() as afterwards:
        assert afterwards


def test_a_report_replaces_nothing_and_finds_a_place_when_the_workbook_is_on_onedrive(tmp_path, monkeypatch):
    (tmp_path / "line report.xlsx").touch()
    assert free_path("line report", ".xlsx", tmp_path) == tmp_path / "line report 2.xlsx"
    (tmp_path / "Documents").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert free_path("line report", ".xlsx", None) == tmp_path / "Documents" / "line report.xlsx"
