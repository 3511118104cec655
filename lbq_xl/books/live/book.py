"""The Book that the buttons work on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from lbq_xl.books.live import writing
from lbq_xl.books.live.drawing import draw_charts, draw_picture, nicety
from lbq_xl.books.live.native import native_for
from lbq_xl.books.live.ranges import box_of
from lbq_xl.books.live.reading import Caller, at_once, read_cells
from lbq_xl.line.problems import FileError
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.page import Block, Page

_VISIBLE = (True, -1)  # on macOS, and on Windows, where 2 is "very hidden"


class LiveBook:
    """An open xlwings book. Excel's calculation mode is never changed, so not even a crash can leave it manual."""

    def __init__(self, book: Any, call: Caller = at_once) -> None:
        self._book = book
        self._call = call
        self._native = native_for(book)
        self._undrawn: dict[str, Page] = {}
        self._sheets: list[str] | None = None
        self._names: dict[str, str] | None = None

    def look_again(self) -> None:
        """Forget the lists of sheets and names, which cost a call an entry, as the planner may have changed them."""
        self._sheets = self._names = None

    def sheet_names(self) -> list[str]:
        return self._call(self._known_sheets)

    def read(self, sheet: str) -> Grid:
        return self._call(lambda: read_cells(self._book.sheets[sheet].used_range, self._native, self._call))

    def names(self) -> Mapping[str, str]:
        return self._call(self._known_names)

    def define(self, name: str, refers_to: str) -> None:
        self._call(lambda: self._define(name, refers_to))

    def refill(self, page: Page, *, hidden: bool = False) -> None:
        self._call(lambda: self._refill(page, hidden))

    def edit(self, sheet: str, blocks: Sequence[Block]) -> None:
        self._call(lambda: self._edit(sheet, blocks))

    def ensure_unprotected(self, sheets: Iterable[str]) -> None:
        """Raise a FileError now if writing to these sheets would fail later."""
        for name in sheets:
            self._call(partial(self._writable, name))

    def _known_sheets(self) -> list[str]:
        if self._sheets is None:
            self._sheets = [sheet.name for sheet in self._book.sheets]
        return list(self._sheets)

    def _known_names(self) -> dict[str, str]:
        if self._names is None:
            listed = ((each.name, each) for each in self._book.names)
            # A name with "!" belongs to one sheet, not to the workbook.
            self._names = {name: str(each.refers_to)[1:] for name, each in listed if "!" not in name}
        return dict(self._names)

    def _define(self, name: str, refers_to: str) -> None:
        self._book.names.add(name, f"={refers_to}")
        if self._names is not None:
            self._names[name] = refers_to

    def _writable(self, name: str) -> Any:
        """Asked beforehand, because on macOS a write to a locked cell does nothing and says nothing."""
        sheet = self._book.sheets[name]
        if self._native.is_protected(sheet):
            raise FileError(f"The sheet {name} is protected. Choose Review > Unprotect Sheet there, and try again.")
        return sheet

    def _edit(self, name: str, blocks: Sequence[Block]) -> None:
        sheet = self._writable(name)
        if sum(len(block.rows) for block in blocks) <= 1:  # the status line, while the planner is working
            writing.edit(sheet, self._native, blocks)
            return
        with self._screen_paused():
            self._native.show_all_rows(sheet)  # under a filter, Excel puts values into the wrong rows
            writing.edit(sheet, self._native, blocks)

    def _refill(self, page: Page, hidden: bool) -> None:
        with self._screen_paused():
            if is_new := page.name not in self._known_sheets():
                self._add(page, hidden)
            sheet = self._writable(page.name)
            self._native.show_all_rows(sheet)
            before = box_of(sheet.used_range)
            writing.fill(sheet, self._native, page, before)
            draw_picture(sheet, self._native, page.picture)
            self._draw_charts(page)
            if hidden:
                return
            with nicety("the page set-up"):
                self._native.set_up_printing(sheet, page)
            if is_new or before.bottom < (page.header_row or 0):
                with nicety("the view"), self._view_kept():
                    self._native.activate(self._book)
                    self._native.activate(sheet)
                    sheet.show_gridlines = False
                    if page.header_row:
                        self._native.freeze_rows(self._book, page.header_row)

    def _draw_charts(self, page: Page) -> None:
        """A chart cannot be made before its figures are there, and they may be on a page that comes later."""
        self._undrawn[page.name] = page
        for waiting in list(self._undrawn.values()):
            is_due = waiting is page or any(chart.source.page == page.name for chart in waiting.charts)
            if is_due and draw_charts(self._book.sheets[waiting.name], self._native, waiting, self._known_sheets()):
                del self._undrawn[waiting.name]

    def _add(self, page: Page, hidden: bool) -> None:
        if not self._native.can_add_sheets(self._book):
            raise FileError(
                f"The sheet {page.name} cannot be added, because the workbook is protected. "
                "Switch off Review > Protect Workbook, and try again."
            )
        # Excel puts no sheet after a hidden one.
        last = [sheet for sheet in self._book.sheets if sheet.visible in _VISIBLE][-1]
        self._sheets = None
        with self._view_kept():
            sheet = self._book.sheets.add(page.name, after=last)
            if hidden:
                sheet.visible = False

    @contextmanager
    def _screen_paused(self) -> Iterator[None]:
        """Switched on afterwards whatever it was, as Excel does after a macro: off would look like a freeze."""
        app = self._book.app
        try:
            app.screen_updating = False
            yield
        finally:
            app.screen_updating = True

    @contextmanager
    def _view_kept(self) -> Iterator[None]:
        """Bring the planner back to the workbook and sheet that they were looking at."""
        book, sheet = self._book.app.books.active, self._book.sheets.active
        try:
            yield
        finally:
            with nicety("to go back"):
                self._native.activate(sheet)
                self._native.activate(book)
