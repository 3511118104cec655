"""Where the buttons' VBA enters Python. Saved workbooks call `press` here by name, so neither may ever move."""

import subprocess
import sys
from contextlib import closing
from typing import Any
from unicodedata import normalize

import xlwings

from lbq_xl.actions.unexpected import explain
from lbq_xl.excel.connection import Connection, OutOfReach
from lbq_xl.excel.job import Job
from lbq_xl.processes import launch

_IN_A_WORKER = ("solve", "compare", "scenarios")
_STILL_WORKING = "A search is still running in this workbook. Wait for it, or press Stop, and try again."
_NO_PERMISSION = -1743
_NOT_PERMITTED = (
    "macOS does not let lbq-xl control Excel. Allow it under System Settings > Privacy & Security > Automation."
)


def press(button: str) -> None:
    """Serve the workbook whose button was pressed. On Windows, Excel stands still until this returns."""
    try:
        with closing(Connection(_caller)) as excel:
            job = excel.call(lambda: Job(excel.xlwings_book.app.pid, excel.xlwings_book.name))
            if button in _IN_A_WORKER:
                _start_worker(button, job)
            else:
                _serve(button, excel, job)
    except OutOfReach:
        return
    except Exception as error:  # the add-in shows this line in a message box
        sys.exit(_NOT_PERMITTED if getattr(error, "errornumber", None) == _NO_PERMISSION else explain(error))


def _caller() -> Any:
    name = next((argument[5:] for argument in sys.argv if argument.startswith("--wb=")), "")
    if name.isascii() and "=" not in name:
        book = xlwings.Book.caller()
    else:
        # xlwings cuts the name at an equals sign and puts it in lower case, and macOS may spell accents in two ways.
        # The Excel whose button was just pressed is the one in front.
        books = {normalize("NFC", each.name): each for each in xlwings.apps.active.books}
        book = books[normalize("NFC", name)]
    return book.app.books[book.name]  # on macOS, a listed workbook is only its place in the list


def _serve(button: str, excel: Connection, job: Job) -> None:
    with job.turn() as is_ours:
        if is_ours:
            from lbq_xl.excel import buttons  # here, so that Solve and Stop do not keep Excel waiting for it

            buttons.run(button, excel, job)
        elif button == "stop":
            job.ask_to_stop()
        else:
            excel.alert(_STILL_WORKING)


def _start_worker(button: str, job: Job) -> None:
    """Return once the worker has the workbook and its lock, or has found it taken, so that no click overtakes it."""
    with job.log.open("ab") as log:
        # None of our streams: the add-in waits for them, and shows whatever is written there as an error.
        arguments = ("-m", "lbq_xl.excel.worker", button, str(job.excel), job.workbook)
        worker = launch(*arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log)
    assert worker.stdout
    with worker.stdout as answer:
        if not answer.readline():
            sys.exit(f"The search could not be started. Details are in {job.log}")
