"""Turns the bytes of a text file into text, in the encoding that it marks or that its words make likely.

A task list has too few words for detectors that go by the statistics of prose, such as charset-normalizer.
"""

import codecs
import re
from dataclasses import dataclass

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.importing.questions import AmbiguousError
from lbq_xl.sheets.reading.synonyms import field_named

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts as UTF-16's does
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = ("[àâçéèêëîïôùûœ]", "[äöüß]", "[áéíóúñü¿¡]", "[àèéìòù]", "[áàâãçéêíóôõú]", "[åäöæøé]")
_CODE_PAGES = (
    ("cp1252", "Windows-1252 (Western European)", _WESTERN),
    ("cp1250", "Windows-1250 (Central European)", ("[ąćęłńóśźż]", "[áčďéěíľňóôřšťúůýž]", "[áéíóöőúüű]", "[ăâîşţ]")),
    ("cp1254", "Windows-1254 (Turkish)", ("[çğıİöşü]",)),
    ("cp850", "DOS 850 (Western European)", _WESTERN),
    ("mac-roman", "Mac Roman", _WESTERN),
    ("cp1251", "Windows-1251 (Cyrillic)", ("[а-яёіїєґ№]",)),
    ("cp1253", "Windows-1253 (Greek)", ("[ά-ώ]",)),
    ("euc-kr", "Windows-949 (Korean)", ("[가-힣]",)),
    ("gb2312", "Windows-936 (Chinese)", ("[一-鿿，；、（）]",)),
    ("cp932", "Windows-932 (Japanese)", ("[ぁ-ー一-鿿、（）]",)),
    ("cp950", "Big5 (Traditional Chinese)", ("[一-鿿，；、（）]",)),
)
"""Each with the letters beyond ASCII of the languages that it is used for. Of equally likely ones, the first wins."""

_SUPERSETS = {"euc-kr": "cp949", "gb2312": "gbk"}
"""These are judged by their common characters, and then read with the rare ones too."""

ENCODINGS = ("UTF-8", *(name for _, name, _ in _CODE_PAGES))

_SIGNS = "\xa0€£¥°º²³µ±×Øø½¼¾‰®–—‘’“”„«»…•"
_WORD = re.compile(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]*")
_SAMPLE_BYTES = 2**18


@dataclass(frozen=True)
class Decoded:
    """`is_guess` if nothing but the look of its words shows the encoding."""

    text: str
    encoding: str
    is_guess: bool = False


def decoded(data: bytes, encoding: str | None = None) -> Decoded:
    """A stated `encoding` holds for a file that has no mark of its own."""
    if codec := next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data):
        name = "-".join(codec.upper().split("-")[:2])
        try:
            return Decoded(data.decode(codec), name)
        except UnicodeError:
            raise InputError(f"It starts as {name} text, but is damaged or cut short. Save it again.") from None
    if encoding:
        return _as_stated(data, encoding)
    try:
        return Decoded(data.decode("utf-8"), "UTF-8")
    except UnicodeDecodeError as error:
        _refuse_mixed(data, error.start)
    words = [word for word in dict.fromkeys(_WORD.findall(data[:_SAMPLE_BYTES])) if not word.isascii()][:300]
    codec, name, _ = max(_CODE_PAGES, key=lambda page: max(_likely(words, page[0], letters) for letters in page[2]))
    return Decoded(data.decode(_SUPERSETS.get(codec, codec), errors="replace"), name, is_guess=True)


def _as_stated(data: bytes, encoding: str) -> Decoded:
    codec = next((codec for codec, name, _ in _CODE_PAGES if name.casefold() == encoding.casefold()), encoding)
    try:
        return Decoded(data.decode(_SUPERSETS.get(codec, codec)), encoding)
    except LookupError:
        cause = f"There is no encoding {encoding}"
    except UnicodeError:
        cause = f"It is not {encoding} text"
    raise AmbiguousError(f"{cause}.", "Give --encoding another, such as utf-8, cp1252 or big5.", ["encoding"])


def _refuse_mixed(data: bytes, first_fault: int) -> None:
    """A code page would garble every accent of a file that is UTF-8 but for a few bytes."""
    text = data[:_SAMPLE_BYTES].decode("utf-8", errors="replace")
    faults = text.count("\ufffd")
    if sum(not letter.isascii() for letter in text) - faults > 2 * faults:
        line = data.count(b"\n", 0, first_fault) + 1
        raise InputError(f"It is UTF-8 text, but line {line} is not. Retype that line, and save it again.")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte each, always on the same side."""
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:2000]) / 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _likely(words: list[bytes], codec: str, letters: str) -> int:
    """How many of these words, in this code page, could be of a language with these letters. A header counts twice."""
    is_latin = letters[1] < "\u0370"
    count = 0
    for word in (word.decode(codec, errors="replace") for word in words):
        foreign = [letter for letter in word if not letter.isascii() and letter not in _SIGNS]
        is_spelt = all(re.match(letters, letter.upper() if letter == "İ" else letter.lower()) for letter in foreign)
        has_odd_capital = not word.isupper() and any(letter.isupper() and not letter.isascii() for letter in word[1:])
        has_odd_sign = re.search(rf"[^\W\d][{_SIGNS[1:].replace('’', '')}][^\W\d]|^[^\W\d]+[£¥³±¾‰]|^[²³]\w", word)
        has_plain_letters = bool(re.search("[A-Za-z]", word))
        fits_script = (has_plain_letters or len(foreign) < 3) if is_latin else not has_plain_letters
        count += bool(foreign and is_spelt and field_named(word))
        count += is_spelt and fits_script and not has_odd_capital and not has_odd_sign
    return count
