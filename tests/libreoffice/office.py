"""LibreOffice for tests: the gate that skips without it, and converting a file with it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest


def missing(what):
    """Skip the test for want of `what`, except in CI, where nothing may skip."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI may not skip the tests that need it")
    pytest.skip(f"needs {what}")


def soffice(profile):
    """The command that starts a headless LibreOffice with its own settings in the folder `profile`."""
    program = shutil.which("soffice") or shutil.which("/Applications/LibreOffice.app/Contents/MacOS/soffice")
    if not program:
        missing("LibreOffice (soffice)")
    return [program, "--headless", "--norestore", f"-env:UserInstallation={Path(profile).as_uri()}"]


def configure(profile, settings):
    """Give a new profile these settings, as {(path, name): value}."""
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for (path, name), value in settings.items()
    )
    file = Path(profile) / "user" / "registrymodifications.xcu"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>', "utf-8")


def recalculated(paths, folder):
    """Copies of these workbooks as .xlsx in `folder`, with every formula calculated afresh. One start serves all."""
    return _convert(paths, Path(folder), "xlsx")


def rendered(paths, folder):
    """These workbooks as PDF files in `folder`."""
    return _convert(paths, Path(folder), "pdf")


def _convert(paths, folder, kind):
    command = soffice(folder / "profile")
    configure(folder / "profile", {("Calc/Formula/Load", "OOXMLRecalcMode"): 0})
    out = folder / kind
    subprocess.run(
        [*command, "--convert-to", kind, "--outdir", out, *paths], check=True, capture_output=True, timeout=180
    )
    made = [out / f"{Path(path).stem}.{kind}" for path in paths]
    assert all(path.exists() for path in made), "LibreOffice could not open a workbook"
    return made
