"""Finds fonts on this machine for the planner's alphabet, and measures and wraps text in them."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from PIL import Image, ImageDraw, ImageFont, features

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

# Pillow looks for these in the system's font folders. The sheets' own font and its twins come first.
_REGULAR = ("calibri.ttf", "Carlito-Regular.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf")
_BOLD = ("calibrib.ttf", "Carlito-Bold.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf", "DejaVuSans-Bold.ttf")
_OTHER_ALPHABETS = (
    *("segoeui.ttf", "msyh.ttc", "YuGothR.ttc", "malgun.ttf", "Nirmala.ttf", "Nirmala.ttc", "LeelawUI.ttf"),  # Windows
    *("Arial Unicode.ttf", "Hiragino Sans GB.ttc", "AppleSDGothicNeo.ttc"),  # macOS
    *("DejaVuSans.ttf", "NotoSansCJK-Regular.ttc", "DroidSansFallbackFull.ttf", "FreeSerif.ttf"),  # Linux
)
_BUILT_IN = ""
_MEASURING_SIZE = 100
_NO_SUCH_CHARACTER = "\uffff"


def can_draw(text: str) -> bool:
    """Whether the text would come out as typed, and not as empty boxes or in the wrong order."""
    if _needs_shaping(text) and not features.check("raqm"):
        return False
    return all(_has(face, character) for piece, face in _pieces(text, False) for character in piece)


@dataclass(frozen=True)
class Stamp:
    """A letter's ink, where that lies from the pen on the baseline, and how far the pen then moves. In pixels."""

    ink: Image.Image
    offset: tuple[int, int]
    advance: float


def stamps(text: str, bold: bool, pixels: int) -> Iterator[Stamp]:
    """The text letter by letter. Each is set only once, since setting is what makes text slow to draw."""
    return (_stamp(piece, face, pixels) for piece, face in _pieces(text, bold))


@lru_cache(maxsize=2**14)
def width(text: str, bold: bool = False) -> float:
    """The width of the text in ems."""
    return sum(_advance(piece, face) for piece, face in _pieces(text, bold)) / _MEASURING_SIZE


def wrapped(text: str, ems: float, most_lines: int) -> list[str]:
    """The text in lines no wider than `ems`, ending in an ellipsis if it is cut short."""
    lines: list[str] = []
    room = 0.0
    for word in _words(text, ems):
        if lines and width(" ") + width(word) <= room:
            lines[-1] += f" {word}"
            room -= width(" ") + width(word)
        elif len(lines) < most_lines:
            lines.append(word)
            room = ems - width(word)
        else:
            lines[-1] = _start_of(lines[-1], ems - width("…")).rstrip() + "…"
            break
    return lines


def _words(text: str, ems: float) -> Iterator[str]:
    """The words, with any that is wider than a line in pieces: Chinese and Japanese have no spaces."""
    for word in text.split():
        while width(word) > ems and len(word) > 1:
            yield (start := _start_of(word, ems))
            word = word[len(start) :]
        if word:
            yield word


def _start_of(text: str, ems: float) -> str:
    for count, character in enumerate(text):
        ems -= width(character)
        if ems < 0:
            return text[: max(count, 1)]
    return text


def _pieces(text: str, bold: bool) -> list[tuple[str, str]]:
    """Each character with a font that has it or, where letters join or run right to left, the whole text."""
    if _needs_shaping(text):
        faces = (face for face in _faces(bold) if all(_has(face, character) for character in text))
        return [(text, next(faces, _BUILT_IN))]
    return [(character, _face_for(character, bold)) for character in text]


@lru_cache(maxsize=2**12)
def _stamp(piece: str, face: str, pixels: int) -> Stamp:
    font = _font(face, pixels, _needs_shaping(piece))
    left, top, right, bottom = map(int, font.getbbox(piece, anchor="ls"))
    ink = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(ink).text((-left, -top), piece, 255, font, anchor="ls")
    return Stamp(ink, (left, top), font.getlength(piece))


@lru_cache(maxsize=2**12)
def _advance(piece: str, face: str) -> float:
    return float(_font(face, _MEASURING_SIZE, _needs_shaping(piece)).getlength(piece))


def _needs_shaping(text: str) -> bool:
    """Right-to-left scripts, and those of South and South-East Asia, cannot be set letter by letter."""
    return not text.isascii() and any(
        unicodedata.bidirectional(character) in ("R", "AL") or "\u0900" <= character <= "\u109f" for character in text
    )


def _faces(bold: bool) -> Iterator[str]:
    """The fonts that this machine has, best first. Lazy, as looking for a missing one is slow."""
    wanted = (*(_BOLD if bold else ()), *_REGULAR, *_OTHER_ALPHABETS)
    yield from filter(None, map(_path_of, wanted))


@cache
def _path_of(name: str) -> str | None:
    try:
        return str(ImageFont.truetype(name).path)
    except OSError:
        return None


@cache
def _font(face: str, pixels: int, shaped: bool = False) -> Font:
    if face == _BUILT_IN:
        return ImageFont.load_default(pixels)
    return ImageFont.truetype(face, pixels, layout_engine=None if shaped else ImageFont.Layout.BASIC)


@cache
def _face_for(character: str, bold: bool) -> str:
    return next((face for face in _faces(bold) if _has(face, character)), _BUILT_IN)


def _has(face: str, character: str) -> bool:
    """Pillow cannot list a font's characters, but a missing one is drawn like any other missing one."""
    return " " <= character <= "~" or _shape(face, character) != _shape(face, _NO_SUCH_CHARACTER)


@lru_cache(maxsize=2**12)
def _shape(face: str, character: str) -> bytes:
    return bytes(_font(face, 16).getmask(character))
