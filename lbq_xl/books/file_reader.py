"""Reads the cells of a workbook file.

openpyxl finds the sheets, but their cells are read here: `load_workbook` trusts a sheet's stated size, cannot tell
a formula without a value from a blank, and refuses a whole file for one odd font.
"""

import datetime
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cache, cached_property
from pathlib import Path
from string import digits
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from openpyxl.packaging.relationship import get_dependents
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple
from openpyxl.utils.datetime import from_excel, from_ISO8601, to_excel
from openpyxl.worksheet._reader import WorkSheetParser

from lbq_xl.books.archive import SAVE_AS, Archive, damaged
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import CellError, Grid, Position, Uncalculated, Value
from lbq_xl.sheets.number_formats import shows_date

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _CELL, _FORMULA, _VALUE, _INLINE, _MERGE = (_MAIN + tag for tag in ("row", "c", "f", "v", "is", "mergeCell"))
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_EAST_ASIAN_FORMATS = {
    **dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd"),
    **{32: "h:mm", 33: "h:mm:ss"},
}
# XlsxWriter, and so pandas, stores 0 for every formula, and asks Excel in these words to work them out.
_NEVER_CALCULATED = b'calcId="124519" fullCalcOnLoad="1"'
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ParseError, LookupError, ValueError, TypeError, AttributeError, OverflowError),
)


class FileReader(AbstractContextManager["FileReader"]):
    """The reading half of a Book on disk, and a context manager. An unreadable file raises InputError."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._archive = Archive(self.path)
        try:
            with self._explained():
                self._workbook = WorkbookParser(self._archive, self._main_part(), keep_links=False)
                self._workbook.parse()
                self._sheets = {sheet.name: (sheet, link) for sheet, link in self._workbook.find_sheets()}
        except InputError:
            self.close()
            raise

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._archive.close()

    def sheet_names(self) -> list[str]:
        """Every sheet in order, hidden ones too."""
        return list(self._sheets)

    def hidden_sheets(self) -> set[str]:
        return {name for name, (sheet, _) in self._sheets.items() if sheet.state in ("hidden", "veryHidden")}

    def names(self) -> Mapping[str, str]:
        """The workbook's defined names and what each refers to, without the `=`."""
        defined = self._workbook.defined_names.definedName
        return {name.name: (name.value or "").removeprefix("=") for name in defined if name.localSheetId is None}

    def read(self, sheet: str) -> Grid:
        """The filled cells of a sheet. They stay usable after `close`."""
        _, link = self._sheets[sheet]
        with self._explained():
            return self._grid(sheet, _elements(self._archive.sheet(link.target, sheet), _ROW, _MERGE))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except _DAMAGE as error:
            raise damaged(self.path) from error

    def _main_part(self) -> str:
        links = get_dependents(self._archive, "_rels/.rels") if "_rels/.rels" in self._archive else []
        part = next((str(link.target) for link in links if link.Type.endswith("/officeDocument")), "")
        if "mimetype" in self._archive or part.endswith(".bin"):
            raise InputError(f"{self.path.name} is an .ods or .xlsb file, which lbq-xl cannot read. {SAVE_AS}")
        if not part.endswith("workbook.xml") and not part.startswith("xl/"):
            raise InputError(f"{self.path.name} is not an .xlsx or .xlsm workbook. Check that it is the right file.")
        return part

    def _part(self, kind: str, *tags: str) -> Iterator[Element]:
        for link in self._workbook.rels.values():
            if link.Type.endswith(f"/{kind}") and link.target in self._archive:
                yield from _elements([self._archive.read(link.target)], *(_MAIN + tag for tag in tags))

    @cached_property
    def _strings(self) -> list[str]:
        return [_text(entry) for entry in self._part("sharedStrings", "si")]

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each cell style."""
        codes, used = {**_EAST_ASIAN_FORMATS, **BUILTIN_FORMATS}, []
        for table in self._part("styles", "numFmts", "cellXfs"):
            if table.tag == _MAIN + "numFmts":
                codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in table}
            else:
                used = [int(style.get("numFmtId", 0)) for style in table]
        return {str(style): codes.get(number) or "General" for style, number in enumerate(used)}

    def _grid(self, name: str, elements: Iterable[Element]) -> Grid:
        cells: dict[Position, Value] = {}
        formats: dict[Position, str] = {}
        formulas: dict[Position, Element] = {}
        merged = []
        row = 0
        for element in elements:
            if element.tag == _MERGE:
                first, _, last = element.attrib["ref"].partition(":")
                merged.append((coordinate_to_tuple(first), coordinate_to_tuple(last or first)))
                continue
            row, column = int(element.get("r", row + 1)), 0
            for cell in element.findall(_CELL):
                letters = cell.get("r", "").rstrip(digits)
                column = column_index_from_string(letters) if letters else column + 1
                number_format = self._formats.get(cell.get("s", "0"), "General")
                value = self._value(cell, number_format)
                if (formula := cell.find(_FORMULA)) is not None:
                    formulas[row, column] = cell
                    if value is None and not _gave_empty_text(cell, formula):
                        value = Uncalculated()
                if value is not None and value != "":
                    cells[row, column] = value
                    if number_format != "General":
                        formats[row, column] = number_format
        if formulas and all(cells.get(position) == 0 for position in formulas) and self._never_calculated:
            cells |= dict.fromkeys(formulas, Uncalculated())
        return Grid(name, cells, lambda at: formats.get(at, "General"), cache(lambda: _texts(formulas)), merged)

    @cached_property
    def _never_calculated(self) -> bool:
        return _NEVER_CALCULATED in self._archive.read(self._workbook.workbook_part_name)

    def _value(self, cell: Element, number_format: str) -> Value | None:
        kind, stored = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr" and (inline := cell.find(_INLINE)) is not None:
            return _text(inline)
        if not stored:
            return None
        match kind:
            case "n":
                return self._number_or_date(float(stored), number_format)
            case "d":
                return self._number_or_date(to_excel(from_ISO8601(stored), self._workbook.wb.epoch), number_format)
            case "s":
                return self._strings[int(stored)]
            case "b":
                return stored in ("1", "true")
            case "e":
                return CellError(stored)
        return _unescaped(stored)

    def _number_or_date(self, number: float, number_format: str) -> float | datetime.datetime:
        if 1 <= number < 2_950_000 and shows_date(number_format):
            moment: datetime.datetime = from_excel(number, self._workbook.wb.epoch)
            return moment
        return float(number)


def _elements(pieces: Iterable[bytes], *tags: str) -> Iterator[Element]:
    """Each element with one of these tags, emptied once it has been used so that memory stays small."""
    parser: Any = XMLPullParser()
    for piece in pieces:
        for start in range(0, len(piece), 2**14):
            parser.feed(piece[start : start + 2**14])
            for _, element in parser.read_events():
                if element.tag in tags:
                    yield element
                    element.clear()
    parser.close()


def _text(entry: Element) -> str:
    """A string with all its runs of formatting, but no phonetic guide."""
    runs = [entry, *entry.findall(_MAIN + "r")]
    return _unescaped("".join(run.findtext(_MAIN + "t", "") for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _gave_empty_text(cell: Element, formula: Element) -> bool:
    """Some writers drop the empty value, and then only the formula shows that it can give one."""
    may_be_empty = not formula.text or '""' in formula.text
    return cell.get("t") == "str" and (cell.find(_VALUE) is not None or may_be_empty)


def _texts(formulas: Mapping[Position, Element]) -> dict[Position, str]:
    """Each formula with its `=`. One that was filled down is stored once, and is moved to each of its cells."""
    parser = WorkSheetParser(None, [])
    texts = {}
    for position, cell in formulas.items():
        try:
            formula = parser.parse_formula(cell)
        except Exception:  # openpyxl's tokeniser has errors of its own for syntax newer than it
            formula = "=" + cell.findtext(_FORMULA, "")
        texts[position] = formula if isinstance(formula, str) else getattr(formula, "text", "=")
    return texts
