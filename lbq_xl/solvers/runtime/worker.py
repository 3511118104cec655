"""The program that a worker process runs: one method, with news coming in on one pipe and going out on another."""

import os
import pickle
import threading
import traceback
from contextlib import suppress
from typing import IO

from lbq_xl.line.problems import LbqError
from lbq_xl.solvers.runtime.state import SolveState


def main() -> None:
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a waiting read of standard input can hang an import
    os.dup2(2, 1)  # what a solver prints must not get into the pipe

    def announce(news: object) -> None:
        to_parent.write(pickle.dumps(news))
        to_parent.flush()

    try:
        method, line, seconds, aim, known = pickle.load(from_parent)
        state = SolveState(line, seconds, aim)
        for news in known:
            state.learn(news)
        state.announce = announce
        threading.Thread(target=_listen, args=(from_parent, state), daemon=True).start()
        for _ in method(state):
            if state.is_over():
                break
    except LbqError as error:
        announce(str(error))
    except BaseException:  # a panic in native code is no Exception
        announce(traceback.format_exc())
    os._exit(0)


def _listen(from_parent: IO[bytes], state: SolveState) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            state.learn(pickle.load(from_parent))
    os._exit(0)


if __name__ == "__main__":
    main()
