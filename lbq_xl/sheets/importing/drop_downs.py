"""Offers the columns of a guess as drop-downs, and says what each choice stands for."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from lbq_xl.sheets.importing.columns import Column
from lbq_xl.sheets.importing.guess import OPTIONAL, Guess
from lbq_xl.sheets.importing.headers import LINKS, letter
from lbq_xl.sheets.importing.models import model_names
from lbq_xl.sheets.importing.options import Chosen
from lbq_xl.sheets.importing.questions import LABELS
from lbq_xl.sheets.layout import TASKS

NONE = "(none)"
_EACH_MODEL = "One for each model"
_HINTS = {entry.field: entry.hint for entry in TASKS.inputs} | {
    "successors": "IDs of the tasks that must wait for it, if the list gives them.",
    "outline": "The outline level or WBS number, by which summary rows are left out.",
    "from": "Which side of the table of links has the task that comes first.",
}


@dataclass(frozen=True)
class Field:
    """One thing to answer. `answer` is the guess, or what the planner said last. With no `choices`, it is free text.

    `means` has the columns that each choice names.
    """

    label: str
    answer: str
    choices: Sequence[str]
    is_asked: bool
    hint: str
    means: Mapping[str, Chosen] = field(default_factory=dict)


def column_fields(guess: Guess, chosen: Chosen, asked: Container[str]) -> Iterator[Field]:
    def offered(name: str, answer: str, means: Mapping[str, Chosen]) -> Field:
        answer = next((text for text, named in means.items() if named.items() <= chosen.items()), answer)
        return Field(LABELS[name], answer, list(means), name in asked, _HINTS[name], means)

    links = guess.best.links if guess.best else ()
    taken = {**guess.fields, **{name: column for name, column in reversed(links) if name}}
    usual = [name for name in OPTIONAL if name in taken or name in chosen or name in ("time_sd", "equipment")]
    for name in ("id", "time", "description", *LINKS, *usual, "outline"):
        answer = _text(taken[name]) if name in taken else ""
        means: dict[str, Chosen] = {_text(column): {name: _option(column, guess)} for column in guess.columns}
        if name == "time" and (models := guess.models or model_names(guess.rival_times)):
            text = f"{_EACH_MODEL}: {', '.join(letter(column.header) for column in models.values())}"
            means[text] = {f"time:{model}": _option(column, guess) for model, column in models.items()}
            answer = text if guess.models else answer
        elif name not in ("id", "time"):
            means[NONE] = {name: "none"}
        yield offered(name, answer, means)
    tables = [*guess.best.given, *guess.best.tables] if guess.best else []
    if ends := next((table.ends for table in tables if table.ends), None):
        first, second = ends
        means = {first: {"from": first, "to": second}, second: {"from": second, "to": first}}
        yield offered("from", first, means)


def _text(column: Column) -> str:
    title = column.title or (f"{column.cells[0].text}, ..." if column.cells else "")
    return f"{'Row' if column.header.grid.is_turned else 'Column'} {letter(column.header)}: {title[:40]}".strip(": ")


def _option(column: Column, guess: Guess) -> str:
    return guess.listing.header.option_for(column.header)
