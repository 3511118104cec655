"""Turns a cell into the kind of value that its column holds."""

import datetime
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from lbq_xl.line.problems import listed
from lbq_xl.sheets.layout import Input
from lbq_xl.sheets.number_formats import MONEY_FORMAT, clock_shown, shows_amount, shows_percent, with_cents
from lbq_xl.sheets.reading.cells import Cell, CellFaultError, Notes, quoted
from lbq_xl.sheets.reading.ids import id_in
from lbq_xl.sheets.reading.numbers import DecimalMarks, currency, typed_clock
from lbq_xl.sheets.reading.times import Time
from lbq_xl.sheets.reading.words import SECONDS, Names, is_dash, key, means_none, seconds_in, tidy, yes_or_no

_SHARES = {"%": Decimal("0.01"), "‰": Decimal("0.001"), "ppm": Decimal("0.000001"), "dpmo": Decimal("0.000001")}
_STATION = re.compile(r"(?:station|stn|st|s|ws|poste)\.? ?(\d+)", re.IGNORECASE)
_AREA = re.compile(r"(.*\d) ?((?:[cmd]?m|ft|in|yd)[²³23])", re.IGNORECASE)
_PLUS_OR_MINUS = re.compile(r"(?:±|\+/?-) ?(.+)")
_SECONDS_A_DAY = 86_400


class Values:
    """Reads cells, and remembers what they show of the workbook's habits.

    `number_cells` are all the cells that should hold a number: together they tell the decimal mark.
    `equipment` has the names as the Equipment sheet spells them.
    """

    def __init__(
        self, number_cells: Iterable[Cell], decimal_mark: str | None = None, equipment: Iterable[str] = ()
    ) -> None:
        self._marks = DecimalMarks(number_cells, decimal_mark)
        self._currencies: dict[str, Cell] = {}
        self._names = defaultdict(Names, equipment=Names(equipment))
        self._units: dict[str, tuple[str, Cell]] = {}

    def read(self, cell: Cell, entry: Input) -> Any:
        """The value of a cell that is not blank. A time comes as a Time."""
        match entry.kind:
            case "choice":
                return _choice(cell, entry)
            case "name":
                return self._names[entry.field].spelt(id_in(cell))
            case "names":
                return _names_in(cell, self._names[entry.field])
            case "spread" if isinstance(cell.value, float) and 0 < cell.value < 1 and shows_percent(cell.number_format):
                raise CellFaultError("is a percentage. Enter it as a time, in the same unit as the others.")
            case "spread" if plus_or_minus := _PLUS_OR_MINUS.fullmatch(cell.text):
                return _typed_time(cell, *self._marks.read(cell, plus_or_minus[1]))
            case "time" | "period" | "spread":
                return self._time(cell, is_period=entry.kind == "period")
        return self._figure(cell, entry)

    def _figure(self, cell: Cell, entry: Input) -> float:
        match entry.kind:
            case "seconds":
                return self._time(cell).in_unit(1.0)
            case "money":
                return self.money(cell)
            case "share" if not is_percentage(cell):
                return float(self._plain(cell))
            case "rate" | "factor" | "share":
                return float(self._share(cell))
            case "ppm":
                return float(self._share(cell, plain="ppm") / _SHARES["ppm"])
            case "amount":
                return self._amount(cell, limit=entry.owner)
            case "whole":
                return self._whole(cell)
        return float(self._plain(cell))

    def money(self, cell: Cell) -> float:
        number, unit = self._number(cell)
        if unit and not currency(unit):
            raise _wrong_unit(cell, "an amount of money")
        in_thousands = re.search(r"\b(k(€|\$|£|eur|usd)|teur|thousands?\b)", cell.unit) and not unit
        if sign := currency(unit or cell.unit):
            self._currencies.setdefault(sign, cell)
        return float(number * 1000 if in_thousands else number)

    def money_format(self, samples: Iterable[Cell], notes: Notes) -> str:
        """How to show money in results: as these cost cells do, or with the currency that was typed."""
        if len(self._currencies) > 1:
            message = f"costs are given in {listed(list(self._currencies))}, and none is converted. Use one currency."
            notes.warn(message, *self._currencies.values())
        formats = [with_cents(cell.number_format) for cell in samples if shows_amount(cell.number_format)]
        with_sign = [code for code in formats if re.search(r'[^\x00-\x7f]|\$|"[A-Za-z]', code)]
        typed = [f'"{sign}" {MONEY_FORMAT}' for sign in self._currencies]
        return [*with_sign, *typed, *formats, MONEY_FORMAT][0]

    def _number(self, cell: Cell) -> tuple[Decimal, str]:
        value = cell.sound_value()
        if isinstance(value, datetime.datetime):
            raise CellFaultError(
                f"is the date {cell.text}: Excel turns some numbers, such as 1.5, into dates. "
                "Format the cell as a number and type it again."
            )
        if isinstance(value, float):
            if not abs(value) < 1e300:
                raise CellFaultError("is too large to compute with. Enter a smaller number.")
            return Decimal(repr(value)), ""
        return self._marks.read(cell, cell.text)

    def _plain(self, cell: Cell) -> Decimal:
        number, unit = self._number(cell)
        if unit and unit not in ("units", "pcs", "operator", "operators"):
            raise _wrong_unit(cell, "a plain number")
        return number

    def _amount(self, cell: Cell, limit: str) -> float:
        """In any unit, as long as the limit's cells agree on it."""
        if area := _AREA.fullmatch(cell.text):
            number, unit = self._marks.read(cell, area[1])[0], unicodedata.normalize("NFKC", area[2].casefold())
        else:
            number, unit = self._number(cell)
        if unit:
            usual, first = self._units.setdefault(limit, (unit, cell))
            if unit != usual:
                raise CellFaultError(
                    f"is in {unit}, but {first.place} is in {usual}. Enter all of {limit} in one unit."
                )
        return float(number * _SHARES["%"] if unit == "%" else number)

    def _whole(self, cell: Cell) -> int:
        named = _STATION.fullmatch(cell.text[:20])
        number = Decimal(named[1]) if named else self._plain(cell)
        if number != number.to_integral_value():
            raise CellFaultError(f"is {cell.text}, which is not a whole number. Enter one.")
        return int(number)

    def _share(self, cell: Cell, plain: str = "") -> Decimal:
        """A share of 1. A bare number is in its header's unit, unless the cell itself shows a percentage."""
        number, unit = self._number(cell)
        if unit:
            if unit not in _SHARES:
                raise _wrong_unit(cell, "a rate such as 2% or 500 ppm")
            return number * _SHARES[unit]
        unit = share_unit(cell.unit) or plain
        if not unit or (isinstance(cell.value, float) and shows_percent(cell.number_format)):
            return number
        return number * _SHARES[unit]

    def _time(self, cell: Cell, *, is_period: bool = False) -> Time:
        value = cell.value
        if isinstance(value, str) and (seconds := typed_clock(value)) is not None:
            if value.count(":") == 1 and re.search(r"h+:m+$", cell.unit):
                return Time(cell, seconds * 60, 1.0, "clock")
            if value.count(":") == 1 and is_period:
                raise CellFaultError(f"is the text {value}, which could be hours or minutes. Write it as h:mm:ss.")
            return Time(cell, seconds, 1.0, "clock")
        # A live workbook is slow to give a format, and only a short or broken number can be a share of a day.
        may_be_clock = isinstance(value, float) and 0 < value < 100 and (is_period or not value.is_integer())
        if may_be_clock and clock_shown(cell.number_format):
            return _clock(cell, float(f"{self._number(cell)[0] * _SECONDS_A_DAY:.12g}"), is_period)
        return _typed_time(cell, *self._number(cell))


def _typed_time(cell: Cell, number: Decimal, unit: str) -> Time:
    if unit and unit not in SECONDS:
        raise _wrong_unit(cell, "a time")
    if unit:
        return Time(cell, float(number), SECONDS[unit], "text")
    return Time(cell, float(number), seconds_in(cell.unit))


def share_unit(header_unit: str) -> str | None:
    return next((unit for unit in _SHARES if unit in header_unit.replace("percent", "%")), None)


def is_percentage(cell: Cell) -> bool:
    """Whether it is typed, shown or headed as one."""
    is_shown = isinstance(cell.value, float) and shows_percent(cell.number_format)
    return is_shown or "%" in cell.text or "％" in cell.text or share_unit(cell.unit) == "%"


def _names_in(cell: Cell, names: Names) -> list[str]:
    """Parted by commas, semicolons or line breaks, unless a known name has one in it."""
    if known := names.find(id_in(cell)):
        return [known]
    parts = (
        [id_in(cell)] if not isinstance(cell.value, str) else re.split("[;；\r\n]", str(cell.grid.cells[cell.position]))
    )
    listed_names = [
        tidy(name) for part in parts for name in ([part] if names.find(tidy(part)) else re.split("[,，、]", part))
    ]
    return [names.spelt(name) for name in listed_names if names.find(name) or not _says_nothing(name)]


def _says_nothing(text: str) -> bool:
    return is_dash(text) or means_none(text) or yes_or_no(text) is False


def _clock(cell: Cell, seconds: float, is_period: bool) -> Time:
    shown = "in full" if is_period else clock_shown(cell.number_format)
    if shown == "mm:ss" and seconds >= 3600:
        hours, minutes = divmod(int(seconds // 60), 60)
        raise CellFaultError(
            f"holds {hours} h {minutes} min, but its clock format hides the hours. "
            f"If you mean minutes and seconds, type 0:{hours:02}:{minutes:02}; if not, format it as h:mm:ss."
        )
    return Time(cell, seconds, 1.0, "h:mm" if shown == "h:mm" and seconds % 60 == 0 else "clock")


def _choice(cell: Cell, entry: Input) -> str | bool:
    cell.sound_value()
    for name, meaning in entry.choices.items():
        if key(name) == key(cell.text) or meaning is yes_or_no(cell.text):
            return meaning
    raise CellFaultError(f"is {quoted(cell.text)}. Use one of: {', '.join(entry.choices)}.")


def _wrong_unit(cell: Cell, wanted: str) -> CellFaultError:
    return CellFaultError(f"is {quoted(cell.text)}, which is not {wanted}. Enter the number alone.")
