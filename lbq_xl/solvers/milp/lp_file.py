"""The whole model of record as an LP file, for anyone with another solver."""

import io
import re
from typing import Any

import pyomo.core as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from lbq_xl.line.model import Line
from lbq_xl.line.problems import InputError
from lbq_xl.solvers.milp.model import model_of_record
from lbq_xl.solvers.milp.tightening import station_limit
from lbq_xl.solvers.problem.compiling import final_test_choices

_MOST_PLACES = 250_000
_PREFACE = (
    "by(X,s) is 1 if task or test X is at station s or an earlier one.",
    "A task that is always done and has none at 1 is at the last station.",
    "Constraints carry the equation numbers of Carcano and Portioli-Staudacher.",
    "A solver's tolerances may pass a plan that lbq-xl would not: lbq evaluate checks one exactly.",
)


def lp_text(line: Line) -> str:
    most = station_limit(line)
    if most * (len(line.tasks) + len(line.tests)) > _MOST_PLACES:
        raise InputError(
            f"the model is too large to write: its tasks and tests times its {most:,} stations pass {_MOST_PLACES:,}. "
            "Set a lower Max stations, or leave out --write-model."
        )
    model = model_of_record(line, range(1, most + 1), final_test_choices(line), leeway=0.0)
    model.pyomo.cost = pyo.Objective(expr=sum(cost * share for cost, share, _ in model.costs))
    aliases: dict[object, str] = {}

    def alias(name: object) -> str:
        if name not in aliases:
            plain = re.sub("[^A-Za-z0-9]", "_", str(name))[:40]
            aliases[name] = plain if plain.replace("_", " ") == str(name) else f"{plain}.{len(aliases)}"
        return aliases[name]

    def label(part: Any) -> str:
        index = part.index() if isinstance(part.index(), tuple) else [part.index()]
        indices = ",".join(alias(each) for each in index if each is not None)
        return f"{part.parent_component().local_name}{f'({indices})' if indices else ''}"

    LPWriter().write(model.pyomo, text := io.StringIO(), labeler=label)
    key = [f"{plain} stands for {ascii(name)[:150]}" for name, plain in aliases.items() if "." in plain]
    title = f"The cheapest line at a cycle time of {line.cycle_time:.12g}. The objective is the cost per unit."
    return "".join(f"\\ {note}\n" for note in (title, *_PREFACE, *key)) + text.getvalue()
