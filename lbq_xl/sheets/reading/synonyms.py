"""Tells what a column of a task list holds, from the many things that planners call it."""

import re
import unicodedata
from functools import lru_cache

from lbq_xl.sheets.layout import COSTS, TASKS
from lbq_xl.sheets.reading.words import key, name_and_unit
from lbq_xl.sheets.usual_headers import OTHER_HEADERS

_HEADERS = OTHER_HEADERS | {entry.field: entry.synonyms for entry in (*TASKS.inputs, *COSTS.inputs) if entry.synonyms}
_FILLERS = """immediate immediately direct directe directes direkte direkter unmittelbare unmittelbarer immediat
    immediats immediates inmediata inmediatas inmediato inmediatos immediato immediati immediata
    of the de du d l la del di der dell della da do imediata imediatas imediato bezposredni bezposrednie"""


def _plain(text: str) -> str:
    """Lower case without accents. A German umlaut may be typed as ae, oe or ue."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("ł", "l"))
    return re.sub("(?<=[aou])e", "", "".join(letter for letter in letters if not unicodedata.combining(letter)))


_FIELDS = {key(_plain(header)): field for field, headers in _HEADERS.items() for header in headers.split(",")}
_TASK_WORDS = sorted({name for name, field in _FIELDS.items() if field == "name"}, key=len, reverse=True)
_NAME_WORDS = {"name", "nom", "nombre", "nome", "adi", "nazwa", "名称", "名稱"}
_HINTS = {
    "predecessors": re.compile(
        r"predec?ess?|preced(ing|ed|en|id|ut)|that must precede|vorganger|vorherig|antece[ds]|\bpred\W*\d"
        r"|antecess|\boncul|poprzed|紧前|緊前|前置|先行|" + _plain("선행")
    ),
    "successors": re.compile(
        r"succ?ess?(or|eur)|nachfolg|\bsucc\W*\d|\bardil|nastepnik|紧后|緊後|後続|" + _plain("후행")
    ),
    "time_sd": re.compile(r"\b(sd|std?\W*dev\w*|deviation|sigma|ecart.type|desviacion|desvio)\b|σ|standardabw"),
    "equipment": re.compile(
        r"^((type|tipo|typ|required) (of |de |di )?)?(machine|m/?c|equipment|tool|maquina|macchina|makine|maszyny)s?"
        r"(\W*(type|name|used|needed|required|code|no|id|tipi|turu|machine|tool|equipment))?\W*$"
    ),
    "cycle_time": re.compile(r"\btakt|(cycle|ciclo)\b.*\b(time|temps|tiempo|tempo)"),
    "time": re.compile(
        r"(?<![a-z])(time|duration|temps|duree|tiempo|duracion|tempo|durata|duracao|suresi|czas)s?(?![a-z])"
        r"|zeit\b|dauer\b"
    ),
}
_DERIVED = re.compile(r"\b(a?c?cum|kum|start|end|finish|idle|slack|earliest|latest|number of|count|anzahl|study|unit)")
"""Words of a column that is worked out from the times or links, or is about them."""


def field_hinted(header: str) -> str | None:
    """What a column seems to hold by one word of its header, as in `Manual time` or `Predecessor 2`."""
    words = _plain(name_and_unit(header)[0])
    if len(words) > 40 or _DERIVED.search(words):
        return None
    return next((field for field, pattern in _HINTS.items() if pattern.search(words)), None)


@lru_cache(maxsize=2**12)
def field_named(header: str) -> str | None:
    """What a column with this header holds, if the header is a usual one."""
    name, unit = name_and_unit(header)
    if name in ("#", "№"):
        return "number"
    if name == "precedence" and field_named(unit) == "successors":
        return "successors"
    if field := _FIELDS.get(key(_plain(name or unit))):
        return field
    words = [word for word in re.findall(r"[^\W_]+|#", _plain(name)) if word not in _FILLERS.split()]
    about = [word for word in words if key(word) not in _TASK_WORDS or word in _NAME_WORDS]
    rest = key("".join(about).replace("#", "no"))
    if len(words) == 1:  # a compound, such as Vorgangsnummer or TaskID
        stem = next((word for word in _TASK_WORDS if len(word) > 1 and rest.startswith(word)), "")
        rest = rest.removeprefix(stem)
        rest = rest if rest in _FIELDS or not stem else rest.removeprefix("s")
    elif len(about) == 2 and _FIELDS.get(key(about[1])) in ("id", "number"):  # as in Predecessor IDs
        linked = _FIELDS.get(key(about[0]))
        return linked if linked in ("predecessors", "successors", "from", "to") else None
    if (len(rest) < 2 and len(words) == 1) or rest in ("after", "apre"):  # Task after could be either way round
        return None
    field = _FIELDS.get(rest)
    return {"number": "id", "name": "description"}.get(field or "", field)
