"""One sheet of the template being built, for what a Page cannot say: validation, shading and whole-column styles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import excelize

from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Position, cell_name, column_letters
from lbq_xl.sheets.page import Style

_A4 = 9


@dataclass(frozen=True)
class Canvas:
    file: Any
    name: str

    def style(self, style: Style, *, sides: str | None = None, **alignment: Any) -> int:
        """`sides` is the colour of a line left and right, and `alignment` overrides excelize's options."""
        look = _described(style)
        if sides:
            look.border = [*(look.border or []), *(excelize.Border(side, sides, 1) for side in ("left", "right"))]
        for option, value in alignment.items():
            setattr(look.alignment, option, value)
        return int(self.file.new_style(look))

    def put(self, position: Position, text: str | None, style: int, *, span: int = 1) -> None:
        first, last = cell_name(position), cell_name((position[0], position[1] + span - 1))
        if text:
            self.file.set_cell_str(self.name, first, text)
        self.file.set_cell_style(self.name, first, last, style)
        if span > 1:
            self.file.merge_cell(self.name, first, last)

    def set_widths(self, widths: Sequence[float]) -> None:
        for column, width in enumerate(widths, 1):
            self.file.set_col_width(self.name, column_letters(column), column_letters(column), width)

    def set_height(self, row: int, points: float) -> None:
        self.file.set_row_height(self.name, row, points)

    def freeze(self, rows: int, columns: int) -> None:
        cell, pane = cell_name((rows + 1, columns + 1)), "bottomRight" if columns else "bottomLeft"
        selection = [excelize.Selection(cell, cell, pane)]
        self.file.set_panes(self.name, excelize.Panes(True, False, columns, rows, cell, pane, selection))

    def shade(self, cells: str, condition: str, look: Any) -> None:
        """A conditional format: `look` is an excelize style."""
        rule = excelize.ConditionalFormatOptions(
            "formula", criteria=condition, format=self.file.new_conditional_style(look)
        )
        self.file.set_conditional_format(self.name, cells, [rule])


def add_sheet(file: Any, name: str, tab_colour: str, print_scale: int | None = None) -> Canvas:
    """A sheet without grid lines that prints in landscape, one page wide unless it has a scale in percent."""
    file.new_sheet(name)
    file.set_sheet_props(name, excelize.SheetPropsOptions(fit_to_page=not print_scale, tab_color_rgb=f"FF{tab_colour}"))
    file.set_sheet_view(name, 0, excelize.ViewOptions(show_grid_lines=False))
    file.set_page_layout(
        name, excelize.PageLayoutOptions(_A4, "landscape", adjust_to=print_scale, fit_to_width=1, fit_to_height=0)
    )
    return Canvas(file, name)


def _described(style: Style) -> excelize.Style:
    return excelize.Style(
        font=excelize.Font(
            family=theme.FONT, size=style.size, bold=style.bold, italic=style.italic, color=style.colour
        ),
        fill=excelize.Fill(type="pattern", pattern=1, color=[style.fill]) if style.fill else excelize.Fill(),
        border=[excelize.Border(type="bottom", color=style.rule, style=1)] if style.rule else None,
        alignment=excelize.Alignment(
            horizontal=style.align, vertical="center", wrap_text=style.wrap, indent=style.indent
        ),
        custom_num_fmt=None if style.number_format in ("General", "@") else style.number_format,
        num_fmt=49 if style.number_format == "@" else 0,
    )
