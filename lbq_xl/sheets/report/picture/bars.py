"""Draws a yamazumi: a bar of blocks for each station, or for each model at it, in strips of one page each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lbq_xl.sheets import theme
from lbq_xl.sheets.report.picture import lettering
from lbq_xl.sheets.report.picture.canvas import WIDTH, Canvas, Point
from lbq_xl.sheets.report.picture.cards import LINE_HEIGHT

STRIP_HEIGHT = 420.0

_TASK_FILL = "CFE1F2"
_LEFT, _TOP, _FOOT = 34.0, 28.0, 50.0
_PLOT_WIDTH, _FLOOR = WIDTH - _LEFT - 2, STRIP_HEIGHT - _FOOT
_NARROWEST_BAR, _WIDEST_BAR, _GUTTER = 21.0, 110.0, 9.0
_TEXT, _SMALL_TEXT, _LEAST_TEXT = 8.0, 6.5, 4.5
_WIDEST_ID = 7.0  # ems
_LONGEST_DESCRIPTION = 200


@dataclass(frozen=True)
class Piece:
    """One task or test. `order` is its step at the station, which stands in for an ID that cannot be drawn."""

    id: str
    order: int
    description: str
    time: float
    is_test: bool


@dataclass(frozen=True)
class Bar:
    """`margin` is the time that is kept free for variation."""

    model: str
    pieces: Sequence[Piece]
    margin: float = 0.0

    @property
    def time(self) -> float:
        return sum(piece.time for piece in self.pieces)


@dataclass(frozen=True)
class Stack:
    """A station's bars. They are drawn per operator, so that one cycle time runs across all stations."""

    station: int
    operators: int
    utilisation: float
    is_overloaded: bool
    bars: Sequence[Bar]


def stacks_per_strip(ids: Sequence[str], bars_each: int) -> int:
    """As many as leave a bar wide enough for its IDs."""
    widest = min(max((lettering.width(name[:20], True) for name in ids), default=0), _WIDEST_ID)
    bar = max(_NARROWEST_BAR, widest * _SMALL_TEXT + 4)
    return max(1, int(_PLOT_WIDTH / (bar * bars_each + _GUTTER)))


def draw_bars(strips: Sequence[Sequence[Stack]], cycle_time: float, ceiling: float) -> Canvas:
    """All strips share one scale. `ceiling` is what one model may take, if that is more than the cycle time."""
    stacks = [stack for strip in strips for stack in strip]
    tallest = max([ceiling, *((bar.time + bar.margin) / stack.operators for stack in stacks for bar in stack.bars)])
    scale = (_FLOOR - _TOP) / tallest
    canvas, (pitch, bar_width) = Canvas(STRIP_HEIGHT * len(strips)), _widths(strips[0])
    for number, strip in enumerate(strips):
        floor, width = number * STRIP_HEIGHT + _FLOOR, pitch * len(strip)
        _legend(canvas, floor - _FLOOR + 12, stacks, cycle_time, ceiling)
        _scale(canvas, floor, width, tallest, scale)
        for place, stack in enumerate(strip):
            _stack(canvas, stack, (_LEFT + (place + 0.5) * pitch, floor), bar_width, scale, cycle_time)
            _caption(canvas, stack, (_LEFT + (place + 0.5) * pitch, floor), pitch)
        _rule(canvas, (_LEFT, floor - cycle_time * scale), width)
        if ceiling > cycle_time:
            _dashes(canvas, (_LEFT, floor - ceiling * scale), width)
    return canvas


def needs_stand_ins(strips: Sequence[Sequence[Stack]]) -> bool:
    _, width = _widths(strips[0])
    bars = (bar for strip in strips for stack in strip for bar in stack.bars)
    return any(_label(piece, width) != piece.id for bar in bars for piece in bar.pieces)


def _widths(strip: Sequence[Stack]) -> tuple[float, float]:
    """From one station to the next, and of one bar."""
    bars = len(strip[0].bars)
    pitch = min(_PLOT_WIDTH / len(strip), _WIDEST_BAR * bars + _GUTTER)
    return pitch, (pitch - max(_GUTTER, 0.1 * pitch)) / bars


def _label(piece: Piece, width: float) -> str:
    can_draw = piece.id.isprintable() and lettering.can_draw(piece.id)
    return piece.id if can_draw and lettering.width(piece.id, True) * _LEAST_TEXT <= width - 2 else f"#{piece.order}"


def _scale(canvas: Canvas, floor: float, width: float, tallest: float, scale: float) -> None:
    power = 10 ** math.floor(math.log10(tallest / 10))
    step = next(power * factor for factor in (1, 2, 5, 10) if tallest / (power * factor) <= 12)
    for tick in range(int(tallest / step) + 1):
        height = floor - tick * step * scale
        canvas.box((_LEFT, height), (width, 0.2), theme.HAIRLINE if tick else theme.MUTED)
        canvas.text((_LEFT - 3, height), _figure(tick * step), _TEXT, theme.MUTED, align="right")


def _stack(canvas: Canvas, stack: Stack, foot: Point, width: float, scale: float, cycle_time: float) -> None:
    (middle, floor), per_time = foot, scale / stack.operators
    for place, bar in enumerate(stack.bars):
        x, y = middle + (place - len(stack.bars) / 2) * width, floor
        for piece in bar.pieces:
            y -= piece.time * per_time
            _piece(canvas, piece, (x, y), (width, piece.time * per_time), floor - cycle_time * scale)
        if bar.margin:
            _whisker(canvas, (x + width / 2, y), bar.margin * per_time)
        for name in lettering.wrapped(bar.model, width / _SMALL_TEXT, 1) if lettering.can_draw(bar.model) else ():
            canvas.text((x + width / 2, floor + 7), name, _SMALL_TEXT, theme.MUTED, align="centre")


def _caption(canvas: Canvas, stack: Stack, foot: Point, pitch: float) -> None:
    name = f"Station {stack.station}" if pitch > 56 else str(stack.station)
    middle, y = foot[0], foot[1] + (19 if stack.bars[0].model else 9)
    canvas.text((middle, y), name, 9, theme.NAVY, bold=True, align="centre")
    colour = theme.ALERT_RED if stack.is_overloaded else theme.MUTED
    canvas.text((middle, y + 10), f"{stack.utilisation:.0%}", _TEXT, colour, bold=stack.is_overloaded, align="centre")
    if stack.operators > 1:
        operators = f"{stack.operators} {'operators' if pitch > 48 else 'op.'}"
        canvas.text((middle, y + 20), operators, _TEXT, theme.NAVY, bold=True, align="centre")


def _piece(canvas: Canvas, piece: Piece, corner: Point, size: Point, rule: float) -> None:
    """A block with its ID, then its time and its description as far as there is room.

    Where the cycle time crosses it, at the height `rule`, the words keep to the larger part.
    """
    (left, top), (width, height) = corner, size
    canvas.box(corner, size, theme.TEST_AMBER if piece.is_test else _TASK_FILL, theme.TASK_BLUE)
    if top + 1 < rule < top + height and height > 2 * _LEAST_TEXT:
        height, top = max((rule - top, top), (top + height - rule, rule))
    if height < 0.8 * _LEAST_TEXT:
        return
    label, room = _label(piece, width), width - 3
    text = math.floor(2 * min(_TEXT, height / 0.8 - 1, room / lettering.width(label, True))) / 2
    text = max(text, _LEAST_TEXT)
    small = min(text, _TEXT if width > 60 else _SMALL_TEXT)
    spare = int((height - 2 - LINE_HEIGHT * text) / (LINE_HEIGHT * small))
    lines = [_figure(piece.time)] if spare > 0 else []
    description = " ".join(piece.description[:_LONGEST_DESCRIPTION].split())
    if spare > 1 and width > 5.5 * small and lettering.can_draw(description):
        lines = [*lettering.wrapped(description, (room - 3) / small, spare - 1), *lines]
    x, y = left + width / 2, top + (height - LINE_HEIGHT * small * len(lines)) / 2
    canvas.text((x, y), label, text, theme.NAVY, bold=True, align="centre")
    for row, line in enumerate(lines, 1):
        canvas.text((x, y + row * LINE_HEIGHT * small), line, small, align="centre")


def _legend(canvas: Canvas, y: float, stacks: Sequence[Stack], cycle_time: float, ceiling: float) -> None:
    left = _LEFT

    def explain(meaning: str) -> None:
        nonlocal left
        canvas.text((left + 19, y), meaning, 9)
        left += 36 + 9 * lettering.width(meaning)

    bars = [bar for stack in stacks for bar in stack.bars]
    canvas.box((left, y - 4), (14, 8), _TASK_FILL, theme.TASK_BLUE)
    explain("Task")
    if any(piece.is_test for bar in bars for piece in bar.pieces):
        canvas.box((left, y - 4), (14, 8), theme.TEST_AMBER, theme.TASK_BLUE)
        explain("Test")
    _rule(canvas, (left, y), 14)
    explain(f"Cycle time {_figure(cycle_time)}")
    if ceiling > cycle_time:
        _dashes(canvas, (left, y), 14)
        explain(f"Ceiling {_figure(ceiling)}")
    if any(bar.margin for bar in bars):
        _whisker(canvas, (left + 9, y + 4), 8)
        explain("Kept free for varying times")


def _rule(canvas: Canvas, start: Point, width: float) -> None:
    """Just above its height, so that it hides no label of a full bar."""
    canvas.box((start[0], start[1] - 1.2), (width, 1.2), theme.ALERT_RED)


def _dashes(canvas: Canvas, start: Point, width: float) -> None:
    for offset in range(0, int(width) - 3, 9):
        canvas.box((start[0] + offset, start[1] - 0.8), (5, 0.8), theme.ALERT_RED)


def _whisker(canvas: Canvas, foot: Point, height: float) -> None:
    x, top = foot[0], foot[1] - height
    canvas.box((x - 0.4, top), (0.8, height), theme.MUTED)
    canvas.box((x - 4, top), (8, 0.8), theme.MUTED)


def _figure(time: float) -> str:
    return f"{time:,.0f}" if time >= 1000 else f"{time:.4g}"
