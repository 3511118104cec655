"""Text as planners type it: stray spaces, any letter case, units in headers, and words for nothing or a total."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]")
_NONE = {"none", "n/a", "n.a.", "na", "nil", "aucun", "aucune", "kein", "keine", "keiner"}
_NONE |= {"ninguno", "ninguna", "nessuno", "nessuna"}
_YES = {"yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sì", "verdadero", "vero", "1", "1.0", "1,0"}
_YES |= {"x", "×", "х", "ｘ", "✓", "✔", "✗", "✘", "☑", "●", "•", "√"}
_NO = {"no", "n", "false", "non", "faux", "nein", "falsch", "falso", "0", "0.0", "0,0", "☐"}

_SECONDS_IN = {
    0.001: "ms",
    0.036: "tmu",
    0.6: "cmin",
    1.0: """s sec secs second seconds seconde secondes sek sekunde sekunden seg segundo segundos secondo secondi
        sn saniye 秒 초""",
    60.0: "min mins mn minute minutes minuten minuto minutos minuti dk dakika 分 分钟 分鐘 분",
    3600.0: "h hr hrs hour hours heure heures stunde stunden hora horas ora ore",
}
SECONDS = {word: seconds for seconds, words in _SECONDS_IN.items() for word in words.split()}
"""How many seconds each unit of time is."""

UNIT_NAMES = {seconds: words.split()[0] for seconds, words in _SECONDS_IN.items()}

_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_BARE_UNIT = re.compile(rf"(?:[ ,/_]+(?:in |en )?({'|'.join(SECONDS)}|ppm|eur|usd|gbp)|(?: in| en)? ?(%|k?[€$£]))\.?$")

_TOTAL = r"(grand |sub-? ?|sous-)?(total[es]?|totaux|sum|summe|somme|suma|somma)|gesamt\w*|zwischensumme|insgesamt"
_TOTAL += r"|σ|∑|итого|合计|合計|totaal|razem|celkem|toplam"
_FIGURE = r"average|mean|count|minimum|maximum|(cycle|takt)( ?time)?|taktzeit|work content"
_OF_WHAT = r"( (of )?(all|times?|tasks?|tests?|work|content|line|costs?|temps|tiempo|tempo|zeit|général|general))*"
_SUMMARY = re.compile(rf"((temps|tiempo|tempo|line) )?({_TOTAL}|{_FIGURE}){_OF_WHAT}\W*")
_HAS_TOTAL = re.compile(rf"(?<!\w)({_TOTAL})(?!\w)")


@lru_cache(maxsize=2**15)
def tidy(text: str) -> str:
    """Text without invisible characters, and with single plain spaces between its words only."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def is_dash(text: str) -> bool:
    return not text.strip("-‐‑‒–—―−_/. ")


def means_none(text: str) -> bool:
    return text.casefold() in _NONE


def yes_or_no(text: str) -> bool | None:
    """True for a tick or a yes, False for a no, and None for anything else."""
    word = text.casefold().removesuffix("\ufe0f")
    return True if word in _YES else False if word in _NO else None


def key(text: str) -> str:
    """What is left of a name without case, accents, spaces, punctuation and the plural."""
    plain = unicodedata.normalize("NFKD", text.casefold()).replace("maximum", "max")
    return "".join(filter(str.isalnum, plain)).removesuffix("s")


@lru_cache(maxsize=2**12)
def name_and_unit(header: str) -> tuple[str, str]:
    """For example "time" and "min" from `Time (min)` or `Time in min`."""
    text = tidy(header[:200]).casefold().rstrip(":* ")
    units = _BRACKETS.findall(text)
    text = _BRACKETS.sub("", text).strip()
    if bare := _BARE_UNIT.search(text):
        text, units = text[: bare.start()], [*units, bare[1] or bare[2]]
    return text, " ".join(units)


class Names:
    """Names of the planner's own, such as those of machines, which are the same in any letter case or width."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._spellings = {_folded(name): name for name in names}

    def find(self, text: str) -> str | None:
        return self._spellings.get(_folded(text))

    def spelt(self, text: str) -> str:
        """The name as it was first spelt. One that is new is remembered."""
        return self._spellings.setdefault(_folded(text), text)

    def with_unit(self, header: str) -> tuple[str | None, str]:
        """The name in a header such as `Pro (min)`, and the unit after it."""
        if name := self.find(header):
            return name, ""
        if (last := re.fullmatch(r"(.*?) ?[(\[（]([^()\[\]]*)[)\]）]", header)) and (name := self.find(last[1])):
            return name, last[2].casefold()
        bare, unit = name_and_unit(header)
        return self.find(bare), unit


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def seconds_in(unit: str) -> float | None:
    """The unit of time that a header names, as in `min/shift`, in seconds."""
    if ":" in unit:
        return None
    if re.search("1/100 ?min", unit):
        return SECONDS["cmin"]
    return next((SECONDS[word] for word in re.findall(r"[^\W\d]+", unit.split("/")[0]) if word in SECONDS), None)


def is_summary(label: str) -> bool:
    """Whether a label such as "Total time" or "Average" is that of a figure about the other rows."""
    return bool(_SUMMARY.fullmatch(name_and_unit(label)[0]))


def mentions_total(label: str) -> bool:
    return bool(_HAS_TOTAL.search(label.casefold()))
