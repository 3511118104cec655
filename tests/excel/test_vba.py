"""A static check of the VBA, and of what it assumes about Python and the xlwings add-in."""

import re
import shutil
from importlib.resources import files
from pathlib import Path

import pytest
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import analyze_loose_files, analyze_workbook

import lbq_xl.excel
from lbq_xl.actions.creating import template_path
from tests.books.live.test_vocabulary import COM_WORDS

SOURCES = sorted(Path(lbq_xl.excel.__file__).with_name("vba").glob("*.bas"))
VBA = "\n".join(source.read_text("ascii") for source in SOURCES)
BUTTONS = SOURCES[0].with_stem("LbqButtons").read_text("ascii")


def findings(by_module):
    return [f"{module}: {finding.message}" for module, found in by_module.items() for finding in found]


def test_the_sources_and_the_template_pass_the_static_check():
    assert findings(analyze_loose_files(SOURCES)) == []
    assert findings(analyze_workbook(template_path())) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("    Dim code As String\n", ""),
        ('Press "solve"', 'Pres "solve"'),
        ('Press "stop"', "Press"),
        ("Failed:\n    MsgBox", "    MsgBox"),
        ("    End If\n", ""),
    ],
)
def test_the_static_check_finds_a_planted_fault(tmp_path, right, wrong):
    assert right in VBA
    for source in SOURCES:
        (tmp_path / source.name).write_text(source.read_text("ascii").replace(right, wrong), "ascii")
    assert findings(analyze_loose_files(tmp_path.iterdir()))


def test_every_member_of_excel_that_the_vba_names_exists():
    """The static check lets these pass, since a workbook's own module could add to them."""
    named = set(re.findall(r"\b(?:Application|ThisWorkbook|ActiveWorkbook)\.(\w+)", VBA))
    assert "Volatile" in named
    assert named <= COM_WORDS


def test_what_we_call_in_the_add_in_is_public_there(tmp_path):
    add_in = shutil.copy(files("xlwings") / "addin" / "xlwings.xlam", tmp_path)
    with ExcelFile(add_in) as file:
        main = file.vba_modules()["Main"]
    called = set(re.findall(r'"xlwings\.xlam!(\w+)"', VBA))
    assert called == {"RunPython", "XLPy"}
    assert called <= set(re.findall(r"^(?:Public )?Function (\w+)", main, re.MULTILINE))


def test_the_code_for_python_survives_both_command_lines():
    """The add-in puts it between double quotes for cmd.exe or sh, and on macOS cuts its arguments at a bar."""
    excel = ExcelApplication.open(template_path(), with_vba=False)
    call = 'Application.Run "xlwings.xlam!RunPython", code'
    excel.add_module(BUTTONS.replace(call, 'Range("Z1").Value = code'), name="LbqButtons")
    excel.run("LbqUpdateMatrices")
    code = excel.evaluate('Range("Z1").Value')
    assert code.endswith("lbq_xl.excel.macros.press('update_matrices')")
    assert not set(code) & set('"$`\\|%!&^<>\n')
    compile(code, "the button", "exec")
