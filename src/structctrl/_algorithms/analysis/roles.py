"""How states and edges stand towards all maximum matchings, from just one."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.structure.alternating import displacement_graph, surplus_rows
from structctrl._base.pattern import Indices, Pattern, marked, transposed
from structctrl.backends._graphs import Graphs

# A role is its position in these.
NODE_ROLES = ("critical", "intermittent", "redundant")
EDGE_ROLES = ("critical", "ordinary", "redundant")
ALWAYS, SOMETIMES, NEVER = np.arange(3, dtype=np.int8)


def classify_states(drivers: Pattern, matching: Indices, graphs: Graphs) -> Indices:
    """Whether each state is unmatched in every, some or no maximum matching, given one of them."""
    roles = np.full(drivers.shape[0], NEVER)
    roles[surplus_rows(displacement_graph(drivers, matching), matching, graphs)] = SOMETIMES
    # A state with a driver can always take it from whichever state holds it.
    roles[np.diff(drivers.indptr) == 0] = ALWAYS
    return roles


def classify_edges(drivers: Pattern, matching: Indices, graphs: Graphs) -> Indices:
    """Whether each entry is in every, some or no maximum matching, given one of them.

    An entry can be swapped in or out exactly if it lies on an alternating cycle, or on an
    alternating path of even length from an unmatched row or column (Berge).
    """
    graph = displacement_graph(drivers, matching)
    size = graph.shape[0]
    takers, holders = drivers.rows, graph.indices

    after_free_row = marked(surplus_rows(graph, matching, graphs), size)
    before_free_column = graphs.reachability(transposed(graph), np.arange(drivers.shape[0], size))
    components = graphs.strong_components(graph)
    on_cycle = np.bincount(components)[components] > 1

    on_path = after_free_row[takers] | before_free_column[holders]
    swappable = on_path | on_cycle[takers] & (components[takers] == components[holders])
    return np.where(swappable, SOMETIMES, np.where(takers == holders, ALWAYS, NEVER))


def count_driver_causes(drivers: Pattern, matching: Indices) -> tuple[int, int, int]:
    """The driver nodes due to sources, external dilations and internal dilations."""
    total = max(int(np.count_nonzero(matching < 0)), 1)
    sources = int(np.count_nonzero(np.diff(drivers.indptr) == 0))
    sinks = int(np.count_nonzero(~marked(drivers.indices, drivers.shape[1])))
    external = max(sinks - sources, 0)
    return sources, external, total - sources - external
