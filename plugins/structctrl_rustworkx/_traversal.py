"""Components and reachability."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
import rustworkx as rx

from structctrl.backends import Indices, Mask, Pattern


def strong_components(graph: Pattern) -> Indices:
    groups = rx.strongly_connected_components(_digraph(graph))
    components = np.empty(graph.shape[0], graph.indices.dtype)
    sizes = np.fromiter(map(len, groups), np.int64, len(groups))
    components[list(chain.from_iterable(groups))] = np.repeat(np.arange(len(groups)), sizes)
    return components


def condensation(graph: Pattern, components: Indices) -> Pattern:
    # rustworkx panics when given the components, so it finds them again under its own numbers.
    dag = rx.digraph_condensation(_digraph(graph))
    numbers = components[[members[0] for members in dag.nodes()]]
    tails, heads = numbers[np.array(dag.edge_list(), np.int64).reshape(-1, 2).T]
    return Pattern.from_entries(tails, heads, (len(numbers), len(numbers)))


def reachability(graph: Pattern, starts: Indices) -> Mask:
    rooted = _digraph(graph)
    root = rooted.add_node(graph.shape[0])
    rooted.extend_from_edge_list([(root, start) for start in starts.tolist()])
    reached = np.zeros(graph.shape[0], bool)
    reached[list(rx.descendants(rooted, root))] = True
    return reached


def _digraph(graph: Pattern) -> rx.PyDiGraph[Any, None]:
    """A new graph, so its indices have no holes. Each node's payload is its index."""
    digraph: rx.PyDiGraph[Any, None] = rx.PyDiGraph()
    digraph.add_nodes_from(range(graph.shape[0]))
    digraph.extend_from_edge_list(zip(graph.rows.tolist(), graph.indices.tolist(), strict=True))
    return digraph
