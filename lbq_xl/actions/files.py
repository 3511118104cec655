"""Runs an action on a workbook file, and saves what it wrote without harm to the planner's work."""

import hashlib
import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lbq_xl.actions.reporting import has_checks
from lbq_xl.books.file import FileBook
from lbq_xl.line.problems import FileError, InputError, NoPlanError, NoPlanInTimeError


@contextmanager
def edited_file(source: Path, out: Path | None = None) -> Iterator[FileBook]:
    """The workbook at `source`, saved there or to `out` when the block ends, also with its problems on Checks."""
    target = out or source
    as_found = _digest(target)
    with FileBook(source) as book:
        try:
            book.ensure_can_save(target)
        except FileError as error:
            raise FileError(f"{error}{'' if out else ' To write a copy, add --out FILE.'}") from error
        try:
            yield book
        except (InputError, NoPlanError, NoPlanInTimeError):
            if has_checks(book) and _digest(target) == as_found:
                with suppress(FileError):  # the problems matter more, and are printed anyway
                    book.save(target)
            raise
        try:
            if _digest(target) != as_found:
                raise FileError(f"{target} was changed during the solve, so it is left as it now is.")
            book.save(target)
        except FileError as error:
            raise FileError(f"{error} {_rescued(book, target)}") from error


def _rescued(book: FileBook, target: Path) -> str:
    """Save under a new name, so that a long solve is not lost, and say where."""
    names = (f"{target.stem} (results{f' {n}' if n > 1 else ''}){target.suffix}" for n in itertools.count(1))
    spare = next(path for path in map(target.with_name, names) if not path.exists())
    try:
        book.save(spare)
    except FileError:
        return "The results could not be saved beside it either."
    return f"The results are in {spare}."


def _digest(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None
