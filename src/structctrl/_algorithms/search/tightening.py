"""Raise the Lagrangian bound to that of the linear program.

Subgradient steps come first, each of which is one more matching. They settle most problems. When
they slow down, a first-order method on the linear program takes over. Every matching on the way
is also completed, and crossed with the incumbent.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from structctrl._algorithms.search.fixing import Choices
from structctrl._algorithms.search.incumbent import Incumbent
from structctrl._algorithms.search.linear import LinearRelaxation
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._algorithms.search.subproblem import Subproblem
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, row_minima

_STEP = "Tightening"
_SUBGRADIENT_STEPS = 10
_LINEAR_STEPS = 100
# A choice that the linear program makes to less than this extent counts as not made.
_NEGLIGIBLE = 0.02


class Tightening:
    """The best relaxation so far, and the means to a better one, a sprint at a time."""

    def __init__(self, incumbent: Incumbent, first: Relaxation) -> None:
        self.incumbent, self.best, self._latest = incumbent, first, first
        self._sizes = 0.3 * first.discounts
        self._signs = np.zeros(len(first.discounts))

    @property
    def gap(self) -> float:
        return self.incumbent.cost - self.best.bound

    def follow_subgradients(self) -> None:
        """Give a cover row that falls short a larger discount, and one with a surplus a smaller.

        Each row has its own step size, which halves on a turn and grows otherwise (Rprop). Rows
        of a large network barely interact, so this is quick, whatever the spread of the costs. It
        gets stuck where several discounts must move together.
        """
        problem = self.incumbent.problem
        for steps_left in reversed(range(_SUBGRADIENT_STEPS)):
            if self.incumbent.done:
                return
            checkpoint()
            self.incumbent.report(_STEP)
            signs = np.sign(_ascent(self._latest, problem.highest_discounts))
            self._sizes *= np.choose((signs * self._signs + 1).astype(int), [0.5, 1.0, 1.2])
            self._signs = np.where(signs == 0, self._signs, signs)
            self._relax(self._latest.discounts + signs * self._sizes, 0.0)
            # On overlapping rows a completion takes far longer than a step.
            if problem.covers.is_disjoint or not steps_left:
                self.incumbent.consider(self._latest.completed(self.incumbent.graphs))

    def follow_linear_program(self) -> float:
        """Take some steps, and return how far the program's own value is from the bound."""
        self.incumbent.report(_STEP)
        self._linear.advance(_LINEAR_STEPS)
        blocks = self._whole.constraints
        ends = np.cumsum([len(block.sites) for block in blocks.values()])
        duals = dict(zip(blocks, np.split(self._linear.duals, ends[:-1]), strict=True))
        self._relax(duals["cover rows"], float(-duals["budget"].sum()))
        self.incumbent.consider(self._latest.completed(self.incumbent.graphs))
        return abs(self._whole.program.cost(self._linear.values) - self.best.bound)

    def support(self) -> Choices:
        """The choices that the linear program makes, if only in part."""
        whole, made = self._whole, self._linear.values > _NEGLIGIBLE
        spare = np.zeros_like(whole.is_whole)
        spare[whole.items] = made[len(whole.entries) :]
        return Choices(made[: len(whole.entries)], spare)

    def _relax(self, discounts: Floats, toll: float) -> None:
        problem, graphs = self.incumbent.problem, self.incumbent.graphs
        toll = min(toll, self.incumbent.highest_toll)
        discounts = np.clip(discounts, 0.0, problem.highest_discounts + toll)
        self._latest = Relaxation.solve(problem, discounts, graphs, self._latest, toll)
        self.best = self._latest if self._latest.bound > self.best.bound else self.best
        self.incumbent.raise_bound(self.best.bound)

    @cached_property
    def _whole(self) -> Subproblem:
        problem = self.incumbent.problem
        return Subproblem.of(problem, self.incumbent.best, Choices.all(problem))

    @cached_property
    def _linear(self) -> LinearRelaxation:
        return LinearRelaxation(self._whole.program, _duals(self._whole, self.best))


def _ascent(relaxation: Relaxation, ceiling: Floats) -> Floats:
    """The subgradient, less whatever points out of the discounts' range."""
    direction = -relaxation.problem.covers.surplus(relaxation.bought)
    blocked = np.where(direction > 0, relaxation.discounts >= ceiling, relaxation.discounts <= 0)
    return np.where(blocked, 0.0, direction)


def _duals(whole: Subproblem, relaxation: Relaxation) -> Floats:
    """The relaxation's prices, as duals of the program's rows."""
    problem, toll = whole.problem, relaxation.toll
    kernel, paid = problem.kernel, np.maximum(relaxation.net_costs, 0.0)
    prices = relaxation.assignment.prices
    # The budget's row leaves out the links that are held, and so must these duals their tolls.
    from_a = np.arange(len(prices)) < kernel.state_columns
    least = row_minima(kernel.pattern, problem.per_entry(paid) + prices[kernel.pattern.indices])
    duals = {
        "rows": least - toll,
        "columns": toll * from_a - prices,
        "whole items": -paid,
        "single items": relaxation.net_costs - paid,
        "cover rows": relaxation.discounts,
        "budget": np.array([-toll]),
    }
    return np.concatenate([duals[name][block.sites] for name, block in whole.constraints.items()])
