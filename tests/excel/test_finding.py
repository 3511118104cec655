"""Finding the workbook whose name the add-in has garbled, or the planner has changed."""

from types import SimpleNamespace
from unicodedata import normalize

import pytest

from lbq_xl.excel import finding
from lbq_xl.excel.connection import Connection
from lbq_xl.line.problems import FileError
from tests.actions import workbooks
from tests.excel.excel_model import Model

NAME = "Linie für Öfen=2.xlsx"


@pytest.fixture
def model(tmp_path, monkeypatch):
    model = Model(workbooks.write(tmp_path / NAME))
    monkeypatch.setattr(finding, "load_xlwings", lambda: SimpleNamespace(apps=SimpleNamespace(active=model.app)))
    return model


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("encoding", ["utf-8", "mac_roman", "cp1252"])
def test_a_garbled_name_still_finds_its_workbook(model, form, encoding):
    garbled = normalize(form, NAME).encode().decode(encoding)
    assert finding.caller([f"--wb={garbled}", "--from_xl=1"]).name == NAME


def test_the_workbook_in_front_is_not_taken_for_another(model):
    with pytest.raises(FileError, match="no open workbook called Linie f"):
        finding.caller(["--wb=Linie für Türen.xlsx"])


def test_a_search_finds_its_workbook_again_when_the_old_name_no_longer_answers(model, tmp_path):
    """As on macOS after Save As, where xlwings knows a workbook only by its name."""
    renamed = Model(workbooks.write(tmp_path / "renamed.xlsx"))
    excel = Connection(iter([model.book, renamed.book]).__next__, may_be_renamed=True)
    assert excel.book.read("Tasks").cells[2, 1] == "a"
    model.is_closed = True
    renamed.book.sheets["Tasks"].range("A2").value = "z"
    assert excel.book.read("Tasks").cells[2, 1] == "z"
