"""Better solutions with no proof: move the cover, match again, and alternate."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from structctrl._algorithms.search.bounds.relaxation import Relaxation
from structctrl._algorithms.search.heuristics.exchanging import can_exchange, exchanging
from structctrl._algorithms.search.model.core import core
from structctrl._algorithms.search.model.incumbent import Incumbent
from structctrl._algorithms.search.model.problem import Solution
from structctrl._algorithms.structure.assignment import assign
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import marked
from structctrl.backends._protocols import Matching

_STEP = "Searching locally"
# How far each discount strays in a randomised relaxation.
_JITTER = 0.1
_FIRST_SLICES = 8
# The most that a matching nearby pays for a new item, as a share of a typical cost.
_LOYALTY = 0.07


def improving_at_length(incumbent: Incumbent, relaxation: Relaxation) -> Iterator[None]:
    """As `improving`, by whichever search does best in a long run."""
    if can_exchange(incumbent.problem, incumbent.graphs):
        return exchanging(incumbent, seed=1)
    return improving(incumbent, relaxation, seed=1)


def improving(incumbent: Incumbent, relaxation: Relaxation, seed: int = 0) -> Iterator[None]:
    """Improve the incumbent for ever, and pause after each slice of work.

    Slices are counted in steps and not in seconds, so equally many give the same solution.
    """
    search = _matching_nearby if incumbent.problem.covers.is_disjoint else _alternating
    return search(incumbent, relaxation, np.random.default_rng(seed))


def _alternating(
    incumbent: Incumbent, relaxation: Relaxation, random: np.random.Generator
) -> Iterator[None]:
    """Move the cover, match again, and complete a relaxation at jittered discounts."""
    problem, graphs, latest = incumbent.problem, incumbent.graphs, relaxation
    for turn in count():
        if graphs.has_local_search:
            # Short runs suit a cover that the matching keeps changing, and long ones a hard one.
            slices = (
                _FIRST_SLICES * ((turn + 1) & -(turn + 1)) if problem.is_coupled else 50 << turn
            )
            yield from islice(_moving_cover(incumbent, latest, int(random.integers(2**31))), slices)
            if problem.is_coupled:
                incumbent.consider(_matched_again(incumbent, latest, random))
        checkpoint()
        discounts = relaxation.discounts * random.normal(1, _JITTER, len(problem.covers)).clip(0)
        latest = Relaxation.solve(problem, discounts, graphs, latest, relaxation.toll)
        incumbent.consider(latest.completed(graphs))
        incumbent.report(_STEP)
        yield


def _matching_nearby(
    incumbent: Incumbent, relaxation: Relaxation, random: np.random.Generator
) -> Iterator[None]:
    """Match at jittered discounts, with a surcharge on the items that the incumbent lacks.

    The two then differ in many small places, and a crossing can take the better of each.
    """
    problem, graphs = incumbent.problem, incumbent.graphs
    start, costs = relaxation.assignment.as_start(), problem.costs + relaxation.toll
    while True:
        checkpoint()
        discounts = relaxation.discounts * random.normal(1, _JITTER / 2, len(problem.covers))
        net_costs = np.maximum(costs - problem.covers.summed_per_item(discounts), 0.0)
        surcharge = random.uniform(0, _LOYALTY * incumbent.cost / max(incumbent.best.count, 1))
        entry_costs = problem.per_entry(net_costs + surcharge * ~incumbent.best.bought)
        assignment = assign(problem.kernel.pattern, entry_costs, start, graphs)
        start = assignment.as_start()
        incumbent.consider(problem.complete(assignment.held, graphs))
        incumbent.report(_STEP)
        yield


def _moving_cover(incumbent: Incumbent, relaxation: Relaxation, seed: int) -> Iterator[None]:
    """Keep the matching and its items, and search for a cheaper way to meet what they leave."""
    problem, start = incumbent.problem, incumbent.best
    costs = problem.costs + relaxation.toll
    fixed = problem.needed_by(start.held) | (costs == 0)
    left, _, items = problem.covers.left_by(fixed, problem.spare)
    promising = marked(items[core(left, relaxation.net_costs[items])], len(fixed))
    # Again, over the core alone.
    left, _, items = problem.covers.left_by(fixed, promising | start.bought)
    if not len(left):
        return
    latest = start.bought[items]
    for cover in incumbent.graphs.cheap_covers(
        left.pattern, left.demands, costs[items], latest, seed
    ):
        if not np.array_equal(cover, latest):
            latest = cover
            bought = fixed | marked(items[cover], len(fixed))
            incumbent.consider(problem.tidied(Solution(start.held, bought), incumbent.graphs))
        checkpoint()
        incumbent.report(_STEP)
        yield


def _matched_again(
    incumbent: Incumbent, relaxation: Relaxation, random: np.random.Generator
) -> Solution:
    """Match at least cost, with the items that the cover relies on for free."""
    problem, graphs, best = incumbent.problem, incumbent.graphs, incumbent.best
    covers, kernel = problem.covers, problem.kernel
    relied_on = best.bought & (covers.summed_per_item(1.0 * (covers.surplus(best.bought) == 0)) > 0)
    # Among equally cheap items, lean towards those that the cover would like.
    leaning = np.maximum(relaxation.net_costs, 0.0) * random.uniform(0, 0.01, len(relied_on))
    costs = problem.per_entry(np.where(relied_on, 0.0, problem.costs + relaxation.toll + leaning))
    held = assign(kernel.pattern, costs, Matching(kernel.pattern.indices[best.held]), graphs).held
    return problem.complete(held, graphs, relied_on, relaxation.discounts)
