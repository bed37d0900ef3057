"""The state of a search: the best solution so far, and the bound below it."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from structctrl._algorithms.search.model.cost_unit import whole_units
from structctrl._algorithms.search.model.crossover import cross
from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._algorithms.structure.offer import meets
from structctrl._base.deadline import OutOfTime
from structctrl.backends._graphs import Graphs

_log = logging.getLogger("structctrl")

_SECONDS_BETWEEN_REPORTS = 0.5
_RELATIVE_NOISE = 1e-11
_MOST_TOLLS_PER_COST = 1000


@dataclass
class Incumbent:
    """Both ends of the gap. The best solution is always valid and within the budget.

    Attributes:
        problem: The problem being solved.
        graphs: The backends.
        best: The best solution so far.
        bound: No solution costs less.
        enough: The search may stop without a proof at a cost this low.
        interrupted: Whether Ctrl-C ended the search.
        fixed_cost: What the items cost that a reduction took out. Reports include it.
        parent: The search that this one is a step of, whose figures are the ones to report.
        is_quiet: Whether to report nothing, as its solutions are not yet valid designs.
    """

    problem: Problem
    graphs: Graphs
    best: Solution
    bound: float = 0.0
    enough: float = 0.0
    interrupted: bool = False
    fixed_cost: float = 0.0
    parent: Incumbent | None = None
    is_quiet: bool = False
    _reported: tuple[str, float] = field(default=("", 0.0), init=False)

    @property
    def cost(self) -> float:
        return self.problem.cost(self.best)

    @property
    def noise(self) -> float:
        """A generous limit on the rounding errors in a bound."""
        return _RELATIVE_NOISE * self.cost

    @property
    def highest_toll(self) -> float:
        """A higher toll on the budget's items would drown the last digits of the cost."""
        return _MOST_TOLLS_PER_COST * self.cost / max(self.problem.budget or 0, 1)

    @property
    def proved(self) -> bool:
        return meets(self.bound, self.cost)

    @property
    def done(self) -> bool:
        return self.proved or self.cost <= self.enough

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """Let the deadline or Ctrl-C end the block, and keep what it had found."""
        try:
            with suppress(OutOfTime):
                yield
        except KeyboardInterrupt:
            self.interrupted = True

    def consider(self, solution: Solution) -> None:
        """Keep whatever is better in another valid solution, which may exceed the budget."""
        problem = self.problem
        if problem.is_within_budget(solution) and problem.cost(solution) < self.cost:
            self.best, solution = solution, self.best
        if not self.proved:
            self.best = cross(problem, self.best, solution, self.graphs)

    def raise_bound(self, bound: float) -> None:
        cost = self.cost
        if not meets(bound, cost):
            gain = whole_units(np.array([cost - bound]), self.problem.unit, self.noise)
            bound = cost - float(gain[0])
        self.bound = max(self.bound, bound)

    def report(self, step: str) -> None:
        """Log the gap at each new step, and now and then within one."""
        last_step, last_time = self._reported
        if self.is_quiet:
            return
        if self.parent:
            self.parent.report(step)
        elif step != last_step or time.monotonic() - last_time >= _SECONDS_BETWEEN_REPORTS:
            self._reported = step, time.monotonic()
            cost, bound = self.fixed_cost + self.cost, self.fixed_cost + min(self.bound, self.cost)
            gap = 100 * (cost - bound) / (cost or 1)
            message = "%s: best %.10g, bound %.10g, gap %.3g%%"
            _log.info(message, step, cost, bound, gap, extra={"progress": True})
