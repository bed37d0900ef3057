"""The strongly connected components of a system, and the acyclic graph between them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Indices, Mask, Pattern, marked, offsets
from structctrl._model.labels import counted
from structctrl._model.results.base import Result, Table
from structctrl._model.results.networks import Network
from structctrl._model.system import System
from structctrl.backends._adapters import GraphData


@dataclass(frozen=True, eq=False, repr=False)
class Condensation(Result):
    """Strong components and the edges between them. `to_graph` gives that acyclic graph.

    A component is known by its position in `components`.

    Attributes:
        backends: The backend that ran each operation.
    """

    _kind = "condensation"
    _system: System
    _of_state: Indices
    _dag: Pattern
    backends: dict[str, str]

    @cached_property
    def components(self) -> list[list[Hashable]]:
        """The states of each component. Components come in the order of their first states."""
        states = self._system._states.at(np.argsort(self._of_state, kind="stable"))
        return [states[start:end] for start, end in pairwise(offsets(self._sizes()).tolist())]

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The (driver, driven) pairs of components."""
        return list(zip(self._dag.rows.tolist(), self._dag.indices.tolist(), strict=True))

    @property
    def sources(self) -> list[int]:
        """The components that no other enters. Each needs a link from an input."""
        return list(np.flatnonzero(self._is_source()).tolist())

    @property
    def sinks(self) -> list[int]:
        """The components that enter no other. Each needs a link to an output."""
        return list(np.flatnonzero(self._is_sink()).tolist())

    def _sizes(self) -> Indices:
        return np.bincount(self._of_state)

    def _is_source(self) -> Mask:
        return ~marked(self._dag.indices, self._dag.shape[0])

    def _is_sink(self) -> Mask:
        return np.equal(self._dag.indptr[1:], self._dag.indptr[:-1])

    def _headline(self) -> str:
        ends = f"{counted(len(self.sources), 'source')} and {counted(len(self.sinks), 'sink')}"
        return f"{counted(self._dag.shape[0], 'component')}, of which {ends}"

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("components", "edges", "sources", "sinks")}

    def _table(self, rows: slice) -> Table:
        states = self._system._states.at(np.arange(len(self._of_state))[rows])
        return {"state": states} | {
            name: v[rows].tolist() for name, v in self._state_marks().items()
        }

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        return {
            "component": self._of_state,
            "in_source": self._is_source()[self._of_state],
            "in_sink": self._is_sink()[self._of_state],
        }

    def _network(self) -> Network:
        nodes: dict[str, list[Any]] = {
            "states": self.components,
            "is_source": self._is_source().tolist(),
            "is_sink": self._is_sink().tolist(),
        }
        dag = self._dag
        return Network(GraphData(range(dag.shape[0]), dag.rows, dag.indices), nodes, {})
