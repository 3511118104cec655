"""pyopenvba's model of Excel, seen as COM shows it. Unlike LibreOffice, it converts written text as Excel does."""

import datetime
import sys
from collections import Counter, defaultdict
from decimal import Decimal
from types import MethodType, SimpleNamespace

import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject

from tests.excel.windows_engine import CALL_REJECTED, EXCEPTION_OCCURRED, ComError, Dispatch, app_for, unwrapped


class Model:
    """One Excel with one workbook open. `calls` counts what reaches it, and while `is_busy` it rejects all.

    `refusals` has, by a call's name, the error codes with which it answers the next such calls.
    """

    def __init__(self, path):
        if sys.platform == "win32":
            pytest.skip("stands in for Excel on other systems; on Windows run `lbq setup --try`")
        self.excel = ExcelApplication.open(path, with_vba=False)
        self.calls, self.refusals = Counter(), defaultdict(list)
        self.is_busy = self.is_closed = False
        self.page_setups = {}
        self.app = app_for(_Object(self, self.excel.application))
        self.book = self.app.books[path.name]

    def serve(self, name, work):
        self.calls[name] += 1
        if self.refusals[name]:
            raise ComError(self.refusals[name].pop())
        if self.is_busy:
            raise ComError(CALL_REJECTED)
        if self.is_closed:
            raise ComError(-2147417848, "The object invoked has disconnected from its clients.")
        try:
            return self._to_com(work())
        except VBARuntimeError as error:
            raise ComError(EXCEPTION_OCCURRED, str(error)) from error

    def _to_com(self, value):
        match value:
            case VBAObject():
                return _Object(self, value)
            case vba.VBAArray():
                rows, columns = (range(first, last + 1) for first, last in value.bounds)
                return tuple(tuple(self._to_com(value.get([r, c])) for c in columns) for r in rows)
            case vba.VBAErrorValue():
                return -2146828288 + value.number
            case vba.VBADate():
                return value.to_datetime().replace(tzinfo=datetime.UTC)
            case vba.VBACurrency():
                return Decimal(value)
        return None if value in (vba.EMPTY, vba.NULL, vba.NOTHING) else value


def _to_vba(value):
    value = unwrapped(value)
    if isinstance(value, list):
        columns = zip(*value, strict=True)
        return vba.VBAArray([(1, len(value)), (1, len(value[0]))], items=[item for c in columns for item in c])
    return value._target if isinstance(value, _Object) else value


class _Object(Dispatch):
    def __init__(self, model, target):
        vars(self).update(_model=model, _target=target)

    def __getattr__(self, name):
        if name in ("ChartObjects", "Pictures", "AutoFit", "ResetAllPageBreaks"):  # the model lays nothing out
            return lambda: self._model.serve(name, list)
        if name == "Run":  # it is opened without its macros
            return lambda *_: self._model.serve(name, lambda: self._target.vba_get(name, [""], {}))
        if name == "Hwnd":
            return 1
        if name == "PageSetup":
            blank = dict.fromkeys(["Orientation", "Zoom", "FitToPagesWide", "FitToPagesTall", "PrintTitleRows"])
            return self._model.page_setups.setdefault(self._target.name, SimpleNamespace(**blank))
        member = self._target.vba_member(name)
        if member is None or member.kind == "method" or name in ("Range", "Item"):
            return MethodType(lambda _, *arguments, **named: self._get(name, arguments, named), self)
        return self._get(name, (), {})

    def __setattr__(self, name, value):
        if isinstance(value, list) and any(len(str(item)) > 8_203 for row in value for item in row):
            raise ComError(EXCEPTION_OCCURRED, "Excel takes a text of this length only on its own")
        self._model.serve(name, lambda: self._target.vba_set(name, _to_vba(value)))

    def __call__(self, *arguments):
        return self._get("Item", arguments, {})

    def _enumerate(self):
        self._model.serve("_NewEnum", lambda: None)
        return (self._model.serve("Next", lambda item=item: item) for item in self._target.vba_iterate())

    def _get(self, name, arguments, named):
        named = {key: _to_vba(value) for key, value in named.items()}
        return self._model.serve(name, lambda: self._target.vba_get(name, list(map(_to_vba, arguments)), named))
