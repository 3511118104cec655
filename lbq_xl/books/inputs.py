"""Finds the input sheets of a workbook, wherever it is."""

from dataclasses import replace

from lbq_xl.books.book import Readable
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.layout import FORMAT_NAME, FORMAT_VERSION, INPUT_SHEETS, later_sheets
from lbq_xl.sheets.reading import Reading, read_line


def input_sheets(book: Readable) -> dict[str, str]:
    """What the workbook calls each input sheet that it has, by the layout's name for it."""
    layout_name = {name.casefold(): name for name in INPUT_SHEETS}
    found: dict[str, str] = {}
    for sheet in book.sheet_names():
        name = layout_name.get(sheet.strip().casefold())
        if name and found.setdefault(name, sheet) != sheet and name not in later_sheets(format_version(book)):
            raise InputError(f'The sheets "{found[name]}" and "{sheet}" could both be {name}. Rename one of them.')
    return found


def input_grids(book: Readable) -> dict[str, Grid]:
    """The cells of each input sheet, by the layout's name for it. One of a later format is not read, so has none."""
    version = format_version(book)
    return {
        name: replace(Grid(sheet, {}) if name in later_sheets(version) else book.read(sheet), format_version=version)
        for name, sheet in input_sheets(book).items()
    }


def read_inputs(book: Readable) -> Reading:
    return read_line(input_grids(book))


def format_version(book: Readable) -> int:
    """Raises InputError unless it is one that we can read."""
    names = book.names()
    stated = next((value for name, value in names.items() if name.casefold() == FORMAT_NAME), "1").strip('=" ')
    if not stated.isdecimal():
        raise InputError(
            f"The name {FORMAT_NAME} should hold this workbook's format version, but holds {stated}. "
            "Delete it under Formulas > Name Manager."
        )
    if stated not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"This workbook is in format {stated}, and this lbq-xl reads up to format {FORMAT_VERSION}. "
            "Install a newer lbq-xl."
        )
    return int(stated)
