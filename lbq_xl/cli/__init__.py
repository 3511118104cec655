"""The `lbq` command: runs one of the commands, and turns however it ends into a message and an exit status."""

import sys
from collections.abc import Sequence
from typing import NoReturn

from lbq_xl.actions.trouble import explain
from lbq_xl.cli import json_output, terminal
from lbq_xl.cli.commands import app
from lbq_xl.line.problems import InputError, LbqError, NoPlanError

_EXIT_STATUS: dict[type[LbqError], int] = {InputError: 2, NoPlanError: 3}


def main() -> NoReturn:
    terminal.prepare_streams()
    sys.exit(run(sys.argv[1:]))


def run(arguments: Sequence[str]) -> int:
    try:
        app(arguments, prog_name="lbq")
    except SystemExit as ending:
        if ending.code not in (2, 130):
            return int(ending.code or 0)
        # Typer ends so on Ctrl-C, and after it has explained arguments that it cannot take.
        error = LbqError("Interrupted.") if ending.code == 130 else InputError("The command's arguments are wrong.")
        if ending.code == 130:
            terminal.show_problems(error.problems)
    except Exception as trouble:
        error = trouble if isinstance(trouble, LbqError) else LbqError(explain(trouble))
        terminal.show_problems(error.problems)
    if "--json" in arguments:
        json_output.write(json_output.of_error(error))
    return _EXIT_STATUS.get(type(error), 1)
