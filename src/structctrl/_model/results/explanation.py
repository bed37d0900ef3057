"""Why a design has the links that it has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.analysis.purposes import Purposes
from structctrl._algorithms.structure.offer import Uncontrollable
from structctrl._base.errors import InfeasibleError
from structctrl._base.pattern import Indices, inverse_matching
from structctrl._model.labels import counted
from structctrl._model.results.base import Result, Table
from structctrl._model.sides import Side
from structctrl._model.system import System
from structctrl.backends._graphs import Graphs

if TYPE_CHECKING:
    from structctrl._model.results.design import Design

_PURPOSES = np.array(["spare", "reach", "dilation", "both"], object)
_USES = {"reach": "for reach", "dilation": "for a dilation", "both": "for both", "spare": "spare"}


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """What each link of a design is for, and how stems and cycles cover the states.

    Attributes:
        backends: The backend that ran each operation.
    """

    _kind = "explanation"
    _system: System
    _design: Design
    _needs: Purposes
    backends: dict[str, str]

    @classmethod
    def _of(cls, design: Design, graphs: Graphs) -> Explanation:
        try:
            needs = Purposes.of(design._kept_offer(), graphs)
        except Uncontrollable:
            quality = design._side.quality
            raise InfeasibleError(f"The design's links do not make the system {quality}.") from None
        return cls(design._system, design, needs, graphs.used)

    @cached_property
    def purposes(self) -> dict[tuple[Hashable, Hashable], str]:
        """For each link, what would break without it.

        That is "reach" if some state would be unreachable, "dilation" if one would appear, "both",
        or "spare" if the other links would do.
        """
        return dict(zip(self._design.links, self._purpose_of_link().tolist(), strict=True))

    @property
    def stems(self) -> dict[Hashable, list[Hashable]]:
        """The path of states that each input starts, or each output ends, where it has one."""
        return self._cover[0]

    @property
    def cycles(self) -> list[list[Hashable]]:
        """Disjoint cycles, along the edges, through all the states that are on no stem."""
        return self._cover[1]

    @cached_property
    def _cover(self) -> tuple[dict[Hashable, list[Hashable]], list[list[Hashable]]]:
        states, ports = self._system.states, self._design._offered.ports.all
        following = inverse_matching(self._needs.matching, len(states) + len(ports)).tolist()
        visited = [False] * len(states)

        def walk(state: int) -> list[Hashable]:
            path = []
            while state >= 0 and not visited[state]:
                visited[state] = True
                path.append(states[state])
                state = following[state]
            return path[::-1] if self._design._side.sensing else path

        starts = zip(ports, following[len(states) :], strict=True)
        stems = {port: walk(state) for port, state in starts if state >= 0}
        return stems, [walk(state) for state in range(len(states)) if not visited[state]]

    def _purpose_of_link(self) -> NDArray[Any]:
        return _PURPOSES[self._needs.reach + 2 * self._needs.dilation]

    def _headline(self) -> str:
        counts = Counter(self._purpose_of_link().tolist())
        uses = ", ".join(f"{counts[name]:,} {use}" for name, use in _USES.items() if counts[name])
        cover = f"{counted(len(self.stems), 'stem')} and {counted(len(self.cycles), 'cycle')}"
        return f"{counted(counts.total(), 'link')} ({uses}), {cover}"

    def _fields(self) -> dict[str, Any]:
        purposes = [(*link, purpose) for link, purpose in self.purposes.items()]
        return {"purposes": purposes, "stems": list(self.stems.items()), "cycles": self.cycles}

    def _table(self, rows: slice) -> Table:
        return self._design._table(rows) | {"purpose": self._purpose_of_link()[rows].tolist()}

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        return self._design._state_marks()

    def _chosen_links(self, side: Side) -> Indices | None:
        return self._design._chosen_links(side)
