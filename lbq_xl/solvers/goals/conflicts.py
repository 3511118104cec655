"""Says why a line has no plan: a task that is too long, or a small set of rules that cannot hold together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from lbq_xl.line.capacity import least_stations
from lbq_xl.line.model import Line, Rule
from lbq_xl.line.precedence import tests_that_never_run
from lbq_xl.line.problems import Problem, Ref, counted, listed, named
from lbq_xl.solvers.heuristics.starts import quick_bounds
from lbq_xl.solvers.problem.relaxations import without_costs
from lbq_xl.solvers.runtime.portfolio import portfolio_for
from lbq_xl.solvers.runtime.run import Run
from lbq_xl.solvers.runtime.state import SolveState

_MOST_SECONDS_PER_TRIAL = 3.0


@dataclass(frozen=True)
class _Demand:
    """A rule or a limit that the planner could drop."""

    words: str
    ref: Ref


def explanation(run: Run, line: Line) -> list[Problem]:
    """The reasons, for a line that is proved to have no plan."""
    if line.goal == "shortest cycle":
        ample = sum(task.time for task in line.tasks) + sum(test.time for test in line.tests)
        line = replace(line, cycle_time=2 * ample or 1.0)

    def fails_counting(kept: Sequence[_Demand]) -> bool:
        state = SolveState(_keeping(line, kept), run.seconds_of_grace, "any plan")
        quick_bounds(state)
        return state.is_settled

    def fails_search(kept: Sequence[_Demand]) -> bool:
        state = SolveState(_keeping(line, kept), min(_MOST_SECONDS_PER_TRIAL, run.seconds_left / 2), "any plan")
        run.race(state, portfolio_for(state.line, run.solver, run.cores))
        return state.is_settled and not state.incumbent

    conflict = _pared_down(_pared_down(list(_demands(line)), fails_counting), fails_search)
    return [Problem(_wording(line, conflict), tuple(demand.ref for demand in conflict))]


def _pared_down(demands: list[_Demand], has_no_plan: Callable[[Sequence[_Demand]], bool]) -> list[_Demand]:
    """Drops demands, many at a time and then one by one, while the rest are still proved to conflict."""
    size = len(demands)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(demands):
            rest = demands[:start] + demands[start + size :]
            if rest and has_no_plan(rest):
                demands = rest
            else:
                start += size
    return demands


def _demands(line: Line) -> Iterator[_Demand]:
    for index, rule in enumerate(line.rules):
        yield _Demand(_in_words(rule), Ref("rule", "kind", index))
    for field in ("max_stations", "max_moves", "max_defective_ppm"):
        if (limit := getattr(line, field)) is not None:
            yield _Demand(f"{field.replace('_', ' ').capitalize()} ({limit:,.12g})", Ref("line", field))
    if line.final_test == "never":
        yield _Demand("Final test (Never)", Ref("line", "final_test"))


def _in_words(rule: Rule) -> str:
    parts = [named(noun, ids) for noun, ids in (("task", rule.tasks), ("test", rule.tests)) if ids]
    limits = [f"{word} {number}" for word, number in (("from", rule.from_station), ("to", rule.to_station)) if number]
    return f"{' '.join([rule.kind.capitalize(), *limits])} ({'; '.join(parts)})"


def _keeping(line: Line, demands: Sequence[_Demand]) -> Line:
    fields = {demand.ref.field for demand in demands}
    return without_costs(
        replace(
            line,
            rules=[line.rules[demand.ref.index] for demand in demands if demand.ref.owner == "rule"],
            max_stations=line.max_stations if "max_stations" in fields else None,
            max_moves=line.max_moves if "max_moves" in fields else None,
            max_defective_ppm=line.max_defective_ppm if "max_defective_ppm" in fields else None,
            final_test="never" if "final_test" in fields else "optional",
        )
    )


def _wording(line: Line, conflict: Sequence[_Demand]) -> str:
    words = listed([demand.words for demand in conflict], most=12)
    if len(conflict) > 1:
        return f"no plan exists: {words} cannot hold together{_given(line)}. Remove or loosen one of them."
    ref = conflict[0].ref
    if ref.field == "max_stations":
        fewest = max(least_stations([task.time for task in line.tasks], line.cycle_time), (line.max_stations or 0) + 1)
        return (
            f"no plan exists: at a cycle time of {line.cycle_time:.12g} the tasks need at least "
            f"{counted(fewest, 'station')}, and Max stations is {line.max_stations}. Raise one or the other."
        )
    if ref.field == "max_defective_ppm":
        return (
            f"no plan exists: the tests that can run together do not catch enough to meet {words}. "
            "Raise the limit, or offer more tests or a final test."
        )
    if ref.owner == "rule" and (rule := line.rules[ref.index]).kind == "require":
        never_run = tests_that_never_run(line)
        if reasons := [f"test {k} can never run: {never_run[k][0]}." for k in rule.tests if k in never_run]:
            return f"no plan exists: {words} cannot hold, as {reasons[0]}"
        return f"no plan exists: {words} cannot hold, as these tests overlap or hide each other's work. Require fewer."
    return f"no plan exists: {words} cannot hold{_given(line)}. Remove or loosen it."


def _given(line: Line) -> str:
    pace = "" if line.goal == "shortest cycle" else f" and a cycle time of {line.cycle_time:.12g}"
    return f", given the order of the tasks{pace}"
