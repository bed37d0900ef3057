"""Whether a system is controllable or observable, and why not."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.structure.controllability import Obstacles, find_obstacles
from structctrl._base.pattern import marked
from structctrl._model.labels import counted, listing
from structctrl._model.results.base import Result, Table
from structctrl._model.sides import Side
from structctrl._model.system import System
from structctrl.backends._graphs import Graphs

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Result):
    """The answer to a check. Its truth value is `holds`.

    Attributes:
        backends: The backend that ran each operation.
    """

    _kind = "verdict"
    _system: System
    _side: Side
    _obstacles: Obstacles
    backends: dict[str, str]

    @classmethod
    def _of(cls, system: System, side: Side, graphs: Graphs) -> Verdict:
        return cls(system, side, find_obstacles(system._offer(side), graphs), graphs.used)

    @property
    def holds(self) -> bool:
        """Whether the system is structurally controllable (or observable)."""
        return not self._obstacles

    @cached_property
    def unreachable(self) -> list[Hashable]:
        """The states that no input reaches (or that reach no output)."""
        return self._system._states.at(self._obstacles.unreachable)

    @cached_property
    def dilation(self) -> list[Hashable]:
        """States that have fewer drivers (or readers) between them than members; or none."""
        return self._system._states.at(self._obstacles.dilation)

    @property
    def reason(self) -> str:
        """Why it does not hold, in words; empty if it does."""
        return "; and ".join(filter(None, [self._reach_fault(), self._dilation_fault()]))

    def __bool__(self) -> bool:
        return self.holds

    def _reach_fault(self) -> str:
        if not len(unreachable := self._obstacles.unreachable):
            return ""
        verb = "sees" if self._side.sensing else "reaches"
        return f"no {self._side.port} {verb} {self._states_in_words(unreachable)}"

    def _dilation_fault(self) -> str:
        members, columns = self._obstacles.dilation, self._obstacles.dilation_drivers
        if not len(members):
            return ""
        subject = f"{self._states_in_words(members)} {'has' if len(members) == 1 else 'have'}"
        if not len(columns):
            return f"{subject} no {self._side.neighbour}"
        states, ports = self._system._states, self._system._links[self._side].ports
        names = [
            states[column]
            if column < len(states)
            else f"{ports.noun} {ports[column - len(states)]}"
            for column in columns[:_MOST_LISTED]
        ]
        drivers = counted(len(columns), self._side.neighbour)
        return f"{subject} only {drivers} between them ({listing(names, len(columns))})"

    def _states_in_words(self, positions: NDArray[Any]) -> str:
        names = self._system._states.listing(positions, _MOST_LISTED)
        return f"state {names}" if len(positions) == 1 else f"states {names}"

    def _headline(self) -> str:
        return self._side.quality if self.holds else f"not {self._side.quality}: {self.reason}"

    def _fields(self) -> dict[str, Any]:
        names = "holds", "unreachable", "dilation", "reason"
        return {"property": self._side.quality} | {name: getattr(self, name) for name in names}

    def _table(self, rows: slice) -> Table:
        states = np.union1d(self._obstacles.unreachable, self._obstacles.dilation)[rows]
        faults = {name: values[states].tolist() for name, values in self._state_marks().items()}
        return {"state": self._system._states.at(states), **faults}

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        return {
            "unreachable": marked(self._obstacles.unreachable, len(self._system._states)),
            "dilation": marked(self._obstacles.dilation, len(self._system._states)),
        }
