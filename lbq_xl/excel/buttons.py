"""What each button does to the workbook, and how its outcome reaches the planner."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lbq_xl.actions import solving
from lbq_xl.actions.creating import new_workbook
from lbq_xl.actions.frontier import frontier
from lbq_xl.actions.keeping import keep
from lbq_xl.actions.matrices import update_matrices
from lbq_xl.actions.scenarios import sweep
from lbq_xl.actions.sharing import share
from lbq_xl.actions.unexpected import explain
from lbq_xl.actions.wording import SweepProgress, progress_line
from lbq_xl.books.inputs import input_sheets
from lbq_xl.books.publishing import STATUS_NAME, our_sheets, set_status
from lbq_xl.excel.connection import Connection
from lbq_xl.excel.job import Job
from lbq_xl.excel.places import folder_of, free_path, open_beside, open_names
from lbq_xl.line.problems import FileError, InputError, LbqError
from lbq_xl.line.results import Progress
from lbq_xl.sheets.import_page import IMPORT
from lbq_xl.sheets.layout import SETTINGS, TASKS, TESTS

STOP_HINT = ". Press Stop to keep the best so far."
# A write from outside ends the planner's copy and paste, so no more of them than a reader needs.
_SECONDS_PER_UPDATE = 1.0


@dataclass(frozen=True)
class _Press:
    """`file` is the one that the planner chose, if the button asks for one."""

    job: Job
    file: Path | None


def run(button: str, excel: Connection, job: Job, file: Path | None = None) -> None:
    """Do the button's work. Whatever goes wrong is put before the planner as one line."""
    failure = None
    try:
        _calculate(excel)
        _BUTTONS.get(button, _unknown)(excel, _Press(job, file))
        _calculate(excel)
    except LbqError as error:
        failure = str(error.problems[0])
    except Exception as error:
        failure = explain(error)
    undrawn = excel.book.draw()  # also after a failure, for the sheets that it has left with new figures
    if failure or undrawn:
        excel.tell(" ".join([failure or _status(excel), *undrawn]))


def _search(action: Callable[..., object], excel: Connection, press: _Press) -> None:
    excel.book.ensure_unprotected(our_sheets(excel.book).values())
    set_status(excel.book, f"Reading the inputs{STOP_HINT}")
    last_shown = -math.inf

    def show(progress: Progress | SweepProgress) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= _SECONDS_PER_UPDATE:
            last_shown = time.monotonic()
            excel.try_aside(lambda: excel.book.show_progress(STATUS_NAME, progress_line(progress) + STOP_HINT))

    def should_stop() -> bool:
        return excel.is_lost or press.job.should_stop()

    _reporting_itself(excel, lambda: action(excel.book, on_progress=show, should_stop=should_stop))


def _check(excel: Connection, _: _Press) -> None:
    _reporting_itself(excel, lambda: solving.check(excel.book))


def _evaluate(excel: Connection, _: _Press) -> None:
    excel.book.ensure_unprotected(our_sheets(excel.book).values())
    _reporting_itself(excel, lambda: solving.evaluate(excel.book))


def _update_matrices(excel: Connection, _: _Press) -> None:
    set_status(excel.book, update_matrices(excel.book))


def _share(excel: Connection, _: _Press) -> None:
    folder, name = folder_of(excel), excel.call(lambda: Path(excel.xlwings_book.name).stem)
    target = free_path(f"{name} report", ".xlsx", folder)
    where = "beside this workbook" if target.parent == folder else f"in {target.parent}"
    _reporting_itself(excel, lambda: set_status(excel.book, f"{share(excel.book, target)} It is {where}."))


def _keep(excel: Connection, _: _Press) -> None:
    inputs = [own for name, own in input_sheets(excel.book).items() if name in (TASKS.name, TESTS.name, SETTINGS.name)]
    excel.book.ensure_unprotected([*inputs, *our_sheets(excel.book).values()])  # half a plan kept would be no plan
    _reporting_itself(excel, lambda: keep(excel.book))


def _new(excel: Connection, _: _Press) -> None:
    target = free_path("My line", ".xlsm", folder_of(excel), open_names(excel))
    new_workbook(target, blank=True)
    set_status(excel.book, f"Made {target.name}. It is in {target.parent}.")
    open_beside(excel, target)


def _import(excel: Connection, press: _Press) -> None:
    from lbq_xl.actions.import_button import press_import  # here, so that no search waits for it

    taken = open_names(excel)
    if made := press_import(excel.book, press.file, lambda name, folder: free_path(name, ".xlsm", folder, taken)):
        open_beside(excel, made)
    else:
        excel.book.go_to(our_sheets(excel.book)[IMPORT])


def _stop(excel: Connection, _: _Press) -> None:
    """Stop was pressed with nothing running. A worker that was killed has left its last progress behind."""
    if _shows_progress(excel):
        set_status(excel.book, "The last search ended without results. Start it again.")


def _unknown(*_: object) -> None:
    raise InputError("This button is newer than the lbq-xl on this computer. Install a newer lbq-xl.")


_BUTTONS: dict[str, Callable[[Connection, _Press], None]] = {
    "solve": partial(_search, solving.solve),
    "compare": partial(_search, solving.compare),
    "scenarios": partial(_search, sweep),
    "frontier": partial(_search, frontier),
    "check": _check,
    "evaluate": _evaluate,
    "update_matrices": _update_matrices,
    "share": _share,
    "keep": _keep,
    "new": _new,
    "import": _import,
    "stop": _stop,
}


def _status(excel: Connection) -> str:
    return excel.book.named_text(STATUS_NAME)


def _shows_progress(excel: Connection) -> bool:
    return _status(excel).endswith(STOP_HINT)


def _reporting_itself(excel: Connection, action: Callable[[], object]) -> None:
    """Actions write status line and Checks themselves, unless it is the writing that failed."""
    try:
        action()
    except LbqError as error:
        if isinstance(error, FileError) or _shows_progress(excel):
            raise
        logging.getLogger(__name__).info("Reported in the workbook: %s", error)


def _calculate(excel: Connection) -> None:
    """Under manual calculation, the inputs' formulas and the out-of-date notice would show old values."""
    if excel.call(lambda: excel.xlwings_book.app.calculation) == "manual":
        excel.call(lambda: excel.xlwings_book.app.calculate())
