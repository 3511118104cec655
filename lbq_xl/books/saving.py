"""Gets bytes into a file so that the old file is whole until the new one is."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from lbq_xl.line.problems import FileError


def ensure_writable(path: Path | str) -> None:
    """Raise a FileError now if saving to this path would fail later, or be undone by whoever has it open."""
    given, real = Path(path), Path(os.path.realpath(path))
    if real.is_dir():
        raise FileError(f"{given} is a folder. Give the name of a workbook.")
    if not real.parent.is_dir():
        raise FileError(f"There is no folder {given.parent}. Create it, or choose another place.")
    if real.exists():
        _ensure_not_in_use(given, real)
    try:
        probe = _beside(real)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise FileError(f"Nothing can be saved in the folder of {given}: {error.strerror}. Choose another.") from error


def save_atomically(path: Path | str, data: bytes) -> None:
    """Replace the file, or the one that it links to, in one step, and keep its permissions."""
    ensure_writable(path)
    real = Path(os.path.realpath(path))
    draft = _beside(real)
    try:
        with draft.open("xb") as file:
            if real.exists():
                _copy_permissions(real, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(real)
    except OSError as error:
        raise FileError(f"{path} could not be saved: {error.strerror}. It is as it was.") from error
    finally:
        draft.unlink(missing_ok=True)


def _ensure_not_in_use(given: Path, real: Path) -> None:
    # The mode too, since an administrator can write to anything.
    if not real.stat().st_mode & 0o222 or not os.access(real, os.W_OK):
        raise FileError(f"{given} is read-only. Allow changes to it, or save to another file.")
    remedy = "Close it, use the buttons inside it, or save to another file."
    for file in (given, real):
        for program, name in (("Excel", f"~${file.name}"), ("LibreOffice", f".~lock.{file.name}#")):
            if os.path.lexists(lock := file.with_name(name)):
                raise FileError(f"{given} is open in {program}. {remedy} If nobody has it open, delete {lock}.")
    try:
        real.open("r+b").close()
    except OSError as error:  # how Windows says that another program holds it
        raise FileError(f"{given} is open in Excel or another program, or may not be changed. {remedy}") from error


def _beside(path: Path) -> Path:
    return path.with_name(f".lbq-{secrets.token_hex(4)}.tmp")


def _copy_permissions(old: Path, new: Path) -> None:
    if hasattr(os, "chown"):
        status = old.stat()
        for owner in (-1, status.st_uid):  # anyone may keep the group, only an administrator the owner
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # some network drives have no permissions to set
        shutil.copymode(old, new)
