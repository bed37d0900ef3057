"""What a picture shows, as arrays, whichever result it comes from and whichever view draws it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from structctrl._base.pattern import Indices, Mask, Pattern, undirected_graph
from structctrl._model.labels import counted
from structctrl._model.records.condensation import CondensationRecord
from structctrl._model.records.system import SystemRecord
from structctrl.backends._graphs import Graphs
from structctrl.plot import _style as style
from structctrl.plot._groups import Groups
from structctrl.plot._style import Mark, Stroke
from structctrl.plot._text import short_name
from structctrl.plot._wiring import Wiring

_FEW_LINKS = 160


@dataclass(frozen=True, eq=False)
class Scene:
    """A system, with the states and edges that a result singles out.

    Attributes:
        marks: The states that bear each mark, in drawing order. A state may bear several.
        strokes: Which entries of A are drawn with each stroke. By default all are plain.
        both_ends: Whether to mark sources and sinks alike, not only those that need a link.
        remarks: Facts for a second line of the subtitle.
        notes: Words to add to the names of some states.
    """

    system: SystemRecord
    graphs: Graphs
    title: str
    wiring: Wiring
    marks: dict[Mark, Indices] = field(default_factory=dict)
    strokes: dict[Stroke, Mask] = field(default_factory=dict)
    both_ends: bool = False
    remarks: tuple[str, ...] = ()
    notes: dict[int, str] = field(default_factory=dict)

    def without_ports(self) -> Scene:
        """The scene with no link drawn. The states' marks and names tell of the links instead."""
        wiring, links = self.wiring, np.flatnonzero(self.wiring.in_use).tolist()
        lead = "cost " * wiring.has_costs_to_write
        notes = {int(wiring.states[link]): lead + wiring.link_note(link) for link in links}
        marks = self.marks | self.link_marks
        return replace(self, wiring=Wiring.empty(wiring.side), marks=marks, notes=notes)

    def without_unused_links(self) -> Scene:
        return replace(self, wiring=self.wiring.used_part())

    @property
    def pattern(self) -> Pattern:
        """A: each entry is an edge from its column to its row."""
        return self.system.matrix.pattern

    @property
    def state_count(self) -> int:
        return self.pattern.shape[0]

    @property
    def link_ends(self) -> tuple[Indices, Indices]:
        """The tail and head of each link, where the ports are numbered after the states."""
        ports, states = self.state_count + self.wiring.ports, self.wiring.states
        return (states, ports) if self.wiring.side.sensing else (ports, states)

    @cached_property
    def line_count(self) -> int:
        """How many pairs of states have an edge between them, in either direction."""
        pairs = undirected_graph(self.pattern.rows, self.pattern.indices, self.state_count)
        return int(np.count_nonzero(pairs.rows < pairs.indices))

    @property
    def has_few_links(self) -> bool:
        """Whether the result is a choice of links, and so few that each can have a row."""
        return self.wiring.chosen is not None and 0 < int(self.wiring.chosen.sum()) <= _FEW_LINKS

    @property
    def has_marks(self) -> bool:
        return any(map(len, self.marks.values()))

    @property
    def has_plain_edges(self) -> bool:
        return not self.strokes or style.EDGE in self.strokes

    @property
    def edge_strokes(self) -> dict[Stroke, Mask]:
        return self.strokes or {style.EDGE: np.ones(self.pattern.size, bool)}

    @cached_property
    def is_plain(self) -> Mask:
        """The states with no mark, or with none but rings."""
        plain = np.ones(self.state_count, bool)
        for mark, states in self.marks.items():
            plain[states] &= mark.fill == "none"
        return plain

    @cached_property
    def link_marks(self) -> dict[Mark, Indices]:
        """What stands out among the links, as marks on their states."""
        wiring = self.wiring
        marks = {style.IN_PLACE_OF[stroke]: links for stroke, links in wiring.singled_out.items()}
        if wiring.critical is not None:
            mark = style.ON_CRITICAL_PORT._replace(label=f"has a critical {wiring.side.port}")
            marks[mark] = wiring.in_use & wiring.critical[wiring.ports]
        return {mark: np.unique(wiring.states[links]) for mark, links in marks.items()}

    @cached_property
    def by_interest(self) -> Indices:
        """The states: those of the rarest mark first, and among equals those with most edges."""
        rarity = np.full(self.state_count, self.state_count + 1)
        for states in self.marks.values():
            rarity[states] = np.minimum(rarity[states], len(states))
        return np.lexsort((-self.degrees, rarity))

    @cached_property
    def degrees(self) -> Indices:
        ends = np.append(self.pattern.rows, self.pattern.indices)
        return np.bincount(ends, minlength=self.state_count)

    @property
    def subtitle(self) -> str:
        parts = [counted(self.state_count, "state"), counted(self.pattern.size, "edge")]
        for mark, components in self._ends.items():
            noun = f"{mark.name.removesuffix('s')} component"
            parts.append(counted(int(components.sum()), noun))
        if self.wiring.is_named and self.wiring.port_count:
            parts.append(self.wiring.description())
        return "\n".join(style.SEPARATOR.join(line) for line in (parts, self.remarks) if line)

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

    @property
    def telling_halos(self) -> dict[Mark, Indices]:
        """The halos worth drawing: none on every state, and none where only targets count."""
        if style.TARGET in self.marks:
            return {}
        return {mark: some for mark, some in self.halos.items() if len(some) < self.state_count}

    def state_name(self, state: int) -> str:
        return short_name(self.system.states[state])

    @property
    def _ends(self) -> dict[Mark, Mask]:
        sources = {style.SOURCE: self.condensation.is_source()}
        sinks = {style.SINK: self.condensation.is_sink()}
        if self.both_ends:
            return sources | sinks
        return sinks if self.wiring.side.sensing else sources
