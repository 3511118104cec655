"""Tells a busy Excel, which will answer later, from one that refuses for good."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Call rejected, retry later and "a cell is being edited" from COM; a timeout from AppleScript.
_BUSY = {-2147418111, -2147417846, -2146777998, -1712}


class ExcelBusyError(Exception):
    """Named as the one of xlwings, which exists on Windows only."""


def is_busy(error: BaseException | None) -> bool:
    """Whether Excel refused a call only for now. xlwings and pywin32 may wrap that in a KeyError or a TypeError."""
    while error is not None:
        details = getattr(error, "excepinfo", None) or (None,)
        codes = [getattr(error, "hresult", None), getattr(error, "errornumber", None), details[-1]]
        if type(error).__name__ == ExcelBusyError.__name__ or not _BUSY.isdisjoint(codes):
            return True
        error = error.__cause__ or error.__context__
    return False


def handed_over(item: Any) -> Any:
    """A book, sheet or name from a collection. Where Excel rejects the call for it, xlwings gives an empty one."""
    if item.api is None:
        raise ExcelBusyError
    return item


@contextmanager
def nicety(what: str) -> Iterator[None]:
    """For what is not worth losing results over. Page set-up, for one, fails without a printer."""
    try:
        yield
    except Exception as error:
        if is_busy(error):
            raise
        logging.getLogger(__name__).info("Excel refused %s", what, exc_info=True)
