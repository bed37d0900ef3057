"""Raise the Lagrangian bound by subgradient steps, each of which is one more matching.

A component that no matched item enters gets a larger discount, and one that several enter gets a
smaller one. Every matching on the way is also completed, and crossed with the best solution.
"""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.fixing import SMALL_PART, Parts
from structctrl._algorithms.search.incumbent import Progress
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats

_ROUNDS_PER_SPRINT = 10
_MOST_SPRINTS = 100
# A sprint has stalled if it leaves more than this share of the gap.
_STALLED_SHARE = 0.85


def tighten(progress: Progress, best: Relaxation) -> Relaxation:
    """The best relaxation found, once there is a proof, or the rest is better left to HiGHS."""
    problem, graphs = progress.problem, progress.graphs
    ceiling = problem.costs[problem.cheapest_cover]
    rule: _OwnSteps | _SharedStep = _OwnSteps(best.discounts)
    current, stalls = best, 0
    for _ in range(_MOST_SPRINTS):
        gap = progress.cost - best.bound
        for _ in range(_ROUNDS_PER_SPRINT):
            if progress.done:
                return best
            checkpoint()
            progress.report("Tightening")
            move = rule.move(_ascent(current, ceiling), current.bound, progress.cost)
            discounts = np.clip(current.discounts + move, 0.0, ceiling)
            current = Relaxation.solve(problem, discounts, graphs, near=current)
            best = current if current.bound > best.bound else best
            progress.consider(current.completed(graphs))
            progress.raise_bound(current.bound)
        if progress.done or Parts.of(progress, best).largest_open() <= SMALL_PART:
            break
        stalls = stalls + 1 if progress.cost - best.bound > _STALLED_SHARE * gap else 0
        if stalls and isinstance(rule, _OwnSteps):
            rule, current = _SharedStep(), best
        elif stalls > 3:
            break
    return best


def _ascent(relaxation: Relaxation, ceiling: Floats) -> Floats:
    """The subgradient, less whatever points out of the discounts' range."""
    direction = 1.0 - relaxation.problem.hits(relaxation.bought)
    blocked = np.where(direction > 0, relaxation.discounts >= ceiling, relaxation.discounts <= 0)
    return np.where(blocked, 0.0, direction)


class _OwnSteps:
    """A step size per component, which halves on a turn and grows otherwise (Rprop).

    Components of a large network barely interact, so this is quick at first, whatever the spread
    of the costs. It can get stuck where several discounts must move together.
    """

    def __init__(self, discounts: Floats) -> None:
        self._sizes = 0.3 * discounts
        self._last = np.zeros(len(discounts))

    def move(self, direction: Floats, bound: float, target: float) -> Floats:
        signs = np.sign(direction)
        self._sizes *= np.choose((signs * self._last + 1).astype(int), [0.5, 1.0, 1.2])
        self._last = np.where(signs == 0, self._last, signs)
        return signs * self._sizes


class _SharedStep:
    """Polyak's step towards the best cost, with momentum, halved when the bound stands still."""

    def __init__(self) -> None:
        self._share, self._highest, self._idle = 1.0, -np.inf, 0
        self._heading: Floats | float = 0.0

    def move(self, direction: Floats, bound: float, target: float) -> Floats:
        self._idle = 0 if bound > self._highest else self._idle + 1
        self._highest = max(self._highest, bound)
        if self._idle and self._idle % 3 == 0:
            self._share /= 2
        heading = self._heading = direction + 0.5 * self._heading
        return heading * (
            self._share * (target - bound) / max(float(np.square(heading).sum()), 1.0)
        )
