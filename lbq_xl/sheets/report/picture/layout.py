"""Places the cards: stations run left to right in strips, with lanes for the arrows that pass them by."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from statistics import fmean

from lbq_xl.line.tables import Operation
from lbq_xl.sheets.report.picture import lettering
from lbq_xl.sheets.report.picture.canvas import MOST_HEIGHT, WIDTH
from lbq_xl.sheets.report.picture.cards import PADDING, Card, Graph

HEADER, FOOTER = 2.7, 1.2
"""What a strip has above and below its cards. These sizes, like the next ones, are in ems."""

_CARD_GAP, _LANE_GAP = 1.0, 0.45
_WIDEST_COLUMN, _NARROWEST_GUTTER, _NARROWEST_CARD, _NARROWEST_FULL_CARD = 17.0, 2.2, 4.2, 6.8
_MOST_AIR = 2.2  # spare height stretches the gaps by up to this factor
_SWEEPS = 6

# Full cards or IDs alone, the number of strips, and the text size in points: the most readable first.
_STYLES = (
    *product([True], [1], [10.0, 9.0, 8.0, 7.5]),
    *product([True], [2], [9.0, 8.0, 7.5]),
    *product([False], [1, 2], [10.0, 9.0, 8.0, 7.0]),
    *product([True], [3], [7.0]),
    *product([False], [3], [8.0, 7.0]),
    *product([False], [2, 3, 4, 5], [6.5, 6.0]),
)
_STACKS = (5, 8, 3)  # a station with more cards than this takes several columns


@dataclass(eq=False)
class Node:
    """A card or, with none, the lane in which one task's arrows cross a column. `y` is its middle."""

    card: Card | None
    height: float
    sources: list["Node"] = field(default_factory=list)
    y: float = 0.0


@dataclass(frozen=True)
class Column:
    station: int
    nodes: list[Node]


@dataclass(frozen=True)
class Strip:
    columns: Sequence[Column]
    height: float


@dataclass(frozen=True)
class Layout:
    """All in points. `pitch` is the distance from one column to the next."""

    strips: Sequence[Strip]
    text_size: float
    pitch: float
    card_width: float
    has_full_cards: bool

    @property
    def height(self) -> float:
        return sum(strip.height + (HEADER + FOOTER) * self.text_size for strip in self.strips)


Stack = tuple[int, Sequence[Operation]]
"""A station's number, and the work that one column shows of it."""


def lay_out(graph: Graph, stations: int) -> Layout | None:
    """The most readable layout that fits a page, if any does."""
    for (is_full, strips, size), tallest in product(_STYLES, _STACKS):
        layout = _attempt(graph, _strips(_stacks(graph.operations, stations, tallest), strips), size, is_full)
        if layout and layout.height <= MOST_HEIGHT:
            return _settled(layout)
    return None


def _stacks(operations: Sequence[Operation], stations: int, tallest: int) -> Iterator[list[Stack]]:
    """Each station's work in columns of nearly equal length."""
    work = defaultdict(list)
    for operation in sorted(operations, key=lambda row: row.type == "Test"):  # tests stand at the foot
        work[operation.station].append(operation)
    for station in range(1, stations + 1):
        there = work[station]
        columns = max(1, math.ceil(len(there) / tallest))
        ends = [math.ceil(len(there) * column / columns) for column in range(columns + 1)]
        yield [(station, there[start:end]) for start, end in pairwise(ends)]


def _strips(stations: Iterator[list[Stack]], count: int) -> list[list[Stack]]:
    """Whole stations shared out over at most this many strips."""
    by_station = list(stations)
    per_strip = math.ceil(sum(map(len, by_station)) / count)
    strips: list[list[Stack]] = [[]]
    for stacks in by_station:
        if len(strips[-1]) >= per_strip:
            strips.append([])
        strips[-1] += stacks
    return strips


def _attempt(graph: Graph, strips: Sequence[Sequence[Stack]], size: float, is_full: bool) -> Layout | None:
    """The layout in this style, or None if its cards would be too narrow."""
    pitch = min(WIDTH / max(map(len, strips)), _WIDEST_COLUMN * size)
    widest_label = max(lettering.width(label, True) for label in graph.labels.values()) + 2 * PADDING
    narrowest = max(widest_label, _NARROWEST_FULL_CARD if is_full else _NARROWEST_CARD) * size
    card_width = max(narrowest, (0.72 if is_full else 0.5) * pitch)
    if card_width + _NARROWEST_GUTTER * size > pitch:
        return None
    ems = card_width / size - 2 * PADDING
    filled = [_columns(graph, stacks, size, ems, is_full) for stacks in strips]
    sized = [Strip(columns, max(_least_height(column.nodes, size) for column in columns)) for columns in filled]
    return Layout(sized, size, pitch, card_width, is_full)


def _columns(graph: Graph, stacks: Sequence[Stack], size: float, ems: float, is_full: bool) -> list[Column]:
    columns = [Column(station, []) for station, _ in stacks]
    reach: dict[str, list[tuple[int, Node]]] = {}  # each task's card, then its lanes so far, with their columns
    for here, (_, work) in enumerate(stacks):
        for operation in work:
            card = graph.card(operation, ems, is_full, reach)
            node = Node(card, card.ems_high * size)
            columns[here].nodes.append(node)
            if not card.is_test:
                trails = [reach[task] for task in graph.predecessors[operation.id] if task in reach]
                node.sources = [_extended(trail, here - 1, columns) for trail in trails]
                reach[operation.id] = [(here, node)]
    return columns


def _extended(trail: list[tuple[int, Node]], to_column: int, columns: Sequence[Column]) -> Node:
    """The end of a task's trail, once it has a lane in every column up to this one."""
    for column in range(trail[-1][0] + 1, to_column + 1):
        lane = Node(None, 0.0, [trail[-1][1]])
        columns[column].nodes.append(lane)
        trail.append((column, lane))
    return trail[-1][1]


def _room(node: Node, size: float) -> float:
    """The height that the node takes with its margins."""
    return node.height + (_CARD_GAP if node.card else _LANE_GAP) * size


def _least_height(nodes: Sequence[Node], size: float) -> float:
    return sum(_room(node, size) for node in nodes)


def _settled(layout: Layout) -> Layout:
    """The layout with spare height given to its strips, and each node near those that it is joined to."""
    spare = (MOST_HEIGHT - layout.height) / len(layout.strips)
    strips = [Strip(strip.columns, strip.height + min(spare, 0.7 * strip.height)) for strip in layout.strips]
    for strip in strips:
        _straighten(strip, layout.text_size)
    return replace(layout, strips=strips)


def _straighten(strip: Strip, size: float) -> None:
    """Sweep to and fro, pulling each node to the mean height of those that it is joined to."""
    before, after = defaultdict(list), defaultdict(list)
    for column in strip.columns:
        for node in column.nodes:
            node.y = strip.height / 2
            for source in node.sources:
                before[node].append(source)
                after[source].append(node)
    both = defaultdict(list, {node: before[node] + after[node] for column in strip.columns for node in column.nodes})
    sweeps = [(strip.columns, before), (strip.columns[::-1], after)] * (_SWEEPS // 2) + [(strip.columns, both)] * 2
    for columns, neighbours in sweeps:
        for column in columns:
            for node in column.nodes:
                node.y = fmean(other.y for other in neighbours[node] or [node])
            _arrange(column.nodes, strip.height, size)


def _arrange(nodes: list[Node], height: float, size: float) -> None:
    """Put tests at the foot of the column and tasks in their order of work, with the lanes between them."""
    cards = sum(node.height for node in nodes)
    gap = size * min(_MOST_AIR, (height - cards) / (_least_height(nodes, size) - cards or 1))
    tests = [node for node in nodes if node.card and node.card.is_test]
    for test in reversed(tests):
        height -= _room(test, size)
        test.y = height + _room(test, size) / 2
    rest = [node for node in nodes if node not in tests]
    _spread([node for node in rest if node.card], height, gap)
    rest.sort(key=lambda node: node.y)
    _spread(rest, height, gap)
    nodes[:] = rest + tests


def _spread(nodes: Sequence[Node], height: float, size: float) -> None:
    """Move the nodes as little as possible so that they stand apart, in order, within the height."""
    offsets, top = [], 0.0
    for node in nodes:
        offsets.append(top + _room(node, size) / 2)
        top += _room(node, size)
    runs: list[list[float]] = []  # neighbours that push on each other move as one: pool adjacent violators
    for node, offset in zip(nodes, offsets, strict=True):
        runs.append([node.y - offset])
        while len(runs) > 1 and fmean(runs[-2]) > fmean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    shifts = [min(max(fmean(run), 0.0), height - top) for run in runs for _ in run]
    for node, offset, shift in zip(nodes, offsets, shifts, strict=True):
        node.y = offset + shift
