"""Reads the cells of an .xls, .xlsb or .ods file, which only an import needs."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from lbq_xl.books.archive import MOST_PART_MB, OFFICE_BINARY, SAVE_AS, damaged
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import MOST_CELLS, MOST_ROWS, Grid, Position, Value

MOST_MB = 20
_DAY = datetime.timedelta(days=1)
_CLOCK = "[h]:mm:ss"
_ENCRYPTED = "Encrypt".encode("utf-16-le")


def is_other_format(start: bytes) -> bool:
    """Whether a file that starts so is one of these. A workbook with a password starts as an .xls file does."""
    if start.startswith(OFFICE_BINARY):
        return _ENCRYPTED not in start
    return start.startswith(b"PK") and (b"opendocument.spreadsheet" in start[:200] or b"xl/workbook.bin" in start)


class OtherReader:
    """As much of a FileReader as an import needs. Of number formats it keeps only those of clock times."""

    def __init__(self, path: Path, data: bytes) -> None:
        from python_calamine import CalamineWorkbook  # here, as few imports need it

        self.path = path
        with self._explained():
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
            if len(data) > MOST_MB * 2**20 or sum(part.file_size for part in parts) > MOST_PART_MB * 2**20:
                raise InputError(f"{path.name} is too large: the limit is {MOST_MB} MB. Save the task list alone.")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def sheet_names(self) -> list[str]:
        return list(self._book.sheet_names)

    def hidden_sheets(self) -> set[str]:
        from python_calamine import SheetVisibleEnum

        return {sheet.name for sheet in self._book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}

    def names(self) -> dict[str, str]:
        return {}

    def read(self, sheet: str) -> Grid:
        with self._explained():
            found = self._book.get_sheet_by_name(sheet)
            if found.height > MOST_ROWS or found.height * found.width > MOST_CELLS:
                raise InputError(f"It spans more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. {SAVE_AS}")
            top, left = found.start or (0, 0)
            rows, ranges = found.to_python(), found.merged_cell_ranges or ()
        cells: dict[Position, Value] = {}
        formats = {}
        for row, values in enumerate(rows, top + 1):
            for column, value in enumerate(values, left + 1):
                if value != "":
                    cells[row, column], formats[row, column] = _value(value)
        clocks = [cells[at] for at, shown in formats.items() if shown == _CLOCK]
        if all(isinstance(days, float) and round(days * _DAY.total_seconds()) % 60 == 0 for days in clocks):
            # Hours and minutes throughout may have been typed as minutes and seconds, which this format warns of.
            formats = {at: "h:mm" for at, shown in formats.items() if shown == _CLOCK}
        merged = [((a + 1, b + 1), (c + 1, d + 1)) for (a, b), (c, d) in ranges]
        return Grid(sheet, cells, lambda at: formats.get(at, "General"), merged=merged)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from python_calamine import PasswordError

        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except PasswordError:
            raise InputError(f"{self.path.name} has a password. Open it, and save a copy without one.") from None
        except BaseException as error:  # a panic of the library's Rust code is no Exception
            raise damaged(self.path) from error


def _value(value: object) -> tuple[Value, str]:
    """A value as a Grid holds it, and a format that tells a clock time."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    match value:
        case datetime.timedelta():
            return value / _DAY, _CLOCK
        case datetime.datetime() | str() | bool():
            return value, "General"
        case datetime.date():
            return datetime.datetime(value.year, value.month, value.day), "General"
        case int() | float():
            return float(value), "General"
    return str(value), "General"
