"""The Start sheet: what this is, three steps, the buttons and the status line."""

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
_STEPS = {
    ("1  Describe the line", "Tasks!A5"): (
        "Fill in the yellow cells on Tasks, and the cycle time on Costs. That is enough to balance a line."
    ),
    ("2  Offer the tests", "Tests!A5"): (
        "List them on Tests and press Update matrices. Mark what each one checks on OT, what hides it on H, "
        "and what makes its repair dearer on PR and CP."
    ),
    ("3  Solve and read", "Summary!A1"): (
        "Press Solve. Summary has the result on one page, and Assignments has each station's work in order."
    ),
}
BUTTONS = {
    Button("Solve", "LbqSolve", (9, 2), is_main=True): "Find the cheapest line.",
    Button("Stop", "LbqStop", (10, 2)): "End a long search and keep the best plan.",
    Button("Check", "LbqCheck", (11, 2)): "List problems in the inputs, without solving.",
    Button("Update matrices", "LbqUpdateMatrices", (12, 2)): "Match OT, H, PR and CP to Tasks and Tests.",
    Button("Evaluate", "LbqEvaluate", (9, 4)): "Price the plan in the Current station columns.",
    Button("Compare", "LbqCompare", (10, 4)): "Show the saving over choosing the tests first.",
    Button("Scenarios", "LbqScenarios", (11, 4)): "Solve each what-if on the Scenarios sheet.",
    Button("Share", "LbqShare", (12, 4)): "Save a report without macros, to send on.",
}
_HELP = "The buttons need macros enabled, and one run of this command on your computer:  lbq setup"

_WIDTHS = (2, 20, 40, 20, 40)
_TEXT = Style(size=11, wrap=True)


def add_start(file: Any) -> None:
    sheet = add_sheet(file, START, theme.NAVY)
    sheet.set_widths(_WIDTHS)
    banner = Style(fill=theme.NAVY, colour=theme.WHITE, size=11)
    sheet.set_height(1, 9)
    _across(sheet, 2, "lbq-xl: line balancing with quality tests", replace(banner, bold=True, size=20), 36)
    _across(sheet, 3, _ABOUT, banner, 22, vertical="top")
    _across(sheet, 4, None, freshness.NOTICE_STYLE, 20, name=freshness.NOTICE_NAME)
    _steps(sheet, 5)
    sheet.set_height(8, 12)
    _explain_buttons(sheet)
    _across(sheet, 13, "Status", theme.HEADING, 26, vertical="bottom")
    _across(sheet, 14, None, replace(_TEXT, fill=theme.PANEL), 48, name=STATUS_NAME)
    _across(sheet, 15, _HELP, theme.NOTE, 24, vertical="bottom")
    _across(sheet, 16, None, replace(theme.NOTE, wrap=True), 32, name=EXAMPLE_NAME)


def _across(
    sheet: Canvas, row: int, text: str | None, style: Style, height: float, name: str = "", **alignment: str
) -> None:
    sheet.put((row, 2), text, sheet.style(style, horizontal="left", indent=1, **alignment), span=len(_WIDTHS) - 1)
    sheet.set_height(row, height)
    if name:
        sheet.file.set_defined_name(excelize.DefinedName(name, refers_to=f"{START}!$B${row}"))


def _steps(sheet: Canvas, first_row: int) -> None:
    label = sheet.style(replace(theme.HEADING, colour=theme.LINK, rule=theme.HAIRLINE), horizontal="left", indent=1)
    words = sheet.style(replace(_TEXT, rule=theme.HAIRLINE), horizontal="left", indent=1)
    for row, ((title, link), text) in enumerate(_STEPS.items(), first_row):
        sheet.put((row, 2), title, label)
        sheet.file.set_cell_hyperlink(START, f"B{row}", link, "Location")
        sheet.put((row, 3), text, words, span=3)
        sheet.set_height(row, 34)


def _explain_buttons(sheet: Canvas) -> None:
    words = sheet.style(Style(colour=theme.MUTED, wrap=True, align="left", indent=1))
    for button, meaning in BUTTONS.items():
        row, column = button.cell
        sheet.put((row, column + 1), meaning, words)
        sheet.set_height(row, 30)
