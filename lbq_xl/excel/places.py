"""Where a button puts the file that it makes, and how it opens it."""

from collections.abc import Container
from contextlib import suppress
from itertools import count
from pathlib import Path

from lbq_xl.books.live.refusals import nicety
from lbq_xl.books.saving import ensure_writable
from lbq_xl.excel.connection import Connection
from lbq_xl.line.problems import FileError


def free_path(stem: str, suffix: str, folder: Path | None, taken: Container[str] = ()) -> Path:
    """A new file in the folder or, where there is none that we can write to, among the documents."""
    for place in filter(None, [folder, Path.home() / "Documents", Path.home()]):
        names = (f"{stem}{f' {number}' if number > 1 else ''}{suffix}" for number in count(1))
        path = next(place / name for name in names if not ((place / name).exists() or name.casefold() in taken))
        with suppress(FileError):
            ensure_writable(path)
            break
    return path


def folder_of(excel: Connection) -> Path | None:
    """None for an unsaved workbook, and for one on OneDrive or SharePoint whose local copy xlwings cannot find."""

    def ask() -> Path | None:
        with nicety("the workbook's path"):
            path = Path(excel.xlwings_book.fullname)
            return path.parent if path.is_absolute() else None
        return None

    return excel.call(ask)


def open_names(excel: Connection) -> set[str]:
    """Excel opens no second workbook of one name, even from another folder."""
    return excel.call(lambda: {book.name.casefold() for book in excel.xlwings_book.app.books})


def open_beside(excel: Connection, path: Path) -> None:
    """Open it in the same Excel. If that is refused, the status line has said where it is."""

    def ask() -> None:
        with nicety("to open the new workbook"):
            excel.xlwings_book.app.books.open(path)

    excel.call(ask)
