"""The Import sheet: how a task list is read, with a drop-down for each field beside the planner's own rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lbq_xl.line.problems import Problem
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.drop_downs import Field
from lbq_xl.sheets.page import Area, Block, Content, DropDown, Page, Style
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.report.table import heading, paragraph

IMPORT = "Import"
FILE_CELL = (3, 2)

_NOTE = "To read the file in another way, change the yellow cells. Then go to Start, and press Import again."
_MOST_PROBLEMS = 10
_WIDTHS = (20, 30, 18, 18, 18, 18, 18)
_ANSWER = Style(number_format="@", fill=theme.INPUT_FILL, rule=theme.HAIRLINE)


@dataclass(frozen=True)
class Form:
    """`rows` are the first of the planner's own, each with its number, under the column `letters`."""

    problems: Sequence[Problem]
    fields: Sequence[Field]
    letters: Sequence[str] = ()
    rows: Sequence[tuple[int, Sequence[str]]] = ()


def import_page(file: str, form: Form) -> Page:
    blocks = [*heading(IMPORT, _NOTE, _WIDTHS), Block((FILE_CELL[0], 1), [["File", file]], [Style(bold=True), Style()])]
    blocks += _problems(form.problems, _below(blocks))
    top = _below(blocks) + 1
    blocks.append(Block((top, 1), [["Field", "Your answer", *[None] * 5]], [theme.HEADER] * len(_WIDTHS)))
    blocks += [block for row, field in enumerate(form.fields, top + 1) for block in _field(field, row)]
    if form.rows:
        rows: list[list[Content]] = [[f"Row {number}", *texts] for number, texts in form.rows]
        blocks += _table("The first rows of your file", ["Column", *form.letters], rows, _below(blocks) + 1)

    # A list typed into a drop-down itself could hold no comma, and only 255 characters.
    offering = {row: field for row, field in enumerate(form.fields, top + 1) if field.choices}
    first = _below(blocks) + 3
    drop_downs = [
        DropDown((row, 2), Area(IMPORT, (first, column), (first + len(field.choices) - 1, column)))
        for column, (row, field) in enumerate(offering.items(), 1)
    ]
    if fields := offering.values():
        count = max(len(field.choices) for field in fields)
        rows = [[f.choices[place] if place < len(f.choices) else None for f in fields] for place in range(count)]
        blocks += _table("What the drop-downs offer", [field.label for field in fields], rows, first - 2)
    widths = [*_WIDTHS, *_WIDTHS[-1:] * (max(len(form.letters) + 1, len(offering)) - len(_WIDTHS))]
    return Page(IMPORT, blocks, widths, landscape=True, drop_downs=drop_downs)


def answers_on(sheet: Grid) -> dict[str, str]:
    """What stands beside each label, from the header of the fields down to the first empty row."""
    top = next((row for row in sheet.rows if sheet.cells.get((row, 1)) == "Field"), None)
    answers: dict[str, str] = {}
    while top and (label := Cell(sheet, (top := top + 1, 1)).text):
        answers[label] = Cell(sheet, (top, 2)).text
    return answers


def _below(blocks: Sequence[Block]) -> int:
    return max(block.corner[0] + len(block.rows) for block in blocks)


def _problems(problems: Sequence[Problem], top: int) -> Iterator[Block]:
    for row, problem in enumerate(problems[:_MOST_PROBLEMS], top + 1):
        text, fill = str(problem), theme.PALE_AMBER if problem.is_warning else theme.PALE_RED
        yield paragraph(row, text if problem.places else text[:1].upper() + text[1:], Style(fill=fill), _WIDTHS)
    if (more := len(problems) - _MOST_PROBLEMS) > 0:
        yield paragraph(top + 1 + _MOST_PROBLEMS, f"And {more} more.", theme.NOTE, _WIDTHS)


def _field(field: Field, row: int) -> Iterator[Block]:
    label = replace(theme.BODY, bold=True, colour=theme.ALERT_RED) if field.is_asked else theme.BODY
    yield Block((row, 1), [[field.label, field.answer]], [label, _ANSWER])
    hint = paragraph(row, field.hint, replace(theme.NOTE, rule=theme.HAIRLINE, indent=1), _WIDTHS[2:])
    yield replace(hint, corner=(row, 3))


def _table(title: str, headers: Sequence[str], rows: Sequence[Sequence[Content]], top: int) -> Iterator[Block]:
    yield Block((top, 1), [[title]], [theme.HEADING])
    yield Block((top + 1, 1), [headers], [theme.HEADER] * len(headers))
    yield Block((top + 2, 1), rows, [theme.BODY] * len(headers))
