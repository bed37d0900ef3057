"""The exact search, from the first relaxation to the proof.

Every step is counted in work and not in time, so a run that ends before its time limit always
ends with the same solution. The local search that keeps the second core busy during branch and
bound works on a copy, which is used only if the run is cut short.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from structctrl._algorithms.search.branch_and_bound import close_parts, try_parts
from structctrl._algorithms.search.fixing import Choices
from structctrl._algorithms.search.incumbent import Incumbent
from structctrl._algorithms.search.local_search import improving
from structctrl._algorithms.search.parts import SMALL_PART, Parts
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._algorithms.search.tightening import Tightening
from structctrl._base.deadline import OutOfTime, deadline_at, seconds_left

_MOST_SPRINTS = 100
_SPRINTS_BETWEEN_TRIALS = 4
# Subgradient steps go on while a sprint leaves less than this share of the gap.
_BRISK_SHARE = 0.3
# The linear program is solved once it is in doubt by less than this share of the gap.
_SETTLED_SHARE = 0.05
# Overlapping cover rows are far harder for branch and bound than a matching is.
_SMALL_COVER = 60
_LAST_SHARE, _LAST_SECONDS = 0.1, 0.5
_ENTRIES_PER_SLICE, _FEWEST_SLICES, _MOST_SLICES = 2000, 15, 120


def close(incumbent: Incumbent, first: Relaxation) -> None:
    """Search until there is a proof, or until the deadline or Ctrl-C raises."""
    search = _Closing(incumbent, first)
    try:
        search.run()
    except (OutOfTime, KeyboardInterrupt):
        search.take_reserve()
        raise
    if not incumbent.done and search.tightening.best.toll > incumbent.highest_toll:
        close(incumbent, Relaxation.first(incumbent.problem, incumbent.graphs))


class _Closing:
    def __init__(self, incumbent: Incumbent, first: Relaxation) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.tightening = Tightening(incumbent, first)
        self.small = SMALL_PART if self.problem.covers.is_disjoint else _SMALL_COVER
        self.reserve: Incumbent | None = None

    def run(self) -> None:
        if self.problem.budget is not None or not self._follow_subgradients():
            self._follow_linear_program()
        last_moments = _LAST_SHARE * seconds_left() + _LAST_SECONDS
        self._prove()
        # A solver stops a little short of the deadline. What it had by then is a matter of chance,
        # so such a run must not end early.
        while not self.incumbent.done and seconds_left() < last_moments < math.inf:
            self._meanwhile()

    def take_reserve(self) -> None:
        if self.reserve and not self.incumbent.done:
            with deadline_at(math.inf):
                self.incumbent.consider(self.reserve.best)

    def _follow_subgradients(self) -> bool:
        """Return whether what is left is easy."""
        while True:
            gap = self.tightening.gap
            self.tightening.follow_subgradients()
            if self._is_easy():
                return True
            if self.tightening.gap > _BRISK_SHARE * gap or not self.problem.covers.is_disjoint:
                return False

    def _follow_linear_program(self) -> None:
        """Tighten until the bound settles. A better incumbent calls for a more precise bound."""
        tightening, has_searched = self.tightening, False
        for sprint in range(1, _MOST_SPRINTS + 1):
            if self.incumbent.done:
                return
            before = tightening.best.bound
            doubt = tightening.follow_linear_program() + tightening.best.bound - before
            is_settled = doubt <= _SETTLED_SHARE * tightening.gap
            if is_settled or not sprint % _SPRINTS_BETWEEN_TRIALS:
                if is_settled and not has_searched:
                    has_searched = True
                    self._search_locally()
                if self._is_easy():
                    return
                self._try_support()
                if doubt <= _SETTLED_SHARE * tightening.gap:
                    return

    def _search_locally(self) -> None:
        if self.problem.covers.is_disjoint or self._is_easy():
            return
        slices = self.problem.covers.pattern.size // _ENTRIES_PER_SLICE
        search = improving(self.incumbent, self.tightening.best)
        for _ in islice(search, int(np.clip(slices, _FEWEST_SLICES, _MOST_SLICES))):
            if self.incumbent.done:
                return

    def _try_support(self) -> None:
        """Much of a wide gap is often the incumbent's fault.

        A trial on the choices that either it or the linear program makes mends that cheaply, and
        leaves a far smaller proof (Danna, Rothberg and Le Pape, 2005).
        """
        trial = self._parts(self.tightening.support())
        try_parts(trial, self.incumbent, self._meanwhile, self.small)
        self._tidy()

    def _prove(self) -> None:
        cost = math.inf
        # Only tolerances that were set for a far dearer solution call for another pass.
        while not self.incumbent.done and self.incumbent.cost < cost / 10:
            cost, parts = self.incumbent.cost, self._parts()
            self.incumbent.raise_bound(cost - parts.gaps.sum())
            close_parts(parts, self.incumbent, self._meanwhile)
            self._tidy()

    def _meanwhile(self) -> None:
        if self.reserve is None or self.incumbent.cost < self.reserve.cost:
            graphs = self.reserve.graphs if self.reserve else self.incumbent.graphs.copy()
            self.reserve = replace(self.incumbent, graphs=graphs, is_quiet=True)
            self._improving = improving(self.reserve, self.tightening.best, seed=1)
        next(self._improving)

    def _is_easy(self) -> bool:
        return self.incumbent.done or self._parts().largest_open() <= self.small

    def _parts(self, within: Choices | None = None) -> Parts:
        return Parts.of(self.incumbent, self.tightening.best, within)

    def _tidy(self) -> None:
        self.incumbent.best = self.problem.tidied(self.incumbent.best, self.incumbent.graphs)
