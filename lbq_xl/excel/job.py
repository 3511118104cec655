"""What the processes that serve one open workbook share: a lock, and a request to stop."""

import hashlib
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    """Work on the workbook of this name in the Excel with this process ID. No path is used: it may be a URL."""

    excel: int
    workbook: str

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Hold the workbook's lock, or yield False if another process does.

        SQLite locks a file the same way on every system, and the system frees it when its holder dies.
        """
        with closing(sqlite3.connect(self._file("lock"), timeout=0.1, isolation_level=None)) as lock:
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                is_ours = False
            else:
                is_ours = True
                self._file("stop").unlink(missing_ok=True)
            yield is_ours

    def ask_to_stop(self) -> None:
        self._file("stop").touch()

    def should_stop(self) -> bool:
        return self._file("stop").exists()

    @property
    def log(self) -> Path:
        """Where the worker's own output goes."""
        return self._file("log")

    def _file(self, kind: str) -> Path:
        key = hashlib.sha256(ascii((self.excel, self.workbook)).encode()).hexdigest()[:16]
        return Path(tempfile.gettempdir()) / f"lbq-xl-{key}.{kind}"
