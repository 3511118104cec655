"""The installers' own steps, with stand-ins for uv, lbq and Excel. The one for Windows runs only if `pwsh` is there."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = ROOT / "install" / "scripts"
FAKE_UV = """#!/bin/bash
case "$3" in
  build) touch "${10}/lbq_xl.whl" ;;
  venv) mkdir -p "$9/bin" "$9/Scripts" ;;
  pip) [ "$FAILING" != pip ] || { echo "no network" >&2; exit 1; }
       for lbq in bin/lbq Scripts/lbq.exe; do cp "$HOME/../lbq" "$6/$lbq"; done; echo "$RELEASE" > "$6/release" ;;
esac
"""
FAKE_LBQ = """#!/bin/bash
[ "$FAILING" != "$1" ] || { echo "lbq $1 went wrong" >&2; exit 1; }
if [ "$1" = new ]; then echo example > "$2"; else echo "$*" >> "$HOME/../calls"; fi
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would reach the real Documents and Excel")


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    path.chmod(0o755)


@dataclass
class Computer:
    folder: Path
    is_mac: bool

    def __post_init__(self):
        self.home, self.install = self.folder / "Zoë Smith", self.folder / "lbq-xl (1) [copy]" / "install"
        self.root = self.home / (".lbq-xl" if self.is_mac else "lbq-xl")
        self.workbook = self.home / ("Documents" if self.is_mac else "OneDrive") / "My line.xlsm"
        self.workbook.parent.mkdir(parents=True)
        script(self.home / ".config" / "user-dirs.dirs", 'XDG_DOCUMENTS_DIR="$HOME/OneDrive"\n')
        shutil.copytree(ROOT / "install", self.install)
        (self.install.parent / "pyproject.toml").touch()
        script(self.folder / "lbq", FAKE_LBQ)
        for name in ("open", "xdg-open"):
            script(self.folder / "bin" / name, '#!/bin/bash\necho "${@: -1}" > "$HOME/../opened"\n')
        script(self.folder / "uv" / ("uv-x86_64-apple-darwin/uv" if self.is_mac else "uv.exe"), FAKE_UV)
        name, kind = ("uv-x86_64-apple-darwin", "gztar") if self.is_mac else ("uv-x86_64-pc-windows-msvc", "zip")
        inner = name if self.is_mac else "."
        self.download = Path(shutil.make_archive(self.folder / name, kind, self.folder / "uv", inner))
        pin = f"{hashlib.sha256(self.download.read_bytes()).hexdigest()} {self.download.as_uri()}\n"
        (self.install / "scripts" / "uv.txt").write_text(f"# A comment\n{pin}", "utf-8")

    def run(self, *, remove=False, release="1", failing=""):
        if self.is_mac:
            command = [self.install / f"{'Remove from' if remove else 'Install on'} macOS.command"]
        else:
            command = ["pwsh", "-NoProfile", "-File", self.install / "scripts" / "windows.ps1", *["-Remove"] * remove]
        settings = {"HOME": self.home, "LOCALAPPDATA": self.home, "RELEASE": release, "FAILING": failing}
        settings |= {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}", "POWERSHELL_TELEMETRY_OPTOUT": "1"}
        ended = subprocess.run(command, env=settings, input="\n", capture_output=True, encoding="utf-8")
        return ended.returncode, ended.stdout + ended.stderr

    def read(self, path):
        return path.read_text("utf-8").strip()

    @property
    def release(self):
        assert [path.name for path in self.root.iterdir()] == ["app"]
        return self.read(self.root / "app" / "release")


@pytest.fixture(params=["macOS", "Windows"])
def computer(request, tmp_path):
    if request.param == "Windows" and not shutil.which("pwsh"):
        pytest.skip("PowerShell is not installed")
    return Computer(tmp_path, request.param == "macOS")


def test_it_installs_upgrades_and_removes_and_never_touches_a_workbook(computer):
    assert computer.run()[0] == 0
    assert (computer.release, computer.read(computer.workbook)) == ("1", "example")
    assert computer.read(computer.folder / "calls") == "setup"

    computer.workbook.write_text("the planner's work", "utf-8")
    assert computer.run(release="2")[0] == 0
    assert computer.release == "2"
    assert computer.read(computer.folder / "opened") == str(computer.workbook)

    assert computer.run(remove=True)[0] == 0
    assert computer.read(computer.folder / "calls").endswith("setup --remove")
    assert not computer.root.exists()
    assert computer.read(computer.workbook) == "the planner's work"


@pytest.mark.parametrize(
    ("failing", "cause", "step"), [("pip", "no network", "Installing lbq-xl"), ("new", "went wrong", "Solving a trial")]
)
def test_a_failed_upgrade_says_why_and_leaves_the_earlier_installation(computer, failing, cause, step):
    computer.run()
    status, said = computer.run(release="2", failing=failing)
    assert status == 1
    assert cause in said
    assert f"This step failed: {step}" in said
    assert "Your earlier lbq-xl is as it was." in said
    assert computer.release == "1"


def test_a_download_that_is_not_the_pinned_one_is_never_run(computer):
    computer.download.write_bytes(computer.download.read_bytes() + b"\0")
    status, said = computer.run()
    assert status == 1
    assert "This step failed: Checking the download" in said
    assert not list(computer.root.iterdir())


def test_removal_stops_while_excel_holds_the_add_in_but_not_for_a_broken_installation(computer):
    computer.run()
    status, said = computer.run(remove=True, failing="setup")
    assert (status, computer.release) == (1, "1")
    assert "This step failed: Disconnecting Excel" in said
    assert computer.run(remove=True, failing="--version")[0] == 0
    assert not computer.root.exists()


def test_each_system_has_a_checksum_for_one_version_of_uv():
    pins = re.findall(r"(?m)^[0-9a-f]{64} https://\S+/([\d.]+)/uv-(\S+)$", (SCRIPTS / "uv.txt").read_text("ascii"))
    assert len({version for version, _ in pins}) == 1
    systems = ["aarch64-apple-darwin.tar.gz", "x86_64-apple-darwin.tar.gz", "x86_64-pc-windows-msvc.zip"]
    assert [name for _, name in pins] == systems


def test_windows_can_read_its_scripts_in_any_code_page():
    assert (SCRIPTS / "windows.ps1").read_bytes().isascii()
    texts = [path.read_bytes() for path in SCRIPTS.parent.glob("*.cmd")]
    assert [text.isascii() and text.count(b"\n") == text.count(b"\r\n") for text in texts] == [True, True]


def test_the_commands_need_nothing_that_the_installers_leave_out(tmp_path):
    for name in ["excelize", *re.findall(r"(?m)^\w+", (SCRIPTS / "excluded.txt").read_text("ascii"))]:
        script(tmp_path / f"{name}.py", f"raise ModuleNotFoundError(name={name!r})")
    steps = "new a.xlsm --example paper", "solve a.xlsm --solver highs --time-limit 2", "share a.xlsm b.xlsx"
    program = (
        f"import sys, lbq_xl.excel.buttons, lbq_xl.cli.ending as e; sys.exit(any(e.run(s.split()) for s in {steps}))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=os.environ | {"PYTHONPATH": "."}, check=True)
