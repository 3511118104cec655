"""The line to one open workbook, which gives up cleanly when Excel stays busy or the workbook has gone."""

import gc
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from lbq_xl.books.live.book import LiveBook
from lbq_xl.books.live.refusals import is_busy
from lbq_xl.books.publishing import set_status

T = TypeVar("T")
_PAUSE = 0.25
_MOST_EMPTY_ANSWERS = 5


class OutOfReach(BaseException):
    """The workbook was closed, or Excel stayed busy. Not an Exception, so that nothing tries to report it there."""


class Connection:
    """All calls go through one thread of their own, in order.

    xlwings repeats a call that Excel rejects for ever, so a wait can be bounded only from another thread;
    and on Windows an Excel object may be used only in the thread that got it.
    """

    patience = 300.0
    """Seconds to wait for Excel, which answers nobody while a cell is being edited or a dialog is open."""

    def __init__(self, find_book: Callable[[], Any], *, may_be_renamed: bool = False) -> None:
        """With `may_be_renamed`, `find_book` is asked again once the workbook no longer answers."""
        self._find_again = find_book if may_be_renamed else None
        self.is_lost = False
        self.xlwings_book: Any = None
        self._waiting: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._aside: Future[Any] | None = None
        self._thread = threading.Thread(target=self._serve, name="Excel", daemon=True)
        self._thread.start()
        self.call(lambda: setattr(self, "xlwings_book", find_book()))
        self.book = LiveBook(self.xlwings_book, self.call)

    def call(self, work: Callable[[], T]) -> T:
        """Do the work and wait for it, but no longer than our patience."""
        if threading.current_thread() is self._thread:
            return work()
        if not self.is_lost:
            future: Future[T] = self._submit(work)
            if wait([future], self.patience).done:
                return future.result()
            self.is_lost = True
        raise OutOfReach("Excel stayed busy, or the workbook was closed.")

    def try_aside(self, work: Callable[[], object]) -> None:
        """Start the work without waiting, unless the last such work is still under way. It may fail unseen."""
        if self._aside is None or self._aside.done():
            self._aside = self._submit(work)

    def tell(self, text: str) -> None:
        """In the status line or, if the Start sheet is protected, say, in a message box."""
        try:
            set_status(self.book, text)
        except Exception:
            self.alert(text)

    def alert(self, text: str) -> None:
        self.call(lambda: self.xlwings_book.app.alert(text, "lbq-xl", mode="info"))

    def close(self) -> None:
        """On Windows, an Excel whose objects are still held lingers unseen after the planner has quit it."""

        def let_go() -> None:
            self.xlwings_book = None
            del self.book
            gc.collect()

        if not self.is_lost:
            self.call(let_go)

    def _submit(self, work: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        self._waiting.put((work, future))
        return future

    def _serve(self) -> None:
        while True:
            work, future = self._waiting.get()
            try:
                future.set_result(self._persist(work))
            except BaseException as error:
                future.set_exception(error)

    def _persist(self, work: Callable[[], T]) -> T:
        empty_answers = 0
        while not self.is_lost:
            try:
                return work()
            except Exception as error:
                if is_busy(error):
                    time.sleep(_PAUSE)
                elif not self._is_open():
                    self.is_lost = not self._is_found_again()
                elif empty_answers == _MOST_EMPTY_ANSWERS or not isinstance(error, AttributeError):
                    raise
                else:
                    empty_answers += 1  # xlwings gives None for an object that Excel was too busy to hand over
        raise OutOfReach("The workbook was closed, or Excel stayed busy.")

    def _is_open(self) -> bool:
        if self.xlwings_book is None:
            return True  # not found yet, and the error says why
        try:
            return isinstance(self.xlwings_book.name, str)
        except Exception as error:
            return is_busy(error)

    def _is_found_again(self) -> bool:
        """On macOS, xlwings knows a workbook by its name, and so loses it at Save As."""
        if self._find_again is None:
            return False
        try:
            self.xlwings_book.impl = self._find_again().impl
        except Exception as error:
            return is_busy(error)
        self.book.look_again()
        return self._is_open()
