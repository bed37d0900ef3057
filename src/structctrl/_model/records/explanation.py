"""Why a design has the links that it has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.analysis.purposes import Purposes
from structctrl._algorithms.conditions.depth import Depth
from structctrl._algorithms.structure.offer import Uncontrollable
from structctrl._base.errors import InfeasibleError
from structctrl._base.pattern import Indices, inverse_matching
from structctrl._model.labels import counted
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.records.design import DesignRecord
from structctrl._model.requirements import claim_in_words
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs

_PURPOSES = np.array(["spare", "reach", "dilation", "both"], object)
_USES = {
    "reach": "for reach",
    "dilation": "for a dilation",
    "both": "for both",
    "targets": "for the targets",
    "numbers": "for the numbers",
    "depth": "for depth",
    "required": "required",
    "backup": "as backup",
    "spare": "spare",
}


@dataclass(frozen=True, eq=False, repr=False)
class ExplanationRecord(ResultRecord):
    """A design, and what would break without each of its links.

    Attributes:
        needs: What Lin's conditions need. None for targets, which they do not decide.
        for_depth: Under `max_depth`, the links without which some state would lie too deep.
        for_rank: Under `targets` or `numeric`, the links without which the rank falls short.
    """

    kind = "explanation"
    design: DesignRecord
    needs: Purposes | None
    for_depth: Indices | None = None
    for_rank: Indices | None = None

    @classmethod
    def of(cls, design: DesignRecord, graphs: Graphs) -> ExplanationRecord:
        kept, asked = design.kept_offer(), design.requirements
        links, rank = np.arange(kept.links.size), asked.rank()
        try:
            needs = Purposes.of(kept, graphs) if asked.targets is None else None
            if rank and rank.obstacle(kept, graphs):
                raise Uncontrollable
        except Uncontrollable:
            quality = claim_in_words(replace(asked, max_depth=None, survive=None), design.side)
            raise InfeasibleError(f"The design's links do not make the system {quality}.") from None
        depth = None if asked.max_depth is None else Depth(asked.max_depth, asked.targets)
        for_depth, for_rank = (
            each.critical(kept, links, graphs) if each else None for each in (depth, rank)
        )
        return cls(design.system, design, needs, for_depth, for_rank, backends=graphs.used)

    @cached_property
    def purposes(self) -> dict[tuple[Hashable, Hashable], str]:
        return dict(zip(self.design.links, self.purpose_of_link().tolist(), strict=True))

    @property
    def stems(self) -> dict[Hashable, list[Hashable]]:
        return self._cover[0]

    @property
    def cycles(self) -> list[list[Hashable]]:
        return self._cover[1]

    @cached_property
    def _cover(self) -> tuple[dict[Hashable, list[Hashable]], list[list[Hashable]]]:
        if self.needs is None:
            return {}, []
        states, ports = self.system.states.all, self.design.offered.ports.all
        following = inverse_matching(self.needs.matching, len(states) + len(ports)).tolist()
        visited = [False] * len(states)

        def walk(state: int) -> list[Hashable]:
            path = []
            while state >= 0 and not visited[state]:
                visited[state] = True
                path.append(states[state])
                state = following[state]
            return path[::-1] if self.design.side.sensing else path

        starts = zip(ports, following[len(states) :], strict=True)
        stems = {port: walk(state) for port, state in starts if state >= 0}
        return stems, [walk(state) for state in range(len(states)) if not visited[state]]

    def purpose_of_link(self) -> NDArray[Any]:
        design, needs = self.design, self.needs
        codes = (
            np.zeros(len(design.rows), int) if needs is None else needs.reach + 2 * needs.dilation
        )
        purposes: NDArray[Any] = _PURPOSES[codes]
        spare = purposes == "spare"
        if design.requirements.survive is not None:
            purposes[spare] = "backup"
        purposes[spare & design.is_required()] = "required"
        if self.for_depth is not None:
            purposes[self.for_depth[spare[self.for_depth]]] = "depth"
        if self.for_rank is not None:
            purposes[self.for_rank[spare[self.for_rank]]] = "numbers" if needs else "targets"
        return purposes

    def headline(self) -> str:
        counts = Counter(self.purpose_of_link().tolist())
        uses = ", ".join(f"{counts[name]:,} {use}" for name, use in _USES.items() if counts[name])
        cover = f"{counted(len(self.stems), 'stem')} and {counted(len(self.cycles), 'cycle')}"
        links = f"{counted(counts.total(), 'link')} ({uses})"
        return f"{links}, {cover}" if self.needs else links

    def fields(self) -> dict[str, Any]:
        purposes = [(*link, purpose) for link, purpose in self.purposes.items()]
        return {"purposes": purposes, "stems": list(self.stems.items()), "cycles": self.cycles}

    def table(self, rows: slice) -> Table:
        return self.design.table(rows) | {"purpose": self.purpose_of_link()[rows].tolist()}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        return self.design.state_marks()

    def port_marks(self, side: Side) -> dict[str, NDArray[Any]]:
        return self.design.port_marks(side)

    def required_links(self, side: Side) -> Indices | None:
        return self.design.required_links(side)

    def chosen_links(self, side: Side) -> Indices | None:
        return self.design.chosen_links(side)
