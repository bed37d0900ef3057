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
from structctrl._model.requirements import as_keywords, claim_in_words, quality_in_words
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class VerdictRecord(ResultRecord):
    """What keeps one side of a system from working, if anything.

    Attributes:
        fewest_links: Where the links work, but a limit on them does not: the fewest known to work.
    """

    kind = "verdict"
    side: Side
    obstacles: Obstacles
    requirements: Requirements = NO_REQUIREMENTS
    fewest_links: int | None = None

    @classmethod
    def of(
        cls,
        system: SystemRecord,
        side: Side,
        graphs: Graphs,
        requirements: Requirements = NO_REQUIREMENTS,
    ) -> VerdictRecord:
        offer = system.offer(side, numeric=requirements.numeric)
        obstacles = find_obstacles(offer, graphs, requirements)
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
    def tied(self) -> list[Hashable]:
        return self.system.states.at(self.obstacles.tied)

    @cached_property
    def steerable(self) -> list[Hashable] | None:
        if self.requirements.targets is None or self.requirements.numeric:
            return None
        kept = np.setdiff1d(self.requirements.targets, self.obstacles.left_out)
        return self.system.states.at(kept)

    @property
    def eigenvalues(self) -> list[complex]:
        values = self.obstacles.eigenvalues.tolist()
        return [value if value.imag else value.real for value in values]

    @property
    def is_structural_fault(self) -> bool:
        """Whether it fails for any numbers, as far as was tested."""
        found = self.obstacles
        has_cause = any(map(len, (found.unreachable, found.dilation, found.too_deep)))
        return has_cause or not (self.holds or self.requirements.numeric)

    @cached_property
    def critical(self) -> list[Any]:
        return self._losses(self.obstacles.critical)

    @property
    def reason(self) -> str:
        faults = self._reach_fault(), self._dilation_fault(), self._depth_fault()
        reason = "; and ".join(filter(None, [*faults, self._tie_fault(), self._numeric_fault()]))
        reason += self._shortfall()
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

    def _tie_fault(self) -> str:
        tied = self.obstacles.tied
        is_explained = len(self.obstacles.eigenvalues) and self.requirements.targets is None
        if is_explained or np.isin(tied, self.obstacles.dilation).all():
            return ""
        if len(tied) > 1:
            return f"{self._states_in_words(tied)} are tied together"
        preposition = "of" if self.side.sensing else "on"
        return f"the influences {preposition} {self._states_in_words(tied)} cancel"

    def _numeric_fault(self) -> str:
        if not (values := self.eigenvalues):
            return ""
        names = listing([f"{value:.6g}" for value in values[:_MOST_LISTED]], len(values))
        verb = "seen" if self.side.sensing else "moved"
        return f"the eigenvalue{'s' * (len(values) > 1)} {names} cannot be {verb}"

    def _shortfall(self) -> str:
        targets, dimension = self.requirements.targets, self.obstacles.dimension
        count = len(self.system.states if targets is None else targets)
        if dimension is None or dimension == count:
            return ""
        whole = counted(count, "dimension" if targets is None else "target")
        verb = "observed" if self.side.sensing else "steered"
        return f", so {'only ' * (dimension > 0)}{dimension:,} of {whole} can be {verb}"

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
        claim, margin = claim_in_words(self.requirements, self.side), self.obstacles.margin
        if self.holds:
            return claim if margin is None else f"{claim}, with margin {margin:.2g}"
        return f"not {self.quality}: {self.reason} ({self.footing})"

    @property
    def footing(self) -> str:
        """Whether the answer is about the pattern or about the numbers."""
        if self.holds and not self.requirements.numeric:
            return "structurally"
        if self.is_structural_fault:
            return "structurally, so for any numbers"
        return f"margin {self.obstacles.margin:.2g}"

    def fields(self) -> dict[str, Any]:
        names = "holds", "unreachable", "dilation", "reason"
        fields = {"property": self.side.quality} | {name: getattr(self, name) for name in names}
        if self.fewest_links is not None:
            fields["fewest_links"] = self.fewest_links
        if not self.requirements:
            return fields
        conditions = as_keywords(self.requirements, self.side, self.system.states)
        if self.requirements.takes_a_rank:
            fields |= {"tied": self.tied, "dimension": self.obstacles.dimension}
        if self.steerable is not None:
            fields["steerable"] = self.steerable
        if self.requirements.numeric:
            pairs = [[value.real, value.imag] for value in self.eigenvalues]
            fields |= {"eigenvalues": pairs, "margin": self.obstacles.margin}
        return fields | {
            "too_deep": self.too_deep,
            "critical": self.critical,
            "conditions": conditions,
        }

    def table(self, rows: slice) -> Table:
        marks = self.state_marks()
        marks.pop("target", None)
        states = np.flatnonzero(np.any(list(marks.values()), axis=0))[rows]
        faults = {name: values[states].tolist() for name, values in marks.items()}
        return {"state": self.system.states.at(states), **faults}

    def state_marks(self) -> dict[str, NDArray[Any]]:
        names = ["unreachable", "dilation"]
        names += [] if self.requirements.max_depth is None else ["too_deep"]
        names += ["tied"] if self.requirements.takes_a_rank else []
        count, targets = len(self.system.states), self.requirements.targets
        marks = {name: marked(getattr(self.obstacles, name), count) for name in names}
        return marks if targets is None else marks | {"target": marked(targets, count)}

    def port_marks(self, side: Side) -> dict[str, NDArray[Any]]:
        if side != self.side or self.requirements.survive is None:
            return {}
        links, critical = self.system.links[side], self.obstacles.critical
        ports = links.pattern.indices[critical] if self.requirements.survive == "link" else critical
        return {"critical": marked(ports, len(links.ports))}
