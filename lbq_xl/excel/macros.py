"""Where the buttons' VBA enters Python. Saved workbooks call `press` here by name, so neither may ever move."""

import secrets
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from lbq_xl.actions.unexpected import explain
from lbq_xl.excel import finding
from lbq_xl.excel.connection import Connection, OutOfReach
from lbq_xl.excel.job import Job, one_press_at_a_time
from lbq_xl.line.problems import LbqError
from lbq_xl.processes import launch

_IN_A_WORKER = ("solve", "compare", "scenarios", "frontier")
_STILL_WORKING = "A search is still running in this workbook. Wait for it, or press Stop, and try again."
_NO_PERMISSION = -1743
_NOT_PERMITTED = (
    "macOS does not let lbq-xl control Excel. Allow it under System Settings > Privacy & Security > Automation."
)


def press(button: str, file: str = "") -> None:
    """Serve the workbook whose button was pressed. On Windows, Excel stands still until this returns.

    `file` is the path that the planner chose, as UTF-16 in hexadecimal, which no shell can garble.
    """
    try:
        with closing(Connection(lambda: finding.caller(sys.argv))) as excel:
            _serve(button, excel, Path(bytes.fromhex(file).decode("utf-16-be")) if file else None)
    except OutOfReach:
        return
    except LbqError as error:  # the add-in shows this line in a message box
        sys.exit(str(error))
    except Exception as error:
        sys.exit(_NOT_PERMITTED if getattr(error, "errornumber", None) == _NO_PERMISSION else explain(error))


def _serve(button: str, excel: Connection, file: Path | None) -> None:
    with ExitStack() as held:
        with one_press_at_a_time(excel.call(lambda: excel.xlwings_book.app.pid)):
            job = excel.call(lambda: finding.job_of(excel.xlwings_book))
            is_free = held.enter_context(job.turn())
            if is_free and button in _IN_A_WORKER:
                held.close()
                _start_worker(button, _marked_afresh(excel), excel.call(lambda: excel.xlwings_book.name))
        if button in _IN_A_WORKER:
            return  # to a second click, the progress in the status line is answer enough
        if is_free:
            from lbq_xl.excel import buttons  # here, so that Solve and Stop do not keep Excel waiting for it

            buttons.run(button, excel, job, file)
        elif button == "stop":
            job.ask_to_stop()
        else:
            excel.alert(_STILL_WORKING)


def _marked_afresh(excel: Connection) -> Job:
    """Copies of a workbook have its last mark, and each may run a search of its own."""
    with suppress(Exception):  # it is then known as before
        excel.book.define(finding.MARK_NAME, f'"{secrets.token_hex(8)}"')
    return excel.call(lambda: finding.job_of(excel.xlwings_book))


def _start_worker(button: str, job: Job, name: str) -> None:
    """Return once the worker has the workbook and its lock, or has found it taken, so that no click overtakes it."""
    with job.log.open("ab") as log:
        # None of our streams: the add-in waits for them, and shows whatever is written there as an error.
        arguments = ("-m", "lbq_xl.excel.worker", button, str(job.excel), job.mark, name)
        worker = launch(*arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log)
    assert worker.stdout
    with worker.stdout as answer:
        if not answer.readline():
            sys.exit(f"The search could not be started. Details are in {job.log}")
