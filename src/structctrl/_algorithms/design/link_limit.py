"""The cheapest solution with at most so many links.

A toll on every link stands in for the budget: the cheapest tolled solution, less the toll on a
full budget, is a lower bound. A few matchings move the toll to where the best solutions over and
within the budget cost the same. There, crossing the two often lands on the budget exactly, with a
proof. If not, the exact search goes on from that toll.
"""

from __future__ import annotations

import math

from structctrl._algorithms.search.closing import close
from structctrl._algorithms.search.incumbent import Incumbent
from structctrl._algorithms.search.problem import Solution
from structctrl._algorithms.search.relaxation import Relaxation, full_discounts
from structctrl._algorithms.search.stages import first_matching, presolved, second_matching
from structctrl._base.deadline import checkpoint

_MOST_TOLLS = 40
_MOST_UNPROVED_TOLLS = 3
# Taking the tolls off again magnifies the relative error of a tolled bound, which is below this.
_RELATIVE_ERROR = 2e-12


def search_within_budget(incumbent: Incumbent, *, exact: bool) -> None:
    """Improve on a solution within the budget, and bound the cost of all such solutions."""
    with presolved(incumbent) as smaller:
        search = _TollSearch(smaller)
        search.run()
        if exact and not smaller.done:
            problem, toll = smaller.problem, search.best_toll()
            discounts = full_discounts(problem.tolled(toll))
            close(smaller, Relaxation.solve(problem, discounts, smaller.graphs, toll=toll))


class _TollSearch:
    """The best tolled solutions so far on either side of the budget."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.within: Solution = incumbent.best
        self.over: Solution | None = None
        self.bound_at: dict[float, float] = {}

    def run(self) -> None:
        unproved = 0
        while not self.incumbent.done and unproved < _MOST_UNPROVED_TOLLS:
            if (toll := self._next_toll()) is None:
                break
            unproved += not self._try(toll)

    def best_toll(self) -> float:
        precise = [toll for toll in self.bound_at if toll <= self.incumbent.highest_toll]
        return max(precise, key=self.bound_at.__getitem__)

    def _next_toll(self) -> float | None:
        """The toll at which the two solutions tie, unless that has been tried."""
        if not self.bound_at:
            return 0.0
        if self.over is None or len(self.bound_at) >= _MOST_TOLLS:
            return None
        saving = self.problem.cost(self.within) - self.problem.cost(self.over)
        tie, unit = saving / (self.over.count - self.within.count), self.problem.unit
        # A toll in whole units lets the tolled bound round up, so try the next such toll first.
        rounded = math.ceil(tie / unit - 1e-6) * unit if unit else tie
        fresh = [
            toll
            for toll in (rounded, tie)
            if toll > 0 and not any(math.isclose(toll, tried) for tried in self.bound_at)
        ]
        return fresh[0] if fresh else None

    def _try(self, toll: float) -> bool:
        """Return whether the tolled problem was solved with a proof."""
        checkpoint()
        tolled = first_matching(self.problem.tolled(toll), self.incumbent.graphs)[0]
        for known in filter(None, [self.over, self.within, self.incumbent.best]):
            tolled.consider(known)
        if not tolled.done:
            second_matching(tolled)
        if self.problem.is_within_budget(tolled.best):
            self.within = tolled.best
        else:
            self.over = tolled.best
        for solution in filter(None, [self.within, self.over]):
            self.incumbent.consider(solution)
        self.bound_at[toll] = tolled.bound - toll * (self.problem.budget or 0)
        error = _RELATIVE_ERROR * tolled.cost if toll else 0.0
        self.incumbent.raise_bound(self.bound_at[toll] - error)
        return tolled.proved
