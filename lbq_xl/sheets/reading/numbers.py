"""Numbers typed as text: decimal commas, thousands marks, %, ppm, currency signs, units and clock times."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from lbq_xl.sheets.reading.cells import Cell, CellFaultError, quoted

_CURRENCY_WORDS = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "gbp": "£", "jpy": "¥"}
_CURRENCIES = "chf fr sek nok dkk kr pln zł czk kč huf ft ron lei cny rmb 元 円 inr rs brl mxn cad aud try tl zar krw"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s.,+-]*(?:(?<=[a-z])\.)?) ?(?P<late_sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,]-{0,2})?(?:e(?P<exponent>[-+]?\d{1,3}))? ?(?P<after>[^\d\s]*)"
)
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_DECIMAL = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:(?:[{other}' ]\d{{3}})+|(?:{other}\d\d)+{other}\d{{3}}))(?:[{mark}](\d+))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


@dataclass(frozen=True)
class Typed:
    """A number as text. `readings` has its value under each decimal mark that it can be read with."""

    readings: dict[str, Decimal]
    unit: str

    @property
    def mark(self) -> str | None:
        """The decimal mark that this number shows its writer to use."""
        return next(iter(self.readings)) if len(self.readings) == 1 else None


def currency(unit: str) -> str | None:
    """The sign or code of the currency that this text names."""
    word = unit.casefold().rstrip(".")
    if word in _CURRENCY_WORDS:
        return _CURRENCY_WORDS[word]
    is_sign = re.fullmatch(r"(?:[a-z]{1,2}(?=\$))?(\W)", word)
    if word in _CURRENCIES.split() or (is_sign and unicodedata.category(is_sign[1]) == "Sc" and word[0] not in "km¢"):
        return word.upper()
    return None


@lru_cache(maxsize=2**14)
def typed_number(text: str) -> Typed | None:
    """The number in a tidy text, if it is one."""
    # Superscripts and fractions would become plain digits, and so another number.
    if len(text) > 60 or any(unicodedata.category(letter) == "No" for letter in text):
        return None
    text = unicodedata.normalize("NFKC", text).casefold().translate(str.maketrans("−–’", "--'")).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _NUMBER.fullmatch(text)
    if not match or (match["before"] and (match["after"] or not currency(match["before"]))):
        return None
    sign = match["sign"] + match["late_sign"]
    if len(sign) > 1 or (sign == "+" and match["after"] == "%"):  # +10% is a change, and no amount
        return None
    readings = {}
    for mark, pattern in _WITH_DECIMAL.items():
        if parts := pattern.fullmatch(match["digits"]):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            readings[mark] = Decimal(f"{sign}{whole}.{parts[2] or 0}e{match['exponent'] or 0}")
    unit = (match["before"] or match["after"]).rstrip(".")
    if _EITHER.fullmatch(match["digits"]):
        if unit == "%" or match["exponent"]:  # nobody writes thousands of per cent
            del readings["," if "." in match["digits"] else "."]
        elif match["before"] in ("$", "£") and "," in match["digits"]:
            del readings[","]
    return Typed(readings, unit) if readings else None


def typed_clock(text: str) -> float | None:
    """The seconds in `1:30` (minutes and seconds) or `0:01:30`."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    return float(int(match[1] or 0) * 3600 + int(match[2]) * 60 + Decimal(match[3].replace(",", ".")))


def rough_number(cell: Cell) -> float | None:
    """A cell's number, if it has one, with no regard to its unit. Good enough to recognise a table by."""
    value = cell.value
    if isinstance(value, str):
        typed = typed_number(value)
        return float(min(typed.readings.values())) if typed else typed_clock(value)
    return value if isinstance(value, float) else None


class DecimalMarks:
    """Settles a number such as `1,234` by the others in its column or, failing that, in the workbook."""

    def __init__(self, cells: Iterable[Cell], otherwise: str | None = None) -> None:
        self._in_column: dict[tuple[str, int], set[str]] = {}
        for cell in cells:
            if isinstance(text := cell.value, str) and (typed := typed_number(text)) and typed.mark:
                self._in_column.setdefault((cell.grid.name, cell.position[1]), set()).add(typed.mark)
        self._anywhere = set().union(*self._in_column.values()) or set(otherwise or "")

    def read(self, cell: Cell, text: str) -> tuple[Decimal, str]:
        """The number in a cell's text, and the unit typed with it."""
        if not (typed := typed_number(text)):
            raise CellFaultError(f"is {quoted(text)}, which is not a number. Enter one number.")
        values = set(typed.readings.values())
        if len(values) == 1:
            return values.pop(), typed.unit
        marks = self._in_column.get((cell.grid.name, cell.position[1]), self._anywhere)
        if len(marks) == 1:
            return typed.readings[next(iter(marks))], typed.unit
        small, large = sorted(map(float, values), key=abs)
        raise CellFaultError(
            f"is the text {quoted(text)}, which is ambiguous: nothing shows whether its separator marks decimals "
            f"({small:g}) or thousands ({large:g}). Write {large:g}, or add a 0 to the decimals."
        )
