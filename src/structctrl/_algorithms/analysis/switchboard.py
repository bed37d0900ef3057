"""Switchboard dynamics, in which the edges carry the state (Nepusz and Vicsek, 2012)."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Indices, Mask, Pattern, marked, undirected_graph
from structctrl.backends._graphs import Graphs


def divergent_states(drivers: Pattern) -> Mask:
    """The states with more edges out than in. Each is a driver."""
    return np.greater(_surplus(drivers), 0)


def balanced_components(drivers: Pattern, graphs: Graphs) -> Indices:
    """The balanced component of each state, or -1. Each needs one driver, on any of its states.

    It is a weakly connected component that has edges, and as many out as in at every state.
    """
    size = drivers.shape[0]
    components = graphs.strong_components(undirected_graph(drivers.rows, drivers.indices, size))
    unfit = (_surplus(drivers) != 0) | (np.diff(drivers.indptr) == 0)
    balanced = ~marked(components[unfit], int(components.max()) + 1)
    return np.where(balanced, np.cumsum(balanced) - 1, -1)[components]


def _surplus(drivers: Pattern) -> Indices:
    return np.bincount(drivers.indices, minlength=drivers.shape[0]) - np.diff(drivers.indptr)
