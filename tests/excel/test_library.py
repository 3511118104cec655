"""No process of ours ends another Excel as it exits. The stand-in always has one open, in Protected View."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from lbq_xl.excel import setup

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="here it would be a real Excel")
AS_ON_WINDOWS = (
    "import sys; sys.modules.update(pandas=None, matplotlib=None); "
    "from tests.excel.windows_engine import *; make_only_excel(None, 1); engine().get_excel_hwnds = list; "
)


@pytest.mark.parametrize(
    ("code", "ended"),
    [
        pytest.param("pass", "taskkill /PID 4242 /F", id="xlwings alone"),
        pytest.param("import lbq_xl.excel.macros", None, id="a button"),
        pytest.param("import lbq_xl.excel.functions", None, id="the server of the worksheet functions"),
        pytest.param(setup._PROBE.replace("os._exit(0)", "xlwings.apps.cleanup()"), None, id="set-up, and quitting"),
    ],
)
def test_which_processes_end_an_excel(tmp_path, code, ended):
    note = tmp_path / "ended.txt"
    command = [sys.executable, "-c", AS_ON_WINDOWS + code]
    subprocess.run(command, cwd=Path(__file__).parents[2], env=os.environ | {"LBQ_TEST_ENDED": str(note)}, check=True)
    assert (note.read_text("utf-8") if note.exists() else None) == ended
