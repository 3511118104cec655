"""Replaces our charts and pictures on a sheet, and leaves the planner's where they are."""

import re
import struct
import zlib
from collections.abc import Mapping
from html import escape

from lbq_xl.books.xlsx.charts import CHART, DRAWING, chart_xml
from lbq_xl.books.xlsx.package import OFFICE_TYPE, RELATION, SHEET_ORDER, XML, Package, appended, element, with_child
from lbq_xl.sheets.grid import Position
from lbq_xl.sheets.page import SHAPE_PREFIX, Chart, Content, Page, Picture, cell_text, shape_name

_SHEET_DRAWING = "http://schemas.openxmlformats.org/drawingml/2006/spreadsheetDrawing"
_NAMESPACES = f'xmlns:xdr="{_SHEET_DRAWING}" xmlns:a="{DRAWING}" xmlns:r="{RELATION}"'
_ANCHOR = element("twoCellAnchor|oneCellAnchor|absoluteAnchor")
_HAS_OUR_NAME = re.compile(rf'cNvPr\s[^>]*\bname="{SHAPE_PREFIX}')
_PLACE = re.compile(r"[<:](?:col|row)(?:Off)?>(-?\d+)<")
_SIGNATURE = b"tEXtSoftware\0lbq-xl"
_PNG_HEADER = 33
_USUAL_CHART_WIDTH = 50
_EMU_PER_POINT = 12_700


def redraw(package: Package, sheet: str, page: Page, cells: Mapping[str, Mapping[Position, Content]]) -> None:
    """`sheet` is the page's part. `cells` are those of all pages, by name."""
    drawing = next(iter(package.related(sheet, "drawing").values()), None)
    if drawing:
        _remove_ours(package, drawing, page)
    if not page.charts and not page.picture:
        return
    drawing = drawing or _add_drawing(package, sheet)
    for chart in page.charts:
        width = sum(page.widths[chart.first[1] - 1 : chart.last[1]]) or _USUAL_CHART_WIDTH
        xml = chart_xml(chart, cells.get(chart.source.page, {}), width).encode("utf-8")
        _, relation = package.add(drawing, "chart", "xl/charts/chart{}.xml", f"{OFFICE_TYPE}drawingml.chart+xml", xml)
        _place(package, drawing, _chart_anchor(chart, relation, _free_id(package, drawing)))
    if picture := page.picture:
        _, relation = package.add(drawing, "image", "xl/media/image{}.png", "image/png", _signed(picture.png))
        _place(package, drawing, _picture_anchor(picture, relation, _free_id(package, drawing)))


def _remove_ours(package: Package, drawing: str, page: Page) -> None:
    related = package.related(drawing)

    def unless_ours(anchor: re.Match[str]) -> str:
        shown = b"".join(package.parts.get(part, b"") for key, part in related.items() if f'"{key}"' in anchor[0])
        return "" if _is_ours(anchor[0], shown, page) else anchor[0]

    after = _ANCHOR.sub(unless_ours, package.text(drawing))
    package.put(drawing, after)
    for relation in related:
        if f'"{relation}"' not in after:
            package.remove(drawing, relation)


def _is_ours(anchor: str, shown: bytes, page: Page) -> bool:
    """By its name or, since some programs rename every shape when they save, by what it shows and where."""
    if "grpSp" in anchor:  # a group is the planner's, even with a chart of ours in it
        return False
    if _HAS_OUR_NAME.search(anchor):
        return True
    place = [int(number) for number in _PLACE.findall(anchor)[:4]]
    marks = [(chart.first, f">{escape(chart.title, quote=False)}<".encode()) for chart in page.charts]
    marks += [(page.picture.corner, _SIGNATURE)] if page.picture else []
    return any(place == [column - 1, 0, row - 1, 0] and mark in shown for (row, column), mark in marks)


def _signed(png: bytes) -> bytes:
    """The image with a note of its maker, which stands after its header."""
    note = struct.pack(">I", len(_SIGNATURE) - 4) + _SIGNATURE + struct.pack(">I", zlib.crc32(_SIGNATURE))
    return png[:_PNG_HEADER] + note + png[_PNG_HEADER:]


def _add_drawing(package: Package, sheet: str) -> str:
    empty = f"{XML}<xdr:wsDr {_NAMESPACES}></xdr:wsDr>".encode()
    drawing, relation = package.add(sheet, "drawing", "xl/drawings/drawing{}.xml", f"{OFFICE_TYPE}drawing+xml", empty)
    mention = f'<drawing xmlns:r="{RELATION}" r:id="{relation}"/>'
    package.put(sheet, with_child(package.text(sheet), "drawing", mention, SHEET_ORDER))
    return drawing


def _free_id(package: Package, drawing: str) -> int:
    return max(map(int, re.findall(r'cNvPr\s[^>]*\bid="(\d+)"', package.text(drawing))), default=1) + 1


def _place(package: Package, drawing: str, anchor: str) -> None:
    package.put(drawing, appended(package.text(drawing), "wsDr", anchor))


def _corner(tag: str, row: int, column: int) -> str:
    """The top left corner of a cell."""
    return (
        f"<xdr:{tag}><xdr:col>{column - 1}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{row - 1}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:{tag}>"
    )


def _identity(number: int, name: str, description: str) -> str:
    name = shape_name(SHAPE_PREFIX + name)
    return f'<xdr:cNvPr id="{number}" name="{escape(name)}" descr="{escape(cell_text(description))}"/>'


def _chart_anchor(chart: Chart, relation: str, number: int) -> str:
    return (
        f'<xdr:twoCellAnchor {_NAMESPACES} editAs="twoCell">'
        f"{_corner('from', *chart.first)}{_corner('to', chart.last[0] + 1, chart.last[1] + 1)}"
        f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr>{_identity(number, chart.title, chart.title)}'
        "<xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>"
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{CHART}"><c:chart xmlns:c="{CHART}" r:id="{relation}"/></a:graphicData>'
        "</a:graphic></xdr:graphicFrame><xdr:clientData/></xdr:twoCellAnchor>"
    )


def _picture_anchor(picture: Picture, relation: str, number: int) -> str:
    size = f'cx="{round(picture.width * _EMU_PER_POINT)}" cy="{round(picture.height * _EMU_PER_POINT)}"'
    return (
        f"<xdr:oneCellAnchor {_NAMESPACES}>{_corner('from', *picture.corner)}<xdr:ext {size}/>"
        f"<xdr:pic><xdr:nvPicPr>{_identity(number, 'Picture', picture.description)}"
        '<xdr:cNvPicPr><a:picLocks noChangeAspect="1"/></xdr:cNvPicPr></xdr:nvPicPr>'
        f'<xdr:blipFill><a:blip r:embed="{relation}"/><a:stretch><a:fillRect/></a:stretch></xdr:blipFill>'
        f'<xdr:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></xdr:spPr></xdr:pic><xdr:clientData/></xdr:oneCellAnchor>'
    )
