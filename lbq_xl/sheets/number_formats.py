"""What an Excel number format makes a cell show."""

import re
from functools import lru_cache
from typing import Literal

MONEY_FORMAT = "#,##0.00"
_LITERAL = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]'


@lru_cache(maxsize=1024)
def _codes(number_format: str) -> str:
    """The format for positive numbers, without its fixed text, colour and locale."""
    return re.sub(rf"{_LITERAL}|general|standard|am/pm", "", number_format.lower()).split(";")[0]


def shows_date(number_format: str) -> bool:
    codes = _codes(number_format)
    return "d" in codes or "y" in codes or "mmm" in codes


def shows_percent(number_format: str) -> bool:
    return "%" in _codes(number_format)


def clock_shown(number_format: str) -> Literal["h:mm", "mm:ss", "in full"] | None:
    """How a clock time is shown, if as one: without its seconds, without its hours, or with nothing left out."""
    codes = _codes(number_format)
    if "h" in codes:
        return "in full" if "s" in codes else "h:mm"
    if "[m" in codes or "[s" in codes:
        return "in full"
    return "mm:ss" if re.search(r"m\W*s|^s+(\.0+)?$", codes) else None


def shows_amount(number_format: str) -> bool:
    """Whether it has digits of its own choosing, and is no percentage, clock or scientific notation."""
    codes = _codes(number_format)
    return "0" in codes and not re.search("[%a-z/]|0,+(?![#0])", codes)


def with_cents(number_format: str) -> str:
    """The same format, with two decimals where it has none."""
    return re.sub(
        rf"({_LITERAL})|[#,0]*0(\.[0#]*)?",
        lambda part: part[0] if part[1] or part[2] else part[0] + ".00",
        number_format,
    )
