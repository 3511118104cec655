"""Quick bounds and quick plans, which every solver starts from."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.precedence import task_order
from lbq_xl.solvers.bounds.selection import BY_SELECTION
from lbq_xl.solvers.heuristics.balancing import BOTH_WAYS, efforts
from lbq_xl.solvers.heuristics.packing import BY_PACKING, Effort, pack
from lbq_xl.solvers.problem.compiling import compile_line
from lbq_xl.solvers.problem.features import COMPILED, covering
from lbq_xl.solvers.problem.instance import Instance
from lbq_xl.solvers.runtime.state import SolveState

_SHARE_FOR_SELECTION = 0.2  # of the time left
_EFFORTS_FOR_A_START = 6
_ROUGH = Effort(width=1, steps=30)


@covering(COMPILED)
def rough_plan(state: SolveState) -> Iterator[None]:
    """The tasks packed with no test but those required: a plan in a moment, whatever the size of the line."""
    if state.incumbent:
        return
    in_order = next_fit(state.line)
    for final_test in state.bounds:
        state.offer(Plan(in_order, {}, final_test), BY_PACKING)
    for final_test in state.bounds:
        yield
        if state.seconds_left and (not state.incumbent or state.incumbent.plan.final_test == final_test):
            yield from _packings(state, final_test, (), 0.0)


def next_fit(line: Line) -> dict[str, int]:
    """The tasks in their order, with a new station whenever one is full. It takes no time, and heeds no rule."""
    stations, station, cycle = {}, 1, line.clock.ticks(line.cycle_time)
    idle = cycle
    for task in task_order(line):
        time = line.clock.ticks(line.task_by_id[task].time)
        station, idle = (station, idle - time) if time <= idle else (station + 1, cycle - time)
        stations[task] = station
    return stations


def quick_bounds(state: SolveState) -> None:
    """They put the hopeful choice of final test first, and the first plan then often rules out the other."""
    for case in state.open_cases():
        state.prove(case.instance.final_test, case.relaxed(), BY_SELECTION if case.instance.options else "counting")


@covering(COMPILED)
def selection_start(state: SolveState, share: float = 0.0) -> Iterator[None]:
    """The selection bound, and a plan with the tests that it picks: rough, or packed for this share of the time."""
    quick_bounds(state)
    for case in state.open_cases():
        instance, choice = case.instance, case.best(_SHARE_FOR_SELECTION * state.seconds_left)
        state.prove(instance.final_test, choice.bound, BY_SELECTION)
        if choice.options is not None and state.is_open(instance.final_test):
            tests = [instance.options[column].tests[0] for column in choice.options]
            yield from _packings(state, instance.final_test, tests, 0.0 if instance.is_plain else share)
        share /= 4  # the other choice is the less hopeful
        yield


@covering(COMPILED)
def tight_start(state: SolveState, share: float) -> Iterator[None]:
    """The tasks alone on few stations. Windows add tests to that more easily than they take stations away."""
    quick_bounds(state)
    for case in islice(state.open_cases(), 1):
        yield from _packings(state, case.instance.final_test, (), share)


def _packings(state: SolveState, final_test: bool, tests: Sequence[str], share: float) -> Iterator[None]:
    """Packs roughly, then with more effort for this share of the time left."""
    keep, instance = (1 - share) * state.seconds_left, compile_line(state.line, final_test, only=tests)
    if instance is None:
        return
    _pack(state, instance, _ROUGH, state.is_over)
    counts = []
    for effort in islice(efforts(), _EFFORTS_FOR_A_START if share else 0):
        yield
        counts.append(_pack(state, instance, effort, lambda: state.seconds_left <= keep))
        if len(counts) > 2 and counts[-3] <= min(counts[-2:]) < math.inf:  # more effort has stopped paying
            return


def _pack(
    state: SolveState, instance: Instance, effort: Effort, out_of_time: Callable[[], bool], backwards: bool = False
) -> float:
    """Offers the plan that one pass gives, and returns its number of stations."""
    if out_of_time():
        return math.inf
    if layout := pack(instance, instance.station_limit, effort, out_of_time, backwards=backwards).layout:
        state.offer(instance.plan(layout), BY_PACKING)
    return max(layout) if layout else math.inf


@covering(COMPILED)
def first_plan(state: SolveState) -> Iterator[None]:
    """Packs the tasks with no test but those required until that gives a plan, as it may not at once under rules."""
    if state.incumbent or state.line.max_moves is not None:  # packing takes no notice of moves
        return
    instance = next(filter(None, (compile_line(state.line, choice, only=()) for choice in state.bounds)), None)
    if instance is None:
        return
    # Forwards first: from the far end, with no limit on stations, it leaves gaps before every pinned task.
    for backwards, effort in product(BOTH_WAYS, islice(efforts(), _EFFORTS_FOR_A_START)):
        if state.incumbent:
            return
        _pack(state, instance, effort, state.is_over, backwards)
        yield
