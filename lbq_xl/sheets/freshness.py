"""Tells whether results still belong to the inputs."""

import hashlib
import json
from collections.abc import Mapping

from lbq_xl.line.model import Line
from lbq_xl.line.records import Record
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Style

NOTICE = "OUT OF DATE: the inputs have changed since these results were made. Press Solve."
NOTICE_STYLE = Style(bold=True, size=11, colour=theme.ALERT_RED)
NOTICE_NAME = "lbq_notice"
"""The defined name of the cell on Start that shows the notice."""
SUMMARY_CELL = (3, 1)
"""Where Summary leaves room for the notice."""
_ALWAYS_COUNTED = ("position_costs",)  # as in the fingerprints that workbooks hold already


def fingerprint(line: Line) -> str:
    """The same for lines that differ only in spelling or in the order of rows, columns and lists."""
    return hashlib.sha256(_canonical(line).encode()).hexdigest()[:32]


def _canonical(value: object) -> str:
    if isinstance(value, int | float):
        # Each program that saves a workbook rounds its numbers in its own way, at about 15 digits.
        return f"{value:.12g}"
    if isinstance(value, tuple | list):
        return f"[{','.join(sorted(map(_canonical, value)))}]"
    if isinstance(value, Mapping):
        return _canonical([f"{key}:{_canonical(item)}" for key, item in value.items()])
    if isinstance(value, Record):
        # Unused fields are left out, so that a field added by a later version outdates nothing.
        given = {name: getattr(value, name) for name in (*value.given(), *_ALWAYS_COUNTED) if hasattr(value, name)}
        return _canonical(given)
    return json.dumps(value)
