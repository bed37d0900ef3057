"""Alternating paths of a maximum matching, as ordinary paths of a directed graph."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Indices, Pattern, inverse_matching
from structctrl.backends._graphs import Graphs


def displacement_graph(pattern: Pattern, matching: Indices) -> Pattern:
    """The graph in which each entry is an edge from its row to the row that holds its column.

    Each unmatched column is a node of its own, after the rows. Edges keep the entries' order.
    """
    holder = inverse_matching(matching, pattern.shape[1])
    unmatched = np.flatnonzero(holder < 0)
    size = pattern.shape[0] + len(unmatched)
    holder[unmatched] = np.arange(pattern.shape[0], size)
    indptr = np.pad(pattern.indptr, (0, len(unmatched)), mode="edge")
    return Pattern(indptr, holder.take(pattern.indices), (size, size))


def surplus_rows(displacements: Pattern, matching: Indices, graphs: Graphs) -> Indices:
    """The rows that some maximum matching leaves out.

    They are the Dulmage-Mendelsohn part with more rows than columns: the rows that alternating
    paths reach from the unmatched ones. Such a path never ends in an unmatched column, which
    proves that the matching is maximum.
    """
    reached = graphs.reachability(displacements, np.flatnonzero(matching < 0))
    graphs.expect(not reached[len(matching) :].any(), "is not maximum", "maximum_matching")
    return np.flatnonzero(reached)
