"""Reductions of the cover: forced items, rows that others imply, and items that others beat."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._algorithms.search.model.subsets import containments, distinct_rows
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Indices, Mask, Pattern, marked, ranks, take_rows, transposed

_MOST_ROUNDS = 30
# Reducing stops at a round that keeps more than this share of the cover's entries.
_SETTLED_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Reduction:
    """A smaller problem with the same optimum, less the cost of the forced items.

    Attributes:
        problem: The smaller problem. The kernel is the same, but a forced item's entries are free.
        kept: For each of its items, which original one it is.
        forced: Which original items every solution buys.
        stand_in: For each original item, the smaller problem's item that does its work, or -1.
    """

    problem: Problem
    kept: Indices
    forced: Mask
    stand_in: Indices

    @classmethod
    def of(cls, problem: Problem) -> Reduction:
        items = np.arange(len(problem.costs))
        reduction = cls(problem, items, np.zeros(len(items), bool), items)
        for _ in range(_MOST_ROUNDS):
            checkpoint()
            before = reduction.problem.covers.pattern.size
            for step in _without_forced_items, _without_implied_rows, _without_beaten_items:
                reduction = step(reduction)
            if reduction.problem.covers.pattern.size >= _SETTLED_SHARE * before:
                break
        return reduction

    def forward(self, solution: Solution) -> Solution:
        """A solution of the smaller problem that is no worse."""
        bought = marked(self.stand_in[solution.bought], len(self.kept) + 1)[:-1]
        return Solution(solution.held, bought)

    def back(self, solution: Solution) -> Solution:
        return Solution(
            solution.held, self.forced | marked(self.kept[solution.items], len(self.forced))
        )


def _without_forced_items(reduction: Reduction) -> Reduction:
    problem, covers = reduction.problem, reduction.problem.covers
    kernel, count = problem.kernel.pattern, len(problem.costs)
    forced = problem.needed_by(kernel.indptr[:-1][np.diff(kernel.indptr) == 1])
    forced[covers.take(np.flatnonzero(covers.lengths == covers.demands)).pattern.indices] = True
    shortfall = -covers.surplus(forced)
    left = CoverRows(covers.pattern, shortfall).take(np.flatnonzero(shortfall > 0))
    budget = None if problem.budget is None else problem.budget - int(np.count_nonzero(forced))
    reduction = replace(
        reduction,
        problem=replace(problem, covers=left, budget=budget),
        forced=reduction.forced | marked(reduction.kept[forced], len(reduction.forced)),
    )
    return _replacing(reduction, np.where(forced, -1, np.arange(count)))


def _without_implied_rows(reduction: Reduction) -> Reduction:
    return replace(
        reduction, problem=replace(reduction.problem, covers=unimplied(reduction.problem.covers))
    )


def _without_beaten_items(reduction: Reduction) -> Reduction:
    """An item that no row of the kernel can hold is beaten by one that covers more for less.

    That fails where a row needs several items, as it may need both.
    """
    problem, covers = reduction.problem, reduction.problem.covers
    entered, holdable = transposed(covers.pattern), problem.needed_by(slice(None))
    sizes = np.diff(entered.indptr)
    shared = covers.take(np.flatnonzero(covers.demands > 1)).pattern.indices
    asked = ~holdable & ~marked(shared, len(sizes))
    merit = _rank(holdable, sizes, -problem.costs)
    beaten, better = containments(entered, merit, asked)
    stand_in = np.where(asked & (sizes == 0), -1, np.arange(len(sizes)))
    stand_in[beaten] = better
    while not np.array_equal(further := np.append(stand_in, -1)[stand_in], stand_in):
        stand_in = further
    return _replacing(reduction, stand_in)


def _replacing(reduction: Reduction, stand_in: Indices) -> Reduction:
    """Keep only the items that stand in for themselves."""
    problem, rows = reduction.problem, reduction.problem.covers.pattern
    keeps = stand_in == np.arange(len(stand_in))
    number = np.append(np.where(keeps, ranks(keeps), -1), -1)
    entries = keeps[rows.indices]
    shape = rows.shape[0], int(np.count_nonzero(keeps))
    pattern = Pattern.from_entries(rows.rows[entries], number[rows.indices[entries]], shape)
    smaller = replace(
        problem,
        items=number[problem.items],
        costs=problem.costs[keeps],
        covers=CoverRows(pattern, problem.covers.demands),
    )
    onward = np.append(number[stand_in], -1)[reduction.stand_in]
    return Reduction(smaller, reduction.kept[keeps], reduction.forced, onward)


def unimplied(covers: CoverRows) -> CoverRows:
    """Without each row that holds all the items of another, which demands as many."""
    distinct = np.flatnonzero(distinct_rows(covers.pattern, -covers.demands))
    sets, demands = take_rows(covers.pattern, distinct)[0], covers.demands[distinct]
    weakness = _rank(np.diff(sets.indptr), -demands)
    implied = containments(sets, weakness, np.ones(len(demands), bool))[1]
    return covers.take(np.delete(distinct, implied))


def _rank(*keys: NDArray[Any]) -> Indices:
    """Each element's place in order of the last key, then of the one before it, and so on."""
    return np.argsort(np.lexsort(keys))
