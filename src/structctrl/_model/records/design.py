"""A choice of links, with what is proved about it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.design.checking import find_obstacles
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Indices, Pattern, find_entries, marked
from structctrl._model.labels import counted
from structctrl._model.links import Links
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs


@dataclass(frozen=True, eq=False, repr=False)
class DesignRecord(ResultRecord):
    """The kept links, sorted by state, and the figures that `Design` shows.

    Attributes:
        task: "connect", "select" or "place". For the last, `system` offers just the kept links.
        rows: The state of each kept link.
        ports: Its input or output.
        port_costs: The cost of each port, where whole inputs or outputs are selected.
    """

    kind = "design"
    side: Side
    task: str
    rows: Indices
    ports: Indices
    cost: float
    lower_bound: float
    optimal: bool
    objective: str
    method: str
    port_costs: Floats | None = None

    @cached_property
    def links(self) -> list[tuple[Hashable, Hashable]]:
        table = self._ends(slice(None))
        return list(zip(*table.values(), strict=True))

    @cached_property
    def states(self) -> list[Hashable]:
        return self.system.states.at(np.unique(self.rows))

    @property
    def guarantee(self) -> str:
        if self.optimal:
            return "proved optimal"
        bound = f"lower bound {self.lower_bound:,.10g}"
        if self.objective == "links_then_cost":
            return f"not proved optimal, with no guarantee for this objective ({bound} on the cost)"
        if self.lower_bound <= 0:
            return "not proved optimal"
        value = len(self.rows) if self.objective == "links" else self.cost
        return f"at most {100 * (value / self.lower_bound - 1):.3g}% above the optimum ({bound})"

    @property
    def offered(self) -> Links:
        return self.system.links[self.side]

    def used_ports(self) -> list[Hashable]:
        return self.offered.ports.at(np.unique(self.ports))

    def pattern(self) -> Pattern:
        return Pattern.from_entries(self.rows, self.ports, self.offered.pattern.shape)

    def kept_offer(self) -> Offer:
        pattern = self.pattern()
        return Offer(self.system.drivers(self.side), pattern, np.ones(pattern.size))

    def entries(self) -> Indices:
        """The position of each kept link among those on offer."""
        entries = find_entries(self.offered.pattern, self.rows, self.ports)
        if (entries < 0).any():
            raise InvalidSystemError(f"the link {self.links[entries.argmin()]} is not on offer")
        return entries

    def fault(self, graphs: Graphs) -> str:
        """Why the design is invalid, in words; empty if it is valid."""
        try:
            # Start from the labels, since those are what the user acts on.
            ports = self.offered.ports.positions([port for port, _ in self.links], "links")
            rows = self.system.states.positions([state for _, state in self.links], "links")
            stated = replace(self, rows=rows, ports=ports)
            costs = self.offered.costs[np.unique(stated.entries())]
        except InvalidSystemError as error:
            return str(error).rstrip(".")
        cost = (costs if self.port_costs is None else self.port_costs[np.unique(ports)]).sum()
        if not math.isclose(cost, self.cost, rel_tol=1e-9):
            return f"it costs {cost:.10g}, not {self.cost:.10g}"
        if find_obstacles(stated.kept_offer(), graphs):
            return f"its links do not make the system {self.side.quality}"
        return ""

    def headline(self) -> str:
        links, ports = len(self.rows), len(np.unique(self.ports))
        chosen = {
            "connect": counted(links, "link"),
            "select": f"{counted(ports, self.side.port)} with {counted(links, 'link')}",
            "place": counted(links, self.side.device),
        }
        return f"{chosen[self.task]}, cost {self.cost:,.10g}, {self.guarantee}"

    def fields(self) -> dict[str, Any]:
        fields = {"task": self.task, "links": self.links, "states": self.states}
        fields[f"{self.side.port}s"] = self.used_ports()
        for name in "cost", "lower_bound", "optimal", "objective", "method":
            fields[name] = getattr(self, name)
        if self.port_costs is None:
            return fields | {"link_costs": self._link_costs(slice(None))}
        return fields | {f"{self.side.port}_costs": self.port_costs[np.unique(self.ports)].tolist()}

    def _ends(self, rows: slice) -> Table:
        return {
            self.side.port: self.offered.ports.at(self.ports[rows]),
            "state": self.system.states.at(self.rows[rows]),
        }

    def _link_costs(self, rows: slice) -> list[float]:
        entries = find_entries(self.offered.pattern, self.rows[rows], self.ports[rows])
        return list(np.append(self.offered.costs, np.nan)[entries].tolist())

    def table(self, rows: slice) -> Table:
        if self.port_costs is None:
            return self._ends(rows) | {"cost": self._link_costs(rows)}
        costs = self.port_costs[self.ports[rows]].tolist()
        return self._ends(rows) | {f"{self.side.port}_cost": costs}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        linked_to = np.full(len(self.system.states), "", object)
        for row, port in zip(self.rows, self.offered.ports.at(self.ports), strict=True):
            linked_to[row] += f", {port}" if linked_to[row] else str(port)
        return {
            self.side.touched: marked(self.rows, len(self.system.states)),
            "linked_to": linked_to,
        }

    def chosen_links(self, side: Side) -> Indices | None:
        return self.entries() if side == self.side else None
