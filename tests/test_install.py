"""The product as a user installs it, away from the checkout. The dependencies are borrowed, so no network is needed."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from pytest import approx

from lbq_xl import __version__
from tests.libreoffice.office import missing

ROOT = Path(__file__).parents[1]
SOURCES = [".gitattributes", ".gitignore", "LICENSE", "README.md", "pyproject.toml", "workbook_template.xlsm"]


def run(*command, folder):
    settings = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}
    ended = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT, folder=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the sources as they are now, committed or not."""
    git = shutil.which("git") or missing("git")
    repository = folder / "repository"
    shutil.copytree(ROOT / "lbq_xl", repository / "lbq_xl", ignore=shutil.ignore_patterns("__pycache__"))
    for name in SOURCES:
        shutil.copy(ROOT / name, repository)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "Sources"]):
        run(git, *step, folder=repository)
    return f"git+{repository.as_uri()}"


def new_environment(home):
    """Its folder of scripts. It sees our libraries but, as their .pth files are not read, not the checkout."""
    venv.create(home, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    borrowed = [folder for folder in sys.path if folder.endswith(("site-packages", "dist-packages"))]
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(borrowed), encoding="locale")
    return Path(paths["scripts"])


@pytest.mark.parametrize("source", [wheel, git_url])
def test_once_installed_it_solves_the_example_and_then_the_solved_file(tmp_path, source):
    scripts = new_environment(tmp_path / "environment")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(scripts / "python", "-m", "pip", "install", "--ignore-installed", *offline, source(tmp_path), folder=tmp_path)

    where = run(scripts / "python", "-c", "import lbq_xl; print(lbq_xl.__file__)", folder=tmp_path)
    assert Path(where.strip()).resolve().is_relative_to((tmp_path / "environment").resolve())
    assert run(scripts / "lbq", "--version", folder=tmp_path).split() == ["lbq-xl", __version__]

    run(scripts / "lbq", "new", "a.xlsm", "--example", "paper", folder=tmp_path)
    first, second = (json.loads(run(scripts / "lbq", "solve", "a.xlsm", "--json", folder=tmp_path)) for _ in range(2))
    assert (first["status"], len(first["tasks"])) == ("optimal", 18)
    assert second["total_cost"] == approx(first["total_cost"], rel=1e-9)
