"""A workbook as its zipped parts. A part that nobody changes comes out byte for byte as it went in."""

import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterable, Sequence
from html import escape
from urllib.parse import unquote
from xml.etree import ElementTree

RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
TYPES = "[Content_Types].xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE_TYPE = "application/vnd.openxmlformats-officedocument."
SHEET_ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols"),
    *("sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting", "dataValidations"),
    *("hyperlinks", "printOptions", "pageMargins", "pageSetup", "headerFooter", "rowBreaks", "colBreaks"),
    *("customProperties", "cellWatches", "ignoredErrors", "smartTags", "drawing"),
)
"""A sheet's children, in the one order that Excel accepts."""

_HUGE_PART = 2**24  # bytes, as of a sheet formatted to its last row, which would take seconds to pack tightly
_ATTRIBUTE = re.compile(r"""([\w:]+)=["']([^"']*)["']""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/([\w/]+)")


class Package:
    def __init__(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.parts = {name.replace("\\", "/"): archive.read(name) for name in archive.namelist() if name[-1] != "/"}
        if _STRICT.search(self.parts.get(relations_part(""), b"")):
            xml = (name for name in self.parts if name.endswith((".xml", ".rels")))
            self.parts |= {name: in_usual_namespaces(self.parts[name]) for name in xml}

    def zipped(self) -> bytes:
        """The same parts always give the same bytes."""
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            for name in sorted(self.parts):
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0
                effort = 1 if len(self.parts[name]) > _HUGE_PART else None
                archive.writestr(entry, self.parts[name], zipfile.ZIP_DEFLATED, effort)
        return data.getvalue()

    def text(self, part: str) -> str:
        return self.parts[part].decode("utf-8")

    def plain(self, part: str) -> str:
        """A part's text without the prefix that a few programs give every tag, as in `<x:row>`."""
        xml = self.text(part)
        root = re.search(r"<(\w+:)?\w+", xml)
        if root and root[1]:
            xml = xml.replace(root[0], f'{root[0]} xmlns="{MAIN}"', 1)
            return xml.replace(f"<{root[1]}", "<").replace(f"</{root[1]}", "</")
        return xml

    def put(self, part: str, text: str) -> None:
        self.parts[part] = text.encode("utf-8")

    @property
    def workbook(self) -> str:
        return next(iter(self.related("", "officeDocument").values()))

    def sheets(self) -> dict[str, str]:
        """The part of each sheet, by the sheet's name."""
        parts = self.related(self.workbook)
        listed = ElementTree.fromstring(self.parts[self.workbook]).iterfind("{*}sheets/{*}sheet")
        return {sheet.attrib["name"]: parts.get(sheet.get(f"{{{RELATION}}}id", ""), "") for sheet in listed}

    def related(self, owner: str, kind: str = "") -> dict[str, str]:
        """The parts that `owner` refers to, all or of one kind, by the ID of the relation."""
        folder = posixpath.dirname(owner)
        return {
            relation["Id"]: posixpath.normpath(posixpath.join("/", folder, unquote(relation["Target"]))).lstrip("/")
            for relation in self._relations(owner)
            if relation.get("TargetMode") != "External" and (not kind or relation["Type"].endswith(f"/{kind}"))
        }

    def add(self, owner: str, kind: str, pattern: str, content_type: str, content: bytes) -> tuple[str, str]:
        """Add a part under the first free name of a pattern such as `xl/charts/chart{}.xml`. Gives part and ID."""
        relations = self._relations(owner)
        part = _first_free(pattern, self.parts)
        relation = _first_free("rId{}", (known["Id"] for known in relations))
        self.parts[part] = content
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        self._relate(owner, [*relations, {"Id": relation, "Type": f"{RELATION}/{kind}", "Target": target}])
        self._undeclare(part)
        declared = f'<Override PartName="/{part}" ContentType="{content_type}"/>'
        self.put(TYPES, appended(self.text(TYPES), "Types", declared))
        return part, relation

    def remove(self, owner: str, relation: str) -> None:
        """Drop a relation, and with it every part that nothing else refers to."""
        before = self._reachable()
        self._relate(owner, [known for known in self._relations(owner) if known["Id"] != relation])
        for part in before - self._reachable():
            self.parts.pop(part, None)
            self.parts.pop(relations_part(part), None)
            self._undeclare(part)

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [""]
        while waiting:
            new = set(self.related(waiting.pop()).values()) - found
            found |= new
            waiting += new
        return found

    def _relations(self, owner: str) -> list[dict[str, str]]:
        listed = self.parts.get(relations_part(owner))
        return [relation.attrib for relation in ElementTree.fromstring(listed)] if listed else []

    def _relate(self, owner: str, relations: list[dict[str, str]]) -> None:
        rows = (" ".join(f'{key}="{escape(value)}"' for key, value in relation.items()) for relation in relations)
        body = "".join(f"<Relationship {row}/>" for row in rows)
        self.put(relations_part(owner), f'{XML}<Relationships xmlns="{_RELATIONS}">{body}</Relationships>')

    def _undeclare(self, part: str) -> None:
        declaration = rf'<Override\s[^>]*PartName="/{re.escape(part)}"[^>]*>(?:</Override>)?'
        self.put(TYPES, re.sub(declaration, "", self.text(TYPES)))


def element(name: str) -> re.Pattern[str]:
    """Matches a whole element, under any prefix, of a kind that never holds another of its kind."""
    return re.compile(rf"<(?P<tag>(?:\w+:)?(?:{name}))(?:\s[^>]*?)?(?:/>|(?<!/)>.*?</(?P=tag)>)", re.DOTALL)


def tag(name: str, content: str = "", /, **stated: str | float | None) -> str:
    """An element. Its content is XML, and its attributes are text, of which None leaves one out."""
    start = "".join(f' {key}="{escape(str(value))}"' for key, value in stated.items() if value is not None)
    return f"<{name}{start}>{content}</{name}>" if content else f"<{name}{start}/>"


def attributes(xml: str) -> dict[str, str]:
    """Those of an element's own tag, as they are spelt."""
    return dict(_ATTRIBUTE.findall(xml, 0, xml.index(">")))


def appended(xml: str, parent: str, child: str) -> str:
    """The XML with a last child added to the parent. A child without a prefix takes the parent's."""
    xml = re.sub(rf"<((?:\w+:)?{parent})(\s[^>]*)?/>", r"<\1\2></\1>", xml, count=1)
    return re.sub(
        rf"</(\w+:)?{parent}>",
        lambda end: re.sub(r"^<(?!\w+:)", f"<{end[1] or ''}", child) + end[0],
        xml,
        count=1,
    )


def with_child(xml: str, name: str, child: str, order: Sequence[str]) -> str:
    """Plain XML with this child of its root in place of the old one, or else after those that come first in `order`."""

    def spans(tags: Sequence[str]) -> list[tuple[int, int]]:
        return [found.span() for found in element("|".join(tags)).finditer(xml) if ":" not in found["tag"]]

    root = re.search(r"<\w[^>]*>", xml)
    assert root
    if old := spans([name]):
        start, end = old[0]
    else:
        earlier = order[: order.index(name)]
        start = end = max((end for _, end in spans(earlier)), default=root.end()) if earlier else root.end()
    return xml[:start] + child + xml[end:]


def relations_part(owner: str) -> str:
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def in_usual_namespaces(xml: bytes) -> bytes:
    """A part of a Strict Open XML workbook, in the usual namespaces, as the two may not be mixed."""

    def namespace(strict: re.Match[bytes]) -> bytes:
        topic = re.sub(rb"(extended|custom)Properties", rb"\1-properties", strict[2])
        return b"http://schemas.openxmlformats.org/%b/2006/%b" % (strict[1], topic)

    return _STRICT.sub(namespace, xml).replace(b' conformance="strict"', b"", 1)


def _first_free(pattern: str, used: Iterable[str]) -> str:
    taken = {name.lower() for name in used}
    return next(name for name in map(pattern.format, itertools.count(1)) if name.lower() not in taken)
