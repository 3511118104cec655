"""A running LibreOffice in which tests open workbooks and press their buttons."""

import contextlib
import os
import secrets
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.excel.windows_engine import app_for
from tests.libreoffice.office import configure, missing, soffice
from tests.libreoffice.remote import Bridge

ADD_IN_CALL = 'Application.Run "xlwings.xlam!RunPython", code'


def wait_for(condition, what):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.05)
    return found


def _python_with_uno(program):
    """The system's, or the one that LibreOffice brings. It need not be the version that runs the tests."""
    folder = Path(program).resolve().parent
    for python in filter(shutil.which, ["/usr/bin/python3", folder / "python", folder.parent / "Resources/python"]):
        if subprocess.run([python, "-E", "-c", "import uno"], capture_output=True).returncode == 0:
            return str(python)
    return missing("a Python with LibreOffice's uno module (python3-uno)")


@contextlib.contextmanager
def running_office(folder):
    if sys.platform == "win32":
        pytest.skip("stands in for Excel on other systems; on Windows run `lbq setup --try`")
    command = soffice(folder / "profile")
    configure(folder / "profile", {("Common/Security/Scripting", "MacroSecurityLevel"): 0})
    address = _python_with_uno(command[0]), f"lbq{secrets.token_hex(6)}", str(os.getpid())
    environment = os.environ | {"LBQ_TEST_OFFICE": "|".join(address), "TMPDIR": str(folder), "LC_ALL": "C.UTF-8"}
    environment["LBQ_TEST_ENDED"] = str(folder / "ended.txt")
    process = subprocess.Popen(
        [*command, f"--accept=pipe,name={address[1]};urp;"], env=environment, start_new_session=True
    )
    try:
        with contextlib.closing(Bridge(*address)) as bridge:
            yield Office(bridge, folder)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # it has nothing to save, and its own ending may hang
        process.wait()


class Office:
    def __init__(self, bridge, folder):
        self.bridge, self.application, self.folder = bridge, bridge.application, folder

    def opened(self, path):
        return self.closing(Document(self, path, self.application.open(Path(path).as_uri())))

    def find(self, path):
        """A workbook that is open already."""
        return Document(self, path, self.application.Workbooks(path.name).document)

    @contextlib.contextmanager
    def closing(self, document):
        try:
            yield document
        finally:
            for worker in self.workers():
                os.kill(worker, signal.SIGKILL)
            document.close()

    def workers(self):
        """The process IDs of the workers that our macros started and that still run."""
        running = []
        for mark in self.folder.glob("*.worker"):
            with contextlib.suppress(psutil.Error):  # it has ended
                if "lbq_xl.excel.worker" in psutil.Process(int(mark.stem)).cmdline():
                    running.append(int(mark.stem))
        return running

    def finish(self):
        wait_for(lambda: not self.workers(), "the worker to end")


class Document:
    """An open workbook. All but `book` goes to LibreOffice directly, and so checks xlwings from outside."""

    def __init__(self, office, path, uno):
        self.office, self.path, self.uno = office, Path(path), uno

    @property
    def book(self):
        return app_for(self.office.application).books[self.path.name]

    def close(self):
        if self.uno:
            self.uno.close(True)
            self.uno = None

    def save_as(self, name):
        self.path = self.path.with_name(name)
        self.office.application.save_as(self.uno, self.path.as_uri())

    def sheet(self, name):
        return self.uno.Sheets.getByName(name)

    def rows(self, name):
        cursor = self.sheet(name).createCursor()
        cursor.gotoEndOfUsedArea(True)
        last = cursor.RangeAddress
        return self.sheet(name).getCellRangeByPosition(0, 0, last.EndColumn, last.EndRow).DataArray

    def text(self, name):
        return "\n".join(" ".join(str(value) for value in row if value != "") for row in self.rows(name))

    def cell(self, name, text, right=0):
        """The cell that holds this text, or one to its right."""
        (row, column), *_ = (
            (r, c) for r, values in enumerate(self.rows(name)) for c, value in enumerate(values) if value == text
        )
        return self.sheet(name).getCellByPosition(column + right, row)

    def paste(self, name, header, rows):
        """Put these rows in place of all that stands from the cell with this header on."""
        corner, width = self.cell(name, header).CellAddress, max(map(len, rows))
        self.sheet(name).getCellRangeByPosition(0, corner.Row - 1, 200, 500).clearContents(1 | 4)
        cells = self.sheet(name).getCellRangeByPosition(0, corner.Row, width - 1, corner.Row + len(rows) - 1)
        cells.DataArray = [
            ["" if value is None else value for value in [*row, *[None] * width][:width]] for row in rows
        ]

    def shapes(self, name):
        return list(self.sheet(name).DrawPage)

    def charts(self, name):
        """The figures of each series, by the name of each chart that is shown."""
        shown = [shape for shape in self.shapes(name) if shape.ShapeType.endswith("OLE2Shape") and shape.Visible]
        return {
            shape.Name: [
                list(series.DataSequences[0].Values.Data)
                for kind in shape.Model.FirstDiagram.CoordinateSystems[0].ChartTypes
                for series in kind.DataSeries
            ]
            for shape in shown
        }

    @property
    def status(self):
        return self.uno.NamedRanges.getByName("lbq_status").ReferredCells.getCellByPosition(0, 0).String

    def connect_add_in(self):
        """Replace the one line of VBA that calls the add-in with one that starts Python as the add-in would."""
        start = f'""{sys.executable}"" ""{Path(__file__).with_name("add_in.py")}""'
        self.replace_vba(
            ADD_IN_CALL, f'Shell "{start} """ & code & """ ""--wb=" & ActiveWorkbook.Name & """ --from_xl=1"'
        )

    def answer_dialogs(self, path):
        """Choose this file when asked for one, and Yes when asked whether to use the Import sheet."""
        letters = " & ".join(f"ChrW({ord(letter)})" for letter in str(path))
        self.replace_vba('Application.GetOpenFilename(, , "Choose a task list, or a workbook to upgrade")', letters)
        self.replace_vba('MsgBox(AskAgain(), vbYesNoCancel + vbQuestion, "lbq-xl")', 'IIf(AskAgain() <> "", vbYes, 0)')

    def show_messages_as_status(self):
        """A headless LibreOffice shows no message box."""
        cause = "LbqCause(Err.Number, Err.Description)"
        self.replace_vba(f'MsgBox {cause}, vbExclamation, "lbq-xl"', f'Range("lbq_status").Value = {cause}')

    def replace_vba(self, old, new, module="LbqButtons"):
        library = self.uno.BasicLibraries.getByName("VBAProject")
        source = library.getByName(module)
        assert source.count(old) == 1
        library.replaceByName(module, source.replace(old, new))

    def activate(self):
        self.uno.CurrentController.Frame.activate()

    def click(self, label):
        """Run the macro that the button with this label is bound to."""
        form = self.sheet("Start").DrawPage.Forms.getByIndex(0)
        (index,) = [index for index in range(form.Count) if form.getByIndex(index).Label.strip() == label]
        (event,) = form.getScriptEvents(index)
        self.activate()
        self.uno.getScriptProvider().getScript(event.ScriptCode).invoke((), (), ())

    def press(self, label):
        """Click, and wait until the button's own process has ended without an error to show."""
        shown = self.office.folder / "shown.txt"
        shown.unlink(missing_ok=True)
        self.click(label)
        wait_for(shown.exists, f"the button {label}")
        assert not shown.read_text("utf-8")
        assert not (self.office.folder / "ended.txt").exists(), "the button has ended another Excel"

    def search(self, label):
        self.press(label)
        self.office.finish()
