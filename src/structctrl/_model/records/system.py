"""A system as patterns, labels and costs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from structctrl._algorithms.structure.offer import Offer
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Pattern
from structctrl._model.labels import Labels, counted
from structctrl._model.links import Links
from structctrl._model.matrices import Matrix
from structctrl._model.pickling import Record
from structctrl._model.sides import INPUTS, OUTPUTS, Side


@dataclass(frozen=True, eq=False)
class Origin(Record):
    """What else the model or graph that a system came from held, kept for the way back."""

    library: str = "control"
    feedthrough: NDArray[Any] | None = None
    timebase: Any = 0
    cost_attribute: str = "cost"


@dataclass(frozen=True, eq=False)
class SystemRecord(Record):
    """A, the labels of its states, and the links on offer on each side."""

    matrix: Matrix
    states: Labels
    links: dict[Side, Links]
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        if not self.matrix.pattern.shape[0]:
            raise InvalidSystemError("A system needs at least one state, but this one is empty.")

    def drivers(self, side: Side) -> Pattern:
        """The pattern of A for inputs, and of its transpose for outputs."""
        return self.matrix.transposed_pattern if side.sensing else self.matrix.pattern

    def offer(self, side: Side) -> Offer:
        return Offer(self.drivers(side), self.links[side].pattern, self.links[side].costs)

    def with_links(self, side: Side, links: Links) -> SystemRecord:
        origin = replace(self.origin, feedthrough=None)
        return replace(self, links={**self.links, side: links}, origin=origin)

    def dual(self) -> SystemRecord:
        """The transposed system, whose inputs are this one's outputs."""
        links = {INPUTS: self.links[OUTPUTS], OUTPUTS: self.links[INPUTS]}
        return SystemRecord(Matrix.of_ones(self.matrix.transposed_pattern), self.states, links)

    def description(self, *, with_links: bool = True) -> str:
        parts = [counted(len(self.states), "state"), counted(self.matrix.pattern.size, "edge")]
        parts += [
            f"{counted(len(links.ports), side.port)} with {counted(links.pattern.size, 'link')}"
            for side, links in self.links.items()
            if with_links and len(links.ports)
        ]
        return ", ".join(parts)
