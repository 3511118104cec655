"""The Start sheet: Solve and the status line, the other buttons by what the planner is doing, and where things go."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import excelize

from lbq_xl.actions.creating import EXAMPLE_NAME
from lbq_xl.books.publishing import STATUS_NAME
from lbq_xl.excel.template.buttons import Button
from lbq_xl.excel.template.canvas import Canvas, add_sheet
from lbq_xl.sheets import freshness, theme
from lbq_xl.sheets.page import Style

START = "Start"

_ABOUT = (
    "Puts every assembly task at a station and chooses which quality tests to run, and where, "
    "for the least total cost per unit."
)
_SOLVE_ROW, _GROUPS_ROW = 5, 7
_GROUPS = {
    "Describe the line": {
        "New workbook": "Open an empty one.",
        "Import": "Make one from your task list, or upgrade an older one.",
        "Update matrices": "Match OT, H, PR and CP to Tasks and Tests.",
        "Check": "List problems in the inputs, without solving.",
    },
    "Weigh the options": {
        "Evaluate": "Price today's line, from the Current station columns.",
        "Compare": "Show the saving over choosing the tests first.",
        "Scenarios": "Solve each what-if on the Scenarios sheet.",
        "Frontier": "Show what each step toward fewer defects costs.",
    },
    "Use the plan": {
        "Keep this plan": "Make it today's line, to rebalance from.",
        "Share": "Save a report without macros, to send on.",
    },
}


def _button(caption: str, row: int, column: int) -> Button:
    macro = f"Lbq{caption.title().replace(' ', '')}"
    return Button(caption, macro, (row, column), is_main=caption == "Solve", is_tall=row == _SOLVE_ROW)


BUTTONS = {
    _button("Solve", _SOLVE_ROW, 2): "Find the cheapest line.",
    _button("Stop", _SOLVE_ROW, 4): "End a long search, and keep the best plan so far.",
    **{
        _button(caption, row, 2 + 2 * place): meaning
        for place, group in enumerate(_GROUPS.values())
        for row, (caption, meaning) in enumerate(group.items(), _GROUPS_ROW + 1)
    },
}

Rows = Mapping[tuple[str, str], str]
"""Words, by the label that stands before them and the cell that it leads to."""

_STEPS: Rows = {
    ("1  List the tasks", "Tasks!A5"): (
        "Press Import, or fill in the yellow cells on Tasks and the cycle time on Costs. That alone balances a line."
    ),
    ("2  Offer the tests", "Tests!A5"): (
        "List them on Tests and press Update matrices. Mark what each one checks on OT, what hides it on H, "
        "and what makes its repair dearer on PR and CP."
    ),
    ("3  Solve and read", "Summary!A1"): (
        "Press Solve. Summary has the result on one page, and Station sheets prints a page to hang at each station."
    ),
}
_EXTRAS: Rows = {
    ("Several products", "Models!A5"): "List them on Models and press Update matrices, for a column of times for each.",
    (
        "Long tasks",
        "Settings!A5",
    ): "If one exceeds the cycle time, raise Max operators per station on Settings.",
    ("Times that vary", "Tasks!A5"): "Press + above the columns of Tasks or Tests, and fill in Time SD.",
    ("Machines, skills", "Equipment!A5"): "List them on Equipment, and name them in the folded Equipment column.",
    ("Floor space, strain", "Limits!A5"): "Give each a row on Limits and press Update matrices, for a column of each.",
    ("Tests that miss", "OT!A5"): "On OT, enter the share that a test finds, as 80%. See Repeat checks on Settings.",
    ("Other ways to do it", "Tasks!A5"): "For screws or a clip, by hand or by machine: the folded Choice and Option.",
}
_HELP = "The buttons need macros enabled, and lbq-xl on this computer: double-click its installer once."

_WIDTHS = (2, 20, 24, 20, 24, 20, 24)
_TEXT = Style(size=11, wrap=True)


def add_start(file: Any) -> None:
    sheet = add_sheet(file, START, theme.NAVY)
    sheet.set_widths(_WIDTHS)
    banner = Style(fill=theme.NAVY, colour=theme.WHITE, size=11)
    sheet.set_height(1, 9)
    _across(sheet, 2, "lbq-xl: line balancing with quality tests", replace(banner, bold=True, size=20), 36)
    _across(sheet, 3, _ABOUT, banner, 22, vertical="top")
    _across(sheet, 4, None, freshness.NOTICE_STYLE, 20, name=freshness.NOTICE_NAME)
    _across(sheet, _SOLVE_ROW + 1, None, replace(_TEXT, fill=theme.PANEL), 48, name=STATUS_NAME)
    row = _explain_buttons(sheet)
    _across(sheet, row, None, replace(theme.NOTE, wrap=True), 34, name=EXAMPLE_NAME, vertical="bottom")
    file.insert_page_break(START, f"A{row + 1}")
    row = _section(sheet, row + 1, "Three steps", _STEPS, 32)
    row = _section(sheet, row, "Only if your line has", _EXTRAS, 18)
    _across(sheet, row, _HELP, theme.NOTE, 24, vertical="bottom")


def _across(
    sheet: Canvas, row: int, text: str | None, style: Style, height: float, name: str = "", **alignment: str
) -> None:
    sheet.put((row, 2), text, sheet.style(style, horizontal="left", indent=1, **alignment), span=len(_WIDTHS) - 1)
    sheet.set_height(row, height)
    if name:
        sheet.file.set_defined_name(excelize.DefinedName(name, refers_to=f"{START}!$B${row}"))


def _section(sheet: Canvas, top: int, title: str, rows: Rows, height: float) -> int:
    """Gives the row after it."""
    _across(sheet, top, title, theme.HEADING, 28, vertical="bottom")
    label = sheet.style(Style(bold=True, size=11, colour=theme.LINK, rule=theme.HAIRLINE), horizontal="left", indent=1)
    words = sheet.style(replace(_TEXT, rule=theme.HAIRLINE), horizontal="left", indent=1)
    for row, ((name, link), text) in enumerate(rows.items(), top + 1):
        sheet.put((row, 2), name, label)
        sheet.file.set_cell_hyperlink(START, f"B{row}", link, "Location")
        sheet.put((row, 3), text, words, span=len(_WIDTHS) - 2)
        sheet.set_height(row, height)
    return top + len(rows) + 1


def _explain_buttons(sheet: Canvas) -> int:
    """Gives the row after them."""
    title = sheet.style(theme.HEADING, horizontal="left", vertical="bottom", indent=1)
    for place, group in enumerate(_GROUPS):
        sheet.put((_GROUPS_ROW, 2 + 2 * place), group, title, span=2)
    sheet.set_height(_GROUPS_ROW, 28)
    words = Style(colour=theme.MUTED, wrap=True, align="left", indent=1)
    for button, meaning in BUTTONS.items():
        row, column = button.cell
        look = replace(words, colour=theme.NAVY, bold=True, size=11) if button.is_main else words
        sheet.put((row, column + 1), meaning, sheet.style(look))
        sheet.set_height(row, 46 if button.is_tall else 30)
    return max(button.cell[0] for button in BUTTONS) + 1
