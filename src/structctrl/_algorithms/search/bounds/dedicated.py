"""Dedicated inputs, each with one link, for which a single matching is exact."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._algorithms.structure.assignment import assign
from structctrl._base.pattern import Pattern, least_in_groups, marked, side_by_side
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching


def is_dedicated(problem: Problem) -> bool:
    """Whether no two rows of the kernel compete for an input, and no two cover rows for an item."""
    kernel = problem.kernel
    inputs = kernel.pattern.indices[problem.items >= 0]
    return problem.covers.is_disjoint and bool(np.bincount(inputs).max(initial=0) <= 1)


def solve_dedicated(problem: Problem, graphs: Graphs) -> tuple[Solution, float]:
    """The cheapest solution, and the bound that proves it.

    Each source component pays for its cheapest link up front, and gets one extra column in
    return. One of its rows may hold that column, for what its own link costs beyond the cheapest.
    """
    pattern, covers = problem.kernel.pattern, problem.covers.pattern
    entry_costs = problem.per_entry(problem.costs)
    prepaid = problem.costs[problem.cheapest_cover]

    source_of_link = np.full(len(problem.costs) + 1, -1)
    source_of_link[covers.indices] = covers.rows
    entering = np.flatnonzero(source_of_link[problem.items] >= 0)
    best = least_in_groups(pattern.rows[entering], entry_costs[entering], pattern.shape[0])
    upgrades = entering[best[best >= 0]]
    sources = source_of_link[problem.items[upgrades]]
    extra = Pattern.from_entries(pattern.rows[upgrades], sources, (pattern.shape[0], len(prepaid)))

    extended, extra_entries = side_by_side(pattern, extra)
    original = np.empty(extended.size, int)
    original[~marked(extra_entries, extended.size)] = np.arange(pattern.size)
    original[extra_entries] = upgrades
    costs = entry_costs[original]
    costs[extra_entries] = entry_costs[upgrades] - prepaid[sources]

    assignment = assign(extended, costs, Matching(problem.kernel.free_matching), graphs)
    bound = assignment.bound + prepaid.sum()
    return problem.complete(original[assignment.held], graphs), float(bound)
