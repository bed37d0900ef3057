"""Matchings, by rustworkx's one matcher: the blossom algorithm for general graphs.

It starts afresh on the whole graph for each pair that it matches. So it is given one batch of
connected parts at a time. Column c is the node `rows + c`.
"""

from __future__ import annotations

import numpy as np
import rustworkx as rx

from structctrl.backends import (
    Floats,
    Indices,
    Matching,
    Pattern,
    checkpoint,
    match_with_integer_costs,
)

# rustworkx computes in 128 bits, but the costs arrive as int64.
_COST_BITS = 62
_NODES_PER_BATCH = 128


def maximum_matching(pattern: Pattern) -> Indices:
    return _heaviest(pattern, np.ones(pattern.size, np.int64))


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    def solve(integer_costs: Indices, penalty: int) -> Indices:
        return _heaviest(pattern, penalty - integer_costs)

    return match_with_integer_costs(solve, pattern, costs, bits=_COST_BITS)


def _heaviest(pattern: Pattern, weights: Indices) -> Indices:
    """The column of each row, or -1, in a matching of greatest weight."""
    rows = pattern.shape[0]
    ends = np.stack([pattern.rows, pattern.indices + rows])
    columns = np.full(rows, -1)
    for entries in _batches(ends):
        checkpoint()
        nodes, local_ends = np.unique(ends[:, entries], return_inverse=True)
        graph = _graph(local_ends.reshape(2, -1), weights[entries])
        pairs = np.array(list(rx.max_weight_matching(graph, weight_fn=int)))
        columns[nodes[pairs.min(axis=1)]] = nodes[pairs.max(axis=1)] - rows
    return columns


def _batches(ends: Indices) -> list[Indices]:
    """The edges, in groups that share no node."""
    if not ends.size:
        return []
    graph = _graph(ends, np.ones(ends.shape[1], np.int64))
    batch_of = np.empty(graph.num_nodes(), np.int64)
    placed = 0
    for part in sorted(rx.connected_components(graph), key=min):
        batch_of[list(part)] = placed // _NODES_PER_BATCH
        placed += len(part)
    batches = batch_of[ends[0]]
    order = np.argsort(batches, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(batches[order])) + 1)


def _graph(ends: Indices, weights: Indices) -> rx.PyGraph[None, int]:
    graph: rx.PyGraph[None, int] = rx.PyGraph()
    graph.extend_from_weighted_edge_list(zip(*ends.tolist(), weights.tolist(), strict=True))
    return graph
