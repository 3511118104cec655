"""Update matrices: brings OT, H, PR and CP into line with Tasks and Tests, and those with Models and Limits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lbq_xl.books import freshness
from lbq_xl.books.book import Book
from lbq_xl.books.inputs import input_grids, read_inputs
from lbq_xl.line.problems import InputError, counted, listed, named
from lbq_xl.sheets import layout
from lbq_xl.sheets.column_update import added_columns, missing_columns
from lbq_xl.sheets.input_pages import matrix_page
from lbq_xl.sheets.matrix_update import GONE, Update, matrix_update
from lbq_xl.sheets.reading import read_ids
from lbq_xl.sheets.reading.survey import Survey, survey

_NOUNS = {layout.TASKS.name: "task", layout.TESTS.name: "test"}


def update_matrices(book: Book) -> str:
    """Give the sentence for the status line. Only a fault in the IDs themselves stops it, before any change."""
    found = survey(input_grids(book))
    grids, (tasks, tests) = found.grids, read_ids(found)
    if not tasks:
        raise InputError("There are no tasks yet. List them on Tasks, and the tests on Tests, then try again.")
    updates, made, unclear = [], [], []
    for matrix in layout.MATRICES:
        grid = grids.get(matrix.name)
        if grid is None or not grid.cells:
            if tests:
                book.refill(replace(matrix_page(matrix, tasks, tests), name=grid.name if grid else matrix.name))
                made.append(matrix.name)
        elif update := matrix_update(grid, tasks, tests):
            updates.append(update)
            if update.blocks:
                book.edit(grid.name, update.blocks)
        else:
            unclear.append(grid.name)
    has_changed = bool(made) or any(update.blocks for update in updates)
    columns = _add_columns(book, found)
    if has_changed or columns:  # marks that only moved outdate no results
        freshness.refresh(book, read_inputs(book))
    size = f"{counted(len(tasks), 'task')} and {counted(len(tests), 'test')}"
    opening = f"The matrices {'now' if has_changed else 'already'} match {size}."
    return " ".join([*([opening] if updates or not unclear else []), *columns, *_details(updates, made, unclear)])


def _add_columns(book: Book, found: Survey) -> list[str]:
    """Give each model and limit its columns, and say so."""
    sentences = []
    for each in (found.tasks, found.tests):
        if missing := missing_columns(each):
            sheet = found.grids[each.table.name].name
            book.edit(sheet, added_columns(each, missing))
            sentences.append(f"Gave {sheet} columns for {listed(list(dict.fromkeys(e.owner for e in missing)))}.")
    return sentences


def _details(updates: Sequence[Update], made: Sequence[str], unclear: Sequence[str]) -> list[str]:
    sentences = [f"Set up {listed(made)}."] if made else []
    if added := _ids([update.added for update in updates]):
        sentences.append(f"Added {added}.")
    if gone := _ids([update.gone for update in updates]):
        sentences.append(
            f'No longer listed, and flagged "{GONE} ...": {gone}. Their marks are kept. '
            "Move or clear those, and the next update removes what is left."
        )
    if unclear:
        sentences.append(
            f"Left {listed(unclear)} alone, as nothing shows where the IDs are: type {layout.CORNER} in the corner."
        )
    return sentences


def _ids(of_each_matrix: Sequence[Mapping[str, Sequence[str]]]) -> str:
    """For example "tasks 19 and 20, and test T15"."""
    ids = {noun: [name for ids in of_each_matrix for name in ids[sheet]] for sheet, noun in _NOUNS.items()}
    return ", and ".join(named(noun, list(dict.fromkeys(names))) for noun, names in ids.items() if names)
