"""Gives a workbook the template's VBA modules, and keeps all of the planner's code."""

import re
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from lbq_xl.line.problems import InputError

_PREFIX = "Lbq"
_OUR_DECLARATION = re.compile(r"^(Attribute VB_Name|Public Const LBQ_)(.* _\r?\n)*.*\n", re.MULTILINE)
_PROCEDURE = re.compile(
    r"^(?:(?:Public|Private|Friend|Static) )*(Sub|Function|Property) (?:[GLS]et )?(\w+).*?\bEnd \1\b",
    re.MULTILINE | re.DOTALL | re.IGNORECASE,
)


def update_macros(workbook: Path, template: Path) -> None:
    with ExcelFile(template) as source:
        ours = {name: code for name, code in source.vba_modules().items() if name.startswith(_PREFIX)}
    procedures = {found[2].casefold() for code in ours.values() for found in _PROCEDURE.finditer(code)}
    try:
        with ExcelFile(workbook) as host:
            project = host.vba_project() if host.has_vba_project() else host.add_vba_project()
            old = host.vba_modules()
            for name, code in ours.items():
                if name not in old:
                    project.add_module(name, code)
                elif old[name] != code:
                    host.set_module(name, code)
                    if own := _own_code(old[name], procedures):
                        project.add_module(f"From{name}", own)
            host.save()
    except PyOpenVBAError as error:
        raise InputError(
            f"The workbook's macros could not be brought up to date: {str(error).partition('. ')[0].rstrip('.')}. "
            "If they are locked or signed, take that off in Excel's Visual Basic editor, and try again."
        ) from error


def _own_code(module: str, ours: set[str]) -> str:
    """What is left of one of our modules without our procedures, if the planner has added any."""
    rest = _PROCEDURE.sub(lambda found: "" if found[2].casefold() in ours else found[0], module)
    return (
        re.sub(r"(?m)^(Attribute VB_Name|Public Const LBQ_)(?:.* _\r?\n)*.*\n", "", rest)
        if _PROCEDURE.search(rest)
        else ""
    )
