"""Control centrality (Liu, Slotine and Barabasi, 2012), for all states from one matching.

An input on a state controls as many states as one stem from it and disjoint cycles can cover,
among those that it reaches. A cycle stays within a strong component, so the best covering by
cycles alone is also best within the reach of any state. An input lets that state give up its
column, and the best use of that column is one alternating path. Such a path only runs
downstream, so one shortest-path search finds it for every state.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from structctrl._algorithms.analysis.dimension import Covering
from structctrl._algorithms.structure.alternating import displacement_graph
from structctrl._base.pattern import (
    Indices,
    Pattern,
    group_sums,
    induced,
    marked,
    ranks,
    take_entries,
    transposed,
)
from structctrl.backends._graphs import Graphs


def centralities(drivers: Pattern, states: Indices, graphs: Graphs) -> Iterator[int]:
    """For each state in turn, the dimension with a single input on that state."""
    if not len(states):
        return
    reached = graphs.reachability(transposed(drivers), states)
    drivers, states = induced(drivers, np.flatnonzero(reached)), ranks(reached)[states]
    cycles = Covering.of(drivers, graphs)
    by_stem = (cycles.paid + _gains(cycles, graphs)).astype(int)

    components = graphs.strong_components(drivers)
    on_cycles = group_sums(components, 1 - cycles.paid).astype(int)
    upstream = graphs.condensation(drivers, components)
    by_cycles = _sums_downstream(upstream, on_cycles, components[states], graphs)
    for stem, rest in zip(by_stem[states].tolist(), by_cycles, strict=True):
        yield stem + rest


def _gains(cycles: Covering, graphs: Graphs) -> Indices:
    """For each state, how many more states are covered once others may use its column.

    That is the column's least price. The matching's own prices are lowered to it by Dijkstra's
    search, one distance at a time. A price is settled once it is 0, or once the holder of a
    settled column would switch to its column if it fell further.
    """
    # Each column is named after the row that holds it.
    graph = displacement_graph(cycles.pattern, cycles.assignment.columns)
    dearer = (cycles.costs - cycles.paid[graph.rows]).astype(int)
    prices = np.floor(cycles.assignment.prices[cycles.assignment.columns] + 0.5).astype(int)
    settled = np.zeros(len(prices), bool)
    while not settled.all():
        slack = dearer + prices[graph.indices] - prices[graph.rows]
        if (slack < 0).any():  # Prices that were only nearly right can round apart.
            np.maximum.at(prices, graph.indices, prices[graph.rows] - dearer)
            continue
        starts = np.flatnonzero(settled | (prices == 0))
        settled = graphs.reachability(take_entries(graph, slack == 0), starts)
        leaving = settled[graph.rows] & ~settled[graph.indices]
        if not settled.all():
            prices[~settled] -= slack[leaving].min(initial=prices[~settled].min())
    return prices


def _sums_downstream(
    upstream: Pattern, weights: Indices, nodes: Indices, graphs: Graphs
) -> Iterator[int]:
    """For each of `nodes` in turn, the weight of all that it reaches in an acyclic graph.

    That takes a search down from each node, or up from each weight: whichever are fewer.

    Args:
        upstream: The graph, with its edges reversed.
        weights: The weight of each node.
        nodes: The nodes of interest.
        graphs: The backends.
    """
    downstream, size = transposed(upstream), len(weights)
    unknown = marked(nodes, size) & (np.diff(downstream.indptr) > 0)
    heavy = np.flatnonzero((weights > 0) & (np.diff(upstream.indptr) > 0))
    sums = weights.copy()
    if len(heavy) < np.count_nonzero(unknown):
        for node in heavy:
            sums[graphs.reachability(upstream, np.array([node]))] += weights[node]
        sums[heavy] -= weights[heavy]
        unknown[:] = False
    for node in nodes.tolist():
        if unknown[node]:
            sums[node] = weights[graphs.reachability(downstream, np.array([node]))].sum()
            unknown[node] = False
        yield int(sums[node])
