"""The near end of the bridge: objects that live in another Python."""

import os
import pickle
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import MethodType

from tests.excel.windows_engine import EXCEPTION_OCCURRED, ComError, Dispatch, engine, make_only_excel, unwrapped


class Bridge:
    def __init__(self, python, pipe, window):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        command = [python, "-B", Path(__file__).with_name("bridge.py"), pipe, str(window)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.application = self.ask("application", None)
        self.calls, self.refused = Counter(), set()

    def call(self, kind, verb, target, name=None, arguments=(), named=()):
        """One round trip to Excel. Its kind is as "Chart.SetSourceData" or, to set a property, "Picture.Name="."""
        self.calls[kind] += 1
        if kind in self.refused:
            raise ComError(EXCEPTION_OCCURRED, f"{kind} failed")
        return self.ask(verb, target, name, arguments, named)

    def ask(self, verb, target, name=None, arguments=(), named=()):
        pickle.dump(self._packed((verb, target, name, arguments, named)), self._process.stdin, protocol=4)
        self._process.stdin.flush()
        outcome, value = pickle.load(self._process.stdout)
        if outcome == "error":
            raise ComError(EXCEPTION_OCCURRED, value)
        return self._unpacked(value)

    def close(self):
        self._process.kill()
        self._process.communicate()

    def _packed(self, value):
        value = unwrapped(value)
        if isinstance(value, tuple | list):
            return tuple(map(self._packed, value))
        return {"handle": value._handle} if isinstance(value, Remote) else value

    def _unpacked(self, value):
        if isinstance(value, tuple):
            return tuple(map(self._unpacked, value))
        return Remote(self, value["handle"], value["kind"], value["methods"]) if isinstance(value, dict) else value


class Remote(Dispatch):
    def __init__(self, bridge, handle, kind, methods):
        vars(self).update(_bridge=bridge, _handle=handle, _kind=kind, _methods=methods)

    def __getattr__(self, name):
        kind, bridge = f"{self._kind}.{name}", self._bridge
        if name in self._methods:
            return MethodType(
                lambda _, *args, **named: bridge.call(kind, "do", self, name, args, [*named.items()]), self
            )
        return bridge.call(kind, "get", self, name)

    def __setattr__(self, name, value):
        self._bridge.call(f"{self._kind}.{name}=", "set", self, name, [value])

    def __call__(self, *arguments, **named):
        return self._bridge.call(f"{self._kind}.Item", "call", self, None, arguments, list(named.items()))

    def _enumerate(self):
        items = self._bridge.call(f"{self._kind}._NewEnum", "list", self)
        self._bridge.calls["Next"] += len(items)
        return items


def stand_in_for_excel():
    """In a process that a macro started: xlwings finds the test's LibreOffice as the only Excel."""

    def message_box(window, text, title, style):
        Path(os.environ["TMPDIR"], "alert.txt").write_text(text, "utf-8")
        return 1

    sys.modules.update(dict.fromkeys(unwanted := {"pandas", "matplotlib"} - set(sys.modules)))  # to start sooner
    engine()
    for name in unwanted:
        del sys.modules[name]
    engine().win32api.MessageBox = message_box
    python, pipe, window = os.environ["LBQ_TEST_OFFICE"].split("|")
    make_only_excel(lambda: Bridge(python, pipe, window).application, int(window))
