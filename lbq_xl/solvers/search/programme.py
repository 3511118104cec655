"""The line as a dynamic programme, built station by station and searched by didppy.

Each step places one operation, in the open station or in a new one. The cost to come depends only on the jobs
left, the optionals still on offer, the jobs at earlier stations and the open station's idle time; each shop-floor
rule adds what it must remember, and only when the line has that rule.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Any

import didppy as dp

from lbq_xl.solvers.bounds.counting import station_windows
from lbq_xl.solvers.bounds.selection import Selection
from lbq_xl.solvers.problem.bits import mask, members
from lbq_xl.solvers.problem.instance import Layout, Operation

Expression = Any
_RISK_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Pass:
    """The best layout under the cutoff that one pass found, a cost that no layout is below, and the states it met."""

    layout: Layout | None
    bound: float
    states: int


@dataclass
class _Step:
    """A transition in the making: the operation that it places, if any, and whether it opens a station."""

    number: int | None
    op: Operation
    opens: bool
    conditions: list[Expression] = field(default_factory=list)
    effects: list[tuple[Expression, Expression]] = field(default_factory=list)
    costs: list[Expression] = field(default_factory=list)


class Programme:
    """The model of one simple instance."""

    def __init__(self, selection: Selection) -> None:
        instance = selection.instance
        self.selection, self.instance = selection, instance
        self.model = model = dp.Model(float_cost=True)
        self.kind = model.add_object_type(number=len(instance.operations))
        self.todo = model.add_set_var(self.kind, target=list(range(len(instance.jobs))))
        self.on_offer = model.add_set_resource_var(self.kind, target=[n for n, _ in instance.numbered_optionals])
        self.idle = model.add_float_resource_var(target=instance.cycle)
        self.work = model.add_float_var(target=instance.work)
        self.barred = model.add_set_resource_var(self.kind, target=[], less_is_better=True)
        self.station = self._station_counter()
        self.steps = [_Step(n, op, opens) for n, op in enumerate(instance.operations) for opens in (False, True)]
        if instance.last_named_station:
            self.steps.append(_Step(None, Operation(0), opens=True))
        self.finish = _Step(None, Operation(0), opens=False, conditions=[self.todo.is_empty()])
        self.still_to_pay: list[Expression] = []

        for rule in (
            _placing,
            _offers,
            _separation,
            _position_costs,
            _optionals_held_together,
            _station_numbers,
            _moves,
            _defect_limit,
            _maximal_loads,
        ):
            rule(self)
        self._assemble()

    def search(self, width: int, cutoff: float, seconds: float) -> Pass:
        """One beam search of this width for a layout that costs less than the cutoff."""
        fixed = self.instance.base_cost + self.instance.station_cost
        solution = dp.CABS(
            self.model,
            primal_bound=cutoff - fixed if math.isfinite(cutoff) else None,
            initial_beam_size=width,
            max_beam_size=width,
            time_limit=max(seconds, 0.001),
            quiet=True,
        ).search()
        layout = self._layout(solution.transitions) if solution.transitions else None
        cost = solution.cost + fixed if layout else math.inf
        if solution.is_optimal or solution.is_infeasible:
            return Pass(layout, min(cost, cutoff), solution.generated)
        bound = -math.inf if solution.best_bound is None else solution.best_bound + fixed
        return Pass(layout, min(bound, cost, cutoff), solution.generated)

    def set_of(self, bits: int) -> Expression:
        return self.model.create_set_const(self.kind, list(members(bits)))

    def placing(self, is_wanted: Callable[[Operation], object]) -> Iterator[tuple[int, _Step]]:
        """The steps that place such an operation, each with the operation's number."""
        return ((step.number, step) for step in self.steps if step.number is not None and is_wanted(step.op))

    def station_after(self, step: _Step) -> Expression:
        return self.station + 1 if step.opens else self.station

    def _station_counter(self) -> Expression:
        """The open station's number, where a rule or a cost depends on it."""
        instance = self.instance
        if instance.last_named_station:
            return self.model.add_int_var(target=1)
        limited = instance.max_stations < len(instance.operations)
        if limited or any(op.last < instance.station_limit for op in instance.operations):
            return self.model.add_int_resource_var(target=1, less_is_better=True)
        return None

    def _assemble(self) -> None:
        # A pass ends at the first depth that holds a plan, so finished plans wait until all are equally deep.
        model, instance = self.model, self.instance
        depth = model.add_int_var(target=len(instance.operations) + instance.last_named_station + 2)
        finished = model.add_int_var(target=0)
        self.finish.effects += [(finished, 1)]
        for step in [*self.steps, self.finish]:
            name = f"{int(step.opens)} {'' if step.number is None else step.number}"
            cost = reduce(add, step.costs) + dp.FloatExpr.state_cost() if step.costs else dp.FloatExpr.state_cost()
            model.add_transition(dp.Transition(name, cost, step.conditions, [*step.effects, (depth, depth - 1)]))
        model.add_transition(
            dp.Transition("0 ", dp.FloatExpr.state_cost(), [finished == 1], [(depth, depth - 1)]), forced=True
        )
        model.add_base_case([finished == 1, depth == 0])
        model.add_state_constr(depth >= 1 - finished)
        model.add_dual_bound((finished == 1).if_then_else(0.0, reduce(add, self.still_to_pay, _cost_to_come(self))))

    def _layout(self, transitions: list[dp.Transition]) -> Layout:
        layout, station = [0] * len(self.instance.operations), 1
        for transition in transitions:
            opens, number = transition.name.split(" ")
            station += int(opens)
            if number:
                layout[int(number)] = station
        return tuple(layout)


def _placing(p: Programme) -> None:
    """Each job once, after those it follows, where there is time for it."""
    instance = p.instance
    for step in p.steps:
        op = step.op
        if step.number is not None:
            is_job = step.number < len(instance.jobs)
            step.conditions.append((p.todo if is_job else p.on_offer).contains(step.number))
            step.conditions += [~p.todo.contains(job) for job in members(op.after)]
            if is_job:
                step.effects += [(p.todo, p.todo.remove(step.number)), (p.work, p.work - float(op.time))]
        if step.opens:
            step.effects.append((p.idle, float(instance.cycle - op.time)))
            step.costs.append(dp.FloatExpr(instance.station_cost))
        else:
            step.conditions.append(p.idle >= float(op.time))
            step.effects.append((p.idle, p.idle - float(op.time)))


def _offers(p: Programme) -> None:
    """Choosing an optional withdraws those that overlap it; doing a job withdraws those that it hides."""
    first = len(p.instance.jobs)
    withdraws = [0] * len(p.instance.operations)
    for number, optional in p.instance.numbered_optionals:
        withdraws[number] = mask(first + c for task in members(optional.checks) for c in p.selection.checkers[task])
        for hider in members(optional.hiders):
            withdraws[hider] |= 1 << number
    for step in p.steps:
        if step.number is not None and withdraws[step.number]:
            step.effects.append((p.on_offer, p.on_offer - p.set_of(withdraws[step.number])))
        if step.op.gain:
            step.costs.append(dp.FloatExpr(-step.op.gain))


def _separation(p: Programme) -> None:
    """An operation bars from its station whatever must be apart from it, and whatever hides it."""
    ever_barred = mask(other for op in p.instance.operations for other in members(op.apart | op.hiders))
    for step in p.steps if ever_barred else ():
        bars = step.op.apart | step.op.hiders
        if step.opens:
            step.effects.append((p.barred, p.set_of(bars)))
            continue
        if bars:
            step.effects.append((p.barred, p.barred | p.set_of(bars)))
        if step.number is not None and ever_barred >> step.number & 1:
            step.conditions.append(~p.barred.contains(step.number))


def _position_costs(p: Programme) -> None:
    """Equation (7), and optionals held together with jobs: both ask which jobs stand at an earlier station."""
    all_jobs = (1 << len(p.instance.jobs)) - 1
    watched = mask(job for op in p.instance.operations for job in (*op.position, *members(op.together & all_jobs)))
    if not watched:
        return
    earlier = p.model.add_set_resource_var(p.kind, target=[], less_is_better=True)
    watched_set = p.set_of(watched)
    for step in p.steps:
        if step.opens:
            step.effects.append((earlier, watched_set - p.todo))
        for job, cost in step.op.position.items():
            is_earlier = ~p.todo.contains(job) if step.opens else earlier.contains(job)
            step.costs.append(is_earlier.if_then_else(cost, 0.0))
        for job in members(step.op.together & all_jobs):
            step.conditions.append(p.todo.contains(job) if step.opens else ~earlier.contains(job))


def _optionals_held_together(p: Programme) -> None:
    """Once one of them is chosen, the others are on offer in that station only."""
    first = len(p.instance.jobs)
    if not any(optional.together >> first for optional in p.instance.optionals):
        return
    bound_here = p.model.add_set_resource_var(p.kind, target=[], less_is_better=True)
    too_late = p.model.add_set_resource_var(p.kind, target=[], less_is_better=True)
    for step in p.steps:
        partners = step.op.together >> first << first
        if partners:
            step.conditions.append(~(bound_here if step.opens else too_late).contains(step.number))
            step.effects.append((bound_here, bound_here | p.set_of(partners)))
        if step.opens:
            step.effects.append((too_late, bound_here))


def _station_numbers(p: Programme) -> None:
    """The Stations rule, and the most stations."""
    instance, station = p.instance, p.station
    if station is None:
        return
    for step in p.steps:
        if step.opens:
            step.effects.append((station, station + 1))
        if step.number is None:
            step.conditions.append(station < instance.last_named_station)
        if step.op.first > 1:
            step.conditions.append(p.station_after(step) >= step.op.first)
        if step.opens or step.op.last < instance.station_limit:
            step.conditions.append(p.station_after(step) <= min(step.op.last, instance.station_limit))

    windows = station_windows(instance)
    if windows is None:
        p.finish.conditions.append(station < 0)
        return
    latest = [window[-1] for window in windows[: len(instance.jobs)]]
    for deadline in {job.last for job in instance.jobs if job.last < instance.station_limit}:
        due = [float(job.time) if last <= deadline else 0.0 for job, last in zip(instance.jobs, latest, strict=True)]
        room = dp.max(0.0, p.idle + float(instance.cycle) * (deadline - station))
        p.model.add_state_constr(p.model.add_float_table(due)[p.todo] <= room)
    p.model.add_state_constr(p.work <= p.idle + float(instance.cycle) * (instance.station_limit - station))
    p.model.add_state_constr(p.todo.is_empty() | (p.model.add_int_table(latest).min(p.todo) >= station))


def _moves(p: Programme) -> None:
    """Move cost and Max moves. A task still to be placed when its station has passed is as good as moved."""
    instance = p.instance
    if not any(job.current_stations for job in instance.jobs):
        return
    overdue_moves = []
    for rank in range(max(len(job.current_stations) for job in instance.jobs)):
        passed = [
            [
                n
                for n, job in enumerate(instance.jobs)
                if rank < len(job.current_stations) and sorted(job.current_stations)[rank] < station
            ]
            for station in range(instance.last_named_station + 2)
        ]
        overdue_moves.append(p.model.add_set_table(passed, object_type=p.kind))
    place = p.model.add_element_var(p.model.add_object_type(number=instance.last_named_station + 2), target=1)
    overdue = p.model.add_int_state_fun(reduce(add, ((table[place] & p.todo).len() for table in overdue_moves)))
    p.still_to_pay.append(instance.move_cost * overdue)
    made = None
    if instance.max_moves is not None:
        made = p.model.add_int_resource_var(target=0, less_is_better=True)
        p.model.add_state_constr(made + overdue <= instance.max_moves)
    for step in p.steps:
        if step.opens:
            step.effects.append((place, dp.min(place + 1, instance.last_named_station + 1)))
        if step.op.current_stations:
            moves = reduce(
                add, ((p.station_after(step) == current).if_then_else(0, 1) for current in step.op.current_stations)
            )
            step.costs.append(instance.move_cost * moves)
            if made is not None:
                step.effects.append((made, made + moves))


def _defect_limit(p: Programme) -> None:
    """Max defective ppm."""
    instance = p.instance
    if not instance.risk_to_cover:
        return
    left = p.model.add_float_resource_var(target=instance.risk_to_cover, less_is_better=True)
    for _, step in p.placing(lambda op: op.risk):
        step.effects.append((left, dp.max(0.0, left - step.op.risk)))
    tolerance = _RISK_TOLERANCE * (1 + instance.risk_to_cover)
    p.finish.conditions.append(left <= tolerance)
    risks = p.model.add_float_table([op.risk for op in instance.operations])
    p.model.add_state_constr(left <= risks[p.on_offer] + tolerance)


def _maximal_loads(p: Programme) -> None:
    """No station is closed while it has room for a job that can do no harm by coming early."""
    instance = p.instance
    harms = [0] * len(instance.operations)
    for number, op in enumerate(instance.operations):
        for other in (*op.position, *members(op.hiders | op.together)):
            harms[other] |= 1 << number
    waits = []
    for number, job in enumerate(instance.jobs):
        if not (job.apart or job.current_stations or job.first > 1):
            reasons = [~p.todo.contains(number), p.idle < float(job.time)]
            reasons += [p.todo.contains(before) for before in members(job.after)]
            if harms[number]:
                harmed = p.set_of(harms[number])
                reasons += [~p.on_offer.isdisjoint(harmed), ~p.todo.isdisjoint(harmed), p.barred.contains(number)]
            waits.append(reduce(lambda a, b: a | b, reasons))
    if waits:
        may_close = p.model.add_bool_state_fun(_all(waits))
        for step in p.steps:
            if step.opens:
                step.conditions.append(may_close)


def _all(conditions: list[Expression]) -> Expression:
    """A balanced tree, because didppy recurses into an expression."""
    half = len(conditions) // 2
    return _all(conditions[:half]) & _all(conditions[half:]) if half else conditions[0]


def _cost_to_come(p: Programme) -> Expression:
    """A lower bound: the stations that the jobs left must open, less what optionals can gain in the time to spare.

    At any price of time up to what a station charges, that gain is at most the spare time at that price plus the
    prices of the tasks that an optional on offer still checks.
    """
    instance, model = p.instance, p.model
    cycle, full_price = float(instance.cycle), instance.station_cost / instance.cycle
    more = dp.max(0.0, dp.float(math.ceil((p.work - p.idle) / cycle - 1e-9)))
    more = model.add_float_state_fun(more)
    spare = more * cycle + p.idle - p.work
    if not instance.optionals:
        return instance.station_cost * more - 1e-6 * full_price * spare
    tasks = list(p.selection.checkers)
    place = {task: number for number, task in enumerate(tasks)}
    checks = model.add_set_table(
        [[place[task] for task in members(op.checks)] for op in instance.operations],
        object_type=model.add_object_type(number=len(tasks)),
    )
    checkable = model.add_set_state_fun(checks.union(p.on_offer))
    bounds = []
    for price in {full_price, full_price / 2, 0.0}:
        prices = p.selection.task_prices(price)
        bounds.append(-price * spare - model.add_float_table([prices[task] for task in tasks])[checkable])
    return instance.station_cost * more + reduce(dp.max, bounds)
