"""The cheapest solution with at most so many links.

A toll on every link stands in for the budget: the cheapest tolled solution, less the toll on a
full budget, is a lower bound. The toll is moved to where the best solutions over and within the
budget cost the same. There, crossing the two usually lands on the budget exactly, with a proof.
"""

from __future__ import annotations

import math
from dataclasses import replace

from structctrl._algorithms.closing import close
from structctrl._algorithms.offer import meets
from structctrl._algorithms.problem import Solution
from structctrl._algorithms.progress import Progress
from structctrl._algorithms.relaxation import Relaxation
from structctrl._algorithms.search import first_matching, second_matching
from structctrl._algorithms.tightening import tighten
from structctrl._base.deadline import checkpoint, deadline_at

_MOST_TOLLS = 40
_MOST_UNPROVED_TOLLS_WHEN_FAST = 3
# Taking the tolls off again magnifies the relative error of a tolled bound, which is below this.
_RELATIVE_ERROR = 2e-12


def search_within_budget(progress: Progress, *, exact: bool) -> None:
    """Improve on a solution within the budget, and bound the cost of all such solutions."""
    problem, over = progress.problem, None
    toll, tried, unproved = 0.0, set(), 0
    while True:
        tried.add(toll)
        line = math.inf if over is None else problem.cost(over) + toll * over.count
        tolled, relaxation = _solve_tolled(progress, toll, over, line, exact)
        unproved += not tolled.proved
        if progress.done or (not exact and unproved >= _MOST_UNPROVED_TOLLS_WHEN_FAST):
            return
        over = over if problem.is_within_budget(tolled.best) else tolled.best
        following = None if over is None else _next_toll(progress, over, tried)
        if following is None or len(tried) >= _MOST_TOLLS:
            break
        toll = following
    if exact:
        close(progress, relaxation or Relaxation.first(tolled.problem, tolled.graphs), toll)


def _solve_tolled(
    progress: Progress, toll: float, over: Solution | None, line: float, exact: bool
) -> tuple[Progress, Relaxation | None]:
    """Solve the tolled problem, and pass what it yields on to `progress`."""
    checkpoint()
    problem = replace(progress.problem, costs=progress.problem.costs + toll, budget=None)
    tolled, relaxation = first_matching(problem, progress.graphs)
    tolled.parent = progress
    try:
        for known in filter(None, [over, progress.best]):
            tolled.consider(known)
        if not tolled.done:
            second_matching(tolled)
        if exact and not tolled.done:
            relaxation = tighten(tolled, relaxation or Relaxation.first(problem, tolled.graphs))
            # HiGHS is only worth its time on a toll that may be the last.
            if meets(tolled.cost, line) or (
                over is None and progress.problem.is_within_budget(tolled.best)
            ):
                close(tolled, relaxation)
    finally:
        _pass_on(tolled, toll, over, progress)
    return tolled, relaxation


def _pass_on(tolled: Progress, toll: float, over: Solution | None, progress: Progress) -> None:
    with deadline_at(math.inf):
        for solution in filter(None, [tolled.best, over]):
            progress.consider(solution)
    error = _RELATIVE_ERROR * tolled.cost if toll else 0.0
    progress.raise_bound(tolled.bound - toll * (progress.problem.budget or 0) - error)


def _next_toll(progress: Progress, over: Solution, tried: set[float]) -> float | None:
    """The toll at which `over` ties with the best solution, unless that has been tried."""
    problem = progress.problem
    tie = (progress.cost - problem.cost(over)) / (over.count - progress.best.count)
    # A toll in whole units lets the tolled bound round up, so try the next such toll first.
    rounded = math.ceil(tie / problem.unit - 1e-6) * problem.unit if problem.unit else tie
    fresh = (toll for toll in (rounded, tie) if not any(math.isclose(toll, old) for old in tried))
    return next(fresh, None) if tie > 0 else None
