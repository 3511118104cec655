"""Turns a Line into input sheets, laid out as in the template."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from lbq_xl.line.model import Line
from lbq_xl.line.results import DEFAULT_TIME_LIMIT
from lbq_xl.sheets import layout, theme
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.input_values import Values, cell_content, marks_of, named_values, table_values
from lbq_xl.sheets.layout import Input, Matrix, Table
from lbq_xl.sheets.measure import wrapped_heights
from lbq_xl.sheets.number_formats import MONEY_FORMAT
from lbq_xl.sheets.page import Block, Content, Page, Style

HEADER_ROW = 4
"""Above it are a title, a hint, and a row of column hints or of the tests' descriptions."""
FIRST_TEST_COLUMN = 3

NAMED_ROW_HEADERS = (layout.NAME.header, layout.VALUE.header)
MEANING = "Meaning"
NAMED_ROW_WIDTHS = (26, 16, 72)
MATRIX_HEADERS = (layout.CORNER, layout.TASKS["description"].header)
MATRIX_WIDTHS = (11, 34)
MARK_WIDTH = 6.5

SCENARIO_COLUMNS = tuple(
    # Here a blank keeps the workbook's value, whatever it means on Costs or Settings.
    replace(layout.SCENARIOS[field], hint=layout.SCENARIOS[field].hint.partition(" Blank:")[0])
    for field in (
        "name",
        "station_cost",
        "position_cost_factor",
        "cycle_time",
        "defect_rate_factor",
        "external_failure_cost_factor",
        "final_test",
        "max_stations",
        "max_defective_ppm",
    )
)

HINT_STYLE = Style(size=9, colour=theme.MUTED, wrap=True, fill=theme.PANEL, align="left", indent=1)

_BEHIND_RESULTS = "The inputs behind the results."
_WIDTHS = {"id": 14, "text": 36, "tasks": 22, "tests": 22, "name": 20, "names": 20}


def width_of(entry: Input) -> float:
    return _WIDTHS.get(entry.kind, 24 if len(entry.hint) > 90 else 16)


def style_of(entry: Input, money_format: str = MONEY_FORMAT, time_format: str = "General") -> Style:
    """IDs and lists are text, or Excel would turn `1,2` into a decimal and `1-2` into a date.

    A rate is not a percentage cell, in which Excel takes a typed 0.02 for 0.02%.
    """
    if not entry.is_number:
        is_id = entry.kind in ("id", "tasks", "tests", "name", "names")
        wrap = entry.kind != "choice"  # the filled cell beside it would cut off what is too long
        return replace(theme.BODY, number_format="@" if is_id else "General", align="left", indent=1, wrap=wrap)
    number_format = {"money": money_format, "time": time_format, "period": time_format, "spread": time_format}.get(
        entry.kind, "General"
    )
    return replace(theme.BODY, number_format=number_format, align="right")


def header_style(entry: Input) -> Style:
    below = style_of(entry)
    return replace(theme.HEADER, align=below.align, indent=below.indent)


def named_row_styles(entry: Input) -> tuple[Style, Style, Style]:
    """Those of its name, its value and its meaning."""
    value = replace(style_of(entry), align="right", indent=0, fill=theme.INPUT_FILL)
    return replace(theme.BODY, bold=True), value, replace(theme.NOTE, rule=theme.HAIRLINE, align="left", indent=1)


def folded_columns(table: Table) -> range:
    """The template folds away the columns of Tasks and Tests that a line of one product by hand can do without."""
    return range(len(table.in_format(1).inputs) + 1, len(table.inputs) + 1)


def uses_folded_columns(line: Line) -> dict[Table, bool]:
    rows = {table.name: rows for table, rows in table_values(line).items()}
    return {t: any(entry.since > 1 for entry in _used(t, rows[t.name])) for t in (layout.TASKS, layout.TESTS)}


def new_columns(inputs: Sequence[Input], corner: Position, rows: int, *, has_hints: bool) -> list[Block]:
    """Headers from this corner on, with their hints above and so many empty input cells below."""
    top, left = corner
    blocks = [
        Block(corner, [[entry.header for entry in inputs]], [header_style(entry) for entry in inputs]),
        Block(
            (top + 1, left),
            [[None] * len(inputs)] * rows,
            [replace(style_of(entry), fill=theme.INPUT_FILL) for entry in inputs],
        ),
        Block((top - 1, left), [[entry.hint for entry in inputs]] * has_hints, [HINT_STYLE] * len(inputs)),
    ]
    return [block for block in blocks if inputs and block.rows]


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
    return [[cell_content(entry, row.get(entry.field)) for entry in inputs] for row in rows]


def input_blocks(
    line: Line,
    position_cost: float | None = None,
    blank: Collection[tuple[int, str]] = (),
    settings: Values | None = None,
) -> dict[str, list[Block]]:
    """The line's values for each sheet of the template, which has the headers and styles already.

    A `position_cost` goes on Costs, and CP then holds only the costs that differ from it. `blank` has the cells of
    Tasks to leave empty, by the task's index and the field. `settings` replace rows of Costs and Settings.
    """
    first_row = HEADER_ROW + 1
    tables = table_values(line)
    tasks = next(iter(tables.values()))
    for index, field in blank:
        tasks[index][field] = None
    blocks = {table.name: _table_blocks(table, rows) for table, rows in tables.items()}
    usual = {"position_cost": position_cost, "time_limit": DEFAULT_TIME_LIMIT, "solver": "auto"}
    values = {**named_values(line), **usual, "repeat_checks": line.repeat_checks, **(settings or {})}
    for table in (layout.COSTS, layout.SETTINGS):
        blocks[table.name] = [Block((first_row, 2), [[value] for value in table_rows(table.inputs, [values])[0]])]
    for matrix, marks in _marks(line, position_cost):
        blocks[matrix.name] = [*_labels(line), *marks] if line.tests else []
    return blocks


def _table_blocks(table: Table, rows: Sequence[Values]) -> list[Block]:
    """The columns of models and limits, the values, and a height for each row whose text wraps."""
    further = [entry for entry in table.inputs if entry.owner]
    columns = new_columns(further, (HEADER_ROW, len(table.inputs) - len(further) + 1), len(rows), has_hints=True)
    values = Block((HEADER_ROW + 1, 1), table_rows(table.inputs, rows))
    styled = replace(values, styles=[style_of(entry) for entry in table.inputs])
    heights = wrapped_heights(Page(table.name, [styled], [width_of(entry) for entry in table.inputs]))
    return [*columns, values, *(Block((row, 1), [[]], height=height) for row, height in heights.items())]


def input_pages(line: Line, money_format: str = MONEY_FORMAT, time_format: str = "General") -> list[Page]:
    """The line as finished pages of plain values, without the sheets, columns and rows that it does not use."""

    def styles(inputs: Sequence[Input]) -> list[Style]:
        return [style_of(entry, money_format, time_format) for entry in inputs]

    pages = []
    for table, rows in table_values(line).items():
        if used := _used(table, rows):
            headers = [header_style(entry) for entry in used]
            body = [
                Block((HEADER_ROW, 1), [[entry.header for entry in used]], headers, height=28),
                Block((HEADER_ROW + 1, 1), table_rows(used, rows), styles(used)),
            ]
            pages.append(_page(table, body, [width_of(entry) for entry in used]))
    tasks, tests = ({thing.id: thing.description for thing in things} for things in (line.tasks, line.tests))
    pages += [matrix_page(each, tasks, tests, marks) for each, marks in _marks(line, None) if marks]
    values = named_values(line)
    for table in (layout.COSTS, layout.SETTINGS):
        used = _used(table, [values])
        body = [Block((HEADER_ROW, 1), [NAMED_ROW_HEADERS], [theme.HEADER, replace(theme.HEADER, align="right")])]
        for row, (entry, style) in enumerate(zip(used, styles(used), strict=True), HEADER_ROW + 1):
            cells = [entry.header, cell_content(entry, values[entry.field])]
            body.append(Block((row, 1), [cells], [theme.BODY, replace(style, align="right", indent=0)]))
        pages.append(_page(table, body, NAMED_ROW_WIDTHS[:2]))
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
    """A limit keeps its column, though it be empty: the reader asks for it."""
    return [
        entry
        for entry in table.inputs
        if any(entry.kind == "amount" or cell_content(entry, row.get(entry.field)) is not None for row in rows)
    ]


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
            for task, value in marks_of(test, matrix, position_cost).items()
        ]
        yield matrix, cells
