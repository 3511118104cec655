"""What the processes that serve one open workbook share: a lock, and a request to stop."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout


@dataclass(frozen=True)
class Job:
    """Work in the Excel with this process ID, on the workbook with this mark or, lacking one, this name."""

    excel: int
    mark: str

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Hold the workbook's lock, or yield False if another process does. The system frees it if we die."""
        lock = FileLock(self._file("lock"), timeout=0.1)
        with ExitStack() as held:
            with suppress(Timeout):
                held.enter_context(lock)
                self._file("stop").unlink(missing_ok=True)
            yield lock.is_locked

    def ask_to_stop(self) -> None:
        self._file("stop").touch()

    def should_stop(self) -> bool:
        return self._file("stop").exists()

    @property
    def log(self) -> Path:
        """Where the worker's own output goes."""
        return _file(self.excel, "log")

    def _file(self, kind: str) -> Path:
        return _file((self.excel, self.mark), kind)


def one_press_at_a_time(excel: int) -> FileLock:
    """Held while a button finds or changes its workbook's mark. On macOS, two clicks run side by side."""
    return FileLock(_file(excel, "lock"))


def _file(owner: object, kind: str) -> Path:
    key = hashlib.sha256(ascii(owner).encode()).hexdigest()[:16]
    return Path(tempfile.gettempdir()) / f"lbq-xl-{key}.{kind}"
