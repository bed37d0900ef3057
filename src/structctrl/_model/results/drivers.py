"""The fewest inputs, or outputs, that a network needs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from structctrl._model.records.drivers import DriversRecord
from structctrl._model.results.base import Result


class Drivers(Result[DriversRecord]):
    """As few inputs (or outputs) as can work, and the states to join them to.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = DriversRecord

    @property
    def count(self) -> int:
        """The number of states less the size of a maximum matching, and at least 1."""
        return self._record.count

    @property
    def states(self) -> list[Hashable]:
        """Every state that gets a link. Source cycles can make these more than `count`."""
        return self._record.states

    @property
    def B(self) -> Any:
        """A sparse pattern with `count` columns that makes the system controllable."""
        if self._record.side.sensing:
            raise AttributeError("Sensor nodes have .C, not .B.")
        return self._record.pattern.to_scipy().copy()

    @property
    def C(self) -> Any:
        """A sparse pattern with `count` rows that makes the system observable."""
        if not self._record.side.sensing:
            raise AttributeError("Driver nodes have .B, not .C.")
        return self._record.pattern.to_scipy().T.tocsr()
