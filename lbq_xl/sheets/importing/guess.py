"""Takes the best reading of the best table in a source, with a question wherever another fits as well."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from lbq_xl.line.problems import InputError, listed
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.columns import Column, columns_under
from lbq_xl.sheets.importing.headers import LINKS, NAMING, Header, best_header, header_rows, short_name
from lbq_xl.sheets.importing.link_tables import LinkSource
from lbq_xl.sheets.importing.listing import Listing, listings
from lbq_xl.sheets.importing.models import model_columns, model_sd_columns
from lbq_xl.sheets.importing.options import FIELDS, Chosen, Options, column_option
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.importing.readings import Candidate, LinkColumn, candidates, time_columns
from lbq_xl.sheets.layout import COSTS, INPUT_SHEETS, TASKS, TESTS
from lbq_xl.sheets.reading.cells import Cell, quoted
from lbq_xl.sheets.reading.synonyms import field_named
from lbq_xl.sheets.reading.words import key, means_none

OPTIONAL = tuple(e.field for e in TASKS.inputs if e.field not in ("id", "description", "time", "predecessors"))
_ANY_ONE_WILL_DO = ("equipment", "time_sd")
_ENOUGH_ROWS = 5

_Only = Callable[[str, Sequence[Column], str], Column]


@dataclass(frozen=True)
class Guess:
    """How a source is best read. `fields` has the column of each field, a model's as `time:NAME`.

    With any `questions`, it is no more than a guess. `rivals` are the readings that fit as well as `best`.
    """

    listing: Listing
    columns: Sequence[Column]
    models: Mapping[str, Column] = field(default_factory=dict)
    best: Candidate | None = None
    rivals: Sequence[Candidate] = ()
    fields: Mapping[str, Column] = field(default_factory=dict)
    questions: Sequence[AmbiguousError] = ()

    @property
    def rows(self) -> int:
        return len(self.best.time.amounts) if self.best else 0

    @property
    def rival_times(self) -> list[Column]:
        return sorted({each.time for each in self.rivals}, key=lambda column: column.number)

    @property
    def has_links(self) -> bool:
        return bool(self.best and (self.best.fit.links or self.best.fit.doubtful_links))


def guess(sheets: Sequence[Grid], options: Options, links: Sequence[Grid] = (), *, is_text: bool = False) -> Guess:
    """The tasks on the chosen sheet, or on the one that lists any. `links` are the sheets of a file of links."""
    chosen, wanted = options.columns, [sheet for sheet in sheets if options.sheet in (None, sheet.name)]
    found = [listings(sheet, chosen) for sheet in wanted]
    found = [each for each in found if any(_is_plain(listing) for listing in each)] or found
    guesses = [
        _best_of(
            [_read(listing, sheets, _sources(listing, sheets, links, chosen, is_text), chosen) for listing in each]
        )
        for each in found
        if each
    ] or [_read(Listing(row, row.grid, False), (), (), chosen) for row in _worded_rows(wanted, chosen)]
    if not guesses:
        raise InputError("It has no table of tasks. List one task a row, under headers such as Task and Time.")
    lists = [each for each in guesses if each.best and each.listing.is_headed]
    lists = lists or [each for each in guesses if each.has_links] or [each for each in guesses if each.best]
    lists = [each for each in lists if key(each.listing.grid.name) == key(TASKS.name)] or lists
    best = lists[0] if lists else max(guesses, key=lambda each: each.listing.header.known)
    questions = [*_which_sheet(lists), *_missing(best, chosen, len(guesses) > 1)]
    return _completed(best, chosen, questions) if best.best else replace(best, questions=questions)


def _is_plain(listing: Listing) -> bool:
    return listing.is_headed and not listing.grid.is_turned


def _worded_rows(sheets: Sequence[Grid], chosen: Chosen) -> Iterator[Header]:
    return (best for sheet in sheets if (best := best_header(header_rows(sheet, chosen), chosen)))


def _sources(
    listing: Listing, sheets: Sequence[Grid], links: Sequence[Grid], chosen: Chosen, is_text: bool
) -> list[LinkSource]:
    def name(grid: Grid) -> str:
        return grid.name if is_text else f"sheet {quoted(grid.name)}"

    given = [LinkSource(_upright(grid), grid.name, chosen, is_meant=True) for grid in links]
    if means_none(chosen.get("predecessors", "")):
        return given
    # In a workbook like ours, the lists on Rules and the marks on OT look like links.
    names = {key(sheet.name) for sheet in sheets}
    is_ours = key(listing.grid.name) == key(TASKS.name) and not names.isdisjoint(map(key, (TESTS.name, COSTS.name)))
    apart = [sheet for sheet in sheets if not (is_ours and key(sheet.name) in map(key, INPUT_SHEETS))]
    others = [*listing.parts_around(), *(sheet for sheet in apart if sheet.name != listing.grid.name)]
    own = LinkSource(listing.grid, name(listing.grid), chosen, listing.own)
    return [own, *(LinkSource(_upright(grid), name(grid), chosen) for grid in others), *given]


def _upright(grid: Grid) -> Grid:
    """Pairs may run across a sheet, from a row headed From to one headed To."""
    starts = (Cell(grid, (row, columns[0])).text for row, columns in grid.rows.items())
    is_across = len(grid.rows) <= 3 < len(grid.columns) and {*map(field_named, starts)} >= {"from", "to"}
    return grid.turned() if is_across else grid


def _read(listing: Listing, sheets: Sequence[Grid], sources: Sequence[LinkSource], chosen: Chosen) -> Guess:
    columns = columns_under(listing.header)
    models = model_columns(columns, sheets)
    found = candidates(columns, models, sources, chosen)
    rivals = [each for each in found if each.fit == found[0].fit]
    return Guess(listing, columns, models, found[0] if found else None, rivals)


def _best_of(guesses: Sequence[Guess]) -> Guess:
    """Of a sheet's tables the first that will do, and of its two directions the one with more tasks."""

    def rank(each: Guess, most_rows: float) -> tuple[bool, bool, bool, bool, float]:
        is_headed = each.listing.is_headed and (each.rows > 1 or not each.listing.grid.is_turned)
        is_known = each.listing.header.known > 0 and most_rows == _ENOUGH_ROWS
        return bool(each.best), is_headed, each.has_links, is_known, min(each.rows, most_rows)

    ways = ([each for each in guesses if each.listing.grid.is_turned == is_turned] for is_turned in (False, True))
    firsts = [max(way, key=lambda each: rank(each, _ENOUGH_ROWS)) for way in ways if way]
    return max(firsts, key=lambda each: rank(each, each.rows + _ENOUGH_ROWS + 1))


def _which_sheet(lists: Sequence[Guess]) -> Iterator[AmbiguousError]:
    if len(names := [quoted(each.listing.grid.name) for each in lists]) > 1:
        cause = f"The sheets {listed(names, most=30)} each list tasks"
        yield AmbiguousError(f"{cause}.", f"Add --sheet {names[0]}, or another.", ["sheet"])


def _missing(best: Guess, chosen: Chosen, has_other_sheets: bool) -> Iterator[AmbiguousError]:
    header = best.listing.header
    for name, given in chosen.items():
        if not header.named[name] and not means_none(given) and name not in ("from", "to"):
            yield header.ask(f"no column is headed {quoted(given)}", f"Name one, as in {column_option(name)}.", [name])
    lacks_time = not time_columns(best.columns, best.models) or means_none(chosen.get("time", ""))
    if not best.best or lacks_time:
        fields = ["id"] * (not best.best and not header.cells_for(*NAMING)) + ["time"] * lacks_time or ["id"]
        what = " or ".join("tasks' IDs" if name == "id" else "times" for name in fields)
        remedy = f"Add {' '.join(map(column_option, fields))}, with a header or a column's letter."
        remedy += " If the tasks are on another sheet, add --sheet NAME." if has_other_sheets else ""
        yield header.ask(f"no column is known to hold the {what}", remedy, fields)


def _completed(found: Guess, chosen: Chosen, questions: list[AmbiguousError]) -> Guess:
    """With the columns that follow from the IDs and the times."""
    assert found.best
    best, header = found.best, found.listing.header

    def only(name: str, columns: Sequence[Column], more: str = "") -> Column:
        if len(columns := list(dict.fromkeys(columns))) > 1:
            what = "tasks' IDs" if name == "id" else FIELDS[name].replace("-", " ")
            options = " or ".join(column_option(name, header.option_for(each.header)) for each in columns[:6])
            cause = f"{listed([short_name(each.header) for each in columns])} could each hold the {what}"
            questions.append(header.ask(cause, f"Add {options}.{more}", [name], *(each.header for each in columns)))
        return columns[0]

    only("time", found.rival_times, f" If each is a model's, name each as in {column_option('time:NAME')}.")
    if found.has_links:  # where it makes no difference to the links, either column will do for the IDs
        numbers = {tuple((row, c.id.by_row[row].text) for row in c.id.amounts): c.id for c in reversed(found.rivals)}
        only("id", sorted(numbers.values(), key=lambda column: column.number))
    questions += _about_links(best.links, found, only)

    fields = {"id": best.id, "time": best.time}
    fields |= {f"time:{name}": column for name, column in found.models.items()}
    fields |= {f"time_sd:{name}": column for name, column in model_sd_columns(found.columns, found.models).items()}
    free = [c for c in found.columns if c not in fields.values() and c not in (link.column for link in best.links)]
    if not means_none(chosen.get("description", "")) and (words := _descriptions(free, found.listing.is_headed)):
        fields["description"] = words[0]
    for name in OPTIONAL:
        if alike := [column for column in free if column.says == name and (column.cells or column.is_chosen)]:
            fields[name] = alike[0] if name in _ANY_ONE_WILL_DO else only(name, alike)
    return replace(found, fields=fields, questions=questions)


def _about_links(links: Sequence[LinkColumn], found: Guess, only: _Only) -> Iterator[AmbiguousError]:
    """Several columns of links are a numbered set, such as Pred 1 and Pred 2, or a matter for the planner."""
    header = found.listing.header
    for name in LINKS:
        columns = [link.column for link in links if link.field == name]
        if len({key(re.sub(r"\d", "", column.header.text)) for column in columns if column.header.text}) > 1:
            only(name, columns, "")
    for column in (link.column for link in links if not link.field):
        options = " or ".join(column_option(name, header.option_for(column.header)) for name in LINKS)
        cause = f"{short_name(column.header)} seems to list other tasks, but nothing shows whether they come first"
        remedy = f"Add {options} or, if it is not the precedence, --column predecessors=none."
        yield header.ask(cause, remedy, LINKS, column.header)


def _descriptions(columns: Sequence[Column], is_headed: bool) -> list[Column]:
    """The likeliest first. Where the headers are not known, words that differ from row to row will do."""
    headed = [c for kind in ("description", "name") for c in columns if c.says == kind and c.cells and not c.is_pace]
    words = [
        column
        for column in columns
        if not (is_headed or column.says or column.is_numbers) and len(column.ids.known) > len(column.cells) / 2
    ]
    return sorted(headed, key=lambda column: not column.is_chosen) + words
