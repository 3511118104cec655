"""`lbq setup --try`, with LibreOffice in the place of Excel. It is also what presses each button beside its command."""

import tempfile
from types import SimpleNamespace

import pytest
import xlwings

from lbq_xl.excel import trial
from lbq_xl.excel.template.start import BUTTONS
from tests.actions.workbooks import write
from tests.excel.windows_engine import app_for


@pytest.fixture
def tried(office, tmp_path, monkeypatch):
    """Gives the table's lines. Each workbook that is opened gets `prepare` done to it."""
    real_open = xlwings.main.Books.open
    monkeypatch.setattr(tempfile, "tempdir", str(office.folder))  # where the buttons keep their locks

    def tried(prepare):
        def opened(books, path):
            book = real_open(books, path)
            prepare(office.find(path))
            return book

        monkeypatch.setattr(xlwings.main.Books, "open", opened)
        lines = []
        (tmp_path / "scratch").mkdir()
        is_ok = trial.try_in(app_for(office.application), tmp_path / "scratch", lines.append)
        assert is_ok == (lines[-1] == "All passed.")
        return lines

    return tried


def test_every_button_passes_and_the_planners_workbook_is_left_alone(tried, office, tmp_path):
    with office.opened(write(tmp_path / "mine.xlsx")) as mine:
        lines = tried(lambda document: document.connect_add_in())
        assert [book.name for book in app_for(office.application).books] == ["mine.xlsx"]
        assert not mine.uno.isModified()
    buttons = [button.caption for button in BUTTONS]
    assert sorted(lines[2:-1]) == sorted(f"pass  {name}" for name in ["Open", "Worksheet functions", *buttons])
    assert f"xlwings {xlwings.__version__}, Excel 16.0" in lines[0]


def test_a_wrong_cell_a_wrong_figure_and_a_dead_button_each_fail(tried, monkeypatch):
    def spoil(document):
        document.connect_add_in()
        document.cell("Tasks", "=Öl").String = "Oil"
        document.replace_vba('Press "update_matrices"', "")

    def impatient(book):
        monkeypatch.setattr(trial, "_PATIENCE", 0)
        return ""

    monkeypatch.setitem(trial._LIKE_COMMANDS, "Update matrices", ("LbqUpdateMatrices", impatient, ()))
    monkeypatch.setattr(trial, "sys", SimpleNamespace(platform="win32"))
    opening, functions, check, matrices, left_out, total = tried(spoil)[2:]
    assert opening == "pass  Open"
    assert functions.startswith("FAIL  Worksheet functions  =LBQ_DEFECT_RATE(")
    assert check.endswith("Tasks!B5: 'Oil', where '=Öl' is right")
    assert matrices.endswith("the status line still reads: Waiting for the button.")
    assert "left out" in left_out
    assert total.startswith("3 failed.")
