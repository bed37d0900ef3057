"""The links that a picture shows, and how each link and each of their ports looks."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Floats, Indices, Mask, marked, ranks
from structctrl._model.labels import Labels, counted
from structctrl._model.sides import Side
from structctrl.plot import _style as style
from structctrl.plot._style import Mark, Stroke
from structctrl.plot._text import amount, short_name

_MOST_REPEATS = 12


@dataclass(frozen=True, eq=False)
class Wiring:
    """Links between states and ports, which are inputs or outputs.

    Attributes:
        side: Whether the ports are inputs or outputs.
        states: The state of each link.
        ports: The port of each link.
        port_count: How many ports there are.
        labels: The ports' labels, or None if a port is known only by its states.
        chosen: Which links the result keeps, or None if it is no choice among them.
        costs: The cost of each link, if links are paid for.
        port_costs: The cost of each port, if ports are paid for.
        purposes: What each chosen link is for, if the result says.
        singled_out: The links in use that have a stroke of their own.
        critical: The ports to mark as those whose loss breaks the design, if any.
    """

    side: Side
    states: Indices
    ports: Indices
    port_count: int
    labels: Labels | None = None
    chosen: Mask | None = None
    costs: Floats | None = None
    port_costs: Floats | None = None
    purposes: NDArray[np.object_] | None = None
    singled_out: dict[Stroke, Mask] = field(default_factory=dict)
    critical: Mask | None = None

    @classmethod
    def empty(cls, side: Side) -> Wiring:
        return cls(side, np.zeros(0, np.int64), np.zeros(0, np.int64), 0)

    @property
    def is_named(self) -> bool:
        return self.labels is not None

    @cached_property
    def in_use(self) -> Mask:
        """The chosen links, or all of them where nothing is chosen."""
        return np.ones(len(self.states), bool) if self.chosen is None else self.chosen

    @cached_property
    def busy(self) -> Mask:
        """The ports that have a link in use."""
        return marked(self.ports[self.in_use], self.port_count)

    @property
    def stroke(self) -> Stroke:
        """How the links in use look."""
        stroke = style.LINK if self.chosen is None else style.CHOSEN
        if self._common_cost:
            return stroke._replace(label=f"{stroke.label}, cost {self._common_cost} each")
        if self.has_costs_to_write:
            return stroke._replace(label=f"{stroke.label}, with its cost")
        return stroke

    @property
    def strokes(self) -> dict[Stroke, Mask]:
        """The links in use, by how they look."""
        plain = self.in_use & ~np.any(list(self.singled_out.values()), axis=0)
        return {self.stroke: plain} | self.singled_out

    @property
    def port_mark(self) -> Mark:
        return style.PORT._replace(label=self.side.port)

    @property
    def port_marks(self) -> dict[Mark, Mask]:
        """The ports that bear each mark, in drawing order."""
        noun = self.side.port
        marks = {self.port_mark: self.busy}
        marks[style.IDLE_PORT._replace(label=f"unused {noun}")] = ~self.busy
        if self.critical is not None:
            marks[style.CRITICAL_PORT._replace(label=f"critical {noun}")] = self.critical
        return marks

    def port_label(self, port: int) -> str:
        if self.labels is None:
            return ""
        label = self.labels[port]
        return f"{self.side.port} {label}" if isinstance(label, int) else str(label)

    def port_name(self, port: int) -> str:
        name = short_name(self.port_label(port))
        if self.port_costs is None or not np.isfinite(self.port_costs[port]):
            return name
        return f"{name} (cost {amount(self.port_costs[port])})"

    def used_part(self) -> Wiring:
        """The links in use and their ports, alone."""
        links, ports = self.in_use, self.busy
        return replace(
            self,
            states=self.states[links],
            ports=ranks(ports)[self.ports[links]],
            port_count=int(ports.sum()),
            labels=self.labels and self.labels.some(np.flatnonzero(ports), self.side.port),
            chosen=_part(self.chosen, links),
            costs=_part(self.costs, links),
            port_costs=_part(self.port_costs, ports),
            purposes=_part(self.purposes, links),
            singled_out={stroke: some[links] for stroke, some in self.singled_out.items()},
            critical=_part(self.critical, ports),
        )

    @property
    def has_costs_to_write(self) -> bool:
        return self.costs is not None and not self._common_cost

    def link_note(self, link: int) -> str:
        """What to write by a link: its cost, unless the legend gives it, and its purpose."""
        cost = "" if self.costs is None or self._common_cost else amount(self.costs[link])
        return cost if self.purposes is None else f"{cost} ({self.purposes[link]})".strip()

    def description(self) -> str:
        ports = counted(self.port_count, self.side.port)
        return f"{ports} with {counted(len(self.states), 'link')} on offer"

    @cached_property
    def _common_cost(self) -> str:
        """The cost that many links in use all have, if so. The legend then gives it once."""
        if self.costs is None or len(costs := self.costs[self.in_use]) <= _MOST_REPEATS:
            return ""
        return amount(costs[0]) if (costs == costs[0]).all() else ""


def _part(values: NDArray[Any] | None, kept: Mask) -> NDArray[Any] | None:
    return None if values is None else values[kept]
