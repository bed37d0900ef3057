"""Whether a system is controllable or observable, and why not."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.design.checking import find_obstacles
from structctrl._algorithms.structure.controllability import Obstacles
from structctrl._base.pattern import marked
from structctrl._base.text import visible
from structctrl._model.labels import counted, listing
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.records.system import SystemRecord
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class VerdictRecord(ResultRecord):
    """What keeps one side of a system from working, if anything."""

    kind = "verdict"
    side: Side
    obstacles: Obstacles

    @classmethod
    def of(cls, system: SystemRecord, side: Side, graphs: Graphs) -> VerdictRecord:
        return cls(system, side, find_obstacles(system.offer(side), graphs), backends=graphs.used)

    @property
    def holds(self) -> bool:
        return not self.obstacles

    @cached_property
    def unreachable(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.unreachable)

    @cached_property
    def dilation(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.dilation)

    @property
    def reason(self) -> str:
        return visible("; and ".join(filter(None, [self._reach_fault(), self._dilation_fault()])))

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
        return self.side.quality if self.holds else f"not {self.side.quality}: {self.reason}"

    def fields(self) -> dict[str, Any]:
        names = "holds", "unreachable", "dilation", "reason"
        return {"property": self.side.quality} | {name: getattr(self, name) for name in names}

    def table(self, rows: slice) -> Table:
        states = np.union1d(self.obstacles.unreachable, self.obstacles.dilation)[rows]
        faults = {name: values[states].tolist() for name, values in self.state_marks().items()}
        return {"state": self.system.states.at(states), **faults}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        return {
            "unreachable": marked(self.obstacles.unreachable, len(self.system.states)),
            "dilation": marked(self.obstacles.dilation, len(self.system.states)),
        }
