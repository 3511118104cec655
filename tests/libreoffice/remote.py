"""The near end of the bridge: objects that live in another Python."""

import os
import pickle
import subprocess
from pathlib import Path

from tests.excel.windows_engine import EXCEPTION_OCCURRED, ComError, Dispatch, engine, make_only_excel, unwrapped


class Bridge:
    def __init__(self, python, pipe, window):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        command = [python, "-B", Path(__file__).with_name("bridge.py"), pipe, str(window)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.application = Remote(self, 0)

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
        return Remote(self, value["handle"]) if isinstance(value, dict) else value


class Remote(Dispatch):
    def __init__(self, bridge, handle):
        vars(self).update(_bridge=bridge, _handle=handle)

    def __getattr__(self, name):
        return self._bridge.ask("get", self, name)

    def __setattr__(self, name, value):
        self._bridge.ask("set", self, name, [value])

    def __call__(self, *arguments, **named):
        return self._bridge.ask("call", self, None, arguments, list(named.items()))

    def __iter__(self):
        return iter(self._bridge.ask("list", self))


def stand_in_for_excel():
    """In a process that a macro started: xlwings finds the test's LibreOffice as the only Excel."""
    from lbq_xl.excel.worker import lean_xlwings

    def message_box(window, text, title, style):
        Path(os.environ["TMPDIR"], "alert.txt").write_text(text, "utf-8")
        return 1

    lean_xlwings()
    engine().win32api.MessageBox = message_box
    python, pipe, window = os.environ["LBQ_TEST_OFFICE"].split("|")
    make_only_excel(lambda: Bridge(python, pipe, window).application, int(window))
