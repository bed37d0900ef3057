"""A choice of links, with what is proved about it."""

from __future__ import annotations

import logging
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.structure.controllability import find_obstacles
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Indices, Pattern, find_entries, marked
from structctrl._model.labels import counted
from structctrl._model.links import Links
from structctrl._model.results.base import Result, Table
from structctrl._model.results.explanation import Explanation
from structctrl._model.results.saved import restore
from structctrl._model.results.statespace import to_statespace
from structctrl._model.sides import INPUTS, OUTPUTS, Side
from structctrl._model.system import System, as_system
from structctrl.backends._choice import BackendChoice
from structctrl.backends._graphs import Graphs

_log = logging.getLogger("structctrl")


@dataclass(frozen=True, eq=False, repr=False)
class Design(Result):
    """Links that keep a system controllable, or observable.

    Attributes:
        cost: The total cost of the links, or of the inputs where those are paid for.
        lower_bound: No design does better on the objective's last term. That is the number of
            links for "links", and otherwise the cost.
        optimal: True only with a proof, to within a relative 1e-9.
        objective: "cost", "links" or "links_then_cost".
        method: "exact", "fast", or the paper's algorithm, as in "paper: algorithm 2".
        backends: The backend that ran each operation.
    """

    _kind = "design"
    _system: System
    _side: Side
    _task: str
    _rows: Indices
    _ports: Indices
    cost: float
    lower_bound: float
    optimal: bool
    objective: str
    method: str
    backends: dict[str, str]
    # The cost of each port, where whole inputs or outputs are selected.
    _port_costs: Floats | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], system: Any) -> Design:
        """The design that `to_dict` gave, on the system that it was made for.

        Its figures are taken as saved. Call `verify` to check the links and their cost.

        Raises:
            FormatError: If this is no saved design, or it names what the system lacks.
        """
        return cls(**restore(data, as_system(system)))

    @cached_property
    def links(self) -> list[tuple[Hashable, Hashable]]:
        """The kept links as (input, state) or (output, state), in the order of the states."""
        table = self._ends(slice(None))
        return list(zip(*table.values(), strict=True))

    @cached_property
    def states(self) -> list[Hashable]:
        """The states that have a kept link."""
        return self._system._states.at(np.unique(self._rows))

    @property
    def inputs(self) -> list[Hashable]:
        """The inputs that have a kept link."""
        self._require(INPUTS, "inputs")
        return self._offered.ports.at(np.unique(self._ports))

    @property
    def outputs(self) -> list[Hashable]:
        """The outputs that have a kept link."""
        self._require(OUTPUTS, "outputs")
        return self._offered.ports.at(np.unique(self._ports))

    @property
    def B(self) -> Any:
        """The kept links as a sparse pattern, in the shape of the offered B."""
        self._require(INPUTS, "B")
        return self._pattern().to_scipy()

    @property
    def C(self) -> Any:
        """The kept links as a sparse pattern, in the shape of the offered C."""
        self._require(OUTPUTS, "C")
        return self._pattern().to_scipy().T.tocsr()

    @property
    def guarantee(self) -> str:
        """How good the design is known to be, in words."""
        if self.optimal:
            return "proved optimal"
        bound = f"lower bound {self.lower_bound:,.10g}"
        if self.objective == "links_then_cost":
            return f"not proved optimal, with no guarantee for this objective ({bound} on the cost)"
        if self.lower_bound <= 0:
            return "not proved optimal"
        value = len(self._rows) if self.objective == "links" else self.cost
        return f"at most {100 * (value / self.lower_bound - 1):.3g}% above the optimum ({bound})"

    def verify(self, *, backend: BackendChoice = None) -> bool:
        """Recheck from scratch that the links are on offer, cost what is said, and work.

        Optimality is not rechecked. If a check fails, the reason is logged as a warning.
        """
        if fault := self._fault(Graphs(backend)):
            _log.warning("The design is invalid: %s.", fault)
        return not fault

    def explain(self, *, backend: BackendChoice = None) -> Explanation:
        """What each link is needed for, and the stems and cycles that cover the states."""
        return Explanation._of(self, Graphs(backend))

    def to_statespace(self, library: str | None = None) -> Any:
        """A state-space model with the system's own numbers, and zeros for the unchosen links.

        An entry that came without a number, as from a graph, is 1.

        Args:
            library: "control" or "scipy". By default the one that the system came from, or else
                python-control.
        """
        return to_statespace(self._system, self._side, self._entries(), library)

    @property
    def _offered(self) -> Links:
        return self._system._links[self._side]

    def _require(self, side: Side, name: str) -> None:
        if side != self._side:
            own = self._side
            raise AttributeError(f"This design has .{own.port}s and .{own.matrix}, not .{name}.")

    def _pattern(self) -> Pattern:
        return Pattern.from_entries(self._rows, self._ports, self._offered.pattern.shape)

    def _kept_offer(self) -> Offer:
        pattern = self._pattern()
        return Offer(self._system._drivers(self._side), pattern, np.ones(pattern.size))

    def _entries(self) -> Indices:
        """The position of each kept link among those on offer."""
        entries = find_entries(self._offered.pattern, self._rows, self._ports)
        if (entries < 0).any():
            raise InvalidSystemError(f"the link {self.links[entries.argmin()]} is not on offer")
        return entries

    def _fault(self, graphs: Graphs) -> str:
        try:
            # Start from the labels, since those are what the user acts on.
            ports = self._offered.ports.positions([port for port, _ in self.links], "links")
            rows = self._system._states.positions([state for _, state in self.links], "links")
            stated = replace(self, _rows=rows, _ports=ports)
            costs = self._offered.costs[np.unique(stated._entries())]
        except InvalidSystemError as error:
            return str(error).rstrip(".")
        cost = (costs if self._port_costs is None else self._port_costs[np.unique(ports)]).sum()
        if not math.isclose(cost, self.cost, rel_tol=1e-9):
            return f"it costs {cost:.10g}, not {self.cost:.10g}"
        if find_obstacles(stated._kept_offer(), graphs):
            return f"its links do not make the system {self._side.quality}"
        return ""

    def _headline(self) -> str:
        links, ports = len(self._rows), len(np.unique(self._ports))
        chosen = {
            "connect": counted(links, "link"),
            "select": f"{counted(ports, self._side.port)} with {counted(links, 'link')}",
            "place": counted(links, self._side.device),
        }
        return f"{chosen[self._task]}, cost {self.cost:,.10g}, {self.guarantee}"

    def _fields(self) -> dict[str, Any]:
        ports = f"{self._side.port}s"
        names = "links", "states", ports, "cost", "lower_bound", "optimal", "objective", "method"
        fields = {"task": self._task} | {name: getattr(self, name) for name in names}
        if self._port_costs is None:
            return fields | {"link_costs": self._link_costs(slice(None))}
        return fields | {
            f"{self._side.port}_costs": self._port_costs[np.unique(self._ports)].tolist()
        }

    def _ends(self, rows: slice) -> Table:
        return {
            self._side.port: self._offered.ports.at(self._ports[rows]),
            "state": self._system._states.at(self._rows[rows]),
        }

    def _link_costs(self, rows: slice) -> list[float]:
        entries = find_entries(self._offered.pattern, self._rows[rows], self._ports[rows])
        return list(np.append(self._offered.costs, np.nan)[entries].tolist())

    def _table(self, rows: slice) -> Table:
        if self._port_costs is None:
            return self._ends(rows) | {"cost": self._link_costs(rows)}
        costs = self._port_costs[self._ports[rows]].tolist()
        return self._ends(rows) | {f"{self._side.port}_cost": costs}

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        linked_to = np.full(len(self._system._states), "", object)
        for row, port in zip(self._rows, self._offered.ports.at(self._ports), strict=True):
            linked_to[row] += f", {port}" if linked_to[row] else str(port)
        return {
            self._side.touched: marked(self._rows, len(self._system._states)),
            "linked_to": linked_to,
        }

    def _chosen_links(self, side: Side) -> Indices | None:
        return self._entries() if side == self._side else None
