"""Times as whole ticks, so that 0.1 + 0.2 + 0.3 fits a cycle time of 0.6 exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

# Twelve digits keep every station load exact in a float, which is what the solvers compute with.
_MOST_TICKS = 10**12
_NOISE = Fraction(1, 10**14)


@dataclass(frozen=True)
class Clock:
    """Converts the times of one line. The plan checker and every solver share it, so they agree."""

    ticks_per_unit: Fraction
    _known: dict[float, int] = field(default_factory=dict, compare=False, repr=False)  # fractions are slow

    def ticks(self, time: float) -> int:
        if time not in self._known:
            self._known[time] = math.floor(self.span(time))
        return self._known[time]

    def span(self, time: float) -> Fraction:
        """The time in ticks, whole or not, and a hair over so that a formula's last digit loses none."""
        exact = as_meant(time) * self.ticks_per_unit
        return exact + min(exact * _NOISE, Fraction(1, 2))

    def time(self, ticks: int, parts: int = 1) -> float:
        """So many ticks, divided into so many parts."""
        return ticks * self.ticks_per_unit.denominator / (parts * self.ticks_per_unit.numerator)


def clock_for(times: Sequence[float]) -> Clock:
    """The coarsest clock on which all these times are whole."""
    meant = {as_meant(time) for time in set(times) if time > 0} or {Fraction(1)}
    per_unit = Fraction(math.lcm(*(t.denominator for t in meant)), math.gcd(*(t.numerator for t in meant)))
    if max(meant) * per_unit > _MOST_TICKS:
        per_unit = Fraction(10) ** math.floor(math.log10(_MOST_TICKS) - math.log10(max(meant)))
    return Clock(per_unit)


@lru_cache(maxsize=2**15)
def as_meant(time: float) -> Fraction:
    """The number as typed or, for a formula's result such as 2/3, the fraction that it stands for."""
    typed = Fraction(f"{time:.15g}")
    simple = typed.limit_denominator(10_000)
    return simple if abs(simple - typed) <= typed * _NOISE else typed
