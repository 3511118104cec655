"""Quick bounds and quick plans, which every solver starts from."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.precedence import task_order
from lbq_xl.solvers.bounds.selection import BY_SELECTION
from lbq_xl.solvers.heuristics.balancing import BOTH_WAYS, efforts
from lbq_xl.solvers.heuristics.first_fit import first_fit, shortest_options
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
    for final_test in state.bounds if not state.line.choices else ():
        state.offer(Plan(in_order, {}, final_test), BY_PACKING)
    for final_test in state.bounds:
        yield
        is_wanted = state.seconds_left and (not state.incumbent or state.incumbent.plan.final_test == final_test)
        if is_wanted and (instance := compile_line(state.line, final_test, only=())):
            _offer_rough(state, instance, shortest_options(instance) if instance.choices else ())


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
        state.prove(case.instance.final_test, case.relaxed(), BY_SELECTION if case.instance.optionals else "counting")


@covering(COMPILED)
def selection_start(state: SolveState, share: float = _SHARE_FOR_SELECTION) -> Iterator[None]:
    """The selection bound, in this share of the time left, and a rough plan with the tests that it picks."""
    quick_bounds(state)
    for case in state.open_cases():
        instance, choice = case.instance, case.best(share * state.seconds_left)
        state.prove(instance.final_test, choice.bound, BY_SELECTION)
        if choice.numbers is not None and state.is_open(instance.final_test):
            _offer_rough(state, instance, choice.numbers)
        yield


def _offer_rough(state: SolveState, instance: Instance, optionals: Sequence[int]) -> None:
    """A plan with the jobs and these optionals."""
    if not instance.is_simple:
        state.offer(instance.plan(first_fit(instance, optionals)), BY_PACKING)
        return
    tests = [instance.operations[number].tests[0] for number in optionals]
    if fixed := compile_line(state.line, instance.final_test, only=tests) if instance.optionals else instance:
        _pack(state, fixed, _ROUGH)


def _pack(state: SolveState, instance: Instance, effort: Effort, backwards: bool = False) -> None:
    if layout := pack(instance, instance.station_limit, effort, state.is_over, backwards=backwards).layout:
        state.offer(instance.plan(layout), BY_PACKING)


@covering(COMPILED)
def first_plan(state: SolveState) -> Iterator[None]:
    """Packs the tasks with no test but those required until that gives a plan, as it may not at once under rules."""
    if state.incumbent or state.line.max_moves is not None:  # packing takes no notice of moves
        return
    instance = next(filter(None, (compile_line(state.line, choice, only=()) for choice in state.bounds)), None)
    if instance is None or not instance.is_simple:
        return
    # Forwards first: from the far end, with no limit on stations, it leaves gaps before every pinned task.
    for backwards, effort in product(BOTH_WAYS, islice(efforts(), _EFFORTS_FOR_A_START)):
        if state.incumbent:
            return
        _pack(state, instance, effort, backwards)
        yield
