"""The template's input sheets, still empty: headers, hints, input cells and their validation."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

import excelize

from lbq_xl.excel.template.canvas import Canvas, add_sheet
from lbq_xl.line.ranges import MOST_TASKS, MOST_TESTS
from lbq_xl.sheets import input_pages, layout, theme
from lbq_xl.sheets.grid import cell_name, column_letters
from lbq_xl.sheets.input_pages import FIRST_TEST_COLUMN, HEADER_ROW, SCENARIO_COLUMNS
from lbq_xl.sheets.layout import Input, Matrix, Table
from lbq_xl.sheets.matrix_update import GONE
from lbq_xl.sheets.measure import text_height
from lbq_xl.sheets.page import Style

_FIRST_ROW = HEADER_ROW + 1
_LAST_ROW = HEADER_ROW + MOST_TASKS
_LAST_TEST_COLUMN = column_letters(FIRST_TEST_COLUMN + MOST_TESTS - 1)
_HINT = Style(size=9, colour=theme.MUTED, wrap=True)


def add_input_sheets(file: Any) -> None:
    _add_table(file, layout.TASKS, layout.TASKS.inputs)
    _add_table(file, layout.TESTS, layout.TESTS.inputs)
    for matrix in layout.MATRICES:
        _add_matrix(file, matrix)
    _add_named_rows(file, layout.COSTS)
    _add_named_rows(file, layout.SETTINGS)
    _add_table(file, layout.RULES, layout.RULES.inputs)
    for table in layout.LISTS:
        _add_table(file, table, table.inputs)
    _add_table(file, layout.SCENARIOS, SCENARIO_COLUMNS)


def _add_table(file: Any, table: Table, inputs: Sequence[Input]) -> None:
    sheet = add_sheet(file, table.name, theme.TEST_AMBER)
    widths = [input_pages.width_of(entry) for entry in inputs]
    if table in (layout.RULES, layout.SCENARIOS, *layout.LISTS):
        widths[0] = 32
    if table in layout.LISTS:
        widths[1] = 28
    sheet.set_widths(widths)
    if table.per_model:  # room for the columns of models and limits
        file.set_col_width(table.name, column_letters(len(widths) + 1), "CZ", 16)
    # Styles on whole columns reach every row that a planner may type in, and cost the file nothing.
    for column, entry in enumerate(inputs, 1):
        file.set_col_style(table.name, column_letters(column), _input_style(sheet, input_pages.style_of(entry)))
    _head(sheet, table)
    for column, entry in enumerate(inputs, 1):
        hint = sheet.style(input_pages.HINT_STYLE, sides=theme.WHITE, vertical="top")
        sheet.put((HEADER_ROW - 1, column), entry.hint, hint)
        sheet.put((HEADER_ROW, column), entry.header, sheet.style(input_pages.header_style(entry)))
        _validate(sheet, entry, cell_name((_FIRST_ROW, column)), cell_name((_LAST_ROW, column)))
    heights = (text_height(entry.hint, width - 1, _HINT.size) for entry, width in zip(inputs, widths, strict=True))
    sheet.set_height(HEADER_ROW - 1, round(max(heights)) + 2)
    sheet.set_height(HEADER_ROW, 30)
    sheet.freeze(HEADER_ROW, 1)


def _add_named_rows(file: Any, table: Table) -> None:
    sheet = add_sheet(file, table.name, theme.TEST_AMBER)
    sheet.set_widths(input_pages.NAMED_ROW_WIDTHS)
    _head(sheet, table)
    sheet.set_height(HEADER_ROW - 1, 8)
    sheet.set_height(HEADER_ROW, 22)
    sheet.put((HEADER_ROW, 1), layout.NAME.header, sheet.style(theme.HEADER))
    sheet.put((HEADER_ROW, 2), layout.VALUE.header, sheet.style(theme.HEADER, horizontal="right"))
    sheet.put((HEADER_ROW, 3), input_pages.MEANING, sheet.style(theme.HEADER, horizontal="left", indent=1))
    for row, entry in enumerate(table.inputs, _FIRST_ROW):
        name, value, meaning = input_pages.named_row_styles(entry)
        sheet.put((row, 1), entry.header, sheet.style(name))
        sheet.put((row, 2), None, _input_style(sheet, value))
        sheet.put((row, 3), entry.hint, sheet.style(meaning))
        sheet.set_height(row, 20)
        _validate(sheet, entry, f"B{row}", f"B{row}")
    sheet.freeze(HEADER_ROW, 0)


def _add_matrix(file: Any, matrix: Matrix) -> None:
    """Its colours are conditional formats, so that they follow the IDs as Update matrices writes them."""
    sheet = add_sheet(file, matrix.name, theme.TEST_AMBER, print_scale=75)
    first_test = column_letters(FIRST_TEST_COLUMN)
    file.set_col_width(matrix.name, first_test, _LAST_TEST_COLUMN, input_pages.MARK_WIDTH)
    file.set_col_style(matrix.name, f"{first_test}:{_LAST_TEST_COLUMN}", sheet.style(Style(align="center")))
    sheet.set_widths(input_pages.MATRIX_WIDTHS)
    file.set_col_style(matrix.name, "A", sheet.style(Style(number_format="@", bold=True, align="left")))
    file.set_col_style(matrix.name, "B", sheet.style(Style(colour=theme.MUTED, align="left")))
    _head(sheet, matrix)
    upright = sheet.style(replace(_HINT, align="center"), text_rotation=90, vertical="bottom")
    file.set_row_style(matrix.name, HEADER_ROW - 1, HEADER_ROW - 1, upright)
    sheet.set_height(HEADER_ROW - 1, 90)
    test_id = Style(number_format="@", bold=True, align="center", wrap=True)
    file.set_row_style(matrix.name, HEADER_ROW, HEADER_ROW, sheet.style(test_id))
    for column, header in enumerate(input_pages.MATRIX_HEADERS, 1):
        sheet.put((HEADER_ROW, column), header, sheet.style(replace(theme.HEADER, wrap=False)))
    sheet.freeze(HEADER_ROW, FIRST_TEST_COLUMN - 1)

    cell, task, test = f"{first_test}{_FIRST_ROW}", f"$A{_FIRST_ROW}", f"{first_test}${HEADER_ROW}"
    last_cell = f"{_LAST_TEST_COLUMN}{_LAST_ROW}"
    sheet.shade(
        f"{first_test}{HEADER_ROW}:{_LAST_TEST_COLUMN}{HEADER_ROW}", f'{test}<>""', _look(theme.WHITE, theme.NAVY)
    )
    sheet.shade(f"{cell}:{last_cell}", f'AND({cell}<>"",{cell}<>0)', _look(None, theme.TEST_AMBER))
    sheet.shade(f"{cell}:{last_cell}", f'AND({task}<>"",{test}<>"")', _look(None, theme.INPUT_FILL))
    for cells, description, source in (
        (f"A{_FIRST_ROW}:B{_LAST_ROW}", f"$B{_FIRST_ROW}", layout.TASKS),
        (
            f"{first_test}{HEADER_ROW - 1}:{_LAST_TEST_COLUMN}{HEADER_ROW - 1}",
            f"{first_test}{HEADER_ROW - 1}",
            layout.TESTS,
        ),
    ):
        flag = f"{GONE} {source.name}"
        sheet.shade(cells, f'LEFT({description},{len(flag)})="{flag}"', _look(theme.WHITE, theme.ALERT_RED))
    if matrix is layout.CP:
        check = _number_check("decimal", 0, "Enter a cost of 0 or more.")
    elif matrix is layout.OT:
        condition = f'IF(ISNUMBER({cell}),AND({cell}>=0,{cell}<=1),OR({cell}="x",{cell}=TRUE))'
        check = _formula_check(condition, "Enter 1 or x for a mark, a share such as 80%, or leave it blank.")
    else:
        check = _formula_check(
            f'OR({cell}=1,{cell}=0,{cell}="x",{cell}=TRUE)', "Enter 1 or x for a mark, or leave it blank."
        )
    _apply(sheet, check, cell, last_cell)


def _look(colour: str | None, fill: str) -> Any:
    return excelize.Style(
        font=excelize.Font(color=colour) if colour else None,
        fill=excelize.Fill(type="pattern", pattern=1, color=[fill]),
        border=[excelize.Border(side, theme.HAIRLINE, 1) for side in ("left", "right", "top", "bottom")],
    )


def _head(sheet: Canvas, described: Table | Matrix) -> None:
    """The title and the hint, in rows that the input columns' styles do not reach."""
    sheet.file.set_row_style(sheet.name, 1, HEADER_ROW - 2, sheet.style(Style()))
    sheet.put((1, 1), input_pages.title_of(described), sheet.style(theme.TITLE))
    hint = f"{described.hint} Update matrices fills in the IDs." if isinstance(described, Matrix) else described.hint
    sheet.put((2, 1), hint, sheet.style(theme.NOTE))
    sheet.set_height(1, 26)
    sheet.set_height(2, 20)
    titles = f"{sheet.name}!${HEADER_ROW}:${HEADER_ROW}"
    if isinstance(described, Matrix):
        titles = f"{sheet.name}!$A:$B,{sheet.name}!${HEADER_ROW - 1}:${HEADER_ROW}"
    sheet.file.set_defined_name(excelize.DefinedName("_xlnm.Print_Titles", refers_to=titles, scope=sheet.name))
    # IDs such as 10 are text on purpose, and need no green corner.
    everything = f"A1:{_LAST_TEST_COLUMN}{_LAST_ROW}"
    sheet.file.add_ignored_errors(sheet.name, everything, excelize.IgnoredErrorsType.IgnoredErrorsNumberStoredAsText)


def _input_style(sheet: Canvas, style: Style) -> int:
    return sheet.style(replace(style, fill=theme.INPUT_FILL), sides=theme.HAIRLINE)


def _validate(sheet: Canvas, entry: Input, first: str, last: str) -> None:
    check = _check_of(entry, first, last)
    check.prompt_title, check.prompt, check.show_input_message = entry.header, entry.hint, True
    _apply(sheet, check, first, last)


def _check_of(entry: Input, first: str, last: str) -> Any:
    if entry.kind == "choice":
        choices = list(entry.choices)
        return excelize.DataValidation(
            type="list", formula1=f'"{",".join(choices)}"', error=f"Pick one of: {', '.join(choices)}."
        )
    if entry.kind == "id":
        column = f"{_fixed(first)}:{_fixed(last)}"
        return _formula_check(
            f"SUMPRODUCT(--EXACT({column},{first}))=1", "This is in the column already. Each row needs its own."
        )
    if entry.kind == "rate":
        condition = f'IF(ISNUMBER({first}),AND({first}>=0,{first}<=1),ISNUMBER(SEARCH("ppm",{first})))'
        return _formula_check(condition, "Enter a share from 0 to 1, such as 2%, 0.02 or 500 ppm.")
    if entry.kind == "whole":
        least = 0 if entry.field == "max_moves" else 1
        return _number_check("whole", least, f"Enter a whole number, {least} or more.")
    if entry.is_number:
        return _number_check("decimal", 0, "Enter a number, 0 or more.")
    return excelize.DataValidation()


def _fixed(cell: str) -> str:
    return f"{cell[0]}${cell[1:]}"


def _number_check(kind: str, least: int, remedy: str) -> Any:
    return excelize.DataValidation(type=kind, operator="greaterThanOrEqual", formula1=str(least), error=remedy)


def _formula_check(condition: str, remedy: str) -> Any:
    """excelize takes the formula as XML."""
    return excelize.DataValidation(type="custom", formula1=escape(condition, quote=False), error=remedy)


def _apply(sheet: Canvas, check: Any, first: str, last: str) -> None:
    """A warning, which the planner can overrule: we read more spellings than Excel's validation can tell apart."""
    check.sqref, check.allow_blank = first if first == last else f"{first}:{last}", True
    if check.error:
        check.error_style, check.error_title, check.show_error_message = "warning", "Is that right?", True
    sheet.file.add_data_validation(sheet.name, check)
