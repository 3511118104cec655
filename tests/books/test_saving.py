import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from lbq_xl.books.saving import ensure_writable, save_atomically
from lbq_xl.line.problems import FileError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "line.xlsx"
    path.write_bytes(b"old")
    return path


def test_a_full_disk_leaves_the_old_file_and_no_litter(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        save_atomically(path, b"new")
    assert [(file.name, file.read_bytes()) for file in path.parent.iterdir()] == [("line.xlsx", b"old")]


def test_a_process_that_dies_while_saving_leaves_the_old_file(path):
    script = (
        "import os, sys; from lbq_xl.books.saving import save_atomically;"
        "os.fsync = lambda _: os._exit(9); save_atomically(sys.argv[1], b'new')"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    assert path.read_bytes() == b"old"


@posix_only
def test_saving_keeps_permissions_and_follows_a_link(path):
    path.chmod(0o640)
    link = path.with_name("link.xlsx")
    link.symlink_to(path)
    save_atomically(link, b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, b"new", 0o640)


@pytest.mark.parametrize(("lock", "program"), [("~$line.xlsx", "Excel"), (".~lock.line.xlsx#", "LibreOffice")])
def test_a_file_that_is_open_is_found_out(path, lock, program):
    path.with_name(lock).touch()
    with pytest.raises(FileError, match=f"is open in {program}"):
        ensure_writable(path)


def test_a_file_that_windows_will_not_share_is_found_out(path, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(FileError, match="is open in Excel or another program"):
        ensure_writable(path)


def test_a_read_only_file_is_found_out_and_not_replaced(path):
    path.chmod(0o444)
    with pytest.raises(FileError, match="read-only"):
        save_atomically(path, b"new")
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize(("target", "cause"), [("missing/line.xlsx", "There is no folder"), (".", "is a folder")])
def test_a_place_that_cannot_hold_a_file_is_named(tmp_path, target, cause):
    with pytest.raises(FileError, match=cause):
        ensure_writable(tmp_path / target)
