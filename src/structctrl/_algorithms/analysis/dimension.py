"""The generic dimension of the controllable subspace (Hosoe, 1980)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.structure.assignment import Assignment, assign
from structctrl._algorithms.structure.controllability import reached_states
from structctrl._base.pattern import (
    Floats,
    Indices,
    Pattern,
    induced,
    marked,
    side_by_side,
    take_rows,
)
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching


@dataclass(frozen=True, eq=False)
class Covering:
    """Disjoint stems and cycles that cover as many states as possible, as a min-cost matching.

    A state stays uncovered by holding its own column, at cost 1. Then it can drive no other.

    Attributes:
        pattern: [A B], with every entry on the diagonal of A.
        costs: 1 for each entry that was added, and 0 for the others.
        assignment: A cheapest matching of every row.
    """

    pattern: Pattern
    costs: Floats
    assignment: Assignment

    @classmethod
    def of(cls, real: Pattern, graphs: Graphs) -> Covering:
        """The best covering, given the pattern of [A B]."""
        size = real.shape[0]
        loopless = np.flatnonzero(~marked(real.rows[real.rows == real.indices], size))
        opt_outs = Pattern.from_entries(loopless, loopless, (size, size))
        joined, opt_out_entries = side_by_side(real, opt_outs)
        pattern = Pattern(joined.indptr, joined.indices % real.shape[1], real.shape)
        costs = marked(opt_out_entries, pattern.size).astype(float)

        assignment = assign(pattern, costs, Matching(graphs.maximum_matching(real)), graphs)
        gap = costs[assignment.held].sum() - assignment.bound
        graphs.expect(gap < 0.5, "is not the cheapest", "min_cost_matching")
        return cls(pattern, costs, assignment)

    @property
    def paid(self) -> Floats:
        """1 for each state that stays uncovered, and 0 for the others."""
        return self.costs[self.assignment.held]

    @property
    def uncovered(self) -> int:
        return int(self.paid.sum())


def dimension(drivers: Pattern, driven: Pattern, links: Pattern, graphs: Graphs) -> int:
    """The most reachable states that disjoint stems and cycles can cover.

    Args:
        drivers: The pattern of A.
        driven: Its transpose.
        links: The pattern of B.
        graphs: The backends.
    """
    return len(covered_states(drivers, driven, links, graphs))


def covered_states(drivers: Pattern, driven: Pattern, links: Pattern, graphs: Graphs) -> Indices:
    """The states of one such cover. They can be steered together."""
    states = np.flatnonzero(reached_states(driven, links, graphs))
    if len(states) <= 1:
        return states
    real = side_by_side(induced(drivers, states), take_rows(links, states)[0])[0]
    return states.compress(Covering.of(real, graphs).paid == 0)
