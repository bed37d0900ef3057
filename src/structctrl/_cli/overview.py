"""Everything that `structctrl analyze` finds, as one result."""

from __future__ import annotations

import heapq
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._api import analysis
from structctrl._model.results.base import Result, Table
from structctrl._model.results.roles import Roles
from structctrl._model.sides import Side
from structctrl._model.system import System

_MOST_CENTRAL = 5


class Overview(Result):
    _kind = "analysis"

    def __init__(
        self,
        system: System,
        acting: System,
        side: Side,
        centralities: dict[Hashable, int],
        backend: str | None,
    ) -> None:
        """`acting` is the system itself, or its dual for the sensing side."""
        self._system, self._side, self._centralities = system, side, centralities
        self._components = analysis.condensation(system, backend=backend)
        self._edges = analysis.edge_roles(system, backend=backend)
        self._states = analysis.node_roles(acting, backend=backend)
        self._drivers = analysis.driver_nodes(acting, backend=backend)
        self._profile = analysis.control_profile(acting, backend=backend)
        self._dimension = None
        if system._links[side].pattern.size:
            self._dimension = analysis.controllable_dimension(acting, backend=backend)
        self.backends = self._components.backends | self._edges.backends

    def facts(self) -> dict[str, str]:
        causes = self._profile._asdict()
        facts = {
            "System": self._system._description(),
            "Components": self._components._headline(),
            "Sensors" if self._side.sensing else "Drivers": self._drivers._headline(),
            "Profile": ", ".join(f"{causes[name]:.1%} {name.replace('_', ' ')}" for name in causes),
            "States": self._states._headline(),
            "Edges": self._edges._headline(),
        }
        if self._dimension is not None:
            size = len(self._system._states)
            facts["Dimension"] = f"{self._dimension:,} of {size:,} {self._side.quality}"
        if self._centralities:
            top = heapq.nlargest(
                _MOST_CENTRAL, self._centralities.items(), key=lambda item: item[1]
            )
            facts["Most central"] = ", ".join(f"{state} ({value:,})" for state, value in top)
        return facts

    def picture(self) -> Roles:
        return replace(self._states, _system=self._system)

    def _headline(self) -> str:
        return self._system._description()

    def _fields(self) -> dict[str, Any]:
        return {
            "property": self._side.quality,
            "drivers": self._drivers.count,
            "control_profile": self._profile._asdict(),
            "controllable_dimension": self._dimension,
            "node_roles": self._states._fields(),
            "edge_roles": self._edges._fields(),
            "condensation": self._components._fields(),
            "control_centrality": list(self._centralities.items()),
        }

    def _table(self, rows: slice) -> Table:
        marks = {name: values[rows].tolist() for name, values in self._state_marks().items()}
        return {"state": list(self._system.states[rows]), **marks}

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        marks = self._states._state_marks() | self._components._state_marks()
        if self._centralities:
            marks["centrality"] = np.array(
                [*map(self._centralities.get, self._system.states)], object
            )
        return marks

    def _edge_marks(self) -> dict[str, NDArray[Any]]:
        return self._edges._edge_marks()
