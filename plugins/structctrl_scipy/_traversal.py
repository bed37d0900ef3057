"""Components and reachability."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from structctrl.backends import Indices, Mask, Pattern


def strong_components(graph: Pattern) -> Indices:
    components: Indices = csgraph.connected_components(graph.to_scipy(), connection="strong")[1]
    return components


def condensation(graph: Pattern, components: Indices) -> Pattern:
    count = int(components.max(initial=-1)) + 1
    tails, heads = np.repeat(components, np.diff(graph.indptr)), components.take(graph.indices)
    between = np.flatnonzero(tails != heads)
    return Pattern.from_entries(tails[between], heads[between], (count, count))


def reachability(graph: Pattern, starts: Indices) -> Mask:
    size = graph.shape[0]
    rooted = with_root(graph.indptr, graph.indices, starts)
    reached = np.zeros(size + 1, bool)
    reached[csgraph.breadth_first_order(rooted, size, return_predecessors=False)] = True
    return reached[:size]


def with_root(indptr: Indices, indices: Indices, starts: Indices) -> Any:
    """The graph with one more node, the last, that has an edge to each of `starts`."""
    indices = np.concatenate([indices, starts.astype(indices.dtype)])
    indptr = np.append(indptr, indptr.dtype.type(len(indices)))
    return sparse.csr_array((np.ones(len(indices)), indices, indptr), shape=(len(indptr) - 1,) * 2)
