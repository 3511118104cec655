"""The Windows engine of xlwings, unchanged, on any system: only pywin32 beneath it is replaced."""

import atexit
import ctypes
import datetime
import functools
import importlib
import sys
from unittest import mock

_PYWIN32 = "pywintypes pythoncom win32api win32con win32com win32com.client win32gui win32process win32timezone"
CALL_REJECTED, EXCEPTION_OCCURRED = -2147418111, -2147352567


class ComError(Exception):
    """pywintypes.com_error"""

    def __init__(self, hresult, text=""):
        self.hresult, self.excepinfo = hresult, None
        super().__init__(hresult, text, None, None)


class Dispatch:
    """The base of every stand-in for an Excel object, so that xlwings wraps it as it wraps a real one."""

    @property
    def _oleobj_(self):
        return _RawDispatch(self)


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


def unwrapped(value):
    return vars(value).get("_inner", value) if isinstance(value, engine().COMRetryObjectWrapper) else value


@functools.cache
def engine():
    """The module xlwings._xlwindows."""
    import xlwings

    assert sys.platform != "win32", "here the real pywin32 is loaded"
    modules = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    modules["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime.datetime)
    modules["pythoncom"].__file__ = "pythoncom.dll"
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
    atexit.unregister(windows.cleanup)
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
