"""Opens a workbook file as the zip archive that it is, within limits that keep time and memory small."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from lbq_xl.books.xlsx.package import in_usual_namespaces
from lbq_xl.line.problems import InputError
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.sheets.grid import MOST_CELLS, MOST_ROWS

MOST_EXPANDED_MB = 500
MOST_PART_MB = 100
SAVE_AS = "Open it in Excel and save it as .xlsx or .xlsm."
OFFICE_BINARY = b"\xd0\xcf\x11\xe0"
"""How an .xls file starts, and any workbook with a password."""

_MB = 2**20
_MOST_TAGS = 8 * MOST_CELLS


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file, or a plain reason why there is none."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            start = file.read(count)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it elsewhere, or use a copy.") from None
    if not start:
        raise InputError(f"{path.name} is empty (0 bytes). Save or copy it again.")
    return start


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path.name} is damaged or incomplete. Copy it again, or let Excel mend it with File > Open > Open and Repair."
    )


class Archive:
    """The parts of one workbook file, as XML in the usual namespaces."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._zip = _open(path)
        self._names = {name.replace("\\", "/").casefold(): name for name in self._zip.namelist()}
        if (expanded := sum(part.file_size for part in self._zip.infolist())) > MOST_EXPANDED_MB * _MB:
            self.close()
            raise InputError(
                f"{path.name} is too large: it expands to {expanded // _MB:,} MB, and the limit is "
                f"{MOST_EXPANDED_MB} MB. Copy the sheets that describe the line into a new workbook."
            )

    def __contains__(self, part: str) -> bool:
        return part.casefold() in self._names

    def close(self) -> None:
        self._zip.close()

    def read(self, part: str) -> bytes:
        return b"".join(self._within_limits(self._pieces(part), f"{self._path.name} is too large"))

    def sheet(self, part: str, name: str) -> list[bytes]:
        """A sheet's XML in pieces, without its empty cells. Its size is judged before any of it is parsed."""
        too_large = f"The sheet {name} is too large"
        pieces = list(self._within_limits(_without_empty_cells(self._pieces(part)), too_large))
        prefix = _prefix(pieces[0]) if pieces else b""
        for tag, most, what in ((b"row", MOST_ROWS, "rows"), (b"c", MOST_CELLS, "cells")):
            if sum(piece.count(b"</%b%b>" % (prefix, tag)) for piece in pieces) > most:
                raise InputError(
                    f"{too_large}: it has more than {most:,} filled {what}. Clear those that are not needed. "
                    f"The limit for a line is {MOST_TASKS:,} tasks and {MOST_TESTS:,} tests."
                )
        return pieces

    def _pieces(self, part: str) -> Iterator[bytes]:
        with self._zip.open(self._names[part.casefold()]) as stream:
            piece = stream.read(_MB)
            if b"<!DOCTYPE" in piece:  # no workbook has one, and its entities could expand without limit
                raise damaged(self._path)
            piece = in_usual_namespaces(piece)
            while piece:
                yield piece
                piece = stream.read(_MB)

    def _within_limits(self, pieces: Iterator[bytes], too_large: str) -> Iterator[bytes]:
        size = tags = 0
        for piece in pieces:
            size, tags = size + len(piece), tags + piece.count(b"<")
            if size > MOST_PART_MB * _MB or tags > _MOST_TAGS:
                raise InputError(
                    f"{too_large}: its contents expand past the limit of {MOST_PART_MB} MB or {MOST_CELLS:,} cells. "
                    f"Clear what is not needed. The limit for a line is {MOST_TASKS:,} tasks and {MOST_TESTS:,} tests."
                )
            yield piece


def _open(path: Path) -> zipfile.ZipFile:
    start = first_bytes(path, 2**16)
    if start.startswith(OFFICE_BINARY):
        locked = f"{path.name} is protected by a password. Open it in Excel and save a copy without one."
        old = f"{path.name} is in the old .xls format. {SAVE_AS}"
        if "Encrypt".encode("utf-16-le") in start:
            raise InputError(locked)
        if path.suffix.casefold() == ".xls":
            raise InputError(old)
        raise InputError(f"{path.name} has a password or is in the old .xls format. {SAVE_AS} Leave out any password.")
    if not start.startswith(b"PK"):
        raise InputError(f"{path.name} is not an .xlsx or .xlsm workbook. If it is a task list, use lbq import.")
    try:
        return zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise damaged(path) from None


def _prefix(start: bytes) -> bytes:
    """What stands before each tag's name: a few programs write `<x:row>`."""
    match = re.search(rb"<(\w+:)?worksheet\b", start)
    return (match and match[1]) or b""


def _without_empty_cells(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Drop cells and rows that are only formatted, which can be millions and take a minute to parse."""
    prefix = None
    for piece in pieces:
        prefix = _prefix(piece) if prefix is None else prefix
        row = b'<%brow r="' % prefix
        first, last = piece.find(row), piece.rfind(row)
        yield piece[:first] + _filled(piece[first:last], prefix) + piece[last:] if first < last else piece


def _filled(rows: bytes, prefix: bytes) -> bytes:
    if b"</%bc>" % prefix not in rows:
        return b""
    # A cell or row that does not state its place takes it from the one before, which must then stay.
    if re.search(rb'<%b(?:c|row)(?! r=")[\s/>]' % prefix, rows):
        return rows
    rows = re.sub(rb'<%bc r="[^<>]*(?:/>|></%bc>)' % (prefix, prefix), b"", rows)
    return re.sub(rb'<%brow r="[^<>]*(?:/>|>\s*</%brow>)' % (prefix, prefix), b"", rows)
