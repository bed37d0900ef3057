"""Reductions that keep the cost of a cheapest feedback set.

They are those of Levy and Low (1988), with costs, and one of Lin and Jou (2000). Each round
applies every rule wherever it fits at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from structctrl._algorithms.structure.cycles import are_mutual, on_cycles
from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    Pattern,
    induced,
    marked,
    take_entries,
    transposed,
)
from structctrl.backends._graphs import Graphs

# Reducing stops at a round that keeps more than this share of the edges.
_SETTLED_SHARE = 0.99
# A greedy step takes at most this share of the nodes that are left.
_GREEDY_SHARE = 0.02
_BALANCING_STEPS = 6


@dataclass(frozen=True, eq=False)
class Contraction:
    """A smaller graph. With the nodes taken, any feedback set of it is one of the original.

    Attributes:
        graph: The smaller graph.
        nodes: For each of its nodes, which original one it is.
        costs: The cost of each original node. Some node of every cycle has a finite one.
        taken: Which original nodes are in the set already.
    """

    graph: Pattern
    nodes: Indices
    costs: Floats
    taken: Mask

    @classmethod
    def of(cls, graph: Pattern, costs: Floats, taken: Mask, graphs: Graphs) -> Contraction:
        """The graph without the nodes `taken`, reduced. No self-loop is left."""
        return cls(graph, np.arange(len(costs)), costs, taken).taking(taken).reduced(graphs)

    def completed(self, graphs: Graphs) -> Mask:
        """A feedback set: take the nodes most likely to lie on a cycle, per cost, and reduce."""
        left = self
        while size := len(left.nodes):
            scores = left.costs[left.nodes] * _idleness(left.graph)
            best = np.argsort(scores, kind="stable")[: 1 + int(_GREEDY_SHARE * size)]
            left = left.taking(marked(best[np.isfinite(scores[best])], size)).reduced(graphs)
        return left.taken

    def reduced(self, graphs: Graphs) -> Contraction:
        left, before = self.trimmed(graphs), np.inf
        while 0 < left.graph.size < _SETTLED_SHARE * before:
            before = left.graph.size
            # A set meets all the cycles of a graph exactly if it meets those of its reverse.
            for _ in "along", "against":
                left = left.merged(graphs)
                left = replace(left, graph=transposed(left.graph))
            left = left.trimmed(graphs)
        return left

    def taking(self, nodes: Mask) -> Contraction:
        taken = self.taken | marked(self.nodes[nodes], len(self.taken))
        return replace(self, taken=taken).only(~nodes)

    def only(self, nodes: Mask) -> Contraction:
        kept = np.flatnonzero(nodes)
        return replace(self, graph=induced(self.graph, kept), nodes=self.nodes[kept])

    def trimmed(self, graphs: Graphs) -> Contraction:
        """Take each node with a self-loop, and drop the edges and nodes that cannot matter.

        One end of a mutual pair is taken in any case. That breaks every cycle along one of its
        edges, so any other edge matters only on a cycle that has none of those.
        """
        graph = self.graph
        left = self.taking(marked(graph.rows[graph.rows == graph.indices], len(self.nodes)))
        matters = are_mutual(left.graph)
        matters[~matters] = on_cycles(take_entries(left.graph, ~matters), graphs)
        graph = take_entries(left.graph, matters)
        return replace(left, graph=graph).only(np.diff(graph.indptr) > 0)

    def merged(self, graphs: Graphs) -> Contraction:
        """Merge each node that has just one edge out into that edge's end, unless that is dearer.

        Every cycle through the node goes on to there.
        """
        graph, costs = self.graph, self.costs[self.nodes]
        lone = take_entries(graph, (np.diff(graph.indptr) == 1)[graph.rows])
        lone = take_entries(lone, costs[lone.indices] <= costs[lone.rows])
        if not lone.size:
            return self
        into = np.arange(len(costs))
        into[lone.rows] = lone.indices
        # Where such edges close a cycle, its first node stays, and gets a self-loop.
        components = graphs.strong_components(lone)
        closing = lone.rows[components[lone.rows] == components[lone.indices]]
        staying = closing[np.unique(components[closing], return_index=True)[1]]
        into[staying] = staying
        while not np.array_equal(further := into[into], into):
            into = further
        stays = into == np.arange(len(costs))
        kept = take_entries(graph, stays[graph.rows])
        merged = Pattern.from_entries(kept.rows, into[kept.indices], graph.shape)
        return replace(self, graph=merged).only(stays)


def _idleness(graph: Pattern) -> Floats:
    """For each node, about the share of all sets of disjoint cycles that leave it out.

    That is its diagonal entry, once Sinkhorn's scaling has made the rows and columns of A + I add
    up to 1. On random graphs, it leads to sets some 5% smaller than the degrees do.
    """
    matrix, columns = graph.to_scipy(), np.ones(graph.shape[0])
    for _ in range(_BALANCING_STEPS):
        rows = 1 / (matrix @ columns + columns)
        columns = 1 / (rows @ matrix + rows)
    diagonal: Floats = rows * columns
    return diagonal
