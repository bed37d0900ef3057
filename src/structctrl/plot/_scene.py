"""What a picture shows, as arrays, whichever result it comes from and whichever view draws it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Floats, Indices, Mask, Pattern, marked, undirected_graph
from structctrl._model.labels import Labels, counted
from structctrl._model.records.condensation import CondensationRecord
from structctrl._model.records.system import SystemRecord
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs
from structctrl.plot import _style as style
from structctrl.plot._groups import Groups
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
        priced = self.costs is not None
        return stroke._replace(label=f"{stroke.label}, with its cost") if priced else stroke

    @property
    def port_mark(self) -> Mark:
        return style.PORT._replace(label=self.side.port)

    def port_name(self, port: int) -> str:
        if self.labels is None:
            return ""
        label = self.labels[port]
        name = f"{self.side.port} {label}" if isinstance(label, int) else short_name(label)
        if self.port_costs is None or not np.isfinite(self.port_costs[port]):
            return name
        return f"{name} (cost {amount(self.port_costs[port])})"

    def link_note(self, link: int) -> str:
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


@dataclass(frozen=True, eq=False)
class Scene:
    """A system, with the states and edges that a result singles out.

    Attributes:
        marks: The states that bear each mark, in drawing order. A state may bear several.
        strokes: Which entries of A are drawn with each stroke. By default all are plain.
        both_ends: Whether to mark sources and sinks alike, not only those that need a link.
    """

    system: SystemRecord
    graphs: Graphs
    title: str
    wiring: Wiring
    marks: dict[Mark, Indices] = field(default_factory=dict)
    strokes: dict[Stroke, Mask] = field(default_factory=dict)
    both_ends: bool = False

    @property
    def pattern(self) -> Pattern:
        """A: each entry is an edge from its column to its row."""
        return self.system.matrix.pattern

    @property
    def state_count(self) -> int:
        return self.pattern.shape[0]

    @cached_property
    def line_count(self) -> int:
        """How many pairs of states have an edge between them, in either direction."""
        pairs = undirected_graph(self.pattern.rows, self.pattern.indices, self.state_count)
        return int(np.count_nonzero(pairs.rows < pairs.indices))

    @property
    def has_plain_edges(self) -> bool:
        return not self.strokes or style.EDGE in self.strokes

    @property
    def subtitle(self) -> str:
        parts = [counted(self.state_count, "state"), counted(self.pattern.size, "edge")]
        for mark, components in self._ends.items():
            noun = f"{mark.name.removesuffix('s')} component"
            parts.append(counted(int(components.sum()), noun))
        if self.wiring.is_named and self.wiring.port_count:
            parts.append(self.wiring.description())
        return "  ·  ".join(parts)

    @cached_property
    def condensation(self) -> CondensationRecord:
        return CondensationRecord.of(self.system, self.graphs)

    @cached_property
    def groups(self) -> Groups:
        return Groups.of(self.condensation, self.graphs)

    @cached_property
    def halos(self) -> dict[Mark, Indices]:
        """The states of the source components, or of the sink components on the sensor side."""
        of_state = self.condensation.of_state
        return {mark: np.flatnonzero(ends[of_state]) for mark, ends in self._ends.items()}

    def state_name(self, state: int) -> str:
        return short_name(self.system.states[state])

    @property
    def _ends(self) -> dict[Mark, Mask]:
        sources = {style.SOURCE: self.condensation.is_source()}
        sinks = {style.SINK: self.condensation.is_sink()}
        if self.both_ends:
            return sources | sinks
        return sinks if self.wiring.side.sensing else sources
