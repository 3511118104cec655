"""Imports for the Import button, which has no options: a planner answers on a form, beside their own rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from lbq_xl.actions.creating import ensure_free, write_workbook
from lbq_xl.actions.importing import Attempt, Imported
from lbq_xl.actions.sources import opened
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import Grid, column_letters
from lbq_xl.sheets.import_page import Form
from lbq_xl.sheets.importing.decoding import ENCODINGS
from lbq_xl.sheets.importing.drop_downs import Field, column_fields
from lbq_xl.sheets.importing.options import Options
from lbq_xl.sheets.importing.questions import LABELS, AmbiguousError, for_excel
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.words import yes_or_no

__all__ = ["LINKS_FILE", "Field", "Form", "form_for", "import_answered"]

LINKS_FILE = LABELS["links"]
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 30, 40, 100

Answers = Mapping[str, str]
"""What the planner has left in each field, by its label."""


def import_answered(source: Path, target: Path, answers: Answers | None = None) -> Imported | Form:
    """Write the workbook `target`. If the list has a fault or leaves a question, write nothing and give the form."""
    ensure_free(target)
    attempt, refusal = _attempt(source, answers or {})
    try:
        if refusal:
            raise refusal
        tasks, origin = attempt.read()
    except InputError as error:
        return _form(attempt, answers or {}, error)
    write_workbook(target, tasks.line, tasks.blanks, tasks.settings)
    return Imported(replace(tasks, warnings=list(map(for_excel, tasks.warnings))), origin, target)


def form_for(source: Path, answers: Answers | None = None) -> Form:
    """How the list would be read with these answers, for the planner to change."""
    attempt, refusal = _attempt(source, answers or {})
    try:
        attempt.read()
    except InputError as error:
        refusal = refusal or error
    return _form(attempt, answers or {}, refusal)


def _attempt(path: Path, answers: Answers) -> tuple[Attempt, InputError | None]:
    """With the error if the file has no such sheet or encoding as the planner gave, and is opened without."""
    sheet, encoding, cycle_time, in_order, links = (
        answers.get(LABELS[name], "").strip() for name in ("sheet", "encoding", "cycle_time", "in_order", "links")
    )
    options = Options(
        links=path.parent / links.strip('"') if links else None,  # Windows copies a path with quotes
        in_order=bool(yes_or_no(in_order)),
        settings={LABELS["cycle_time"]: cycle_time} if cycle_time else {},
    )
    plain = Attempt(opened(path, options), options)
    if plain.source.text and encoding == plain.source.text.encoding:
        encoding = ""
    if sheet and (plain.whole or (len(plain.source.sheet_names) < 2)) and sheet == _sheet(plain):
        sheet = ""
    options = replace(options, sheet=sheet or None, encoding=encoding or None)
    try:
        return _with_columns(Attempt(opened(path, options), options) if sheet or encoding else plain, answers), None
    except InputError as error:
        return plain, error


def _with_columns(attempt: Attempt, answers: Answers) -> Attempt:
    """Only an answer that differs from the guess, or is asked for, names a column. Each may change what is asked."""
    while True:
        chosen = dict(attempt.options.columns)
        for field in _column_fields(attempt, _refusal(attempt)):
            answer = answers.get(field.label, "").strip()
            if answer in field.means and (field.is_asked or answer != field.answer):
                chosen = {**field.means[answer], **chosen}
                if answer != field.answer and field.label in (LABELS["id"], LABELS["time"]):
                    break  # what the other fields offer depends on these
        if chosen == attempt.options.columns:
            return attempt
        attempt = Attempt(attempt.source, replace(attempt.options, columns=chosen))


def _refusal(attempt: Attempt) -> InputError | None:
    try:
        attempt.read()
    except InputError as error:
        return error
    return None


def _column_fields(attempt: Attempt, refusal: InputError | None) -> Sequence[Field]:
    with suppress(InputError):  # then there is no table to choose from, and the refusal says so
        return () if attempt.whole else list(column_fields(attempt.guess, attempt.options.columns, _asked(refusal)))
    return ()


def _asked(refusal: InputError | None) -> Sequence[str]:
    return refusal.about if isinstance(refusal, AmbiguousError) else ()


def _form(attempt: Attempt, answers: Answers, refusal: InputError | None) -> Form:
    def field(name: str, answer: str, choices: Sequence[str], hint: str) -> Field:
        return Field(LABELS[name], answer, choices, name in _asked(refusal), hint)

    def others() -> Iterator[Field]:
        source = attempt.source
        if len(source.sheet_names) > 1:
            yield field("sheet", _sheet(attempt), source.sheet_names, "The sheet that lists the tasks.")
        yield from _column_fields(attempt, refusal)
        hint = "In the unit of the tasks' times. Blank: as the list states it, or to fill in later."
        yield field("cycle_time", answers.get(LABELS["cycle_time"], ""), (), hint)
        in_order = "Yes" if attempt.options.in_order else "No"
        yield field("in_order", in_order, ("Yes", "No"), "Yes makes each task follow the one above it.")
        yield field("links", answers.get(LINKS_FILE, ""), (), "A second file that holds the precedence, if any.")
        if source.text and (source.text.is_guess or attempt.options.encoding or "encoding" in _asked(refusal)):
            yield field("encoding", source.text.encoding, ENCODINGS, "Choose another if the words are misspelt.")

    grid = _shown(attempt)
    columns = list(grid.columns)[:_MOST_COLUMNS]
    rows = [
        (row, [Cell(grid, (row, column)).text[:_LONGEST_TEXT] for column in columns])
        for row in islice(grid.rows, _MOST_ROWS)
    ]
    problems = [for_excel(problem) for problem in refusal.problems] if refusal else []
    return Form(problems, list(others()), list(map(column_letters, columns)), rows)


def _sheet(attempt: Attempt) -> str:
    return attempt.source.wanted or _shown(attempt).name


def _shown(attempt: Attempt) -> Grid:
    """The sheet that is taken to list the tasks, the way round that the planner has it."""
    sheets, name = attempt.source.sheets, attempt.source.wanted
    with suppress(InputError):
        name = attempt.guess.listing.grid.name
    return next((sheet for sheet in sheets if sheet.name == name), sheets[0] if sheets else Grid("", {}))
