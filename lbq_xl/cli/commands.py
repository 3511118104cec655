"""The commands: arguments in, one action, output out. Each loads only what it needs, to start quickly."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from lbq_xl.actions import solving
from lbq_xl.actions.files import edited_file
from lbq_xl.actions.reporting import Done
from lbq_xl.books.file import FileBook
from lbq_xl.books.publishing import set_status
from lbq_xl.books.saving import ensure_writable
from lbq_xl.cli import json_output, tables, terminal
from lbq_xl.line.problems import NoPlanError
from lbq_xl.line.results import DEFAULT_POINTS, MOST_POINTS, Result, SolverName
from lbq_xl.sheets.report.comparison import methods
from lbq_xl.version import VERSION

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


class Solver(StrEnum):
    AUTO = "auto"
    HIGHS = "highs"
    PAPER = "paper"


def _above_zero(text: str) -> float:
    with suppress(ValueError):
        if 0 < (value := float(text)) < math.inf:
            return value
    raise typer.BadParameter("write a plain number above 0, such as 90 or 1.5, with no unit, comma or colon.")


def _lp_file(text: str) -> Path:
    if not text.lower().endswith(".lp"):
        raise typer.BadParameter("give a file name that ends in .lp.")
    ensure_writable(text)
    return Path(text)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lbq-xl {VERSION}")
        raise typer.Exit


Workbook = Annotated[Path, typer.Argument(metavar="BOOK", help="A workbook, .xlsm or .xlsx.", readable=False)]
NewWorkbook = Annotated[Path, typer.Argument(metavar="BOOK.xlsm", help="The workbook to create.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this copy, and leave BOOK as it is.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", parser=_above_zero, help="Seconds, in place of the workbook's.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]


@app.callback()
def lbq(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Balance an assembly line and choose its quality tests, for the least cost per unit."""


@app.command()
def new(
    book: NewWorkbook,
    blank: Annotated[bool, typer.Option("--blank", help="Without an example.")] = False,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="appliance (the default), mixed or paper.")
    ] = None,
) -> None:
    """Make a workbook from the template."""
    from lbq_xl.actions.creating import new_workbook

    if blank and example:
        raise typer.BadParameter("a blank workbook has no example. Leave out one of them.", param_hint="--example")
    new_workbook(book, blank=blank, example=example)
    terminal.say(f"Created {book}. Open it in Excel and begin on the Start sheet.")


@app.command()
def solve(
    book: Workbook,
    out: Out = None,
    time_limit: TimeLimit = None,
    solver: Annotated[Solver | None, typer.Option(case_sensitive=False, help="In place of the workbook's.")] = None,
    write_model: Annotated[
        Path | None, typer.Option(metavar="FILE.lp", parser=_lp_file, help="Also write the model, for another solver.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the cheapest line, and write the result sheets. Ctrl-C keeps the best plan so far."""
    name: SolverName | None = solver.value if solver else None
    with terminal.stop_on_interrupt() as stop, terminal.progress_display() as show, edited_file(book, out) as file:
        done = solving.solve(
            file, time_limit=time_limit, solver=name, model_file=write_model, on_progress=show, should_stop=stop
        )
    if as_json:
        json_output.write(json_output.of_plan(done.outcome) | {"problems": json_output.of_problems(done.problems)})
    else:
        today = {"Today": done.outcome.today} if done.outcome.today else {}
        tables.show_plans({**today, "Plan": done.outcome}, done.money_format)
    _tell(done, out or book)


@app.command()
def check(book: Workbook) -> None:
    """List every error and warning. Solves nothing, and leaves the file as it is."""
    with FileBook(book) as file:
        done = solving.check(file)
    terminal.show_problems(done.problems)
    terminal.say(done.message)


@app.command("import")
def import_tasks(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="Tasks in .xlsx, .xls, .ods, CSV or text.")],
    book: NewWorkbook,
    cycle_time: Annotated[
        float | None, typer.Option(metavar="T", parser=_above_zero, help="In the unit of the tasks' times.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet that lists the tasks.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="The column to take a field from. Repeatable.")
    ] = None,
    links: Annotated[Path | None, typer.Option(metavar="FILE", help="A second file, with the precedence.")] = None,
    in_order: Annotated[bool, typer.Option("--in-order", help="Each task follows the one listed before it.")] = False,
    setting: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A row of Costs or Settings. Repeatable.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="That of a text file, such as big5.")] = None,
) -> None:
    """Make a workbook from a task list."""
    from lbq_xl.actions import importing

    taken = importing.import_tasks(
        source,
        book,
        cycle_time=cycle_time,
        sheet=sheet,
        columns=_named(column, "--column", 'FIELD=HEADER, such as time="Std time"'),
        links=links,
        in_order=in_order,
        encoding=encoding,
        settings=_named(setting, "--set", 'NAME=VALUE, such as "Station cost=3"'),
    )
    for line in str(taken).splitlines():
        terminal.say(line)


@app.command()
def compare(book: Workbook, out: Out = None, as_json: AsJson = False) -> None:
    """Solve, and show the saving over choosing tests first and balancing afterwards."""
    with terminal.stop_on_interrupt() as stop, terminal.progress_display() as show, edited_file(book, out) as file:
        done = solving.compare(file, on_progress=show, should_stop=stop)
    plans = methods(done.outcome)
    if as_json:
        document = {name.lower().replace("-", "_"): json_output.of_plan(plan) for name, plan in plans.items()}
        document["lbq"]["problems"] = json_output.of_problems(done.problems)
        json_output.write(document)
    else:
        tables.show_plans(plans, done.money_format)
    _tell(done, out or book)


@app.command()
def frontier(
    book: Workbook,
    points: Annotated[
        int, typer.Option(metavar="N", min=2, max=MOST_POINTS, help="The most plans to show.")
    ] = DEFAULT_POINTS,
    time_limit: TimeLimit = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the plans that no other beats on both cost and defective ppm. Ctrl-C keeps those found so far."""
    from lbq_xl.actions.frontier import frontier

    with terminal.stop_on_interrupt() as stop, terminal.progress_display() as show, edited_file(book, out) as file:
        done = frontier(file, points=points, time_limit=time_limit, on_progress=show, should_stop=stop)
    if as_json:
        problems = json_output.of_problems(done.problems)
        json_output.write(json_output.of_frontier(done.outcome, problems))
    else:
        tables.show_frontier(done.outcome, done.money_format)
    _tell(done, out or book)


@app.command()
def evaluate(book: Workbook, out: Out = None, as_json: AsJson = False) -> None:
    """Price the plan in the Current station columns, and list each rule that it breaks."""
    with edited_file(book, out) as file:
        done = solving.evaluate(file)
    if as_json:
        json_output.write(json_output.of_plan(done.outcome) | {"problems": json_output.of_problems(done.problems)})
    else:
        tables.show_plans({"Today": done.outcome}, done.money_format)
    _tell(done, out or book)
    if done.outcome.broken_rules:
        raise typer.Exit(3)


@app.command()
def sweep(
    book: Workbook,
    out: Out = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve each row of the Scenarios sheet. Ctrl-C keeps the finished rows."""
    from lbq_xl.actions import scenarios

    with terminal.stop_on_interrupt() as stop, terminal.progress_display() as show, edited_file(book, out) as file:
        done = scenarios.sweep(file, scheduler=scheduler, on_progress=show, should_stop=stop)
    if as_json:
        json_output.write({each.name: json_output.of_scenario(each.ending) for each in done.outcome})
    else:
        tables.show_scenarios([each.row for each in done.outcome], done.money_format)
    _tell(done, out or book)
    if not any(isinstance(each.ending, Result) for each in done.outcome):
        raise typer.Exit(3 if all(isinstance(each.ending, NoPlanError) for each in done.outcome) else 1)


@app.command()
def share(
    book: Workbook, report: Annotated[Path, typer.Argument(metavar="REPORT.xlsx", help="The copy to write.")]
) -> None:
    """Make a copy of the results for management, with no macros and none of your own sheets."""
    from lbq_xl.actions import sharing

    with FileBook(book) as file:
        terminal.say(sharing.share(file, report))


@app.command()
def keep(book: Workbook, out: Out = None) -> None:
    """Copy the last plan into the Current station columns, so that the next solve is a rebalancing."""
    from lbq_xl.actions import keeping

    _edit(book, out, keeping.keep)


@app.command()
def update_matrices(book: Workbook, out: Out = None) -> None:
    """Match OT, H, PR and CP to Tasks and Tests, and give those a column for each model and limit."""
    from lbq_xl.actions import matrices

    _edit(book, out, matrices.update_matrices)


@app.command()
def upgrade(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A workbook of an earlier format. It is left as it is.")],
    new: Annotated[Path, typer.Argument(metavar="NEW.xlsm", help="The copy to create.")],
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Take your own sheets and columns as the inputs of the same name.")
    ] = False,
) -> None:
    """Copy a workbook into today's format, with the new sheets, columns and buttons, and all that is yours."""
    from lbq_xl.actions import upgrading

    done = upgrading.upgrade(old, new, adopt)
    terminal.show_problems(done.problems)
    terminal.say(done.message)
    terminal.say(f"Saved in {new}")


@app.command()
def setup(
    check: Annotated[bool, typer.Option("--check", help="Change nothing; say what is missing.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Disconnect them again.")] = False,
    trial: Annotated[bool, typer.Option("--try", help="Press every button in a scratch workbook in Excel.")] = False,
) -> None:
    """Connect Excel's buttons to this installation, and prepare the search for long lines."""
    from lbq_xl.excel import setup as excel

    if trial:
        from lbq_xl.excel.trial import try_buttons

        raise typer.Exit(0 if try_buttons(terminal.say) else 1)
    report = excel.check() if check else excel.remove() if remove else excel.set_up()
    for line in report.lines:
        terminal.say(line)
    if not report.ok:
        raise typer.Exit(1)
    if not (check or remove):
        from lbq_xl.solvers.runtime.warm_up import warm_up

        terminal.say("Preparing the search for long lines. The first time, this takes a few seconds.")
        warm_up()


def _named(given: Sequence[str] | None, option: str, form: str) -> dict[str, str]:
    pairs = [each.partition("=") for each in given or ()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise typer.BadParameter(f"write {form}.", param_hint=option)
    return {name.strip(): value.strip() for name, _, value in pairs}


def _edit(book: Path, out: Path | None, action: Callable[[FileBook], str]) -> None:
    """Run an action that changes the inputs. If it refuses, nothing is saved."""
    with FileBook(book) as file:
        file.ensure_can_save(out)
        message = action(file)
        set_status(file, message)
        file.save(out)
    terminal.say(message)
    terminal.say(f"Saved in {out or book}")


def _tell(done: Done[Any], saved: Path) -> None:
    terminal.show_problems(done.problems)
    terminal.say(done.message)
    terminal.say(f"Saved in {saved}")
