"""NetworkX's four graph classes and their views. A node is its own label."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from structctrl.backends import GraphData


class Adapter:
    name = "networkx"
    requires = ("networkx",)

    def accepts(self, graph: object) -> bool:
        return isinstance(graph, getattr(sys.modules.get("networkx"), "Graph", ()))

    def read(self, graph: Any) -> GraphData:
        position = {node: number for number, node in enumerate(_nodes(graph))}
        ends = np.fromiter((position[node] for edge in graph.edges() for node in edge), np.int64)
        return GraphData(list(position), ends[::2], ends[1::2], graph.is_directed())

    def edge_values(self, graph: Any, attribute: str) -> Sequence[Any]:
        return [attributes.get(attribute) for _, _, attributes in graph.edges(data=True)]

    def build(self, data: GraphData) -> Any:
        import networkx as nx

        graph = nx.DiGraph() if data.directed else nx.Graph()
        graph.add_nodes_from(data.nodes)
        ends = zip(data.tails.tolist(), data.heads.tolist(), strict=True)
        graph.add_edges_from((data.nodes[tail], data.nodes[head]) for tail, head in ends)
        return graph

    def annotated(
        self, graph: Any, nodes: Mapping[str, Sequence[Any]], edges: Mapping[str, Sequence[Any]]
    ) -> Any:
        copy = graph.copy()
        # A copy need not list its edges in the same order, so each is looked up by its key.
        _assign([copy.nodes[node] for node in _nodes(graph)], nodes)
        _assign([copy.edges[edge] for edge in graph.edges], edges)
        return copy


def _nodes(graph: Any) -> list[Hashable]:
    # A small subgraph view lists its nodes in the order of a set, which changes from run to run.
    whole = graph
    while getattr(whole, "frozen", False) and "_graph" in vars(whole):
        whole = vars(whole)["_graph"]  # NetworkX has no public way from a view to its graph.
    return [node for node in whole if node in graph]


def _assign(holders: Sequence[dict[str, Any]], attributes: Mapping[str, Sequence[Any]]) -> None:
    for name, values in attributes.items():
        for holder, value in zip(holders, values, strict=True):
            if value is None:
                holder.pop(name, None)
            else:
                holder[name] = value
