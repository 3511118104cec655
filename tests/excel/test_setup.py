"""`lbq setup` for Windows and macOS, against temporary home folders."""

import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import pytest

from lbq_xl.excel import setup
from lbq_xl.excel.setup import Computer, check, remove, set_up

ADD_IN = (files("xlwings") / "addin" / "xlwings.xlam").read_bytes()
SCRIPT = f"xlwings-{version('xlwings')}.applescript"
LIBRARY = f"xlwings64-{version('xlwings')}.dll"
MAC_START = "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
MAC_SETTINGS = "Library/Containers/com.microsoft.Excel/Data/xlwings.conf"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its stand-in interpreters are shell scripts")


def python_in(folder, script="exit 0"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "python").write_text(f"#!/bin/sh\n{script}\n", "utf-8")
    (folder / "python").chmod(0o755)
    (folder.parent / LIBRARY).touch()
    return folder / "python"


@pytest.fixture
def windows(tmp_path):
    return Computer("win32", tmp_path, str(tmp_path / "Roaming"), python_in(tmp_path / "venv" / "Scripts"), "cp1252")


@pytest.fixture
def mac(tmp_path):
    return Computer("darwin", tmp_path, None, python_in(tmp_path / "venv" / "bin"), "utf-8")


def everything_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def broken(computer):
    report = check(computer)
    lines = [line for line in report.lines if line.startswith("Broken")]
    assert report.ok == (not lines)
    return lines


@pytest.mark.parametrize("system", ["windows", "mac"])
def test_removing_leaves_what_was_there_before(system, request, tmp_path):
    computer = request.getfixturevalue(system)
    computer.settings.parent.mkdir(parents=True)
    computer.settings.write_bytes(b'"SHOW CONSOLE","True"' + (b"\n" if computer.is_mac else b"\r\n"))
    before = everything_in(tmp_path)
    assert set_up(computer).ok
    assert remove(computer).ok
    assert everything_in(tmp_path) == before


def test_removing_leaves_an_add_in_that_now_serves_another_python(windows, tmp_path):
    set_up(windows)
    set_up(replace(windows, python=python_in(tmp_path / "other" / "Scripts")))
    before = everything_in(tmp_path)
    assert remove(windows).ok
    assert everything_in(tmp_path) == before


def test_windows_gets_the_add_in_and_this_interpreter(windows, tmp_path):
    report = set_up(windows)
    assert report.ok
    assert (tmp_path / "Roaming/Microsoft/Excel/XLSTART/xlwings.xlam").read_bytes() == ADD_IN
    assert (tmp_path / ".xlwings/xlwings.conf").read_bytes() == f'"INTERPRETER_WIN","{windows.python}"\r\n'.encode()
    assert [line.split()[0] for line in report.lines] == ["Installed", "Set", "Restart"]
    assert broken(windows) == []


def test_macos_also_gets_the_script(mac, tmp_path):
    assert set_up(mac).ok
    assert (tmp_path / MAC_START / "xlwings.xlam").read_bytes() == ADD_IN
    assert b"VbaHandler" in (tmp_path / "Library/Application Scripts/com.microsoft.Excel" / SCRIPT).read_bytes()
    assert (tmp_path / MAC_SETTINGS).read_text("utf-8") == f'"INTERPRETER_MAC","{mac.python}"\n'
    assert broken(mac) == []


def test_other_settings_are_kept_and_the_change_is_told(windows, tmp_path):
    settings = tmp_path / ".xlwings/xlwings.conf"
    settings.parent.mkdir()
    theirs = b'"PYTHONPATH","C:\\Pr\xfcfung, alt"\r\n"SHOW CONSOLE","True"\r\n'
    settings.write_bytes(b'"Interpreter_Win","C:\\old\\python.exe"\r\n\r\n' + theirs.rstrip())
    report = set_up(windows)
    assert settings.read_bytes() == theirs + f'"INTERPRETER_WIN","{windows.python}"\r\n'.encode()
    assert "It was C:\\old\\python.exe" in report.lines[1]


@pytest.mark.parametrize("system", ["windows", "mac"])
def test_checking_and_a_second_set_up_change_nothing(request, system, tmp_path):
    computer = request.getfixturevalue(system)
    before = everything_in(tmp_path)
    assert len(broken(computer)) == {"windows": 2, "mac": 3}[system]
    assert everything_in(tmp_path) == before
    set_up(computer)
    before = everything_in(tmp_path)
    assert "Nothing was changed" in set_up(computer).lines[0]
    assert everything_in(tmp_path) == before


@pytest.mark.parametrize(
    ("path", "content", "told"),
    [
        ("Roaming/Microsoft/Excel/XLSTART/xlwings.xlam", None, "is missing"),
        ("Roaming/Microsoft/Excel/XLSTART/xlwings.xlam", "older", "another version"),
        (".xlwings/xlwings.conf", None, "name no Python"),
        (".xlwings/xlwings.conf", '"INTERPRETER","C:\\conda\\python.exe"', "another Python, C:\\conda"),
        ("venv/Scripts/python", None, "does not start"),
        ("venv/Scripts/python", "#!/bin/sh\necho No module named pywintypes >&2; exit 1", "pywintypes"),
        (f"venv/{LIBRARY}", None, "the buttons work without it"),
    ],
)
def test_the_check_names_the_one_broken_link_and_its_fix(windows, tmp_path, path, content, told):
    set_up(windows)
    (tmp_path / path).unlink() if content is None else (tmp_path / path).write_text(content, "utf-8")
    (line,) = broken(windows)
    assert told in line
    assert "`lbq setup`" in line


def test_on_macos_a_path_with_spaces_is_reached_through_a_launcher(mac, tmp_path):
    python = python_in(tmp_path / "Application Support" / "Zoë's" / "bin", 'echo "$2"')
    assert set_up(replace(mac, python=python)).ok
    interpreter = (tmp_path / MAC_SETTINGS).read_text("utf-8").split('"')[3]
    unquoted = subprocess.run(f'{interpreter} -c "a b"', shell=True, capture_output=True, text=True)
    assert unquoted.stdout == "a b\n"


def test_a_user_name_outside_the_code_page_is_left_to_windows(windows, tmp_path):
    home = tmp_path / "王芳"
    computer = replace(windows, home=home, python=python_in(home / "venv" / "Scripts"))
    assert set_up(computer).ok
    assert b'"%USERPROFILE%/venv/Scripts/python"' in (home / ".xlwings/xlwings.conf").read_bytes()
    refused = set_up(replace(computer, home=tmp_path))
    assert not refused.ok
    assert "plainer name" in refused.lines[0]


def test_a_python_from_the_microsoft_store_is_not_taken_for_connected(windows, tmp_path):
    """Windows sends what it writes under AppData to a private folder."""
    private = tmp_path / "Packages/Python/LocalCache/Roaming"
    private.mkdir(parents=True)
    (tmp_path / "Roaming").symlink_to(private)
    report = set_up(windows)
    assert not report.ok
    assert "Microsoft Store" in report.lines[-1]


def test_a_file_that_cannot_be_written_is_named(windows, tmp_path):
    (tmp_path / "Roaming").touch()
    report = set_up(windows)
    assert not report.ok
    assert "Could not write" in report.lines[-1]
    assert "Roaming" in report.lines[-1]


@pytest.mark.parametrize("command", [set_up, check])
def test_linux_is_told_that_lbq_solve_does_the_job(command, tmp_path):
    report = command(Computer("linux", tmp_path))
    assert report.ok
    assert "no Excel" in report.lines[0]
    assert "`lbq solve BOOK`" in report.lines[0]
    assert everything_in(tmp_path) == {}


def test_this_interpreter_passes_the_probe(mac):
    assert setup._python_link(replace(mac, python=Path(sys.executable))).fix is None
