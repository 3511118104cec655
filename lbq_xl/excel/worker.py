"""The process that runs a search for one workbook, while Excel stays free."""

import logging
import os
import sys
from importlib import import_module
from typing import Any

from lbq_xl.actions.unexpected import explain
from lbq_xl.excel.connection import Connection, OutOfReach
from lbq_xl.excel.job import Job

# xlwings loads these if it can, for conversions that we never ask for, and takes twice as long.
_UNWANTED = ("pandas", "matplotlib", "plotly", "polars")


def work(button: str, job: Job) -> None:
    with job.turn() as is_ours:
        if not is_ours:
            _answer("taken")
            return
        xlwings = lean_xlwings()
        excel = Connection(lambda: xlwings.apps[job.excel].books[job.workbook])
        _answer("started")  # from here on, trouble can be shown in the workbook
        try:
            from lbq_xl.excel import buttons  # here, so that Excel does not wait for it
        except Exception as error:
            excel.tell(explain(error))
        else:
            buttons.run(button, excel, job)
        excel.close()


def lean_xlwings() -> Any:
    hidden: dict[str, Any] = {name: None for name in _UNWANTED if name not in sys.modules}
    sys.modules.update(hidden)
    try:
        return import_module("xlwings")
    finally:
        for name in hidden:
            del sys.modules[name]


def _answer(word: str) -> None:
    """Release the button's process, which waits for one line and then listens no more."""
    print(word, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


if __name__ == "__main__":
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("lbq_xl").setLevel(logging.INFO)
    try:
        work(sys.argv[1], Job(int(sys.argv[2]), sys.argv[3]))
    except OutOfReach as reason:
        logging.warning("No results were written. %s", reason)
    except Exception:
        logging.exception("The search failed.")
    # Without xlwings' exit handlers, which wait on a busy Excel, and on Windows end any Excel that has no window.
    os._exit(0)
