"""The `lbq` command. It loads the rest only when run, so that an early Ctrl-C prints no traceback."""

import sys
from typing import NoReturn


def main() -> NoReturn:
    try:
        from lbq_xl.cli.ending import run

        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
    except BrokenPipeError:
        sys.stdout = None  # nobody is reading, and Python would complain again as it exits
        sys.exit(1)
