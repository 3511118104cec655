"""The Book that the buttons work on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from typing import Any

from lbq_xl.books.live import drawing, looks, writing
from lbq_xl.books.live.macros import Macros
from lbq_xl.books.live.native import native_for
from lbq_xl.books.live.ranges import box_around, box_of
from lbq_xl.books.live.reading import Caller, at_once, read_cells
from lbq_xl.books.live.refusals import handed_over, nicety
from lbq_xl.line.problems import FileError
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.page import Block, Page, reference, split_reference

_VISIBLE = (True, -1)  # on macOS, and on Windows, where 2 is "very hidden"


class LiveBook:
    """An open xlwings book. Excel's calculation mode is never changed, so not even a crash can leave it manual.

    Charts and pictures wait for `draw`, so that no trouble with one can come between two sheets' figures.
    """

    def __init__(self, book: Any, call: Caller = at_once) -> None:
        self._book = book
        self._call = call
        self._native = native_for(book)
        self._macros = Macros(book, self._native)
        self._undrawn: dict[str, Page] = {}
        self._listed: tuple[list[str], dict[str, str]] | None = None
        self._sheets: dict[str, Any] = {}
        self._collections: dict[str, Any] = {}

    def look_again(self) -> None:
        """Forget the sheets and names, as the planner may have changed them."""
        self._listed, self._sheets, self._collections = None, {}, {}

    def sheet_names(self) -> list[str]:
        return list(self._call(self._sheets_and_names)[0])

    def read(self, sheet: str) -> Grid:
        def whole() -> Grid:
            found = self._sheet(sheet)
            return read_cells(found, sheet, box_of(found.used_range), self._native, self._call)

        return self._call(whole)

    def names(self) -> Mapping[str, str]:
        return dict(self._call(self._sheets_and_names)[1])

    def define(self, name: str, refers_to: str) -> None:
        self._call(lambda: self._collection("names").add(name, f"={refers_to}"))
        if self._listed:
            self._listed[1][name] = refers_to

    def refill(self, page: Page, *, hidden: bool = False) -> None:
        self._call(lambda: self._refill(page, hidden))
        if not hidden:
            self._undrawn[page.name] = page

    def edit(self, sheet: str, blocks: Sequence[Block]) -> None:
        self._call(lambda: self._edit(sheet, blocks))

    def draw(self) -> list[str]:
        """Draw the charts and pictures of the pages refilled so far, and give a sentence for each that failed."""
        pages, self._undrawn = self._undrawn.values(), {}
        return [failure for page in pages for failure in drawing.draw(page, self._sheet, self._native, self._call)]

    def show_progress(self, name: str, text: str) -> None:
        """Write to the cell of this defined name in a few calls, whatever the planner has moved since the last."""
        self.look_again()
        sheet, position = split_reference(self._call(lambda: refers_to(self._book, name)))
        if position:
            self.edit(sheet, [Block(position, [[text]])])

    def named_text(self, name: str) -> str:
        """What the cell of this defined name holds, if there is one."""
        sheet, position = split_reference(self.names().get(name, ""))
        if not position or sheet not in self.sheet_names():
            return ""
        return str(self._call(lambda: box_around([position]).on(self._sheet(sheet)).raw_value) or "")

    def go_to(self, sheet: str) -> None:
        def activate() -> None:
            with nicety("to show a sheet"):
                self._native.activate(self._sheet(sheet))

        self._call(activate)

    def ensure_unprotected(self, sheets: Iterable[str]) -> None:
        """Raise a FileError now if writing to these sheets would fail later."""
        for name in sheets:
            self._call(partial(self._writable, name))

    @cached_property
    def _app(self) -> Any:
        return self._book.app

    def _collection(self, kind: str) -> Any:
        if kind not in self._collections:
            self._collections[kind] = getattr(self._book, kind)
        return self._collections[kind]

    def _sheet(self, name: str) -> Any:
        if name not in self._sheets:
            self._sheets[name] = handed_over(self._collection("sheets")[name])
        return self._sheets[name]

    def _sheets_and_names(self) -> tuple[list[str], dict[str, str]]:
        if self._listed is None:
            sheets, names = self._macros.sheets_and_names() or (
                [sheet.name for sheet in self._book.sheets],
                {name: str(each.refers_to) for each in self._book.names if "!" not in (name := each.name)},
            )
            # A name with "!" belongs to one sheet, not to the workbook.
            self._listed = sheets, {name: formula[1:] for name, formula in names.items() if "!" not in name}
        return self._listed

    def _writable(self, name: str) -> Any:
        """Asked beforehand, because on macOS a write to a locked cell does nothing and says nothing."""
        sheet = self._sheet(name)
        if self._native.is_protected(sheet):
            raise FileError(f"The sheet {name} is protected. Choose Review > Unprotect Sheet there, and try again.")
        return sheet

    def _restyle(self, name: str, changes: Iterable[looks.Change]) -> None:
        looks.apply(changes, self._sheet(name), name, self._native, self._macros)

    def _edit(self, name: str, blocks: Sequence[Block]) -> None:
        sheet = self._writable(name)
        is_one_row = sum(len(block.rows) for block in blocks) <= 1  # the status line, while the planner is working
        with nullcontext() if is_one_row else self._screen_paused():
            if not is_one_row:
                self._native.show_all_rows(sheet)  # under a filter, Excel puts values into the wrong rows
            self._restyle(name, (change for block in blocks for change in looks.styles(block)))
            writing.edit(sheet, self._native, blocks)
            self._restyle(name, (change for block in blocks for change in looks.sizes(block)))

    def _refill(self, page: Page, hidden: bool) -> None:
        with self._screen_paused():
            if is_new := page.name not in self._sheets_and_names()[0]:
                self._add(page, hidden)
            sheet = self._writable(page.name)
            self._native.show_all_rows(sheet)
            rows_before = box_of(sheet.used_range).bottom
            # Values before formats, since a formula written into a cell that is formatted as text would stay text.
            whole = writing.fill(sheet, self._native, page)
            if hidden:
                return
            with nicety("to remove page breaks"):  # first, as it may also undo the fitting to a page
                self._native.remove_page_breaks(sheet)
            self._restyle(page.name, [*looks.of_page(page, whole, rows_before), *looks.in_print(page)])
            for drop_down in page.drop_downs:
                options = drop_down.options
                address = reference(page.name, options.first, options.last).rpartition("!")[2]
                with nicety("a drop-down"):  # the answer can still be typed
                    self._native.offer(box_around([drop_down.cell]).on(sheet), address)
            if is_new or rows_before < (page.header_row or 0):
                with nicety("the view"), self._view_kept():
                    self._native.activate(self._book)
                    self._native.activate(sheet)
                    sheet.show_gridlines = False
                    if page.header_row:
                        self._native.freeze_rows(self._book, page.header_row)

    def _add(self, page: Page, hidden: bool) -> None:
        if not self._native.can_add_sheets(self._book):
            raise FileError(
                f"The sheet {page.name} cannot be added, because the workbook is protected. "
                "Switch off Review > Protect Workbook, and try again."
            )
        # Excel puts no sheet after a hidden one.
        sheets = map(self._sheet, reversed(self._sheets_and_names()[0]))
        last = next(sheet for sheet in sheets if sheet.visible in _VISIBLE)
        self._listed = None
        with self._view_kept():
            sheet = self._book.sheets.add(after=last)
            sheet.name = page.name
            if hidden:
                sheet.visible = False

    @contextmanager
    def _screen_paused(self) -> Iterator[None]:
        """Switched on afterwards whatever it was, as Excel does after a macro: off would look like a freeze."""
        try:
            self._app.screen_updating = False
            yield
        finally:
            self._app.screen_updating = True

    @contextmanager
    def _view_kept(self) -> Iterator[None]:
        """Bring the planner back to the workbook and sheet that they were looking at."""
        book, sheet = self._app.books.active, self._book.sheets.active
        try:
            yield
        finally:
            with nicety("to go back"):
                self._native.activate(sheet)
                self._native.activate(book)


def refers_to(book: Any, name: str) -> str:
    """The formula of one defined name of an xlwings book, without its `=`, and without listing them all."""
    return str(handed_over(book.names[name]).refers_to)[1:]
