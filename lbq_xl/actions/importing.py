"""Makes a workbook from a task list that a planner already has."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from lbq_xl.actions.creating import ensure_free, write_workbook
from lbq_xl.books.archive import OFFICE_BINARY, first_bytes
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import input_grids, input_sheets
from lbq_xl.line.problems import InputError, Problem, counted, listed, named
from lbq_xl.line.validation import problems_of
from lbq_xl.sheets.importing.benchmarks import is_benchmark, read_benchmark
from lbq_xl.sheets.importing.decoding import Decoded, decoded
from lbq_xl.sheets.importing.delimited import delimited
from lbq_xl.sheets.importing.headers import Chosen, chosen_columns
from lbq_xl.sheets.importing.task_list import TaskList, read_task_list
from lbq_xl.sheets.importing.whole_line import whole_line
from lbq_xl.sheets.layout import LINE_SHEETS, TASKS
from lbq_xl.sheets.reading.cells import quoted

MOST_TEXT_MB = 20


@dataclass(frozen=True)
class Imported:
    """A task list and where it came from. As text, it is the report for the planner."""

    tasks: TaskList
    origin: str
    target: Path

    def __str__(self) -> str:
        line = self.tasks.line
        links = sum(len(task.predecessors) for task in line.tasks)
        width = max((len(what) for what, _ in self.tasks.taken), default=0)
        return "\n".join(
            [
                f"Took {counted(len(line.tasks), 'task')} and {counted(links, 'precedence link')} from {self.origin}.",
                *(f"  {what:{width}}  {where}" for what, where in self.tasks.taken),
                *(f"Warning: {warning}" for warning in self.tasks.warnings),
                f"Created {self.target}. {' '.join(self._still_to_do()) or 'It is ready to solve.'}",
            ]
        )

    def _still_to_do(self) -> Iterator[str]:
        line = self.tasks.line
        longest = max(line.tasks, key=lambda task: task.time)
        if line.goal == "shortest cycle":
            return
        if math.isinf(line.cycle_time):
            yield "Enter Cycle time on its Costs sheet before you solve."
        elif longest.time > line.cycle_time:
            yield (
                f"Task {longest.id} takes {longest.time:g}, more than the cycle time of {line.cycle_time:g}: "
                "check that both are in one unit."
            )
        unpriced = [
            task.id
            for index, task in enumerate(line.tasks)
            if task.defect_rate and (index, "external_failure_cost") in self.tasks.blanks
        ]
        if unpriced:
            yield f"Enter the External failure cost of {named('task', unpriced)} before you solve."


def import_tasks(
    source: Path | str,
    target: Path | str,
    *,
    cycle_time: float | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Imported:
    """Write the workbook `target`, or nothing if the list has an error. `columns` maps a field to its header."""
    ensure_free(target)
    tasks, origin = read_source(Path(source), cycle_time, sheet, chosen_columns(columns or {}))
    write_workbook(target, tasks.line, tasks.blanks)
    return Imported(tasks, origin, Path(target))


def read_source(source: Path, cycle_time: float | None, sheet: str | None, chosen: Chosen) -> tuple[TaskList, str]:
    """The tasks in a file of any kind, and in words where they are. Its contents tell its kind, not its name."""
    data = first_bytes(source, MOST_TEXT_MB * 2**20 + 1)
    if data.startswith((b"PK\x03\x04", OFFICE_BINARY)):
        return _from_workbook(source, cycle_time, sheet, chosen)
    with _naming(source):
        if len(data) > MOST_TEXT_MB * 2**20:
            raise InputError(f"It is larger than the limit of {MOST_TEXT_MB} MB. Save the task list alone.")
        text = decoded(data)
        if source.suffix.casefold() in (".alb", ".in2") or is_benchmark(text.text):
            return _from_benchmark(text.text, cycle_time), source.name
        return _from_text(source, text, cycle_time, chosen)


def _from_workbook(source: Path, cycle_time: float | None, sheet: str | None, chosen: Chosen) -> tuple[TaskList, str]:
    grids, skipped = {}, []
    with FileReader(source) as book:
        wanted = sheet and _sheet_called(sheet, book.sheet_names())
        hidden = book.hidden_sheets() - {wanted}
        inputs = {name: own for name, own in input_sheets(book).items() if name in LINE_SHEETS}
        is_ours = not wanted and len(inputs) > 1 and TASKS.name in inputs and inputs[TASKS.name] not in hidden
        if is_ours and not chosen and (whole := whole_line(input_grids(book), cycle_time)):
            return whole, source.name
        for name in (name for name in book.sheet_names() if name not in hidden):
            try:
                grids[name] = book.read(name)
            except InputError as error:
                skipped.append(Problem(f"the sheet {quoted(name)} is skipped. {error}", is_warning=True))
                if name == wanted:
                    raise
    if hidden:
        names = listed([quoted(name) for name in sorted(hidden)])
        skipped.append(Problem(f"hidden sheets are skipped, unless --sheet names one: {names}.", is_warning=True))
    try:
        with _naming(source):
            tasks = read_task_list(list(grids.values()), chosen, sheet=wanted, cycle_time=cycle_time)
    except InputError as error:
        raise InputError([*error.problems, *skipped]) from None
    tasks = replace(tasks, warnings=[*tasks.warnings, *skipped])
    if is_ours:
        others = listed([own for name, own in inputs.items() if name != TASKS.name])
        tasks = _warned(tasks, f"only the tasks are taken, not {others}. To take all, mend what lbq check lists.")
    return tasks, f"sheet {quoted(tasks.sheet)} of {source.name}"


def _sheet_called(name: str, sheets: Sequence[str]) -> str:
    alike = [sheet for sheet in sheets if sheet.strip().casefold() == name.strip().casefold()]
    if not alike:
        names = listed([quoted(sheet) for sheet in sheets], most=30)
        raise InputError(f"There is no sheet {quoted(name)}. Give --sheet one of {names}.")
    return name if name in alike else alike[0]


def _from_text(source: Path, text: Decoded, cycle_time: float | None, chosen: Chosen) -> tuple[TaskList, str]:
    table = delimited(text.text, source.name)
    tasks = read_task_list([table.grid], chosen, cycle_time=cycle_time, text=table)
    own_words = " ".join(f"{task.id} {task.description}" for task in tasks.line.tasks).split()
    if text.is_guess and (sample := next((word for word in own_words if not word.isascii()), None)):
        message = f"the file does not state its encoding. If {quoted(sample)} is misspelt, save it as CSV UTF-8."
        tasks = _warned(tasks, message)
    return tasks, f"{source.name}, read as {text.encoding} with {table.separators}"


def _from_benchmark(text: str, cycle_time: float | None) -> TaskList:
    found = read_benchmark(text)
    line = replace(found.line, cycle_time=cycle_time or found.cycle_time or math.inf)
    if problems := problems_of(replace(line, cycle_time=1.0)):
        raise InputError(problems)
    is_stated = cycle_time is None and math.isfinite(line.cycle_time)
    taken = [("Cycle time", f"{line.cycle_time:g}, from the file")] if is_stated else []
    return _warned(TaskList(line, taken=taken), *found.notes)


def _warned(tasks: TaskList, *messages: str) -> TaskList:
    return replace(tasks, warnings=[*tasks.warnings, *(Problem(message, is_warning=True) for message in messages)])


@contextmanager
def _naming(source: Path) -> Iterator[None]:
    """Put the file's name to each problem that has no cell."""
    try:
        yield
    except InputError as error:
        placed = (each if each.places else replace(each, places=(source.name,)) for each in error.problems)
        raise InputError(placed) from None
