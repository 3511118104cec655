"""The macOS engine of xlwings, unchanged, over a stand-in for appscript that gives set answers and notes all events.

This shows that our calls fit that engine and Excel's dictionary. What Excel would make of them, it cannot show.
"""

import atexit
import datetime
import importlib
import logging
import sys
from unittest import mock

import pytest
import xlwings
from xlwings import mac_dict

from lbq_xl.books.live.book import LiveBook
from lbq_xl.line.problems import FileError
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import CellError
from lbq_xl.sheets.page import Area, Block, Chart, Link, Page, Style
from tests.books.live.test_vocabulary import APPLESCRIPT_WORDS

pytestmark = pytest.mark.skipif(sys.platform == "darwin", reason="here the real appscript is loaded")
COMMANDS = {command[0] for command in mac_dict.commands} | {"get", "set", "count", "make", "exists", "delete", "ID"}


class Keywords:
    def __getattr__(self, word):
        return f"k.{word}"


class Reference:
    """A path such as `workbooks[a].name`. An event's answer is that of the longest ending in `answers` that fits."""

    __iter__ = None  # or Python would count through __getitem__ for ever

    def __init__(self, excel, path=""):
        self._excel, self._path = excel, path

    def __getattr__(self, word):
        assert word in APPLESCRIPT_WORDS | COMMANDS, f"Excel does not know {word}"
        return Reference(self._excel, f"{self._path}.{word}")

    def __getitem__(self, key):
        return Reference(self._excel, f"{self._path}[{key}]")

    def __call__(self, *arguments, **named):
        event = f"{self._path}({named.get('each', '')})"
        self._excel.events.append((event, *arguments))
        if "source" in named:
            self._excel.sources.append(named["source"]._path[-7:])
        fitting = [ending for ending in self._excel.answers if event.endswith(ending)]
        return self._excel.answers[max(fitting, key=len)] if fitting else Reference(self._excel, event)


class Excel:
    def __init__(self, engine):
        self.events, self.sources = [], []
        self.answers = {
            "exists()": True,
            "name.get()": "Ours",
            "count(k.worksheet)": 1,
            "named_items.name.get()": "k.missing_value",
            "count(k.chart_object)": 0,
            "count(k.picture)": 0,
            "count(k.list_object)": 0,
            "count(k.series)": 2,
            "count(k.row)": 2,
            "count(k.column)": 3,
            "first_row_index.get()": 1,
            "first_column_index.get()": 1,
            "get_address()": "$A$1:$C$2",
            "properties()": {},
            "visible.get()": "k.sheet_visible",
            "merge_cells.get()": False,
        }
        self.book = LiveBook(xlwings.Book(impl=engine.Book(engine.App(xl=Reference(self)), "line.xlsm")))

    def sent(self, ending):
        return [arguments for event, *arguments in self.events if event.endswith(ending)]


@pytest.fixture
def excel(monkeypatch):
    for name in ("aem", "appscript", "appscript.reference", "osax", "psutil"):
        monkeypatch.setitem(sys.modules, name, mock.MagicMock(k=Keywords(), CommandError=OSError, Reference=Reference))
    engine = importlib.import_module("xlwings._xlmac")
    atexit.unregister(engine.cleanup)
    monkeypatch.setattr(engine.App, "pid", 1)
    return Excel(engine)


def test_a_page_is_written_in_one_event_with_its_chart_and_print_set_up(excel, caplog):
    caplog.set_level(logging.INFO)
    excel.answers["series_collection.get()"] = [Reference(excel, "series")] * 2
    excel.answers["get_axis()"] = mock.Mock(AS_aemreference=mock.Mock(_key=1))
    excel.answers["axes.ID()"] = Reference(excel, "axis")
    style = Style(number_format="0.00", bold=True, fill=theme.PANEL, align="right", wrap=True, rule=theme.INK, indent=1)
    blocks = [Block((1, 1), [["Title"]], [theme.TITLE], span=3, height=20), Block((2, 1), [["007", 1, 2]], [style] * 3)]
    chart = Chart("Loads", "column", Area("Ours", (1, 1), (2, 3)), [theme.NAVY], (4, 1), (9, 3), lines=1)
    excel.book.refill(Page("Ours", blocks, [9, 9, 9], [chart], header_row=3, page_breaks=[2]))
    assert excel.book.draw() == []

    assert not caplog.records, "something was refused"
    assert excel.sent("[A1:C2].value.set()") == [[[["'Title", "", ""], ["'007", 1.0, 2.0]]]]
    assert excel.sources == ["[B1:C2]"]
    assert not excel.sent("series_values.set()"), "xlwings itself never sends this, so nothing shows that it works"
    assert excel.sent("print_title_rows.set()") == [["$3:$3"]]
    assert excel.sent("screen_updating.set()")[-1] == [True]


def test_a_link_is_written_as_a_formula_in_english(excel):
    excel.book.edit("Ours", [Block((1, 1), [[Link("go", "Tasks", "B2")]])])
    assert excel.sent(".formula.set()") == [['=HYPERLINK("#\'Tasks\'!B2","go")']]


def test_errors_are_told_from_blanks_and_text_and_times_come_as_numbers(excel):
    excel.answers |= {
        ".value.get()": [["", "k.missing_value", "#1"], [2.5, "", datetime.datetime(1904, 1, 1, 6)]],
        "string_value.get()": [["", "#DIV/0!", "#1"], ["####", "#SPILL!", "6:00"]],
        "value2.get()": 0.25,
    }
    errors = {(1, 2): CellError("#DIV/0!"), (2, 2): CellError("#SPILL!")}
    assert excel.book.read("Ours").cells == {(1, 3): "#1", (2, 1): 2.5, (2, 3): 0.25, **errors}


def test_a_protected_sheet_is_named_since_a_write_would_do_nothing_and_say_nothing(excel):
    excel.answers["protect_contents.get()"] = True
    with pytest.raises(FileError, match="Ours is protected"):
        excel.book.edit("Ours", [Block((1, 1), [["x"]])])
    assert not excel.sent("value.set()")
