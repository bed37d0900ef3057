"""Rule out what cannot improve on the best solution, and split the rest into independent parts.

A solution costs the Lagrangian bound plus a slack, never negative, at each row, column, item and
source component. So an entry whose reduced cost exceeds the gap is in no better solution. Without
those entries the problem falls apart, each part has a smaller gap of its own, and so on.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.problem import Problem, Solution
from structctrl._algorithms.progress import Progress
from structctrl._algorithms.relaxation import Relaxation
from structctrl._algorithms.units import whole_units
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, Indices, Mask, marked, undirected_graph
from structctrl.backends._graphs import Graphs

_MOST_SPLITS = 10
_MOST_PEELS = 20


@dataclass(frozen=True, eq=False)
class Parts:
    """What is still undecided. Parts share no row, column, item or source component.

    Attributes:
        entries: The entries of the kernel that remain, those of the best solution among them.
        spare: The items that may still be bought for reach alone.
        of_row: The part of each row of the kernel.
        of_item: The part of each item.
        of_source: The part of each source component.
        gaps: The most that each part could still save.
    """

    entries: Indices
    spare: Mask
    of_row: Indices
    of_item: Indices
    of_source: Indices
    gaps: Floats

    @classmethod
    def of(cls, progress: Progress, relaxation: Relaxation) -> Parts:
        problem, best, noise = progress.problem, progress.best, progress.noise
        pattern = problem.kernel.pattern
        reduced_costs = relaxation.reduced_costs()
        slacks = _slacks(best, relaxation, reduced_costs)
        held = marked(best.held, pattern.size)
        unheld = best.bought & ~problem.needed_by(best.held)
        boundaries = np.cumsum([pattern.shape[0], pattern.shape[1], len(problem.costs)])

        entries, spare = np.arange(pattern.size), problem.spare
        part = np.zeros(len(slacks), int)
        unspent = relaxation.toll * ((problem.budget or 0) - np.count_nonzero(best.bought))
        # A budget that has room to move between parts ties them all together.
        is_separable = problem.budget is None or problem.budget_is_least
        for split in range(_MOST_SPLITS):
            checkpoint()
            gaps = np.bincount(part, slacks) + unspent
            # A better solution saves at least one unit, and has only the rest of the gap to spend.
            of_row, _, of_item, _ = np.split(part, boundaries)
            allowed = gaps - problem.unit + noise
            cheap = reduced_costs[entries] <= allowed[of_row[pattern.rows[entries]]]
            remaining = _peeled(problem, entries[cheap | held[entries]])
            spare = unheld | spare & (relaxation.net_costs <= np.maximum(allowed, 0)[of_item])
            is_settled = split > 0 and len(remaining) > 0.98 * len(entries)
            entries = remaining
            if is_separable:
                part = _connected(problem, entries, spare, progress.graphs)
            if is_settled or not is_separable:
                break
        of_row, _, of_item, of_source = np.split(part, boundaries)
        gaps = whole_units(np.bincount(part, slacks) + unspent, problem.unit, noise)
        return cls(entries, spare, of_row, of_item, of_source, np.maximum(gaps, 0.0))

    def sizes(self, problem: Problem) -> Indices:
        """How many choices each part has: its entries beyond one a row, and its spare items."""
        count = len(self.gaps)
        entries = np.bincount(self.of_row[problem.kernel.pattern.rows[self.entries]], None, count)
        spare = np.bincount(self.of_item[self.spare], None, count)
        return entries - np.bincount(self.of_row, None, count) + spare


def _slacks(solution: Solution, relaxation: Relaxation, reduced_costs: Floats) -> Floats:
    """A solution's slack at each row, column, item and source component, in that order."""
    problem, net_costs = relaxation.problem, relaxation.net_costs
    pattern = problem.kernel.pattern
    unused = ~marked(pattern.indices[solution.held], pattern.shape[1])
    unheld = solution.bought & ~problem.needed_by(solution.held)
    return np.concatenate(
        [
            reduced_costs[solution.held],
            relaxation.assignment.prices * unused,
            np.maximum(net_costs, 0) * unheld - np.minimum(net_costs, 0) * ~solution.bought,
            relaxation.discounts * (problem.hits(solution.bought) - 1),
        ]
    )


def _peeled(problem: Problem, entries: Indices) -> Indices:
    """Drop the entries in any column that another row has as its only choice."""
    pattern = problem.kernel.pattern
    for _ in range(_MOST_PEELS):
        rows, columns = pattern.rows[entries], pattern.indices[entries]
        forced = np.bincount(rows)[rows] == 1
        blocked = marked(columns[forced], pattern.shape[1])[columns] & ~forced
        if not blocked.any():
            break
        entries = entries[~blocked]
    return entries


def _connected(problem: Problem, entries: Indices, spare: Mask, graphs: Graphs) -> Indices:
    """The part of each row, column, item and source component, in that order."""
    pattern, covers = problem.kernel.pattern, problem.covers
    first_column, first_item, first_source, size = np.cumsum(
        [*pattern.shape, len(problem.costs), covers.shape[0]]
    )
    rows, items = pattern.rows[entries], problem.items[entries]
    entering = (spare | problem.needed_by(entries))[covers.indices]
    tails = [rows, rows[items >= 0], first_source + covers.rows[entering]]
    heads = [
        first_column + pattern.indices[entries],
        first_item + items[items >= 0],
        first_item + covers.indices[entering],
    ]
    graph = undirected_graph(np.concatenate(tails), np.concatenate(heads), int(size))
    return graphs.strong_components(graph)
