"""What every result can do: describe itself, and turn into a dictionary, table or graph."""

from __future__ import annotations

import html
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from numpy.typing import NDArray

from structctrl._base.optional import require
from structctrl._base.pattern import Indices
from structctrl._model.results.networks import Network, annotated_copy, whole_network
from structctrl._model.results.plain import plain
from structctrl._model.sides import Side
from structctrl._model.system import System

FORMAT = 1
_ROWS_IN_HTML = 20

Table = dict[str, list[Any]]


class Result(ABC):
    """An answer about a system. Labels are built on first use, so a huge result stays arrays."""

    _kind: ClassVar[str]
    _system: System
    backends: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, ready for `json.dumps`, without its matrices."""
        fields = {name: plain(value) for name, value in self._fields().items()}
        return {"format": FORMAT, "kind": self._kind, **fields, "backends": dict(self.backends)}

    def to_frame(self) -> Any:
        """The result as a pandas DataFrame."""
        return require("pandas", "A DataFrame").DataFrame(self._table(slice(None)))

    def to_graph(self, library: str = "networkx") -> Any:
        """The whole system as a directed graph, with the result in its attributes.

        Inputs and outputs are nodes too, told apart by the attribute `structctrl_role`, and each
        link on offer is an edge with a `cost`.

        Args:
            library: "networkx", "igraph" or "rustworkx".
        """
        return self._network().build(library)

    def annotate(self, graph: Any) -> Any:
        """A copy of the graph that the system came from, with the result in its attributes."""
        return annotated_copy(self, graph)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        table = self._table(slice(_ROWS_IN_HTML + 1))
        rows = [_html_row(row, "td") for row in zip(*table.values(), strict=True)]
        if len(rows) > _ROWS_IN_HTML:
            rows[-1] = _html_row(["…"] * len(table), "td")
        listing = f"<table>{_html_row(table, 'th')}{''.join(rows)}</table>" if rows else ""
        return f"<p><b>{type(self).__name__}</b>: {html.escape(self._headline())}</p>{listing}"

    @abstractmethod
    def _headline(self) -> str:
        """The gist, in a few words."""

    @abstractmethod
    def _fields(self) -> dict[str, Any]:
        """The attributes that `to_dict` holds."""

    @abstractmethod
    def _table(self, rows: slice) -> Table:
        """Some rows of the result's table, by column."""

    def _network(self) -> Network:
        return whole_network(self)

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        """Graph attributes, with a value for each state."""
        return {}

    def _edge_marks(self) -> dict[str, NDArray[Any]]:
        """Graph attributes, with a value for each entry of A."""
        return {}

    def _chosen_links(self, side: Side) -> Indices | None:
        """The links that the result keeps on a side, if it is a choice among them."""
        return None


def _html_row(cells: Any, tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(str(cell))}</{tag}>' for cell in cells)}</tr>"
