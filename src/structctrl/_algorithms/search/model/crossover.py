"""Two solutions differ in independent places: take the better of each."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    group_sums,
    marked,
    ranks,
    undirected_graph,
)
from structctrl.backends._graphs import Graphs


def cross(problem: Problem, best: Solution, other: Solution, graphs: Graphs) -> Solution:
    """A solution that is no dearer than `best`, and within the budget as `best` is.

    On a large network a new matching is nearly always better in some places and worse in others,
    so this finds the optimum long before any single matching does.
    """
    rows = np.flatnonzero(best.held != other.held)
    items = np.flatnonzero(best.bought != other.bought)
    if not len(items):
        return best
    of_row, of_item = _places(problem, best, other, rows, items, graphs)
    count = int(max(of_row.max(initial=0), of_item.max())) + 1
    signs = np.where(other.bought[items], 1.0, -1.0)
    extra_cost = group_sums(of_item, signs * problem.costs[items], count)
    if problem.budget is None:
        # Taking ties too keeps the two close, so that their next differences stay small.
        taken = extra_cost <= 0
    else:
        room = problem.budget - best.count
        taken = _within_budget(extra_cost, group_sums(of_item, signs, count), room)
    held, bought = best.held.copy(), best.bought.copy()
    rows, items = rows[taken[of_row]], items[taken[of_item]]
    held[rows], bought[items] = other.held[rows], other.bought[items]
    return Solution(held, bought)


def _places(
    problem: Problem, one: Solution, other: Solution, rows: Indices, items: Indices, graphs: Graphs
) -> tuple[Indices, Indices]:
    """Group the differing rows and items, joined by any column or cover row that they share."""
    pattern, covers = problem.kernel.pattern, problem.covers.pattern
    node_of_item = np.full(len(problem.costs) + 1, -1)
    node_of_item[items] = len(rows) + np.arange(len(items))
    first_column = len(rows) + len(items)

    entries = np.append(one.held[rows], other.held[rows])
    holders = np.tile(np.arange(len(rows)), 2)
    columns = pattern.indices[entries]
    needed = node_of_item[problem.items[entries]]
    at_stake = problem.covers.surplus(one.bought & other.bought) < 0
    entering = np.flatnonzero(at_stake[covers.rows] & (node_of_item[covers.indices] >= 0))

    shared = np.append(columns, pattern.shape[1] + covers.rows[entering])
    in_use = marked(shared, pattern.shape[1] + covers.shape[0])
    tails = np.concatenate([holders, node_of_item[covers.indices[entering]], holders[needed >= 0]])
    heads = np.append(first_column + ranks(in_use)[shared], needed[needed >= 0])
    size = first_column + int(np.count_nonzero(in_use))
    places = graphs.strong_components(undirected_graph(tails, heads, size))
    return places[: len(rows)], places[len(rows) : first_column]


def _within_budget(extra_cost: Floats, extra_items: Floats, room: int) -> Mask:
    """Choose places that lower the cost and add at most `room` items: a knapsack, greedily."""
    # Start from the fewest items. Every further step then spends room to save cost.
    taken: Mask = (extra_items < 0) | ((extra_items == 0) & (extra_cost <= 0))
    steps = np.flatnonzero(extra_cost * extra_items < 0)
    steps = steps[np.argsort(extra_cost[steps] / extra_items[steps], kind="stable")]
    fits = np.cumsum(np.abs(extra_items[steps])) <= room - extra_items[taken].sum()
    taken[steps[fits]] ^= True
    if extra_cost[taken].sum() <= 0:
        return taken
    return (extra_cost <= 0) & (extra_items <= 0)
