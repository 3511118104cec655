"""Copies sheets, and single columns' and cells' set-up, from the template into another workbook."""

import re
from collections.abc import Mapping

from lbq_xl.books.xlsx import workbook
from lbq_xl.books.xlsx.columns import Column, columns_of
from lbq_xl.books.xlsx.package import SHEET_ORDER, Package, appended, attributes, element, with_child
from lbq_xl.books.xlsx.styles import StyleCopier
from lbq_xl.sheets.grid import Position, cell_name
from lbq_xl.sheets.page import split_reference

_VML = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_SHAPES_A_SHEET = 1024
_CODE_NAME = re.compile(r"""\scodeName=["'][^"']*["']""")


class Copier:
    """The source is a workbook of ours, whose sheets have no drawing but buttons."""

    def __init__(self, source: Package, target: Package) -> None:
        self._source, self._target = source, target
        self._styles = StyleCopier(source, target)
        parts = source.related(source.workbook, "sharedStrings").values()
        self._texts = [text[0] for part in parts for text in element("si").finditer(source.text(part))]

    def copy_sheet(self, name: str, as_name: str, *, hidden: bool = False) -> None:
        """A sheet that the target has under that name is replaced, and keeps its place and its code."""
        source, target = self._source, self._target
        if as_name not in target.sheets():
            workbook.add_sheet(target, as_name, hidden=hidden)
        part, own = source.sheets()[name], target.sheets()[as_name]
        for relation in target.related(own):
            target.remove(own, relation)
        code_name = _CODE_NAME.search(target.text(own))
        xml = _CODE_NAME.sub(lambda _: code_name[0] if code_name else "", source.text(part), count=1)
        xml = self._with_texts(self._styles.restyled(re.sub(r'\stabSelected="\w+"', "", xml)))
        for relation, buttons in source.related(part, "vmlDrawing").items():
            drawing = self._renumbered(source.text(buttons)).encode()
            _, new = target.add(own, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", _VML, drawing)
            xml = xml.replace(f'r:id="{relation}"', f'r:id="{new}"')
        target.put(own, xml)

    def column(self, sheet: str, number: int, *, with_style: bool) -> Column:
        """A column's width and style, for use in the target."""
        column = columns_of(self._source.text(self._source.sheets()[sheet]))[number]
        style = {"style": self._styles.cell_style(column["style"])} if with_style else {}
        return {"width": column["width"], "customWidth": "1", **style}

    def copy_validations(self, name: str, to_sheet: str, moves: Mapping[Position, Position]) -> None:
        """Those that start at these cells, each to start at its new one."""
        part, checks = self._target.sheets()[to_sheet], []
        for check in element("dataValidation").finditer(self._source.text(self._source.sheets()[name])):
            cells = attributes(check[0])["sqref"]
            first, last = (split_reference(f"!{cell}")[1] for cell in (cells.split(":")[0], cells.split(":")[-1]))
            if first and last and (new := moves.get(first)):
                end = f":{cell_name((new[0] + last[0] - first[0], new[1]))}" if last != first else ""
                moved = re.sub(rf"\b{cell_name(first)}\b", cell_name(new), check[0].replace(cells, cell_name(first)))
                checks.append(re.sub(r'(sqref="\w+)', rf"\g<1>{end}", moved))
        if checks:
            xml = self._target.plain(part)
            old = next((found[0] for found in element("dataValidations").finditer(xml) if ":" not in found["tag"]), "")
            listed = re.sub(r"""\scount=["']\d+["']""", "", old or "<dataValidations/>", count=1)
            listed = appended(listed, "dataValidations", "".join(checks))
            self._target.put(part, with_child(xml, "dataValidations", listed, SHEET_ORDER))

    def renew_validation(self, name: str, to_sheet: str, old_error: str) -> None:
        """Put this sheet's one validation in place of each that has the old error message, over the same cells."""
        new = element("dataValidation").search(self._source.text(self._source.sheets()[name]))
        assert new
        cells = attributes(new[0])["sqref"]

        def renewed(old: re.Match[str]) -> str:
            if old_error not in old[0] or ":" in old["tag"]:
                return old[0]
            own = attributes(old[0])["sqref"]
            first, own_first = (re.split("[: ]", each)[0] for each in (cells, own))
            return re.sub(rf"\b{first}\b", own_first, new[0].replace(cells, "")).replace('sqref=""', f'sqref="{own}"')

        part = self._target.sheets()[to_sheet]
        self._target.put(part, element("dataValidation").sub(renewed, self._target.plain(part)))

    def _with_texts(self, sheet: str) -> str:
        """With each text in its cell, as the target has another table of texts."""

        def inline(cell: re.Match[str]) -> str:
            return f' t="inlineStr"{cell[1]}><is>{self._texts[int(cell[2])][4:-5]}</is>'

        return re.sub(r' t="s"([^>]*)><v>(\d+)</v>', inline, sheet)

    def _renumbered(self, buttons: str) -> str:
        """Each sheet's shapes are numbered in a block of their own."""
        drawings = (data for part, data in self._target.parts.items() if part.endswith(".vml"))
        taken = [int(number) // _SHAPES_A_SHEET for data in drawings for number in re.findall(rb"_x0000_s(\d+)", data)]
        block = 1 + max(taken, default=0)
        buttons = re.sub(r'(<o:idmap [^>]*data=")\d+', rf"\g<1>{block}", buttons)
        return re.sub(
            r"(?<=_x0000_s)\d+", lambda n: str(block * _SHAPES_A_SHEET + int(n[0]) % _SHAPES_A_SHEET), buttons
        )
