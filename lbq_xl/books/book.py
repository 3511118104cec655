"""What the actions need from a workbook, wherever it is."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.page import Block, Page


class Readable(Protocol):
    def sheet_names(self) -> list[str]:
        """Every sheet in order, hidden ones too."""

    def read(self, sheet: str) -> Grid:
        """The filled cells of a sheet."""

    def names(self) -> Mapping[str, str]:
        """The workbook's defined names and what each refers to, without the `=`."""


class Book(Readable, Protocol):
    def define(self, name: str, refers_to: str) -> None:
        """Add or replace a defined name: a range such as `'Summary'!$A$1`, or a constant in quotes."""

    def refill(self, page: Page, *, hidden: bool = False) -> None:
        """Make the sheet of that name hold this page and nothing else of ours. It is added if missing."""

    def edit(self, sheet: str, blocks: Sequence[Block]) -> None:
        """Write these blocks and leave the rest of the sheet as it is."""
