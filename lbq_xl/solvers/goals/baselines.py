"""The paper's sequential methods (section 5.1), which choose tests first and balance afterwards."""

from dataclasses import replace

from lbq_xl.line.model import Line, Plan, Rule
from lbq_xl.line.results import Result
from lbq_xl.solvers.goals.cheapest import Start, cheapest
from lbq_xl.solvers.heuristics.starts import selection_start, without_costs
from lbq_xl.solvers.runtime.run import Run
from lbq_xl.solvers.runtime.state import SolveState

_SECONDS_IN_HASTE = 2.0
_GAP_OF_NO_CHOICE = 0.01


def sequential(run: Run, line: Line, name: str, time_price: float, share: float, starts: list[Start]) -> Result:
    """CONF-P, or CONF-KL with its price of test time (21), in this share of the time left.

    The paper takes any balance on the fewest stations. This takes the cheapest, so no saving is flattered.
    """
    seconds, end = share * run.seconds_left, run.seconds + share * run.seconds_left

    def step(problem: Line, part: float, starts: list[Start]) -> Result:
        allowed = part * max(0.0, min(seconds, end - run.seconds))
        return cheapest(run, problem, allowed / (run.seconds_left or 1), starts, is_last=part == 1)

    choosing = _choosing(line, time_price)
    chosen = step(choosing, 1 / 3, starts)
    if chosen.gap > _GAP_OF_NO_CHOICE:
        chosen = _in_haste(chosen, min(max(seconds, _SECONDS_IN_HASTE), run.seconds_of_grace))
    fixed = _with_tests_of(chosen.plan, line)
    fewest = step(replace(without_costs(fixed), move_cost=0.0), 1 / 2, [(chosen.plan, chosen.found_by)])
    placed = step(replace(fixed, max_stations=fewest.plan.stations), 1, [(fewest.plan, fewest.found_by)])
    is_proved = all(each.status == "optimal" for each in (chosen, fewest, placed))
    return replace(placed, line=line, found_by=name, lower_bound=placed.lower_bound if is_proved else 0.0)


def _in_haste(chosen: Result, seconds: float) -> Result:
    """A choice for when time ran out before any was made: a baseline without tests would flatter the saving."""
    state = SolveState(chosen.line, seconds)
    for _ in selection_start(state):
        pass
    return replace(chosen, plan=state.incumbent.plan) if state.incumbent and state.value < chosen.total_cost else chosen


def _choosing(line: Line, time_price: float) -> Line:
    """The line with stations, positions and moves free, so that only the costs of quality decide."""
    tests = [replace(test, position_costs={}, test_cost=test.test_cost + time_price * test.time) for test in line.tests]
    return replace(line, tests=tests, station_cost=0.0, move_cost=0.0)


def _with_tests_of(plan: Plan, line: Line) -> Line:
    others = [test.id for test in line.tests if test.id not in plan.tests]
    rules = [*line.rules, Rule("require", tests=list(plan.tests)), Rule("forbid", tests=others)]
    return replace(line, rules=rules, final_test="always" if plan.final_test else "never")
