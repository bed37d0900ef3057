"""The Lagrangian bound: reward items for entering source components, then match once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.search.problem import Problem, Solution
from structctrl._algorithms.structure.assignment import Assignment, assign
from structctrl._base.pattern import Floats, Mask, row_minima
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The problem without its covering constraints, solved.

    Attributes:
        problem: The problem relaxed.
        discounts: What each source component takes off the items that enter it.
        net_costs: The items' costs after those.
        assignment: The cheapest matching at the net costs.
        bound: No solution of the problem costs less.
    """

    problem: Problem
    discounts: Floats
    net_costs: Floats
    assignment: Assignment
    bound: float

    @classmethod
    def first(cls, problem: Problem, graphs: Graphs) -> Relaxation:
        return cls.solve(problem, full_discounts(problem), graphs)

    @classmethod
    def solve(
        cls, problem: Problem, discounts: Floats, graphs: Graphs, near: Relaxation | None = None
    ) -> Relaxation:
        """Solve it, starting from the matching and prices of a `near` one if given."""
        kernel, covers = problem.kernel, problem.covers
        net_costs = problem.costs.copy()
        np.subtract.at(net_costs, covers.indices, discounts[covers.rows])
        start = near.assignment.as_start() if near else Matching(kernel.free_matching)
        # An item that costs less than nothing is bought in any case, and then is free to hold.
        gains = net_costs[net_costs < 0]
        entry_costs = problem.per_entry(np.maximum(net_costs, 0.0) if len(gains) else net_costs)
        assignment = assign(kernel.pattern, entry_costs, start, graphs)
        bound = assignment.bound + discounts.sum() + gains.sum()
        return cls(problem, discounts, net_costs, assignment, float(bound))

    @property
    def bought(self) -> Mask:
        """The items that the relaxed problem buys."""
        return self.problem.needed_by(self.assignment.held) | (self.net_costs < 0)

    def completed(self, graphs: Graphs) -> Solution:
        return self.problem.complete(self.assignment.held, graphs, self.net_costs)

    def reduced_costs(self) -> Floats:
        """For each entry, how far above the bound any solution that holds it must lie."""
        pattern = self.problem.kernel.pattern
        priced = self.problem.per_entry(np.maximum(self.net_costs, 0.0))
        priced += self.assignment.prices[pattern.indices]
        return priced - row_minima(pattern, priced)[pattern.rows]


def full_discounts(problem: Problem) -> Floats:
    """The most that each component can take off with no item ever costing less than nothing.

    For links, that is the cost of the cheapest one into the component.
    """
    covers = problem.covers
    if not problem.by_input:
        return problem.costs[problem.cheapest_cover]
    shares = problem.costs[covers.indices] / np.bincount(covers.indices)[covers.indices]
    return row_minima(covers, shares)
