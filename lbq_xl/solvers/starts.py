"""Quick bounds and quick plans, which every solver starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbq_xl.line.model import Line
from lbq_xl.solvers.board import Board
from lbq_xl.solvers.compiling import compile_line
from lbq_xl.solvers.packing import BY_PACKING, Effort, pack
from lbq_xl.solvers.selection import BY_SELECTION

MOVE_COST_THAT_LEADS = 100.0  # beside a station cost of 1
_SHARE_FOR_SELECTION = 0.2  # of the time left
_ROUGH = Effort(width=1, steps=30)


def rough_plan(board: Board) -> Iterator[None]:
    """The tasks packed with no test but those required: a plan in a moment, whatever the size of the line."""
    for final_test in board.bounds:
        if not board.best:
            _pack_with(board, final_test, ())
        yield


def selection_start(board: Board) -> Iterator[None]:
    """The selection bound, and a plan with the tests that it picks."""
    for case in board.open_cases():
        board.prove(case.instance.final_test, case.relaxed(), BY_SELECTION if case.instance.options else "counting")
    for case in board.open_cases():
        instance, choice = case.instance, case.best(_SHARE_FOR_SELECTION * board.seconds_left)
        board.prove(instance.final_test, choice.bound, BY_SELECTION)
        if choice.options is not None and board.is_open(instance.final_test):
            _pack_with(board, instance.final_test, [instance.options[column].tests[0] for column in choice.options])
        yield


def _pack_with(board: Board, final_test: bool, tests: Sequence[str]) -> None:
    instance = compile_line(board.line, final_test, only=tests)
    if instance and (layout := pack(instance, instance.station_limit, _ROUGH, board.is_over).layout):
        board.offer(instance.plan(layout), BY_PACKING)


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
