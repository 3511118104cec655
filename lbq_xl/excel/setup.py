"""Connects Excel to this installation, and tests that connection link by link.

xlwings has its own installer, but that starts Excel, leaves an existing interpreter setting as it is, and
reports no failure to its caller. This one puts the same files in the same places.
"""

import csv
import importlib.metadata
import locale
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

_NO_EXCEL = "There is no Excel for this system, so there are no buttons to connect. `lbq solve BOOK` does the job."
_RUN_SETUP = "Run `lbq setup`."
_REINSTALL = "Install lbq-xl again, then run `lbq setup`."
# xlwings imports without its Excel engine when pywin32 or appscript is broken, so ask for the engine.
# Its exit handler is skipped, as on macOS it would call a running Excel.
_PROBE = (
    "import os, sys, lbq_xl.excel.library; xlwings = lbq_xl.excel.library.load_xlwings(); import lbq_xl.excel.buttons; "
    "sys.platform in ('win32', 'darwin') and xlwings.engines['excel']; os._exit(0)"
)


@dataclass(frozen=True)
class Report:
    lines: list[str]
    ok: bool


@dataclass(frozen=True)
class Computer:
    """What set-up depends on. `encoding` is the one in which VBA reads the settings on Windows."""

    platform: str = sys.platform
    home: Path = field(default_factory=Path.home)
    app_data: str | None = field(default_factory=lambda: os.environ.get("APPDATA"))
    python: Path = field(default_factory=lambda: Path(sys.executable))
    encoding: str = field(default_factory=locale.getencoding)

    @property
    def is_mac(self) -> bool:
        return self.platform == "darwin"

    @property
    def has_excel(self) -> bool:
        return self.platform in ("win32", "darwin")

    @property
    def add_in(self) -> Path:
        """In the folder whose workbooks Excel opens when it starts."""
        if self.is_mac:
            office = self.home / "Library/Group Containers/UBF8T346G9.Office"
            return office / "User Content.localized/Startup.localized/Excel/xlwings.xlam"
        return Path(self.app_data or self.home / "AppData/Roaming") / "Microsoft/Excel/XLSTART/xlwings.xlam"

    @property
    def settings(self) -> Path:
        folder = "Library/Containers/com.microsoft.Excel/Data" if self.is_mac else ".xlwings"
        return self.home / folder / "xlwings.conf"

    @property
    def interpreter_key(self) -> str:
        return "INTERPRETER_MAC" if self.is_mac else "INTERPRETER_WIN"

    @property
    def launcher(self) -> Path | None:
        """A plain path that stands for Python's on macOS, where xlwings hands the path to a shell unquoted."""
        is_plain = shlex.quote(self.python.as_posix()) == self.python.as_posix()
        return self.home / ".lbq-xl" / "python" if self.is_mac and not is_plain else None

    @property
    def interpreter(self) -> str:
        """The interpreter as the settings must name it."""
        if self.launcher:
            return str(self.launcher)
        if not _can_encode(str(self.python), self.encoding) and self.python.is_relative_to(self.home):
            # The add-in expands variables, which gets a user name in any alphabet through the code page.
            return str("%USERPROFILE%" / self.python.relative_to(self.home))
        return str(self.python)


@dataclass(frozen=True)
class _File:
    """A file that Excel needs."""

    what: str
    path: Path
    content: bytes


@dataclass(frozen=True)
class _Link:
    """One link of the connection: what was found and, if it is broken, the fix."""

    finding: str
    fix: str | None = None


def set_up(computer: Computer | None = None) -> Report:
    """Install what is missing or outdated, say what changed, and test the result."""
    computer = computer or Computer()
    if not computer.has_excel:
        return Report([_NO_EXCEL], ok=True)
    if not _can_encode(computer.interpreter, computer.encoding):
        remedy = "Install lbq-xl in a folder with a plainer name, then run `lbq setup`."
        return Report([f"Excel's settings cannot hold the letters in {computer.python}. {remedy}"], ok=False)

    changes: list[str] = []
    try:
        for file in _files(computer):
            changes.extend(_install(file))
        if computer.launcher:
            computer.launcher.chmod(0o755)
        changes.extend(_point_at_python(computer))
    except OSError as error:
        remedy = "Quit Excel, allow access if the system asks, and run `lbq setup` again."
        return Report([*changes, f"Could not write {error.filename} ({error.strerror}). {remedy}"], ok=False)

    if broken := [f"{link.finding} {link.fix}" for link in _links(computer) if link.fix]:
        return Report([*changes, *broken], ok=False)
    if not changes:
        return Report(["Excel is already connected to this installation. Nothing was changed."], ok=True)
    permission = " When macOS asks whether Excel may be controlled, allow it." if computer.is_mac else ""
    return Report([*changes, f"Restart Excel, and the buttons will work.{permission}"], ok=True)


def check(computer: Computer | None = None) -> Report:
    """Test each link and change nothing."""
    computer = computer or Computer()
    if not computer.has_excel:
        return Report([_NO_EXCEL], ok=True)
    try:
        links = list(_links(computer))
    except OSError as error:
        links = [_Link(f"Could not read {error.filename} ({error.strerror}).", "Allow access, and check again.")]
    lines = [f"Broken: {link.finding} {link.fix}" if link.fix else f"OK: {link.finding}" for link in links]
    return Report(lines, ok=not any(link.fix for link in links))


def remove(computer: Computer | None = None) -> Report:
    """Undo the set-up, unless xlwings has since been given to another Python."""
    computer = computer or Computer()
    try:
        if not computer.has_excel or _configured_interpreter(computer) != computer.interpreter:
            return Report(["Excel is not connected to this installation. Nothing was changed."], ok=True)
        paths = [file.path for file in _files(computer) if file.path.exists()]
        for path in paths:
            path.unlink()
        _write_settings(computer, [])
    except OSError as error:
        return Report([f"Could not change {error.filename} ({error.strerror}). Quit Excel, and try again."], ok=False)
    return Report([*(f"Removed {path}" for path in paths), f"Took this Python out of {computer.settings}."], ok=True)


def _files(computer: Computer) -> Iterator[_File]:
    xlwings = importlib.metadata.distribution("xlwings")

    def packaged(name: str) -> bytes:
        return Path(str(xlwings.locate_file(f"xlwings/{name}"))).read_bytes()

    yield _File(f"xlwings add-in {xlwings.version}", computer.add_in, packaged("addin/xlwings.xlam"))
    if computer.is_mac:
        script = f"xlwings-{xlwings.version}.applescript"
        folder = computer.home / "Library/Application Scripts/com.microsoft.Excel"
        yield _File("xlwings script", folder / script, packaged(script))
    if computer.launcher:
        command = f'#!/bin/sh\nexec {shlex.quote(str(computer.python))} "$@"\n'
        yield _File("Python launcher", computer.launcher, command.encode())


def _install(file: _File) -> Iterator[str]:
    before = _content(file.path)
    if before != file.content:
        _write(file.path, file.content)
        yield f"Installed the {file.what}{'' if before is None else ', in place of another version'}: {file.path}"


def _point_at_python(computer: Computer) -> Iterator[str]:
    before = _configured_interpreter(computer)
    if before == computer.interpreter:
        return
    _write_settings(computer, [f'"{computer.interpreter_key}","{computer.interpreter}"'.encode(computer.encoding)])
    was = f" It was {before}; your other xlwings workbooks will use the new one too." if before else ""
    yield f"Set {computer.interpreter_key} to {computer.interpreter} in {computer.settings}.{was}"


def _write_settings(computer: Computer, ours: list[bytes]) -> None:
    """With these lines in place of the one that names the interpreter."""
    kept = [line for line in _settings(computer) if _setting(line, computer)[0] != computer.interpreter_key]
    line_end = b"\n" if computer.is_mac else b"\r\n"
    _write(computer.settings, b"".join(line + line_end for line in [*kept, *ours]))


def _links(computer: Computer) -> Iterator[_Link]:
    for file in _files(computer):
        found = _content(file.path)
        if "LocalCache" in file.path.resolve().parts:
            yield _Link(
                f"This Python is from the Microsoft Store, and Windows hides its {file.what} from Excel.",
                "Install lbq-xl with a Python from python.org, then run `lbq setup`.",
            )
        elif found == file.content:
            yield _Link(f"The {file.what} is at {file.path}.")
        else:
            state = "is missing" if found is None else "has been replaced by another version"
            yield _Link(f"The {file.what} {state} at {file.path}.", _RUN_SETUP)

    configured = _configured_interpreter(computer)
    finding = f"The xlwings settings in {computer.settings} name"
    if configured == computer.interpreter:
        yield _Link(f"{finding} this Python.")
    else:
        yield _Link(f"{finding} {f'another Python, {configured}' if configured else 'no Python'}.", _RUN_SETUP)

    yield _python_link(computer)
    if not computer.is_mac:
        yield _functions_link(computer)


def _python_link(computer: Computer) -> _Link:
    # -E and -P: Excel has neither this terminal's variables nor its folder.
    command = [str(computer.python), "-E", "-P", "-c", _PROBE]
    try:
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        return _Link(f"{computer.python} does not start ({error}).", _REINSTALL)
    if run.returncode:
        cause = run.stderr.strip().rpartition("\n")[2]
        return _Link(f"{computer.python} cannot load lbq-xl and xlwings ({cause}).", _REINSTALL)
    return _Link(f"{computer.python} loads lbq-xl and xlwings.")


def _functions_link(computer: Computer) -> _Link:
    """The add-in looks for its library beside the interpreter, then one folder up."""
    name = f"xlwings64-{importlib.metadata.version('xlwings')}.dll"
    if any((folder / name).exists() for folder in computer.python.parents[:2]):
        return _Link(f"The worksheet functions have their library, {name}.")
    return _Link(
        f"The worksheet functions need {name} beside {computer.python}; the buttons work without it.",
        "Install lbq-xl in a virtual environment, then run `lbq setup`.",
    )


def _settings(computer: Computer) -> list[bytes]:
    """The lines as bytes, so that those we keep stay exactly as they are. VBA stumbles over empty ones."""
    return [line for line in (_content(computer.settings) or b"").splitlines() if line.strip()]


def _setting(line: bytes, computer: Computer) -> tuple[str, str]:
    key, value, *_ = *next(csv.reader([line.decode(computer.encoding, "replace")], skipinitialspace=True)), ""
    return key.upper(), value


def _configured_interpreter(computer: Computer) -> str:
    """As the add-in finds it: the first line with this system's key, or else with the old common key."""
    settings = dict(_setting(line, computer) for line in reversed(_settings(computer)))
    return settings.get(computer.interpreter_key) or settings.get("INTERPRETER", "")


def _can_encode(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
