"""Finds the open workbook that a button was pressed in, or that a search belongs to."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from unicodedata import normalize

from lbq_xl.books.live.book import refers_to
from lbq_xl.books.live.refusals import handed_over, nicety
from lbq_xl.excel.job import Job
from lbq_xl.excel.library import load_xlwings
from lbq_xl.line.problems import FileError

MARK_NAME = "lbq_job"
"""The defined name by which a search knows its workbook, whatever that is called after Save As."""


def caller(arguments: Sequence[str]) -> Any:
    """From the arguments that the add-in gives Python. xlwings would cut the name at an equals sign."""
    xlwings = load_xlwings()
    given = dict(argument.split("=", 1) for argument in arguments if argument.startswith("--") and "=" in argument)
    if "--wb" not in given:  # the planner has switched on the add-in's server
        return xlwings.Book.caller()
    if "--hwnd" in given:
        app = xlwings.App(impl=xlwings._xlwindows.App(xl=int(given["--hwnd"])))
    else:
        app = xlwings.apps.active  # the Excel whose button was just pressed is the one in front
    return _called(app, _meant(given["--wb"], app))


def job_of(book: Any) -> Job:
    return Job(book.app.pid, mark_of(book) or book.name)


def mark_of(book: Any) -> str | None:
    with nicety(f"the name {MARK_NAME}"):
        return refers_to(book, MARK_NAME).strip('"')
    return None


def workbook_of(job: Job, name: str) -> Any:
    """The one with the job's mark. A copy has the mark too, so the one that still has the name comes first."""
    app = load_xlwings().apps[job.excel]
    for own in sorted((book.name for book in app.books), key=lambda own: own != name):
        if job_of(book := _called(app, own)) == job:
            return book
    raise FileError(f"The workbook {name} is no longer open.")


def _called(app: Any, name: str) -> Any:
    """By name, since on macOS a listed workbook is only its place in the list."""
    return handed_over(app.books[name])


def _meant(name: str, app: Any) -> str:
    """What Excel calls the workbook. On macOS the add-in may spell accents otherwise, or garble them."""
    names: dict[str, str] = {normalize("NFC", own := book.name): own for book in app.books}
    spellings = [name]
    with suppress(UnicodeError):
        spellings.append(name.encode("mac_roman").decode("utf-8"))
    for spelling in spellings:
        if found := names.get(normalize("NFC", spelling)):
            return found
    # Garbled through another code page. The macro has brought its own workbook to the front.
    active: str = app.books.active.name
    if _plain_letters(name) in (_plain_letters(normalize(form, active)) for form in ("NFC", "NFD")):
        return active
    raise FileError(f"Excel has no open workbook called {name}. Save it under a plainer name, and try again.")


def _plain_letters(name: str) -> bytes:
    return name.encode("ascii", "ignore")
