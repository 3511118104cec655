"""Opens a file to import, of whatever kind. Its contents tell its kind, not its name."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from lbq_xl.books.archive import OFFICE_BINARY, first_bytes
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import input_grids, input_sheets
from lbq_xl.books.other_formats import MOST_MB, OtherReader, is_other_format
from lbq_xl.line.problems import InputError, Problem, listed
from lbq_xl.sheets.grid import MOST_ROWS, Grid
from lbq_xl.sheets.importing.benchmarks import Benchmark, is_benchmark, read_benchmark
from lbq_xl.sheets.importing.decoding import Decoded, decoded
from lbq_xl.sheets.importing.delimited import Delimited, delimited, other_cuts
from lbq_xl.sheets.importing.options import Options
from lbq_xl.sheets.importing.questions import AmbiguousError, advice
from lbq_xl.sheets.layout import LINE_SHEETS, TASKS, later_sheets
from lbq_xl.sheets.reading.cells import Cell, quoted


@dataclass(frozen=True)
class Source:
    """A workbook's sheets, or a text as one sheet, or a benchmark.

    `wanted` is the sheet that the planner named, as the file spells it. `inputs` has the sheets of a workbook that
    is laid out as ours, and `notes` tell of those that are skipped.
    """

    path: Path
    sheets: Sequence[Grid] = ()
    sheet_names: Sequence[str] = ()
    wanted: str | None = None
    inputs: Mapping[str, Grid] = field(default_factory=dict)
    notes: Sequence[Problem] = ()
    text: Decoded | None = None
    table: Delimited | None = None
    benchmark: Benchmark | None = None


def opened(path: Path, options: Options) -> Source:
    data = first_bytes(path, MOST_MB * 2**20 + 1)
    if data.startswith((b"PK\x03\x04", OFFICE_BINARY)):
        with OtherReader(path, data) if is_other_format(data) else FileReader(path) as book:
            source = _workbook(book, options.sheet)
        if len(source.sheets) == 1 and not options.columns and is_benchmark(lines := _as_text(source.sheets[0])):
            with naming(path):
                return Source(path, benchmark=read_benchmark(lines, has_other_links=bool(options.links)))
        return source
    with naming(path):
        if len(data) > MOST_MB * 2**20:
            raise InputError(f"It is larger than the limit of {MOST_MB} MB. Save the task list alone.")
        text = decoded(data, options.encoding)
        if path.suffix.casefold() in (".alb", ".in2") or is_benchmark(text.text):
            return Source(path, text=text, benchmark=read_benchmark(text.text, has_other_links=bool(options.links)))
        table = delimited(text.text, path.name)
        return Source(path, [table.grid], text=text, table=table)


def link_sheets(options: Options) -> list[Grid]:
    """The sheets of the file of links, if there is one. A text is offered in each way that it can be cut."""
    if options.links is None:
        return []
    source = opened(options.links, Options(encoding=options.encoding))
    if source.benchmark:
        rows = [(0, "From", "To"), *source.benchmark.arcs]
        cells = {(row + 1, column): str(name) for row, *pair in rows for column, name in enumerate(pair, 1)}
        return [Grid(options.links.name, cells)]
    if source.text:
        return [*source.sheets, *other_cuts(source.text.text, options.links.name)]
    return [replace(sheet, name=f"[{options.links.name}]{sheet.name}") for sheet in source.sheets]


@contextmanager
def naming(path: Path, notes: Sequence[Problem] = ()) -> Iterator[None]:
    """Put the file's name to each problem that has no cell, and add these notes."""
    try:
        yield
    except InputError as error:
        placed = (each if each.places else replace(each, places=(path.name,)) for each in error.problems)
        error.problems = (*placed, *notes)
        raise


def _workbook(book: FileReader | OtherReader, sheet: str | None) -> Source:
    wanted = _sheet_called(sheet, book.sheet_names()) if sheet else None
    hidden = book.hidden_sheets() - {wanted}
    ours = {name: own for name, own in input_sheets(book).items() if name in {*LINE_SHEETS} - {*later_sheets(1)}}
    is_ours = not wanted and len(ours) > 1 and TASKS.name in ours and ours[TASKS.name] not in hidden
    inputs = input_grids(book) if is_ours else {}
    read = {grid.name: grid for grid in inputs.values() if grid.cells}
    sheets, notes = [], []
    for name in (name for name in book.sheet_names() if name not in hidden):
        try:
            sheets.append(read.get(name) or book.read(name))
        except InputError as error:
            notes.append(Problem(f"the sheet {quoted(name)} is skipped. {error}", is_warning=True))
            if name == wanted:
                raise
    if hidden:
        names = listed([quoted(name) for name in sorted(hidden)])
        notes.append(advice(f"hidden sheets are skipped: {names}. To read one,", "add --sheet NAME.", "set Sheet"))
    return Source(book.path, sheets, book.sheet_names(), wanted, inputs, notes)


def _as_text(sheet: Grid) -> str:
    """A benchmark that was opened in Excel and saved has no more than two columns."""
    rows = range(1, min(max(sheet.rows, default=0), MOST_ROWS) + 1) if len(sheet.columns) <= 2 else ()
    return "\n".join(",".join(Cell(sheet, (row, column)).text for column in sheet.rows.get(row, ())) for row in rows)


def _sheet_called(name: str, sheets: Sequence[str]) -> str:
    alike = [sheet for sheet in sheets if sheet.strip().casefold() == name.strip().casefold()]
    if not alike:
        names = listed([quoted(sheet) for sheet in sheets], most=30)
        raise AmbiguousError(f"There is no sheet {quoted(name)}.", f"Give --sheet one of {names}.", ["sheet"])
    return name if name in alike else alike[0]
