"""Import, as pressed in a workbook: makes a new one from a file, or asks on the Import sheet what it needs to know."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lbq_xl.actions.import_form import Answers, form_for, import_answered
from lbq_xl.actions.upgrading import WouldAdoptError, upgrade
from lbq_xl.books.book import Book
from lbq_xl.books.file import FileBook
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import format_version, read_inputs
from lbq_xl.books.publishing import our_sheets, publish, set_status
from lbq_xl.line.problems import InputError, Problem, counted
from lbq_xl.sheets.import_page import FILE_CELL, IMPORT, Form, answers_on, import_page
from lbq_xl.sheets.importing.drop_downs import Field
from lbq_xl.sheets.layout import FORMAT_NAME, FORMAT_VERSION
from lbq_xl.sheets.page import reference, split_reference
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.words import yes_or_no

FILE_NAME = "lbq_import_file"
"""The defined name of the cell with the file that the answers are about. The button's macro looks for it."""

_ADOPT = "Take them as inputs"

Namer = Callable[[str, Path], Path]
"""Gives the path for a new workbook, from a name and a folder that would suit."""


def press_import(book: Book, source: Path | None, name_new: Namer) -> Path | None:
    """The new workbook, or None if the Import sheet has questions. No `source` means that sheet's file and answers."""
    source, answers = (source, {}) if source else _answered(book)
    if _is_of_an_older_format(source):
        target = name_new(f"{source.stem} upgraded", source.parent)
        is_made, form = _upgrade(source, target, answers)
    else:
        target = name_new(source.stem, source.parent)
        is_made, form = _import(source, target, answers)
    if not is_made or IMPORT in our_sheets(book):
        _show(book, source, form)
    if is_made:
        set_status(book, f"Made {target.name} from {source.name}. It is in {target.parent}.")
        return target
    set_status(book, f"Nothing was imported yet. See the sheet {our_sheets(book)[IMPORT]}, then press Import again.")
    return None


def _answered(book: Book) -> tuple[Path, Answers]:
    sheet, position = split_reference(book.names().get(FILE_NAME, ""))
    grid = book.read(sheet) if sheet in book.sheet_names() else None
    if not (grid and position and (file := Cell(grid, position)).text):
        raise InputError("No file was chosen. Press Import again, and choose one.")
    return Path(str(grid.cells[file.position])), answers_on(grid)


def _is_of_an_older_format(source: Path) -> bool:
    """One that we made says so. Any other counts only if it describes a whole line."""
    with suppress(InputError), FileReader(source) as book:
        is_ours = FORMAT_NAME in map(str.casefold, book.names())
        return format_version(book) < FORMAT_VERSION and (is_ours or read_inputs(book).line is not None)
    return False


def _upgrade(source: Path, target: Path, answers: Answers) -> tuple[bool, Form]:
    adopt = bool(yes_or_no(answers.get(_ADOPT, "")))
    hint = "Yes reads them from now on as the inputs of those names, which may change the results."
    field = Field(_ADOPT, "Yes" if adopt else "No", ("Yes", "No"), False, hint)
    try:
        upgrade(source, target, adopt)
    except WouldAdoptError as error:
        remedy = Problem(f"To keep them yours, rename them in {source.name} and save it. Otherwise answer Yes below.")
        return False, Form([remedy, *error.problems[:-1]], [replace(field, is_asked=True)])
    return True, Form([], [field])


def _import(source: Path, target: Path, answers: Answers) -> tuple[bool, Form]:
    """The new workbook gets the Import sheet too, since that is where the planner will see a wrong guess."""
    imported = import_answered(source, target, answers)
    if isinstance(imported, Form):
        return False, imported
    form = replace(form_for(source, answers), problems=imported.tasks.warnings)
    with FileBook(target) as made:
        _show(made, source, form)
        to_do = imported.still_to_do or "Look over Tasks and Costs, then press Solve."
        set_status(made, f"{imported.headline} {to_do} {_pointer(form.problems)}")
        made.save()
    return True, form


def _pointer(warnings: Sequence[Problem]) -> str:
    if warnings:
        return f"First read the {counted(len(warnings), 'warning')} on the sheet {IMPORT}."
    return f"The sheet {IMPORT} shows which column was taken for what."


def _show(book: Book, source: Path, form: Form) -> None:
    publish(book, [import_page(str(source), form)])
    book.define(FILE_NAME, reference(our_sheets(book)[IMPORT], FILE_CELL))
