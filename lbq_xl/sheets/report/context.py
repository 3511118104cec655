"""What the result sheets need to know beside the plan."""

import datetime
from dataclasses import dataclass

from lbq_xl.line.costs import terms
from lbq_xl.line.results import Evaluation
from lbq_xl.sheets.report.formats import exact, fitted


@dataclass(frozen=True)
class Context:
    """The planner's own number formats, and when, by which version and to which gap the plan was made."""

    money_format: str
    time_format: str
    solved_at: datetime.datetime
    version: str
    good_enough: float | None = None

    @property
    def origin(self) -> str:
        """For example "on 4 March 2030 at 09:05 with lbq-xl 1.2"."""
        when = self.solved_at
        return f"on {when.day} {when:%B %Y} at {when:%H:%M} with lbq-xl {self.version}"

    def money(self, *outcomes: Evaluation) -> str:
        """One format that shows every cost term of these plans."""
        costs = [term.cost for outcome in outcomes for term in terms(outcome.line, outcome.costs)]
        return fitted(self.money_format, [*costs, *(outcome.total_cost for outcome in outcomes)])

    def time(self, outcome: Evaluation) -> str:
        """One format that shows every time of this line."""
        line = outcome.line
        times = [work.time_for(model) for work in line.operations for model in line.shares]
        tenths = [1.1] if len(line.shares) > 1 else []  # a time weighted by share is seldom whole
        return exact(self.time_format, [line.cycle_time, *times, *tenths])
