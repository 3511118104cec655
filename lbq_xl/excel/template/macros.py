"""Puts our VBA sources into a finished workbook."""

from pathlib import Path

import excelize
from pyopenvba import ExcelFile

from lbq_xl.books.xlsx.package import Package

SOURCES = Path(__file__).parents[1] / "vba"


def add_macros(workbook: Path) -> None:
    """This comes last, since the project needs a document module for every sheet, found by its code name."""
    file = excelize.open_file(str(workbook))
    try:
        file.set_workbook_props(excelize.WorkbookPropsOptions(code_name="ThisWorkbook"))
        for number, sheet in enumerate(file.get_sheet_list(), 1):
            file.set_sheet_props(sheet, excelize.SheetPropsOptions(code_name=f"Sheet{number}"))
        file.save()
        file.add_vba_project(_project(workbook))
        file.save()
    finally:
        file.close()


def _project(workbook: Path) -> bytes:
    scratch = workbook.with_stem("project")
    package = Package(workbook.read_bytes())
    # pyopenvba overlooks a sheet that is listed with an end tag, as excelize lists them, and makes it no module.
    package.put(package.workbook, package.text(package.workbook).replace("></sheet>", "/>"))
    scratch.write_bytes(package.zipped())
    with ExcelFile(scratch) as host:
        project = host.add_vba_project()
        for source in sorted(SOURCES.glob("*.bas"), key=lambda path: path.name):
            project.add_module(source.stem, source.read_text(encoding="ascii").replace("\n", "\r\n"))
        host.save()
    with ExcelFile(scratch) as host:
        return bytes(host.vba_project_bytes())
