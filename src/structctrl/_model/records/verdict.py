"""Whether a system is controllable or observable, and why not."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.design.checking import NO_REQUIREMENTS, Requirements, find_obstacles
from structctrl._algorithms.structure.controllability import Obstacles
from structctrl._base.pattern import marked
from structctrl._base.text import visible
from structctrl._model.labels import counted, listing
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.records.system import SystemRecord
from structctrl._model.requirements import as_keywords, quality_in_words
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class VerdictRecord(ResultRecord):
    """What keeps one side of a system from working, if anything."""

    kind = "verdict"
    side: Side
    obstacles: Obstacles
    requirements: Requirements = NO_REQUIREMENTS

    @classmethod
    def of(
        cls,
        system: SystemRecord,
        side: Side,
        graphs: Graphs,
        requirements: Requirements = NO_REQUIREMENTS,
    ) -> VerdictRecord:
        obstacles = find_obstacles(system.offer(side), graphs, requirements)
        return cls(system, side, obstacles, requirements, backends=graphs.used)

    @property
    def quality(self) -> str:
        return quality_in_words(self.requirements, self.side)

    @property
    def holds(self) -> bool:
        return not self.obstacles

    @cached_property
    def unreachable(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.unreachable)

    @cached_property
    def dilation(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.dilation)

    @cached_property
    def too_deep(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.too_deep)

    @cached_property
    def critical(self) -> list[Any]:
        return self._losses(self.obstacles.critical)

    @property
    def reason(self) -> str:
        faults = self._reach_fault(), self._dilation_fault(), self._depth_fault()
        reason = "; and ".join(filter(None, faults))
        if not len(critical := self.obstacles.critical):
            return visible(reason)
        names = self._losses(critical[:_MOST_LISTED])
        if self.requirements.survive == "link":
            noun, names = "the link", [f"({port}, {state})" for port, state in names]
        else:
            noun = self.side.port
        others = listing(names[1:], len(critical) - 1)
        also = f" (as does losing {'any of ' * (len(critical) > 2)}{others})" if others else ""
        return visible(f"losing {noun} {names[0]} breaks it{also}: then {reason}")

    def _losses(self, positions: NDArray[Any]) -> list[Any]:
        links = self.system.links[self.side]
        if self.requirements.survive != "link":
            return links.ports.at(positions)
        ports = links.ports.at(links.pattern.indices[positions])
        return list(zip(ports, self.system.states.at(links.pattern.rows[positions]), strict=True))

    def _depth_fault(self) -> str:
        too_deep, depths = self.obstacles.too_deep, self.obstacles.depths
        if not len(too_deep):
            return ""
        deepest, others = too_deep[depths.argmax()], np.delete(too_deep, depths.argmax())
        fault = (
            f"state {self.system.states[deepest]} lies {counted(depths.max(), 'edge')} from the "
            f"nearest {self.side.touched} state"
        )
        if not len(others):
            return fault
        verb = "is" if len(others) == 1 else "are"
        return f"{fault}, and {self._states_in_words(others)} {verb} too deep as well"

    def _reach_fault(self) -> str:
        if not len(unreachable := self.obstacles.unreachable):
            return ""
        verb = "sees" if self.side.sensing else "reaches"
        return f"no {self.side.port} {verb} {self._states_in_words(unreachable)}"

    def _dilation_fault(self) -> str:
        members, columns = self.obstacles.dilation, self.obstacles.dilation_drivers
        if not len(members):
            return ""
        subject = f"{self._states_in_words(members)} {'has' if len(members) == 1 else 'have'}"
        if not len(columns):
            return f"{subject} no {self.side.neighbour}"
        states, ports = self.system.states, self.system.links[self.side].ports
        names = [
            states[column]
            if column < len(states)
            else f"{ports.noun} {ports[column - len(states)]}"
            for column in columns[:_MOST_LISTED]
        ]
        drivers = counted(len(columns), self.side.neighbour)
        return f"{subject} only {drivers} between them ({listing(names, len(columns))})"

    def _states_in_words(self, positions: NDArray[Any]) -> str:
        names = self.system.states.listing(positions, _MOST_LISTED)
        return f"state {names}" if len(positions) == 1 else f"states {names}"

    def headline(self) -> str:
        return self.quality if self.holds else f"not {self.quality}: {self.reason}"

    def fields(self) -> dict[str, Any]:
        names = "holds", "unreachable", "dilation", "reason"
        fields = {"property": self.side.quality} | {name: getattr(self, name) for name in names}
        if not self.requirements:
            return fields
        conditions = as_keywords(self.requirements, self.side)
        return fields | {
            "too_deep": self.too_deep,
            "critical": self.critical,
            "conditions": conditions,
        }

    def table(self, rows: slice) -> Table:
        marks = self.state_marks()
        states = np.flatnonzero(np.any(list(marks.values()), axis=0))[rows]
        faults = {name: values[states].tolist() for name, values in marks.items()}
        return {"state": self.system.states.at(states), **faults}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        names = ["unreachable", "dilation"]
        names += [] if self.requirements.max_depth is None else ["too_deep"]
        count = len(self.system.states)
        return {name: marked(getattr(self.obstacles, name), count) for name in names}

    def port_marks(self, side: Side) -> dict[str, NDArray[Any]]:
        if side != self.side or self.requirements.survive is None:
            return {}
        links, critical = self.system.links[side], self.obstacles.critical
        ports = links.pattern.indices[critical] if self.requirements.survive == "link" else critical
        return {"critical": marked(ports, len(links.ports))}
