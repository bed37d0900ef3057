"""rustworkx's graphs. A node's label is its index, and removals leave holes in the indices."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from structctrl.backends import GraphData

# Where an annotated node or edge keeps a payload that was no mapping.
_PAYLOAD = "data"


class Adapter:
    name = "rustworkx"
    requires = ("rustworkx",)

    def accepts(self, graph: object) -> bool:
        return _is_a(graph, "PyDiGraph") or _is_a(graph, "PyGraph")

    def read(self, graph: Any) -> GraphData:
        indices = np.array(graph.node_indices(), np.int64)
        ends = np.array(graph.edge_list(), np.int64).reshape(-1, 2)
        tails, heads = np.searchsorted(indices, ends.T)
        return GraphData(indices.tolist(), tails, heads, _is_a(graph, "PyDiGraph"))

    def edge_values(self, graph: Any, attribute: str) -> Sequence[Any]:
        return [_value(payload, attribute) for payload in graph.edges()]

    def build(self, data: GraphData) -> Any:
        import rustworkx as rx

        graph: Any = rx.PyDiGraph() if data.directed else rx.PyGraph()
        graph.add_nodes_from([{"name": label} for label in data.nodes])
        graph.extend_from_edge_list(zip(data.tails.tolist(), data.heads.tolist(), strict=True))
        return graph

    def annotated(
        self, graph: Any, nodes: Mapping[str, Sequence[Any]], edges: Mapping[str, Sequence[Any]]
    ) -> Any:
        # The copy shares its payloads with the original, so each is replaced and none is updated.
        copy = graph.copy()
        if isinstance(graph.attrs, dict):
            copy.attrs = dict(graph.attrs)
        for position, index in enumerate(graph.node_indices()):
            copy[index] = _extended(graph[index], nodes, position)
        for position, index in enumerate(graph.edge_indices()):
            payload = graph.get_edge_data_by_index(index)
            copy.update_edge_by_index(index, _extended(payload, edges, position))
        return copy


def _is_a(graph: object, kind: str) -> bool:
    return isinstance(graph, getattr(sys.modules.get("rustworkx"), kind, ()))


def _value(payload: Any, attribute: str) -> Any:
    """The payload's attribute; or else the number that it is, or was before it was annotated."""
    if isinstance(payload, Mapping):
        if attribute in payload:
            return payload[attribute]
        payload = payload.get(_PAYLOAD)
    return payload if isinstance(payload, Number) and not isinstance(payload, bool) else None


def _extended(
    payload: Any, attributes: Mapping[str, Sequence[Any]], position: int
) -> dict[str, Any]:
    if not isinstance(payload, Mapping):
        payload = {} if payload is None else {_PAYLOAD: payload}
    kept = {name: value for name, value in payload.items() if name not in attributes}
    added = {name: values[position] for name, values in attributes.items()}
    return kept | {name: value for name, value in added.items() if value is not None}
