"""`lbq setup --try`: presses every button in a scratch workbook, and compares each outcome with the command's."""

import atexit
import math
import platform
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lbq_xl.actions import solving
from lbq_xl.actions.frontier import frontier
from lbq_xl.actions.keeping import keep
from lbq_xl.actions.matrices import update_matrices
from lbq_xl.actions.scenarios import sweep
from lbq_xl.actions.unexpected import explain
from lbq_xl.books.book import Book, Readable
from lbq_xl.books.file import FileBook
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.live.book import LiveBook
from lbq_xl.books.publishing import STATUS_NAME, set_status
from lbq_xl.excel import setup, trial_lines
from lbq_xl.excel.buttons import STOP_HINT
from lbq_xl.excel.finding import job_of
from lbq_xl.excel.library import load_xlwings
from lbq_xl.sheets.grid import cell_name
from lbq_xl.version import VERSION

_PATIENCE, _PAUSE = 90.0, 0.25
_PRESSED = "Waiting for the button."
_WINDOWS_ONLY = "The LBQ worksheet functions need Excel for Windows."

# The macro, what the command of that name does, and the sheets to compare: those that show no clock.
_LIKE_COMMANDS: dict[str, tuple[str, Callable[[Book], str], tuple[str, ...]]] = {
    "Check": ("LbqCheck", lambda book: solving.check(book).message, ("Tasks",)),
    "Update matrices": ("LbqUpdateMatrices", update_matrices, ("OT",)),
    "Evaluate": ("LbqEvaluate", lambda book: solving.evaluate(book).message, ("Assignments",)),
    "Solve": ("LbqSolve", lambda book: solving.solve(book).message, ("Assignments", "Stations", "Cost breakdown")),
    "Compare": ("LbqCompare", lambda book: solving.compare(book).message, ()),
    "Scenarios": ("LbqScenarios", lambda book: sweep(book, processes=1).message, ()),
    "Frontier": ("LbqFrontier", lambda book: frontier(book).message, ()),
    "Keep this plan": ("LbqKeepThisPlan", keep, ("Tasks", "Tests")),
}


class _FailedError(Exception):
    """What a step found, in place of what it should have."""


def try_buttons(say: Callable[[str], None]) -> bool:
    """Start an Excel of our own, say a line for each step as it ends, and give whether all passed."""
    computer, report = setup.Computer(), setup.check()
    if not (computer.has_excel and report.ok):
        for line in report.lines:
            say(line)
        return False
    xlwings = load_xlwings()
    if computer.is_mac:
        atexit.unregister(xlwings._xlmac.cleanup)  # it would run a macro in every Excel
    say("Excel will open. Allow macros and file access if it asks, and otherwise leave it alone for a few minutes.")
    with tempfile.TemporaryDirectory(prefix="lbq-xl-", ignore_cleanup_errors=True) as folder:
        app = xlwings.App(visible=True)
        try:
            if computer.is_mac:
                app.activate(steal_focus=True)  # there, a button looks for its workbook in the Excel in front
            else:
                app.books.open(computer.add_in)  # an Excel that a program starts loads no add-ins by itself
            return try_in(app, Path(folder), say)
        finally:
            with suppress(Exception):
                app.quit()


def try_in(app: Any, folder: Path, say: Callable[[str], None]) -> bool:
    """All workbooks are made in this folder, and closed again."""
    say(f"lbq-xl {VERSION}, xlwings {version('xlwings')}, Excel {app.version}")
    say(f"Python {platform.python_version()}, {platform.platform()}")
    trial, failed = _Trial(app, folder), 0
    try:
        for name, step in trial.steps():
            try:
                step()
            except Exception as error:
                failed += 1
                say(f"FAIL  {name:20} {error if isinstance(error, _FailedError) else explain(error)}")
            else:
                say(f"pass  {name}")
            if not trial.is_answering:
                say("The other steps were left out, as they would fail in the same way.")
                break
    finally:
        trial.close()
    say(f"{failed} failed. Please paste this table into a bug report." if failed else "All passed.")
    return not failed


class _Trial:
    def __init__(self, app: Any, folder: Path) -> None:
        self._app, self._folder, self._opened = app, folder, list[Any]()
        self._book: Any = None
        self._name = f"Probe für Öfen {secrets.token_hex(3)}"  # no workbook of the planner's has it
        self._twin = folder / "by command.xlsm"
        self.is_answering = False

    def steps(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "Open", self._start
        yield "Worksheet functions", self._functions
        yield from ((name, partial(self._like_command, *how)) for name, how in _LIKE_COMMANDS.items())
        yield "Share", self._share
        yield "New workbook", self._new
        yield "Import", self._import
        yield "Stop", self._stop

    def close(self) -> None:
        for book in self._opened:
            with suppress(Exception):
                job_of(book).ask_to_stop()
                book.close()

    def _start(self) -> None:
        trial_lines.write_small(self._twin)
        self._book = self._open(Path(shutil.copy(self._twin, self._folder / f"{self._name}.xlsm")))
        self.is_answering = True

    def _functions(self) -> None:
        for formula, figure in trial_lines.FORMULAS.items():
            cell = self._book.sheets["Start"].range("K1")
            cell.formula = formula
            found, wanted = cell.raw_value, figure if sys.platform == "win32" else _WINDOWS_ONLY
            cell.raw_value = ""
            _ensure_same(formula, found, wanted)

    def _like_command(self, macro: str, action: Callable[[Book], str], sheets: tuple[str, ...]) -> None:
        with FileBook(self._twin) as twin:
            wanted = action(twin)
            twin.save()
        _ensure_same("the status line", self._press(self._book, macro), wanted)
        with FileReader(self._twin) as saved:
            for sheet in sheets:
                _ensure_same_cells(sheet, LiveBook(self._book), saved)

    def _share(self) -> None:
        status = self._press(self._book, "LbqShare")
        if not (report := self._folder / f"{self._name} report.xlsx").exists():
            raise _FailedError(status)
        with FileReader(report) as shared, FileReader(self._twin) as saved:
            _ensure_same_cells("Assignments", shared, saved)

    def _new(self) -> None:
        made = self._made_by("LbqNewWorkbook")
        _ensure_same("Tasks!A5", LiveBook(made).read("Tasks").cells.get((5, 1)), None)

    def _import(self) -> None:
        source = self._folder / f"{self._name} list.csv"
        source.write_text(trial_lines.TASK_LIST, "utf-8")
        made = self._made_by("LbqImportFile", str(source))
        _ensure_same("the tasks", list(read_inputs(LiveBook(made)).survey.tasks.names), ["007", "1/2"])

    def _stop(self) -> None:
        trial_lines.write_slow(path := self._folder / f"{self._name} slow.xlsm")
        book = self._open(path)
        book.macro("LbqSolve")()
        self._wait_for(book, lambda status: status.startswith("Solving: best cost"))
        book.macro("LbqStop")()
        _ensure_same("the status line's first word", self._outcome(book).partition(" ")[0], "Stopped:")

    def _open(self, path: Path) -> Any:
        self._opened.append(self._app.books.open(path))
        return self._opened[-1]

    def _made_by(self, macro: str, *arguments: str) -> Any:
        """The workbook that this button makes and opens."""
        before = set(self._folder.glob("[!~.]*.xlsm"))  # without the lock files of open workbooks
        status = self._press(self._book, macro, *arguments)
        names = [path.name for path in set(self._folder.glob("[!~.]*.xlsm")) - before]
        if not names or names[0] not in [book.name for book in self._app.books]:
            raise _FailedError(f"no new workbook is open. {status}")
        self._opened.append(self._app.books[names[0]])
        return self._opened[-1]

    def _press(self, book: Any, macro: str, *arguments: str) -> str:
        set_status(LiveBook(book), _PRESSED)
        book.macro(macro)(*arguments)
        return self._outcome(book)

    def _outcome(self, book: Any) -> str:
        """The lock is tried last, since the button could not take it while we hold it."""
        self._wait_for(book, lambda status: status != _PRESSED and not status.endswith(STOP_HINT))
        job = job_of(book)

        def is_free(_: str) -> bool:
            with job.turn() as is_ours:
                return is_ours

        self._wait_for(book, is_free)
        return LiveBook(book).named_text(STATUS_NAME)

    def _wait_for(self, book: Any, is_reached: Callable[[str], bool]) -> None:
        live, deadline = LiveBook(book), time.monotonic() + _PATIENCE
        while not is_reached(status := live.named_text(STATUS_NAME)):
            if time.monotonic() > deadline:
                self.is_answering = status != _PRESSED
                raise _FailedError(f"after {_PATIENCE:g} s the status line still reads: {status}")
            time.sleep(_PAUSE)


def _ensure_same(what: str, found: object, wanted: object) -> None:
    if isinstance(found, float) and isinstance(wanted, float | int) and math.isclose(found, wanted):
        return
    if found != wanted:
        raise _FailedError(f"{what}: {found!r}, where {wanted!r} is right")


def _ensure_same_cells(sheet: str, book: Readable, other: Readable) -> None:
    found, wanted = book.read(sheet).cells, other.read(sheet).cells
    for position in sorted({*found, *wanted}):
        _ensure_same(f"{sheet}!{cell_name(position)}", found.get(position), wanted.get(position))
