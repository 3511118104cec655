"""Two ways to state products of decisions exactly, in linear rows."""

from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from lbq_xl.line.problems import LbqError
from lbq_xl.solvers.milp.variables import Expression, Model

_S = TypeVar("_S", bound=Hashable)
Cases = Mapping[_S, Expression]
"""For each thing that may be the case, 1 if it is. Exactly one is."""
Step = Sequence[tuple[Expression, Callable[[_S], _S]]]
"""Decisions of which at most one is taken, and what each makes of the case so far."""
Terms = list[tuple[float, Expression]]
"""A chance, as a sum of constants times shares."""

_MOST_FLOWS = 50_000  # of one name in a model


class TooManyCasesError(LbqError):
    pass


def cases_after(
    m: Model, name: tuple[str, ...], start: _S, steps: Iterable[Step[_S]]
) -> Generator[Expression, None, Cases[_S]]:
    """Yields the rows of a flow through a decision diagram, and returns where it may end. Equal cases are merged."""
    cases: Cases[_S] = {start: 1}
    for number, step in enumerate(steps):
        after: dict[_S, Expression] = defaultdict(int)
        staying = dict(cases)
        for branch, (decision, change) in enumerate(step):
            if len(cases) == 1:
                flows = [decision]
            elif isinstance(decision, int):
                flows = [decision * share for share in cases.values()]
            else:
                flows = [m.fraction(*name, number, branch, place) for place in range(len(cases))]
                yield sum(flows) == decision
            for case, flow in zip(cases, flows, strict=True):
                after[change(case)] = after[change(case)] + flow
                staying[case] = staying[case] - flow
        if any(isinstance(decision, int) and decision for decision, _ in step):
            staying = {}
        for case, share in staying.items():
            after[case] = after[case] + share
            if len(cases) > 1:
                yield share >= 0
        cases = {case: share for case, share in after.items() if not isinstance(share, int) or share}
        if len(m.pyomo.component(name[0]) or ()) > _MOST_FLOWS:
            raise TooManyCasesError(
                f"the model is too large: its tests and options combine in too many ways, as at {name[-1]}. "
                "Forbid some of the tests that overlap."
            )
    return cases


def chance_of_any(
    m: Model, name: tuple[str, ...], events: Iterable[Terms], most: float
) -> Generator[Expression, None, Terms]:
    """Yields rows, and returns terms (chance, share) whose least sum is the chance that any of the events happens.

    Each event lists the chances that it may have, with 1 for the one that it has. It adds that chance, less its product
    with the sum so far. The sum is taken to be at most `most`, and kept as a share of that.
    """
    terms: Terms = []
    so_far: Expression = None
    for number, event in enumerate(filter(None, ([pair for pair in event if pair[0]] for event in events))):
        if so_far is None:
            so_far, added = 0, list(event)
        else:
            overlaps = [m.fraction(*name, number, place) for place in range(1, len(event) + 1)]
            yield sum(overlaps) <= so_far
            yield from (overlap <= share for overlap, (_, share) in zip(overlaps, event, strict=True))
            added = [(chance, share - most * both) for both, (chance, share) in zip(overlaps, event, strict=True)]
        total = m.fraction(*name, number, 0)
        yield total <= so_far + sum(chance / most * share for chance, share in added)
        terms, so_far = terms + added, total
    return terms
