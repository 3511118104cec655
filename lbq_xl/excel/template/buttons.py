"""Form buttons, written as Excel writes them. excelize gives them all one shape ID, and leaves them off the print."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from lbq_xl.books.xlsx.package import RELATION, Package, appended
from lbq_xl.sheets import theme
from lbq_xl.sheets.grid import Position

_VML = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_FIRST_SHAPE_ID = 1025
_MARGIN, _WIDTH, _HEIGHT, _TALL = 4, 132, 33, 50  # in pixels, within one cell

_DRAWING = """<xml xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"
 xmlns:x="urn:schemas-microsoft-com:office:excel">
<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="1"/></o:shapelayout>
<v:shapetype id="_x0000_t201" coordsize="21600,21600" o:spt="201" path="m,l,21600r21600,l21600,xe">
<v:stroke joinstyle="miter"/>
<v:path shadowok="f" o:extrusionok="f" strokeok="f" fillok="f" o:connecttype="rect"/>
<o:lock v:ext="edit" shapetype="t"/>
</v:shapetype>
{shapes}</xml>
"""
_SHAPE = """<v:shape id="_x0000_s{id}" type="#_x0000_t201" o:button="t" fillcolor="buttonFace [67]"
 style="position:absolute;margin-left:0;margin-top:0;width:{width}pt;height:{height}pt;z-index:{order};mso-wrap-style:tight"
 strokecolor="windowText [64]" o:insetmode="auto">
<v:fill color2="buttonFace [67]" o:detectmouseclick="t"/>
<o:lock v:ext="edit" rotation="t"/>
<v:textbox style="mso-direction-alt:auto" o:singleclick="f">
<div style="text-align:center"><font face="{font}" size="{size}" color="#{colour}">{caption}</font></div>
</v:textbox>
<x:ClientData ObjectType="Button">
<x:Anchor>{column}, {margin}, {row}, {margin}, {column}, {right}, {row}, {bottom}</x:Anchor>
<x:AutoFill>False</x:AutoFill>
<x:FmlaMacro>[0]!{macro}</x:FmlaMacro>
<x:TextHAlign>Center</x:TextHAlign>
<x:TextVAlign>Center</x:TextVAlign>
</x:ClientData>
</v:shape>
"""


@dataclass(frozen=True)
class Button:
    caption: str
    macro: str
    cell: Position
    is_main: bool = False
    is_tall: bool = False


def add_buttons(package: Package, sheet: str, buttons: Sequence[Button]) -> None:
    part = package.sheets()[sheet]
    drawing = _DRAWING.format(shapes="".join(_shape(order, button) for order, button in enumerate(buttons)))
    _, relation = package.add(part, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", _VML, drawing.encode("utf-8"))
    mention = f'<legacyDrawing xmlns:r="{RELATION}" r:id="{relation}"/>'
    package.put(part, appended(package.text(part), "worksheet", mention))


def _shape(order: int, button: Button) -> str:
    height = _TALL if button.is_tall else _HEIGHT
    return _SHAPE.format(
        id=_FIRST_SHAPE_ID + order,
        order=order + 1,
        caption=f"<b>{escape(button.caption)}</b>" if button.is_main else escape(button.caption),
        macro=button.macro,
        font=theme.FONT,
        size=360 if button.is_main else 220,
        colour=theme.NAVY,
        row=button.cell[0] - 1,
        column=button.cell[1] - 1,
        margin=_MARGIN,
        right=_MARGIN + _WIDTH,
        bottom=_MARGIN + height,
        width=_WIDTH * 0.75,
        height=height * 0.75,
    )
