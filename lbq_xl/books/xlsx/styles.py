"""A workbook's table of styles, to which we only ever add."""

import re
from collections.abc import Hashable, Iterable
from html import unescape
from xml.etree import ElementTree

from lbq_xl.books.xlsx.package import MAIN, OFFICE_TYPE, XML, Package, appended, attributes, element, tag, with_child
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Style

LISTS = {"numFmts": "numFmt", "fonts": "font", "fills": "fill", "borders": "border", "cellXfs": "xf", "dxfs": "dxf"}
"""The tag of each list's entries."""

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FIRST_OWN_FORMAT = 164
_BUILT_IN_FORMATS = {"General": 0, "@": 49}
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz", "color", "name"),
    *("family", "charset", "scheme"),
)
_FONT, _FONT_TRAIT = re.compile("<font>(.*?)</font>", re.DOTALL), element("|".join(_FONT_ORDER))
LEAST_STYLES = (
    f'{XML}<styleSheet xmlns="{MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="1"><xf/></cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    "</cellStyles></styleSheet>"
)


def styles_part(package: Package) -> str:
    for part in package.related(package.workbook, "styles").values():
        return part
    kind = f"{OFFICE_TYPE}spreadsheetml.styles+xml"
    return package.add(package.workbook, "styles", "xl/styles{}.xml", kind, LEAST_STYLES.encode())[0]


def entries(styles: str, name: str) -> list[str]:
    """Those of one list."""
    listed = element(name).search(styles)
    return [entry[0] for entry in element(LISTS[name]).finditer(listed[0])] if listed else []


def extended(styles: str, name: str, added: list[str]) -> str:
    """The table with these entries at the end of one list."""
    old = next((found[0] for found in element(name).finditer(styles) if ":" not in found["tag"]), f"<{name}/>")
    count = len(ElementTree.fromstring(styles).findall(f"{{*}}{name}/*")) + len(added)
    longer = appended(re.sub(rf"""^<{name}([^>]*?)\scount=["']\d+["']""", rf"<{name}\1", old), name, "".join(added))
    return with_child(styles, name, longer.replace(f"<{name}", f'<{name} count="{count}"', 1), _ORDER)


def with_fonts_in_order(styles: str) -> str:
    """With each font's traits as Excel orders them and Microsoft's validator wants them. excelize has another order."""

    def in_order(font: re.Match[str]) -> str:
        traits = sorted(_FONT_TRAIT.finditer(font[1]), key=lambda trait: _FONT_ORDER.index(trait["tag"].split(":")[-1]))
        return f"<font>{''.join(trait[0] for trait in traits)}{_FONT_TRAIT.sub('', font[1])}</font>"

    return _FONT.sub(in_order, styles)


def add_styles(package: Package, styles: Iterable[Style]) -> dict[Style, int]:
    """Give the workbook those of these styles that it lacks, and give the number of each."""
    table = _Table(package)
    numbers = {style: table.number("cellXfs", _cell_style(style, table)) for style in dict.fromkeys(styles)}
    table.save()
    return numbers


class _Table:
    """Numbers entries as the workbook does. One that it lacks goes at the end of its list."""

    def __init__(self, package: Package) -> None:
        self._package, self._part = package, styles_part(package)
        self._xml = with_fonts_in_order(package.plain(self._part))
        root = ElementTree.fromstring(self._xml)
        self._counts = {name: len(root.findall(f"{{*}}{name}/*")) for name in LISTS}
        self._numbers = {_meaning(e): n for name in LISTS for n, e in enumerate(root.iterfind(f"{{*}}{name}/*"))}
        formats = root.iterfind("{*}numFmts/*")
        self._formats = {each.attrib["formatCode"]: int(each.attrib["numFmtId"]) for each in formats}
        self._last_format = max([_FIRST_OWN_FORMAT - 1, *map(int, re.findall(r"""numFmtId=["'](\d+)""", self._xml))])
        self._added: dict[str, list[str]] = {}
        for pattern in ("none", "gray125")[self._counts["fills"] :]:  # Excel takes the first two for these
            self.number("fills", tag("fill", tag("patternFill", patternType=pattern)))

    def number(self, name: str, entry: str) -> int:
        if (meaning := _meaning(ElementTree.fromstring(entry))) not in self._numbers:
            self._numbers[meaning] = self._counts[name]
            self._counts[name] += 1
            self._added.setdefault(name, []).append(entry)
        return self._numbers[meaning]

    def number_format(self, code: str) -> int:
        if code in _BUILT_IN_FORMATS:
            return _BUILT_IN_FORMATS[code]
        if code not in self._formats:
            self._last_format = self._formats[code] = self._last_format + 1
            self.number("numFmts", tag("numFmt", numFmtId=self._last_format, formatCode=code))
        return self._formats[code]

    def save(self) -> None:
        while self._added:
            self._xml = extended(self._xml, *self._added.popitem())
        self._package.put(self._part, self._xml)


def _meaning(entry: ElementTree.Element) -> Hashable:
    """The same however another program has ordered its attributes and children."""
    return entry.tag.rpartition("}")[2], frozenset(entry.attrib.items()), frozenset(map(_meaning, entry))


def _cell_style(style: Style, table: _Table) -> str:
    weight = tag("b") * style.bold + tag("i") * style.italic
    font = weight + tag("sz", val=f"{style.size:g}") + _colour("color", style.colour) + tag("name", val=theme.FONT)
    fill = style.fill and tag("patternFill", _colour("fgColor", style.fill), patternType="solid")
    rule = style.rule and "<left/><right/><top/>" + tag("bottom", _colour("color", style.rule), style="thin")
    wrap, indent = 1 if style.wrap else None, style.indent or None
    return tag(
        "xf",
        tag("alignment", horizontal=style.align, vertical="center", wrapText=wrap, indent=indent),
        numFmtId=table.number_format(style.number_format),
        fontId=table.number("fonts", tag("font", font + tag("family", val=2))),
        fillId=table.number("fills", tag("fill", fill)) if fill else 0,
        borderId=table.number("borders", tag("border", rule)) if rule else 0,
        xfId=0,
        **dict.fromkeys(("applyNumberFormat", "applyFont", "applyFill", "applyBorder", "applyAlignment"), 1),
    )


def _colour(name: str, colour: str) -> str:
    return tag(name, rgb=f"FF{colour}")


class StyleCopier:
    """Adds styles of one workbook to another, each once, and gives their new numbers."""

    def __init__(self, source: Package, target: Package) -> None:
        styles = source.text(styles_part(source))
        self._entries, self._table = {name: entries(styles, name) for name in LISTS}, _Table(target)
        formats = map(attributes, self._entries["numFmts"])
        self._numbers: dict[tuple[str, str], str] = {}
        self._codes = {each["numFmtId"]: unescape(each["formatCode"]) for each in formats}

    def restyled(self, sheet: str) -> str:
        """The XML of a sheet of the source, for the target."""
        sheet = re.sub(r'(<(?:c|row|col) [^>]*?\b(?:s|style)=")(\d+)', lambda at: at[1] + self.cell_style(at[2]), sheet)
        return re.sub(r'(?<=dxfId=")\d+', lambda number: self._copied("dxfs", number[0]), sheet)

    def cell_style(self, number: str) -> str:
        return self._copied("cellXfs", number)

    def _copied(self, name: str, number: str) -> str:
        if (name, number) not in self._numbers:
            entry = self._entries[name][int(number)]
            if name == "cellXfs":
                entry = re.sub(r'(font|fill|border)Id="(\d+)', self._with_new_number, entry)
                entry = re.sub(r'(?<=numFmtId=")\d+', self._number_format, entry)
            self._numbers[name, number] = str(self._table.number(name, entry))
            self._table.save()
        return self._numbers[name, number]

    def _with_new_number(self, mention: re.Match[str]) -> str:
        return f'{mention[1]}Id="{self._copied(mention[1] + "s", mention[2])}'

    def _number_format(self, number: re.Match[str]) -> str:
        return str(self._table.number_format(self._codes[number[0]])) if number[0] in self._codes else number[0]
