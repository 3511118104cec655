"""The paper's sequential methods (section 5.1), which choose tests and options first and balance afterwards."""

from dataclasses import replace

from lbq_xl.line.capacity import station_operators
from lbq_xl.line.costs import price
from lbq_xl.line.model import Line, Plan
from lbq_xl.line.results import Result
from lbq_xl.solvers.goals.cheapest import Start, cheapest, finished
from lbq_xl.solvers.goals.first_stage import Stage, chosen_first, stage_of, with_choices_of
from lbq_xl.solvers.goals.greedy_baseline import BY_GREED, greedy_baseline
from lbq_xl.solvers.problem.relaxations import with_at_most, with_station_costs_only, without_costs
from lbq_xl.solvers.runtime.run import Run

_PASSES_IN_A_SOLVE = 5  # setting one up takes about as long as so many greedy passes, on any machine
_FIRST_WEIGHT = 16.0
_ROUNDING = 1e-9


def baselines(run: Run, line: Line, starts: list[Start]) -> list[Result]:
    """CONF-P, then CONF-KL with its price of test time (21). Each may take a quarter of the time left."""
    results: list[Result] = []
    balanced: dict[object, Stage] = {}
    for name, time_price, share in (("CONF-P", 0.0, 1 / 4), ("CONF-KL", line.station_cost / line.cycle_time, 1 / 3)):
        began, end = run.seconds, run.seconds + share * run.seconds_left
        greedy = (plan, BY_GREED) if (plan := greedy_baseline(line, time_price)) else None
        least = _PASSES_IN_A_SOLVE * (run.seconds - began)
        if greedy and (end - run.seconds) / 3 < least:
            chosen = Stage(*greedy, "counting", is_proved=False)
        else:
            chosen = chosen_first(run, line, time_price, (end - began) / 3, starts, greedy)
        choices = frozenset(chosen.plan.tasks), frozenset(chosen.plan.tests), chosen.plan.final_test
        if choices not in balanced:
            balanced[choices] = _balanced(run, line, chosen, end, least)
        placed = balanced[choices]
        state = run.state(line, 0.0)
        state.offer(placed.plan, name)
        result = finished(run, state, 1 / 4 if run.seconds_left > 4 * least else 0.0)
        bound = result.total_cost if chosen.is_proved and placed.is_proved else 0.0
        results.append(replace(result, lower_bound=bound, bounded_by=placed.bounded_by, seconds=run.seconds - began))
        starts = [*starts, (result.plan, "choosing the tests first")]
    return results


def _balanced(run: Run, line: Line, chosen: Stage, end: float, least: float) -> Stage:
    """The paper takes any balance on the fewest stations. This takes the cheapest, so no saving is flattered.

    A step is left out if it would have less than the `least` seconds that it takes to set up a solve.
    """
    if (seconds := end - run.seconds) < least:
        return replace(chosen, is_proved=False)
    line = with_choices_of(chosen.plan, line)
    has_equipment = any(line.equipment_costs.get(kind) for work in line.operations for kind in work.equipment)
    bare = with_station_costs_only(line) if has_equipment else replace(without_costs(line), move_cost=0.0)
    leanest = stage_of(cheapest(run, bare, (end - run.seconds) / (2 if seconds > 3 * least else 1), [chosen.start]))
    if end - run.seconds < least:
        return replace(leanest, is_proved=False)
    if has_equipment:
        placed = _cheapest_of_the_leanest(run, line, leanest, end)
    else:
        capped = with_at_most(line, sum(station_operators(line, leanest.plan)))
        placed = stage_of(cheapest(run, capped, end - run.seconds, [leanest.start]))
    return replace(placed, is_proved=leanest.is_proved and placed.is_proved)


def _cheapest_of_the_leanest(run: Run, line: Line, leanest: Stage, end: float) -> Stage:
    """No rule can cap SIC + EQC, so they are weighted, and more heavily until the cheapest plan has the least of them.

    A weight that is sure to do at once would drown the other costs in the solver's tolerance.
    """
    least, rest = _station_and_other_costs(line, leanest.plan)
    weight = _FIRST_WEIGHT
    while run.seconds < end and run.seconds_left:
        equipment = {kind: weight * cost for kind, cost in line.equipment_costs.items()}
        weighted = replace(line, station_cost=weight * line.station_cost, equipment_costs=equipment)
        found = stage_of(cheapest(run, weighted, 0.75 * (end - run.seconds), [leanest.start]))
        stations, others = _station_and_other_costs(line, found.plan)
        if stations <= least * (1 + _ROUNDING):
            return found
        weight = 2 * max(weight, (rest - others) / (stations - least))
    return replace(leanest, is_proved=False)


def _station_and_other_costs(line: Line, plan: Plan) -> tuple[float, float]:
    costs = price(line, plan)
    return costs.stations + costs.equipment, costs.total - costs.stations - costs.equipment
