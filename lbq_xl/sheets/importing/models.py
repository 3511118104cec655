"""Tells a time column for each model from several measures of one time, and finds the models' shares."""

import re
from collections.abc import Iterator, Mapping, Sequence

from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.importing.columns import Column
from lbq_xl.sheets.importing.headers import letter
from lbq_xl.sheets.reading.cells import Cell
from lbq_xl.sheets.reading.numbers import rough_number, typed_number
from lbq_xl.sheets.reading.words import SECONDS, name_and_unit


def _any_of(words: str, signs: str = "(?!)") -> re.Pattern[str]:
    """Whole words, also where a capital joins them as in TimeA, or signs of scripts that have no spaces."""
    return re.compile(rf"(?<![^\W\d_])(?i:{'|'.join(words.split())})s?(?![a-zà-ÿ])\.?|{signs}")


_MODEL = _any_of(
    r"""modell?[eo]? modèle products? produit produkt producto produto prodotto variante? varyant wariant ürün version
    style typ[e]? tipo sku article artikel""",
    "型号|型號|机型|機型|机种|機種|产品|產品|製品|モデル|모델|제품|기종|型",
)
_TIME = _any_of(
    r"""time duration smv sam ct cycle temps durée \w*zeit dauer tiempo duración tempo durata duração süre(si)? czas
    task processing std""",
    "(?:作业|作業|작업)?(?:时间|時間|工时|工時|시간)",
)
_SD = _any_of(r"sd std?\W*dev\w* standard\W*deviation sigma σ écart.type standardabweichung", "标准差|標準偏差")
_JOINER = _any_of("for of per in pour du für de del para")
_MEASURE = _any_of(
    r"""observed obs measured actual planned target estimated normal basic allowed manual machine auto walk\w* wait\w*
    set.?up idle min(imum)? max(imum)? average avg mean weighted total cum\w* old new before after current future
    proposed improved va nva optimistic pessimistic likely start end
    mesuré observé alloué moyen ist soll gemessen alt neu observado medido medio osservato"""
)
_GRADE = _any_of("deluxe premium luxury economy pro plus lite sport compact small large xl")
_OCCASION = _any_of(r"operator worker observer shift day week trial reading sample run (19|20)\d\d")
_SHARE = _any_of(
    r"""share mix demand volume quantity qty units ratio proportion percent\w* part demande quantité anteil menge
    stückzahl bedarf cuota demanda cantidad quota domanda procura pay talep udział popyt""",
    "比例|比率|需求|产量|產量|構成比|生産量|비율|수요|^%$",
)
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?) ?%")
_LONGEST_LABEL = 40


def model_columns(columns: Sequence[Column], grids: Sequence[Grid]) -> dict[str, Column]:
    """The time column of each model by its name, or nothing if the list is about one product or leaves a doubt."""
    if chosen := _chosen(columns, "time"):
        return chosen
    free = [c for c in columns if c.says in (None, "time", "cycle_time") and c.is_numbers and not _SD.search(c.title)]
    timed = [column for column in free if _TIME.search(column.title)]
    if any(column.is_chosen for column in free):
        return {}
    for group in (
        [column for column in timed or free if _MODEL.search(column.title) or ":" in _bare(column.title)[:-1]],
        [column for column in timed if _name(column.title)],
    ):
        names = _names(group)
        if len(set(map(_folded, names)) - {""}) < max(len(group), 2):
            continue
        models = dict(zip(names, group, strict=True))
        is_stated = all(_MODEL.search(column.title) for column in group) or any(map(_GRADE.fullmatch, names))
        are_measures = any(map(_MEASURE.search, names)) or any(_OCCASION.search(column.title) for column in group)
        if is_stated or (not are_measures and _look_like_models(models, grids)):
            return models
    return {}


def model_names(columns: Sequence[Column]) -> dict[str, Column]:
    """What to call these columns, should the planner say that each is a model's. One alone is no model's."""
    names = _names(columns)
    if len(set(map(_folded, names)) - {""}) < len(columns):
        names = [letter(column.header) for column in columns]
    return dict(zip(names, columns, strict=True)) if len(columns) > 1 else {}


def is_plain_time(column: Column) -> bool:
    """Whether its title names a time and no model."""
    return column.says == "time" and not _name(column.title)


def model_sd_columns(columns: Sequence[Column], models: Mapping[str, Column]) -> dict[str, Column]:
    """The column of standard deviations of each of these models that has its own."""
    names = {_folded(name): name for name in models}
    group = [column for column in columns if column.is_numbers and _SD.search(column.title)]
    found = {names[_folded(name)]: c for c in group if _folded(name := _name(_SD.sub(" ", c.title))) in names}
    return found | _chosen(columns, "time_sd")


def unit_in(title: str) -> str:
    """The unit of time that a title states apart from the model's name."""
    stated = [part for part in _BRACKETS.findall(title) if _is_unit(part) or "%" in part]
    return next(iter(stated or [word for word in title.split()[1:] if word in SECONDS]), "").casefold()


def is_share_label(text: str) -> bool:
    rest = _MODEL.sub("", _JOINER.sub("", _SHARE.sub("", name_and_unit(text)[0])))
    return len(text) < _LONGEST_LABEL and bool(_SHARE.search(text)) and len(rest.split()) < 2


def stated_shares(models: Mapping[str, Column], grids: Sequence[Grid]) -> tuple[dict[str, float], Cell] | None:
    """Each model's share and a cell to cite: from the headers, or from a row or a column headed Share or the like."""
    percents = {name: _PERCENT.search(column.title) for name, column in models.items()}
    if all(percents.values()):
        shares = {name: float(found[1].replace(",", ".")) for name, found in percents.items() if found}
        return shares, next(iter(models.values())).header
    for label in (Cell(grid, at) for grid in grids for at, text in grid.cells.items() if isinstance(text, str)):
        if is_share_label(label.text):
            for axis in (0, 1):
                cells = dict(_beside_names(label, axis, models))
                shares = {name: _amount(cell) for name, cell in cells.items()}
                if len(shares) == len(models) and min(shares.values()) >= 0 < max(shares.values()):
                    return shares, label
    return None


def _amount(cell: Cell) -> float:
    """Units a day may have a thousands mark, which a share never has."""
    typed = typed_number(cell.text) if isinstance(cell.value, str) else None
    return float(max(typed.readings.values())) if typed else rough_number(cell) or 0.0


def _beside_names(label: Cell, axis: int, models: Mapping[str, Column]) -> Iterator[tuple[str, Cell]]:
    """The numbers under a label (axis 0) or to its right (axis 1) that are in line with the name of a model."""
    grid, (row, column) = label.grid, label.position
    names = {_folded(name): name for name in models}
    along = [(r, column) for r in grid.columns[column]] if axis == 0 else [(row, c) for c in grid.rows[row]]
    for at in [at for at in along if at > label.position][: 4 * len(models) + 8]:
        if rough_number(Cell(grid, at)) is None:
            continue
        across = [(at[0], c) for c in grid.rows[at[0]]] if axis == 0 else [(r, at[1]) for r in grid.columns[at[1]]]
        near = sorted((other for other in across if other != at), key=lambda other: abs(sum(other) - sum(at)))
        texts = [Cell(grid, other).text for other in near[:3]]
        found = [names[_folded(_name(text))] for text in texts if _folded(_name(text)) in names]
        if axis == 1 and not found:
            found = [n for n, each in models.items() if each.header.grid.name == grid.name and each.number == at[1]]
        yield from ((name, Cell(grid, at)) for name in found[:1] if names.pop(_folded(name), None))


def _folded(name: str) -> str:
    return "".join(name.casefold().split())


def _chosen(columns: Sequence[Column], field: str) -> dict[str, Column]:
    return {c.says.partition(":")[2]: c for c in columns if c.says and c.says.startswith(f"{field}:")}


def _bare(title: str) -> str:
    """A title without its unit and its share."""
    words = _BRACKETS.sub(lambda part: "" if _is_unit(part[1]) else f" {part[1]} ", _PERCENT.sub("", title))
    name, _, last = words.strip().rpartition(" ")
    return name if name and last in SECONDS else words.strip()


def _is_unit(text: str) -> bool:
    word = text.split("/")[0].strip(" .")
    return not word or ":" in text or (word.casefold() in SECONDS and word not in ("S", "H"))


def _name(title: str) -> str:
    name = _bare(title)
    for words in (_TIME, _MODEL, _JOINER):
        name = words.sub(" ", name)
    return " ".join(name.split()).strip(" :_-–,./#")


def _names(group: Sequence[Column]) -> list[str]:
    """What tells the titles apart."""
    words = [_name(column.title).replace(":", " ").split() for column in group]
    shared = set.intersection(*map(set, words)) if words else set()
    return [" ".join(word for word in each if word not in shared).strip(" _-–") for each in words]


def _look_like_models(models: Mapping[str, Column], grids: Sequence[Grid]) -> bool:
    """Names such as A or X200, or times that agree but for a few tasks. Time 1 and Time 2 are two readings."""
    if any(":" in _bare(column.title)[:-1] for column in models.values()) or stated_shares(models, grids):
        return True
    if all(re.fullmatch(r"\d{1,2}", name) for name in models):
        return False
    if all(re.fullmatch(r"[A-Z]|[A-Z]+[- ]?\d\w*|\d{3,}\w*", name) for name in models):
        return True
    rows = {row for column in models.values() for row in column.amounts}
    alike = [row for row in rows if len({column.amounts.get(row) or None for column in models.values()} - {None}) < 2]
    return len(rows) / 3 <= len(alike) and any(a.amounts != b.amounts for a in models.values() for b in models.values())
