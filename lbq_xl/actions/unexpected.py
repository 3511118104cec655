"""Turns an error that we did not foresee into one line for the planner and a log for us."""

import sys
import tempfile
import traceback

from lbq_xl.version import VERSION

_LONGEST_CAUSE = 120


def explain(error: BaseException) -> str:
    """One line on what happened, with the path of a new log that holds the traceback."""
    cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")[:_LONGEST_CAUSE]
    details = f"lbq-xl {VERSION}, Python {sys.version}, {sys.platform}\n\n{''.join(traceback.format_exception(error))}"
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", errors="backslashreplace", prefix="lbq-xl-", suffix=".log", delete=False
        ) as log:
            log.write(details)
    except OSError:
        return f"Something unexpected went wrong ({cause}), and no log could be written."
    return f"Something unexpected went wrong ({cause}). Details are in {log.name}"
