"""The strongly connected components of a system, and the acyclic graph between them."""

from __future__ import annotations

from collections.abc import Hashable

from structctrl._model.records.condensation import CondensationRecord
from structctrl._model.results.base import Result


class Condensation(Result[CondensationRecord]):
    """Strong components and the edges between them. `to_graph` gives that acyclic graph.

    A component is known by its position in `components`.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = CondensationRecord

    @property
    def components(self) -> list[list[Hashable]]:
        """The states of each component. Components come in the order of their first states."""
        return self._record.components

    @property
    def edges(self) -> list[tuple[int, int]]:
        """The (driver, driven) pairs of components."""
        return self._record.edges

    @property
    def sources(self) -> list[int]:
        """The components that no other enters. Each needs a link from an input."""
        return self._record.sources

    @property
    def sinks(self) -> list[int]:
        """The components that enter no other. Each needs a link to an output."""
        return self._record.sinks
