"""What a planner can say about a task list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lbq_xl.line.problems import InputError
from lbq_xl.sheets.layout import TASKS
from lbq_xl.sheets.reading.cells import quoted
from lbq_xl.sheets.reading.words import key

FIELDS = {entry.field: re.sub(r"\W", "-", entry.header.lower()) for entry in TASKS.inputs}
FIELDS |= {name: name for name in ("successors", "from", "to", "outline")}
"""What `--column` calls each field."""

BY_MODEL = ("time", "time_sd")
"""The fields that may have a column for each model, which is then chosen as `time:NAME`."""

Chosen = Mapping[str, str]
"""The header or column letter that the planner named for a field."""


@dataclass(frozen=True)
class Options:
    """`settings` has rows of Costs and Settings, by name and as typed."""

    cycle_time: float | None = None
    sheet: str | None = None
    columns: Chosen = field(default_factory=dict)
    links: Path | None = None
    in_order: bool = False
    encoding: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)


def chosen_columns(options: Mapping[str, str]) -> Chosen:
    fields = {key(name): each for each, option in FIELDS.items() for name in (each, option)}
    chosen = {}
    for option, header in options.items():
        name, colon, model = (part.strip() for part in option.partition(":"))
        if key(name) not in fields:
            raise InputError(f"--column has no field {quoted(name)}. Use one of: {', '.join(FIELDS.values())}.")
        if colon and not (model and fields[key(name)] in BY_MODEL):
            raise InputError(f"--column cannot take {quoted(option)}. For a model, write time:NAME or time-sd:NAME.")
        chosen[fields[key(name)] + colon + model] = header
    return chosen


def column_option(name: str, header: str = "HEADER") -> str:
    kind, colon, model = name.partition(":")
    return f'--column "{FIELDS[kind]}{colon}{model}={header}"'
