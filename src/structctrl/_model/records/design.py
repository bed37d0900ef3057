"""A choice of links, with what is proved about it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.design.checking import (
    NO_REQUIREMENTS,
    Requirements,
    critical_inputs,
    find_obstacles,
)
from structctrl._algorithms.structure.distances import distances
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Indices, Mask, Pattern, find_entries, marked
from structctrl._model.labels import counted
from structctrl._model.links import Links
from structctrl._model.records.base import FORMAT_WITH_CONDITIONS, ResultRecord, Table
from structctrl._model.records.plain import plain
from structctrl._model.records.restrictions import NO_RESTRICTIONS, Restrictions
from structctrl._model.records.system import SystemRecord
from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.requirements import as_keywords
from structctrl._model.sides import Side, side_of
from structctrl.backends._graphs import Graphs


@dataclass(frozen=True, eq=False, repr=False)
class DesignRecord(ResultRecord):
    """The kept links, sorted by state, and the figures that `Design` shows.

    Attributes:
        task: "connect", "select" or "place". For the last, `system` offers just the kept links.
        rows: The state of each kept link.
        ports: Its input or output.
        port_costs: The cost of each port, where whole inputs or outputs are selected.
        requirements: What the system must do with these links.
        restrictions: What had to be kept, and where links could go.
        fewest_links: For "links_then_cost", a lower bound on the number of links, if one is known.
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
    requirements: Requirements = NO_REQUIREMENTS
    restrictions: Restrictions = NO_RESTRICTIONS
    fewest_links: int | None = None

    @cached_property
    def links(self) -> list[tuple[Hashable, Hashable]]:
        table = self._ends(slice(None))
        return list(zip(*table.values(), strict=True))

    @cached_property
    def states(self) -> list[Hashable]:
        return self.system.states.at(np.unique(self.rows))

    @cached_property
    def depth(self) -> float:
        """A whole number, or inf if some state, or some target, is out of reach."""
        driven = self.system.drivers(side_of(not self.side.sensing))
        depths = distances(driven, self.rows)
        depths = depths if (targets := self.requirements.targets) is None else depths[targets]
        return math.inf if depths.min() < 0 else int(depths.max())

    @cached_property
    def critical(self) -> list[Hashable]:
        return self.offered.ports.at(self.critical_ports(Graphs()))

    def critical_ports(self, graphs: Graphs) -> Indices:
        """The ports whose single loss breaks the design: all of them, if it is broken already."""
        kept = self.kept_offer()
        if find_obstacles(kept, graphs, replace(self.requirements, survive=None)):
            return np.unique(self.ports)
        return critical_inputs(kept, graphs, self.requirements)

    def is_required(self) -> Mask:
        """Which kept links were required."""
        return self.restrictions.requires(self.rows, self.ports) & ~self.is_second()

    def is_second(self) -> Mask:
        """Which kept links are the second device of their state."""
        repeats: Mask = np.diff(self.rows, prepend=-1) == 0
        return repeats & (self.task == "place")

    def conditions(self) -> dict[str, Any]:
        """The keywords that set conditions on the design."""
        restrictions = self.restrictions.as_keywords(self.system.states, self.offered.ports)
        return as_keywords(self.requirements, self.side, self.system.states) | restrictions

    @property
    def guarantee(self) -> str:
        if self.optimal:
            return "proved optimal"
        if self.objective != "links_then_cost":
            return self._gap("the optimum")
        gap = self._gap("the cheapest design with this many links")
        if self.fewest_links is None:
            return f"{gap}, with no guarantee on the number of links"
        if self.fewest_links >= len(self.rows):
            return f"proved to have the fewest links, and {gap}"
        return f"{gap}; any design needs at least {counted(self.fewest_links, 'link')}"

    def _gap(self, ideal: str) -> str:
        if self.lower_bound <= 0:
            return "not proved optimal"
        value = len(self.rows) if self.objective == "links" else self.cost
        excess = 100 * (value / self.lower_bound - 1)
        return f"at most {excess:.3g}% above {ideal} (lower bound {self.lower_bound:,.10g})"

    @property
    def offered(self) -> Links:
        return self.system.links[self.side]

    def used_ports(self) -> list[Hashable]:
        return self.offered.ports.at(np.unique(self.ports))

    def pattern(self) -> Pattern:
        return Pattern.from_entries(self.rows, self.ports, self.offered.pattern.shape)

    def kept_system(self) -> SystemRecord:
        """The system with only the kept links on this side."""
        kept = self.offered.only(marked(self.entries(), self.offered.pattern.size))
        return self.system.with_links(self.side, kept)

    def kept_offer(self) -> Offer:
        if self.requirements.numeric:
            return self.kept_system().offer(self.side, numeric=True)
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
        if fault := self.restrictions.fault(rows, ports, self.system.states, self.offered.ports):
            return fault
        verdict = VerdictRecord.of(stated.kept_system(), self.side, graphs, self.requirements)
        if verdict.holds:
            return ""
        why = f"{verdict.reason} ({verdict.footing})"
        return f"its links do not make the system {verdict.quality}: {why}"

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

    def to_dict(self) -> dict[str, Any]:
        """A reader of format 1 would pass a design that fails its conditions, so it must refuse."""
        data = super().to_dict()
        if conditions := self.conditions():
            return data | {"format": FORMAT_WITH_CONDITIONS, "conditions": plain(conditions)}
        return data

    def _ends(self, rows: slice) -> Table:
        return {
            self.side.port: self.offered.ports.at(self.ports[rows]),
            "state": self.system.states.at(self.rows[rows]),
        }

    def _link_costs(self, rows: slice) -> list[float]:
        entries = find_entries(self.offered.pattern, self.rows[rows], self.ports[rows])
        return list(np.append(self.offered.costs, np.nan)[entries].tolist())

    def table(self, rows: slice) -> Table:
        table = self._ends(rows)
        if self.port_costs is None:
            table["cost"] = self._link_costs(rows)
        else:
            table[f"{self.side.port}_cost"] = self.port_costs[self.ports[rows]].tolist()
        if self.restrictions.required_count:
            table["required"] = self.is_required()[rows].tolist()
        return table

    def state_marks(self) -> dict[str, NDArray[Any]]:
        count = len(self.system.states)
        linked_to = np.full(count, "", object)
        for row, port in zip(self.rows, self.offered.ports.at(self.ports), strict=True):
            linked_to[row] += f", {port}" if linked_to[row] else str(port)
        marks = {self.side.touched: marked(self.rows, count), "linked_to": linked_to}
        if self.requirements.targets is not None:
            marks["target"] = marked(self.requirements.targets, count)
        if self.task == "place":
            # A user's graph has no nodes for placed devices, so their states speak for them.
            device = self.side.device
            marks[f"critical_{device}"] = marked(self.rows[self.critical_ports(Graphs())], count)
            for name, links in ("required", self.is_required()), ("second", self.is_second()):
                if links.any():
                    marks[f"{name}_{device}"] = marked(self.rows[links], count)
        return marks

    def port_marks(self, side: Side) -> dict[str, NDArray[Any]]:
        if side != self.side:
            return {}
        return {"critical": marked(self.critical_ports(Graphs()), len(self.offered.ports))}

    def chosen_links(self, side: Side) -> Indices | None:
        return self.entries() if side == self.side else None

    def required_links(self, side: Side) -> Indices | None:
        is_marked = side == self.side and self.restrictions.required_count
        return self.entries()[self.is_required()] if is_marked else None
