"""The five operations, on NetworkX. In a bipartite graph, column c is the node `rows + c`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from structctrl.backends import Floats, Indices, Mask, Matching, Pattern, match_with_integer_costs

_SOURCE, _SINK = -1, -2
# Python's integers have no limit, but the costs arrive as int64.
_COST_BITS = 62


def strong_components(graph: Pattern) -> Indices:
    components = np.empty(graph.shape[0], graph.indices.dtype)
    for number, nodes in enumerate(nx.strongly_connected_components(_digraph(graph))):
        components[list(nodes)] = number
    return components


def condensation(graph: Pattern, components: Indices) -> Pattern:
    members = defaultdict(list)
    for node, component in enumerate(components.tolist()):
        members[component].append(node)
    count = len(members)
    dag = nx.condensation(_digraph(graph), [members[number] for number in range(count)])
    tails, heads = np.array(list(dag.edges), np.int64).reshape(-1, 2).T
    return Pattern.from_entries(tails, heads, (count, count))


def reachability(graph: Pattern, starts: Indices) -> Mask:
    layers = nx.bfs_layers(_digraph(graph), starts.tolist())
    reached = np.zeros(graph.shape[0], bool)
    reached[[node for layer in layers for node in layer]] = True
    return reached


def maximum_matching(pattern: Pattern) -> Indices:
    rows = pattern.shape[0]
    bipartite = _digraph(pattern, first_column=rows)
    try:
        partners = nx.bipartite.hopcroft_karp_matching(bipartite, top_nodes=range(rows))
    except RecursionError:
        # That search recurses along each augmenting path. A flow is slower, but has no such limit.
        return _matching_by_flow(bipartite, pattern)
    return np.array([partners.get(row, rows - 1) for row in range(rows)], np.int64) - rows


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    # `network_simplex` can loop for ever on floats. `minimum_weight_full_matching` is no way out,
    # as it hands a dense matrix to SciPy.
    return match_with_integer_costs(partial(_cheapest, pattern), pattern, costs, bits=_COST_BITS)


def _digraph(pattern: Pattern, first_column: int = 0) -> Any:
    graph = nx.DiGraph()
    graph.add_nodes_from(range(first_column + pattern.shape[1]))
    heads = pattern.indices + first_column
    graph.add_edges_from(zip(pattern.rows.tolist(), heads.tolist(), strict=True))
    return graph


def _matching_by_flow(bipartite: Any, pattern: Pattern) -> Indices:
    rows, columns = pattern.shape
    bipartite.add_edges_from(((_SOURCE, row) for row in range(rows)), capacity=1)
    bipartite.add_edges_from(((rows + column, _SINK) for column in range(columns)), capacity=1)
    # On a long path, the default flow function takes twenty times as long, and Dinitz's a hundred.
    _, flow = nx.maximum_flow(bipartite, _SOURCE, _SINK, flow_func=nx.flow.boykov_kolmogorov)
    return _columns_in(flow, rows)


def _cheapest(pattern: Pattern, costs: Indices, penalty: int) -> Indices:
    rows, columns = pattern.shape
    network = nx.DiGraph()
    network.add_nodes_from(range(rows), demand=-1)
    network.add_node(_SINK, demand=rows)
    entries = pattern.rows.tolist(), (pattern.indices + rows).tolist(), costs.tolist()
    network.add_weighted_edges_from(zip(*entries, strict=True), capacity=1)
    network.add_edges_from(((rows + column, _SINK) for column in range(columns)), capacity=1)
    try:
        _, flow = nx.network_simplex(network)
    except nx.NetworkXUnfeasible:
        return np.full(rows, -1)
    return _columns_in(flow, rows)


def _columns_in(flow: Mapping[int, Mapping[int, int]], rows: int) -> Indices:
    """The column that each row sends its unit of flow to, or -1."""
    columns = np.full(rows, -1)
    for row in range(rows):
        for node, units in flow[row].items():
            if units:
                columns[row] = node - rows
    return columns
