"""A system as patterns, labels and costs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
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

    def offer(self, side: Side, *, numeric: bool = False) -> Offer:
        """The algorithms' view of one side, with its numbers if they are to be tested."""
        links = self.links[side]
        offer = Offer(self.drivers(side), links.pattern, links.costs)
        if not numeric:
            return offer
        self._require_numbers(side)
        matrix = self.matrix.numbers()
        matrix = matrix.T.tocsr() if side.sensing else matrix
        return replace(offer, matrix=matrix, gains=links.matrix.numbers().data)

    def has_weights(self, side: Side) -> bool:
        """Whether some entry is other than 1. A file of only zeros and ones means a pattern."""
        arrays = self.matrix.values, self.links[side].matrix.values
        return any(values.dtype != bool and bool(np.any(values != 1)) for values in arrays)

    def _require_numbers(self, side: Side) -> None:
        if self.matrix.values.dtype == bool:
            raise InvalidSystemError(
                "numeric needs the numbers of A, but this system has only a pattern, as from a "
                "graph, an edge list or a matrix of booleans. Give A as a matrix of numbers, or "
                "leave numeric out for the structural answer."
            )
        links = self.links[side]
        for name, matrix in ("A", self.matrix), (side.matrix, links.matrix):
            if (infinite := ~np.isfinite(matrix.numbers().data)).any():
                k, columns = infinite.argmax(), self.states if name == "A" else links.ports
                ends = [self.states[matrix.pattern.rows[k]], columns[matrix.pattern.indices[k]]]
                raise InvalidSystemError(
                    f"numeric needs finite numbers, but {name}"
                    f"{ends[::-1] if name == 'C' else ends} is {matrix.values[k]}."
                )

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
