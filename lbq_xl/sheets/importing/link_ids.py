"""IDs as the links of other programs spell them: with a type and a lag, or beside a word for the end."""

import re
from collections.abc import Iterable

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.reading.cells import Cell, CellFaultError
from lbq_xl.sheets.reading.ids import Ids

# Finish-to-start and its kin, in English, French, German, Spanish, Italian, Portuguese, Polish and Russian.
_TYPE = "FS|SS|FF|SF|FD|DD|DF|EA|AA|EE|AE|FC|CC|CF|FI|II|IF|TI|TT|IT|ZR|RR|ZZ|RZ|ОН|НН|ОО|НО"
_AMOUNT = r"\d+(?:\.\d+)?"
_UNIT = r"(?:%|[^\W\d]+\.?\??)"
_TYPED = re.compile(
    rf"(?P<id>.+?)[ :]*[(\[]?(?:(?:{_TYPE})[)\]]? ?(?P<lag>(?:[-+−] ?| ){_AMOUNT} ?{_UNIT}?)?"
    rf"|(?P<bare>[-+−] ?{_AMOUNT} ?{_UNIT}))[)\]]?",
    re.IGNORECASE,
)
_DECIMAL_LAG = re.compile(rf"([-+−] ?\d+),(\d+ ?(?!(?:{_TYPE})\b){_UNIT})", re.IGNORECASE)
_EDGE = re.compile(
    r"\W*(end|finish|finished|stop|done|final|last|sink|start|begin|first|source|fin|début|debut|ende|anfang|fine"
    r"|inizio|inicio|início|fim|koniec|początek|son|bitiş|başla\w*|结束|結束|开始|開始|終了|完了|完成|종료|끝|시작)"
    r"( (of|de|der) \w+| task| node)?\W*|-1(\.0)?",
    re.IGNORECASE,
)


def saying(cell: Cell, text: str) -> Cell:
    """A cell in the same place that holds only this text, so that a part of a cell reads as a whole one does."""
    return Cell(Grid(cell.grid.name, {cell.position: text}, is_turned=cell.grid.is_turned), cell.position)


class LinkIds(Ids):
    """`lagged` has the cells read so far in which a link had a lag."""

    def __init__(self, ids: Iterable[str], stored_as_numbers: Iterable[str] = ()) -> None:
        super().__init__(ids, stored_as_numbers)
        self.lagged: dict[str, Cell] = {}

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "LinkIds":
        kinds = {cell.text: isinstance(cell.value, float) for cell in cells}
        return cls(kinds, (name for name, is_number in kinds.items() if is_number))

    def is_edge(self, cell: Cell) -> bool:
        """Whether it only says that the line starts or ends here."""
        return (cell.is_blank or cell.text == "0" or bool(_EDGE.fullmatch(cell.text))) and not self.find(cell)

    def list_in(self, cell: Cell) -> list[str]:
        if self.is_edge(cell):
            return []
        if not isinstance(cell.value, str) or self._known_in(cell):
            return super().list_in(cell)
        text = _DECIMAL_LAG.sub(r"\1.\2", str(cell.grid.cells[cell.position]))
        parts = [self._bare(saying(cell, part)) for part in re.split("[,;，；、\n]", text) if part.strip()]
        return [name for name in super().list_in(saying(cell, "\n".join(parts))) if self._is_link(name)]

    def _is_link(self, name: str) -> bool:
        return name in self.known or not _EDGE.fullmatch(name)

    def _known_in(self, cell: Cell) -> bool:
        try:
            return all(name in self.known for name in super().list_in(cell))
        except CellFaultError:
            return False

    def _bare(self, cell: Cell) -> str:
        """One link without its type and lag, or several that spaces part."""
        if self._known_in(cell):
            return cell.text
        if (typed := _TYPED.fullmatch(cell.text)) and self._known_in(saying(cell, typed["id"])):
            if re.search("[1-9]", typed["lag"] or typed["bare"] or ""):
                self.lagged[cell.place] = cell
            return typed["id"]
        words = cell.text.split()
        if len(words) > 1 and all(_TYPED.fullmatch(word) or word in self.known for word in words):
            return " ".join(self._bare(saying(cell, word)) for word in words)
        return typed["id"] if typed and typed["id"].isdecimal() else cell.text
