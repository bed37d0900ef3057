"""The cheapest solution with at most so many links.

A toll on every link stands in for the budget: the cheapest tolled solution, less the toll on a
full budget, is a lower bound. The toll is moved to where the best solutions over and within the
budget cost the same. There, crossing the two usually lands on the budget exactly, with a proof.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from structctrl._algorithms.search.branch_and_bound import close
from structctrl._algorithms.search.incumbent import Progress
from structctrl._algorithms.search.problem import Solution
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._algorithms.search.stages import first_matching, second_matching
from structctrl._algorithms.search.tightening import tighten
from structctrl._algorithms.structure.offer import meets
from structctrl._base.deadline import checkpoint, deadline_at

_MOST_TOLLS = 40
_MOST_UNPROVED_TOLLS_WHEN_FAST = 3
# Taking the tolls off again magnifies the relative error of a tolled bound, which is below this.
_RELATIVE_ERROR = 2e-12
_MOST_TOLLS_PER_COST = 1000
# With a wider gap than this, a lower toll is a better use of time than HiGHS.
_NEAR = 1e-3


class _Trial(NamedTuple):
    toll: float
    tolled: Progress
    relaxation: Relaxation | None


class _TollSearch:
    """The best tolled solutions so far on either side of the budget."""

    def __init__(self, progress: Progress, *, exact: bool) -> None:
        self.progress, self.problem, self.exact = progress, progress.problem, exact
        self.within: Solution = progress.best
        self.over: Solution | None = None
        self.trials: list[_Trial] = []

    def run(self) -> None:
        while not self.progress.done and (toll := self._next_toll()) is not None:
            self._try(toll)
            unproved = sum(not trial.tolled.proved for trial in self.trials)
            if not self.exact and unproved >= _MOST_UNPROVED_TOLLS_WHEN_FAST:
                break

    def _next_toll(self) -> float | None:
        """The toll at which the two solutions tie, unless that has been tried."""
        if not self.trials:
            return 0.0
        if self.over is None or len(self.trials) >= _MOST_TOLLS:
            return None
        saving, unit = self._cost(self.within, 0) - self._cost(self.over, 0), self.problem.unit
        tie = saving / (self.over.count - self.within.count)
        # A toll in whole units lets the tolled bound round up, so try the next such toll first.
        rounded = math.ceil(tie / unit - 1e-6) * unit if unit else tie
        fresh = [
            toll
            for toll in (rounded, tie)
            if toll > 0 and not any(math.isclose(toll, trial.toll) for trial in self.trials)
        ]
        return fresh[0] if fresh else None

    def _try(self, toll: float) -> None:
        checkpoint()
        problem = replace(self.problem, costs=self.problem.costs + toll, budget=None)
        tolled, relaxation = first_matching(problem, self.progress.graphs)
        tolled.parent = self.progress
        try:
            for known in filter(None, [self.over, self.within, self.progress.best]):
                tolled.consider(known)
            if not tolled.done:
                second_matching(tolled)
            if self.exact and not tolled.done:
                relaxation = tighten(tolled, relaxation or Relaxation.first(problem, tolled.graphs))
                if self._may_be_last(tolled, toll):
                    close(tolled, relaxation)
        finally:
            self._record(_Trial(toll, tolled, relaxation))

    def best_trial(self) -> _Trial:
        """The one with the best bound, of those whose tolls do not drown the best cost so far."""
        highest = _MOST_TOLLS_PER_COST * self.progress.cost / self.progress.best.count
        precise = [trial for trial in self.trials if trial.toll <= highest]
        return max(precise, key=lambda trial: self._without_tolls(trial.tolled.bound, trial.toll))

    def _may_be_last(self, tolled: Progress, toll: float) -> bool:
        """Whether a proof for this toll could settle the budget, and so is worth its time."""
        is_within = self.problem.is_within_budget(tolled.best)
        fits = tolled.best.count == self.problem.budget or (not toll and is_within)
        is_near = tolled.cost - tolled.bound <= _NEAR * self.progress.cost
        return (fits and is_near) or (
            self.over is not None and meets(tolled.cost, self._cost(self.over, toll))
        )

    def _record(self, trial: _Trial) -> None:
        self.trials.append(trial)
        if self.problem.is_within_budget(found := trial.tolled.best):
            self.within = found
        else:
            self.over = found
        with deadline_at(math.inf):
            for solution in filter(None, [self.within, self.over]):
                self.progress.consider(solution)
        error = _RELATIVE_ERROR * trial.tolled.cost if trial.toll else 0.0
        self.progress.raise_bound(self._without_tolls(trial.tolled.bound, trial.toll) - error)

    def _without_tolls(self, bound: float, toll: float) -> float:
        return bound - toll * (self.problem.budget or 0)

    def _cost(self, solution: Solution, toll: float) -> float:
        return self.problem.cost(solution) + toll * solution.count


def search_within_budget(progress: Progress, *, exact: bool) -> None:
    """Improve on a solution within the budget, and bound the cost of all such solutions."""
    # A quick pass comes first in any case, so that an early deadline still finds a good design.
    _TollSearch(progress, exact=False).run()
    if not exact:
        return
    search = _TollSearch(progress, exact=True)
    search.run()
    closed = None
    while not progress.done and (trial := search.best_trial()) is not closed:
        toll, tolled, relaxation = closed = trial
        close(progress, relaxation or Relaxation.first(tolled.problem, tolled.graphs), toll)
