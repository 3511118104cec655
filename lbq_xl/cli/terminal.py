"""Messages, tables and progress on the terminal. A planner's text is never markup or an escape sequence."""

import io
import re
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from lbq_xl.actions.wording import SweepProgress, progress_line
from lbq_xl.line.problems import Problem
from lbq_xl.line.results import Progress

# Control characters, and those that turn the direction of the rest of a line.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SECONDS_OF_ONE_PRESS = 1.0  # a held key, or a launcher that passes the signal on, must not cost a long solve


def prepare_streams() -> None:
    """On a legacy code page, print a character that it lacks as an escape, and do not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    Console(stderr=True, soft_wrap=True).print(_plain(message))


def show_problems(problems: Iterable[Problem]) -> None:
    lines = [
        Text.assemble(("Warning: ", "yellow") if problem.is_warning else ("Error: ", "bold red"), _plain(str(problem)))
        for problem in problems
    ]
    if lines:
        Console(stderr=True, soft_wrap=True).print(Text("\n").join(lines))


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """On standard output: names in the first column, and figures in the others."""
    from rich.table import Table

    table = Table(box=None, pad_edge=False)
    for place, title in enumerate(header):
        table.add_column(title, justify="right" if place else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_plain, row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)


@contextmanager
def progress_display() -> Iterator[Callable[[Progress | SweepProgress], None] | None]:
    """A callback that keeps a bar up to date, or None where nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich

    columns = (rich.BarColumn(bar_width=14), rich.TextColumn("{task.description}", markup=False))
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        bar = display.add_task("Reading the workbook. Ctrl-C keeps the best so far.", total=None)

        def show(now: Progress | SweepProgress) -> None:
            done, total = (now.seconds, now.time_limit) if isinstance(now, Progress) else (now.finished, now.scenarios)
            display.update(bar, description=progress_line(now), completed=done, total=total)

        yield show


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Whether Ctrl-C was pressed. The first only asks to stop, so results still get written; a second aborts."""
    presses: list[float] = []

    def on_interrupt(*_: object) -> None:
        presses.append(time.monotonic())
        if presses[-1] - presses[0] > _SECONDS_OF_ONE_PRESS:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield lambda: bool(presses)
    finally:
        signal.signal(signal.SIGINT, before)


def _plain(text: str) -> Text:
    return Text(_UNSAFE.sub(" ", text))
