"""Lin's test: every state is reached from an input, and there is no dilation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.structure.alternating import displacement_graph, surplus_rows
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.pattern import (
    Indices,
    Mask,
    Pattern,
    marked,
    side_by_side,
    take_rows,
)
from structctrl.backends._graphs import Graphs


@dataclass(frozen=True, eq=False)
class Obstacles:
    """What keeps a system from being controllable; all empty if nothing does.

    Attributes:
        unreachable: The states that no input reaches.
        dilation: States with fewer drivers than members.
        dilation_drivers: Those drivers, as columns of [A B].
    """

    unreachable: Indices
    dilation: Indices
    dilation_drivers: Indices

    def __bool__(self) -> bool:
        return bool(len(self.unreachable) or len(self.dilation))


def find_dilation(offer: Offer, graphs: Graphs) -> tuple[Indices, Indices]:
    """The states that some maximum matching of [A B] leaves out, and their columns."""
    whole = side_by_side(offer.drivers, offer.links)[0]
    matching = graphs.maximum_matching(whole)
    dilation = surplus_rows(displacement_graph(whole, matching), matching, graphs)
    drivers = marked(take_rows(whole, dilation)[0].indices, whole.shape[1])
    return (dilation, np.flatnonzero(drivers))


def reached_states(driven: Pattern, links: Pattern, graphs: Graphs) -> Mask:
    """Which states an input reaches, given the transpose of A and the pattern of B."""
    return graphs.reachability(driven, np.flatnonzero(np.diff(links.indptr)))
