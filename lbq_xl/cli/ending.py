"""Runs a command, and turns however it ends into a message and an exit status."""

from collections.abc import Sequence

from lbq_xl.actions.unexpected import explain
from lbq_xl.cli import json_output, terminal
from lbq_xl.cli.commands import app
from lbq_xl.line.problems import InputError, LbqError, NoPlanError

_EXIT_STATUS: dict[type[LbqError], int] = {InputError: 2, NoPlanError: 3}
_WRONG_ARGUMENTS, _INTERRUPTED = 2, 130  # how Typer exits


def run(arguments: Sequence[str]) -> int:
    terminal.prepare_streams()
    try:
        app(arguments, prog_name="lbq")
    except SystemExit as ending:
        if ending.code == _WRONG_ARGUMENTS:  # Typer has said what is wrong with them
            return _failed(InputError("The command's arguments are wrong."), arguments)
        if ending.code != _INTERRUPTED:
            return int(ending.code or 0)
        error = LbqError("Interrupted.")
    except Exception as cause:
        error = cause if isinstance(cause, LbqError) else LbqError(explain(cause))
    terminal.show_problems(error.problems)
    return _failed(error, arguments)


def _failed(error: LbqError, arguments: Sequence[str]) -> int:
    if "--json" in arguments:
        json_output.write(json_output.of_error(error))
    return next((status for kind, status in _EXIT_STATUS.items() if isinstance(error, kind)), 1)
