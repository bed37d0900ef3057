"""A condensation of any size as at most six groups, with every edge running forward."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._base.pattern import Indices, Pattern, take_rows, transposed
from structctrl._model.records.condensation import CondensationRecord
from structctrl.backends._graphs import Graphs

_NAMES = (
    "Sources",
    "Upstream of the largest",
    "Largest strong component",
    "Between sources and sinks",
    "Sinks",
    "Isolated",
)
_SOURCES, _UPSTREAM, _LARGEST, _BETWEEN, _SINKS, _ISOLATED = range(len(_NAMES))

# The largest component stands alone if it has this many times the states of an average one.
_OUTSTANDING = 3
_MOST_LEVELS = 2_000


@dataclass(frozen=True, eq=False)
class Groups:
    """Strong components, grouped by where they stand in the condensation.

    Attributes:
        names: The groups that have members, in an order that no edge runs against.
        of_component: The group of each component.
        of_state: The group of each state.
    """

    names: list[str]
    of_component: Indices
    of_state: Indices

    @classmethod
    def of(cls, condensation: CondensationRecord, graphs: Graphs) -> Groups:
        source, sink = condensation.is_source(), condensation.is_sink()
        sizes = condensation.sizes()
        kinds = np.select([source & sink, source, sink], [_ISOLATED, _SOURCES, _SINKS], _BETWEEN)
        largest = np.array([sizes.argmax()])
        if sizes.max() > min(_OUTSTANDING * sizes.mean(), sizes.sum() / 2):
            upstream = graphs.reachability(transposed(condensation.dag), largest)
            kinds[upstream & ~source] = _UPSTREAM
            kinds[largest] = _LARGEST
        present, of_component = np.unique(kinds, return_inverse=True)
        return cls(
            [_NAMES[kind] for kind in present], of_component, of_component[condensation.of_state]
        )


def triangular_order(condensation: CondensationRecord, groups: Groups, graphs: Graphs) -> Indices:
    """The states, group by group, in an order that makes A block lower triangular."""
    components = condensation.of_state
    ranks = _topological_ranks(condensation.dag, graphs)
    return np.lexsort((components, ranks[components], groups.of_state))


def _topological_ranks(dag: Pattern, graphs: Graphs) -> Indices:
    """A number for each node that rises along every edge."""
    levels = _levels(dag, _MOST_LEVELS)
    if levels.min() >= 0:
        return levels
    # Too deep to peel quickly. A depth-first search finds strong components in topological order
    # or its reverse, but no backend promises to number them so.
    numbers = graphs.strong_components(dag)
    for ranks in numbers, -numbers:
        if (ranks[dag.rows] < ranks[dag.indices]).all():
            return ranks
    return _levels(dag, dag.shape[0])


def _levels(dag: Pattern, most: int) -> Indices:
    """The length of the longest path to each node, or -1 where that is `most` or more."""
    levels = np.full(dag.shape[0], -1)
    waiting = np.bincount(dag.indices, minlength=dag.shape[0])
    ready = np.flatnonzero(waiting == 0)
    for level in range(most):
        if not len(ready):
            break
        levels[ready] = level
        entered, times = np.unique(take_rows(dag, ready)[0].indices, return_counts=True)
        waiting[entered] -= times
        ready = entered[waiting[entered] == 0]
    return levels
