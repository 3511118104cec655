"""Works out the cells that make a plan today's line, and the page that keeps the stations which it replaces."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import InputError, Problem
from lbq_xl.sheets import theme
from lbq_xl.sheets.column_update import added_columns, free_corner
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.input_pages import HEADER_ROW
from lbq_xl.sheets.layout import COSTS, SETTINGS
from lbq_xl.sheets.named_rows import added_rows
from lbq_xl.sheets.page import Block, Content, Page
from lbq_xl.sheets.reading.cells import Cell, shown
from lbq_xl.sheets.reading.survey import Listed, Survey

PREVIOUS = "Previous stations"

_STATION, _FINAL_TEST = "current_station", SETTINGS["current_final_test"]
_NOTE = "What Keep this plan replaced, newest first. To go back, copy a column into Current station on Tasks and Tests."
_LABELS = ("Sheet", "ID", "Description")
_RIGHT, _RIGHT_HEADER = (replace(style, align="right") for style in (theme.BODY, theme.HEADER))

Key = tuple[str, str]
"""The sheet and the ID."""


def plan_as_today(found: Survey, line: Line, plan: Plan) -> Iterator[tuple[str, list[Block]]]:
    """What to write on each sheet. A task that is not done, or a test that is not chosen, is left without a station."""
    for listed, stations in ((found.tasks, plan.tasks), (found.tests, plan.tests)):
        if stations or _STATION in listed.headers:
            yield found.grids[listed.table.name].name, _station_blocks(listed, stations)
    if plan.final_test != line.current_final_test:
        answer = [["Yes" if plan.final_test else "No"]]
        if cell := found.named.get(_FINAL_TEST.field):
            yield cell.grid.name, [Block(cell.position, answer)]
        else:
            grid = found.grids.get(SETTINGS.name) or found.grids[COSTS.name]
            row, cells = added_rows(grid, [_FINAL_TEST])
            yield grid.name, [*row, Block(cells[_FINAL_TEST.field], answer)]


def _station_blocks(listed: Listed, stations: Mapping[str, int]) -> list[Block]:
    """One block for each unbroken run of rows, so that the planner's headings and totals stay."""
    if header := listed.headers.get(_STATION):
        blocks, (top, column) = [], header.position
        for first, last in header.grid.merged:
            if top < first[0] < last[0] and first[1] <= column <= last[1]:
                message = "this station is merged over several rows, and each needs its own. Unmerge the column."
                raise InputError([Problem(message, places=(Cell(header.grid, first).place,))])
    else:
        blocks, column = added_columns(listed, [listed.table[_STATION]]), free_corner(listed)[1]
    by_row = {row: stations.get(name) for row, name in zip(listed.row_numbers, listed.names, strict=True)}
    for _, run in itertools.groupby(enumerate(by_row), lambda at: at[1] - at[0]):
        rows = [row for _, row in run]
        blocks.append(Block((rows[0], column), [[float(s) if (s := by_row[row]) else None] for row in rows]))
    return blocks


def previous_stations_page(found: Survey, line: Line, earlier: Grid, when: str) -> Page:
    """Today's stations, in front of the columns that the `earlier` page has. Formulas get a column of their own."""
    descriptions: dict[Key, Content] = {}
    stations: dict[Key, Content] = {}
    formulas: dict[Key, Content] = {}
    for listed, things in ((found.tasks, line.tasks), (found.tests, line.tests)):
        for thing, row in zip(things, listed.rows, strict=True):
            key = listed.table.name, thing.id
            descriptions[key] = thing.description or None
            stations[key] = thing.current_station and float(thing.current_station)
            if (cell := row.get(_STATION)) and (formula := cell.grid.formulas().get(cell.position)):
                formulas[key] = formula
    key = SETTINGS.name, _FINAL_TEST.header
    descriptions[key], stations[key] = None, "Yes" if line.current_final_test else "No"
    columns = [(f"Until {when}", stations), *([(f"Formulas until {when}", formulas)] if formulas else [])]
    if older := _columns_of(earlier):
        descriptions |= {key: text for key, text in older[0][1].items() if key not in descriptions}
        columns += older[1:]
    rows = [[*key, text, *(cells.get(key) for _, cells in columns)] for key, text in descriptions.items()]
    headers = [*_LABELS, *(header for header, _ in columns)]
    blocks = [
        Block((1, 1), [[PREVIOUS]], [theme.TITLE], height=26),
        Block((2, 1), [[_NOTE]], [theme.NOTE]),
        Block((HEADER_ROW, 1), [headers], [theme.HEADER] * len(_LABELS) + [_RIGHT_HEADER] * len(columns), height=30),
        Block((HEADER_ROW + 1, 1), rows, [theme.BODY] * len(_LABELS) + [_RIGHT] * len(columns)),
    ]
    return Page(PREVIOUS, blocks, [10, 18, 36, *[16] * len(columns)], header_row=HEADER_ROW)


def _columns_of(page: Grid) -> list[tuple[str, dict[Key, Content]]]:
    """Each column from the descriptions on, with its header."""

    def content(row: int, column: int) -> Content:
        value = page.cells.get((row, column))
        return value if isinstance(value, float) else shown(value) or None

    keys = {(shown(page.cells.get((r, 1))), shown(page.cells.get((r, 2)))): r for r in page.rows if r > HEADER_ROW}
    return [
        (shown(page.cells[HEADER_ROW, column]), {key: content(row, column) for key, row in keys.items()})
        for column in page.rows.get(HEADER_ROW, ())
        if column >= len(_LABELS)
    ]
