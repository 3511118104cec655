"""A workbook's table of styles, to which we only ever add."""

import re
from xml.etree import ElementTree

from lbq_xl.books.xlsx.package import MAIN, OFFICE_TYPE, XML, Package, appended, attributes, element, with_child

LISTS = {"numFmts": "numFmt", "fonts": "font", "fills": "fill", "borders": "border", "cellXfs": "xf", "dxfs": "dxf"}
"""The tag of each list's entries."""

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FIRST_OWN_FORMAT = 164
_LEAST_STYLES = (
    f'{XML}<styleSheet xmlns="{MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="1"><xf/></cellXfs></styleSheet>'
)


def styles_part(package: Package) -> str:
    for part in package.related(package.workbook, "styles").values():
        return part
    kind = f"{OFFICE_TYPE}spreadsheetml.styles+xml"
    return package.add(package.workbook, "styles", "xl/styles{}.xml", kind, _LEAST_STYLES.encode())[0]


def entries(styles: str, name: str) -> list[str]:
    """Those of one list."""
    listed = element(name).search(styles)
    return [entry[0] for entry in element(LISTS[name]).finditer(listed[0])] if listed else []


def extended(styles: str, name: str, added: list[str]) -> str:
    """The table with these entries at the end of one list."""
    old = next((found[0] for found in element(name).finditer(styles) if ":" not in found["tag"]), f"<{name}/>")
    count = count_of(styles, name) + len(added)
    longer = appended(re.sub(rf"""^<{name}([^>]*?)\scount=["']\d+["']""", rf"<{name}\1", old), name, "".join(added))
    return with_child(styles, name, longer.replace(f"<{name}", f'<{name} count="{count}"', 1), _ORDER)


def count_of(styles: str, name: str) -> int:
    return len(ElementTree.fromstring(styles).findall(f"{{*}}{name}/*"))


class StyleCopier:
    """Adds styles of one workbook to another, each once, and gives their new numbers."""

    def __init__(self, source: Package, target: Package) -> None:
        self._source, self._target, self._part = source.text(styles_part(source)), target, styles_part(target)
        self._numbers: dict[tuple[str, str], str] = {}

    def restyled(self, sheet: str) -> str:
        """The XML of a sheet of the source, for the target."""
        sheet = re.sub(r'(<(?:c|row|col) [^>]*?\b(?:s|style)=")(\d+)', lambda at: at[1] + self.cell_style(at[2]), sheet)
        return re.sub(r'(?<=dxfId=")\d+', lambda number: self._copied("dxfs", number[0]), sheet)

    def cell_style(self, number: str) -> str:
        return self._copied("cellXfs", number)

    def _copied(self, name: str, number: str) -> str:
        if (name, number) not in self._numbers:
            entry = entries(self._source, name)[int(number)]
            if name == "cellXfs":
                entry = re.sub(r'(font|fill|border)Id="(\d+)', self._with_new_number, entry)
                entry = re.sub(r'(?<=numFmtId=")\d+', lambda code: self._number_format(code[0]), entry)
            self._numbers[name, number] = str(count_of(self._target.plain(self._part), name))
            self._add(name, entry)
        return self._numbers[name, number]

    def _with_new_number(self, mention: re.Match[str]) -> str:
        return f'{mention[1]}Id="{self._copied(mention[1] + "s", mention[2])}'

    def _number_format(self, number: str) -> str:
        for entry in entries(self._source, "numFmts"):
            if attributes(entry)["numFmtId"] == number and ("numFmts", number) not in self._numbers:
                taken = re.findall(r"""numFmtId=["'](\d+)""", self._target.text(self._part))
                new = self._numbers["numFmts", number] = str(max(_FIRST_OWN_FORMAT - 1, *map(int, taken), 0) + 1)
                self._add("numFmts", entry.replace(f'numFmtId="{number}"', f'numFmtId="{new}"'))
        return self._numbers.get(("numFmts", number), number)

    def _add(self, name: str, entry: str) -> None:
        self._target.put(self._part, extended(self._target.plain(self._part), name, [entry]))
