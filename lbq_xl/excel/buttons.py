"""What each button does to the workbook, and how its outcome reaches the planner."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from lbq_xl.actions import solving
from lbq_xl.actions.matrices import update_matrices
from lbq_xl.actions.scenarios import sweep
from lbq_xl.actions.sharing import share
from lbq_xl.actions.unexpected import explain
from lbq_xl.actions.wording import SweepProgress, progress_line
from lbq_xl.books.publishing import STATUS_NAME, our_sheets, set_status
from lbq_xl.books.saving import ensure_writable
from lbq_xl.excel.connection import Connection
from lbq_xl.excel.job import Job
from lbq_xl.line.problems import FileError, InputError, LbqError
from lbq_xl.line.results import Progress
from lbq_xl.sheets.page import split_reference

_STOP_HINT = ". Press Stop to keep the best so far."
# A write from outside ends the planner's copy and paste, so no more of them than a reader needs.
_SECONDS_PER_UPDATE = 1.0


def run(button: str, excel: Connection, job: Job) -> None:
    """Do the button's work. Whatever goes wrong is put before the planner as one line."""
    try:
        _calculate(excel)
        _BUTTONS.get(button, _unknown)(excel, job)
        _calculate(excel)
    except LbqError as error:
        excel.tell(str(error.problems[0]))
    except Exception as error:
        excel.tell(explain(error))


def report_path(workbook: str, folder: Path | None) -> Path:
    """A new file beside the workbook or, where that has no folder that we can write to, among the documents."""
    for place in filter(None, [folder, Path.home() / "Documents", Path.home()]):
        names = (f"{Path(workbook).stem} report{f' {number}' if number > 1 else ''}.xlsx" for number in count(1))
        path = next(place / name for name in names if not (place / name).exists())
        with suppress(FileError):
            ensure_writable(path)
            break
    return path


def _search(action: Callable[..., object], excel: Connection, job: Job) -> None:
    excel.book.ensure_unprotected(our_sheets(excel.book).values())
    set_status(excel.book, f"Reading the inputs{_STOP_HINT}")
    last_shown = -math.inf

    def write(text: str) -> None:
        excel.book.look_again()
        set_status(excel.book, text)

    def show(progress: Progress | SweepProgress) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= _SECONDS_PER_UPDATE:
            last_shown = time.monotonic()
            excel.try_aside(lambda: write(progress_line(progress) + _STOP_HINT))

    def should_stop() -> bool:
        return excel.is_lost or job.should_stop()

    _reporting_itself(excel, lambda: action(excel.book, on_progress=show, should_stop=should_stop))


def _check(excel: Connection, _: Job) -> None:
    _reporting_itself(excel, lambda: solving.check(excel.book))


def _evaluate(excel: Connection, _: Job) -> None:
    excel.book.ensure_unprotected(our_sheets(excel.book).values())
    _reporting_itself(excel, lambda: solving.evaluate(excel.book))


def _update_matrices(excel: Connection, _: Job) -> None:
    set_status(excel.book, update_matrices(excel.book))


def _share(excel: Connection, job: Job) -> None:
    folder = excel.call(lambda: _folder(excel))
    target = report_path(job.workbook, folder)
    where = "beside this workbook" if target.parent == folder else f"in {target.parent}"
    _reporting_itself(excel, lambda: set_status(excel.book, f"{share(excel.book, target)} It is {where}."))


def _stop(excel: Connection, _: Job) -> None:
    """Stop was pressed with nothing running. A worker that was killed has left its last progress behind."""
    if _shows_progress(excel):
        set_status(excel.book, "The last search ended without results. Start it again.")


def _unknown(*_: object) -> None:
    raise InputError("This button is newer than the lbq-xl on this computer. Install a newer lbq-xl.")


_BUTTONS: dict[str, Callable[[Connection, Job], None]] = {
    "solve": partial(_search, solving.solve),
    "compare": partial(_search, solving.compare),
    "scenarios": partial(_search, sweep),
    "check": _check,
    "evaluate": _evaluate,
    "update_matrices": _update_matrices,
    "share": _share,
    "stop": _stop,
}


def _shows_progress(excel: Connection) -> bool:
    sheet, position = split_reference(excel.book.names().get(STATUS_NAME, ""))
    return bool(position and str(excel.book.read(sheet).cells.get(position)).endswith(_STOP_HINT))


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


def _folder(excel: Connection) -> Path | None:
    """None for an unsaved workbook, and for one on OneDrive or SharePoint whose local copy xlwings cannot find."""
    try:
        path = Path(excel.xlwings_book.fullname)
    except Exception:
        return None
    return path.parent if path.is_absolute() else None
