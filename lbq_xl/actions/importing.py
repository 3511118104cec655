"""Makes a workbook from a task list that a planner already has."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from lbq_xl.actions.creating import ensure_free, write_workbook
from lbq_xl.actions.sources import Source, link_sheets, naming, opened
from lbq_xl.line.problems import counted, listed, named
from lbq_xl.line.validation import no_precedence
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.guess import Guess, guess
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.link_tables import LinkSource, links_in_file
from lbq_xl.sheets.importing.options import Options, chosen_columns
from lbq_xl.sheets.importing.questions import advice
from lbq_xl.sheets.importing.settings import neediest_task, settled
from lbq_xl.sheets.importing.task_list import TaskList, read_task_list, relinked
from lbq_xl.sheets.importing.whole_line import benchmark_line, whole_line
from lbq_xl.sheets.layout import LINE_SHEETS, TASKS
from lbq_xl.sheets.reading import read_line
from lbq_xl.sheets.reading.cells import quoted


@dataclass(frozen=True)
class Imported:
    """A task list and where it came from. As text, it is the report for the planner."""

    tasks: TaskList
    origin: str
    target: Path

    def __str__(self) -> str:
        width = max((len(what) for what, _ in self.tasks.taken), default=0)
        return "\n".join(
            [
                self.headline,
                *(f"  {what:{width}}  {where}" for what, where in self.tasks.taken),
                *(f"Warning: {warning}" for warning in self.tasks.warnings),
                f"Created {self.target}. {self.still_to_do or 'It is ready to solve.'}",
            ]
        )

    @property
    def headline(self) -> str:
        tasks = self.tasks.line.tasks
        links = sum(len(task.predecessors) for task in tasks)
        return f"Took {counted(len(tasks), 'task')} and {counted(links, 'precedence link')} from {self.origin}."

    @property
    def lacks_precedence(self) -> bool:
        return no_precedence(self.tasks.line) is not None

    @property
    def still_to_do(self) -> str:
        return " ".join(self._to_do())

    def _to_do(self) -> Iterator[str]:
        line = self.tasks.line
        task, operators = neediest_task(line)
        if line.goal == "shortest cycle":
            return
        if math.isinf(line.cycle_time):
            yield "Enter Cycle time on its Costs sheet before you solve."
        elif operators > line.max_operators_per_station:
            time = max(map(task.time_for, line.shares))
            spread = "" if time > line.cycle_time else "with its spread "
            yield (
                f"Task {task.id} takes {time:g}, {spread}more than the cycle time of {line.cycle_time:g}: "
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
    links: Path | None = None,
    in_order: bool = False,
    encoding: str | None = None,
    settings: Mapping[str, str] | None = None,
) -> Imported:
    """Write the workbook `target`, or nothing if the list has an error. `columns` maps a field to its header."""
    ensure_free(target)
    options = Options(cycle_time, sheet, chosen_columns(columns or {}), links, in_order, encoding, settings or {})
    tasks, origin = read_source(Path(source), options)
    write_workbook(target, tasks.line, tasks.blanks, tasks.settings)
    return Imported(tasks, origin, Path(target))


def read_source(path: Path, options: Options) -> tuple[TaskList, str]:
    """The tasks in a file of any kind, and in words where they are."""
    return Attempt(opened(path, options), options).read()


@dataclass(frozen=True)
class Attempt:
    """A source under some options. Its `guess` can be shown even if it cannot be read."""

    source: Source
    options: Options

    @cached_property
    def guess(self) -> Guess:
        options = replace(self.options, sheet=self.source.wanted)
        return guess(self.source.sheets, options, self._links, is_text=bool(self.source.text))

    @cached_property
    def whole(self) -> TaskList | None:
        """The line of a benchmark or of a workbook like ours, which have no columns to guess."""
        if self.source.benchmark:
            return benchmark_line(self.source.benchmark)
        return whole_line(self.source.inputs) if self.source.inputs and not self.options.columns else None

    @cached_property
    def _links(self) -> Sequence[Grid]:
        return link_sheets(self.options)

    def read(self) -> tuple[TaskList, str]:
        links = self._links
        with naming(self.source.path, self.source.notes):
            if self.whole:
                ids = LinkIds(task.id for task in self.whole.line.tasks)
                sources = [LinkSource(grid, grid.name, self.options.columns, is_meant=True) for grid in links]
                tasks, origin = (
                    relinked(self.whole, links_in_file(sources, ids), ids, self.options),
                    self.source.path.name,
                )
            else:
                tasks, origin = self._listed()
        return settled(tasks, self.options), origin

    def _listed(self) -> tuple[TaskList, str]:
        source = self.source
        tasks = read_task_list(self.guess, source.sheets, self.options, source.table)
        tasks = replace(tasks, warnings=[*tasks.warnings, *source.notes])
        if others := [grid.name for name, grid in source.inputs.items() if name in LINE_SHEETS and name != TASKS.name]:
            fault = next((f" {each}" for each in read_line(source.inputs).problems if not each.is_warning), "")
            remedy = f" To take all, mend their errors, first{fault}" if fault else ""
            tasks = tasks.warned(f"only the tasks are taken, not {listed(others)}.{remedy}")
        if not (source.text and source.table):
            return tasks, f"sheet {quoted(self.guess.listing.grid.name)} of {source.path.name}"
        words = " ".join(" ".join((task.id, task.description, *task.equipment)) for task in tasks.line.tasks).split()
        if source.text.is_guess and (sample := next((word for word in words if not word.isascii()), None)):
            cause = f"the file does not state its encoding. If {quoted(sample)} is misspelt, save it as CSV UTF-8, or"
            tasks = tasks.warned(advice(cause, "add --encoding NAME.", "set Encoding"))
        return tasks, f"{source.path.name}, read as {source.text.encoding} with {source.table.separators}"
