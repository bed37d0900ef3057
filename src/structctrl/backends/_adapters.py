"""The protocol through which a plugin converts its library's graphs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from structctrl._base.pattern import Indices


@dataclass(frozen=True, eq=False)
class GraphData:
    """A graph with no library attached: edge k runs from nodes[tails[k]] to nodes[heads[k]]."""

    nodes: Sequence[Hashable]
    tails: Indices
    heads: Indices
    directed: bool = True


class GraphAdapter(Protocol):
    """Reads and writes the graphs of one library."""

    @property
    def name(self) -> str: ...

    def accepts(self, graph: object) -> bool:
        """Whether this is one of the library's graphs. Must not import the library."""

    def read(self, graph: Any) -> GraphData:
        """The nodes and edges, parallel ones included."""

    def edge_values(self, graph: Any, attribute: str) -> Sequence[Any]:
        """An attribute of each edge, in the order of `read`; None where an edge lacks it."""

    def build(self, data: GraphData) -> Any:
        """A new graph that `read` gives back in this order. The edges come sorted by tail."""

    def annotated(
        self, graph: Any, nodes: Mapping[str, Sequence[Any]], edges: Mapping[str, Sequence[Any]]
    ) -> Any:
        """A copy with more attributes, each given as one value per node or edge of `read`."""
