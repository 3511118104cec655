"""What an import asks and advises, in the words of the command line and in those of the Import sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from lbq_xl.line.problems import InputError, Problem, listed
from lbq_xl.sheets.layout import TASKS

LABELS = {entry.field: entry.header for entry in TASKS.inputs} | {
    "successors": "Successors",
    "from": "From",
    "outline": "Outline",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "cycle_time": "Cycle time",
    "in_order": "In the order listed",
    "links": "Links file",
}
"""What the Import sheet calls each thing that a planner can say."""


@dataclass(frozen=True)
class Advice(Problem):
    """A problem whose remedy is an option. `on_sheet` is its message for a planner who has only Excel."""

    on_sheet: str = ""


def advice(cause: str, option: str, step: str, places: Sequence[str] = (), *, is_warning: bool = True) -> Advice:
    """`option` is the remedy at the command line, and `step` what to do on the Import sheet instead."""
    on_sheet = f"{cause} {step} on the Import sheet, and press Import again."
    return Advice(f"{cause} {option}", places=tuple(places), is_warning=is_warning, on_sheet=on_sheet)


def for_excel(problem: Problem) -> Problem:
    message = problem.on_sheet if isinstance(problem, Advice) else problem.message
    return Problem(message, problem.refs, problem.places, problem.is_warning)


class AmbiguousError(InputError):
    """A question: the list can be read in several ways, or in none, until the planner says more `about` these."""

    def __init__(self, cause: str, option: str, about: Sequence[str], places: Sequence[str] = ()) -> None:
        labels = listed([LABELS[name.partition(":")[0]] for name in about])
        super().__init__([advice(cause, option, f"Check {labels}", places, is_warning=False)])
        self.about = tuple(about)
