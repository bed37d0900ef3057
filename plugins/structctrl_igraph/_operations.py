"""The five operations, on igraph. In a bipartite graph, column c is the vertex `rows + c`."""

from __future__ import annotations

from typing import Any

import igraph
import numpy as np

from structctrl.backends import Floats, Indices, Mask, Matching, Pattern, match_with_integer_costs

# igraph holds weights as doubles, and sums of two of them must still be exact.
_COST_BITS = 51


def strong_components(graph: Pattern) -> Indices:
    clustering = _digraph(graph).connected_components(mode="strong")
    return np.array(clustering.membership, graph.indices.dtype)


def condensation(graph: Pattern, components: Indices) -> Pattern:
    dag = _digraph(graph)
    dag.contract_vertices(components.tolist())
    dag.simplify()
    tails, heads = np.array(dag.get_edgelist(), np.int64).reshape(-1, 2).T
    return Pattern.from_entries(tails, heads, (dag.vcount(), dag.vcount()))


def reachability(graph: Pattern, starts: Indices) -> Mask:
    root = graph.shape[0]
    tails = np.append(graph.rows, np.full(len(starts), root))
    rooted = _graph(root + 1, tails, np.append(graph.indices, starts), directed=True)
    reached = np.zeros(root + 1, bool)
    reached[rooted.subcomponent(root, mode="out")] = True
    return reached[:root]


def maximum_matching(pattern: Pattern) -> Indices:
    return _match(pattern, weights=None)


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    def solve(integer_costs: Indices, penalty: int) -> Indices:
        # igraph maximises weight, not size, and its search is stable only on integers.
        return _match(pattern, (penalty - integer_costs).tolist())

    return match_with_integer_costs(solve, pattern, costs, bits=_COST_BITS)


def _match(pattern: Pattern, weights: list[int] | None) -> Indices:
    rows, columns = pattern.shape
    bipartite = _graph(rows + columns, pattern.rows, pattern.indices + rows, directed=False)
    is_column = [False] * rows + [True] * columns
    matching = bipartite.maximum_bipartite_matching(is_column, weights, eps=0)
    partners = np.array(matching.matching[:rows], np.int64)
    return np.where(partners < 0, -1, partners - rows)


def _digraph(graph: Pattern) -> Any:
    return _graph(graph.shape[0], graph.rows, graph.indices, directed=True)


def _graph(size: int, tails: Indices, heads: Indices, *, directed: bool) -> Any:
    # Each call that adds edges rebuilds igraph's index, so they all go in at once.
    return igraph.Graph(size, zip(tails.tolist(), heads.tolist(), strict=True), directed)
