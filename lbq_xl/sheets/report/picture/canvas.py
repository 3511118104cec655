"""A sheet of paper to draw on, measured in points, that ends as a PNG."""

import io
import math
from collections.abc import Sequence
from typing import Literal

from PIL import Image, ImageDraw

from lbq_xl.sheets import theme
from lbq_xl.sheets.report.picture import lettering

Point = tuple[float, float]
Align = Literal["left", "centre", "right"]

WIDTH, MOST_HEIGHT = 760.0, 470.0
"""What a landscape page has room for under its title."""

_SCALE = 2.5  # pixels per point: 180 to the inch is sharp in print, and more is slower
_SMOOTHING = 2  # Pillow draws jagged lines, so arrows are drawn this much larger and then shrunk
_ARROW_COLOUR = "52606D"


class Canvas:
    def __init__(self, height: float) -> None:
        self.height = math.ceil(height)
        self._image = Image.new("RGB", (round(WIDTH * _SCALE), round(self.height * _SCALE)), "white")
        self._pen = ImageDraw.Draw(self._image)

    def box(self, corner: Point, size: Point, fill: str, outline: str | None = None, radius: float = 0) -> None:
        left, top = (round(value * _SCALE) for value in corner)
        edges = (left, top, left + round(size[0] * _SCALE), top + round(size[1] * _SCALE))
        self._pen.rounded_rectangle(edges, round(radius * _SCALE), f"#{fill}", outline and f"#{outline}", width=2)

    def text(
        self,
        at: Point,
        text: str,
        size: float,
        colour: str = theme.INK,
        *,
        bold: bool = False,
        align: Align = "left",
    ) -> None:
        """One line of text, whose capitals are centred on the height of `at`."""
        share = {"left": 0, "centre": 0.5, "right": 1}[align]
        x, baseline = (at[0] - share * size * lettering.width(text, bold)) * _SCALE, (at[1] + 0.33 * size) * _SCALE
        for stamp in lettering.stamps(text, bold, round(size * _SCALE)):
            self._pen.bitmap((round(x) + stamp.offset[0], round(baseline) + stamp.offset[1]), stamp.ink, f"#{colour}")
            x += stamp.advance

    def arrows(self, lines: Sequence[Sequence[Point]], heads: Sequence[Sequence[Point]], weight: float) -> None:
        """Lines through these points, and filled arrowheads."""
        fine = _SCALE * _SMOOTHING
        mask = Image.new("L", (self._image.width * _SMOOTHING, self._image.height * _SMOOTHING))
        pen = ImageDraw.Draw(mask)
        for points in lines:
            pen.line([(x * fine, y * fine) for x, y in points], 255, round(weight * fine))
        for points in heads:
            pen.polygon([(x * fine, y * fine) for x, y in points], 255)
        self._image.paste(f"#{_ARROW_COLOUR}", mask=mask.reduce(_SMOOTHING))

    def png(self) -> bytes:
        file = io.BytesIO()
        self._image.save(file, "PNG", compress_level=1)  # quick, and the workbook is compressed again
        return file.getvalue()
