"""The plain MILPs that users could write themselves, timed without their set-up."""

from __future__ import annotations

import math
import time
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from benchmarks.covers import SetCover
from benchmarks.families import Instance, matrix, source_of_state
from benchmarks.peers import Bipartite


class Outcome(NamedTuple):
    """What a solver returned. With no solution, the cost is infinite."""

    cost: float
    bound: float
    proved: bool
    seconds: float

    def __str__(self) -> str:
        if self.proved:
            return f"{self.cost:,.10g}, proved in {self.seconds:.2f} s"
        return f"{self.cost:,.10g} / {self.bound:,.10g} at {self.seconds:.1f} s"


def solve(costs: Any, constraints: Any, limit: float | None) -> Outcome:
    """Minimise over binaries. With whole costs the bound is rounded up, as ours is."""
    options = {"mip_rel_gap": 0, "time_limit": limit}
    start = time.perf_counter()
    result = optimize.milp(
        costs, integrality=1, bounds=(0, 1), constraints=constraints, options=options
    )
    seconds = time.perf_counter() - start
    if result.x is None:
        return Outcome(math.inf, 0.0, False, seconds)
    bound = max(result.mip_dual_bound, 0.0)
    bound = bound if (costs % 1).any() else math.ceil(bound - 1e-6)
    return Outcome(float(costs @ np.rint(result.x)), bound, result.success, seconds)


def plain_cover(cover: SetCover, limit: float | None = None) -> Outcome:
    return solve(cover.costs, optimize.LinearConstraint(cover.B, 1, np.inf), limit)


def plain_links(instance: Instance, limit: float | None = None) -> Outcome:
    """A binary for each entry of [A B], and one for each source component's cheapest link."""
    whole, source = Bipartite.whole(instance), source_of_state(instance.A)
    count, sources = len(whole.costs), source.max() + 1
    entering = np.flatnonzero((whole.columns >= whole.shape[0]) & (source[whole.rows] >= 0))
    entered = source[whole.rows[entering]]
    cheapest = np.full(sources, np.inf)
    np.minimum.at(cheapest, entered, whole.costs[entering])
    width, entries, paid = count + sources, np.arange(count), np.arange(sources)
    reach = matrix(np.append(entered, paid), np.append(entering, count + paid), (sources, width))
    constraints = [
        optimize.LinearConstraint(matrix(whole.rows, entries, (whole.shape[0], width)), 1, 1),
        optimize.LinearConstraint(matrix(whole.columns, entries, (whole.shape[1], width)), 0, 1),
        optimize.LinearConstraint(reach, 1, np.inf),
    ]
    return solve(np.append(whole.costs, cheapest), constraints, limit)
