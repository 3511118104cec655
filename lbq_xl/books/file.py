"""A workbook on disk, as a Book. Nothing reaches the disk before `save`."""

import tempfile
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from xml.etree.ElementTree import ParseError

from openpyxl.formula.tokenizer import TokenizerError

from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.saving import ensure_writable, save_atomically
from lbq_xl.books.xlsx.changes import Changes, changed
from lbq_xl.books.xlsx.columns import folding
from lbq_xl.line.problems import FileError, InputError
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.page import Block, Page

_UNWRITABLE = (RuntimeError, OSError, ValueError, zipfile.BadZipFile, zlib.error, ParseError, TokenizerError)


class FileBook(AbstractContextManager["FileBook"]):
    """Gathers what is written to it, and applies it all at once when it is saved or read back."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self._open = ExitStack()
        self._reader: FileReader | None = FileReader(self.path)
        self._open.callback(self._reader.close)
        self._sheets = self._reader.sheet_names()
        self._names = dict(self._reader.names())
        self._data = self.path.read_bytes()
        self._changes = Changes()

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._open.close()
        self._reader = None

    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def names(self) -> Mapping[str, str]:
        return dict(self._names)

    def read(self, sheet: str) -> Grid:
        if sheet in self._changes.pages or sheet in self._changes.edits:
            self._apply(self.path)
        if self._reader is None:
            copy = Path(self._open.enter_context(tempfile.TemporaryDirectory()), self.path.name)
            copy.write_bytes(self._data)
            self._reader = FileReader(copy)
            self._open.callback(self._reader.close)
        return self._reader.read(sheet)

    def define(self, name: str, refers_to: str) -> None:
        if self._names.get(name) != refers_to:
            self._names[name] = self._changes.names[name] = refers_to

    def refill(self, page: Page, *, hidden: bool = False) -> None:
        if page.name not in self._sheets:
            self._sheets.append(page.name)
        if hidden:
            self._changes.hidden.add(page.name)
        self._changes.pages[page.name] = page
        self._changes.edits.pop(page.name, None)

    def edit(self, sheet: str, blocks: Sequence[Block]) -> None:
        self._changes.edits.setdefault(sheet, []).extend(blocks)

    def fold(self, sheet: str, columns: range, *, is_folded: bool) -> None:
        """Make these columns a group, and fold or unfold it."""
        self._changes.columns.setdefault(sheet, {}).update(folding(columns, is_folded=is_folded))

    def ensure_can_save(self, target: Path | str | None = None) -> None:
        """Raise an error now, before any long work, if `save` would."""
        target = Path(target or self.path)
        if target.suffix.lower() not in (".xlsm", self.path.suffix.lower()):
            raise InputError(
                f"{target} must end in {self.path.suffix}, like the workbook that it is a copy of. "
                "For a copy without macros, use `lbq share`."
            )
        ensure_writable(target)

    def save(self, target: Path | str | None = None) -> None:
        """Save in place, or as the copy `target`. If that fails, the file is as it was."""
        self.ensure_can_save(target)
        target = Path(target or self.path)
        self._apply(target)
        save_atomically(target, self._data)

    def _apply(self, target: Path) -> None:
        self.close()  # what it reads is about to be out of date, and Windows cannot replace an open file
        try:
            self._data = changed(self._data, self._changes, target.suffix.lower())
        except _UNWRITABLE as error:
            raise FileError(f"{target} could not be written, and is as it was: {error}.") from error
        self._changes = Changes()
