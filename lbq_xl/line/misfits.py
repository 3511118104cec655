"""What no station can hold, in words that say which setting would allow it."""

import math
from collections.abc import Iterator
from typing import Literal

from lbq_xl.line import capacity
from lbq_xl.line.model import Line, Work
from lbq_xl.line.problems import Problem, Ref, counted, listed
from lbq_xl.line.ranges import MOST_OPERATORS_PER_STATION


def overrun(line: Line, load: capacity.Load, operators: int, of_what: str = "") -> str:
    """How the load is too much for so many operators, as in "70, more than the cycle time of 60"."""
    cycle = f"the cycle time of {line.cycle_time:.12g}"
    available = operators * line.cycle_time
    if operators > 1:
        cycle = f"the {available:.12g} that {operators} operators have at {cycle}"
    if (mean := capacity.mean_time(line, load)) > available:
        return f"{mean:.12g}{of_what}{' on average' if len(line.shares) > 1 else ''}, more than {cycle}"
    peaks = capacity.peak_times(line, load)
    peak, model, variance = max(zip(peaks, line.shares, load.variances, strict=True))
    amount = f"{peak:.6g}{of_what}" if variance else f"{peak:.12g}{of_what}"
    whose = f" for model {model}" if len(line.shares) > 1 else ""
    level = f" at a service level of {100 * line.service_level:.6g}%" if variance else ""
    allowance = f" with its allowance of {100 * line.overload_allowance:.6g}%" if line.overload_allowance else ""
    return f"{amount}{whose}{level}, more than {cycle}{allowance}"


def misfit(line: Line, owner: Literal["task", "test"], index: int) -> tuple[str, Ref] | None:
    """Why no station can hold this operation even alone, with the remedy. A cycle time being sought limits nothing."""
    work: Work = line.tasks[index] if owner == "task" else line.tests[index]
    for name in capacity.limits_passed(line, [work]):
        why = f"uses {work.uses[name]:.12g} of {name}, and a station may use {line.limits[name]:.12g}"
        return f"{why}. Split the {owner}, or raise that Max per station", Ref(owner, "uses", index, name)
    if capacity.has_too_much_equipment(line, [work]):
        why = f"needs {listed(work.equipment)}, and Max equipment per station is {line.max_equipment_per_station}"
        return f"{why}. Split the {owner}, or raise that setting to {len(work.equipment)}", Ref(
            owner, "equipment", index
        )
    if line.goal == "shortest cycle":
        return None
    load = capacity.load_of(line, [work])
    most = min(line.max_operators_per_station, line.max_operators or line.max_operators_per_station)
    if capacity.operators_for(line, load) <= most:
        return None
    remedies = [f"Split the {owner}", "raise the cycle time", *_settings_that_would_allow(line, load, most)]
    slowest = max(line.shares, key=work.time_for)
    ref = Ref(owner, "model_times", index, slowest) if slowest in work.model_times else Ref(owner, "time", index)
    return f"takes {overrun(line, load, most)}. {', '.join(remedies[:-1])}, or {remedies[-1]}", ref


def _settings_that_would_allow(line: Line, load: capacity.Load, most: int) -> Iterator[str]:
    needed, available = capacity.operators_for(line, load), most * line.cycle_time
    if needed <= MOST_OPERATORS_PER_STATION:
        caps = {"Max operators per station": line.max_operators_per_station, "Max operators": line.max_operators}
        yield f"set {listed([name for name, cap in caps.items() if cap is not None and cap < needed])} to {needed}"
    if capacity.mean_time(line, load) <= available:
        percent = math.ceil(round(100 * (max(capacity.peak_times(line, load)) / available - 1), 9))
        yield f"set Overload allowance to {percent}%"
        if max(load.ticks) <= capacity.pace(line).most_model_ticks(most):
            yield "lower the Service level"


def options_ruled_out(line: Line) -> dict[tuple[str, str], Problem]:
    """A warning for each option with a task that fits no station, by choice and option."""
    warnings: dict[tuple[str, str], Problem] = {}
    for index, task in enumerate(line.tasks):
        if task.choice is not None and task.option is not None and (fault := misfit(line, "task", index)):
            message = f"option {task.option} of the choice {task.choice} is ruled out: task {task.id} {fault[0]}."
            warnings.setdefault((task.choice, task.option), Problem(message, (fault[1],), is_warning=True))
    return warnings


def work_that_fits_nowhere(line: Line) -> Iterator[Problem]:
    """The reasons for having no plan that take no search: a task, or every option of a choice, fits no station."""
    for index, task in enumerate(line.tasks):
        if task.choice is None and (fault := misfit(line, "task", index)):
            yield Problem(f"no plan exists: task {task.id} {fault[0]}.", (fault[1],))
    ruled_out = options_ruled_out(line)
    for choice, options in line.choices.items():
        if all((choice, option) in ruled_out for option in options):
            for option in options:
                warning = ruled_out[choice, option]
                message = f"no plan exists: none of {counted(len(options), 'option')} fits, and {warning.message}"
                yield Problem(message, warning.refs)
