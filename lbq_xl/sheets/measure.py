"""How much room text needs in our font. Widths are in digits of 11 points, the unit of a column's width."""

import math
import unicodedata
from functools import lru_cache

from lbq_xl.sheets.page import Link, Page, cell_text

_USUAL_ROW = 15
_LANDSCAPE, _PORTRAIT = (770, 505), (540, 700)  # points within the margins: the wider and the lower of A4 and Letter
_POINTS_PER_DIGIT = 5.25
_WIDTHS = (
    dict.fromkeys("ijlI .,:;'!|", 0.5)
    | dict.fromkeys('frtJ()-"/[]', 0.7)
    | dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZ", 1.2)
    | dict.fromkeys("mwMW%@&", 1.65)
)
_SLACK = 1.08  # screens, printers and stand-in fonts all differ a little


def text_width(text: str, size: float = 10) -> float:
    """On one line."""
    return sum(map(_letter_width, text)) * _SLACK * size / 11


def text_height(text: str, width: float, size: float = 10) -> float:
    """The points of height that the text needs when it wraps at this width."""
    room = max(width - 1, 1)
    return sum(_lines(paragraph, room, size) for paragraph in text.split("\n")) * size * 1.3 + 2


def wrapped_heights(page: Page) -> dict[int, float]:
    """For the rows whose text takes several lines. Not every program fits rows when it opens a file."""
    heights: dict[int, float] = {}
    for block in (block for block in page.blocks if block.height is None and block.span == 1):
        top, left = block.corner
        widths = page.widths[left - 1 : left - 1 + len(block.styles)]
        for place, (style, width) in enumerate(zip(block.styles, widths, strict=False)):
            for row, contents in enumerate(block.rows if style.wrap else (), top):
                content = contents[place] if place < len(contents) else None
                text = content.text if isinstance(content, Link) else content
                if isinstance(text, str):
                    height = text_height(cell_text(text), width - style.indent, style.size)
                    heights[row] = max(heights.get(row, 0), height)
    return {row: height for row, height in heights.items() if height > _USUAL_ROW}


def row_heights(page: Page) -> list[float]:
    """In points, from the first row to the last that the page has."""
    heights = wrapped_heights(page)
    for block in (block for block in page.blocks if block.height is not None):
        heights |= dict.fromkeys(range(block.corner[0], block.corner[0] + len(block.rows)), block.height or 0.0)
    end = max((block.corner[0] + len(block.rows) for block in page.blocks), default=1)
    return [heights.get(row, _USUAL_ROW) for row in range(1, end)]


def paper_height(page: Page) -> float:
    """The points of rows that one printed page takes. A wide sheet is shrunk to fit, so more of it does."""
    width, height = _LANDSCAPE if page.landscape else _PORTRAIT
    return height * max(1, sum(page.widths) * _POINTS_PER_DIGIT / width)


def _lines(paragraph: str, room: float, size: float) -> int:
    if text_width(paragraph, size) <= room:
        return 1
    lines, used = 0, room
    for word in paragraph.split(" "):
        needed = text_width(f"{word} ", size)
        if used + needed <= room:
            used += needed
        else:
            lines += math.ceil(needed / room)
            used = needed % room
    return lines


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if letter.isascii():
        return _WIDTHS.get(letter, 1.0)
    return 2.0 if unicodedata.east_asian_width(letter) in "WF" else 1.15
