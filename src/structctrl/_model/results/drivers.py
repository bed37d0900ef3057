"""The fewest inputs, or outputs, that a network needs."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from structctrl._base.pattern import Pattern, marked
from structctrl._model.labels import counted
from structctrl._model.results.base import Result, Table
from structctrl._model.sides import Side
from structctrl._model.system import System


@dataclass(frozen=True, eq=False, repr=False)
class Drivers(Result):
    """As few inputs (or outputs) as can work, and the states to join them to.

    Attributes:
        backends: The backend that ran each operation.
    """

    _kind = "drivers"
    _system: System
    _side: Side
    _pattern: Pattern
    backends: dict[str, str]

    @property
    def count(self) -> int:
        """The number of states less the size of a maximum matching, and at least 1."""
        return self._pattern.shape[1]

    @cached_property
    def states(self) -> list[Hashable]:
        """Every state that gets a link. Source cycles can make these more than `count`."""
        return self._system._states.at(self._pattern.rows)

    @property
    def B(self) -> Any:
        """A sparse pattern with `count` columns that makes the system controllable."""
        if self._side.sensing:
            raise AttributeError("Sensor nodes have .C, not .B.")
        return self._pattern.to_scipy().copy()

    @property
    def C(self) -> Any:
        """A sparse pattern with `count` rows that makes the system observable."""
        if not self._side.sensing:
            raise AttributeError("Driver nodes have .B, not .C.")
        return self._pattern.to_scipy().T.tocsr()

    def _headline(self) -> str:
        touched = f"{self._pattern.size:,} of {counted(len(self._system._states), 'state')}"
        return f"{counted(self.count, self._side.port)} on {touched}"

    def _fields(self) -> dict[str, Any]:
        links = list(zip(self._pattern.indices.tolist(), self.states, strict=True))
        quality = self._side.quality
        return {"property": quality, "count": self.count, "states": self.states, "links": links}

    def _table(self, rows: slice) -> Table:
        return {
            self._side.port: self._pattern.indices[rows].tolist(),
            "state": self._system._states.at(self._pattern.rows[rows]),
        }

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        return {self._side.touched: marked(self._pattern.rows, len(self._system._states))}
