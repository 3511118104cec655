"""The Windows engine of xlwings, unchanged, on any system: only pywin32 beneath it is replaced."""

import ctypes
import datetime
import functools
import importlib
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

_PYWIN32 = "pywintypes pythoncom win32api win32con win32com win32com.client win32gui win32process win32timezone"
CALL_REJECTED, RETRY_LATER, EXCEPTION_OCCURRED = -2147418111, -2147417846, -2147352567


class ComError(Exception):
    """pywintypes.com_error"""

    def __init__(self, hresult, text=""):
        # With none of these details, xlwings takes an exception for a click in a cell, and asks again for ever.
        details = (0, "Microsoft Excel", text, None, 0, -2146827284) if hresult == EXCEPTION_OCCURRED else None
        self.hresult, self.excepinfo = hresult, details
        super().__init__(hresult, text, details, None)


class Dispatch:
    """The base of every stand-in for an Excel object, so that xlwings wraps it as it wraps a real one."""

    @property
    def _oleobj_(self):
        return _RawDispatch(self)

    def __iter__(self):
        try:
            return iter(self._enumerate())
        except ComError:
            raise TypeError("This object does not support enumeration")  # noqa: B904 (as pywin32 does)


class _RawDispatch:
    def __init__(self, owner):
        self.owner = owner

    def GetIDsOfNames(self, locale, name):  # noqa: N802
        return name

    def Invoke(self, name, locale, kind, wants_result, *arguments):  # noqa: N802
        if name == "HasAxis":
            return self.owner.HasAxis(*arguments)
        assert locale == 1033, "outside a macro, any other locale makes Excel expect the user's own number formats"
        assert (kind, wants_result) == ((4, False) if arguments else (2, True))
        return setattr(self.owner, name, *arguments) if arguments else getattr(self.owner, name)


class _Processes:
    """What xlwings runs to list and end Excels. One is always running with an attachment in Protected View."""

    PIPE = STDOUT = CREATE_NO_WINDOW = None

    def run(self, command, **_):
        if command[0] == "taskkill" and "LBQ_TEST_ENDED" in os.environ:
            Path(os.environ["LBQ_TEST_ENDED"]).write_text(" ".join(command), "utf-8")
        return SimpleNamespace(stdout="\n\n\nEXCEL.EXE 4242 Console 1 99,000 K")


def unwrapped(value):
    return vars(value).get("_inner", value) if isinstance(value, engine().COMRetryObjectWrapper) else value


@functools.cache
def engine():
    """The module xlwings._xlwindows."""
    import xlwings

    assert sys.platform != "win32", "here the real pywin32 is loaded"
    modules = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    modules["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime.datetime)
    modules["pythoncom"].configure_mock(__file__="pythoncom.dll", ole_error=ComError)
    modules["win32com"].client = modules["win32com.client"]
    modules["win32com.client"].configure_mock(CDispatch=Dispatch, DispatchBaseClass=Dispatch, Dispatch=lambda x: x)
    modules["win32process"].GetWindowThreadProcessId = lambda window: (0, window)
    sys.modules.update(modules)
    try:
        with mock.patch.multiple(ctypes, oledll=mock.Mock(), windll=mock.Mock(), PyDLL=mock.MagicMock(), create=True):
            windows = importlib.import_module("xlwings._xlwindows")
        importlib.import_module("xlwings.udfs")
    finally:
        for name in modules:
            del sys.modules[name]
    windows.subprocess = _Processes()
    windows.get_excel_hwnds = lambda: iter([])
    assert xlwings._xlwindows is windows
    return windows


def app_for(application):
    """The xlwings App around a stand-in for Excel's Application object."""
    import xlwings

    return xlwings.App(impl=engine().App(xl=engine().COMRetryObjectWrapper(application)))


def make_only_excel(connect, window):
    """For a process of its own: `xlwings.apps` finds the Application that `connect` returns."""
    import xlwings

    windows = engine()
    windows.get_excel_hwnds = lambda: iter([window])
    windows.get_xl_app_from_hwnd = lambda _: windows.COMRetryObjectWrapper(connect())
    xlwings.engines.add(xlwings.Engine(impl=windows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
