"""Turns an error that we did not foresee into one line for the planner and a log for us."""

import sys
import tempfile
import traceback

from lbq_xl.processes import cause
from lbq_xl.version import VERSION


def explain(error: BaseException) -> str:
    """One line on what happened, with the path of a new log that holds the traceback."""
    details = f"lbq-xl {VERSION}, Python {sys.version}, {sys.platform}\n\n{''.join(traceback.format_exception(error))}"
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", errors="backslashreplace", prefix="lbq-xl-", suffix=".log", delete=False
        ) as log:
            log.write(details)
    except OSError:
        return f"Something unexpected went wrong ({cause(error)}), and no log could be written."
    return f"Something unexpected went wrong ({cause(error)}). Details are in {log.name}"
