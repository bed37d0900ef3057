"""Rule out what cannot improve on the best solution, and split the rest into independent parts.

A solution costs the Lagrangian bound plus a slack, never negative, at each row, column, item and
source component. So an entry whose reduced cost exceeds the gap is in no better solution. Without
those entries the problem falls apart, each part has a smaller gap of its own, and so on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.search.cost_unit import whole_units
from structctrl._algorithms.search.incumbent import Progress
from structctrl._algorithms.search.problem import Problem, Solution
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, Indices, Mask, group_sums, marked, undirected_graph
from structctrl.backends._graphs import Graphs

# HiGHS solves a part with this many choices in the time of a few matchings.
SMALL_PART = 3000

_MOST_SPLITS = 10
_MOST_PEELS = 20
# Splitting stops at a round that keeps more than this share of the entries.
_SETTLED_SHARE = 0.95
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Parts:
    """What is still undecided. Parts share no row, column, item or source component.

    Attributes:
        relaxation: The source of the slacks.
        toll: What the relaxation added to each item's cost, for the budget.
        toll_error: The rounding error that the tolls can leave in a gap.
        cap: The highest reduced cost kept. If it is finite, better solutions may be cut off.
        reduced_costs: The slack of each entry of the kernel.
        entries: The entries that remain, those of the best solution among them.
        spare: The items that may still be bought for reach alone.
        of_row: The part of each row of the kernel.
        of_item: The part of each item.
        of_source: The part of each source component.
        sizes: How many choices each part has: its entries beyond one a row, and its spare items.
        gaps: The most that each part could still save.
        is_open: Whether that is more than a rounding error.
    """

    relaxation: Relaxation
    toll: float
    toll_error: float
    cap: float
    reduced_costs: Floats
    entries: Indices
    spare: Mask
    of_row: Indices
    of_item: Indices
    of_source: Indices
    sizes: Indices
    gaps: Floats
    is_open: Mask

    @classmethod
    def of(
        cls, progress: Progress, relaxation: Relaxation, toll: float = 0.0, cap: float = math.inf
    ) -> Parts:
        """The parts, given a relaxation of the problem with `toll` added to each item's cost."""
        problem, best = progress.problem, progress.best
        pattern, reduced_costs = problem.kernel.pattern, relaxation.reduced_costs()
        slacks = _slacks(best, relaxation, reduced_costs)
        toll_error = _ROUNDING * toll * (problem.budget or 0)
        if problem.budget is not None:
            slacks[0] += toll * (problem.budget - best.count) + toll_error
        held, unheld = marked(best.held, pattern.size), best.bought & ~problem.needed_by(best.held)
        boundaries = np.cumsum([*pattern.shape, len(problem.costs)])

        entries, spare = np.arange(pattern.size), problem.spare
        part = np.zeros(len(slacks), int)
        for split in range(_MOST_SPLITS):
            checkpoint()
            # A better solution saves at least one unit, and has only the rest of the gap to spend.
            allowed = np.clip(group_sums(part, slacks) - problem.unit, 0.0, cap) + progress.noise
            at_row, _, at_item, _ = np.split(allowed[part], boundaries)
            cheap = reduced_costs[entries] <= at_row[pattern.rows[entries]]
            before, entries = len(entries), _peeled(problem, entries[cheap | held[entries]])
            spare = unheld | (spare & (relaxation.net_costs <= at_item))
            if problem.budget is not None:
                break  # The budget ties all parts together.
            part = _connected(problem, entries, spare, progress.graphs)
            if split and len(entries) > _SETTLED_SHARE * before:
                break

        of_row, _, of_item, of_source = np.split(part, boundaries)
        gaps = whole_units(group_sums(part, slacks), problem.unit, progress.noise)
        choices = np.append(of_row[pattern.rows[entries]], of_item[spare])
        sizes = np.bincount(choices, minlength=len(gaps)) - np.bincount(of_row, minlength=len(gaps))
        gaps = np.where(sizes > 0, np.maximum(gaps, 0.0), 0.0)
        is_open = gaps > progress.noise / len(gaps)
        return cls(
            relaxation,
            toll,
            toll_error,
            cap,
            reduced_costs,
            entries,
            spare,
            of_row,
            of_item,
            of_source,
            sizes,
            gaps,
            is_open,
        )

    def largest_open(self) -> int:
        return int(self.sizes[self.is_open].max(initial=0))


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
