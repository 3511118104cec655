"""The line in the workbook that calls a worksheet function. Excel asks at every edit, so it is read only if changed."""

from dataclasses import dataclass
from typing import Any

from lbq_xl.books.inputs import input_sheets, read_inputs
from lbq_xl.books.live.book import LiveBook
from lbq_xl.books.live.ranges import box_of
from lbq_xl.books.live.reading import CELLS_PER_READ
from lbq_xl.books.live.refusals import handed_over, is_busy
from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError, Problem
from lbq_xl.sheets.layout import LINE_SHEETS


@dataclass(frozen=True)
class _Read:
    contents: object
    sheets: dict[str, str]
    line: Line | None
    problems: tuple[Problem, ...]


_last: dict[str, _Read] = {}


def callers_line(book: Any, contents: object = None) -> Line:
    """`contents` are those of the input sheets, if the VBA has sent them along. That of the first release does not."""
    name = book.name
    last = _last.get(name)
    if last is None or last.contents != (contents or _contents(book, last.sheets)):
        live = LiveBook(book)
        reading, sheets = read_inputs(live), input_sheets(live)
        last = _last[name] = _Read(contents or _contents(book, sheets), sheets, reading.line, tuple(reading.problems))
    if last.line is None:
        raise InputError(last.problems)
    return last.line


def _contents(book: Any, own_names: dict[str, str]) -> list[object]:
    sheets = book.sheets
    return [_contents_of(sheets, own_names.get(name, name)) for name in LINE_SHEETS]


def _contents_of(sheets: Any, name: str) -> object:
    """None for a missing sheet. One too large to fetch whole gives what equals nothing."""
    try:
        sheet = sheets[name]
    except Exception as error:
        if is_busy(error):
            raise
        return None
    box = box_of(cells := handed_over(sheet).used_range)
    return (box, cells.raw_value) if box.size <= CELLS_PER_READ else object()
