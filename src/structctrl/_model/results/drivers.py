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
    def model(self) -> str:
        """The model of control: "matching", "feedback", "dominating" or "switchboard"."""
        return self._record.model

    @property
    def count(self) -> int:
        """The number of inputs. In every model but "matching", each state has its own."""
        return self._record.count

    @property
    def cost(self) -> float:
        """What the states cost; `count`, if no costs were given."""
        return self._record.cost

    @property
    def lower_bound(self) -> float:
        """No valid choice costs less."""
        return self._record.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether `cost` is proved to be the least."""
        return self._record.optimal

    @property
    def states(self) -> list[Hashable]:
        """Every state that gets a link. Source cycles can make these more than `count`."""
        return self._record.states

    @property
    def B(self) -> Any:
        """A sparse pattern with `count` columns. Under "matching", (A, B) is controllable."""
        if self._record.side.sensing:
            raise AttributeError("Sensor nodes have .C, not .B.")
        return self._record.pattern.to_scipy().copy()

    @property
    def C(self) -> Any:
        """A sparse pattern with `count` rows. Under "matching", (A, C) is observable."""
        if not self._record.side.sensing:
            raise AttributeError("Driver nodes have .B, not .C.")
        return self._record.pattern.to_scipy().T.tocsr()
