"""What xlwings does not offer, or gets wrong, in the words of each Excel: COM on Windows, AppleScript on macOS.

Every argument named `book`, `sheet`, `cells`, `chart`, `picture` or `shape` is the xlwings object.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from lbq_xl.sheets.grid import CellError
from lbq_xl.sheets.page import Page

LONGEST_IN_A_RANGE = 8_000
"""Excel refuses to pass a range's contents if one of them has more than about this many characters."""

_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_ENGLISH, _GET, _PUT = 1033, 2, 4
_PORTRAIT, _LANDSCAPE = 1, 2
_MANUAL_BREAK = -4135
_GAP_BETWEEN_BARS = 40
_LIST = 3


@dataclass(frozen=True)
class Printing:
    landscape: bool
    pages_across: int
    one_page: bool
    title_rows: str

    @classmethod
    def of(cls, page: Page) -> "Printing":
        rows = f"${page.repeated_row}:${page.repeated_row}" if page.repeated_row else ""
        return cls(page.landscape, page.pages_across, page.one_page, rows)

    @property
    def orientation(self) -> int:
        return _LANDSCAPE if self.landscape else _PORTRAIT


def flat(values: object) -> list[Any]:
    """Row after row, whether Excel gave rows, one row or one value."""
    rows = values if isinstance(values, list | tuple) else [values]
    return [value for row in rows for value in (row if isinstance(row, list | tuple) else [row])]


def com_value(value: object) -> object:
    """COM gives every number as a float, so an integer is an error's code."""
    return CellError(_ERRORS.get(value & 0xFFFF, "#ERROR!")) if type(value) is int else value


class Windows:
    def values(self, cells: Any) -> list[Any]:
        return [com_value(value) for value in flat(cells.raw_value)]

    def serial_numbers(self, cells: Any) -> list[Any]:
        """The values without Excel's conversion to dates, and to money of four decimals."""
        return flat(cells.api.Value2)

    def formulas(self, cells: Any) -> list[Any]:
        return flat(self._in_english(cells.api, "Formula"))

    def set_formulas(self, cells: Any, typed: object) -> None:
        self._in_english(cells.api, "Formula", typed)

    def is_empty(self, cells: Any) -> bool:
        return not cells.api.Application.WorksheetFunction.CountA(cells.api)

    def number_format(self, cells: Any) -> str | None:
        """None if the cells differ."""
        code: str | None = self._in_english(cells.api, "NumberFormat")
        return code

    def set_number_format(self, cells: Any, code: str) -> None:
        self._in_english(cells.api, "NumberFormat", code)

    def set_indent(self, cells: Any, steps: int) -> None:
        cells.api.IndentLevel = steps

    def is_protected(self, sheet: Any) -> bool:
        return bool(sheet.api.ProtectContents)

    def can_add_sheets(self, book: Any) -> bool:
        return not book.api.ProtectStructure

    def show_all_rows(self, sheet: Any) -> None:
        for table in sheet.api.ListObjects:
            if table.ShowAutoFilter and table.AutoFilter.FilterMode:
                table.AutoFilter.ShowAllData()
        if sheet.api.FilterMode:
            sheet.api.ShowAllData()

    def activate(self, book_or_sheet: Any) -> None:
        """Within Excel only: xlwings also moves Excel's window, for which macOS asks one more permission."""
        book_or_sheet.api.Activate()

    def freeze_rows(self, book: Any, rows: int) -> None:
        """On the book's active sheet."""
        window = book.api.Windows(1)
        window.FreezePanes = False
        window.ScrollRow, window.SplitColumn, window.SplitRow = 1, 0, rows
        window.FreezePanes = True

    def remove_page_breaks(self, sheet: Any) -> None:
        sheet.api.ResetAllPageBreaks()

    def set_up_printing(self, sheet: Any, printing: Printing) -> None:
        setup = sheet.api.PageSetup
        wanted = {
            "Orientation": printing.orientation,
            "Zoom": False,
            "FitToPagesWide": printing.pages_across,
            "FitToPagesTall": 1 if printing.one_page else False,
            "PrintTitleRows": printing.title_rows,
        }
        for name, value in wanted.items():
            if getattr(setup, name) != value:  # each change waits for the printer driver
                setattr(setup, name, value)

    def break_page(self, sheet: Any, row: int) -> None:
        sheet.range(f"A{row}").api.EntireRow.PageBreak = _MANUAL_BREAK

    def offer(self, cells: Any, address: str) -> None:
        """A drop-down of what stands at this address of the same sheet. Other text may be typed too."""
        validation = cells.api.Validation
        validation.Add(Type=_LIST, Formula1=f"={address}")
        validation.ShowError = False

    def passes_to_macros(self, text: str) -> bool:
        """Whether the text is sure to reach VBA, or come back from it, as it is."""
        return True

    def set_visible(self, shape: Any, is_visible: bool) -> None:
        _frame(shape).Visible = is_visible

    def set_chart_numbers(self, chart: Any, code: str) -> None:
        """The number format of the scale or, where a chart has none, of its bars' labels."""
        if chart.value_axis.visible:
            self._in_english(chart.value_axis.api.TickLabels, "NumberFormat", code)
        else:
            self._in_english(chart.series[0].api.DataLabels(), "NumberFormat", code)

    def widen_bars(self, chart: Any) -> None:
        chart.api[1].ChartGroups(1).GapWidth = _GAP_BETWEEN_BARS

    def describe(self, picture: Any, text: str) -> None:
        picture.api.ShapeRange.AlternativeText = text

    def _in_english(self, api: Any, name: str, *value: object) -> Any:
        """Get or set a property. Outside a macro, a German Excel may otherwise expect 0,00 and WENN."""
        com = api._oleobj_
        return com.Invoke(com.GetIDsOfNames(0, name), _ENGLISH, _PUT if value else _GET, not value, *value)


class Mac:
    def __init__(self, keywords: Any) -> None:
        self._k = keywords

    def values(self, cells: Any) -> list[Any]:
        # An error has no value here, only its text. The option err_to_str of xlwings fails on more than one row.
        values = [None if value == self._k.missing_value else value for value in flat(cells.raw_value)]
        shown = flat(cells.api.string_value.get())
        return [
            CellError(text) if value in ("", None) and str(text).startswith("#") else value
            for value, text in zip(values, shown, strict=True)
        ]

    def serial_numbers(self, cells: Any) -> list[Any]:
        return flat(cells.api.value2.get())

    def formulas(self, cells: Any) -> list[Any]:
        return flat(cells.formula)

    def set_formulas(self, cells: Any, typed: object) -> None:
        cells.api.formula.set(typed)

    def is_empty(self, cells: Any) -> bool:
        count = cells.sheet.book.app.api.evaluate(name=f"COUNTA({cells.get_address(external=True)})")
        return bool(count == 0)

    def number_format(self, cells: Any) -> str | None:
        code: str | None = cells.number_format
        return code

    def set_number_format(self, cells: Any, code: str) -> None:
        cells.number_format = code

    def set_indent(self, cells: Any, steps: int) -> None:
        cells.api.indent_level.set(steps)

    def is_protected(self, sheet: Any) -> bool:
        return sheet.api.protect_contents.get() is True

    def can_add_sheets(self, book: Any) -> bool:
        return book.api.protect_structure.get() is not True

    def show_all_rows(self, sheet: Any) -> None:
        for table in sheet.tables:
            if table.show_autofilter:
                table.autofilter.clear()
        if sheet.api.filter_mode.get() is True:
            sheet.api.show_all_data()

    def activate(self, book_or_sheet: Any) -> None:
        book_or_sheet.api.activate_object()

    def freeze_rows(self, book: Any, rows: int) -> None:
        window = book.api.windows[1]
        window.freeze_panes.set(False)
        window.scroll_row.set(1)
        window.split_column.set(0)
        window.split_row.set(rows)
        window.freeze_panes.set(True)

    def remove_page_breaks(self, sheet: Any) -> None:
        sheet.api.reset_all_page_breaks()

    def set_up_printing(self, sheet: Any, printing: Printing) -> None:
        setup = sheet.page_setup.api
        setup.page_orientation.set(self._k.landscape if printing.landscape else self._k.portrait)
        setup.zoom.set(False)
        setup.fit_to_pages_wide.set(printing.pages_across)
        setup.fit_to_pages_tall.set(1 if printing.one_page else 9999)
        setup.print_title_rows.set(printing.title_rows)

    def break_page(self, sheet: Any, row: int) -> None:
        sheet.api.rows[row].page_break.set(self._k.page_break_manual)

    def offer(self, cells: Any, address: str) -> None:
        cells.api.validation.add_data_validation(type=self._k.validate_list, formula1=f"={address}")
        cells.api.validation.show_error.set(False)

    def passes_to_macros(self, text: str) -> bool:
        return text.isascii()  # between VBA and AppleScript, other letters are known to get garbled

    def set_visible(self, shape: Any, is_visible: bool) -> None:
        _frame(shape).visible.set(is_visible)

    def set_chart_numbers(self, chart: Any, code: str) -> None:
        if chart.value_axis.visible:
            chart.value_axis.number_format = code
        else:
            chart.series[0].api.data_labels.number_format.set(code)

    def widen_bars(self, chart: Any) -> None:
        chart.api[1].chart_groups[1].gap_width.set(_GAP_BETWEEN_BARS)

    def describe(self, picture: Any, text: str) -> None:
        picture.api.alternative_text.set(text)


Native = Windows | Mac


def native_for(book: Any) -> Native:
    if type(book.impl).__module__ == "xlwings._xlmac":
        return Mac(import_module("appscript").k)  # here, because it exists on macOS only
    return Windows()


def _frame(shape: Any) -> Any:
    """xlwings gives a chart as two objects, of which the first holds its place on the sheet."""
    return shape.api[0] if isinstance(shape.api, tuple) else shape.api
