"""The linear program of a problem, on a core of its items that grows as the duals call for it."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.bounds.first_order import LinearRelaxation
from structctrl._algorithms.search.bounds.fixing import Choices
from structctrl._algorithms.search.bounds.relaxation import Relaxation
from structctrl._algorithms.search.bounds.subproblem import Subproblem
from structctrl._algorithms.search.model.core import core
from structctrl._algorithms.search.model.incumbent import Incumbent
from structctrl._base.pattern import Floats, Mask, marked, row_minima

_STEPS = 100
# A choice that the program makes to less than this extent counts as not made.
_NEGLIGIBLE = 0.02


class CoreProgram:
    """Items that cannot serve the matching are left out while their reduced cost is high."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation) -> None:
        problem = self._problem = incumbent.problem
        self._best = incumbent.best
        self._core = problem.needed_by(slice(None)) | self._best.bought | self._wanted(relaxation)
        self._whole = self._on_core()
        self._linear = LinearRelaxation(self._whole.program, duals_of(self._whole, relaxation))

    def advance(self, latest: Relaxation) -> None:
        """Add the items that the `latest` relaxation shows to be missing, and take some steps."""
        if (latest.net_costs[self._problem.spare & ~self._core] < 0).any():
            self._core |= self._wanted(latest)
            smaller, self._whole = self._whole, self._on_core()
            places = np.searchsorted(self._whole.items, smaller.items) + len(smaller.entries)
            self._linear.extend(self._whole.program, np.append(smaller.entries, places))
        self._linear.advance(_STEPS)

    def cost(self) -> float:
        return self._whole.program.cost(self._linear.values)

    def multipliers(self) -> tuple[Floats, float]:
        """The discounts and the toll that the duals suggest."""
        blocks = self._whole.constraints
        ends = np.cumsum([len(block.sites) for block in blocks.values()])
        duals = dict(zip(blocks, np.split(self._linear.duals, ends[:-1]), strict=True))
        return duals["cover rows"], abs(float(duals["budget"].sum()))

    def support(self) -> Choices:
        entries, items = np.split(self._linear.values > _NEGLIGIBLE, [len(self._whole.entries)])
        return Choices(entries, marked(self._whole.items[items], len(self._core)))

    def _wanted(self, relaxation: Relaxation) -> Mask:
        covers = self._problem.covers
        return self._problem.spare if covers.is_disjoint else core(covers, relaxation.net_costs)

    def _on_core(self) -> Subproblem:
        every = Choices.all(self._problem)
        choices = Choices(every.entries, every.spare & self._core)
        return Subproblem.of(self._problem, self._best, choices)


def duals_of(whole: Subproblem, relaxation: Relaxation) -> Floats:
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
