"""Figures as a planner's number formats show them."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal, localcontext

COUNT = "#,##0"
PERCENT = "0.0%"
YIELD = "0.00%"

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|[#0?][#0?,]*(?:\.[#0?]*)?|.', re.DOTALL)
_MOST_DECIMALS = 12
_MOST_DIGITS = 11


def fitted(number_format: str, values: Iterable[float]) -> str:
    """The format, with more decimals if the largest value needs them for three digits, or the least for one.

    Very large values lose their decimals. Only the section for positive numbers is kept, so no zero is hidden.
    """
    before, digits, after = _split(number_format)
    scale = 100 if _is_percent(number_format) else 1
    sizes = [abs(value) * scale for value in values if value and math.isfinite(value)]
    decimals = _decimals(digits)
    if sizes:
        largest, least = (math.floor(math.log10(size)) for size in (max(sizes), min(sizes)))
        room = _MOST_DIGITS - 1 - largest
        decimals = min(max(decimals, 2 - largest, -least), room, _MOST_DECIMALS) if decimals <= room else 0
    return "".join([*before, _with_decimals(digits, decimals), *after])


def exact(number_format: str, values: Iterable[float]) -> str:
    """For times: the format with just the decimals that these values have, up to four digits of the least."""
    sizes = {abs(value) for value in values if value and math.isfinite(value)}
    most = min(max(2, 3 - math.floor(math.log10(min(sizes, default=1)))), _MOST_DECIMALS)
    decimals = next((d for d in range(most) if all(math.isclose(round(size, d), size) for size in sizes)), most)
    before, digits, after = _split(number_format)
    return "".join([*before, _with_decimals(digits, decimals), *after])


def whole(number_format: str) -> str:
    """The format without decimals."""
    return exact(number_format, [1])


def shown(value: float, number_format: str) -> str:
    """The number for a sentence, with the format's decimals and currency sign, such as `$1,155.50`."""
    before, digits, after = _split(number_format)
    size = abs(value) * (100 if _is_percent(number_format) else 1)
    with localcontext(rounding=ROUND_HALF_UP):  # as Excel rounds, from the 15 digits that it keeps
        figure = f"{Decimal(f'{size:.15g}'):,.{_decimals(digits)}f}"
    text = "".join([*map(_literal, before), figure, *map(_literal, after)]).strip()
    return f"-{text}" if value < 0 else text


def percent(share: float) -> str:
    """A share for a sentence, never rounded to nothing."""
    return "less than 0.01%" if 0 < share < 0.0001 else f"{share:.{2 if 0 < share < 0.01 else 1}%}"


def _split(number_format: str) -> tuple[list[str], str, list[str]]:
    """What comes before the digits, the digits, and what follows them, in the section for positive numbers."""
    tokens = _TOKEN.findall(re.sub("(?i)general", "#,##0.00", number_format))
    tokens = [token for token in tokens[: [*tokens, ";"].index(";")] if token[0] != "*"]
    places = [place for place, token in enumerate(tokens) if token[0] in "#0?"]
    if not places or any(token in "Ee/" for token in tokens[places[0] : places[-1]]):
        return [], "#,##0.00", []
    return tokens[: places[0]], tokens[places[0]], tokens[places[-1] + 1 :]


def _decimals(digits: str) -> int:
    return len(digits.partition(".")[2])


def _with_decimals(digits: str, decimals: int) -> str:
    return ("#,##0" if "," in digits else "0") + ("." + "0" * decimals if decimals else "")


def _is_percent(number_format: str) -> bool:
    return "%" in _TOKEN.findall(number_format)


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return "" if token[0] in "[_" else token.strip('"').removeprefix("\\")
