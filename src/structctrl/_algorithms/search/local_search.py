"""Better solutions with no proof: move the cover, match again, and alternate."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from structctrl._algorithms.search.incumbent import Incumbent
from structctrl._algorithms.search.problem import Problem, Solution
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._algorithms.structure.assignment import assign
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, Indices, Mask, marked, places_in_groups
from structctrl.backends._protocols import Matching

_STEP = "Searching locally"
# The core has the items of least reduced cost: so many for each row in all, and each row's best.
_CORE_PER_ROW, _CORE_OF_EACH_ROW = 3, 5
# How far each discount strays in a randomised relaxation.
_JITTER = 0.1
_FIRST_SLICES = 8


def improving(incumbent: Incumbent, relaxation: Relaxation, seed: int = 0) -> Iterator[None]:
    """Improve the incumbent for ever, and pause after each slice of work.

    Slices are counted in steps and not in seconds, so equally many give the same solution.
    """
    problem, graphs = incumbent.problem, incumbent.graphs
    random, latest = np.random.default_rng(seed), relaxation
    moves_cover = graphs.has_local_search and not problem.covers.is_disjoint
    for turn in count():
        if moves_cover:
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


def _moving_cover(incumbent: Incumbent, relaxation: Relaxation, seed: int) -> Iterator[None]:
    """Keep the matching and its items, and search for a cheaper way to meet what they leave."""
    problem, start = incumbent.problem, incumbent.best
    costs = problem.costs + relaxation.toll
    fixed = problem.needed_by(start.held) | (costs == 0)
    core = _core(problem, relaxation.net_costs, fixed) | start.bought
    left, _, items = problem.covers.left_by(fixed, core)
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


def _core(problem: Problem, net_costs: Floats, fixed: Mask) -> Mask:
    """The items most likely to be in a good cover."""
    left, _, items = problem.covers.left_by(fixed, problem.spare)
    order = np.argsort(net_costs[items], kind="stable")
    by_merit = _in_order(left.pattern.rows, left.pattern.indices, order)
    wanted = (
        places_in_groups(left.pattern.rows)
        < (left.demands + _CORE_OF_EACH_ROW - 1)[left.pattern.rows]
    )
    chosen = np.append(order[: _CORE_PER_ROW * int(left.demands.sum())], by_merit[wanted])
    return marked(items[chosen], len(fixed))


def _in_order(rows: Indices, items: Indices, order: Indices) -> Indices:
    """The items of each row, sorted as they stand in `order`."""
    keys = rows.astype(np.int64) * len(order) + np.argsort(order)[items]
    keys.sort()
    return order[keys % max(len(order), 1)]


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
