"""Puts blocks into a sheet's rows, and leaves every other cell as it was saved."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape, unescape

from openpyxl.formula.translate import Translator
from openpyxl.utils.cell import column_index_from_string

from lbq_xl.books.xlsx.columns import columns_of
from lbq_xl.books.xlsx.package import attributes, element
from lbq_xl.books.xlsx.stored_values import typed_xml
from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import Block, Content, Style

_TALLEST_ROW = 409
_DATA, _ROW, _CELL, _SIZE = map(element, ("sheetData", "row", "c", "dimension"))
_SHARED_FORMULA = re.compile(r'<f [^>]*\bt="shared"[^>]*?(?:/>|>([^<]*)</f>)')

Written = Mapping[int, tuple[Content, int | None]]
"""What goes into one row: by column, the content and the number of its style, if it has one."""


def styles_of(block: Block) -> dict[str | None, Sequence[Style]]:
    """The styles of the block's columns, under each of its shades and under none."""
    shades = dict.fromkeys([None, *block.shades.values()])
    return {shade: [replace(s, fill=shade) for s in block.styles] if shade else block.styles for shade in shades}


def with_blocks(sheet: str, blocks: Sequence[Block], styles: Mapping[Style, int], fitted: Mapping[int, float]) -> str:
    """The sheet's XML with these blocks. `fitted` are heights of rows that a spreadsheet may fit anew."""
    written = _by_row(blocks, styles)
    heights = {row: {"ht": f"{min(height, _TALLEST_ROW):g}"} for row, height in fitted.items()}
    for block in (block for block in blocks if block.height is not None):
        fixed = {"ht": f"{min(block.height or 0, _TALLEST_ROW):g}", "customHeight": "1"}
        heights |= dict.fromkeys(range(block.corner[0], block.corner[0] + len(block.rows)), fixed)

    data = _DATA.search(sheet)
    assert data  # every worksheet has one
    rows = dict(_numbered(_ROW.finditer(_unshared(data[0], written))))
    column_styles = {number: column["style"] for number, column in columns_of(sheet).items() if "style" in column}
    for row, cells in written.items():
        rows[row] = _with_cells(row, rows.get(row, "<row/>"), cells, heights.get(row, {}), column_styles)
    body = "".join(rows[row] for row in sorted(rows))
    return f"{_with_size(sheet[: data.start()], written)}<sheetData>{body}</sheetData>{sheet[data.end() :]}"


def _by_row(blocks: Iterable[Block], styles: Mapping[Style, int]) -> dict[int, Written]:
    written: dict[int, dict[int, tuple[Content, int | None]]] = defaultdict(dict)
    for block in blocks:
        numbers = {shade: [styles[style] for style in row] * block.span for shade, row in styles_of(block).items()}
        top, left = block.corner
        for place, contents in enumerate(block.rows):
            cells, looks = written[top + place], numbers[block.shades.get(place)]
            for offset in range(max(len(contents), len(looks))):
                earlier = cells.get(left + offset, (None, None))
                content = contents[offset] if offset < len(contents) else earlier[0]
                cells[left + offset] = content, looks[offset] if offset < len(looks) else earlier[1]
    return dict(written)


def _with_cells(row: int, old: str, new: Written, height: Mapping[str, str], column_styles: Mapping[int, str]) -> str:
    """A cell that is given no style keeps its own, or else takes its row's or its column's."""
    own = {**attributes(old), "r": str(row), **height}
    own.pop("spans", None)
    cells = dict(_numbered(_CELL.finditer(old), row))
    for column, (content, number) in new.items():
        if content is None and number is None and column not in cells:
            continue
        usual = own.get("s") or column_styles.get(column, "0")
        kept = attributes(cells[column]).get("s", "0") if column in cells else usual
        style = kept if number is None else number
        cells[column] = f'<c r="{cell_name((row, column))}" s="{style}"{typed_xml(content)}</c>'
    if not cells and len(own) == 1:
        return ""
    start = " ".join(f'{name}="{value}"' for name, value in own.items())
    return f"<row {start}>{''.join(cells[column] for column in sorted(cells))}</row>"


def _numbered(elements: Iterable[re.Match[str]], row: int | None = None) -> Iterator[tuple[int, str]]:
    """The rows of a sheet, or the cells of this row. One that does not state its place follows the one before."""
    number = 0
    for found in elements:
        xml, stated = found[0], attributes(found[0]).get("r")
        if stated:
            number = int(stated) if row is None else _position(stated)[1]
        else:
            number += 1
            xml = re.sub(r"^<\w+", rf'\g<0> r="{number if row is None else cell_name((row, number))}"', xml)
        yield number, xml


def _unshared(data: str, written: Mapping[int, Written]) -> str:
    """A formula that was filled down is saved only in its first cell. If that is written over, each gets its own."""
    if 't="shared"' not in data:
        return data
    lost: dict[str, Translator] = {}

    def with_own_formula(cell: re.Match[str]) -> str:
        formula, name = _SHARED_FORMULA.search(cell[0]), attributes(cell[0]).get("r")
        if not formula or not name:
            return cell[0]
        group, (row, column) = attributes(formula[0])["si"], _position(name)
        if formula[1] and column in written.get(row, ()):
            lost[group] = Translator(f"={unescape(formula[1])}", name)
        if group not in lost:
            return cell[0]
        return cell[0].replace(formula[0], f"<f>{escape(lost[group].translate_formula(name)[1:], quote=False)}</f>")

    return _CELL.sub(with_own_formula, data)


def _with_size(head: str, written: Mapping[int, Written]) -> str:
    """Some programs read no further than a sheet says that it goes."""

    def enlarged(size: re.Match[str]) -> str:
        rows, columns = _position(attributes(size[0])["ref"].rpartition(":")[2])
        last = max([rows, *written]), max([columns, *(max(cells, default=1) for cells in written.values())])
        return f'<dimension ref="A1:{cell_name(last)}"/>'

    return _SIZE.sub(enlarged, head, count=1)


def _position(name: str) -> Position:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :] or 1), column_index_from_string(letters or "A")
