"""Targets that cannot be steered, as cover rows.

Let K hold k independent ties, and let r(v) be the rank of what item v does to them. A design then
needs new items whose r(v) add up to k. A cover row has no weights, so it demands the fewest items
that can do so. Single ties, and small blocks of short-lived ones, lose least by that.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from structctrl._algorithms.search.generation.condition import Catalogue
from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._algorithms.structure.distances import neighbourhoods
from structctrl._algorithms.structure.field import Residues, echelon
from structctrl._algorithms.structure.steering import Steering
from structctrl._algorithms.structure.upstream import Upstream
from structctrl._base.pattern import Indices, Mask, Pattern, take_rows, undirected_graph
from structctrl.backends._graphs import Graphs

# Ties are sorted by how soon they die out, up to this many steps.
_STEPS_COMPARED = 8


def rows_for_deficit(
    catalogue: Catalogue, bought: Mask, upstream: Upstream, steering: Steering
) -> CoverRows:
    """Rows for the targets that `bought` does not reach, and for the ties among the others."""
    blocks = []
    if len(unreached := steering.unreached):
        size, budget = len(upstream.states), catalogue.most_states
        above = neighbourhoods(upstream.drivers, unreached, size, budget)[0]
        states = upstream.states[above.indices]
        blocks.append(CoverRows.of(catalogue.items_entering(above.rows, states, above.shape[0])))
    if steering.ties.size:
        traces = _Traces.of(steering, upstream.drivers, catalogue.graphs)
        offered, links = take_rows(catalogue.offer.links, upstream.states)
        items = catalogue.items_of(links)
        is_new, shape = ~bought[items], (len(upstream.states), len(bought))
        entering = Pattern.from_entries(offered.rows[is_new], items[is_new], shape).to_scipy()
        blocks += [_rows_of(traces, groups, entering) for groups in traces.groups(catalogue.graphs)]
    return catalogue.stacked(blocks)


@dataclass(frozen=True, eq=False)
class _Traces:
    """Where ties can be broken: tie `ties[k]` is not zero at `states[k]`, `steps[k]` steps back.

    The last step, `_STEPS_COMPARED`, stands for all later ones too.
    """

    ties: Indices
    steps: Indices
    states: Indices
    shape: tuple[int, int]

    @classmethod
    def of(cls, steering: Steering, drivers: Pattern, graphs: Graphs) -> _Traces:
        ties = _shortest_lived(steering)
        found, late = [], np.zeros(ties.shape, bool)
        for step, traced in enumerate(steering.traced(ties)):
            if step < _STEPS_COMPARED:
                found.append(traced != 0)
                continue
            late |= traced != 0
            if not traced[steering.reached].any():
                # All that is left lies upstream of these states, where no input is.
                for tie in np.flatnonzero(traced.any(axis=0)):
                    late[:, tie] |= graphs.reachability(drivers, np.flatnonzero(traced[:, tie]))
                break
        steps, states, which = np.nonzero([*found, late] if late.any() else found)
        return cls(which, steps, states, (ties.shape[1], ties.shape[0]))

    def groups(self, graphs: Graphs) -> list[Indices]:
        """Ways to group the ties, with -1 for none: each alone, then the blocks of each age."""
        count, size = self.shape
        ages = np.zeros(count, int)
        np.maximum.at(ages, self.ties, self.steps)
        ways: list[Indices] = [np.arange(count)]
        for age in np.unique(ages):
            young = ages[self.ties] <= age
            places = np.unique(self.steps[young] * size + self.states[young], return_inverse=True)
            graph = undirected_graph(self.ties[young], count + places[1], count + len(places[0]))
            blocks = graphs.strong_components(graph)[:count]
            # Named by first member, so that the order does not depend on the backend.
            _, first, blocks, sizes = np.unique(blocks, True, True, True)
            is_new = np.bincount(blocks, ages == age) > 0
            ways.append(np.where((is_new & (sizes > 1))[blocks], first[blocks], -1))
        return ways


def _shortest_lived(steering: Steering) -> Residues:
    """Another basis of the ties, in which as many as possible die out at each step."""
    if steering.ties.shape[1] == 1:
        return steering.ties
    traced = list(islice(steering.traced(steering.ties), _STEPS_COMPARED + 1))
    # An even choice of the states bounds the work, and any basis gives valid rows.
    most = 8 * steering.ties.shape[1] + 64
    later = [rows[:: len(rows) // most + 1] for rows in (z[z.any(axis=1)] for z in traced[:0:-1])]
    tied = steering.tied
    ties = np.zeros_like(steering.ties)
    ties[tied] = echelon(np.vstack([*later, steering.ties[tied]]).T)[0][:, -len(tied) :].T
    return ties


def _rows_of(traces: _Traces, group_of_tie: Indices, entering: Any) -> CoverRows:
    """A row for each group of ties, given a sparse matrix of the items that enter each state."""
    count, size = traces.shape
    grouped = group_of_tie[traces.ties] >= 0
    groups = group_of_tie[traces.ties[grouped]]
    steps, states = traces.steps[grouped], traces.states[grouped]
    sizes = np.bincount(group_of_tie[group_of_tie >= 0], minlength=count)
    # An item's rank is at most the number of steps at which it touches the group.
    shape = count * (_STEPS_COMPARED + 1), size
    touched = Pattern.from_entries(groups * (_STEPS_COMPARED + 1) + steps, states, shape)
    rows, items = (touched.to_scipy() @ entering).nonzero()
    groups, steps = np.divmod(rows, _STEPS_COMPARED + 1)
    width = entering.shape[1]
    keys, which = np.unique(groups.astype(np.int64) * width + items, return_inverse=True)
    most_rank = np.bincount(which, np.where(steps < _STEPS_COMPARED, 1, sizes[groups]))
    groups, items = np.divmod(keys, width)
    pattern = Pattern.from_entries(groups, items, (count, width))

    falling = most_rank[np.lexsort((-most_rank, groups))]
    totals = np.append(0, np.cumsum(falling))
    is_short = totals[1:] - totals[pattern.indptr[groups]] < sizes[groups]
    demands = 1 + np.bincount(groups[is_short], minlength=count)
    # A block that one item may settle says no more than its single ties do.
    return CoverRows(pattern, demands).take(np.flatnonzero((sizes == 1) | (demands > 1)))
