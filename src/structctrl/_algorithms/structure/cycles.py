"""Directed cycles: the part of a graph that lies on them, and a shortest one through each node."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

import numpy as np

from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    Pattern,
    group_sums,
    induced,
    least_in_groups,
    marked,
    take_entries,
    take_rows,
    transposed,
)
from structctrl.backends._graphs import Graphs

# Each level costs as much as all that is stored, so deeper searches must store less.
_LEVELS_AT_FULL_BUDGET = 8


def cyclic_part(graph: Pattern, among: Mask, graphs: Graphs) -> tuple[Pattern, Indices]:
    """The edges and nodes that lie on cycles through the nodes `among` alone."""
    nodes = np.flatnonzero(among)
    inside = induced(graph, nodes)
    inside = take_entries(inside, on_cycles(inside, graphs))
    cyclic = np.flatnonzero(np.diff(inside.indptr))
    return induced(inside, cyclic), nodes[cyclic]


def on_cycles(graph: Pattern, graphs: Graphs) -> Mask:
    """Which edges lie on a cycle."""
    if not graph.size:
        return np.zeros(0, bool)
    components = graphs.strong_components(graph)
    return np.equal(components[graph.rows], components[graph.indices])


def are_mutual(graph: Pattern) -> Mask:
    """Which edges have their reverse in the graph too."""
    size = np.int64(graph.shape[0])
    return np.isin(graph.rows * size + graph.indices, graph.indices * size + graph.rows, True)


def without_spares(graph: Pattern, taken: Mask, order: Indices, graphs: Graphs) -> Mask:
    """A set that meets every cycle, less each node in `order` that it turns out not to need."""
    taken = taken.copy()
    stopping = take_entries(graph, ~taken[graph.rows])
    for node in order.tolist():
        onward = graph.indices[graph.indptr[node] : graph.indptr[node + 1]]
        if not graphs.reachability(stopping, onward)[node]:
            taken[node] = False
            stopping = take_entries(graph, ~taken[graph.rows])
    return taken


def shortest_cycles(graph: Pattern, budget: int) -> Pattern:
    """A row for each of many nodes, with the nodes of a shortest cycle through it.

    From every node, one breadth-first search runs along the edges and one against them, until the
    two meet. When they would store more than `budget` nodes in all, the widest are given up.

    Args:
        graph: A graph with no self-loop, in which every node lies on a cycle.
        budget: About the most nodes to store. One cycle is found in any case.
    """
    size, against = graph.shape[0], transposed(graph)
    indptr = np.append(graph.indptr[:-1], against.indptr.astype(np.int64) + graph.size)
    both = Pattern(indptr, np.append(graph.indices, against.indices + size), (2 * size, 2 * size))
    origins = np.arange(size, dtype=np.int64) * (2 * size + 1)
    frontier = np.sort(np.append(origins, origins + size))
    visits = _Visits(2 * size, frontier, frontier, np.zeros(2 * size))
    # Ties fall in a scrambled order, which spreads the cycles over the graph.
    scrambled = np.random.default_rng(0).random(size)
    degrees, found = np.diff(both.indptr).astype(float), []
    for level in count(1):
        starts, nodes = np.divmod(frontier, 2 * size)
        work = group_sums(starts, degrees[nodes], size)
        work[work > 0] += np.bincount(visits.keys // (2 * size), minlength=size)[work > 0]
        going = _narrowest(work, scrambled, budget / max(level / _LEVELS_AT_FULL_BUDGET, 1))
        if not going.any():
            break
        visits, frontier = visits.of_starts(going).extended(both, frontier[going[starts]], level)
        meetings = visits.meetings(frontier)
        if not len(meetings):
            continue
        found.append(visits.paths_to(np.append(meetings, visits.mirrored(meetings))))
        frontier = frontier[~marked(meetings // (2 * size), size)[frontier // (2 * size)]]
    starts, nodes = np.divmod(np.concatenate(found), 2 * size)
    cycles = Pattern.from_entries(starts, nodes % size, (size, size))
    return take_rows(cycles, np.flatnonzero(np.diff(cycles.indptr)))[0]


def _narrowest(work: Floats, scrambled: Floats, budget: float) -> Mask:
    """The searches with work to do, or as many of those with the least as the budget allows."""
    going = np.flatnonzero(work)
    if work.sum() > budget:
        going = going[np.argsort(work[going] + scrambled[going])]
        going = going[: max(np.searchsorted(np.cumsum(work[going]), budget), 1)]
    return marked(going, len(work))


@dataclass(frozen=True, eq=False)
class _Visits:
    """What the searches have seen. A search against the edges sees a second copy of each node.

    Attributes:
        width: The number of nodes, with the copies.
        keys: Each visit as the number `start * width + node`, in rising order.
        parents: The key of the visit that each came from; its own, at a start.
        levels: How many edges each lies from its start.
    """

    width: int
    keys: Indices
    parents: Indices
    levels: Floats

    def of_starts(self, starts: Mask) -> _Visits:
        kept = starts[self.keys // self.width]
        return _Visits(self.width, self.keys[kept], self.parents[kept], self.levels[kept])

    def extended(self, graph: Pattern, frontier: Indices, level: int) -> tuple[_Visits, Indices]:
        """With the visits one edge beyond `frontier`; and the keys of those that are new."""
        nodes = frontier % self.width
        onward = take_rows(graph, nodes)[0]
        keys = np.append(self.keys, (frontier - nodes)[onward.rows] + onward.indices)
        keys, first = np.unique(keys, return_index=True)
        parents = np.append(self.parents, frontier[onward.rows])[first]
        levels = np.append(self.levels, np.full(onward.size, level))[first]
        return _Visits(self.width, keys, parents, levels), keys[levels == level]

    def mirrored(self, keys: Indices) -> Indices:
        """The same visits by the search in the other direction."""
        half = self.width // 2
        return np.where(keys % self.width < half, keys + half, keys - half)

    def meetings(self, frontier: Indices) -> Indices:
        """For each start whose two searches now meet, the visit that closes the shortest cycle."""
        wanted = self.mirrored(frontier)
        places = np.searchsorted(self.keys, wanted).clip(max=len(self.keys) - 1)
        met = self.keys[places] == wanted
        best = least_in_groups(frontier[met] // self.width, self.levels[places[met]], self.width)
        closing: Indices = frontier[met][best[best >= 0]]
        return closing

    def paths_to(self, keys: Indices) -> Indices:
        """These visits, and all that led to them."""
        paths = [keys]
        while len(keys):
            parents = self.parents[np.searchsorted(self.keys, keys)]
            keys = parents[parents != keys]
            paths.append(keys)
        return np.concatenate(paths)
