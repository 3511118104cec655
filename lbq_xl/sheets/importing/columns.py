"""Decides which column of a task list holds each field, and asks where it cannot tell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lbq_xl.line.problems import InputError, Problem, listed
from lbq_xl.sheets.grid import column_letters
from lbq_xl.sheets.importing.headers import FIELDS, NAMING, Chosen, Header, column_option
from lbq_xl.sheets.reading.cells import Cell, quoted
from lbq_xl.sheets.reading.ids import Ids
from lbq_xl.sheets.reading.numbers import rough_number
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import key, means_none, mentions_total

OPTIONAL = ("defect_rate", "inline_repair_cost", "final_repair_cost", "external_failure_cost", "current_station")
LINKS = ("predecessors", "successors")
_SAMPLE = 300


@dataclass(frozen=True)
class Columns:
    """The header cell of each field. Precedence may be spread over several columns, so it is apart, in `links`."""

    fields: dict[str, Cell]
    links: list[tuple[str, Cell]]
    cycle_time: Cell | None = None


def below(header: Cell) -> list[Cell]:
    """The cells under a header that are not blank."""
    top, column = header.position
    rows = sorted(row for row, other in header.grid.cells if other == column and row > top)
    return [cell for row in rows if not (cell := Cell(header.grid, (row, column), header.unit)).is_blank]


def choose_columns(header: Header, chosen: Chosen, paired: Sequence[Cell], beside: Sequence[Cell]) -> Columns:
    """`paired` are the cells of From/To pairs, and `beside` the headers of those that share this row."""

    def found(field: str) -> list[Cell]:
        cells = header.named.get(field) or [cell for cell in header.usual.get(field, ()) if below(cell)]
        return [cell for cell in cells if cell.position not in {other.position for other in beside}]

    links = [(field, cell) for field in LINKS for cell in _link_columns(header, field, found(field))]
    mentions = [*paired, *(cell for _, column in links for cell in below(column))]
    takt = next((cell for cell in found("cycle_time") if len({each.value for each in below(cell)}) == 1), None)
    if "time" in chosen:
        time = _only(header, "time", found("time"))
    else:
        time = _only(
            header, "time", _time_columns(found("time"), found("cycle_time"), takt) or header.cells_for("time")
        )
    naming = header.named.get("id") or [cell for kind in NAMING for cell in found(kind)]
    naming = naming or [cell for kind in NAMING for cell in header.cells_for(kind)]
    fields = {"time": time, "id": _id_column(header, naming, time, mentions)}
    words = [cell for kind in ("description", "name") for cell in found(kind) if cell is not fields["id"]]
    if words and not means_none(chosen.get("description", "")):
        fields["description"] = words[0]
    fields |= {field: _only(header, field, found(field)) for field in OPTIONAL if found(field)}
    if not mentions and not chosen.keys() & set(LINKS):
        _ensure_no_unnamed_links(header, fields)
    return Columns(fields, links, None if takt is time else takt)


def ensure_named(header: Header, chosen: Chosen) -> None:
    """Raise an InputError if a column that the planner named is not there."""
    for field, name in chosen.items():
        if not header.named[field] and not means_none(name) and field not in ("from", "to"):
            raise ask(header, f"no column is headed {quoted(name)}", f"Name one, as in {column_option(field)}.")


def ask(header: Header, cause: str, remedy: str, *cells: Cell) -> InputError:
    places = tuple(cell.place for cell in cells or header.cells[:1])
    return InputError([Problem(f"{cause}. The headers are {header.in_words}. {remedy}", places=places)])


def _only(header: Header, field: str, cells: Sequence[Cell]) -> Cell:
    if len(cells) == 1:
        return cells[0]
    what = "tasks' IDs" if field == "id" else FIELDS[field].replace("-", " ")
    if not cells:
        raise ask(header, f"no column is known to hold the {what}", f"Add {column_option(field)}.")
    options = " or ".join(column_option(field, cell, header.cells) for cell in cells[:6])
    names = listed([quoted(cell.text) if cell.text else f"column {column_letters(cell.position[1])}" for cell in cells])
    raise ask(header, f"{names} could each hold the {what}", f"Add {options}.", *cells)


def _time_columns(times: Sequence[Cell], cycles: Sequence[Cell], takt: Cell | None) -> list[Cell]:
    """Many planners head a task's own time Cycle time. The line's is the same in every row."""
    cells = [*times, *(cell for cell in cycles if cell is not takt or (not times and len(cycles) == 1))]
    with_numbers = [cell for cell in cells if any(rough_number(each) is not None for each in below(cell)[:_SAMPLE])]
    cells = with_numbers or cells
    cells += [more for cell in cells for more in further_columns(cell, [each.position[0] for each in below(cell)])]
    return sorted(cells, key=lambda cell: cell.position)


def _link_columns(header: Header, field: str, cells: Sequence[Cell]) -> Sequence[Cell]:
    """One column, or a numbered set such as Predecessor 1, Predecessor 2."""
    is_set = len({key(re.sub(r"\d", "", cell.text)) for cell in cells}) < 2
    return cells if is_set else [_only(header, field, cells)]


def _id_column(header: Header, cells: Sequence[Cell], time: Cell, mentions: Sequence[Cell]) -> Cell:
    """The column whose values the precedence refers to or, with none, the first that looks like IDs."""
    if len(cells) < 2:
        return _only(header, "id", cells)
    timed = {each.position[0] for each in below(time)}
    timed -= {each.position[0] for cell in cells for each in below(cell) if mentions_total(each.text)}
    names = {cell: [each.text for each in below(cell) if each.position[0] in timed] for cell in cells}
    known = {cell: Ids(each.text for each in below(cell)) for cell in cells}
    hits = {cell: sum(map(known[cell].are_listed_in, mentions[:_SAMPLE])) for cell in cells}
    best = [cell for cell in cells if hits[cell] == max(hits.values())]
    best = [cell for cell in best if len(set(names[cell])) == len(names[cell])] or best
    if hits[best[0]]:
        rows = [
            [(each.position[0], each.text) for each in below(cell) if rough_number(each) is not None] for cell in best
        ]
        return best[0] if all(row == rows[0] for row in rows) else _only(header, "id", best)
    most = max(len(names[cell]) for cell in best)
    return min(best, key=lambda cell: (len(names[cell]) < 0.8 * most, _are_words(names[cell])))


def _are_words(names: Sequence[str]) -> bool:
    return sum(map(len, names)) > 6 * len(names)


def _ensure_no_unnamed_links(header: Header, fields: dict[str, Cell]) -> None:
    """A column that lists other tasks under an unusual header is the precedence, but which way round is unknown."""
    own = {cell.position[0]: cell.text for cell in below(fields["id"])}
    ids = Ids(own.values())
    known = {cell.position for cells in (fields.values(), *header.usual.values()) for cell in cells}
    for column in (cell for cell in header.cells if cell.position not in known):
        cells = [cell for cell in below(column) if cell.text != "0"]
        sample = cells[:_SAMPLE]
        lists_others = all(ids.are_listed_in(cell) and cell.text != own.get(cell.position[0]) for cell in sample)
        if len({cell.text for cell in sample}) > 1 and len(cells) < len(own) and lists_others:
            options = " or ".join(column_option(field, column, header.cells) for field in LINKS)
            remedy = f"Add {options} or, if it is not the precedence, --column predecessors=none."
            raise ask(header, f"{quoted(column.text)} seems to list other tasks", remedy, column)
