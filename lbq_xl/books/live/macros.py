"""The macros of LbqBulk.bas, which save calls. A workbook may lack them, so the caller has a way without."""

from collections.abc import Sequence
from typing import Any

from lbq_xl.books.live.native import Native
from lbq_xl.books.live.refusals import nicety
from lbq_xl.sheets.page import quoted

_BETWEEN = "\x1f"
_FEWEST_CHANGES = 2


class Macros:
    def __init__(self, book: Any, native: Native) -> None:
        self._book, self._native = book, native
        self._app: Any = None
        self._are_missing = False

    def sheets_and_names(self) -> tuple[list[str], dict[str, str]] | None:
        """The sheets in order, and the formula of each defined name."""
        answer = self._run("LbqSheetsAndNames")
        *entries, last = answer.split(_BETWEEN)
        if last != "end" or "" not in entries or not self._native.passes_to_macros(answer):
            return None
        sheets, names = entries[: entries.index("")], entries[entries.index("") + 1 :]
        return (sheets, dict(zip(names[::2], names[1::2], strict=True))) if len(names) % 2 == 0 else None

    def format(self, sheet: str, changes: Sequence[str]) -> list[bool]:
        """Whether each change was made."""
        sent = [change if "\t" not in change and self._native.passes_to_macros(change) else "-" for change in changes]
        if len(sent) >= _FEWEST_CHANGES and self._native.passes_to_macros(sheet):
            made = self._run("LbqFormat", sheet, "\t".join(sent)).removeprefix("made ")
            if len(made) == len(sent):
                return [flag == "1" for flag in made]
        return [False] * len(sent)

    def _run(self, macro: str, *arguments: str) -> str:
        if self._are_missing:
            return ""
        self._app = self._app or self._book.app
        # The name is asked each time: after Save As, Excel would open the old file to look for the macro.
        name, answer = self._book.name, None
        if self._native.passes_to_macros(name):
            with nicety(f"the macro {macro}"):
                answer = self._app.macro(f"{quoted(name)}!{macro}")(*arguments)
        self._are_missing = not isinstance(answer, str)
        return answer if isinstance(answer, str) else ""
