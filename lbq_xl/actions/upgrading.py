"""Upgrade: writes a copy of a workbook in today's format, with all that is the planner's and the same line."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lbq_xl.actions.creating import ensure_free, new_workbook
from lbq_xl.books import freshness
from lbq_xl.books.file import FileBook
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import input_grids, read_inputs
from lbq_xl.books.publishing import STATUS_NAME, set_status
from lbq_xl.books.saving import save_atomically
from lbq_xl.books.xlsx.macros import update_macros
from lbq_xl.books.xlsx.package import Package
from lbq_xl.books.xlsx.upgrading import upgraded
from lbq_xl.line.problems import InputError, Problem, counted, listed
from lbq_xl.sheets.layout import FORMAT_VERSION, LIMITS, SCENARIOS, later_sheets
from lbq_xl.sheets.page import Block, split_reference
from lbq_xl.sheets.reading import Reading
from lbq_xl.sheets.reading.cells import Notes, quoted
from lbq_xl.sheets.reading.later_inputs import LookAlikes, look_alike_labels
from lbq_xl.sheets.reading.lists import find_list
from lbq_xl.sheets.reading.named_columns import limit_column
from lbq_xl.sheets.reading.survey import Survey, survey
from lbq_xl.sheets.reading.tables import find_table

ADOPT_REMEDY = "To take them as those inputs, add --adopt."

_REPEAT_CHECKS = "repeat_checks"


class WouldAdoptError(InputError):
    """Sheets, columns or rows of the planner's own would become inputs. The last problem is the remedy."""


@dataclass(frozen=True)
class Upgrade:
    """The sentence that is left in the new workbook's status line, and what a check of it finds."""

    message: str
    problems: Sequence[Problem]


def upgrade(old: Path | str, new: Path | str, adopt: bool = False) -> Upgrade:
    """`old` is left as it is. With `adopt`, what has the name of a new input becomes that input."""
    ensure_free(new)
    with tempfile.TemporaryDirectory() as folder:
        draft, blank = Path(folder, "draft.xlsm"), Path(folder, "blank.xlsm")
        with FileReader(old) as book:
            before = read_inputs(book)
            if (own := _look_alikes(book, before.survey)) and not adopt:
                raise _refusal(own)
            _write_blank(blank)
            message = _add_what_is_new(book, before.survey, blank, draft)
        if own:
            message += f" Taken as inputs: {listed(list(dict.fromkeys(own.values())))}."
        with FileBook(draft) as copy:
            after = _with_old_meaning(copy)
            if not own and before.line and after.line != before.line:
                changed = Problem("nothing was written, as the upgraded workbook would not describe the same line.")
                raise InputError([*(problem for problem in after.problems if not problem.is_warning), changed])
            if errors := sum(not problem.is_warning for problem in after.problems):
                message += f" Press Check to see {counted(errors, 'error')} in its inputs."
            freshness.refresh(copy, after)
            set_status(copy, message)
            copy.save()
        update_macros(draft, blank)
        ensure_free(new)
        save_atomically(new, draft.read_bytes())
    return Upgrade(message, after.problems)


def _look_alikes(book: FileReader, found: Survey) -> LookAlikes:
    grid = found.grids.get(SCENARIOS.name)
    scenarios = grid and find_table(grid, SCENARIOS, Notes())
    own = {**found.look_alikes, **look_alike_labels(scenarios.others if scenarios else (), SCENARIOS)}
    if LIMITS.name in found.grids and LIMITS.name in later_sheets(found.format_version):
        with suppress(InputError):  # too large to be a list of limits
            grid = replace(book.read(found.grids[LIMITS.name].name), format_version=FORMAT_VERSION)
            limits = find_list({LIMITS.name: grid}, LIMITS, Notes()).names
            headers = (each for each in (*found.tasks.others, *found.tests.others) if limit_column(each, limits))
            own |= {header.place: f"the column {quoted(header.text)}" for header in headers}
    return own


def _refusal(own: LookAlikes) -> WouldAdoptError:
    problems = [Problem(f"{what} is your own, and would become an input.", places=(at,)) for at, what in own.items()]
    return WouldAdoptError(
        [*problems, Problem(f"Nothing was written. To keep them yours, rename them. {ADOPT_REMEDY}")]
    )


def _add_what_is_new(old: FileReader, found: Survey, blank: Path, draft: Path) -> str:
    """Write the draft, and say what became of Start."""
    as_today = survey({name: replace(grid, format_version=FORMAT_VERSION) for name, grid in found.grids.items()})
    with FileReader(blank) as template:
        parts = upgraded(old, Package(old.path.read_bytes()), as_today, template, Package(blank.read_bytes()))
    draft.write_bytes(parts.data)
    message = f"Upgraded to format {FORMAT_VERSION}."
    with FileBook(draft) as book:
        for sheet, blocks in parts.edits.items():
            if blocks:
                book.edit(sheet, blocks)
        start, status = split_reference(old.names().get(STATUS_NAME, ""))
        if status and start in old.sheet_names() and start != parts.start:
            book.edit(start, [Block(status, [[f"The new buttons and the status line are on {parts.start}."]])])
            message += f" You had changed {start}, so it is kept, and the new buttons are on {parts.start}."
        book.save()
    return message


def _write_blank(path: Path) -> None:
    """The template without a single value, so that a sheet taken from it changes no line."""
    new_workbook(path, blank=True)
    with FileBook(path) as book:
        cell = survey(input_grids(book)).named[_REPEAT_CHECKS]
        book.edit(cell.grid.name, [Block(cell.position, [[None]])])
        book.save()


def _with_old_meaning(book: FileBook) -> Reading:
    """Says that format 1 has no repeat checks, unless a row of the planner's was adopted."""
    if (cell := survey(input_grids(book)).named[_REPEAT_CHECKS]).is_blank:
        book.edit(cell.grid.name, [Block(cell.position, [["No"]])])
    return read_inputs(book)
