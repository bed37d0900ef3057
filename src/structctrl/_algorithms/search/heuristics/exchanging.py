"""A local search that moves the matching's items too, where each input serves one row.

By Hall's theorem the matching is then a cover itself: a set of rows with k too few free columns
needs k items. There are too many such sets to list, so this starts with those that some random
choices leave short, and adds those that its own covers do.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._algorithms.search.model.incumbent import Incumbent
from structctrl._algorithms.search.model.presolve import unimplied
from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._algorithms.structure.alternating import displacement_graph
from structctrl._algorithms.structure.assignment import assign
from structctrl._algorithms.structure.distances import closed_sets
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Mask, Pattern, marked, take_entries, take_rows
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching

_RANDOM_CHOICES = 60
_SLICES_BETWEEN_MATCHINGS = 50
# A run forgets its row weights when it restarts with more rows, so each is longer than the last.
_FIRST_RUN, _GROWTH = 4, 1.5
_SETS_PER_ENTRY = 4


def can_exchange(problem: Problem, graphs: Graphs) -> bool:
    """Whether the matching and the cover share items, and no input can serve two rows."""
    if not problem.is_coupled or problem.covers.is_disjoint or not graphs.has_local_search:
        return False
    inputs = problem.kernel.pattern.indices[problem.items >= 0]
    return problem.budget is None and bool(np.bincount(inputs).max() == 1)


def exchanging(incumbent: Incumbent, seed: int = 0) -> Iterator[None]:
    """Improve the incumbent for ever, and pause after each slice of work."""
    problem, graphs, random = incumbent.problem, incumbent.graphs, np.random.default_rng(seed)
    costs, free, current = problem.costs, problem.costs == 0, incumbent.best
    share = problem.needed_by(current.held).sum() / problem.needed_by(slice(None)).sum()
    found = [problem.covers]
    for density in random.uniform(0, 2 * share, _RANDOM_CHOICES):
        found.append(_short_sets(problem, random.random(len(costs)) < density, graphs))
        checkpoint()
        yield
    for turn in count():
        found = [unimplied(CoverRows.stacked(found, len(costs)))]
        left, _, items = found[0].left_by(free, ~free)
        start, seed = current.bought[items], int(random.integers(2**31))
        covers = graphs.cheap_covers(left.pattern, left.demands, costs[items], start, seed)
        slices = int(_FIRST_RUN * _GROWTH**turn) * _SLICES_BETWEEN_MATCHINGS
        for number, cover in enumerate(islice(covers, slices), 1):
            if not number % _SLICES_BETWEEN_MATCHINGS:
                bought = free | marked(items[cover], len(costs))
                found.append(_short_sets(problem, bought, graphs))
                current = _with_a_matching(problem, bought, graphs)
                incumbent.consider(current)
            checkpoint()
            yield
        checkpoint()
        yield


def _with_a_matching(problem: Problem, bought: Mask, graphs: Graphs) -> Solution:
    kernel, extra = problem.kernel, problem.per_entry(np.where(bought, 0.0, problem.costs))
    held = assign(kernel.pattern, extra, Matching(kernel.free_matching), graphs).held
    return problem.complete(held, graphs, bought)


def _short_sets(problem: Problem, bought: Mask, graphs: Graphs) -> CoverRows:
    """A cover row for each set of rows that alternating paths reach from unmatched ones."""
    pattern, items = problem.kernel.pattern, problem.items
    kept = take_entries(pattern, np.append(bought, True)[items])
    columns = graphs.maximum_matching(kept)
    graph, unmatched = displacement_graph(kept, columns), np.flatnonzero(columns < 0)
    sets = closed_sets(graph, unmatched, _SETS_PER_ENTRY * pattern.size, graphs)
    entering, entries = take_rows(take_entries(pattern, items >= 0), sets.indices)
    shape = sets.shape[0], len(bought)
    rows = Pattern.from_entries(sets.rows[entering.rows], items[items >= 0][entries], shape)
    lacking = np.bincount(sets.rows[columns[sets.indices] < 0], minlength=sets.shape[0])
    return CoverRows(rows, CoverRows.of(rows).hits(bought) + lacking)
