"""igraph's graphs. A vertex's label is its `name`, or else its index."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from structctrl.backends import GraphData


class Adapter:
    name = "igraph"
    requires = ("igraph",)

    def accepts(self, graph: object) -> bool:
        return isinstance(graph, getattr(sys.modules.get("igraph"), "Graph", ()))

    def read(self, graph: Any) -> GraphData:
        ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64)
        return GraphData(_labels(graph), ends[::2], ends[1::2], graph.is_directed())

    def edge_values(self, graph: Any, attribute: str) -> Sequence[Any]:
        if attribute not in graph.edge_attributes():
            return [None] * int(graph.ecount())
        return list(graph.es[attribute])

    def build(self, data: GraphData) -> Any:
        import igraph

        ends = zip(data.tails.tolist(), data.heads.tolist(), strict=True)
        names = {"name": list(data.nodes)}
        return igraph.Graph(len(data.nodes), ends, data.directed, vertex_attrs=names)

    def annotated(
        self, graph: Any, nodes: Mapping[str, Sequence[Any]], edges: Mapping[str, Sequence[Any]]
    ) -> Any:
        # None is igraph's own way to say that a vertex or an edge lacks an attribute.
        copy = graph.copy()
        for sequence, attributes in ((copy.vs, nodes), (copy.es, edges)):
            for name, values in attributes.items():
                sequence[name] = list(values)
        return copy


def _labels(graph: Any) -> Sequence[Hashable]:
    if "name" not in graph.vertex_attributes():
        return range(graph.vcount())
    return [index if name is None else name for index, name in enumerate(graph.vs["name"])]
