"""The process that runs a search for one workbook, while Excel stays free."""

import logging
import os
import sys

from lbq_xl.actions.unexpected import explain
from lbq_xl.excel.connection import Connection, OutOfReach
from lbq_xl.excel.finding import workbook_of
from lbq_xl.excel.job import Job


def work(button: str, job: Job, name: str) -> None:
    with job.turn() as is_ours:
        if not is_ours:
            _answer("taken")
            return
        excel = Connection(lambda: workbook_of(job, name), may_be_renamed=True)
        _answer("started")  # from here on, trouble can be shown in the workbook
        try:
            from lbq_xl.excel import buttons  # here, so that Excel does not wait for it
        except Exception as error:
            excel.tell(explain(error))
        else:
            buttons.run(button, excel, job)
        excel.close()


def _answer(word: str) -> None:
    """Release the button's process, which waits for one line and then listens no more."""
    print(word, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


if __name__ == "__main__":
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("lbq_xl").setLevel(logging.INFO)
    try:
        work(sys.argv[1], Job(int(sys.argv[2]), sys.argv[3]), sys.argv[4])
    except OutOfReach as reason:
        logging.warning("No results were written. %s", reason)
    except Exception:
        logging.exception("The search failed.")
    # Without xlwings' exit handler, which on macOS waits on a busy Excel.
    os._exit(0)
