"""IDs and lists of IDs, and the ways in which Excel mangles them."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from lbq_xl.sheets.reading.cells import Cell, CellFaultError, quoted
from lbq_xl.sheets.reading.words import tidy

_AS_TEXT = "Format the cell as Text and type it again"
_WORD = re.compile(r"[^ ,;，；、،]+")
_JOINERS = {"and", "&", "+", "|", "et", "und"}
_PLAIN_NUMBER = re.compile(r"\d{1,15}([.,]\d{1,15})?")


def _as_id(text: str) -> str:
    """`7`, `7.0` and `"7"` are one ID."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def id_in(cell: Cell) -> str:
    if isinstance(cell.sound_value(), datetime.datetime):
        raise CellFaultError(f"is the date {cell.text}: Excel turns an ID such as 1-2 into a date. {_AS_TEXT}.")
    return _as_id(cell.text)


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(text) else None


class Ids:
    """The IDs of the tasks, or of the tests, which other cells may spell a little differently."""

    def __init__(self, ids: Iterable[str], stored_as_numbers: Iterable[str] = ()) -> None:
        self.known = dict.fromkeys(ids)
        self._stored_as_numbers = set(stored_as_numbers)
        self._by_case: dict[str, list[str]] = defaultdict(list)
        self._by_number: dict[float | None, list[str]] = defaultdict(list)
        for name in self.known:
            self._by_case[name.casefold()].append(name)
            if (number := _number(name)) is not None:
                self._by_number[number].append(name)
        self._most_words = min(30, max((len(_WORD.findall(name)) for name in self.known), default=1))

    def find(self, cell: Cell) -> str | None:
        """The ID that a whole cell stands for, if it is one of these."""
        value = cell.value
        if not isinstance(value, float):
            return self._spelt(cell.text) if isinstance(value, str | bool) else None
        # Excel stores 007 as 7, and 1.10 as 1.1.
        alike = self._by_number.get(value, [])
        if len(alike) == 1:
            return alike[0]
        return cell.text if cell.text in self.known and (value.is_integer() or not alike) else None

    def list_in(self, cell: Cell) -> list[str]:
        """The IDs that a cell lists. Any that are not known stay as they were typed."""
        value = cell.sound_value()
        if isinstance(value, datetime.datetime):
            raise CellFaultError(
                f"is the date {cell.text}: Excel turns a list such as 4-5 or 4/5 into a date. {_AS_TEXT}, as 4; 5."
            )
        if (whole := self.find(cell)) and not self._is_two_whole_ids(cell.text, whole):
            return [whole]
        if cell.is_blank or _as_id(cell.text) == "0":
            return []
        if isinstance(value, float):
            return [self._unknown(cell.text)]
        text = str(cell.grid.cells[cell.position]).strip()
        if text[0] + text[-1] in ("[]", "()", "{}"):
            text = text[1:-1]
        return [name for line in text.splitlines() for name in self._split(tidy(line))]

    def are_listed_in(self, cell: Cell) -> bool:
        """Whether a cell lists some of these IDs and nothing else."""
        try:
            names = self.list_in(cell)
        except CellFaultError:
            return False
        return bool(names) and all(name in self.known for name in names)

    def _spelt(self, text: str) -> str | None:
        if (name := _as_id(text)) in self.known:
            return name
        alike = self._by_case.get(text.casefold())
        if not alike and self._stored_as_numbers:  # the number 7 may be shown as 007, and 1.1 as 1,1
            alike = [name for name in self._by_number.get(_number(text), []) if name in self._stored_as_numbers]
            alike = [name for name in alike if not self._is_two_whole_ids(text, name) and _same_digits(text, name)]
        return alike[0] if alike and len(alike) == 1 else None

    def _is_two_whole_ids(self, text: str, found: str) -> bool:
        return text != found and "," in text and all(part in self.known for part in text.split(","))

    def _split(self, text: str) -> Iterator[str]:
        """Cut at separators, but not inside an ID such as `OP 10`: the cut with fewest unknown words wins."""
        words = list(_WORD.finditer(text))
        longest = max(self._most_words, 2 if self._stored_as_numbers and "," in text else 1)
        best: list[tuple[int, int, int, str | None]] = [(0, 0, 0, None)] * (len(words) + 1)
        for first in reversed(range(len(words))):
            best[first] = (best[first + 1][0] + 1, best[first + 1][1] + 1, first + 1, None)
            for end in range(first + 1, min(first + longest, len(words)) + 1):
                name = self._spelt(text[words[first].start() : words[end - 1].end()])
                if name and (best[end][0], best[end][1] + 1) <= best[first][:2]:
                    best[first] = (best[end][0], best[end][1] + 1, end, name)
        first = 0
        while first < len(words):
            *_, end, name = best[first]
            if name:
                yield name
            elif words[first][0].casefold() not in _JOINERS:
                while self._most_words > 1 and end < len(words) and not best[end][3] and _spaced(text, words, end):
                    end += 1
                yield from self._joined(text[words[first].start() : words[end - 1].end()])
            first = end

    def _joined(self, text: str) -> list[str]:
        """The IDs in `2+3`, or else this text as an unknown ID."""
        parts = [self._spelt(part.strip()) for part in re.split("[+&|]", text)]
        return [part for part in parts if part] if all(parts) else [self._unknown(text)]

    def _unknown(self, text: str) -> str:
        """An ID that matches nothing, unless there is more to be said about it."""
        if re.fullmatch(r"\d+\.\d+", text):
            if len(alike := self._by_number.get(_number(text), [])) > 1:
                raise CellFaultError(f"is the number {text}, which could be {' or '.join(alike)}. {_AS_TEXT}.")
            if (first := text.split(".")[0]) in self.known or not any("." in name for name in self.known):
                second = text.split(".")[1]
                meant = (name for name in (second, second + "0", second + "00") if name in self.known and name != first)
                second = next(meant, second)
                raise CellFaultError(
                    f"is the decimal number {text}: Excel turns a list such as {first},{second} into a decimal. "
                    f"{_AS_TEXT}, as {first}; {second}."
                )
        if text.isdecimal() and 3 < len(text) < 16:
            groups = f"{int(text):,}".split(",")
            if len(groups) > 1 and all(group in self.known for group in groups):
                raise CellFaultError(
                    f"is the number {text}: Excel takes the commas of a list for thousands separators. "
                    f"{_AS_TEXT}, as {'; '.join(groups)}."
                )
        if len(ends := re.split(r"[-–/:]|\.\.+", text)) > 1 and all(end in self.known for end in ends):
            raise CellFaultError(
                f"has {quoted(text)}, which is no ID, and could be a range or a list. "
                "Write out every ID, with commas between them."
            )
        return text


def _same_digits(text: str, name: str) -> bool:
    """Whether only leading zeros and the decimal mark differ: the list `1,10` is not the ID 1.1."""
    return text.replace(",", ".").lstrip("0") == name.lstrip("0")


def _spaced(text: str, words: list[re.Match[str]], index: int) -> bool:
    """Whether only a space parts this word from the one before."""
    return text[words[index - 1].end() : words[index].start()] == " "
