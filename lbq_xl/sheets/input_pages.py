"""Turns a Line into input sheets, laid out as in the template."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from lbq_xl.line.model import Inspection, Line
from lbq_xl.line.results import DEFAULT_TIME_LIMIT
from lbq_xl.sheets import layout, theme
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.layout import Input, Matrix, Table
from lbq_xl.sheets.measure import wrapped_heights
from lbq_xl.sheets.number_formats import MONEY_FORMAT
from lbq_xl.sheets.page import Block, Content, Page, Style

HEADER_ROW = 4
"""Above it are a title, a hint, and a row of column hints or of the tests' descriptions."""
FIRST_TEST_COLUMN = 3

Values = Mapping[str, object]
"""One row of a table, or all of Costs and Settings, by the field of each input."""

NAMED_ROW_HEADERS = (layout.NAME.header, layout.VALUE.header)
MATRIX_HEADERS = (layout.CORNER, layout.TASKS["description"].header)
MATRIX_WIDTHS = (11, 34)
MARK_WIDTH = 6.5

_BEHIND_RESULTS = "The inputs behind the results."
_WIDTHS = {"id": 14, "text": 36, "tasks": 22, "tests": 22}


def width_of(entry: Input) -> float:
    return _WIDTHS.get(entry.kind, 24 if len(entry.hint) > 90 else 16)


def style_of(entry: Input, money_format: str = MONEY_FORMAT, time_format: str = "General") -> Style:
    """IDs and lists are text, or Excel would turn `1,2` into a decimal and `1-2` into a date.

    A rate is not a percentage cell, in which Excel takes a typed 0.02 for 0.02%.
    """
    if not entry.is_number:
        is_id = entry.kind in ("id", "tasks", "tests")
        wrap = entry.kind != "choice"  # the filled cell beside it would cut off what is too long
        return replace(theme.BODY, number_format="@" if is_id else "General", align="left", indent=1, wrap=wrap)
    number_format = {"money": money_format, "time": time_format, "period": time_format}.get(entry.kind, "General")
    return replace(theme.BODY, number_format=number_format, align="right")


def title_of(sheet: Table | Matrix) -> str:
    return f"{sheet.name}: {sheet.title.lower()}" if isinstance(sheet, Matrix) else sheet.name


def is_value_cell(sheet: str, position: Position) -> bool:
    """Whether this cell of the template is one of a line's, and not a header or a hint."""
    row, column = position
    if sheet in (layout.COSTS.name, layout.SETTINGS.name):
        return row > HEADER_ROW and column == 2
    is_matrix = any(sheet == matrix.name for matrix in layout.MATRICES)
    return row > HEADER_ROW or (is_matrix and column >= FIRST_TEST_COLUMN)


def table_rows(inputs: Sequence[Input], rows: Sequence[Values]) -> list[list[Content]]:
    return [[_content(entry, row.get(entry.field)) for entry in inputs] for row in rows]


def input_blocks(
    line: Line, position_cost: float | None = None, blank: Collection[tuple[int, str]] = ()
) -> dict[str, list[Block]]:
    """The line's values for each sheet of the template, which has the headers and styles already.

    A `position_cost` goes on Costs, and CP then holds only the costs that differ from it. `blank` has the cells of
    Tasks to leave empty, by the task's index and the field.
    """
    first_row = HEADER_ROW + 1
    tables = _tables(line)
    for index, field in blank:
        tables[layout.TASKS][index][field] = None
    blocks = {table.name: _table_blocks(table, rows) for table, rows in tables.items()}
    values = {**_line_values(line), "position_cost": position_cost, "time_limit": DEFAULT_TIME_LIMIT, "solver": "auto"}
    for table in (layout.COSTS, layout.SETTINGS):
        blocks[table.name] = [Block((first_row, 2), [[value] for value in table_rows(table.inputs, [values])[0]])]
    for matrix, marks in _marks(line, position_cost):
        blocks[matrix.name] = [*_labels(line), *marks] if line.tests else []
    return blocks


def _table_blocks(table: Table, rows: Sequence[Values]) -> list[Block]:
    """The values, and a height for each row whose text wraps in the template's columns."""
    values = Block((HEADER_ROW + 1, 1), table_rows(table.inputs, rows))
    styled = replace(values, styles=[style_of(entry) for entry in table.inputs])
    heights = wrapped_heights(Page(table.name, [styled], [width_of(entry) for entry in table.inputs]))
    return [values, *(Block((row, 1), [[]], height=height) for row, height in heights.items())]


def input_pages(line: Line, money_format: str = MONEY_FORMAT, time_format: str = "General") -> list[Page]:
    """The line as finished pages of plain values, without the sheets, columns and rows that it does not use."""

    def styles(inputs: Sequence[Input]) -> list[Style]:
        return [style_of(entry, money_format, time_format) for entry in inputs]

    pages = []
    for table, rows in _tables(line).items():
        if used := _used(table, rows):
            headers = [replace(theme.HEADER, align=style.align, indent=style.indent) for style in styles(used)]
            body = [
                Block((HEADER_ROW, 1), [[entry.header for entry in used]], headers, height=28),
                Block((HEADER_ROW + 1, 1), table_rows(used, rows), styles(used)),
            ]
            pages.append(_page(table, body, [width_of(entry) for entry in used]))
    tasks, tests = ({thing.id: thing.description for thing in things} for things in (line.tasks, line.tests))
    pages += [matrix_page(each, tasks, tests, marks) for each, marks in _marks(line, None) if marks]
    values = _line_values(line)
    for table in (layout.COSTS, layout.SETTINGS):
        used = _used(table, [values])
        body = [Block((HEADER_ROW, 1), [NAMED_ROW_HEADERS], [theme.HEADER, replace(theme.HEADER, align="right")])]
        for row, (entry, style) in enumerate(zip(used, styles(used), strict=True), HEADER_ROW + 1):
            cells = [entry.header, _content(entry, values[entry.field])]
            body.append(Block((row, 1), [cells], [theme.BODY, replace(style, align="right", indent=0)]))
        pages.append(_page(table, body, [22, 16]))
    return sorted(pages, key=lambda page: layout.LINE_SHEETS.index(page.name))


def _page(sheet: Table | Matrix, body: Sequence[Block], widths: Sequence[float], note: str = _BEHIND_RESULTS) -> Page:
    title = Block((1, 1), [[title_of(sheet)]], [theme.TITLE], height=26)
    blocks = [title, Block((2, 1), [[note]], [theme.NOTE]), *body]
    return Page(sheet.name, blocks, widths, header_row=HEADER_ROW, landscape=sum(widths) > 95)


def matrix_page(
    matrix: Matrix, tasks: Mapping[str, str], tests: Mapping[str, str], marks: Sequence[Block] = ()
) -> Page:
    """From the descriptions by ID. Without marks, it is for the planner to fill in."""
    note = _BEHIND_RESULTS if marks else matrix.hint
    centred = replace(theme.HEADER, align="center", number_format="@")
    marked = Style(align="center", fill=theme.TEST_AMBER)
    labels = [replace(theme.BODY, number_format="@"), replace(theme.BODY, wrap=True)]
    body = [
        Block((HEADER_ROW, 1), [[*MATRIX_HEADERS, *tests]], [theme.HEADER] * 2 + [centred] * len(tests)),
        Block((HEADER_ROW + 1, 1), [[task, description or None] for task, description in tasks.items()], labels),
        *(replace(mark, styles=[marked]) for mark in marks),
    ]
    return _page(matrix, body, [*MATRIX_WIDTHS, *(max(MARK_WIDTH, len(test) + 2) for test in tests)], note)


def _used(table: Table, rows: Sequence[Values]) -> list[Input]:
    return [entry for entry in table.inputs if any(_content(entry, row.get(entry.field)) is not None for row in rows)]


def _tables(line: Line) -> dict[Table, list[dict[str, object]]]:
    """A column of nothing but zeros is left blank, unless the reader would ask for it."""
    has_defects = any(task.defect_rate for task in line.tasks)
    derives_repair = any(test.repair_cost is None for test in line.tests)
    is_asked_for = {
        "defect_rate": False,
        "external_failure_cost": has_defects,
        "final_repair_cost": has_defects and line.final_test_cost is not None,
        "inline_repair_cost": derives_repair,
        "fixed_repair_cost": derives_repair,
    }

    def rows(things: Sequence[object]) -> list[dict[str, object]]:
        blank = {
            field: None
            for field, is_asked in is_asked_for.items()
            if not is_asked and not any(getattr(thing, field, 0) for thing in things)
        }
        return [vars(thing) | blank for thing in things]

    return {layout.TASKS: rows(line.tasks), layout.TESTS: rows(line.tests), layout.RULES: rows(line.rules)}


def _line_values(line: Line) -> Values:
    return vars(line) | {
        "cycle_time": line.cycle_time if math.isfinite(line.cycle_time) else None,
        "move_cost": line.move_cost or None,
        "current_final_test": line.current_final_test or None,
    }


def _content(entry: Input, value: object) -> Content:
    if value is None:
        return None
    if entry.kind == "choice":
        return next(label for label, meaning in entry.choices.items() if meaning == value)
    if isinstance(value, tuple):
        return ("; " if any("," in name for name in value) else ", ").join(value) or None
    return float(value) if isinstance(value, int | float) else str(value) or None


def _labels(line: Line) -> list[Block]:
    across = list(zip(*((test.description or None, test.id) for test in line.tests), strict=True))
    down = [[task.id, task.description or None] for task in line.tasks]
    return [Block((HEADER_ROW - 1, FIRST_TEST_COLUMN), across), Block((HEADER_ROW + 1, 1), down)]


def _marks(line: Line, position_cost: float | None) -> Iterator[tuple[Matrix, list[Block]]]:
    """One block a mark, as a matrix is mostly empty."""
    row_of = {task.id: row for row, task in enumerate(line.tasks, HEADER_ROW + 1)}
    for matrix in layout.MATRICES:
        cells = [
            Block((row_of[task], column), [[float(value)]])
            for column, test in enumerate(line.tests, FIRST_TEST_COLUMN)
            for task, value in _marks_of(test, matrix, position_cost).items()
        ]
        yield matrix, cells


def _marks_of(test: Inspection, matrix: Matrix, position_cost: float | None) -> Mapping[str, float]:
    if matrix is layout.CP:
        return {task: cost for task, cost in test.position_costs.items() if cost != position_cost}
    return dict.fromkeys(getattr(test, matrix.field), 1.0)
