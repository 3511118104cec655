"""Every load of an instance: each set of operations that could share a station in some plan."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from lbq_xl.solvers.problem.bits import Flags, Words, as_rows, packed, unpacked
from lbq_xl.solvers.problem.demands import LENIENCE, Floats, Ints
from lbq_xl.solvers.problem.instance import Instance

_MOST_CELLS = 400  # for each load allowed: the sums and flags that listing them may take


@dataclass(frozen=True)
class Relations:
    """Square tables, with a row for each operation."""

    instance: Instance

    def rows(self, name: str) -> Flags:
        operations = self.instance.operations
        return as_rows((getattr(op, name) for op in operations), len(operations))

    @cached_property
    def ancestors(self) -> Flags:
        return as_rows(self.instance.ancestors, len(self.instance.operations))

    @cached_property
    def not_earlier(self) -> Flags:
        """What cannot be at an earlier station, if it is placed."""
        return self.ancestors.T | self.rows("after_if_done").T | self.rows("together") | self.rows("hiders")

    @cached_property
    def rivals(self) -> Flags:
        return as_rows(self.instance.rivals, len(self.instance.operations))

    @cached_property
    def not_beside(self) -> Flags:
        hiders = self.rows("hiders")
        return self.rows("apart") | hiders | hiders.T | self.rivals

    @cached_property
    def positions(self) -> Floats:
        """What it pays for each operation at an earlier station."""
        table = np.zeros(self.ancestors.shape)
        for number, op in enumerate(self.instance.operations):
            table[number, list(op.position)] = list(op.position.values())
        return table

    @cached_property
    def interacts(self) -> Flags:
        return np.array([not self.instance.interacting.isdisjoint(op.tests) for op in self.instance.operations])

    @cached_property
    def least_positions(self) -> Floats:
        """The same, as far as a bound may count it: an interacting test's gain allows only for what it must follow."""
        return np.where(self.interacts[:, None] & ~self.ancestors, 0.0, self.positions)

    @cached_property
    def gains(self) -> Floats:
        return np.array([op.gain for op in self.instance.operations])

    @cached_property
    def may_lose(self) -> Flags:
        """Whether a cheapest plan may have it where it gains nothing."""
        instance, demands = self.instance, self.instance.demands
        is_needed = [
            number < len(instance.jobs) or bool(op.tasks or op.risk) for number, op in enumerate(instance.operations)
        ]
        return np.asarray(is_needed | self.interacts | demands.amounts[:, demands.extra_operators].any(axis=1))


@dataclass(frozen=True)
class Loads:
    """A row for each load. `members` are padded with the number of operations.

    `own_costs` are for its station, less its gains. `costs` add the position costs that it pays wherever it stands.
    """

    members: Ints
    inside: Words
    before: Words  # jobs that must be at an earlier station
    operators: Ints
    own_costs: Floats
    costs: Floats

    def __getitem__(self, rows: Ints | Flags) -> "Loads":
        return Loads(*(getattr(self, field.name)[rows] for field in fields(self)))

    def total(self, amounts: Floats) -> Floats:
        """For each load, the sum of an amount for each operation."""
        return np.asarray(np.append(amounts, 0.0)[self.members].sum(axis=1))


def loads_of(relations: Relations, most: int) -> Loads | None:
    """None if there are more than the most, as when stations hold many short tasks.

    Each load grows by operations with higher numbers than its own. So once an operation that it lacks must be both
    before and after it, no growth can mend that.
    """
    instance, demands = relations.instance, relations.instance.demands
    count, times = len(instance.operations), demands.amounts[:, 0]
    if count * count > most:
        return None
    own, ancestors, not_earlier = map(packed, (np.eye(count, dtype=bool), relations.ancestors, relations.not_earlier))
    may_follow = packed(np.triu(~relations.not_beside, 1))
    by_time = np.argsort(times)
    shortest = packed(np.vstack([np.zeros(count, bool), np.logical_or.accumulate(np.eye(count, dtype=bool)[by_time])]))

    members, sums = np.zeros((1, 0), np.int64), np.zeros((1, demands.amounts.shape[1]))
    inside = before = after = own[:1] & np.uint64(0)
    candidates, levels = shortest[-1:], []
    most = min(most, _MOST_CELLS * most // (count + 8 * sums.shape[1]))
    while len(members):
        most -= len(members)
        levels.append(_priced(relations, members, inside, before & ~inside, sums))
        room = demands.most_operators / LENIENCE**2 - sums[:, 0]
        fitting = unpacked(candidates & shortest[np.searchsorted(times[by_time], room, "right")], count)
        if np.count_nonzero(fitting) > 8 * most:
            return None
        rows, added = np.nonzero(fitting)
        inside, before, after = (
            inside[rows] | own[added],
            before[rows] | ancestors[added],
            after[rows] | not_earlier[added],
        )
        kept = np.flatnonzero(~(before & after & ~inside).any(axis=1))
        kept = kept[_pays(relations, added[kept], (before & ~inside)[kept])]
        if len(kept) > 3 * most:
            return None
        sums = sums[rows[kept]] + demands.amounts[added[kept]]
        fits = demands.can_grow(sums, demands.operators(sums))
        kept, sums = kept[fits], sums[fits]
        rows, added, inside, before, after = rows[kept], added[kept], inside[kept], before[kept], after[kept]
        members, candidates = np.column_stack([members[rows], added]), candidates[rows] & may_follow[added]
        if len(members) > most:
            return None
    return _joined(levels if instance.last_named_station or len(levels) == 1 else levels[1:], count)


def _pays(relations: Relations, added: Ints, earlier: Words) -> Flags:
    """A test that gains nothing in a load is better left out."""
    pays = relations.may_lose[added]
    rows = np.flatnonzero(~pays)
    pays[rows] = _position_costs(relations, added[rows], earlier[rows]) < relations.gains[added[rows]]
    return pays


def _position_costs(relations: Relations, numbers: Ints, earlier: Words) -> Floats:
    table = relations.least_positions
    watched = np.argsort(table == 0, axis=1, kind="stable")[:, : np.count_nonzero(table, axis=1).max()]
    flags = unpacked(earlier, len(table))[np.arange(len(numbers))[:, None], watched[numbers]]
    return np.asarray((flags * np.take_along_axis(table, watched, axis=1)[numbers]).sum(axis=1))


def _priced(relations: Relations, members: Ints, inside: Words, earlier: Words, sums: Floats) -> Loads:
    demands = relations.instance.demands
    operators = demands.operators(sums)
    own_costs = demands.costs(sums, operators) - relations.gains[members].sum(axis=1)
    rows, places = np.nonzero(np.count_nonzero(relations.least_positions, axis=1)[members])
    positions = np.bincount(rows, _position_costs(relations, members[rows, places], earlier[rows]), len(members))
    return Loads(members, inside, earlier, operators, own_costs, own_costs + positions)[
        operators <= demands.may_have(sums)
    ]


def _joined(levels: list[Loads], padding: int) -> Loads:
    members = np.full((sum(len(level.costs) for level in levels), max(1, levels[-1].members.shape[1])), padding)
    start = 0
    for level in levels:
        members[start : (start := start + len(level.costs)), : level.members.shape[1]] = level.members
    return Loads(members, *(np.concatenate([getattr(level, f.name) for level in levels]) for f in fields(Loads)[1:]))
