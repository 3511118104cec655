"""Looks for links outside the tasks' own rows, in every form that they can have."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lbq_xl.line.problems import InputError, counted, listed
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.cell_pairs import cell_pairs, is_like_pair
from lbq_xl.sheets.importing.headers import MOST_COLUMNS, Header, below, header_rows, place_of
from lbq_xl.sheets.importing.link_ids import LinkIds
from lbq_xl.sheets.importing.links import LinkTable, are_like_a_line
from lbq_xl.sheets.importing.matrix import matrix_links
from lbq_xl.sheets.importing.options import Chosen, Options
from lbq_xl.sheets.importing.pairs import headed_pairs, unheaded_pairs
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.reading.cells import Cell, Notes, quoted

_MOST_TITLE_ROWS = 8


@dataclass(frozen=True)
class LinkSource:
    """A sheet or a part of one, and what the report calls it.

    `own` are the columns that the tasks fill on it, and `is_meant` if the planner gave it as a file of links.
    """

    grid: Grid
    name: str
    chosen: Chosen
    own: Container[int] = ()
    is_meant: bool = False

    @cached_property
    def headers(self) -> list[Header]:
        rows = header_rows(self.grid, self.chosen)
        return [row for row in rows if any(row.named.values()) or any(c.text[:1].isalpha() for c in row.cells)]

    @cached_property
    def is_another_list(self) -> bool:
        return not (self.own or self.is_meant) and any(row.lists_tasks and row.known > 1 for row in self.headers)

    def headed(self, ids: LinkIds) -> LinkTable | None:
        """The first table whose headers say that it holds links."""
        rows = [] if self.is_another_list else self.headers
        return self._placed(next(filter(None, (headed_pairs(row, ids, self.own) for row in rows)), None))

    def judged(self, ids: LinkIds, taken: Container[int] = ()) -> LinkTable | None:
        """The first table that holds links by the look of it, outside the columns that are `taken`."""
        if self.is_another_list:
            return None
        found = matrix_links(self.grid, ids, self.chosen)
        grid = self.grid.part(lambda _, column: column not in taken) if taken else self.grid
        found = found or _joined(list(self._pairs_in_cells(grid, ids)))
        found = found or unheaded_pairs(grid, ids, self.chosen, is_meant=self.is_meant)
        fills_sheet = found and len(found.headers) == len(self.grid.columns)
        return (
            self._placed(found)
            if found and (found.is_sure or fills_sheet or are_like_a_line(found.pairs, ids))
            else None
        )

    def _pairs_in_cells(self, grid: Grid, ids: LinkIds) -> Iterator[LinkTable]:
        for column, rows in list(grid.columns.items())[:MOST_COLUMNS]:
            tops = (Cell(grid, (row, column)) for row in rows[:_MOST_TITLE_ROWS])
            top = next((cell for cell in tops if is_like_pair(cell, ids) or not isinstance(cell.value, str)), None)
            if top and not self._is_beside_its_task(top, ids):
                header = Cell(grid, (top.position[0] - 1, column))
                if table := cell_pairs(header, below(header), ids, is_meant=self.is_meant):
                    yield table

    def _is_beside_its_task(self, cell: Cell, ids: LinkIds) -> bool:
        """Then `2,3` is a list of that task's links, and no pair."""
        row, column = cell.position
        left = [Cell(cell.grid, (row, other)) for other in cell.grid.rows[row] if other < column]
        return any(map(ids.find, left)) and any(map(ids.find, below(Cell(cell.grid, (0, column)))))

    def _placed(self, table: LinkTable | None) -> LinkTable | None:
        return table and replace(table, how=f"{self.name}, {table.how}")


def _joined(tables: Sequence[LinkTable]) -> LinkTable | None:
    """Pairs in cells may fill several columns."""
    if len(tables) < 2:
        return next(iter(tables), None)
    return LinkTable(
        [pair for table in tables for pair in table.pairs],
        f"{tables[0].how} and {counted(len(tables) - 1, 'more column')}",
        [cell for table in tables for cell in table.headers],
        [problem for table in tables for problem in table.problems],
        is_sure=any(table.is_sure for table in tables),
    )


def links_in_file(sources: Sequence[LinkSource], ids: LinkIds) -> list[LinkTable]:
    """The table that is most about these tasks, of those in a file of links. Of equal ones, the first."""
    ways = []
    for table in filter(None, (find(ids) for source in sources for find in (source.headed, source.judged))):
        if table.share_known(ids) > 0.5 and not table.is_faulty:
            return [table]
        ways.append(table)
    return [max(ways, key=lambda table: table.share_known(ids) > 0.5)] if ways else []


def tables_to_take(tables: Sequence[LinkTable], ids: LinkIds, has_own: bool, notes: Notes) -> list[LinkTable]:
    """At most one table. One with unknown IDs is taken, to report them, only if nothing else gives the precedence."""
    shares = [(table, table.share_known(ids)) for table in tables]
    taken = [table for table, share in shares if share == 1]
    if not taken and not has_own:
        taken = [table for table, share in shares if share or table.is_faulty]
    if len(taken) > 1:
        message = "each of these tables could be the precedence. Hide the sheets that are not, or join them."
        notes.error(message, *(place_of(table.headers[0]) for table in taken))
    for table, share in shares:
        if table not in taken and (share or not (taken or has_own)):
            notes.warn("these pairs are left out, as they name IDs that no task has.", place_of(table.headers[0]))
    return _without_question(taken[:1])


def given_table(tables: Sequence[LinkTable], options: Options, has_others: bool) -> list[LinkTable]:
    """The links of the planner's file of them. An InputError says so if what they named is not there."""
    if options.links and not tables:
        raise InputError(
            f"{options.links.name} has no links between these tasks. List them there as pairs of the tasks' IDs, "
            "under the headers From and To."
        )
    ends = [quoted(options.columns[end]) for end in ("from", "to") if end in options.columns]
    if ends and not (tables or has_others):
        remedy = "Check both --column from=HEADER and --column to=HEADER."
        raise AmbiguousError(f"No sheet has pairs under {listed(ends)}.", remedy, ["from"])
    return _without_question(tables)


def _without_question(tables: Sequence[LinkTable]) -> list[LinkTable]:
    if question := next((table.question for table in tables if table.question), None):
        raise question
    return list(tables)
