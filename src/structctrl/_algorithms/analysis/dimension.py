"""The generic dimension of the controllable subspace (Hosoe, 1980)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from structctrl._algorithms.structure.assignment import assign
from structctrl._algorithms.structure.controllability import reached_states
from structctrl._base.pattern import (
    Indices,
    Pattern,
    induced,
    marked,
    side_by_side,
    take_rows,
    transposed,
)
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching


def dimension(drivers: Pattern, driven: Pattern, links: Pattern, graphs: Graphs) -> int:
    """The most reachable states that disjoint stems and cycles can cover.

    Args:
        drivers: The pattern of A.
        driven: Its transpose.
        links: The pattern of B.
        graphs: The backends.
    """
    states = np.flatnonzero(reached_states(driven, links, graphs))
    if len(states) <= 1:
        return len(states)
    inner = induced(drivers, states)
    real = side_by_side(inner, take_rows(links, states)[0])[0]

    # A state stays uncovered by holding its own column, at cost 1. Then it can drive no other.
    loopless = np.flatnonzero(~marked(inner.rows[inner.rows == inner.indices], len(states)))
    opt_outs = Pattern.from_entries(loopless, loopless, (len(states), len(states)))
    joined, opt_out_entries = side_by_side(real, opt_outs)
    pattern = Pattern(joined.indptr, joined.indices % real.shape[1], real.shape)
    costs = marked(opt_out_entries, pattern.size).astype(float)

    assignment = assign(pattern, costs, Matching(graphs.maximum_matching(real)), graphs)
    uncovered = costs[assignment.held].sum()
    graphs.expect(uncovered - assignment.bound < 0.5, "is not the cheapest", "min_cost_matching")
    return len(states) - int(uncovered)


def centralities(drivers: Pattern, states: Indices, graphs: Graphs) -> Iterator[int]:
    """For each state in turn, the dimension with a single input on that state."""
    driven = transposed(drivers)
    for state in states:
        link = Pattern.from_entries([state], [0], (drivers.shape[0], 1))
        yield dimension(drivers, driven, link, graphs)
