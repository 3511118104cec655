"""Lists the ways in which a table could be read as tasks, and scores how well each fits.

All guessing of the IDs, the times and the links is weighed here, in `Fit`. The best reading is taken, and where
several fit equally the planner is asked.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice
from typing import NamedTuple

from lbq_xl.sheets.importing.cell_pairs import ARROW, pairs_in
from lbq_xl.sheets.importing.columns import Column
from lbq_xl.sheets.importing.headers import LINKS, NAMING
from lbq_xl.sheets.importing.link_tables import LinkSource, links_in_file
from lbq_xl.sheets.importing.links import MOSTLY, SAMPLE, Course, LinkTable
from lbq_xl.sheets.importing.models import is_plain_time
from lbq_xl.sheets.importing.options import Chosen
from lbq_xl.sheets.reading.wide_columns import further_columns
from lbq_xl.sheets.reading.words import means_none, mentions_total

_LONGEST_CODE = 6
_MOST_UNHEADED = 8
"""How many columns are tried for the IDs or the times, beside those whose headers name them."""


class Fit(NamedTuple):
    """How well a reading fits. An earlier item outweighs all later ones."""

    links: int
    """How many cells of links name tasks by these IDs."""
    doubtful_links: int
    """The same, for a column with no known header whose links run both ways."""
    is_nothing_else: bool
    """Neither column looks like a pace rating, nor the time like IDs, stations or a running total."""
    ids_are_headed: bool
    ids_differ: bool
    ids_are_all_there: bool
    ids_are_codes: bool
    ids_rise: bool
    """Counts only where no header names them."""


class LinkColumn(NamedTuple):
    """`field` is None if nothing shows whether it lists predecessors or successors."""

    field: str | None
    column: Column


@dataclass(frozen=True)
class Candidate:
    """One way to read a table. `tables` has the links from outside its rows, and `given` those of a file of links."""

    id: Column
    time: Column
    links: Sequence[LinkColumn]
    tables: Sequence[LinkTable]
    given: Sequence[LinkTable]
    fit: Fit


def candidates(
    columns: Sequence[Column], models: Mapping[str, Column], sources: Sequence[LinkSource], chosen: Chosen
) -> list[Candidate]:
    """Every reading that is possible at all, the best first. Of equal ones, that with the likelier headers."""
    times, found = time_columns(columns, models), []
    free = [column for column in columns if column not in models.values()]
    for id_column in _id_columns(free, times):
        ids = id_column.ids
        headed = [table for source in sources if not source.is_meant and (table := source.headed(ids))]
        given = links_in_file([source for source in sources if source.is_meant], ids)
        paired = {cell.place for table in headed if table.share_known(ids) for cell in table.headers}
        stated = list(_stated_links([c for c in free if c.header.place not in paired], id_column))
        may_judge = not (stated or paired or given or any(means_none(chosen.get(field, "")) for field in LINKS))
        judged = list(_judged_links(free, id_column)) if may_judge else []
        others = [time for time in times if time is not id_column]
        used = {c.number for c in columns if c is id_column or [c] == others or c.says not in (None, *LINKS)}
        found_apart = may_judge and not any(link.field for link in judged) and _judged_tables(sources, id_column, used)
        tables = headed + (found_apart or [])
        for time in others:
            links = stated or [link for link in judged if link.column is not time and not found_apart]
            fit = _fit(id_column, time, links, [*tables, *given], columns)
            found.append(Candidate(id_column, time, links, tables, given, fit))
    return sorted(found, key=lambda candidate: candidate.fit, reverse=True)


def _fit(
    id_column: Column, time: Column, links: Sequence[LinkColumn], tables: Sequence[LinkTable], columns: Sequence[Column]
) -> Fit:
    ids, rows = id_column.ids, _task_rows(time, columns)
    names = [cell.text for row, cell in id_column.by_row.items() if row in rows]
    hits = [(field, sum(map(ids.are_listed_in, column.cells[:SAMPLE]))) for field, column in links]
    paired = sum(round(2 * len(table.pairs[:SAMPLE]) * table.share_known(ids)) for table in tables)
    is_derived = not time.says and (time.is_pace or time.is_regular or any(map(time.adds_up, columns)))
    return Fit(
        links=sum(count for field, count in hits if field) + paired,
        doubtful_links=sum(count for field, count in hits if not field),
        is_nothing_else=not id_column.is_pace and not is_derived,
        ids_are_headed=id_column.says in NAMING,
        ids_differ=len(set(names)) == len(names),
        ids_are_all_there=len(names) >= MOSTLY * len(rows),
        ids_are_codes=sum(map(len, names)) <= _LONGEST_CODE * len(names),
        ids_rise=id_column.says not in NAMING and id_column.rises,
    )


def takt_column(columns: Sequence[Column]) -> Column | None:
    """Many planners head a task's own time Cycle time. The line's is the same in every row."""
    return next((c for c in columns if c.says == "cycle_time" and len({each.value for each in c.cells}) == 1), None)


def time_columns(columns: Sequence[Column], models: Mapping[str, Column]) -> list[Column]:
    """Those that the planner named, or else that a header does, or else that hold what could be times."""
    if chosen := [column for column in columns if column.is_chosen and column.says == "time"]:
        return chosen
    if models:
        return [next((c for c in columns if is_plain_time(c) and c.amounts), next(iter(models.values())))]
    takt = takt_column(columns)
    headed = [column for column in columns if column.says in ("time", "cycle_time")]
    filled = [column for column in headed if column.cells and column is not takt]
    filled = [column for column in filled if column.amounts] or filled
    spanned = {cell.position for column in filled for cell in further_columns(column.header, list(column.by_row))}
    if headed := [column for column in columns if column in filled or column.header.position in spanned] or headed:
        return [column for column in headed if column.cells] or headed
    longest = max((len(column.cells) for column in columns), default=0)
    likely = (c for c in columns if not c.says and c.could_be_times and len(c.amounts) >= max(2, longest / 2))
    return list(islice(likely, _MOST_UNHEADED))


def _id_columns(columns: Sequence[Column], times: Sequence[Column]) -> list[Column]:
    """Under no usual header, IDs are there for every task, and are all different but for a slip."""
    if chosen := [column for column in columns if column.is_chosen and column.says == "id"]:
        return chosen
    headed = [column for kind in NAMING for column in columns if column.says == kind]
    rows = min((_task_rows(time, columns) for time in times), key=len, default=set())
    others = [
        column
        for column in columns
        if (column.says in (None, "current_station", "equipment") and not column.is_chosen)
        and len({cell.text for row, cell in column.by_row.items() if row in rows}) >= max(MOSTLY * len(rows), 1)
        and not (column.says is None and any(column.header is time.header for time in times if time.says))
    ]
    return [*([column for column in headed if column.cells] or headed), *others[:_MOST_UNHEADED]]


def _task_rows(time: Column, columns: Sequence[Column]) -> set[int]:
    labels = (cell for column in columns if column.says in NAMING or column is columns[0] for cell in column.cells)
    return time.by_row.keys() - {cell.position[0] for cell in labels if mentions_total(cell.text)}


def _stated_links(columns: Sequence[Column], id_column: Column) -> Iterator[LinkColumn]:
    for field in LINKS:
        for column in (c for c in columns if c.says == field and (c.cells or c.is_chosen)):
            if not _holds_pairs(column, id_column):
                yield LinkColumn(field, column)


def _holds_pairs(column: Column, id_column: Column) -> bool:
    """Whether its cells are pairs that have nothing to do with the task in their row."""
    ids, cells = id_column.ids, column.cells[:SAMPLE]
    if not cells or not all(pairs_in(cell, ids) for cell in cells[:3]):
        return False
    pairs = [(id_column.by_row.get(cell.position[0]), cell, pairs_in(cell, ids)) for cell in cells]
    return sum(bool(found) for *_, found in pairs) >= MOSTLY * len(pairs) and any(
        not task or ARROW.search(cell.text) or any(ids.find(end) == task.text for pair in found for end in pair)
        for task, cell, found in pairs
    )


def _judged_links(columns: Sequence[Column], id_column: Column) -> Iterator[LinkColumn]:
    """A column that lists other tasks has predecessors if they all stand above, and successors if all below."""
    ids = id_column.ids
    for column in (column for column in columns if not column.says and column is not id_column):
        if not any(map(ids.are_listed_in, islice(filterfalse(ids.is_edge, column.cells), 3))):
            continue
        if len(cells := list(filterfalse(ids.is_edge, column.cells))) >= len(id_column.cells):
            continue
        sample = [cell for cell in cells[:SAMPLE] if cell.position[0] in id_column.by_row]
        known = sum(map(ids.are_listed_in, sample))
        course = Course.of(((cell, id_column.by_row[cell.position[0]]) for cell in sample), ids)
        may_be_a_count = id_column.says and id_column.is_numbers and len({cell.text for cell in sample}) < 2
        has_one_slip = known == len(sample) - 1 > 1 and not id_column.is_numbers
        is_mostly = known >= MOSTLY * len(sample) or has_one_slip
        if course.level or may_be_a_count or len(sample) < len(cells[:SAMPLE]) or not is_mostly:
            continue
        if course.is_one_way and (known == len(sample) or not column.is_numbers or not column.header.text):
            yield LinkColumn(LINKS[bool(course.up)], column)
        elif course.is_one_way or known == len(sample):
            yield LinkColumn(None, column)


def _judged_tables(sources: Sequence[LinkSource], id_column: Column, used: set[int]) -> list[LinkTable]:
    found = (source.judged(id_column.ids, used if source.own else ()) for source in sources if not source.is_meant)
    return [table for table in found if table]
