"""Quick bounds and quick plans, which every solver starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.precedence import task_order
from lbq_xl.solvers.board import Board
from lbq_xl.solvers.compiling import compile_line
from lbq_xl.solvers.packing import BY_PACKING, Effort, pack
from lbq_xl.solvers.selection import BY_SELECTION

MOVE_COST_THAT_LEADS = 100.0  # beside a station cost of 1
_SHARE_FOR_SELECTION = 0.2  # of the time left
_ROUGH = Effort(width=1, steps=30)


def rough_plan(board: Board) -> Iterator[None]:
    """The tasks packed with no test but those required: a plan in a moment, whatever the size of the line."""
    if board.best:
        return
    in_order = _next_fit(board.line)
    for final_test in board.bounds:
        board.offer(Plan(in_order, {}, final_test), BY_PACKING)
    for final_test in sorted(board.bounds, key=lambda choice: not board.best or choice != board.best.plan.final_test):
        yield
        if board.seconds_left and _pack_with(board, final_test, ()):
            return


def _next_fit(line: Line) -> dict[str, int]:
    """The tasks in their order, with a new station whenever one is full. It takes no time, and heeds no rule."""
    stations, station, cycle = {}, 1, line.clock.ticks(line.cycle_time)
    idle = cycle
    for task in task_order(line):
        time = line.clock.ticks(line.task_by_id[task].time)
        station, idle = (station, idle - time) if time <= idle else (station + 1, cycle - time)
        stations[task] = station
    return stations


def quick_bounds(board: Board) -> None:
    """They put the hopeful choice of final test first, and the first plan then often rules out the other."""
    for case in board.open_cases():
        board.prove(case.instance.final_test, case.relaxed(), BY_SELECTION if case.instance.options else "counting")


def selection_start(board: Board) -> Iterator[None]:
    """The selection bound, and a plan with the tests that it picks."""
    quick_bounds(board)
    for case in board.open_cases():
        instance, choice = case.instance, case.best(_SHARE_FOR_SELECTION * board.seconds_left)
        board.prove(instance.final_test, choice.bound, BY_SELECTION)
        if choice.options is not None and board.is_open(instance.final_test):
            _pack_with(board, instance.final_test, [instance.options[column].tests[0] for column in choice.options])
        yield


def _pack_with(board: Board, final_test: bool, tests: Sequence[str]) -> bool:
    instance = compile_line(board.line, final_test, only=tests)
    if instance and (layout := pack(instance, instance.station_limit, _ROUGH, board.is_over).layout):
        return board.offer(instance.plan(layout), BY_PACKING)
    return False


def bare(line: Line) -> Line:
    """The line with the same valid plans, and only such costs as lead a search towards one."""
    return replace(
        line,
        tasks=[replace(task, final_repair_cost=0.0, external_failure_cost=0.0) for task in line.tasks],
        tests=[replace(test, position_costs={}, test_cost=0.0, repair_cost=0.0) for test in line.tests],
        station_cost=1.0,
        final_test_cost=line.final_test_cost and 0.0,
        move_cost=0.0 if line.max_moves is None else MOVE_COST_THAT_LEADS,
    )
