"""Makes new workbooks from the template."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lbq_xl.actions import solving
from lbq_xl.actions.memory import keep
from lbq_xl.actions.results import NO_RESULTS, current_pages
from lbq_xl.books import freshness
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.publishing import publish, set_status
from lbq_xl.books.saving import ensure_writable, save_atomically
from lbq_xl.examples import EXAMPLES, IN_TEMPLATE
from lbq_xl.examples.example import Example
from lbq_xl.line.model import Line
from lbq_xl.line.problems import FileError, InputError
from lbq_xl.sheets import theme
from lbq_xl.sheets.input_pages import (
    HEADER_ROW,
    SCENARIO_COLUMNS,
    folded_columns,
    input_blocks,
    is_value_cell,
    table_rows,
    uses_folded_columns,
)
from lbq_xl.sheets.input_values import Values
from lbq_xl.sheets.layout import SCENARIOS, SETTINGS, TASKS, TESTS
from lbq_xl.sheets.page import Block, Page, split_reference

EXAMPLE_NAME = "lbq_example"
"""The defined name of the note on Start about the example."""

_TEMPLATE = "workbook_template.xlsm"


def template_path() -> Path:
    """A wheel has it inside the package, and a checkout at its root."""
    package = Path(__file__).parents[1]
    return package / _TEMPLATE if (package / _TEMPLATE).exists() else package.parent / _TEMPLATE


def new_workbook(target: Path | str, *, blank: bool = False, example: str | None = None) -> None:
    """A workbook with one of the examples, solved, or an empty one."""
    example = (example or IN_TEMPLATE).casefold()
    if example not in EXAMPLES:
        raise InputError(f"there is no example called {example}. Use one of: {', '.join(EXAMPLES)}.")
    if blank:
        with _emptied_template(target) as book:
            row = HEADER_ROW + 1 + SETTINGS.inputs.index(SETTINGS["repeat_checks"])
            book.edit(SETTINGS.name, [Block((row, 2), [["Yes"]])])
            for table in (TASKS, TESTS):
                book.fold(table.name, folded_columns(table), is_folded=True)
            set_status(book, "Fill in Tasks and Costs, then press Solve.")
    elif example == IN_TEMPLATE:
        ensure_free(target)
        save_atomically(target, template_path().read_bytes())
    else:
        with _emptied_template(target) as book:
            write_example(book, EXAMPLES[example])
            mark_as_example(book, solving.solve(book).message)


def write_example(book: FileBook, example: Example) -> None:
    write_line(book, example.line, input_blocks(example.line, example.position_cost))
    book.edit(SCENARIOS.name, [Block((HEADER_ROW + 1, 1), table_rows(SCENARIO_COLUMNS, example.scenarios))])
    _set_example_note(
        book,
        f"The example is illustrative data: {example.about}.\nFor your own line, press New workbook or Import.",
    )


def mark_as_example(book: FileBook, solved: str) -> None:
    set_status(book, f"This is the example, with illustrative data. {solved}")


def write_workbook(
    target: Path | str, line: Line, blank: Collection[tuple[int, str]] = (), settings: Values | None = None
) -> None:
    """A workbook with this line, not yet solved. `blank` and `settings` are as for `input_blocks`."""
    with _emptied_template(target) as book:
        write_line(book, line, input_blocks(line, blank=blank, settings=settings))
        set_status(book, "Not solved yet. Look over Tasks and Costs, then press Solve.")


def write_line(book: FileBook, line: Line, blocks: Mapping[str, Sequence[Block]]) -> None:
    """Fill the template with a line's blocks, and fold away the columns that it does not use."""
    for sheet, of_sheet in blocks.items():
        book.edit(sheet, of_sheet)
    for table, is_used in uses_folded_columns(line).items():
        book.fold(table.name, folded_columns(table), is_folded=not is_used)


def ensure_free(target: Path | str) -> None:
    """Raise an error unless a new workbook can be made under this name."""
    path = Path(target)
    if path.suffix.lower() != ".xlsm":
        raise InputError(f"{path} must end in .xlsm, as its buttons need macros. Try {path.stem or 'my-line'}.xlsm.")
    if os.path.lexists(path):
        raise FileError(f"{path} exists already, and is left as it is. Choose another name.")
    ensure_writable(path)


def _set_example_note(book: FileBook, text: str | None) -> None:
    start, cell = split_reference(book.names()[EXAMPLE_NAME])
    assert cell
    book.edit(start, [Block(cell, [[text]])])


@contextmanager
def _emptied_template(target: Path | str) -> Iterator[FileBook]:
    """The template with no trace of the example, saved as `target` when the block ends."""
    ensure_free(target)
    with FileBook(template_path()) as book:
        reading = read_inputs(book)
        publish(book, [_emptied(page) for page in current_pages(book, reading)])
        for sheet, grid in reading.survey.grids.items():
            book.edit(sheet, [Block(cell, [[None]]) for cell in grid.cells if is_value_cell(sheet, cell)])
        _set_example_note(book, None)
        keep(book, {})
        freshness.forget(book)
        yield book
        ensure_free(target)
        book.save(target)


def _emptied(page: Page) -> Page:
    """The charts stay, without figures: Excel keeps their look when it refills them.

    So do the headers that name their series, or the legends would show "Series1".
    """
    names = {chart.source.first[0] for chart in page.charts if chart.source.page == page.name}
    headers = [block for block in page.blocks if block.corner[0] in names]
    heights = [Block(block.corner, [[None]] * len(block.rows), height=block.height) for block in page.blocks]
    words = [Block((1, 1), [[page.name]], [theme.TITLE]), Block((2, 1), [[NO_RESULTS]], [theme.NOTE])]
    return replace(page, blocks=[*(heights if page.charts else ()), *headers, *words], picture=None)
