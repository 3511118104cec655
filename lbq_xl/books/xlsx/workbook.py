"""Edits a workbook's own part in place: its list of sheets, its defined names, and when it recalculates."""

import io
import re
from html import escape

import openpyxl

from lbq_xl.books.xlsx.package import MAIN, OFFICE_TYPE, RELATION, TYPES, XML, Package, appended, element, with_child
from lbq_xl.books.xlsx.styles import LEAST_STYLES, styles_part

_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_NAME = element("definedName")
_EMPTY_SHEET = (
    f'{XML}<worksheet xmlns="{MAIN}"><sheetViews><sheetView workbookViewId="0"/></sheetViews>'
    '<sheetFormatPr defaultRowHeight="15"/><sheetData/></worksheet>'
)
_WITHOUT_MACROS = f"{OFFICE_TYPE}spreadsheetml.sheet.main+xml"
_WITH_MACROS = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def new_workbook(first_sheet: str, title: str) -> bytes:
    """A workbook of one empty sheet, whose properties name no person or machine."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title, book.properties.title, book.properties.creator = first_sheet, title, "lbq-xl"
    book.calculation = book.security = None
    book.save(saved)
    package = Package(saved.getvalue())
    package.put(package.sheets()[first_sheet], _EMPTY_SHEET)
    package.put(styles_part(package), LEAST_STYLES)  # Microsoft's validator refuses openpyxl's font
    return package.zipped()


def add_sheet(package: Package, name: str, *, hidden: bool) -> None:
    kind = f"{OFFICE_TYPE}spreadsheetml.worksheet+xml"
    _, relation = package.add(package.workbook, "worksheet", "xl/worksheets/sheet{}.xml", kind, _EMPTY_SHEET.encode())
    xml = package.plain(package.workbook)
    number = max(map(int, re.findall(r"""\ssheetId=["'](\d+)""", xml))) + 1
    state = "hidden" if hidden else "visible"
    entry = f'<sheet name="{escape(name)}" sheetId="{number}" state="{state}" xmlns:r="{RELATION}" r:id="{relation}"/>'
    package.put(package.workbook, appended(xml, "sheets", entry))


def move_sheet(package: Package, name: str, place: int) -> None:
    """To this place among the sheets, counted from 0. Names and views that count sheets follow."""
    old = list(range(len(package.sheets())))
    old.insert(place, old.pop(list(package.sheets()).index(name)))
    xml = package.plain(package.workbook)
    entries = [entry[0] for entry in element("sheet").finditer(xml)]
    xml = with_child(xml, "sheets", f"<sheets>{''.join(entries[index] for index in old)}</sheets>", _ORDER)
    new = {str(index): str(now) for now, index in enumerate(old)}
    counts = r"""(\s(?:localSheetId|activeTab)=["'])(\d+)"""
    package.put(package.workbook, re.sub(counts, lambda at: at[1] + new.get(at[2], at[2]), xml))


def open_on(package: Package, name: str) -> None:
    """Make this the one selected sheet. Excel would copy whatever is typed to all that are selected."""
    for sheet, part in package.sheets().items():
        if part in package.parts and (sheet == name or b"tabSelected" in package.parts[part]):
            xml = re.sub(r"""\stabSelected=["']\w+["']""", "", package.text(part), count=1)
            package.put(part, xml.replace("<sheetView ", '<sheetView tabSelected="1" ', 1) if sheet == name else xml)
    xml = re.sub(r"""\s(activeTab|firstSheet)=["']\d+["']""", "", package.plain(package.workbook))
    view = f'<workbookView activeTab="{list(package.sheets()).index(name)}"'
    package.put(package.workbook, xml.replace("<workbookView", view, 1))


def define(package: Package, name: str, refers_to: str, sheet: str | None = None) -> None:
    """Add or replace a name of the whole workbook, or of one sheet."""
    scope = [str(list(package.sheets()).index(sheet))] if sheet else []
    local = f' localSheetId="{scope[0]}"' if scope else ""
    entry = f'<definedName name="{name}"{local}>{escape(refers_to, quote=False)}</definedName>'

    def is_the_same(known: str) -> bool:
        start = known.partition(">")[0].casefold()
        return f' name="{name.casefold()}"' in start and re.findall(r'localsheetid="(\d+)"', start) == scope

    xml = package.plain(package.workbook)
    entries = [known[0] for known in _NAME.finditer(xml) if known["tag"] == "definedName"]
    place = next((place for place, known in enumerate(entries) if is_the_same(known)), len(entries))
    entries[place : place + 1] = [entry]
    names = f"<definedNames>{''.join(entries)}</definedNames>"
    package.put(package.workbook, with_child(xml, "definedNames", names, _ORDER))


def drop_calculation_chain(package: Package) -> None:
    """It would list formulas that are gone, which Excel takes for damage. Excel builds a new one."""
    for relation in package.related(package.workbook, "calcChain"):
        package.remove(package.workbook, relation)


def recalculate_on_opening(package: Package) -> None:
    xml = package.plain(package.workbook)
    found = element("calcPr").search(xml)
    settings = found[0] if found else "<calcPr/>"
    if 'fullCalcOnLoad="1"' not in settings:
        settings = re.sub(r"\sfullCalcOnLoad=.\w+.", "", settings).replace("<calcPr", '<calcPr fullCalcOnLoad="1"')
        package.put(package.workbook, with_child(xml, "calcPr", settings, _ORDER))


def allow_macros(package: Package) -> None:
    """Excel refuses an .xlsm file that declares itself a plain workbook."""
    package.put(TYPES, package.text(TYPES).replace(_WITHOUT_MACROS, _WITH_MACROS))
