"""How trouble is reported: what is wrong, which input it is about, and the errors that carry it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

Owner = Literal["task", "test", "rule", "line"]


@dataclass(frozen=True)
class Ref:
    """Points at one input of a Line, so that whoever read the Line can name its cell.

    `field` is an attribute of that Task, Inspection, Rule or Line, and `index` its place in the line's
    tasks, tests or rules. `task` narrows a list or mapping to one entry: a task's mark, a model, a limit or a machine.
    """

    owner: Owner
    field: str
    index: int = 0
    task: str | None = None


@dataclass(frozen=True)
class Problem:
    """What is wrong and what to do about it. `places` say where, as in `Tasks!D7`, once that is known."""

    message: str
    refs: tuple[Ref, ...] = ()
    places: tuple[str, ...] = ()
    is_warning: bool = False

    def __str__(self) -> str:
        return f"{', '.join(self.places)}: {self.message}" if self.places else self.message


class LbqError(Exception):
    """Trouble that we can explain to a planner."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputError(LbqError):
    """The input is wrong, ambiguous or unreadable."""


class NoPlanError(LbqError):
    """It is proved that no plan keeps every rule."""


class NoPlanInTimeError(LbqError):
    """No plan was found in the time allowed, though one may exist."""


class FileError(LbqError):
    """Results cannot be written where they should go."""


def listed(words: Sequence[str], most: int = 8) -> str:
    """Words as a sentence lists them: "1, 2 and 3", cut short after `most`."""
    shown = [*words[:most], f"{len(words) - most} more"] if len(words) > most + 1 else list(words)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def named(noun: str, ids: Sequence[str]) -> str:
    """For example "task 4" or "tasks 4 and 7"."""
    return f"{noun}{'' if len(ids) == 1 else 's'} {listed(ids)}"


def counted(count: int, noun: str) -> str:
    """For example "1 station" or "1,200 stations"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
