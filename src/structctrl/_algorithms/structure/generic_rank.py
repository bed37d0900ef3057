"""The rank of the targets' rows of [B, AB, ...] for almost all numbers, by random ones.

Full rank at one draw is a proof. A deficit may be bad luck. Each draw is new, and the chances of
the deficits that were believed are added up, so that a whole run stays under 1e-9.
"""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.structure.field import PRIME, random_residues
from structctrl._algorithms.structure.steering import Steering
from structctrl._algorithms.structure.upstream import Upstream
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Indices, Pattern, take_rows

MOST_TARGETS = 2_000
# The targets, times the states and edges upstream of them. One rank then takes several seconds.
MOST_WORK = 300_000_000
_MOST_RISK = 5e-10


class GenericRank:
    """The test for one pattern of A and one list of distinct targets, with seeded draws."""

    def __init__(self, drivers: Pattern, targets: Indices) -> None:
        self.upstream = Upstream.of(drivers, targets)
        self._random, self._risk = np.random.default_rng(0), 0.0
        states, edges = len(self.upstream.states), self.upstream.drivers.size
        if len(targets) > (most := min(MOST_TARGETS, MOST_WORK // (states + edges))):
            raise InvalidSystemError(
                f"{len(targets):,} targets are too many: the limit is {most:,}, with {states:,} "
                f"states and {edges:,} edges upstream of them. List fewer, or leave targets out "
                "to ask about every state, which has no such limit."
            )

    def draw(self, links: Pattern) -> Steering:
        """What the pattern of B can steer at one new draw."""
        drivers, random = self.upstream.drivers, self._random
        links = take_rows(links, self.upstream.states)[0]
        matrix = drivers.to_scipy(random_residues(random, drivers.size))
        gains = links.to_scipy(random_residues(random, links.size))
        return Steering.of(matrix, gains, self.upstream.targets, random, free=True)

    def believes_one_draw(self) -> bool:
        """Whether the run can afford one more deficit that no second draw confirms.

        By Schwartz and Zippel, its chance of being false is at most the degree of a minor in the
        random entries and inputs, over the prime. With a second draw, that chance is squared.
        """
        self._risk += len(self.upstream.targets) * (len(self.upstream.states) + 1) / PRIME
        return self._risk <= _MOST_RISK

    def steering(self, links: Pattern) -> Steering:
        found = self.draw(links)
        if not found.ties.size or self.believes_one_draw():
            return found
        return max(found, self.draw(links), key=lambda each: len(each.steered))

    def steered(self, links: Pattern) -> Indices:
        """A largest set of the targets that can be steered together, in the order given."""
        return self.upstream.states[self.steering(links).steered]
