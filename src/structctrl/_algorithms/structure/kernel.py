"""The kernel: the only rows of [A B] whose matching can cost anything."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.structure.alternating import displacement_graph, surplus_rows
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.pattern import (
    Indices,
    Pattern,
    held_entries,
    inverse_matching,
    marked,
    side_by_side,
    take_rows,
)
from structctrl.backends._graphs import Graphs


@dataclass(frozen=True, eq=False)
class Kernel:
    """The rows that some maximum matching of A leaves out, with their columns and links.

    Every other row stays matched inside A for free. A link to one could only serve reach, which
    the cheapest link into its source component does no dearer.

    Attributes:
        pattern: The kernel's rows of [A B]. The first `state_columns` columns come from A.
        state_columns: How many columns come from A. The inputs follow them.
        links: The link that each entry is, or -1 for an entry of A.
        free_matching: A matching that holds every column from A, and so costs nothing.
    """

    pattern: Pattern
    state_columns: int
    links: Indices
    free_matching: Indices

    @classmethod
    def of(cls, offer: Offer, matching: Indices, graphs: Graphs) -> Kernel:
        """The kernel, given a maximum matching of A."""
        displacements = displacement_graph(offer.drivers, matching)
        states = surplus_rows(displacements, matching, graphs)

        # Number each column after the row that holds it: neighbours stay close in memory.
        holders = states[matching[states] >= 0]
        column_of = np.full(displacements.shape[0], -1, matching.dtype)
        column_of[holders] = np.arange(len(holders))
        rows = take_rows(displacements, states)[0]
        inside = Pattern(rows.indptr, column_of.take(rows.indices), (len(states), len(holders)))
        graphs.expect(inside.indices.min(initial=0) >= 0, "stopped short", "reachability")

        offered, offered_links = take_rows(offer.links, states)
        pattern, link_entries = side_by_side(inside, offered)
        links = np.full(pattern.size, -1)
        links[link_entries] = offered_links
        return cls(pattern, len(holders), links, column_of[states])

    @classmethod
    def empty(cls) -> Kernel:
        """The kernel of a task in which nothing must be matched."""
        none = np.zeros(0, int)
        return cls(Pattern(np.zeros(1, int), none, (0, 0)), 0, none, none)

    @property
    def deficiency(self) -> int:
        """How many rows A cannot match: the number of links that dilations call for."""
        return self.pattern.shape[0] - self.state_columns

    def with_fewest_links(self, held: Indices, graphs: Graphs) -> Indices:
        """Drop the links that a matching of every row holds needlessly, as free ones may be.

        Each column from A that went unused goes back to the row that holds it in the free
        matching. That releases another column, and so on until a link is released
        (Mendelsohn and Dulmage). Exactly `deficiency` links remain.

        Args:
            held: The entry that each row holds.
            graphs: The backends.
        """
        columns = self.pattern.indices[held]
        keeps_state = columns < self.state_columns
        if np.count_nonzero(keeps_state) == self.state_columns:
            return held
        owner = inverse_matching(self.free_matching, self.state_columns)
        unused = ~marked(columns[keeps_state], self.state_columns)
        releases = Pattern.from_entries(
            np.flatnonzero(keeps_state), owner[columns[keeps_state]], (len(held), len(held))
        )
        moves_back = graphs.reachability(releases, owner[unused])
        columns = np.where(moves_back, self.free_matching, columns)
        return np.flatnonzero(held_entries(self.pattern, columns))
