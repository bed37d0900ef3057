"""Everything that `structctrl analyze` finds, as one result."""

from __future__ import annotations

import heapq
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._api import analysis
from structctrl._model.faces import record_of
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.records.condensation import CondensationRecord
from structctrl._model.records.drivers import DriversRecord
from structctrl._model.records.roles import RolesRecord
from structctrl._model.records.system import SystemRecord
from structctrl._model.sides import Side

_MOST_CENTRAL = 5


@dataclass(frozen=True, eq=False, repr=False)
class Overview(ResultRecord):
    kind = "analysis"
    side: Side
    components: CondensationRecord
    edges: RolesRecord
    states: RolesRecord
    drivers: DriversRecord
    profile: analysis.ControlProfile
    dimension: int | None
    centralities: dict[Hashable, int]

    @classmethod
    def of(
        cls,
        system: SystemRecord,
        acting: SystemRecord,
        side: Side,
        centralities: dict[Hashable, int],
        backend: str | None,
    ) -> Overview:
        """`acting` is the system itself, or its dual for the sensing side."""
        components = record_of(analysis.condensation(system, backend=backend))
        edges = record_of(analysis.edge_roles(system, backend=backend))
        dimension = None
        if system.links[side].pattern.size:
            dimension = analysis.controllable_dimension(acting, backend=backend)
        return cls(
            system,
            side,
            components,
            edges,
            states=record_of(analysis.node_roles(acting, backend=backend)),
            drivers=record_of(analysis.driver_nodes(acting, backend=backend)),
            profile=analysis.control_profile(acting, backend=backend),
            dimension=dimension,
            centralities=centralities,
            backends=components.backends | edges.backends,
        )

    def facts(self) -> dict[str, str]:
        causes = self.profile._asdict()
        facts = {
            "System": self.system.description(),
            "Components": self.components.headline(),
            "Sensors" if self.side.sensing else "Drivers": self.drivers.headline(),
            "Profile": ", ".join(f"{causes[name]:.1%} {name.replace('_', ' ')}" for name in causes),
            "States": self.states.headline(),
            "Edges": self.edges.headline(),
        }
        if self.dimension is not None:
            size = len(self.system.states)
            facts["Dimension"] = f"{self.dimension:,} of {size:,} {self.side.quality}"
        if self.centralities:
            top = heapq.nlargest(_MOST_CENTRAL, self.centralities.items(), key=lambda item: item[1])
            facts["Most central"] = ", ".join(f"{state} ({value:,})" for state, value in top)
        return facts

    def picture(self) -> RolesRecord:
        return replace(self.states, system=self.system)

    def headline(self) -> str:
        return self.system.description()

    def fields(self) -> dict[str, Any]:
        return {
            "property": self.side.quality,
            "drivers": self.drivers.count,
            "control_profile": self.profile._asdict(),
            "controllable_dimension": self.dimension,
            "node_roles": self.states.fields(),
            "edge_roles": self.edges.fields(),
            "condensation": self.components.fields(),
            "control_centrality": list(self.centralities.items()),
        }

    def table(self, rows: slice) -> Table:
        marks = {name: values[rows].tolist() for name, values in self.state_marks().items()}
        return {"state": list(self.system.states.all[rows]), **marks}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        marks = self.states.state_marks() | self.components.state_marks()
        if self.centralities:
            marks["centrality"] = np.array(
                [*map(self.centralities.get, self.system.states.all)], object
            )
        return marks

    def edge_marks(self) -> dict[str, NDArray[Any]]:
        return self.edges.edge_marks()
