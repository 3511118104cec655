"""Lets the inputs be given as numpy and pandas hold them, and stores them as plain Python values."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import Any, get_origin

_Field = tuple[str, object, Callable[[Any], object]]


@dataclass(frozen=True)
class Record:
    """Converts each field according to its type. What cannot be converted is left for validation to report."""

    def __post_init__(self) -> None:
        for name, default, convert in _schema(type(self)):
            if (value := getattr(self, name)) is not default:
                object.__setattr__(self, name, convert(value))

    def given(self) -> list[str]:
        """The fields that do not hold their default."""
        return [name for name, default, _ in _schema(type(self)) if getattr(self, name) != default]


def _describe(record: type) -> list[_Field]:
    """Each field's name, default and conversion."""
    return [
        (
            f.name,
            f.default if f.default_factory is MISSING else f.default_factory(),
            _BY_TYPE.get(f.type) or _BY_TYPE.get(get_origin(f.type), _plain),
        )
        for f in fields(record)
    ]


_schema: Callable[[type], list[_Field]] = cache(_describe)


def _plain(value: Any) -> Any:
    if not hasattr(value, "dtype") or value.ndim:
        return value
    return float(str(value)) if value.dtype.kind == "f" else value.item()  # by its text, a float32's 0.1 stays 0.1


def _optional(value: Any) -> Any:
    value = _plain(value)
    return None if type(value).__name__ == "NAType" or (isinstance(value, float) and math.isnan(value)) else value


def _whole(value: Any) -> Any:
    """One blank makes pandas hold a column of whole numbers as floats."""
    return int(value) if isinstance(value := _optional(value), float) and value.is_integer() else value


def _text(value: Any) -> str:
    return "" if (value := _optional(value)) is None else str(value)


def _ids(given: Any) -> tuple[str, ...]:
    many = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(str(name) for name in map(_optional, many) if name is not None))


_BY_TYPE: dict[object, Callable[[Any], object]] = {
    str: _text,
    str | None: lambda text: _text(text) or None,
    int: _whole,
    int | None: _whole,
    float | None: _optional,
    Sequence[str]: _ids,
    Sequence: tuple,
    Mapping: lambda table: {_text(name): _plain(value) for name, value in table.items()},
}
